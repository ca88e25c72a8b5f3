package explain

import (
	"fmt"
	"slices"

	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file looks in a trace for the classic causes. Each note states only what
// the trace shows, so it is true even where it is not the whole story.

// findCause adds notes on the causes that it recognises, and reports whether there were any.
func (f *Finding) findCause() bool {
	before := len(f.Notes)
	looks := []func(){f.noteMissedStores, f.noteABA, f.noteStaleTest, f.noteSplitTestAndSet, f.noteLostUpdate}
	if f.speaksC() && f.Kind == vm.Deadlock {
		// Nearly any test is close to a deadlock, whereas a lost update is named only if something tested its result.
		looks = slices.Insert(looks, 1, f.noteLostUpdate)
	}
	if f.speaksC() {
		looks = append(slices.Insert(looks, 1, f.noteChangedArgument, f.noteWaitWithoutLoop), f.noteUnfinished, f.noteSleepTooShort)
		looks = slices.Insert(looks, 0, f.noteEarlyEnd)
	}
	for _, look := range looks {
		if len(f.Notes) == before {
			look()
		}
	}
	return len(f.Notes) > before
}

func changes(e trace.Event) bool {
	return (e.Kind == vm.Wrote || e.Kind == vm.Updated || e.Kind == vm.Flushed) && e.Old != e.New
}

// mostTried is how many of the latest suspects are looked into.
const mostTried = 64

// interleaving is a read, another process's change to that cell, and the reader's step that did not know of it.
type interleaving struct{ read, change, act sighting }

// watchReads follows each read that opens matches, until closes says what became of it.
func (f *Finding) watchReads(opens func(trace.Event) bool, closes func(read, e trace.Event) (closed, matters bool)) (found []interleaving) {
	const mostOpen = 256
	var open []interleaving
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			now, kept := sighting{e, moment.Number}, open[:0]
			for _, watch := range open {
				if e.By != watch.read.By {
					if e.Addr == watch.read.Addr && changes(e) {
						watch.change = now
					}
				} else if closed, matters := closes(watch.read.Event, e); closed {
					if watch.act = now; matters && watch.change.step > 0 {
						found = append(found, watch)
					}
					continue
				}
				kept = append(kept, watch)
			}
			if open = kept[max(0, len(kept)-mostOpen):]; e.Kind == vm.Read && opens(e) {
				open = append(open, interleaving{read: now})
			}
		}
	}
	return found
}

func (f *Finding) noteLostUpdate() {
	found := f.watchReads(
		func(e trace.Event) bool { return f.site(e.PC).Role == vm.PlainRole },
		func(read, e trace.Event) (bool, bool) {
			// A constant that is stored owes nothing to the read.
			op := f.program().Code[e.PC].Op
			return e.Addr == read.Addr && e.Kind != vm.Buffered || e.Kind == vm.Ended, (e.Kind == vm.Wrote || e.Kind == vm.Flushed) && op != vm.StoreImm && op != vm.StoreAtImm
		})
	found = slices.DeleteFunc(found[max(0, len(found)-mostTried):], func(lost interleaving) bool { return !f.feedsFailure(lost) })
	if len(found) == 0 {
		return
	}
	lost := found[len(found)-1]
	f.note("A lost update: %s read %s at %s and wrote it at %s, so the write by %s at %s was lost.",
		f.Cast.Name(lost.read.By), f.cell(lost.read.Addr), f.step(lost.read.step), f.step(lost.act.step), f.Cast.Name(lost.change.By), f.step(lost.change.step))
}

// feedsFailure reports whether the cell of a lost update was looked at afterwards by what failed.
func (f *Finding) feedsFailure(lost interleaving) bool {
	addr, failure := lost.read.Addr, f.Replay.Failure
	if reads := f.claimReads(); len(reads) > 0 {
		return slices.ContainsFunc(reads, func(read sighting) bool { return read.Addr == addr })
	}
	read, found := f.lastEvent(f.end(), func(e trace.Event) bool {
		return e.Kind == vm.Read && e.Addr == addr && (f.site(e.PC).Role == vm.TestRole || e.By == f.Cast.Actor(failure.Process))
	})
	return f.Kind == vm.Invariant || found && read.step > lost.act.step
}

func (f *Finding) noteStaleTest() {
	mesa := f.Machine.Modes.Monitors == vm.Mesa
	found := f.watchReads(
		func(e trace.Event) bool { return f.site(e.PC).Role == vm.TestRole },
		func(read, e trace.Event) (closed, matters bool) {
			switch role := f.site(e.PC).Role; {
			case mesa && role == vm.ProtocolRole && f.program().FuncAt(e.PC) == f.program().FuncAt(read.PC):
				return false, false // a wait, after which the test should be made again
			case e.Kind == vm.Read && role == vm.TestRole:
				return e.Addr == read.Addr, false
			}
			return true, e.Kind != vm.Ended
		})
	for _, stale := range slices.Backward(found[max(0, len(found)-mostTried):]) {
		if !f.concerns(stale) {
			continue
		}
		addr, name := stale.read.Addr, f.Cast.Name(stale.read.By)
		changed := fmt.Sprintf("to %s at %s", f.value(addr, stale.change.New), f.step(stale.change.step))
		tested := fmt.Sprintf("%s (%s)", f.step(stale.read.step), f.where(stale.read.PC))
		if f.program().KindOf(addr) != vm.GuardedCell {
			f.note("A stale test: %s found %s to be %s at %s, but %s changed it %s, before %[1]s acted on the test at %[7]s.",
				name, f.cell(addr), f.value(addr, stale.read.New), tested, f.Cast.Name(stale.change.By), changed, f.step(stale.act.step))
			return
		}
		woken, found := f.lastEvent(stale.change.step, func(e trace.Event) bool {
			role, _ := f.monitorQueue(e.Addr)
			return e.Kind == vm.Woke && e.To == stale.read.By && role == conditionQueue
		})
		if !found || woken.step < stale.read.step {
			continue
		}
		f.note("A stale test: %s tested %s at %s and waited. It was woken at %s, but before it was back inside, %s changed %[2]s %[6]s.",
			name, f.cell(addr), tested, f.step(woken.step), f.Cast.Name(stale.change.By), changed)
		f.note("Under Mesa monitors a woken process must test again: write while, not if.")
		return
	}
}

