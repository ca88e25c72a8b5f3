package report

import (
	"mvm/internal/words"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/vm"
)

// Requirements adds check's table.
func (p *Printer) Requirements(list []explain.Requirement) {
	width := 0
	for _, r := range list {
		width = max(width, len(r.Name))
	}
	for _, r := range list {
		p.Write(Plain, pad(r.Name, width+2))
		switch r.Verdict {
		case "holds":
			p.Write(Green, r.Verdict)
		case "fails":
			p.Write(Red, "FAILS")
		default:
			p.Write(Yellow, r.Verdict)
		}
		p.Line("%s", words.Either(r.Detail == "", "", ": "+r.Detail))
	}
}

// Check adds the report of a search: the verdicts, then each failure followed by its line of advice.
func (p *Printer) Check(result *check.Result, requirements []explain.Requirement, findings []*explain.Finding, advice []string) {
	if !result.StoppedEarly {
		if len(findings) > 0 || result.Limit == check.NoLimit || result.Limit == check.ProcessLimit {
			p.Requirements(requirements)
		}
		p.coverage(result)
	}
	var told []vm.FailureKind
	for i, f := range findings {
		if i > 0 || !result.StoppedEarly {
			p.Line("")
		}
		if cause := f.FollowsFrom(told); cause != vm.NoFailure {
			p.Write(Bold, f.Span.String()+": ")
			p.Write(Red, f.Message)
			p.Line("\nThis follows from the %s above.", words.Either(cause == vm.Progress, "lack of progress", cause.String()))
		} else {
			p.Finding(f)
		}
		if told = append(told, f.Kind); advice[i] != "" {
			p.Line("%s", advice[i])
		}
	}
	if result.StoppedEarly {
		p.coverage(result)
	}
}

func (p *Printer) coverage(result *check.Result) {
	for _, sentence := range explain.Coverage(result) {
		p.Paragraph(sentence)
	}
}
