package vm

import (
	"math"
	"slices"

	"mvm/internal/cabi"
)

// This file has the objects that a thread competes for: mutexes, semaphores, rwlocks and once.

// await is for a call that cannot go ahead until a cell is above 0. A try gives the status busy.
func (c *call) await(cell int32, busy int64) int64 {
	switch patience := c.argument; {
	case patience == cabi.UntilCancelled && c.p.mustCancelAtOnce():
		return c.answer(cabi.Cancelled)
	case patience == cabi.Forever, patience == cabi.UntilCancelled:
		c.record(Blocked, cell, 0)
		c.m.block(c.p, Spinning, c.addr+cell)
		return unfinished
	case patience == cabi.NotAtAll:
		return c.answer(busy)
	case patience == cabi.BadDeadline:
		return c.answer(cabi.Invalid)
	case patience >= cabi.Dozing:
		return c.answer(cabi.TimedOut)
	}
	c.doze()
	return unfinished
}

// doze begins a wait that the thread's own next step can end.
func (c *call) doze() {
	m, p := c.m, c.p
	p.setRegister(m.Program.Code[p.PC].A, c.argument+cabi.Dozing)
	p.onCPU = false
	m.Last.GaveWay, m.Last.Ticks = true, max(c.argument-m.timeOfDay(), 0)
	m.record(p, Event{Kind: Passed, Addr: c.addr, New: cabi.Dozing})
}

// dozesOn is the object on which a ready thread waits until a deadline, or 0.
func (m *Machine) dozesOn(p *Process) int32 {
	in := &m.Program.Code[p.PC]
	switch in.Op {
	case cabi.MutexLock, cabi.SemWait, cabi.ReadLock, cabi.WriteLock, cabi.CondWait:
		if p.register(in.A) >= cabi.Dozing {
			return m.sharedCellOf(p, in)
		}
	}
	return 0
}

// sharedCellOf is cellOf for looking ahead: it gives 0 where that would fail, or give a private cell.
func (m *Machine) sharedCellOf(p *Process, in *Instr) int32 {
	if in.D != cabi.ThroughPointer {
		addr, ok := p.address(in)
		return pick(ok, addr, 0)
	}
	first, _ := m.cellsAt(p, p.register(in.C), int64(in.B), 1)
	return first
}

// rouse lets those who wait until a deadline try again without giving up, now that the object is free.
func (c *call) rouse() {
	if !c.m.Program.C.TimedLocks {
		return
	}
	for _, other := range c.waiters() {
		if other.Status == Ready {
			patience := c.m.Program.Code[other.PC].A
			other.setRegister(patience, other.register(patience)-cabi.Dozing)
			c.m.touch(other)
			c.m.disturb(other)
		}
	}
}

func (c *call) isLocked() bool {
	return c.get(cabi.MutexFree) == 0 && c.get(cabi.MutexKind) != cabi.ZeroedMutex
}

func (c *call) knowsOwner() bool { return c.get(cabi.MutexKind) > cabi.NormalMutex }

// isOwner also asks the thread, whose number may have been that of an owner which has ended.
func (c *call) isOwner() bool {
	return c.knowsOwner() && c.isLocked() && c.get(cabi.MutexOwner) == int64(c.p.ID) && slices.Contains(c.p.held, c.addr)
}

func (c *call) lock() int64 {
	switch {
	case c.isOwner() && c.get(cabi.MutexKind) == cabi.RecursiveMutex:
		c.set(cabi.MutexDepth, c.get(cabi.MutexDepth)+1)
		return c.answer(0)
	case c.isOwner() && c.argument != cabi.NotAtAll:
		return c.answer(cabi.WouldDeadlock)
	case c.isLocked():
		return c.await(cabi.MutexFree, cabi.Busy)
	case c.knowsOwner():
		c.set(cabi.MutexOwner, int64(c.p.ID))
		if !slices.Contains(c.p.held, c.addr) {
			c.p.held = append(c.p.held, c.addr)
		}
	default:
		c.set(cabi.MutexKind, cabi.NormalMutex)
	}
	c.set(cabi.MutexFree, 0)
	c.record(Took, cabi.MutexFree, 1)
	return 0
}

// unlock lets anyone unlock a default mutex, as glibc does.
func (c *call) unlock() int64 {
	if c.knowsOwner() {
		if !c.isOwner() {
			return c.answer(cabi.NotPermitted)
		}
		if depth := c.get(cabi.MutexDepth); depth > 0 {
			c.set(cabi.MutexDepth, depth-1)
			return c.answer(0)
		}
		c.set(cabi.MutexOwner, 0)
		c.p.held = slices.DeleteFunc(c.p.held, func(addr int32) bool { return addr == c.addr })
	}
	old := truth(!c.isLocked())
	c.set(cabi.MutexFree, 1)
	c.record(Signalled, cabi.MutexFree, old)
	c.rouse()
	return 0
}

func (c *call) initSemaphore() int64 {
	if c.argument > math.MaxInt32 {
		return c.answer(cabi.Invalid)
	}
	return c.reset(c.argument)
}

func (c *call) semWait() int64 {
	value := c.get(0)
	switch {
	case c.argument != cabi.NotAtAll && c.p.mustCancel():
		return c.answer(cabi.Cancelled)
	case value <= 0:
		return c.await(0, cabi.TryAgain)
	}
	c.set(0, value-1)
	c.record(Took, 0, value)
	return 0
}

func (c *call) semPost() int64 {
	value := c.get(0)
	if value >= math.MaxInt32 {
		return c.fail("overflow: %s would take %s past SEM_VALUE_MAX")
	}
	c.set(0, value+1)
	c.record(Signalled, 0, value)
	c.rouse()
	return 0
}

// lockForUse lets a reader in whenever no writer is inside, however many are waiting, as glibc does.
func (c *call) lockForUse(writing bool) int64 {
	readers := c.get(cabi.Readers)
	switch {
	case writing && readers != 0:
		return c.await(cabi.Writable, cabi.Busy)
	case readers < 0:
		return c.await(cabi.Readable, cabi.Busy)
	}
	c.setReaders(pick(writing, -1, readers+1))
	c.record(Took, cabi.Readers, readers)
	return 0
}

func (c *call) unlockAfterUse() int64 {
	readers := c.get(cabi.Readers)
	if readers == 0 {
		return c.fail("not locked: %s unlocks %s, which nobody holds")
	}
	c.setReaders(max(readers-1, 0))
	c.record(Signalled, cabi.Readers, readers)
	c.rouse()
	return 0
}

func (c *call) setReaders(readers int64) {
	c.set(cabi.Readers, readers)
	c.set(cabi.Readable, truth(readers >= 0))
	c.set(cabi.Writable, truth(readers == 0))
}

// The values of a pthread_once_t. Those who wait for it can run when it is above 0.
const (
	onceRunning = iota - 1
	onceNew
	onceDone
	onceAbandoned // by a thread that was cancelled in the routine
)

func (c *call) beginOnce() int64 {
	c.argument = cabi.Forever
	switch c.get(0) {
	case onceRunning:
		return c.await(0, 0)
	case onceDone:
		return c.answer(0)
	}
	c.set(0, onceRunning)
	c.record(Took, 0, onceNew)
	return 1
}

// endOnce takes as argument whether the routine came to its end.
func (c *call) endOnce() int64 {
	c.set(0, pick[int64](c.argument != 0, onceDone, onceAbandoned))
	c.record(Signalled, 0, onceRunning)
	return 0
}
