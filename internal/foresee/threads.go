package foresee

import (
	"mvm/internal/cabi"
	"mvm/vm"
)

// This file knows the steps of C's threads library.

// takesNextAlong reports whether the instruction after an operation belongs to the same step.
func takesNextAlong(op vm.Op) bool { return op == cabi.CondRelease }

func (w *walk) claimForThreads(pc int32) {
	in := &w.program.Code[pc]
	switch op := in.Op; {
	case op < cabi.FirstStep, op == cabi.Draw, op == cabi.ReadTime, op == cabi.SetCancel, op == cabi.TestCancel:
	case op == cabi.Detach:
		w.add(Write, Only(Numbers))
	case op == cabi.EndThread:
		if w.program.Uses(cabi.Allocate) {
			w.claim(pc, Write, []Range{Heap}) // its shared local variables end with it
		}
	case cabi.OnObject(op):
		w.record(pc, w.objectOf(in))
		switch isRelease := op == cabi.MutexUnlock || op == cabi.CondRelease || op == cabi.SemPost; {
		case WaitsPlainly(w.program, op, w.get(in.A)):
			w.claim(pc, Wait, w.cellsOf(in))
		case isRelease && !w.program.C.TimedLocks:
			w.claim(pc, Signal, w.cellsOf(in))
		default:
			w.claim(pc, useOfObject(op), w.objectOf(in))
		}
		if clock := w.program.C.Clock; clock != 0 {
			w.claim(pc, Write, []Range{Only(int64(clock))})
		}
	default:
		w.claim(pc, AnyUse, []Range{Everywhere})
	}
}

// useOfObject is a Write for the calls that can tell whether a thread has begun to wait, and for plain updates.
func useOfObject(op vm.Op) Use {
	switch op {
	case cabi.MutexInit, cabi.MutexDestroy, cabi.SemInit, cabi.SemDestroy, cabi.Indivisible, cabi.Clock:
		return Write
	}
	return Read | Wait | Signal
}

func (w *walk) objectOf(in *vm.Instr) []Range {
	const widestScalar = 8
	if in.Op == cabi.Indivisible && in.C >= 0 && in.D == cabi.ThroughPointer {
		return w.bytesThrough(w.get(in.C), Range{int64(in.B), int64(in.B) + widestScalar - 1})
	}
	cells := int64(1)
	switch {
	case in.Op <= cabi.MutexDestroy, in.Op == cabi.CondRelease:
		cells = cabi.MutexCells
	case in.Op >= cabi.RWInit && in.Op <= cabi.RWDestroy:
		cells = cabi.RWCells
	}
	places := w.cellsOf(in)
	for i := range places {
		if places[i] != private {
			places[i].High = sum(places[i].High, cells-1)
		}
	}
	return places
}
