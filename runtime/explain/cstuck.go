package explain

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file says who holds what in a C program, and why its threads are stuck.
// The machine keeps no owner for a default mutex, so holders are read off the trace.

// holdings lists, by the first cell of each mutex or rwlock, the lockings that no unlock has undone.
type holdings map[int32][]sighting

// lockOf is the first cell of the mutex or rwlock that an event locks or unlocks, or 0.
func (n Narrator) lockOf(e vm.Event) int32 {
	switch op := n.opAt(e.PC); {
	case e.Kind != vm.Took && e.Kind != vm.Signalled:
	case op >= cabi.ReadLock && op <= cabi.RWUnlock:
		return e.Addr - cabi.Readers
	case strings.HasPrefix(n.callAt(e.PC), "pthread_"):
		return e.Addr
	}
	return 0
}

// follow takes in an event. For an unlock it gives the locking that this undoes, if there is one.
func (h holdings) follow(n Narrator, e sighting) (undone sighting) {
	lock := n.lockOf(e.Event.Event)
	holders := h[lock]
	switch {
	case lock != 0 && e.Kind == vm.Took:
		h[lock] = append(holders, e)
	case len(holders) > 0:
		own := max(slices.IndexFunc(holders, func(holder sighting) bool { return holder.By == e.By }), 0)
		undone = holders[own]
		h[lock] = slices.Delete(holders, own, own+1)
	}
	return undone
}

func (f *Finding) holdings() holdings {
	if f.held == nil {
		f.held = holdings{}
		for _, moment := range f.Replay.Moments {
			for _, e := range moment.Events {
				f.held.follow(f.Narrator, sighting{e, moment.Number})
			}
		}
	}
	return f.held
}

// of lists the locks that a thread holds.
func (h holdings) of(actor trace.Actor) (locks []sighting) {
	for _, lock := range slices.Sorted(maps.Keys(h)) {
		for _, holder := range h[lock] {
			if holder.By == actor {
				locks = append(locks, holder)
			}
		}
	}
	return locks
}

// blockerOf is the locking that keeps a thread waiting.
func (f *Finding) blockerOf(p *vm.Process) (locking sighting, found bool) {
	lock := p.WaitsOn
	if f.opAt(p.At()) == cabi.WriteLock {
		lock -= cabi.Writable
	}
	holders := f.holdings()[lock]
	if p.Status != vm.Spinning || len(holders) == 0 {
		return locking, false
	}
	own := slices.IndexFunc(holders, func(holder sighting) bool { return holder.By == f.Cast.Actor(p.ID) })
	return holders[max(own, 0)], true
}

func (f *Finding) hasEnded(actor trace.Actor) bool {
	return !slices.ContainsFunc(f.Machine.Processes(), func(p *vm.Process) bool { return p.Alive() && f.Cast.Actor(p.ID) == actor })
}

// cWaitOf is waitOf for a thread of a C program.
func (f *Finding) cWaitOf(p *vm.Process, histories map[int32]*semaphoreHistory) (WaitEdge, string) {
	edge := WaitEdge{From: f.Cast.Actor(p.ID), To: trace.Nobody}
	sentence := f.Cast.Name(edge.From) + " " + f.Status(p) + f.at(p)
	if p.Status == vm.Joining {
		edge.To, edge.What = f.Cast.Actor(p.WaitsOn), "join"
		return edge, sentence + "."
	}
	edge.What = f.cell(p.WaitsOn)
	locking, isLocked := f.blockerOf(p)
	switch {
	case isLocked:
		edge.To = locking.By
		locker := words.Either(locking.By == edge.From, "it locked that itself", f.Cast.Name(locking.By)+" locked that")
		sentence += "; " + locker + " at " + f.step(locking.step)
	case f.opAt(p.At()) == cabi.BarrierWait:
		arrived := len(f.Machine.Queue(p.WaitsOn))
		sentence += fmt.Sprintf("; that needs %d threads, and has %d", f.Machine.Cell(p.WaitsOn), arrived)
	case p.Status == vm.Spinning:
		var account string
		edge.To, account = f.accountFor(p, histories[p.WaitsOn])
		sentence += strings.ReplaceAll(account, "signalled", "posted")
	}
	return edge, sentence + "."
}

