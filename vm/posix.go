package vm

import "mvm/internal/cabi"

// The objects of POSIX threads are a few shared cells each, and have no queues.
//
// POSIX promises no order among those who want a lock, so a thread that finds
// one taken is Spinning on a cell: it can run whenever that is above 0, and then
// tries the instruction again, in competition with any newcomer. A thread that
// waits on a condition or a barrier is Asleep, with the object as its WaitsOn.
//
// A thread that waits until a deadline is never blocked, since the time may be
// up at any moment. It stays Ready at its instruction, with cabi.Dozing added to
// its patience, and its next step gives up unless the wait is over by then.

func init() {
	for op, entry := range map[Op]struct{ name, operands string }{
		cabi.Recall: {"recall", "wi"}, cabi.KeepResult: {"keep_result", "r"}, cabi.Deadline: {"deadline", "wrr"},
		cabi.MutexInit: {"mutex_init", "xm"}, cabi.MutexLock: {"mutex_lock", "xm"},
		cabi.MutexUnlock: {"mutex_unlock", "wm"}, cabi.MutexDestroy: {"mutex_destroy", "wm"},
		cabi.SemInit: {"sem_init", "xm"}, cabi.SemWait: {"sem_wait", "xm"}, cabi.SemPost: {"sem_post", "wm"},
		cabi.SemGet: {"sem_getvalue", "wm"}, cabi.SemDestroy: {"sem_destroy", "wm"},
		cabi.RWInit: {"rwlock_init", "wm"}, cabi.ReadLock: {"rwlock_rdlock", "xm"}, cabi.WriteLock: {"rwlock_wrlock", "xm"},
		cabi.RWUnlock: {"rwlock_unlock", "wm"}, cabi.RWDestroy: {"rwlock_destroy", "wm"},
		cabi.CondInit: {"cond_init", "wm"}, cabi.CondRelease: {"cond_release", "_m"}, cabi.CondWait: {"cond_wait", "xm"},
		cabi.CondSignal: {"cond_signal", "wm"}, cabi.CondBroadcast: {"cond_broadcast", "wm"},
		cabi.CondDestroy: {"cond_destroy", "wm"}, cabi.BarrierInit: {"barrier_init", "xm"},
		cabi.BarrierWait: {"barrier_wait", "wm"}, cabi.BarrierDestroy: {"barrier_destroy", "wm"},
		cabi.OnceBegin: {"once_begin", "wm"}, cabi.OnceEnd: {"once_end", "xm"},
		cabi.Indivisible: {"atomic_update", "xm"}, cabi.Clock: {"clock", "xm"},
		cabi.Detach: {"detach", "x"}, cabi.Cancel: {"cancel", "x"}, cabi.SetCancel: {"set_cancel", "xi"},
		cabi.TestCancel: {"test_cancel", "wi"}, cabi.EndThread: {"end_thread", ""}, cabi.Draw: {"rand", "wri"},
		cabi.ReadTime: {"read_time", "w"},
	} {
		opTable[op] = entry
	}
}

// syncObject describes one of the library's types.
type syncObject struct {
	noun, initialiser string
	cells             int32
}

var (
	mutexObject     = &syncObject{"mutex", "pthread_mutex_init", cabi.MutexCells}
	semaphoreObject = &syncObject{"semaphore", "sem_init", 1}
	rwlockObject    = &syncObject{"rwlock", "pthread_rwlock_init", cabi.RWCells}
	conditionObject = &syncObject{"condition variable", "pthread_cond_init", 1}
	barrierObject   = &syncObject{"barrier", "pthread_barrier_init", 1}
	onceObject      = &syncObject{"pthread_once_t", "PTHREAD_ONCE_INIT", 1}
)

