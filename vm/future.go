package vm

import "mvm/internal/cabi"

// Footprint is a set of shared variables that may be read and a set that may be
// written. Variables share bits, so it can claim too much but never too little.
// Waits and signals are not in it, nor are a monitor's uses of its own variables.
type Footprint struct{ Reads, Writes uint64 }

func (f Footprint) with(other Footprint) Footprint {
	return Footprint{f.Reads | other.Reads, f.Writes | other.Writes}
}

// VariableBit is the bit that stands for a cell's variable in a Footprint.
func (p *Program) VariableBit(addr int32) uint64 {
	if addr >= heapBase {
		return 1 << (len(p.Globals) % 64)
	}
	return 1 << (p.globalIndex(addr) % 64)
}

// footprintOf is given the variables that C's pointers can reach.
func (p *Program) footprintOf(in *Instr, exposed uint64) Footprint {
	bits := ^uint64(0)
	switch {
	case in.Op >= cabi.FirstOp:
		return p.footprintOfC(in, exposed)
	case in.Op == SwapCells:
	case !in.Op.AddressesCell(), in.Op == Wait, in.Op == Signal, in.Op == LoadField, in.Op == StoreField:
		return Footprint{}
	case in.C < 0 || in.D > 0:
		bits = p.VariableBit(in.B)
	}
	if in.Op.IsLoad() || in.Op == SemValue {
		return Footprint{Reads: bits}
	}
	return Footprint{Writes: bits}
}

// futures finds for each instruction what can be touched from there until its
// function returns, by the calls that it makes and the processes that it starts too.
func (a *analysis) futures() []Footprint {
	if a.future != nil {
		return a.future
	}
	exposed := a.program.exposedBits()
	own := func(in *Instr) Footprint { return a.program.footprintOf(in, exposed) }
	a.future = spreadBackwards(a.program, own, a.program.entriesFrom)
	return a.future
}

// Future is everything that p, or a process that it starts, may still touch.
//
// Deprecated: the checker has finer footprints of its own.
func (m *Machine) Future(p *Process) Footprint {
	if !p.Alive() {
		return Footprint{}
	}
	futures := m.analysed().futures()
	var all Footprint
	for pc, fp := p.PC, p.fp; fp > 0; {
		all = all.with(futures[pc])
		link := p.stack[fp-1]
		pc, fp = int32(link>>32), fp-int32(link)
	}
	for calls := p.enlisted; len(calls) > 0; {
		f := m.Program.Funcs[calls[0]]
		all, calls = all.with(futures[f.Entry]), calls[1+f.paramCells():]
	}
	return all
}

// Watched is the variables that top-level invariants may read.
//
// Deprecated: as for Future.
func (m *Machine) Watched() uint64 {
	var bits uint64
	for _, function := range m.Program.Invariants {
		bits |= m.analysed().futures()[m.Program.Funcs[function].Entry].Reads
	}
	return bits
}

// InProtocolOnly reports whether p's next step is a piece of the monitor protocol
// that touches only the monitor that p is inside.
//
// Deprecated: as for Future.
func (m *Machine) InProtocolOnly(p *Process) bool {
	if p.atomicDepth == 0 {
		in := &m.Program.Code[p.PC]
		return in.Op == Protocol && in.B == 1
	}
	// Under Mesa a woken process has yet to compete for the monitor, and a broadcast checks the invariant again.
	return p.atomicDepth == 1 && m.Modes.Monitors == Hoare && m.Program.Sites[p.PC].Role == ProtocolRole &&
		m.Program.Code[p.PC].Op == LoadField && m.Program.Code[p.PC+3].Op == AtomicEnd
}
