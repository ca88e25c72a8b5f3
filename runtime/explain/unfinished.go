package explain

import (
	"fmt"
	"regexp"
	"strconv"

	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/vm"
)

// This file says how far a search got, and how to get further.

// Coverage says how far a search got, and what to do if that was not to the end.
func Coverage(result *check.Result) (sentences []string) {
	states := words.Count(result.States, "state")
	switch result.Limit {
	case check.NoLimit:
		if result.StoppedEarly {
			return []string{"The search stopped at this failure, after " + states + ". Add --all to look for the other kinds."}
		}
		if result.Observed.SampledDraws {
			return []string{"Every schedule was tried for some values of rand() (" + states + ")."}
		}
		return []string{"Every schedule was tried (" + states + ")."}
	case check.ProcessLimit:
		return []string{fmt.Sprintf("Incomplete: every schedule was tried (%s), but waiting is judged for at most %d processes.", states, vm.MaxJudged)}
	}
	cause := map[check.Limit]string{
		check.StateLimit: "--max-states", check.MemoryLimit: "the memory limit (--max-memory)", check.TimeLimit: "--time",
		check.Interrupt: "an interrupt", check.GrowthLimit: "what looks like endless growth",
	}[result.Limit]
	if result.Limit == check.StateLimit && result.Transitions > check.TransitionsPerState*result.States {
		states += fmt.Sprintf(" and %s between them (it allows %d for each state)", words.Count(result.Transitions, "transition"), check.TransitionsPerState)
	}
	sentences = []string{"Incomplete: " + cause + " ended the search after " + states + ", so nothing is proved."}
	switch growth := result.Growth; {
	case growth == nil:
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
	if k := result.Preemptions; k != nil && len(result.Failures()) == 0 {
		most := "at most " + words.Count(int64(*k), "preemption")
		sentences = append(sentences, "Every schedule with "+words.Either(*k == 0, "no preemption", most)+
			" was tried, and none breaks a claim or blocks every process.")
	}
	switch {
	case result.Limit == check.GrowthLimit:
		sentences = append(sentences, "To search on regardless, give --max-states, --max-memory or --time.")
	case result.Growth == nil && result.Limit != check.Interrupt:
		sentences = append(sentences, "Try fewer processes or rounds, a higher limit, or mvm fuzz.")
	}
	return sentences
}

var (
	constantDefinition = regexp.MustCompile(`^\s*(?:#\s*define\s+(\w+)\s+\(?|(?:static\s+)?const\s+(?:int|long)\s+(\w+)\s*=\s*)(\d+)\)?\s*(?:;|/[/*]|$)`)
	upperBound         = regexp.MustCompile(`<=?\s*(\w+)|\[(\w+)\]`)
	definesMain        = regexp.MustCompile(`\bmain\s*\(`)
	startsProcess      = regexp.MustCompile(`\b(cobegin|parbegin|spawn|pthread_create)\b`)
)

// Fits reports whether a program still works if a constant is given a value.
type Fits func(name string, value int) bool

// Smaller gives a -D flag that is likely to let a search finish, such as "-D N=4", or nothing.
// A constant that bounds the starting of processes comes first, then the largest that bounds a loop or an array.
func Smaller(program *vm.Program, defines map[string]string, result *check.Result, fits Fits) string {
	const mostLines, leastWorthShrinking = 10_000, 3
	file := program.Files[0]
	isTooLarge := result.Limit == check.StateLimit || result.Limit == check.MemoryLimit || result.Limit == check.TimeLimit
	if !isTooLarge || result.Growth != nil || file.LineCount() > mostLines {
		return ""
	}
	values := map[string]int{}
	best, bestStarts := "", false
	for line := 1; line <= file.LineCount(); line++ {
		text := file.LineText(line)
		if parts := constantDefinition.FindStringSubmatch(text); parts != nil {
			name := parts[1] + parts[2]
			values[name], _ = strconv.Atoi(words.Either(defines[name] != "", defines[name], parts[3]))
		}
		for _, bound := range upperBound.FindAllStringSubmatch(text, -1) {
			name := bound[1] + bound[2]
			starts := bound[1] != "" && startsProcessNear(file, line)
			isBetter := starts && !bestStarts || starts == bestStarts && values[name] > values[best]
			if values[name] >= leastWorthShrinking && isBetter {
				best, bestStarts = name, starts
			}
		}
	}
	smaller := min(max(2, (values[best]+1)/2), 3)
	if best == "" || !fits(best, smaller) {
		return ""
	}
	return fmt.Sprintf("-D %s=%d", best, smaller)
}

// startsProcessNear reports whether the loop that a line begins seems to start processes.
func startsProcessNear(file *lang.File, line int) bool {
	const linesOfALoop = 4
	for near := max(line-1, 1); near <= min(line+linesOfALoop, file.LineCount()); near++ {
		text := file.LineText(near)
		if near > line && definesMain.MatchString(text) {
			break
		}
		if startsProcess.MatchString(text) {
			return true
		}
	}
	return false
}
