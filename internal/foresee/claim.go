package foresee

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/vm"
)

// This file says what each instruction does to shared state.

// IsInnerQueue reports whether a place is a condition's queue, or that of a monitor's signallers.
// Like its variables, only the process inside the monitor uses those.
func IsInnerQueue(program *vm.Program, place int64) bool {
	if place <= 0 || place >= int64(len(program.Cells)) || program.Cells[place] != vm.MonitorQueueCell {
		return false
	}
	if _, inCondition := program.Enclosing(int32(place), vm.ConditionType); inCondition {
		return true
	}
	monitor, _ := program.Enclosing(int32(place), vm.MonitorType)
	return int32(place)-monitor.Addr != vm.MonitorMutex
}

func (w *walk) claimFor(pc int32) {
	in := &w.program.Code[pc]
	switch op := in.Op; {
	case op >= cabi.FirstOp:
		w.claimForC(pc)
	case op == vm.Arm:
		w.add(Write, Only(Watched))
	case op < vm.LoadPtr:
	case op == vm.LoadField, op == vm.StoreField:
		w.record(pc, w.cellsOf(in))
	case op.IsLoad():
		w.claim(pc, Read, w.cellsOf(in))
	case op == vm.SemValue:
		w.claim(pc, Read, w.cellsOf(in))
		if w.depth > 0 {
			w.claim(pc, AtomicWait, w.cellsOf(in))
		}
	case op == vm.Wait:
		w.claim(pc, Wait, w.cellsOf(in))
		if SplitsBlock(w.program, pc, int(w.depth)) {
			w.claim(pc, AtomicWait, w.cellsOf(in))
		}
	case op == vm.Signal:
		cells := w.cellsOf(in)
		w.claim(pc, Signal, cells)
		if w.depth > 0 && slices.ContainsFunc(cells, w.mayLoseSignals) {
			w.claim(pc, AtomicWait, cells)
		}
	case op.AddressesCell():
		w.claim(pc, Write, w.cellsOf(in))
	case op == vm.SwapCells:
		w.claim(pc, Write, append(w.cellsThrough(w.get(in.A), 0), w.cellsThrough(w.get(in.A+1), 0)...))
	default:
		w.claimPlace(op)
	}
}

// SplitsBlock reports whether others can tell that a wait, inside so many atomic blocks, has blocked.
// A monitor's own block does not count, since it does nothing that shows after it waits.
func SplitsBlock(program *vm.Program, pc int32, depth int) bool {
	if depth != 1 {
		return depth > 1
	}
	for ; pc > 0 && program.Sites[pc].Role == vm.ProtocolRole && program.Code[pc].Op != vm.AtomicEnd; pc-- {
		if program.Code[pc].Op == vm.Protocol {
			return false
		}
	}
	return true
}

// mayLoseSignals reports whether some cells hold a binary semaphore. Of two signals in one step, it loses one unless somebody is queued.
func (w *walk) mayLoseSignals(cells Range) bool {
	isBinary := func(kind vm.CellKind) bool { return kind >= vm.BinaryCell }
	return cells.High < int64(len(w.program.Cells)) && slices.ContainsFunc(w.program.Cells[cells.Low:cells.High+1], isBinary)
}

func (w *walk) claimPlace(op vm.Op) {
	switch op {
	case vm.Barrier, vm.Atomic, vm.Protocol, vm.Yield, vm.Sleep, vm.SetPriority, vm.Random, vm.Remainder:
	case vm.Spawn, vm.Cobegin:
		w.add(Write, Only(Births))
	case vm.Join, vm.Block, vm.Wakeup:
		w.add(Write, Only(Numbers))
	case vm.Print:
		w.add(Write, Only(Output))
	case vm.Input:
		w.add(Write, Only(Input))
	case vm.CriticalEnter:
		w.add(Write, Only(Sections))
	case vm.CriticalLeave:
		w.add(Read, Only(Sections))
	default:
		w.add(AnyUse, Everywhere)
	}
}

// private stands among an instruction's places for the stack of its own process.
var private = Range{0, 0}

func (w *walk) claim(pc int32, use Use, places []Range) {
	w.record(pc, places)
	behind := w.passed
	if use == Wait {
		behind |= w.gatePassed(&w.program.Code[pc]) // until then it only blocks
	}
	for _, place := range places {
		if place != private {
			w.footprint.Add(Claim{place, use, behind})
		}
	}
}

func (w *walk) add(use Use, place Range) { w.footprint.Add(Claim{place, use, w.passed}) }

func (w *walk) record(pc int32, places []Range) {
	const mostRanges = 16
	for _, place := range places {
		if place == private {
			place = Everywhere
		}
		known := w.reach[pc]
		switch {
		case !w.recording || slices.Contains(known, place):
		case len(known) == mostRanges:
			known[0] = known[0].hull(place)
		default:
			w.reach[pc] = append(known, place)
		}
	}
}

// cellsOf resolves the operands B, C and D.
func (w *walk) cellsOf(in *vm.Instr) []Range {
	base := Only(int64(in.B))
	switch {
	case in.C < 0:
		return []Range{base}
	case in.D == cabi.ThroughPointer:
		return w.bytesThrough(w.get(in.C), base)
	case in.D == 0:
		return w.cellsThrough(w.get(in.C), int64(in.B))
	}
	if index := w.get(in.C).within(Range{0, int64(in.D) - 1}); !index.isEmpty() {
		return []Range{base.plus(index)}
	}
	return nil
}

func (w *walk) cellsThrough(pointers Range, offset int64) []Range {
	all := Range{1, int64(len(w.program.Memory)) - 1}
	addresses, count, known := parts(pointers)
	switch {
	case !known || addresses.Low < 0 && addresses.High >= 0:
		return []Range{private, all}
	case count == 0:
		return nil
	case addresses.High < 0:
		return []Range{private}
	}
	if cells := addresses.plus(Only(offset)).within(all); !cells.isEmpty() {
		return []Range{cells}
	}
	return nil
}
