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
		w.footprint.Add(Claim{Only(Watched), Write})
	case op < vm.LoadPtr:
	case op == vm.LoadField, op == vm.StoreField:
		w.record(pc, w.cellsOf(in))
	case op.IsLoad(), op == vm.SemValue:
		w.claim(pc, Read, w.cellsOf(in))
	case op == vm.Wait:
		// The monitor's own blocks do nothing that shows after they wait.
		isPlain := w.depth == 0 || w.depth == 1 && w.program.Sites[pc].Role == vm.ProtocolRole
		if w.claim(pc, Wait, w.cellsOf(in)); !isPlain {
			w.claim(pc, AtomicWait, w.cellsOf(in))
		}
	case op == vm.Signal:
		w.claim(pc, Signal, w.cellsOf(in))
	case op.AddressesCell():
		w.claim(pc, Write, w.cellsOf(in))
	case op == vm.SwapCells:
		w.claim(pc, Write, append(w.cellsThrough(w.get(in.A), 0), w.cellsThrough(w.get(in.A+1), 0)...))
	default:
		w.claimPlace(op)
	}
}

func (w *walk) claimPlace(op vm.Op) {
	switch op {
	case vm.Barrier, vm.Atomic, vm.Protocol, vm.Yield, vm.Sleep, vm.SetPriority, vm.Random, vm.Remainder:
	case vm.Spawn, vm.Cobegin:
		w.footprint.Add(Claim{Only(Births), Write})
	case vm.Join, vm.Block, vm.Wakeup:
		w.footprint.Add(Claim{Only(Numbers), Write})
	case vm.Print:
		w.footprint.Add(Claim{Only(Output), Write})
	case vm.Input:
		w.footprint.Add(Claim{Only(Input), Write})
	case vm.CriticalEnter:
		w.footprint.Add(Claim{Only(Sections), Write})
	case vm.CriticalLeave:
		w.footprint.Add(Claim{Only(Sections), Read})
	default:
		w.footprint.Add(Claim{Everywhere, AnyUse})
	}
}

// private stands among an instruction's places for the stack of its own process.
var private = Range{0, 0}

func (w *walk) claim(pc int32, use Use, places []Range) {
	w.record(pc, places)
	for _, place := range places {
		if place != private {
			w.footprint.Add(Claim{place, use})
		}
	}
}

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