func objectFor(op Op) *syncObject {
	switch {
	case op <= cabi.MutexDestroy, op == cabi.CondRelease:
		return mutexObject
	case op <= cabi.SemDestroy:
		return semaphoreObject
	case op <= cabi.RWDestroy:
		return rwlockObject
	case op <= cabi.CondDestroy:
		return conditionObject
	case op <= cabi.BarrierDestroy:
		return barrierObject
	}
	return onceObject
}

// call is one step of a thread on an object.
type call struct {
	m    *Machine
	p    *Process
	kind *syncObject
	addr int32
	// argument is what rA held.
	argument int64
}

// unfinished, in place of a status, leaves the thread at its instruction.
const unfinished = cabi.Unset

// performPosix does a step of the threads library, and moves past it unless it fails or must be tried again.
func (m *Machine) performPosix(p *Process, in *Instr) {
	switch {
	case in.Op == cabi.CondRelease:
		m.beginConditionWait(p, in)
	case in.Op == cabi.Indivisible:
		m.conclude(p, in, m.update(p, in))
	case in.Op == cabi.Clock:
		m.conclude(p, in, m.advanceClock(p, in.B, p.register(in.A)))
	case cabi.OnObject(in.Op):
		c, ok := m.beginCall(p, in, in.Op)
		if !ok {
			return
		}
		c.argument = p.register(in.A)
		if status := c.perform(in.Op); status != unfinished {
			m.conclude(p, in, status)
		}
	default:
		m.performOnThread(p, in)
	}
}

func (m *Machine) conclude(p *Process, in *Instr, result int64) {
	if m.Crash == nil {
		p.setRegister(in.A, result)
		p.PC++
	}
}

// waitOrSignalC is Wait or Signal in a C program: the same as the library's own step, with no status to give.
func (m *Machine) waitOrSignalC(p *Process, in *Instr, addr int32) {
	// A literal would be built aside and copied, which costs more than the rest of the step.
	var c call
	c.m, c.p, c.kind, c.addr, c.argument = m, p, semaphoreObject, addr, cabi.Forever
	if m.Program.Cells[addr] == BinaryCell {
		c.kind = mutexObject
	}
	m.access(p, addr, true)
	switch {
	case !c.usable():
	case c.kind == mutexObject && in.Op == Wait:
		c.lock()
	case c.kind == mutexObject:
		c.unlock()
	case in.Op == Wait:
		c.semWait()
	default:
		c.semPost()
	}
}

// beginCall finds the object of an instruction. If there is none, the run fails.
func (m *Machine) beginCall(p *Process, in *Instr, op Op) (c call, ok bool) {
	c = call{m: m, p: p, kind: objectFor(op)}
	c.addr, ok = m.cellOf(p, in)
	if !ok {
		return c, false
	}
	if in.D == cabi.ThroughPointer {
		t, _ := m.objectAt(p, p.register(in.C))
		if c.addr < 0 || c.addr+c.kind.cells > t.first+t.object.Layout.Cells(t.bytes) {
			m.fail(p, RuntimeError, "bad pointer: %s is given something that is not a %s", m.operand(p), c.kind.noun)
			return c, false
		}
	}
	m.access(p, c.addr, true)
	return c, true
}

func (c *call) perform(op Op) (status int64) {
	switch op {
	case cabi.MutexInit:
		return c.reset(1, c.argument, 0, 0)
	case cabi.RWInit:
		return c.reset(1, 1, 0)
	case cabi.CondInit:
		return c.reset(0)
	case cabi.SemInit:
		return c.initSemaphore()
	case cabi.BarrierInit:
		return c.initBarrier()
	}
	if !c.usable() {
		return unfinished
	}
	switch op {
	case cabi.MutexLock:
		return c.lock()
	case cabi.MutexUnlock:
		return c.unlock()
	case cabi.SemWait:
		return c.semWait()
	case cabi.SemPost:
		return c.semPost()
	case cabi.SemGet:
		c.record(Read, 0, c.get(0))
		return c.get(0)
	case cabi.ReadLock, cabi.WriteLock:
		return c.lockForUse(op == cabi.WriteLock)
	case cabi.RWUnlock:
		return c.unlockAfterUse()
	case cabi.CondWait:
		return c.answer(cabi.TimedOut)
	case cabi.CondSignal, cabi.CondBroadcast:
		return c.notify(op == cabi.CondBroadcast)
	case cabi.BarrierWait:
		return c.arrive()
	case cabi.OnceBegin:
		return c.beginOnce()
	case cabi.OnceEnd:
		return c.endOnce()
	}
	return c.destroy()
}

