package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/vm"
)

// Hints are what a report can say of where it was made. The zero value offers no commands.
type Hints struct {
	// Title heads an HTML page. By default it is the name of the program's file.
	Title string
	// Repeats has, for each finding in turn, how to see it again.
	Repeats []Repeat
	// Check is the command that tries every schedule.
	Check string
	// Debug, if it is set, offers the failure of a single run for stepping through: it follows the Repeat's command.
	Debug string
}

// Repeat is how to see a failure again.
type Repeat struct {
	// Schedule is the schedule's string, or the name of a file that holds it.
	Schedule string
	Command  string
}

func (h Hints) repeat(r *explain.Result, finding int) Repeat {
	if finding < len(h.Repeats) {
		return h.Repeats[finding]
	}
	if schedule := r.Findings[finding].Replay.Schedule; schedule != nil {
		return Repeat{Schedule: schedule.String()}
	}
	return Repeat{}
}

func (h Hints) command(finding int) string {
	if finding < len(h.Repeats) {
		return h.Repeats[finding].Command
	}
	return ""
}

// summary is how much was tried, with the reason for being incomplete if that does not give it.
func summary(r *explain.Result, hints Hints) []string {
	sentences := slices.Clone(r.Summary)
	if r.Fuzz != nil && len(r.Findings) == 0 && hints.Check != "" && len(sentences) > 0 {
		sentences[len(sentences)-1] += " To try every schedule: " + hints.Check
	}
	if !strings.Contains(strings.Join(r.Summary, " "), r.Incomplete) {
		sentences = append(sentences, r.Incomplete)
	}
	if r.Smaller != "" {
		sentences = append(sentences, "To try it smaller: "+withDefine(hints.Check, r.Smaller))
	}
	return sentences
}

// withDefine puts a flag such as "-D N=4" in a command, in place of one for the same name, and before the program's arguments.
func withDefine(command, define string) string {
	const separator = " -- "
	own, arguments, hasArguments := strings.Cut(command, separator)
	flag, _, _ := strings.Cut(define, "=")
	own = regexp.MustCompile(" "+regexp.QuoteMeta(flag)+`=\d+`).ReplaceAllString(own, "")
	own = strings.TrimSpace(own + " " + define)
	if hasArguments {
		return own + separator + arguments
	}
	return own
}

// Result adds the whole report: what was assumed, the verdict with its failures, and the notes.
// Of a single run it leaves out the program's output, and that the run ended well.
func (p *Printer) Result(r *explain.Result, hints Hints) {
	p.Reading(r.Reading)
	switch {
	case r.Search != nil:
		p.check(r, hints)
	case r.Fuzz != nil:
		p.fuzz(r, hints)
	case r.Run != nil:
		p.run(r, hints)
	default:
		p.Line("%s", r.Incomplete)
	}
	for _, note := range r.Notes {
		p.Paragraph(NoteText(note))
	}
}

// Reading adds what was assumed about a text, if anything was.
func (p *Printer) Reading(reading explain.Reading) {
	if len(reading.Assumptions) == 0 {
		return
	}
	p.Write(Bold, readingHeading(reading))
	p.Line("")
	for _, assumption := range reading.Assumptions {
		lines := []string{assumption.Message}
		if p.Width > 0 {
			lines = wrap(assumption.Message, p.width()-4)
		}
		p.Line("  %s", strings.Join(lines, "\n    "))
	}
	p.Line("")
}

func readingHeading(reading explain.Reading) string { return "Read as " + reading.As + ", assuming:" }

// NoteText is a note as a line of a report.
func NoteText(note explain.Note) string {
	if note.Line > 0 {
		return fmt.Sprintf("%s:%d: note: %s", note.File, note.Line, note.Message)
	}
	return "note: " + note.Message
}

