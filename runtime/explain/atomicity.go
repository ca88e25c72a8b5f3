package explain

import (
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file finds the causes in which an operation was less indivisible than its author thought.

// noteABA finds a compare_and_swap that succeeded on a value that had gone and come back. That is
// harmless in a lock, so it counts only if something else that the process had read changed meanwhile.
func (f *Finding) noteABA() {
	before := f.end()
	for range mostTried {
		swap, found := f.lastEvent(before, func(e trace.Event) bool {
			op := f.opAt(e.PC)
			return changes(e) && (op == vm.CompareAndSwap || op == cabi.Indivisible && strings.Contains(f.callAt(e.PC), "compare"))
		})
		if !found || f.noteABABefore(swap) {
			return
		}
		before = swap.step
	}
}

func (f *Finding) noteABABefore(swap sighting) bool {
	read, found := f.lastEvent(swap.step, func(e trace.Event) bool { return e.By == swap.By && e.Addr == swap.Addr })
	if !found || read.Kind != vm.Read || read.New != swap.Old {
		return false
	}
	var away, back, staleRead, staleChange sighting
	reads := map[int32]sighting{}
	first := f.Replay.Moments[0].Number
	for _, moment := range f.Replay.Moments[read.step-first+1 : swap.step-first] {
		for _, e := range moment.Events {
			switch now := (sighting{e, moment.Number}); {
			case e.By == swap.By && e.Kind == vm.Read:
				reads[e.Addr] = now
			case e.By == swap.By || !changes(e):
			case e.Addr == swap.Addr && away.step == 0:
				away = now
			case e.Addr == swap.Addr:
				back = now
			case reads[e.Addr].step > 0:
				staleRead, staleChange = reads[e.Addr], now
			}
		}
	}
	if back.step == 0 || staleChange.step == 0 {
		return false
	}
	name, cell := f.Cast.Name(swap.By), f.cell(swap.Addr)
	f.note("The ABA problem: %s read %s as %s at %s. It went away at %s and came back at %s, so the compare_and_swap at %s could not tell that anything had happened.",
		name, cell, f.value(swap.Addr, read.New), f.step(read.step), f.step(away.step), f.step(back.step), f.step(swap.step))
	f.note("But %s, which %s had read at %s, was changed at %s. A count of changes, compared along with %s, would show that.",
		f.cell(staleRead.Addr), name, f.step(staleRead.step), f.step(staleChange.step), cell)
	return true
}

// noteSplitTestAndSet finds a lock that is read into a variable and set in a step of its own, however the value is tested later.
func (f *Finding) noteSplitTestAndSet() {
	if f.Kind != vm.MutualExclusion {
		return
	}
	failure := f.Replay.Failure
	parties := []trace.Actor{f.Cast.Actor(failure.Process), f.Cast.Actor(failure.Other)}
	found := f.watchReads(
		func(e trace.Event) bool { return slices.Contains(parties, e.By) && f.site(e.PC).Role == vm.PlainRole },
		func(read, e trace.Event) (closed, matters bool) {
			op := f.program().Code[e.PC].Op
			storesConstant := op == vm.StoreImm || op == vm.StoreAtImm || op == vm.StorePtr
			return true, e.Addr == read.Addr && e.Kind == vm.Wrote && e.Old == e.New && storesConstant
		})
	if len(found) == 0 {
		return
	}
	stale := found[len(found)-1]
	addr, function := stale.read.Addr, f.program().FuncAt(stale.read.PC).Name
	f.note("A stale test: in %s(), %s found %s to be %s at %s (%s), but %s changed it to %s at %s, before %[2]s set it at %[10]s.",
		function, f.Cast.Name(stale.read.By), f.cell(addr), f.value(addr, stale.read.New), f.step(stale.read.step), f.where(stale.read.PC),
		f.Cast.Name(stale.change.By), f.value(addr, stale.change.New), f.step(stale.change.step), f.step(stale.act.step))
	f.note("Reading and setting it must be one step, as with %s.", spellingOf(f.program()).indivisible)
}
