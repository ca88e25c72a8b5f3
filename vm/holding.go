package vm

import "mvm/internal/cabi"

// The machine keeps no owner for a lock. This file works out from the code how many a thread may be holding.

// lockCounts is a set of small numbers, one to a bit. The highest stands for that many or more.
// One further bit says that something may have been given which was never taken.
type lockCounts uint8

const (
	noLock    lockCounts = 1
	manyLocks lockCounts = 1 << 4
	overdrawn lockCounts = 1 << 7
)

func (c lockCounts) oneMore() lockCounts { return c<<1&(2*manyLocks-1) | c&(manyLocks|overdrawn) }

func (c lockCounts) oneFewer() lockCounts {
	return c&^overdrawn>>1 | c&(noLock|manyLocks|overdrawn) | pick(c&noLock != 0, overdrawn, 0)
}

func (c lockCounts) maybeSome() bool  { return c&^overdrawn != noLock }
func (c lockCounts) surelySome() bool { return c&noLock == 0 }

// lockCounter counts the waits on some objects that no release has followed.
type lockCounter struct {
	program *Program
	counted objectSet
	exposed uint64
	calls   map[countedCall]*countsInCall
}

// taken is how many of some objects a thread with these calls in progress has taken, and not given back.
func (a *objectAnalysis) taken(objects objectSet, frames []Frame) lockCounts {
	return a.counterOf(objects).held(frames)
}

// mayOverdraw reports whether a thread's function may release one of some objects that it has not taken.
func (a *objectAnalysis) mayOverdraw(objects objectSet, routine *Func) bool {
	return a.counterOf(objects).inCall(routine.Entry, noLock).ever&overdrawn != 0
}

// mayEndHolding reports whether a thread may call pthread_exit with one of some objects taken.
func (a *objectAnalysis) mayEndHolding(objects objectSet, entry int32) bool {
	return a.counterOf(objects).inCall(entry, noLock).atExit&^(noLock|overdrawn) != 0
}

func (a *objectAnalysis) counterOf(objects objectSet) *lockCounter {
	if a.counters[objects] == nil {
		a.counters[objects] = &lockCounter{a.program, objects, a.exposed, map[countedCall]*countsInCall{}}
	}
	return a.counters[objects]
}

type countedCall struct {
	entry  int32
	before lockCounts
}

type countsInCall struct {
	before   map[int32]lockCounts // each instruction
	returned lockCounts
	// These have the counts at any point of it or of what it calls, and where that ends the thread.
	ever, atExit lockCounts
}

// held is for a thread with these calls in progress, innermost first.
func (k *lockCounter) held(frames []Frame) lockCounts {
	counts := noLock
	for depth := len(frames) - 1; depth >= 0; depth-- {
		counts = k.inCall(frames[depth].Func.Entry, counts).before[frames[depth].PC]
	}
	return counts
}

func (k *lockCounter) inCall(entry int32, before lockCounts) *countsInCall {
	key := countedCall{entry, before}
	if call, known := k.calls[key]; known {
		return call
	}
	// A call that recurs is taken to give back what it takes.
	call := &countsInCall{before: map[int32]lockCounts{entry: before}, returned: before}
	k.calls[key] = call
	var returned lockCounts
	for work := []int32{entry}; len(work) > 0; work = work[1:] {
		pc := work[0]
		after := k.after(call, pc)
		call.ever |= after
		if k.program.Code[pc].Op == cabi.EndThread {
			call.atExit |= after
		}
		if k.program.Code[pc].Op.IsReturn() {
			returned |= after
		}
		k.program.successors(pc, func(next int32) {
			if merged := call.before[next] | after; merged != call.before[next] {
				call.before[next], work = merged, append(work, next)
			}
		})
	}
	call.returned = returned
	return call
}

func (k *lockCounter) after(call *countsInCall, pc int32) lockCounts {
	in, counts := &k.program.Code[pc], call.before[pc]
	if in.Op == Call || in.Op == cabi.CallVia {
		var returned lockCounts
		k.program.callees(in, func(entry int32) {
			inner := k.inCall(entry, counts)
			returned, call.ever, call.atExit = returned|inner.returned, call.ever|inner.ever, call.atExit|inner.atExit
		})
		return returned
	}
	if !k.program.objectUsesOf(in, k.exposed).used.meets(k.counted) {
		return counts
	}
	switch in.Op {
	case Wait:
		return counts.oneMore()
	case cabi.MutexLock, cabi.SemWait, cabi.ReadLock, cabi.WriteLock:
		patience := &k.program.Code[pc-1]
		cannotGiveUp := patience.Op == Const && patience.A == in.A && patience.B == cabi.Forever
		return counts.oneMore() | pick(cannotGiveUp, 0, counts)
	case Signal, cabi.MutexUnlock, cabi.SemPost, cabi.RWUnlock, cabi.CondRelease:
		return counts.oneFewer()
	}
	return counts
}
