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
//   - nothing that they wait on is used by any other thread, running or ended, or by main;
//   - each waits on what one of them would go on to release, or on what no code releases at all;
//   - at least one does the former.

// objectSet has, for each kind of object, the bits of some variables; see Program.VariableBit.
type objectSet [5]uint64

func (s objectSet) with(other objectSet) objectSet {
	for kind := range s {
		s[kind] |= other[kind]
	}
	return s
}

func (s objectSet) meets(other objectSet) bool {
	return s[0]&other[0]|s[1]&other[1]|s[2]&other[2]|s[3]&other[3]|s[4]&other[4] != 0
}

// objectUses is the objects that some code waits on or releases, and those that it releases.
type objectUses struct{ used, released objectSet }

func (u objectUses) with(other objectUses) objectUses {
	return objectUses{u.used.with(other.used), u.released.with(other.released)}
}

// objectsOfKind makes a set of the kind that an instruction works on.
func (p *Program) objectsOfKind(in *Instr, variables uint64) (set objectSet) {
	kind := objectFor(in.Op)
	if in.Op == Wait || in.Op == Signal {
		kind = pick(p.Cells[in.B] == BinaryCell, mutexObject, semaphoreObject)
	}
	kinds := [len(set)]*syncObject{mutexObject, semaphoreObject, rwlockObject, conditionObject, barrierObject}
	if index := slices.Index(kinds[:], kind); index >= 0 {
		set[index] = variables
	}
	return set
}

func (p *Program) objectUsesOf(in *Instr, exposed uint64) (uses objectUses) {
	switch in.Op {
	case Wait, cabi.MutexLock, cabi.SemWait, cabi.ReadLock, cabi.WriteLock, cabi.CondWait:
		uses.used = p.objectsNamed(in, exposed)
	case Signal, cabi.MutexUnlock, cabi.SemPost, cabi.RWUnlock,
		cabi.CondRelease, cabi.CondSignal, cabi.CondBroadcast, cabi.BarrierWait:
		uses.used = p.objectsNamed(in, exposed)
		uses.released = uses.used
	}
	return uses
}

func (p *Program) objectsNamed(in *Instr, exposed uint64) objectSet {
	if in.D == cabi.ThroughPointer {
		return p.objectsOfKind(in, exposed)
	}
	return p.objectsOfKind(in, p.VariableBit(in.B))
}

// objectAnalysis has, for each instruction, the uses from there until its function returns.
type objectAnalysis struct {
	// ahead follows calls through pointers and new threads too; direct does not.
	ahead, direct []objectUses
	anywhere      objectUses
}

func (a *analysis) objectUses() *objectAnalysis {
	if a.objects == nil {
		program := a.program
		exposed := program.exposedBits()
		own := func(in *Instr) objectUses { return program.objectUsesOf(in, exposed) }
		a.objects = &objectAnalysis{
			ahead:  spreadBackwards(program, own, program.entriesFrom),
			direct: spreadBackwards(program, own, directCallee),
		}
		for _, uses := range a.objects.direct {
			a.objects.anywhere = a.objects.anywhere.with(uses)
		}
	}
	return a.objects
}

func directCallee(in *Instr, visit func(entry int32)) {
	if in.Op == Call {
		visit(in.C)
	}
}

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
		b.awaits = m.Program.objectsOfKind(&m.Program.Code[p.At()], m.Program.VariableBit(b.blockedOn))
	}
	for depth, frame := range b.frames {
		// A caller goes on after its call.
		b.ahead = b.ahead.with(code.ahead[frame.PC+int32(truth(depth > 0))])
		b.whole = b.whole.with(code.direct[frame.Func.Entry])
	}
	return b
}

// standoff lists the threads that wait only for each other when one ends the program.
func (m *Machine) standoff(ender *Process) []bystander {
	if !slices.ContainsFunc(m.processes, func(p *Process) bool { return m.blockedOn(p) != 0 }) {
		return nil
	}
	code := m.analysed().objectUses()
	var stuck []bystander
	var usedByOthers objectSet
	for _, p := range m.processes {
		switch {
		case p == ender:
			usedByOthers = usedByOthers.with(m.bystanderOf(p, code).whole.used)
		case p.Alive():
			stuck = append(stuck, m.bystanderOf(p, code))
		case p.ID == 0:
			usedByOthers = usedByOthers.with(code.direct[m.Program.Funcs[p.Func].Entry].used)
		}
	}
	for {
		var releases objectSet
		for _, b := range stuck {
			releases = releases.with(b.ahead.released)
		}
		usedByOthers = usedByOthers.with(m.usedByFunctionsOutside(stuck, code))
		count := len(stuck)
		stuck = slices.DeleteFunc(stuck, func(b bystander) bool {
			isIdle := b.awaits.meets(code.anywhere.released) && !b.awaits.meets(releases)
			if b.awaits != (objectSet{}) && !isIdle && !b.awaits.meets(usedByOthers) {
				return false
			}
			usedByOthers = usedByOthers.with(b.whole.used).with(b.ahead.used)
			return true
		})
		if len(stuck) == count {
			return pick(slices.ContainsFunc(stuck, func(b bystander) bool { return b.awaits.meets(releases) }), stuck, nil)
		}
	}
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

// failInStandoff is for a thread that is about to end the program. It reports whether the run has failed.
func (m *Machine) failInStandoff(ender *Process) bool {
	stuck := m.standoff(ender)
	if len(stuck) == 0 {
		return false
	}
	m.fail(ender, Deadlock, "ends the program")
	for _, b := range stuck {
		m.Crash.Blocked = append(m.Crash.Blocked, b.ID)
		if b.Status == Ready {
			m.block(b.Process, Spinning, b.blockedOn)
			m.touch(b.Process)
		}
	}
	return true
}
