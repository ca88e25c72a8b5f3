package explain

import "mvm/vm"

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
