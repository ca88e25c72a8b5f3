package explain

import (
	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/runtime/check"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file tells of a C program that passes only because it never gets to its work, or never gets past it.

// NeverStarted says why a search that found nothing proves nothing about a C program's threads.
// It is empty if one was started, or if the program has none.
func NeverStarted(program *vm.Program, setup trace.Setup, result *check.Result) string {
	if !foundNothing(result) || !startsNoneOfItsThreads(program, result.Observed) {
		return ""
	}
	reason := "Incomplete: no thread is ever started, so nothing is proved about the threads."
	if len(mainOf(program).Params) > 0 {
		reason += words.Either(len(setup.Args) == 0, " If main needs arguments, give them after --.", " Are the arguments right?")
	}
	return reason
}

func startsNoneOfItsThreads(program *vm.Program, seen check.Observed) bool {
	return program.IsC() && !seen.Concurrent && program.Uses(vm.Spawn)
}

// noteEndlessLoop is for a program that no schedule ends, although a loop was written to be left. While
// that loop prints or changes something it is no livelock, so no verdict shows it.
func (c coverage) noteEndlessLoop() (note Note, found bool) {
	for pc, in := range c.program.Code {
		if c.reached[pc] && (in.Op == cabi.Exit || in.Op == cabi.EndThread) {
			return note, false
		}
	}
	for pc, in := range c.program.Code {
		isTest := in.Op.IsJump() && in.Op != vm.Jump && int(in.C) <= pc
		if isTest && c.isUsers(int32(pc)) && c.reached[pc] && !c.reached[pc+1] && c.keepsTurning(in.C, int32(pc)) {
			return noteAt(c.program.Sites[pc].Span, "The program never ends: the test of the loop at line %s is true in every schedule. "+
				"If the loop is meant to stop, that is a fault.", c.line(int32(pc))), true
		}
	}
	return note, false
}

// keepsTurning reports whether a loop is never left by a jump or a return, and is not held up inside by something else that is endless.
func (c coverage) keepsTurning(first, last int32) bool {
	for pc := first; pc < last; pc++ {
		switch in := &c.program.Code[pc]; {
		case !c.reached[pc]:
		case in.Op == vm.Join, in.Op.IsReturn():
			return false
		case in.Op.IsJump() && (in.C < first || in.C > last) && c.reached[in.C]:
			return false
		case (in.Op == vm.Call || in.Op.IsJump() && in.C <= pc) && !c.reached[pc+1]:
			return false
		}
	}
	return true
}
