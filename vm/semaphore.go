package vm

import "math"

// A semaphore is one cell. While processes are queued its value is 0, and the
// cell holds the complement of the last one's number instead. They form a ring
// through Process.next, so the first is the last one's next.

func (m *Machine) lastInQueue(addr int32) *Process { return m.processes[^m.memory[addr]] }

// Queue lists the processes that wait on a semaphore, the longest waiter first.
func (m *Machine) Queue(addr int32) []*Process {
	if m.Program.IsC() {
		return m.blockedOnObject(addr)
	}
	var queue []*Process
	if m.memory[addr] < 0 {
		last := m.lastInQueue(addr)
		for p := m.processes[last.next]; p != last; p = m.processes[p.next] {
			queue = append(queue, p)
		}
		return append(queue, last)
	}
	for _, p := range m.processes {
		if p.Status == Spinning && p.WaitsOn == addr {
			queue = append(queue, p)
		}
	}
	return queue
}

// enqueue puts p after every waiter whose key is not greater than its own.
func (m *Machine) enqueue(p *Process, addr int32) {
	if m.memory[addr] >= 0 {
		p.next, m.memory[addr] = p.ID, ^int64(p.ID)
		return
	}
	before := m.lastInQueue(addr)
	if before.queueKey <= p.queueKey {
		p.next, before.next, p.ticket, m.memory[addr] = before.next, p.ID, before.ticket+1, ^int64(p.ID)
		return
	}
	for m.processes[before.next].queueKey <= p.queueKey {
		before = m.processes[before.next]
	}
	p.next, before.next = before.next, p.ID
	m.renumber(addr)
}

// renumber gives a queue's waiters the tickets from 0.
func (m *Machine) renumber(addr int32) {
	last := m.lastInQueue(addr)
	for id, ticket := last.next, int64(0); ; id, ticket = m.processes[id].next, ticket+1 {
		if m.processes[id].ticket = ticket; id == last.ID {
			return
		}
	}
}

// dequeue removes the waiter at a position of the queue.
func (m *Machine) dequeue(addr int32, position int64) *Process {
	last := m.lastInQueue(addr)
	before := last
	for range position {
		before = m.processes[before.next]
	}
	p := m.processes[before.next]
	before.next = p.next
	if p == before {
		m.memory[addr] = 0
	} else if p == last {
		m.memory[addr] = ^int64(before.ID)
	} else if position > 0 {
		m.renumber(addr)
	}
	return p
}

// nextToWake picks a position: the first, or in the weak modes any of those with the smallest key.
func (m *Machine) nextToWake(addr int32) int64 {
	if m.Modes.Semaphores == FIFO {
		return 0
	}
	first := m.processes[m.lastInQueue(addr).next]
	ties := int64(1)
	for p := m.processes[first.next]; p != first && p.queueKey == first.queueKey; p = m.processes[p.next] {
		ties++
	}
	return m.choose(ties)
}

func (m *Machine) spinsOn(addr int32) bool {
	return m.Modes.Semaphores == Busy && m.Program.Cells[addr] != MonitorQueueCell
}

func (m *Machine) wait(p *Process, in *Instr, addr int32) {
	m.access(p, addr, true)
	if value := m.memory[addr]; value > 0 {
		m.memory[addr]--
		m.Last.Effect = true
		if m.Tracing {
			m.record(p, Event{Kind: Took, Addr: addr, Old: value, New: value - 1})
		}
		if m.Modes.Preempt {
			m.hold(p, addr)
			if !m.reclaim(p) {
				m.record(p, Event{Kind: Blocked, Addr: p.WaitsOn})
			}
		}
		return
	}
	if m.Tracing {
		m.record(p, Event{Kind: Blocked, Addr: addr})
	}
	if m.spinsOn(addr) {
		m.block(p, Spinning, addr)
		return
	}
	if in.A != NoRegister {
		p.queueKey = p.register(in.A)
	}
	m.block(p, Queued, addr)
	m.enqueue(p, addr)
}

func (m *Machine) signal(p *Process, addr int32) {
	m.access(p, addr, true)
	if m.Modes.Preempt {
		m.release(p, addr)
	}
	value, kind := m.memory[addr], m.Program.Cells[addr]
	switch {
	case value < 0:
		if m.Tracing {
			m.record(p, Event{Kind: Signalled, Addr: addr})
		}
		m.grant(p, m.dequeue(addr, m.nextToWake(addr)), addr)
		return
	case value == 1 && kind == StrictBinaryCell:
		m.fail(p, RuntimeError, "signal on the binary semaphore %s, which is already 1", m.Program.CellAt(addr).Name)
		return
	case value == math.MaxInt64:
		m.fail(p, RuntimeError, "overflow: the semaphore %s cannot count higher", m.Program.CellAt(addr).Name)
		return
	case value == 0 || kind != BinaryCell:
		m.memory[addr]++
		m.Last.Effect = true
	}
	if m.Tracing {
		m.record(p, Event{Kind: Signalled, Addr: addr, Old: value, New: m.memory[addr]})
	}
}

// grant hands a permit to a waiter that has left the queue.
func (m *Machine) grant(by, waiter *Process, addr int32) {
	if m.Modes.Preempt {
		m.hold(waiter, addr)
		if !m.reclaim(waiter) {
			m.record(by, Event{Kind: Handed, Other: waiter.ID, Addr: addr, New: int64(waiter.WaitsOn)})
			return
		}
	}
	m.wake(by, waiter)
}

func (m *Machine) initSemaphore(p *Process, addr int32, value int64) {
	old := m.memory[addr]
	switch {
	case value < 0:
		m.fail(p, RuntimeError, "the semaphore %s cannot start at %d, below 0", m.Program.CellAt(addr).Name, value)
	case value > 1 && m.Program.Cells[addr] >= BinaryCell:
		m.fail(p, RuntimeError, "the binary semaphore %s cannot be %d", m.Program.CellAt(addr).Name, value)
	case old < 0:
		m.fail(p, RuntimeError, "the semaphore %s is given a new value while a process waits on it", m.Program.CellAt(addr).Name)
	default:
		m.memory[addr] = value
		m.access(p, addr, true)
		m.Last.Effect = m.Last.Effect || old != value
		m.record(p, Event{Kind: Wrote, Addr: addr, Old: old, New: value})
	}
}