// noteWhyNeverWoken is noteLostSignal for a C program.
func (f *Finding) noteWhyNeverWoken(p *vm.Process) {
	if locking, isLocked := f.blockerOf(p); isLocked {
		f.noteKeptLock(p, locking)
		return
	}
	switch {
	case p.Status == vm.Joining:
		if target := f.Machine.Processes()[p.WaitsOn]; target.IsCancelled() && f.Machine.Able(target) {
			f.note("%s has been cancelled, but never acts on it. A thread does so only where it sleeps, prints, reads, "+
				"waits on a semaphore or a condition, or calls pthread_testcancel, and only while cancellation is enabled.",
				f.Cast.NameOf(target.ID))
		}
	case f.opAt(p.At()) == cabi.CondWait:
		f.noteWastedSignal(p)
	case p.Status == vm.Spinning && f.callAt(p.At()) == "sem_wait" && f.seesWholeRun():
		last, touched := f.lastEvent(f.end(), func(e trace.Event) bool { return e.Addr == p.WaitsOn && e.Kind != vm.Blocked })
		if !touched {
			f.note("No sem_init has set up %s, so it starts at 0, and nobody has posted it.", f.cell(p.WaitsOn))
		} else if f.opAt(last.PC) == cabi.SemInit {
			f.note("sem_init set %s to 0 at %s (%s), and nobody has posted it since.", f.cell(p.WaitsOn), f.step(last.step), f.where(usersPC(last.Event.Event)))
		}
	}
}

// noteKeptLock names the cause where the holder of a lock has ended, or has come round to lock it again.
func (f *Finding) noteKeptLock(waiter *vm.Process, locking sighting) {
	name, lock := f.Cast.Name(locking.By), f.cellOf(locking.Event.Event)
	locked := fmt.Sprintf("%s locked %s at %s (%s)", name, lock, f.step(locking.step), f.where(locking.PC))
	_, cancelled := f.lastEvent(f.end(), func(e trace.Event) bool {
		return e.By == locking.By && e.Kind == vm.Passed && e.New == cabi.Cancelled && f.opAt(e.PC) != vm.Sleep
	})
	switch {
	case f.hasEnded(locking.By) && cancelled:
		f.note("A lock not released: %s, and was cancelled with it still locked. Have pthread_cleanup_push unlock it, "+
			"or stop the thread with a flag that it tests.", locked)
	case f.hasEnded(locking.By):
		f.note("A lock not released: %s, and ended%s with it still locked. Every path out, each return and break included, must unlock it.",
			locked, f.afterLastLine(locking.By))
	case locking.By != f.Cast.Actor(waiter.ID):
	case locking.PC == waiter.At():
		f.note("A lock not released: %s, and came round to that line again with it still locked. Every path round the loop must unlock it.", locked)
	default:
		f.note("A lock not released: %s, and locks it again at %s. Unlock it on the way there, or make it a recursive mutex.",
			locked, f.where(waiter.At()))
	}
}

// afterLastLine is like " after step 9 (line 12)".
func (f *Finding) afterLastLine(actor trace.Actor) string {
	last, found := f.lastEvent(f.end(), func(e trace.Event) bool {
		return e.By == actor && usersPC(e.Event) != 0 && !f.inLibrary(usersPC(e.Event))
	})
	if !found {
		return ""
	}
	return " after " + f.step(last.step) + " (" + f.where(usersPC(last.Event.Event)) + ")"
}

