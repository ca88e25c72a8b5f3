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
//     and one of them would go on to release it.
//
// It is a deadlock if one of them waits for a lock. If all wait for a signal, they may just have run out of
// work that they make for each other. Only the program's author can tell, so that is left to a note.
//
// All this is judged from the code, as the machine keeps no owners. In doubt there is no standoff.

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
	return code.taken(allLocks, b.frames).maybeSome()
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

// answersForAtEnd is answersFor for the thread that ends the program, and so will give nothing back.
func (b *bystander) answersForAtEnd(code *objectAnalysis, others []bystander) objectSet {
	answered := b.answersFor(code)
	if b.mayHoldLock(code) && b.whole.callsVia { // it may have taken any, as in an atexit handler
		answered = answered.with(allLocks)
	}
	for _, other := range others {
		// A semaphore that it only took and gave back was a lock to it, and no signal.
		named := other.awaits.within(objectsOf(semaphoreObject, ^code.exposed))
		if named.meets(answered) && code.taken(named, b.frames) == noLock {
			answered = answered.without(named)
		}
	}
	return answered
}

// standoff lists the threads that wait only for each other. The others are beside the one that ends the program.
func (m *Machine) standoff(others []bystander, leftToOthers objectSet) []bystander {
	code := m.analysed().objectUses()
	if main := m.processes[0]; !main.Alive() {
		leftToOthers = leftToOthers.with(code.direct[m.Program.Funcs[main.Func].Entry].used.within(allSignals))
	}
	stuck := slices.Clone(others)
	for count := -1; len(stuck) != count; {
		count = len(stuck)
		released := releasedBy(stuck)
		leftToOthers = leftToOthers.with(m.usedByFunctionsOutside(stuck, code).within(allSignals))
		stuck = slices.DeleteFunc(stuck, func(b bystander) bool {
			isIdle := b.awaits.meets(allSignals) && !b.awaits.meets(released)
			if b.awaits != (objectSet{}) && !isIdle && !b.awaits.meets(leftToOthers) {
				return false
			}
			leftToOthers = leftToOthers.with(b.answersFor(code)).with(b.ahead.used)
			return true
		})
	}
	return stuck
}

// isDeadlock reports whether some thread of a standoff waits for a lock.
func (m *Machine) isDeadlock(stuck []bystander) bool {
	code := m.analysed().objectUses()
	// A semaphore is a lock if its waiter would post it again, and so would one who holds it and gives back all that it takes.
	waitsForSemaphoreLock := func(waiter bystander) bool {
		semaphore := waiter.awaits.within(allSemaphores).within(waiter.ahead.released)
		return semaphore != objectSet{} && slices.ContainsFunc(stuck, func(b bystander) bool {
			held := code.taken(semaphore, b.frames)
			return b.Status != Asleep && semaphore.meets(b.ahead.released) && held.surelySome() && held&manyLocks == 0
		})
	}
	waitsForLock := func(b bystander) bool { return b.awaits.meets(allLocks) || waitsForSemaphoreLock(b) }
	forSignals := slices.DeleteFunc(slices.Clone(stuck), waitsForLock)
	return len(forSignals) < len(stuck) && !(len(forSignals) > 0 && m.queueBehind(forSignals[0], stuck))
}

// queueBehind reports whether threads are of one function with one that waits for a signal, for which
// they would all wait next. So are workers that take turns to wait for a job.
func (m *Machine) queueBehind(first bystander, stuck []bystander) bool {
	mayBeItsOwn := m.Program.Code[first.At()].C >= 0 // it is chosen by an index or a pointer
	return !mayBeItsOwn && !slices.ContainsFunc(stuck, func(b bystander) bool { return b.routine() != first.routine() })
}

// routine is main, or the function that pthread_create was given. The frame outside that is the library's.
func (b *bystander) routine() *Func { return b.frames[max(len(b.frames)-2, 0)].Func }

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
	if !slices.ContainsFunc(m.processes, func(p *Process) bool { return m.blockedOn(p) != 0 }) {
		return nil
	}
	code := m.analysed().objectUses()
	var others []bystander
	for _, p := range m.processes {
		if p != ender && p.Alive() {
			others = append(others, m.bystanderOf(p, code))
		}
	}
	last := m.bystanderOf(ender, code)
	leftToEnder := last.answersForAtEnd(code, others)
	stuck := m.standoff(others, leftToEnder)
	if m.isDeadlock(stuck) {
		m.failInStandoff(ender, stuck)
		return nil
	}
	if cycle := m.lockCycle(ender, others, leftToEnder); len(cycle) > 0 {
		m.failInStandoff(ender, cycle)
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