func (c *call) get(cell int32) int64 { return *c.m.word(c.addr + cell) }

func (c *call) set(cell int32, value int64) {
	if word := c.m.word(c.addr + cell); *word != value {
		*word, c.m.Last.Effect = value, true
		if cell > 0 {
			c.m.access(c.p, c.addr+cell, true)
		}
	}
}

// record notes an event on a cell of the object, which held old before.
func (c *call) record(kind EventKind, cell int32, old int64) {
	if c.m.Tracing {
		c.m.record(c.p, Event{Kind: kind, Addr: c.addr + cell, Old: old, New: c.get(cell)})
	}
}

// answer notes a call that needs no other event.
func (c *call) answer(status int64) int64 {
	c.m.record(c.p, Event{Kind: Passed, Addr: c.addr, New: status})
	return status
}

func (c *call) fail(format string) int64 {
	name := cabi.ObjectName(c.m.CellAt(c.addr).Name)
	c.m.fail(c.p, RuntimeError, format, c.m.operand(c.p), "the "+c.kind.noun+" "+name)
	c.m.Crash.Addr = c.addr
	return unfinished
}

// usable reports whether the object is alive, and fails if it is not.
func (c *call) usable() bool {
	switch first := c.get(0); {
	case first == cabi.Unset, first == 0 && c.kind == barrierObject:
		c.fail("not initialised: %s uses %s, which has not been set up with " + c.kind.initialiser)
	case first == cabi.Destroyed && c.kind != onceObject:
		c.fail("use after destroy: %s uses %s, which has been destroyed")
	default:
		return true
	}
	return false
}

// waiters lists the threads that wait on the object, by rising number.
func (c *call) waiters() (list []*Process) {
	for _, other := range c.m.processes {
		on := other.WaitsOn
		if other.Status == Ready {
			on = c.m.dozesOn(other)
		} else if other.Status != Spinning && other.Status != Asleep {
			continue
		}
		if on >= c.addr && on < c.addr+c.kind.cells && other != c.p {
			list = append(list, other)
		}
	}
	return list
}

func (c *call) reset(cells ...int64) int64 {
	if len(c.waiters()) > 0 {
		return c.fail("still in use: %s sets up %s afresh while a thread is waiting on it")
	}
	for cell, value := range cells {
		c.set(int32(cell), value)
	}
	c.m.record(c.p, Event{Kind: Passed, Addr: c.addr, Old: cells[0]})
	return 0
}

func (c *call) destroy() int64 {
	switch {
	case len(c.waiters()) > 0:
		return c.fail("still in use: %s destroys %s while a thread is waiting on it")
	case c.kind == mutexObject && c.isLocked(), c.kind == rwlockObject && c.get(cabi.Readers) != 0:
		return c.answer(cabi.Busy)
	}
	c.set(0, cabi.Destroyed)
	return c.answer(0)
}

// blockedOnObject is Queue for the object that starts at an address. Its waiters have no order, and go by number.
func (m *Machine) blockedOnObject(addr int32) (waiters []*Process) {
	for _, p := range m.processes {
		first := p.WaitsOn
		if p.Status == Spinning && m.Program.Code[p.PC].Op == cabi.WriteLock {
			first -= cabi.Writable
		}
		if (p.Status == Spinning || p.Status == Asleep) && first == addr {
			waiters = append(waiters, p)
		}
	}
	return waiters
}