// noteKeptSpinLock is noteKeptLock for a lock that is made of an atomic instruction.
func (f *Finding) noteKeptSpinLock(spinners []int32) {
	for _, number := range spinners[:min(len(spinners), mostListed)] {
		for _, addr := range f.watchSpin(f.Machine.Processes()[number]).cells {
			taking, found := f.lastEvent(f.end(), func(e trace.Event) bool { return e.Addr == addr && changes(e) })
			if found && taking.Kind == vm.Updated && taking.Old == 0 && f.hasEnded(taking.By) {
				f.note("A lock not released: %s set %s at %s (%s), and ended%s without setting it back. Every path out must release it.",
					f.Cast.Name(taking.By), f.cell(addr), f.step(taking.step), f.where(taking.PC), f.afterLastLine(taking.By))
				return
			}
		}
	}
}

// noteWastedSignal looks at the last signal on the condition that a thread is waiting on.
func (f *Finding) noteWastedSignal(p *vm.Process) {
	condition, actor := f.cell(p.WaitsOn), f.Cast.Actor(p.ID)
	signal, found := f.lastEvent(f.end(), func(e trace.Event) bool {
		op := f.opAt(e.PC)
		return e.Addr == p.WaitsOn && (op == cabi.CondSignal || op == cabi.CondBroadcast)
	})
	wait, _ := f.lastEvent(f.end(), func(e trace.Event) bool { return e.By == actor && e.Kind == vm.Blocked })
	if !found {
		if f.seesWholeRun() {
			f.note("Nobody has signalled %s.", condition)
		}
		return
	}
	woken, woke := f.lastEvent(signal.step+1, func(e trace.Event) bool { return e.Kind == vm.Woke && e.PC == signal.PC })
	woke = woke && woken.step == signal.step
	signalled := fmt.Sprintf("%s signalled %s at %s", f.Cast.Name(signal.By), condition, f.step(signal.step))
	switch {
	case wait.step < signal.step && woke:
		f.note("A signal wakes one waiter, and any one: %s, which woke %s and left %s waiting. "+
			"Use pthread_cond_broadcast, or a condition variable for each thing that is waited for.",
			signalled, f.Cast.Name(woken.To), f.Cast.Name(actor))
	case !woke && !f.testedSince(actor, signal.step):
		f.note("A lost signal: %s, before %s waited, and a condition variable does not remember. "+
			"Keep the fact in a variable, and both change and test that with the mutex locked.", signalled, f.Cast.Name(actor))
	}
}

// testedSince reports whether a thread has tested a shared variable after a step.
func (f *Finding) testedSince(actor trace.Actor, step int64) bool {
	_, found := f.firstEvent(step, func(e trace.Event) bool { return e.By == actor && f.isTest(e) })
	return found
}

func (f *Finding) isTest(e trace.Event) bool {
	return e.Kind == vm.Read && f.site(e.PC).Role == vm.TestRole
}

// noteLockOrder follows the note on a cycle, if that is of locks alone.
func (f *Finding) noteLockOrder(cycle []WaitEdge) {
	if len(cycle) == 0 {
		return
	}
	for _, p := range f.Machine.Processes() {
		inCycle := p.Alive() && slices.ContainsFunc(cycle, func(edge WaitEdge) bool { return edge.From == f.Cast.Actor(p.ID) })
		if _, isLocked := f.blockerOf(p); inCycle && !isLocked {
			return
		}
	}
	f.note("If every thread takes these locks in the same order, there can be no such cycle.")
}

// notePosixOrder says that a thread which loses a correct lock every time has POSIX to blame.
func (f *Finding) notePosixOrder(victim *vm.Process) {
	if victim.Status != vm.Spinning || f.Replay.Loop.Entries == 0 {
		return
	}
	if f.opAt(victim.At()) == cabi.WriteLock {
		f.note("POSIX lets a rwlock prefer readers, as glibc's does, and promises no order among writers.")
		return
	}
	if f.Replay.Loop.Owed&(1<<victim.ID) != 0 || f.Kind == vm.UnboundedWaiting {
		f.note("The cause is POSIX, which promises no order: %s may go to any waiter or newcomer, every time. "+
			"To serve threads in turn, give them tickets.", f.cell(victim.WaitsOn))
	}
}
