package explain

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/vm"
)

// This file says what a search that found nothing did not put to the test.

// spelling is how a language writes what the notes ask for.
type spelling struct {
	markers, critical, fence, indivisible string
	// starts shows how to run some functions side by side.
	starts func(functions []*vm.Func) string
}

func spellingOf(program *vm.Program) spelling {
	if program.IsC() {
		return spelling{
			markers: "with #pragma mvm critical and #pragma mvm remainder", critical: "#pragma mvm critical",
			fence: "__sync_synchronize()", indivisible: "atomic_exchange or __sync_lock_test_and_set", starts: pthreadCreateFor,
		}
	}
	return spelling{
		markers: "with critical { } and remainder;", critical: "critical { }",
		fence: "memory_barrier()", indivisible: "test_and_set or in an atomic block", starts: cobeginFor,
	}
}

func noteAt(at lang.Span, format string, args ...any) Note {
	note := Note{Message: fmt.Sprintf(format, args...)}
	if at.File != nil {
		note.File, note.Line = at.File.Name, at.Line()
	}
	return note
}

func foundNothing(result *check.Result) bool {
	return result.Limit == check.NoLimit && len(result.Failures()) == 0
}

// NeverEntered says why a search that found nothing proves nothing about the critical sections. It is empty if one was entered.
func NeverEntered(program *vm.Program, result *check.Result) string {
	if result.Observed.Entered || !foundNothing(result) {
		return ""
	}
	c := coverage{program, result.Observed.Reached}
	pc := slices.IndexFunc(program.Code, func(in vm.Instr) bool { return in.Op == vm.CriticalEnter })
	if pc < 0 {
		return ""
	}
	function := program.FuncAt(int32(pc))
	why := "no schedule gets that far"
	if !c.reached[function.Entry] {
		why = function.Name + "() is never started or called"
	} else if loop, found := c.endlessLoopBefore(int32(pc)); found {
		why = "it comes after the loop at line " + c.line(loop) + ", which never ends"
	}
	return fmt.Sprintf("Incomplete: no process ever enters the critical section at line %s, so nothing is proved about it: %s.",
		c.line(int32(pc)), why)
}

// LeftUnbuffered says why a search that found nothing does not speak for its memory model. It is empty if it does.
func LeftUnbuffered(modes vm.Modes, result *check.Result) string {
	if !foundNothing(result) || !result.Observed.Unbuffered {
		return ""
	}
	return "Incomplete: through a cast, the program stores to a part of something wider, and mvm cannot buffer such a store. " +
		"So nothing is proved for --memory " + modes.Get("memory") + "; declare or allocate that memory with the type that is stored."
}

// LeftToChance says why a search that found nothing has left some rule unjudged for the sake of rand(). It is empty if it has not.
func LeftToChance(result *check.Result) string {
	if !foundNothing(result) || result.Verdicts[vm.Deadlock].Judged {
		return ""
	}
	return fmt.Sprintf("Incomplete: %s. Draw from at most %d values, compare rand() %% n directly with a constant, or use mvm fuzz.",
		result.Verdicts[vm.Deadlock].Reason, cabi.MostValuesTried)
}

// Notes lists what a reader must know before trusting a search that found nothing.
func Notes(program *vm.Program, modes vm.Modes, result *check.Result) (notes []Note) {
	if !foundNothing(result) {
		// Beside a failure, a whole search still says of the other rules that they hold.
		if program.IsC() && !result.StoppedEarly && result.Limit == check.NoLimit {
			return limitsInC(program)
		}
		return nil
	}
	c, seen := coverage{program, result.Observed.Reached}, result.Observed
	idle := c.neverCalled()
	switch {
	case startsNoneOfItsThreads(program, seen):
		idle = nil // NeverStarted tells of that, and the lines that were not reached show why
	case !seen.Concurrent:
		notes = append(notes, c.noteOneProcess())
	case len(idle) > 0:
		notes = append(notes, c.noteNeverCalled(idle))
	}
	marker, hasMarker := lookalikeMarker(program)
	if hasMarker {
		notes = append(notes, noteAt(marker, "Line %d looks like a critical section, but is no marker, so mutual exclusion was not judged. Write %s there.",
			marker.Line(), spellingOf(program).critical))
	}
	if seen.Concurrent && program.ClaimsNothing() && (!hasMarker || seen.Race != nil) {
		notes = append(notes, noteClaimsNothing(program, modes, seen.Race))
	}
	if unreached := c.unreachedStatements(idle); len(unreached) > 0 && (seen.Concurrent || len(idle) == 0) {
		notes = append(notes, noteUnreached(unreached))
	}
	if program.IsC() {
		limits := limitsInC(program)
		// A value of rand or a time that was not tried might end the loop.
		if note, found := c.noteEndlessLoop(); found && len(limits) == 0 {
			notes = append(notes, note)
		}
		notes = append(notes, limits...)
	}
	if seen.BufferFilled {
		notes = append(notes, Note{Message: fmt.Sprintf("A full store buffer held a store back, so this verdict is for buffers of %s. "+
			"Real processors have larger ones; --store-buffer N raises the size.", modes.Get("store-buffer"))})
	}
	return notes
}

func noteClaimsNothing(program *vm.Program, modes vm.Modes, race *vm.Failure) Note {
	const opening = "The program claims nothing (it has no assertion, invariant or marker), so a wrong result would not show."
	if race == nil || modes.Races {
		return Note{Message: opening}
	}
	at, other := program.Sites[race.PC].Span, program.Sites[race.OtherPC].Span
	lines := "line " + words.Line(at, program.Files[0])
	if other.Line() != at.Line() {
		lines += " and line " + words.Line(other, program.Files[0])
	}
	return noteAt(at, opening+" It has a data race on %s, at %s; --races shows the schedule.", program.CellAt(race.Addr).Name, lines)
}

func noteUnreached(statements []lang.Span) Note {
	var lines []string
	for _, at := range statements {
		lines = append(lines, strconv.Itoa(at.Line()))
	}
	if len(lines) == 1 {
		return noteAt(statements[0], "No schedule reaches a statement on line %s, so that was not tested.", lines[0])
	}
	return noteAt(statements[0], "No schedule reaches statements on lines %s, so those were not tested.", words.List(lines))
}

var (
	// A comment that only mentions the words, in a sentence, is no lookalike.
	markerComment = regexp.MustCompile(`(?i)(//|/\*)[\s<\[(*=-]*(\w+ ){0,2}(critical[ _-]?(section|region)|cs\b|临界区|임계 ?(구역|영역))[^a-z]*$`)
	markerCall    = regexp.MustCompile(`(?i)\b\w*(critical|crit_?sec)\w*\s*\([^()]*\)\s*;`)
	markerDenied  = regexp.MustCompile(`(?i)non[ _-]?crit`)
)

// lookalikeMarker finds, in a program with no critical section, a comment or call that its author may take for one.
func lookalikeMarker(program *vm.Program) (at lang.Span, found bool) {
	const longestLine = 400
	file := program.Files[0]
	if program.Uses(vm.CriticalEnter) {
		return at, false
	}
	for line := 1; line <= file.LineCount(); line++ {
		text := file.LineText(line)
		isPrototype := strings.HasPrefix(strings.TrimSpace(text), "void ")
		if len(text) > longestLine || markerDenied.MatchString(text) {
			continue
		}
		if markerComment.MatchString(text) || markerCall.MatchString(text) && !isPrototype {
			start := int32(file.LineStart(line))
			return lang.Span{File: file, Start: start, End: start + 1}, true
		}
	}
	return at, false
}
