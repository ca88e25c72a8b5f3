package report

import (
	"fmt"
	"slices"
	"strings"

	"mvm/runtime/check"
	"mvm/vm"
)

// Requirement is one line of check's table.
type Requirement struct {
	Name string `json:"name"`
	// Kind is the failure that would break it.
	Kind string `json:"kind"`
	// Verdict is "holds", "fails" or "not judged".
	Verdict string `json:"verdict"`
	Detail  string `json:"detail,omitempty"`
}

// Requirements lists the verdicts that apply to a program.
func Requirements(program *vm.Program, modes vm.Modes, result *check.Result) (list []Requirement) {
	marked := program.Uses(vm.CriticalEnter, vm.Remainder)
	claims := func(kind vm.FailureKind) bool {
		for _, claim := range program.Claims {
			if claim.Kind == kind {
				return true
			}
		}
		return false
	}
	for _, row := range []struct {
		kind    vm.FailureKind
		name    string
		applies bool
	}{
		{vm.MutualExclusion, "mutual exclusion", marked}, {vm.Progress, "progress", marked},
		{vm.Starvation, "no starvation", marked}, {vm.UnboundedWaiting, "bounded waiting", marked},
		{vm.Assertion, "assertions", claims(vm.Assertion)}, {vm.Invariant, "invariants", claims(vm.Invariant)},
		{vm.Deadlock, "no deadlock", true}, {vm.Livelock, "no livelock", true},
		{vm.RuntimeError, "no run-time error", true}, {vm.Race, "no data race", modes.Races},
	} {
		if row.applies {
			list = append(list, requirement(row.name, row.kind, result))
		}
		if last := len(list) - 1; row.kind == vm.Deadlock && list[last].Verdict == "holds" && program.HasDaemons() {
			list[last].Detail = "some process can always move, if only a daemon"
		}
	}
	return list
}

func requirement(name string, kind vm.FailureKind, result *check.Result) Requirement {
	r := Requirement{Name: name, Kind: kind.String(), Verdict: "holds"}
	starvation := result.Verdicts[vm.Starvation]
	switch verdict := result.Verdicts[kind]; {
	case !verdict.Judged:
		r.Verdict, r.Detail = "not judged", verdict.Reason
	case verdict.Schedule != nil:
		if r.Verdict = "fails"; kind == vm.UnboundedWaiting && starvation.Judged && starvation.Schedule == nil {
			r.Detail = "everyone gets in at last, but can be overtaken any number of times first"
		}
	case kind == vm.UnboundedWaiting && result.Bound == 0:
		r.Detail = "a waiting process is never overtaken"
	case kind == vm.UnboundedWaiting:
		r.Detail = "a waiting process is overtaken at most " + times(result.Bound)
	}
	return r
}

// Requirements adds check's table.
func (p *Printer) Requirements(list []Requirement) {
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
		p.Line("%s", either(r.Detail == "", "", ": "+r.Detail))
	}
}

// Coverage says how far a search got, and what to do if that was not to the end.
func Coverage(result *check.Result) (sentences []string) {
	states := Count(result.States, "state")
	switch result.Limit {
	case check.NoLimit:
		if result.StoppedEarly {
			return []string{"The search stopped at this failure, after " + states + ". Add --all to look for the other kinds."}
		}
		return []string{"Every schedule was tried (" + states + ")."}
	case check.ProcessLimit:
		return []string{fmt.Sprintf("Incomplete: every schedule was tried (%s), but waiting is judged for at most %d processes.", states, vm.MaxJudged)}
	}
	cause := map[check.Limit]string{
		check.StateLimit: "--max-states", check.MemoryLimit: "the memory limit (--max-memory)", check.TimeLimit: "--time",
		check.Interrupt: "an interrupt", check.GrowthLimit: "what looks like endless growth",
	}[result.Limit]
	sentences = []string{"Incomplete: " + cause + " ended the search after " + states + ", so nothing is proved."}
	switch growth := result.Growth; {
	case growth == nil && result.Limit == check.Interrupt:
	case growth == nil:
		return append(sentences, "Try fewer processes or rounds (-D changes a constant), a higher limit, or mvm fuzz.")
	case growth.IsVariable:
		declared := ""
		if growth.Span.File != nil {
			declared = fmt.Sprintf(" (line %d)", growth.Span.Line())
		}
		sentences = append(sentences, fmt.Sprintf("%s%s keeps growing, and has reached %d. If it has no limit, neither have the states: "+
			"run a fixed number of rounds in place of while (true). Wrapping it round with %% is safe only if it is never compared with < or >.", growth.Name, declared, growth.Reached))
	default:
		sentences = append(sentences, fmt.Sprintf("T%s keeps growing, and has reached %d. Give it a limit, or use mvm fuzz.", growth.Name[1:], growth.Reached))
	}
	if result.Limit == check.GrowthLimit {
		sentences = append(sentences, "To search on regardless, give --max-states, --max-memory or --time.")
	}
	return sentences
}

