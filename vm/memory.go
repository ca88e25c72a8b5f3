package vm

import (
	"slices"

	"mvm/internal/cabi"
)

// cell is the word at an address, shared or private.
func (m *Machine) cell(p *Process, addr int32) *int64 {
	if addr < 0 {
		return &p.stack[addr-privateBase]
	}
	return m.word(addr)
}

func (m *Machine) access(p *Process, addr int32, write bool) {
	m.Last.Accesses = append(m.Last.Accesses, Access{addr, p.PC, write})
}

// seenBy is a cell as p sees it: its own latest buffered store comes first.
func (m *Machine) seenBy(p *Process, addr int32) int64 {
	for i := len(p.Buffer) - 1; i >= 0; i-- {
		if p.Buffer[i].Addr == addr {
			return p.Buffer[i].Value
		}
	}
	return *m.word(addr)
}

func (m *Machine) load(p *Process, addr int32) int64 {
	value := m.seenBy(p, addr)
	m.access(p, addr, false)
	if m.Tracing {
		m.record(p, Event{Kind: Read, Addr: addr, Old: *m.word(addr), New: value})
	}
	return value
}

func (m *Machine) store(p *Process, addr int32, value int64) {
	old, kind := m.seenBy(p, addr), Wrote
	if m.Modes.Memory != SC && p.atomicDepth == 0 && m.Program.KindOf(addr) != AtomicCell {
		p.Buffer, kind = append(p.Buffer, BufferedStore{addr, value, p.PC}), Buffered
	} else {
		*m.word(addr) = value
	}
	m.access(p, addr, true)
	m.Last.Effect = m.Last.Effect || old != value
	if m.Tracing {
		m.record(p, Event{Kind: kind, Addr: addr, Old: old, New: value})
	}
}

// exchange is the indivisible write that every atomic instruction makes. It returns the old value.
func (m *Machine) exchange(p *Process, addr int32, value int64) int64 {
	cell := m.cell(p, addr)
	old := *cell
	*cell = value
	if addr > 0 {
		m.access(p, addr, true)
		m.Last.Effect = m.Last.Effect || old != value
		if m.Tracing {
			m.record(p, Event{Kind: Updated, Addr: addr, Old: old, New: value})
		}
	}
	return old
}

// flush moves one of p's buffered stores to memory.
func (m *Machine) flush(p *Process, entry int) {
	store := p.Buffer[entry]
	p.Buffer = slices.Delete(p.Buffer, entry, entry+1)
	old := *m.word(store.Addr)
	*m.word(store.Addr) = store.Value
	m.Last.Accesses = append(m.Last.Accesses, Access{store.Addr, store.PC, true})
	m.Last.Effect = old != store.Value
	if m.Tracing {
		event := Event{Kind: Flushed, Process: p.ID, PC: store.PC, Addr: store.Addr, Old: old, New: store.Value}
		m.describe(&event)
		m.Last.Events = append(m.Last.Events, event)
	}
}

// canFlush reports whether the memory model lets a buffered store go next.
func (m *Machine) canFlush(p *Process, entry int) bool {
	if entry >= len(p.Buffer) || entry > 0 && m.Modes.Memory != PSO {
		return false
	}
	for _, earlier := range p.Buffer[:entry] {
		if earlier.Addr == p.Buffer[entry].Addr {
			return false
		}
	}
	return true
}

// Stalled reports whether p's next step must wait for its store buffer to drain.
func (m *Machine) Stalled(p *Process) bool {
	if len(p.Buffer) == 0 {
		return false
	}
	in := &m.Program.Code[p.PC]
	switch {
	case !isStep(p, in):
		return false
	case in.Op >= cabi.FirstOp:
		return m.stalledC(p, in)
	case in.Op.IsStore():
		addr, ok := p.address(in)
		return len(p.Buffer) >= m.Modes.bufferSize() || ok && m.Program.KindOf(addr) == AtomicCell
	}
	return in.Op == End || in.Op >= TestAndSet && in.Op <= Wakeup
}
