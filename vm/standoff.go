package vm

import (
	"math"
	"slices"

	"mvm/internal/cabi"
)

// This file finds the deadlock that the end of a C program would hide.
//
// Many programs start threads that loop for ever, sleep in main, and exit. They end whether or not the
// threads have got stuck. But a thread that is blocked at the end may only be idle, like a consumer whose
// producer has finished. So a standoff is a set of blocked threads that wait for nobody but each other:
//
//   - no other thread may hold a lock that they wait for, or go on to use what they wait on;
//   - a semaphore, condition or barrier that they wait on has not been used by another thread either,
//     and one of them would go on to release it, unless no code does.
//
// It is a deadlock if one of them waits for a lock. If all wait for a signal, they may just have run out of
// work that they make for each other. Only the program's author can tell, so that is left to a note.

// bystander is a thread at the end of the program.
type bystander struct {
	*Process
	frames []Frame
	// blockedOn is the cell that it waits on, or 0, and awaits is that as a set.
	blockedOn int32
	awaits    objectSet
	// ahead is what it may yet do, and whole adds what it may have done.
	ahead, whole objectUses
}

// blockedOn is the cell on which a thread waits with no deadline, or would at its next step. It is 0 if there is none.
func (m *Machine) blockedOn(p *Process) int32 {
	if p.Status == Asleep || p.Status == Spinning && !m.Able(p) {
		return p.WaitsOn
	}
	if p.Status != Ready || p.mustCancel() {
		return 0
	}
	in := &m.Program.Code[p.PC]
	waits := in.Op == cabi.MutexLock || in.Op == cabi.SemWait
	if in.Op != Wait && !(waits && p.register(in.A) == cabi.Forever) {
		return 0
	}
	addr := m.sharedCellOf(p, in)
	isMutex := in.Op == cabi.MutexLock || m.Program.KindOf(addr) == BinaryCell
	if addr <= 0 || m.Cell(addr) != 0 || isMutex && m.Cell(addr+cabi.MutexKind) != cabi.NormalMutex {
		return 0
	}
	return addr
}

func (m *Machine) bystanderOf(p *Process, code *objectAnalysis) bystander {
	b := bystander{Process: p, frames: m.Frames(p, math.MaxInt), blockedOn: m.blockedOn(p)}
	if b.blockedOn != 0 {
		b.awaits = objectsOf(m.Program.objectKindOf(&m.Program.Code[p.At()]), m.Program.VariableBit(b.blockedOn))
	}
	for depth, frame := range b.frames {
		// A caller goes on after its call.
		b.ahead = b.ahead.with(code.ahead[frame.PC+int32(truth(depth > 0))])
		b.whole = b.whole.with(code.direct[frame.Func.Entry])
	}
	return b
}

func (b *bystander) mayHoldLock(code *objectAnalysis) bool {
	return code.locks.held(b.frames) != noLock
}

// answersFor is the objects on which others may be waiting because of what a thread has done.
func (b *bystander) answersFor(code *objectAnalysis) objectSet {
	return pick(b.mayHoldLock(code), b.whole.used, b.whole.used.within(allSignals))
}

func releasedBy(threads []bystander) (released objectSet) {
	for _, b := range threads {
		released = released.with(b.ahead.released)
	}
	return released
}

// standoff lists the threads that wait only for each other when one ends the program.
func (m *Machine) standoff(ender *Process) []bystander {
	if !slices.ContainsFunc(m.processes, func(p *Process) bool { return m.blockedOn(p) != 0 }) {
		return nil
	}
	code := m.analysed().objectUses()
	var stuck []bystander
	var leftToOthers objectSet
	for _, p := range m.processes {
		switch {
		case p == ender:
			b := m.bystanderOf(p, code)
			leftToOthers = leftToOthers.with(b.answersFor(code))
			if b.mayHoldLock(code) { // which one is unknown if it was taken in an atexit handler, or through a pointer
				leftToOthers = leftToOthers.with(allLocks)
			}
		case p.Alive():
			stuck = append(stuck, m.bystanderOf(p, code))
		case p.ID == 0:
			leftToOthers = leftToOthers.with(code.direct[m.Program.Funcs[p.Func].Entry].used.within(allSignals))
		}
	}
	for count := -1; len(stuck) != count; {
		count = len(stuck)
		released := releasedBy(stuck)
		leftToOthers = leftToOthers.with(m.usedByFunctionsOutside(stuck, code).within(allSignals))
		stuck = slices.DeleteFunc(stuck, func(b bystander) bool {
			isIdle := b.awaits.meets(code.anywhere.released.within(allSignals)) && !b.awaits.meets(released)
			if b.awaits != (objectSet{}) && !isIdle && !b.awaits.meets(leftToOthers) {
				return false
			}
			leftToOthers = leftToOthers.with(b.answersFor(code)).with(b.ahead.used)
			return true
		})
	}
	return stuck
}

// waitsForLock reports whether some thread of a standoff does. A semaphore counts as a lock if its
// waiter would post it again, and so would a thread that has surely taken something and not given it back.
func (m *Machine) waitsForLock(stuck []bystander) bool {
	code := m.analysed().objectUses()
	var held objectSet
	for _, b := range stuck {
		if code.permits.held(b.frames)&noLock == 0 && b.Status != Asleep {
			held = held.with(b.ahead.released.within(allSemaphores))
		}
	}
	return slices.ContainsFunc(stuck, func(b bystander) bool {
		return b.awaits.meets(allLocks) || b.awaits.meets(held.within(b.ahead.released))
	})
}

// usedByFunctionsOutside stands for the threads that have ended: their functions are among those whose address is taken.
func (m *Machine) usedByFunctionsOutside(threads []bystander, code *objectAnalysis) (used objectSet) {
	for _, number := range m.Program.C.Callable {
		function := m.Program.Funcs[number]
		isIn := func(b bystander) bool {
			return slices.ContainsFunc(b.frames, func(frame Frame) bool { return frame.Func == function })
		}
		if !slices.ContainsFunc(threads, isIn) {
			used = used.with(code.direct[function.Entry].used)
		}
	}
	return used
}

// judgeStandoff is for a thread that is about to end the program. It fails the run in a deadlock,
// and otherwise gives the places at which threads wait for each other's signals, in order.
func (m *Machine) judgeStandoff(ender *Process) (waits []int32) {
	stuck := m.standoff(ender)
	if len(stuck) > 0 && m.waitsForLock(stuck) {
		m.failInStandoff(ender, stuck)
		return nil
	}
	released := releasedBy(stuck)
	if !slices.ContainsFunc(stuck, func(b bystander) bool { return b.awaits.meets(released) }) {
		return nil
	}
	for _, b := range stuck {
		waits = append(waits, b.At())
	}
	slices.Sort(waits)
	return slices.Compact(waits)
}

func (m *Machine) failInStandoff(ender *Process, stuck []bystander) {
	m.fail(ender, Deadlock, "ends the program")
	for _, b := range stuck {
		m.Crash.Blocked = append(m.Crash.Blocked, b.ID)
		if b.Status == Ready {
			m.block(b.Process, Spinning, b.blockedOn)
			m.touch(b.Process)
		}
	}
}
