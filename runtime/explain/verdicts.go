package explain

import (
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