// Outcome is an output of the program. From fuzz it has a count, and a seed that produces it.
type Outcome struct {
	Output string  `json:"output"`
	Count  int64   `json:"count,omitempty"`
	Seed   *uint64 `json:"seed,omitempty"`
}

// OneLine writes an output as expectations do, with " / " between its lines.
func OneLine(output string) string {
	return strings.ReplaceAll(strings.TrimRight(output, "\n"), "\n", " / ")
}

func outcomeLabel(output string) string {
	return either(OneLine(output) == "", "(nothing)", strings.ReplaceAll(OneLine(output), "\t", " "))
}

// Outcomes adds every possible output.
func (p *Printer) Outcomes(outcomes []Outcome, complete bool) {
	if len(outcomes) == 0 {
		p.Line("%s", either(complete, "No run ends normally, so there are no outcomes.", "No outcome was found so far."))
		return
	}
	p.Line("%s%s:", Count(int64(len(outcomes)), "possible output"), either(complete, "", " so far"))
	for _, outcome := range outcomes {
		p.Line("  %s", outcomeLabel(outcome.Output))
	}
}

// Histogram adds how often fuzz saw each output.
func (p *Printer) Histogram(outcomes []Outcome) {
	const mostBars, longestBar = 40, 24
	if len(outcomes) == 0 {
		p.Line("No run ended, so there are no outcomes.")
		return
	}
	width := max(len(grouped(outcomes[0].Count)), len("runs"))
	rows := [][]string{{fmt.Sprintf("%*s", width, "runs"), "", "seed", "output"}}
	for _, outcome := range outcomes[:min(len(outcomes), mostBars)] {
		bar := strings.Repeat("#", int(max(1, outcome.Count*longestBar/outcomes[0].Count)))
		rows = append(rows, []string{fmt.Sprintf("%*s", width, grouped(outcome.Count)), bar, fmt.Sprint(*outcome.Seed), shorten(outcomeLabel(outcome.Output), 200)})
	}
	p.Columns("  ", rows)
	if more := len(outcomes) - mostBars; more > 0 {
		p.Line("  … and %s; --json lists them all.", Count(int64(more), "rarer output"))
	}
}

// Check adds the report of a search: the verdicts, then each failure followed by its line of advice.
func (p *Printer) Check(result *check.Result, requirements []Requirement, findings []*Finding, advice []string) {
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
		if cause := consequenceOf(f, told); cause != vm.NoFailure {
			p.Write(Bold, f.Span.String()+": ")
			p.Write(Red, f.Message)
			p.Line("\nThis follows from the %s above.", either(cause == vm.Progress, "lack of progress", cause.String()))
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
	for _, sentence := range Coverage(result) {
		p.Paragraph(sentence)
	}
}

// consequenceOf is a failure already told whose table would be much the same as this one's.
func consequenceOf(f *Finding, told []vm.FailureKind) vm.FailureKind {
	loop := f.Replay.Loop
	switch {
	case loop == nil || loop.Entries > 0:
	case slices.Contains(told, vm.Deadlock) && f.Machine.Deadlocked():
		return vm.Deadlock
	case slices.Contains(told, vm.Livelock) && f.Machine.Livelocked(1<<12):
		return vm.Livelock
	case slices.Contains(told, vm.Progress):
		return vm.Progress
	}
	return vm.NoFailure
}

// CompareOutputs orders outputs as a person would, with 9 before 10.
func CompareOutputs(a, b string) int {
	digits := func(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }
	for a != "" && b != "" {
		x, y := max(digits(a), 1), max(digits(b), 1)
		if digits(a) > 0 && digits(b) > 0 && x != y {
			return x - y
		}
		if order := strings.Compare(a[:x], b[:y]); order != 0 {
			return order
		}
		a, b = a[x:], b[y:]
	}
	return len(a) - len(b)
}
