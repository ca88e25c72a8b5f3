package vm

// An Atomic whose A is 1 is one of BACI's atomic functions. BACI runs no other process
// until it returns, so to block inside it is a deadlock. Such a block therefore never
// outlasts a step, and what is noted of it here is no part of a state.

// openAtomic starts a block.
func (m *Machine) openAtomic(p *Process, in *Instr) {
	p.atomicDepth++
	if in.Op == Atomic && in.A == 1 && m.unbreakableDepth == 0 {
		m.unbreakableDepth = p.atomicDepth
	}
}

func (m *Machine) closeAtomic(p *Process) {
	if p.atomicDepth == m.unbreakableDepth {
		m.unbreakableDepth = 0
	}
	p.atomicDepth--
}

// failIfBlockedUnbreakably is called when p has stopped short of its next step.
func (m *Machine) failIfBlockedUnbreakably(p *Process) {
	if m.unbreakableDepth > 0 && m.Crash == nil {
		m.fail(p, Deadlock, "blocks inside an atomic function")
		m.Crash.PC = p.At()
	}
	m.unbreakableDepth = 0
}
