package check

import (
	"math/bits"

	"mvm/internal/foresee"
	"mvm/vm"
)

// This file says which semaphores keep the other processes away from a mover; see foresee.Gates.

// isClosed reports whether nobody can get through a gate until it is signalled.
func (s *stepper) isClosed(at *state, addr int32) bool {
	isMutex := s.program.IsC() && s.program.KindOf(addr) == vm.BinaryCell
	return s.program.FirstValue(addr)+at.cell(s.slotOf(addr)) == 0 && !(isMutex && s.isUnusualMutex(at, addr))
}

// closedFor is the gates that stay closed for as long as a process does not move: mostly the locks that it holds.
func (e *expander) closedFor(at *state, number int) foresee.Gates {
	r := &e.records[at.processes[number]]
	closed := r.shields
	// One that is about to join a queue cares who else does.
	if closed == 0 || r.guard != 0 && e.guardValue(at, r) == 0 {
		return 0
	}
	for i, id := range at.processes {
		if opens := e.records[id].opens; i != number && closed&opens != 0 && !e.waitsForEnd(at, i, number) {
			closed &^= opens
		}
	}
	for rest := closed; rest != 0; rest &= rest - 1 {
		if bit := bits.TrailingZeros64(uint64(rest)); !e.isClosed(at, e.rules.gates[bit]) {
			closed &^= 1 << bit
		}
	}
	return closed
}

// waitsForEnd reports whether one process changes nothing until another has ended, as a main that will then destroy the locks.
func (e *expander) waitsForEnd(at *state, waiter, number int) bool {
	r := &e.records[at.processes[waiter]]
	isParent := int(e.records[at.processes[number]].parent) == waiter
	return isParent || r.status == vm.Joining && int(r.waitsOn) == number || e.livingInPlan(at, r)&(1<<number) != 0
}
