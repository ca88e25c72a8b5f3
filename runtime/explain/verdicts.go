package explain

import (
	"fmt"
	"slices"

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

// FollowsFrom is the kind, among those told already, whose steps would be much the same as this one's; or NoFailure.
func (f *Finding) FollowsFrom(told []vm.FailureKind) vm.FailureKind {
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