func (p *Printer) run(r *explain.Result, hints Hints) {
	parted := r.Run.Parted > 0
	if parted {
		p.Paragraph(explain.Parting(r.Run))
	}
	// Whoever owns an output that was closed knows more about why.
	closed := r.Run.Stop == sched.OutputGone && r.Output == ""
	switch {
	case len(r.Findings) > 0:
		concurrent := len(r.Run.Machine.Processes()) > 1
		for i, f := range r.Findings {
			if i > 0 {
				p.Line("")
			}
			p.Finding(f)
			if command := hints.command(i); command != "" && hints.Debug != "" && concurrent {
				p.Line("To step through it: %s %s", command, hints.Debug)
			}
		}
	case closed:
	case r.Incomplete != "":
		p.Line("%s", r.Incomplete)
	case parted && hints.Check != "":
		p.Line("It ended without a failure. That is one schedule; to try them all: %s", hints.Check)
	}
}

func (p *Printer) fuzz(r *explain.Result, hints Hints) {
	failed := len(r.Findings) > 0
	if len(r.Outcomes) > 0 || r.Outcomes != nil && !failed {
		p.histogram(r.Outcomes)
		if r.Fuzz.Unlisted > 0 {
			p.Line("  There was no room for the outputs of %s.", words.Count(r.Fuzz.Unlisted, "more run"))
		}
		p.Line("")
	}
	sentences := summary(r, hints)
	// The summary, unless it is left out, has a sentence for each failure.
	for i, f := range r.Findings {
		if i > 0 {
			p.Line("")
		}
		p.Finding(f)
		if command := hints.command(i); len(sentences) > 0 {
			p.Line("%s", sentences[0]+words.Either(command == "", "", " To see it again: "+command))
			sentences = sentences[1:]
		}
	}
	for _, sentence := range sentences {
		p.Line("%s", sentence) // not wrapped, so that a command can be copied
	}
}

// check adds the verdicts, and then each failure. A search that stopped at its first failure has only that to tell.
func (p *Printer) check(r *explain.Result, hints Hints) {
	search := r.Search
	if r.Outcomes != nil {
		p.outcomes(r.Outcomes, search.Limit == check.NoLimit)
		p.Line("")
	}
	addSummary := func() {
		for _, sentence := range summary(r, hints) {
			p.Paragraph(sentence)
		}
	}
	if !search.StoppedEarly {
		triedAll := search.Limit == check.NoLimit || search.Limit == check.ProcessLimit
		if len(r.Findings) > 0 || triedAll {
			p.requirements(r.Requirements)
		}
		addSummary()
	}
	var told []vm.FailureKind
	for i, f := range r.Findings {
		if i > 0 || !search.StoppedEarly {
			p.Line("")
		}
		p.findingAfter(f, told)
		told = append(told, f.Kind)
		if command := hints.command(i); command != "" {
			p.Line("To see it again: %s", command)
		}
	}
	if search.StoppedEarly {
		addSummary()
	}
}

// findingAfter cuts short a failure that only follows from one that was told already.
func (p *Printer) findingAfter(f *explain.Finding, told []vm.FailureKind) {
	cause := f.FollowsFrom(told)
	if cause == vm.NoFailure {
		p.Finding(f)
		return
	}
	p.Write(Bold, f.Span.String()+": ")
	p.Write(Red, f.Message)
	p.Line("\nThis follows from the %s above.", words.Either(cause == vm.Progress, "lack of progress", cause.String()))
}

// sectionRows counts the requirements on critical sections, which come first.
const sectionRows = 4

// sectionsUnjudged reports whether none of them was judged, all for one reason, so that one line can say it.
func sectionsUnjudged(list []explain.Requirement) (detail string, unjudged bool) {
	if len(list) < sectionRows {
		return "", false
	}
	differs := func(r explain.Requirement) bool { return r.Verdict != "not judged" || r.Detail != list[0].Detail }
	return list[0].Detail, !slices.ContainsFunc(list[:sectionRows], differs)
}

func (p *Printer) requirements(list []explain.Requirement) {
	if detail, unjudged := sectionsUnjudged(list); unjudged {
		p.Write(Plain, "mutual exclusion, progress, bounded waiting: ")
		p.Write(Yellow, "not judged")
		p.Line(": %s", detail)
		list = list[sectionRows:]
	}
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
