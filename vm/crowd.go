package vm

import (
	"cmp"
	"slices"
)

// Races are looked for after every step, and few of a thousand threads are about to use memory at any moment.
// So a machine with many keeps a list of those, which each step brings up to date.

// leastCrowd is the number of threads from which the list is cheaper than looking at all.
const leastCrowd = 64

// raceCandidates includes every thread that is about to use memory, by rising number.
func (m *Machine) raceCandidates() []*Process {
	if len(m.processes) < leastCrowd {
		return m.processes
	}
	return m.prunedCrowd()
}

func (m *Machine) prunedCrowd() []*Process {
	if m.Program.C == nil {
		return m.processes
	}
	if m.crowd == nil {
		m.crowd = slices.Clone(m.processes)
	}
	m.crowd = slices.DeleteFunc(m.crowd, func(p *Process) bool { return !m.mayUseMemory(p) })
	return m.crowd
}

// updateCrowd adds the threads that the last step has moved.
func (m *Machine) updateCrowd() {
	for _, number := range m.Last.Touched {
		p := m.processes[number]
		at, listed := slices.BinarySearchFunc(m.crowd, p, func(a, b *Process) int { return cmp.Compare(a.ID, b.ID) })
		if !listed && m.mayUseMemory(p) {
			m.crowd = slices.Insert(m.crowd, at, p)
		}
	}
}
