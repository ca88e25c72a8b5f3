package explain

import (
	"mvm/internal/words"
	"mvm/lang"
	"mvm/vm"
)

// explainAtomicHalt is for a process that blocked inside one of BACI's atomic functions.
func (f *Finding) explainAtomicHalt(failure *vm.Failure) {
	p := f.Machine.Processes()[failure.Process]
	edge, sentence := f.waitOf(p, f.semaphoreHistories(), map[int32]*vm.Process{})
	f.Message = "deadlock: " + f.Cast.Name(edge.From) + " " + failure.Message
	f.WaitsFor = append(f.WaitsFor, edge)
	f.listCalls(failure)
	f.note("%s", sentence)
	f.note("BACI runs no other process until an atomic function returns, so nobody can wake it. Block outside the function.")
}

// explainStandoff is for threads of C that wait for each other when the program ends.
func (f *Finding) explainStandoff(failure *vm.Failure) {
	f.explainDeadlock(failure)
	ender := f.Machine.Processes()[failure.Process]
	f.Span = lang.Span{File: f.program().Files[0]}
	f.Message = f.blockedForEver(failure) + " when " + f.Cast.NameOf(ender.ID) + " ends the program"
	f.note("The program does end, at %s, but that only hides the deadlock: however long it ran, %s would do nothing more.",
		f.where(f.usersFrame(ender)), words.Either(len(failure.Blocked) > 1, "these threads", "this thread"))
}
