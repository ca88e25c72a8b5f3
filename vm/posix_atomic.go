package vm

import "mvm/internal/cabi"

// update does an Indivisible, and returns the old value. Unlike other signed arithmetic, it wraps round.
func (m *Machine) update(p *Process, in *Instr) (old int64) {
	kind, scalar := cabi.Update(p.register(in.A + 2)).Parts()
	addr, ok := m.cellOf(p, in)
	if !ok {
		return 0
	}
	old = *m.cell(p, addr)
	inPieces := in.D == cabi.ThroughPointer && !m.isOneCell(p, p.register(in.C), int64(in.B), scalar)
	if inPieces {
		old, ok = m.loadVia(p, p.register(in.C), int64(in.B), scalar)
	}
	switch {
	case !ok:
		return 0
	case kind == cabi.Fetch && addr > 0 && !inPieces:
		return scalar.Cut(m.load(p, addr))
	case kind == cabi.Fetch:
		return scalar.Cut(old)
	case old == cabi.Unset && kind != cabi.Put:
		m.fail(p, RuntimeError, "uninitialised value: %s works on a variable that has not been given a value", m.operand(p))
		return 0
	}
	old = scalar.Cut(old)
	value := scalar.Cut(updated(kind, old, p.register(in.A), p.register(in.A+1)))
	if inPieces {
		p.atomicDepth++ // past the store buffer
		m.storeVia(p, p.register(in.C), int64(in.B), scalar, value)
		p.atomicDepth--
	} else {
		m.exchange(p, addr, value)
	}
	return old
}

func (m *Machine) isOneCell(p *Process, pointer, offset int64, scalar cabi.Scalar) bool {
	t, _ := m.objectAt(p, pointer)
	_, start, kind := t.object.Layout.Find(t.offset + offset)
	return start == t.offset+offset && kind == scalar && start+scalar.Width() <= t.bytes
}

func updated(kind cabi.UpdateKind, old, operand, desired int64) int64 {
	switch kind {
	case cabi.Put, cabi.Exchange:
		return operand
	case cabi.CompareExchange:
		return pick(old == operand, desired, old)
	case cabi.Nand:
		return ^(old & operand)
	}
	value, _ := cabi.Operator(kind).In(cabi.Size).Apply(old, operand) // unsigned, so it cannot fail
	return value
}
