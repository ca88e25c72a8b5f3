package vm

import (
	"math"

	"mvm/internal/cabi"
)

// This file has the objects on which a thread sleeps until another wakes it: conditions and barriers.

// beginConditionWait does a CondRelease and the CondWait after it, which holds the status. Locking again comes later.
//
// A spurious wake-up is chosen here, once and for all. One that came later would differ only if a signal
// picked the thread meanwhile, and that is an ordinary wake-up. So there is always a run in which
// the thread stays asleep, and --spurious cannot hide a deadlock.
func (m *Machine) beginConditionWait(p *Process, release *Instr) {
	wait := &m.Program.Code[p.PC+1]
	mutex, ok := m.beginCall(p, release, release.Op)
	if !ok || !mutex.usable() {
		return
	}
	condition, ok := m.beginCall(p, wait, wait.Op)
	if !ok || !condition.usable() {
		return
	}
	condition.argument = p.register(wait.A)
	mayRelease := !mutex.knowsOwner() || mutex.isOwner()
	if mayRelease && condition.argument != cabi.BadDeadline {
		mutex.unlock()
	}
	p.PC++
	switch {
	case condition.argument == cabi.BadDeadline:
		m.conclude(p, wait, condition.answer(cabi.Invalid))
	case !mayRelease:
		m.conclude(p, wait, condition.answer(cabi.NotPermitted))
	case p.mustCancel():
		m.conclude(p, wait, condition.answer(cabi.Cancelled))
	case m.Modes.Spurious && m.choose(2) == 1:
		m.conclude(p, wait, condition.answer(0))
	case condition.argument == cabi.Forever:
		condition.sleep()
		m.conclude(p, wait, 0)
	default:
		condition.doze()
	}
}

func (c *call) sleep() {
	c.record(Blocked, 0, 0)
	c.m.block(c.p, Asleep, c.addr)
}

func (c *call) notify(all bool) int64 {
	waiters := c.waiters()
	c.answer(0)
	if !all && len(waiters) > 1 {
		chosen := c.m.choose(int64(len(waiters)))
		waiters = waiters[chosen : chosen+1]
	}
	for _, waiter := range waiters {
		c.m.endSleep(c.p, waiter, 0)
	}
	return 0
}

// endSleep completes the wait of a thread that is asleep or dozing.
func (m *Machine) endSleep(by, sleeper *Process, status int64) {
	if sleeper.Status == Ready {
		sleeper.PC++
		m.disturb(sleeper)
	}
	sleeper.setRegister(m.Program.Code[sleeper.PC-1].A, status)
	m.wake(by, sleeper)
}

func (c *call) initBarrier() int64 {
	if c.argument == 0 || c.argument >= math.MaxInt32 {
		return c.answer(cabi.Invalid)
	}
	return c.reset(c.argument)
}

// arrive counts the sleepers, so a barrier needs no count of its own.
func (c *call) arrive() int64 {
	const serialThread = -1
	waiters := c.waiters()
	if c.p.mustCancelAtOnce() {
		return c.answer(cabi.Cancelled)
	}
	if int64(len(waiters))+1 < c.get(0) {
		c.sleep()
		return 0
	}
	c.answer(0)
	for _, waiter := range waiters {
		c.m.endSleep(c.p, waiter, 0)
	}
	return serialThread
}