// concerns reports whether a stale test is close enough to the failure to be its cause.
func (f *Finding) concerns(stale interleaving) bool {
	const recentSteps = 8
	failure, actor := f.Replay.Failure, stale.read.By
	reads := f.claimReads()
	claimed := func(addr int32) bool {
		return slices.ContainsFunc(reads, func(read sighting) bool { return read.Addr == addr })
	}
	if claimed(stale.read.Addr) {
		return true
	}
	since := 0
	for _, moment := range f.Replay.Moments[stale.act.step-f.Replay.Moments[0].Number:] {
		if moment.Actor != actor {
			continue
		}
		if since++; since > recentSteps {
			return false
		}
		if slices.ContainsFunc(moment.Events, func(e trace.Event) bool { return changes(e) && claimed(e.Addr) }) {
			return true
		}
	}
	return failure.Process < 0 || f.Cast.Actor(failure.Process) == actor || f.Kind == vm.MutualExclusion && f.Cast.Actor(failure.Other) == actor
}

// claimReads are the reads that the failed assertion made.
func (f *Finding) claimReads() (reads []sighting) {
	if f.Kind != vm.Assertion {
		return nil
	}
	culprit, claim := f.Cast.Actor(f.Replay.Failure.Process), f.site(f.Replay.Failure.PC).Span
	for _, moment := range slices.Backward(f.Replay.Moments) {
		if moment.Actor != culprit {
			continue
		}
		for _, e := range slices.Backward(moment.Events) {
			at := f.site(e.PC).Span
			if e.Kind != vm.Read || at.File != claim.File || at.Start < claim.Start || at.End > claim.End || len(reads) > 16 {
				return reads
			}
			reads = append(reads, sighting{e, moment.Number})
		}
	}
	return reads
}

func (f *Finding) noteLastWriters() {
	if moments := f.Replay.Moments; f.Kind == vm.Invariant && len(moments) > 0 {
		last := moments[len(moments)-1]
		f.note("It did not hold after %s, by %s.", f.step(last.Number), f.Cast.Name(last.Actor))
	}
	for _, read := range slices.Backward(f.claimReads()) {
		write, found := f.lastEvent(read.step, func(e trace.Event) bool { return e.Addr == read.Addr && changes(e) })
		if found && write.By != read.By {
			f.note("%s was last changed by %s, to %s at %s (%s).", f.cell(read.Addr), f.Cast.Name(write.By), f.value(read.Addr, write.New), f.step(write.step), f.where(write.PC))
		} else if !found && f.seesWholeRun() && len(f.Machine.Processes()) > 1 {
			f.note("Nobody had changed %s yet.", f.cell(read.Addr))
		}
	}
}

// pendingStore is a store in a buffer.
type pendingStore struct {
	sighting
	// overtaker is the first later operation of its process that took effect before it.
	overtaker *sighting
	missedBy  *sighting
}

// noteMissedStores finds a store that one of its process's later operations overtook, and that another process missed.
func (f *Finding) noteMissedStores() {
	const mostNotes = 2
	var pending, all []*pendingStore
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			now := &sighting{e, moment.Number}
			switch e.Kind {
			case vm.Buffered:
				pending = append(pending, &pendingStore{sighting: *now})
				all = append(all, pending[len(pending)-1])
			case vm.Flushed:
				drained := slices.IndexFunc(pending, func(s *pendingStore) bool { return s.By == e.By && s.Addr == e.Addr })
				for _, store := range pending[:max(drained, 0)] {
					if store.By == e.By && (store.overtaker == nil || store.overtaker.Kind == vm.Read) {
						store.overtaker = now
					}
				}
				if drained >= 0 {
					pending = slices.Delete(pending, drained, drained+1)
				}
			case vm.Read:
				for _, store := range pending {
					if store.By == e.By && store.Addr != e.Addr && store.overtaker == nil {
						store.overtaker = now
					} else if store.By != e.By && store.Addr == e.Addr && store.New != e.New {
						store.missedBy = now
					}
				}
			}
		}
	}
	told := map[int32]bool{}
	for _, store := range slices.Backward(all) {
		if store.overtaker == nil || store.missedBy == nil || told[store.PC] || len(told) == mostNotes {
			continue
		}
		told[store.PC] = true
		name := f.Cast.Name(store.By)
		f.note("%s stored %s = %s at %s, but that was still in its store buffer when %s read %s at %s.",
			name, f.cell(store.Addr), f.value(store.Addr, store.New), f.step(store.step), f.Cast.Name(store.missedBy.By), f.value(store.Addr, store.missedBy.New), f.step(store.missedBy.step))
		f.note("Its later %s %s took effect first, at %s. A %[6]s just before that %[4]s, at %[5]s, would keep them in order.",
			words.Either(store.overtaker.Kind == vm.Read, "read of", "store to"), f.cell(store.overtaker.Addr), f.step(store.overtaker.step),
			words.Either(store.overtaker.Kind == vm.Read, "read", "store"), f.where(store.overtaker.PC), spellingOf(f.program()).fence)
	}
}
