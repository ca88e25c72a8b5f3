package foresee

import (
	"mvm/internal/cabi"
	"mvm/vm"
)

// Gates is a set of semaphores, as bits. What a process does after a wait is behind that gate,
// and cannot happen while the semaphore stays at 0. In
//
//	wait(s); count++; signal(s);
//
// all three are behind s, so they are no concern of the process that holds s.
type Gates uint64

const mostGates = 64

func (s *Seer) chooseGates() {
	s.gateOf = map[int64]Gates{}
	for addr, kind := range s.program.Cells {
		if len(s.gates) < mostGates && kind.IsSemaphore() && !IsInnerQueue(s.program, int64(addr)) {
			s.gateOf[int64(addr)] = 1 << len(s.gates)
			s.gates = append(s.gates, int32(addr))
		}
	}
}

// GateCells lists the semaphores that are gates, the lowest bit's first.
func (s *Seer) GateCells() []int32 { return s.gates }

// GateAt is the gate of a cell. It is empty if that is none.
func (s *Seer) GateAt(addr int32) Gates { return s.gateOf[int64(addr)] }

// Opens is the gates that a footprint may open without getting through them first.
func (s *Seer) Opens(footprint Footprint) (opens Gates) {
	for i, addr := range s.gates {
		if gate := Gates(1) << i; footprint.HasBefore(gate, Signal|Write, Only(int64(addr))) {
			opens |= gate
		}
	}
	return opens
}

// WaitsPlainly reports whether an instruction, given what its register A holds, waits for as long as a semaphore or mutex is 0.
func WaitsPlainly(program *vm.Program, op vm.Op, patience Range) bool {
	waitsInC := (op == cabi.MutexLock || op == cabi.SemWait) && patience == Only(cabi.Forever) && !program.C.TimedLocks
	return op == vm.Wait || waitsInC
}

// gatePassed is the gate that an instruction gets through, if any.
func (w *walk) gatePassed(in *vm.Instr) Gates {
	if !WaitsPlainly(w.program, in.Op, w.get(in.A)) {
		return 0
	}
	if cells := w.cellsOf(in); len(cells) == 1 && cells[0].isExact() {
		return w.gateOf[cells[0].Low]
	}
	return 0
}
