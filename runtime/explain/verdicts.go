package explain

import (
	"fmt"

	"mvm/internal/words"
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
		{vm.MutualExclusion, "mutual exclusion", true}, {vm.Progress, "progress", true},
		{vm.Starvation, "no starvation", true}, {vm.UnboundedWaiting, "bounded waiting", true},
		{vm.Assertion, "assertions", claims(vm.Assertion)}, {vm.Invariant, "invariants", claims(vm.Invariant)},
		{vm.Deadlock, "no deadlock", true}, {vm.Livelock, "no livelock", true},
		{vm.RuntimeError, "no run-time error", true}, {vm.Race, "no data race", modes.Races},
	} {
		if !row.applies {
			continue
		}
		r := requirement(row.name, row.kind, result)
		if (row.kind == vm.MutualExclusion || row.kind.NeedsLoop()) && !program.Uses(vm.CriticalEnter) {
			r.Detail = "nothing is marked " + spellingOf(program).markers
		}
		list = append(list, r)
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
	case kind == vm.Livelock && result.Verdicts[vm.Progress].Schedule != nil:
		r.Detail = "a way out always remains, but it may never be taken; see progress"
	case kind == vm.UnboundedWaiting && result.Bound == 0:
		r.Detail = "a waiting process is never overtaken"
	case kind == vm.UnboundedWaiting:
		r.Detail = "a waiting process is overtaken at most " + words.Times(result.Bound)
	}
	return r
}

// Coverage says how far a search got, and what to do if that was not to the end.
func Coverage(result *check.Result) (sentences []string) {
	states := words.Count(result.States, "state")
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
	if result.Limit == check.StateLimit && result.Transitions > check.TransitionsPerState*result.States {
		states += fmt.Sprintf(" and %s between them (it allows %d for each state)", words.Count(result.Transitions, "transition"), check.TransitionsPerState)
	}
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
