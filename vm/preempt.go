package vm

import "slices"

// Deadlock recovery by priority. Process.held lists the semaphores that a
// process has waited on and not signalled, and Process.owed those that were
// taken from it, which it must have back before it goes on.

func (m *Machine) hold(p *Process, addr int32) {
	if m.Program.Cells[addr] != MonitorQueueCell {
		at, _ := slices.BinarySearch(p.held, addr)
		p.held = slices.Insert(p.held, at, addr)
		m.touch(p)
	}
}

func (p *Process) drop(addr int32) bool {
	at, found := slices.BinarySearch(p.held, addr)
	if found {
		p.held = slices.Delete(p.held, at, at+1)
	}
	return found
}

// release ends p's hold. A signal by a process that holds nothing gives the
// permit back for somebody else, as a consumer does for a producer.
func (m *Machine) release(p *Process, addr int32) {
	if p.drop(addr) {
		return
	}
	for _, other := range m.processes {
		if other.Alive() && other.drop(addr) {
			m.touch(other)
			return
		}
	}
}

// reclaim takes back what p is owed, and reports whether it has everything. If not, p is queued.
func (m *Machine) reclaim(p *Process) bool {
	for len(p.owed) > 0 {
		addr := p.owed[0]
		p.owed = slices.Delete(p.owed, 0, 1)
		m.access(p, addr, true)
		if m.memory[addr] <= 0 {
			m.block(p, Queued, addr)
			m.enqueue(p, addr)
			return false
		}
		m.memory[addr]--
		m.record(p, Event{Kind: Took, Addr: addr, Old: m.memory[addr] + 1, New: m.memory[addr]})
		m.hold(p, addr)
	}
	return true
}

func (m *Machine) waitsOnSemaphore(p *Process) bool {
	return p.Status == Queued || p.Status == Spinning && m.memory[p.WaitsOn] <= 0
}

func (m *Machine) breakCycles() {
	for m.Crash == nil {
		winner, victim := m.findPreemption()
		if winner == nil {
			return
		}
		addr := winner.WaitsOn
		m.record(winner, Event{Kind: Preempted, Other: victim.ID, Addr: addr})
		victim.drop(addr)
		victim.owed = append(victim.owed, addr)
		m.touch(victim)
		m.access(winner, addr, true)
		if winner.Status == Spinning {
			winner.PC++
		} else {
			m.dequeue(addr, int64(slices.Index(m.Queue(addr), winner)))
		}
		m.grant(winner, winner, addr)
		m.settle()
	}
}

// findPreemption looks for a process that outranks the holder of what it waits
// for, in a cycle where nobody outranks it.
func (m *Machine) findPreemption() (winner, victim *Process) {
	for _, p := range m.processes {
		if !m.waitsOnSemaphore(p) || winner != nil && p.Priority <= winner.Priority {
			continue
		}
		for _, holder := range m.processes {
			if holder.Priority < p.Priority && m.blockedHolder(holder, p.WaitsOn) && m.waitsFor(holder, p) && m.beyondHelp(p) {
				winner, victim = p, holder
				break
			}
		}
	}
	return winner, victim
}

func (m *Machine) blockedHolder(p *Process, addr int32) bool {
	return m.waitsOnSemaphore(p) && slices.Contains(p.held, addr)
}

// waitsFor reports whether a chain of waiting leads from one process to goal, past none that outranks goal.
func (m *Machine) waitsFor(from, goal *Process) bool {
	reached := []*Process{from}
	for i := 0; i < len(reached); i++ {
		for _, holder := range m.processes {
			if holder.Priority > goal.Priority || !m.blockedHolder(holder, reached[i].WaitsOn) || slices.Contains(reached, holder) {
				continue
			}
			if holder == goal {
				return true
			}
			reached = append(reached, holder)
		}
	}
	return false
}

// beyondHelp reports whether no holder will give back what p waits for. With two permits of a
// semaphore, one may be held in a cycle and the other by a process that runs: then p need only wait.
// So does a holder that waits for anything else, for as long as somebody can run.
func (m *Machine) beyondHelp(p *Process) bool {
	if !slices.ContainsFunc(m.processes, m.Able) {
		return true
	}
	reached := []*Process{p}
	for i := 0; i < len(reached); i++ {
		waiter, held := reached[i], false
		if !m.waitsOnSemaphore(waiter) {
			return false
		}
		for _, holder := range m.processes {
			if slices.Contains(holder.held, waiter.WaitsOn) {
				held = true
				if !slices.Contains(reached, holder) {
					reached = append(reached, holder)
				}
			}
		}
		if !held {
			return false
		}
	}
	return true
}
