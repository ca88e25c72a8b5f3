package vm

import (
	"slices"

	"mvm/internal/cabi"
)

// This file works out from the code of a C program which locks, semaphores and the like it uses.

var kindsInSets = [...]*syncObject{mutexObject, rwlockObject, semaphoreObject, conditionObject, barrierObject}

// objectSet has, for each of kindsInSets, the bits of some variables; see Program.VariableBit.
type objectSet [len(kindsInSets)]uint64

func objectsOf(kind *syncObject, variables uint64) (set objectSet) {
	if index := slices.Index(kindsInSets[:], kind); index >= 0 {
		set[index] = variables
	}
	return set
}

var (
	allLocks      = objectsOf(mutexObject, ^uint64(0)).with(objectsOf(rwlockObject, ^uint64(0)))
	allSemaphores = objectsOf(semaphoreObject, ^uint64(0))
	// allSignals is what a thread can wait on without anyone's holding it.
	allSignals = allSemaphores.with(objectsOf(conditionObject, ^uint64(0))).with(objectsOf(barrierObject, ^uint64(0)))
)

func (s objectSet) with(other objectSet) objectSet {
	for kind := range s {
		s[kind] |= other[kind]
	}
	return s
}

func (s objectSet) within(other objectSet) objectSet {
	for kind := range s {
		s[kind] &= other[kind]
	}
	return s
}

func (s objectSet) without(other objectSet) objectSet {
	for kind := range s {
		s[kind] &^= other[kind]
	}
	return s
}

func (s objectSet) meets(other objectSet) bool { return s.within(other) != objectSet{} }

// objectUses is the objects that some code waits on or releases, and those that it releases.
type objectUses struct {
	used, released objectSet
	// These are set if it calls through a pointer, or cancels a thread.
	callsVia, cancels bool
}

func (u objectUses) with(other objectUses) objectUses {
	return objectUses{u.used.with(other.used), u.released.with(other.released), u.callsVia || other.callsVia, u.cancels || other.cancels}
}

// objectKindOf is for an instruction that works on an object.
func (p *Program) objectKindOf(in *Instr) *syncObject {
	if in.Op == Wait || in.Op == Signal {
		return pick(p.Cells[in.B] == BinaryCell, mutexObject, semaphoreObject)
	}
	return objectFor(in.Op)
}

func (p *Program) objectUsesOf(in *Instr, exposed uint64) objectUses {
	named := func() objectSet {
		if in.D == cabi.ThroughPointer {
			return objectsOf(p.objectKindOf(in), exposed)
		}
		return objectsOf(p.objectKindOf(in), p.VariableBit(in.B))
	}
	switch in.Op {
	case Wait, cabi.MutexLock, cabi.SemWait, cabi.ReadLock, cabi.WriteLock, cabi.CondWait:
		return objectUses{used: named()}
	case Signal, cabi.MutexUnlock, cabi.SemPost, cabi.RWUnlock,
		cabi.CondRelease, cabi.CondSignal, cabi.CondBroadcast, cabi.BarrierWait:
		return objectUses{used: named(), released: named()}
	}
	return objectUses{callsVia: in.Op == cabi.CallVia}
}

// objectAnalysis has, for each instruction, the uses from there until its function returns.
type objectAnalysis struct {
	// ahead follows calls through pointers and new threads too, and takes a cancellation to use everything; direct does not.
	ahead, direct []objectUses
	anywhere      objectUses

	program  *Program
	exposed  uint64
	counters map[objectSet]*lockCounter
}

func (a *analysis) objectUses() *objectAnalysis {
	if a.objects != nil {
		return a.objects
	}
	program := a.program
	exposed := program.exposedBits()
	own := func(in *Instr) objectUses { return program.objectUsesOf(in, exposed) }
	ownOrCancels := func(in *Instr) objectUses {
		return pick(in.Op == cabi.Cancel, objectUses{used: allLocks.with(allSignals), cancels: true}, own(in))
	}
	a.objects = &objectAnalysis{
		ahead:   spreadBackwards(program, ownOrCancels, program.entriesFrom),
		direct:  spreadBackwards(program, own, directCallee),
		program: program, exposed: exposed, counters: map[objectSet]*lockCounter{},
	}
	for _, uses := range a.objects.direct {
		a.objects.anywhere = a.objects.anywhere.with(uses)
	}
	return a.objects
}

func directCallee(in *Instr, visit func(entry int32)) {
	if in.Op == Call {
		visit(in.C)
	}
}
