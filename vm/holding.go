package vm

import "mvm/internal/cabi"

// The machine keeps no owner for a lock. This file works out from the code how many a thread may be holding.

// lockCounts is a set of small numbers, one to a bit. The highest stands for that many or more.
type lockCounts uint8

const (
	noLock    lockCounts = 1
	manyLocks lockCounts = 1 << 4
)

func (c lockCounts) oneMore() lockCounts  { return c<<1&(2*manyLocks-1) | c&manyLocks }
func (c lockCounts) oneFewer() lockCounts { return c>>1 | c&(noLock|manyLocks) }

// lockCounter counts mutexes and rwlocks, and with countsSemaphores each wait that no post has followed.
type lockCounter struct {
	program          *Program
	countsSemaphores bool
	calls            map[countedCall]*countsInCall
}

type countedCall struct {
	entry  int32
	before lockCounts
}

type countsInCall struct {
	before   map[int32]lockCounts // each instruction
	returned lockCounts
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
		after := k.after(pc, call.before[pc])
		if k.program.Code[pc].Op.returns() {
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

func (k *lockCounter) after(pc int32, counts lockCounts) lockCounts {
	in := &k.program.Code[pc]
	if in.Op == Call || in.Op == cabi.CallVia {
		var returned lockCounts
		k.program.callees(in, func(entry int32) { returned |= k.inCall(entry, counts).returned })
		return returned
	}
	if !k.countsSemaphores && k.program.objectKindOf(in) == semaphoreObject {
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
