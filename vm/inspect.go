package vm

// This file shows what an analysis of the code needs, and the machine otherwise keeps to itself.

// Successors calls visit with each instruction that can follow pc in its function.
func (p *Program) Successors(pc int32, visit func(next int32)) { p.successors(pc, visit) }

// Registers calls read with each run of registers that an instruction reads. It returns the run
// that the instruction overwrites, from first up to, but not including, end.
func (p *Program) Registers(pc int32, read func(first, count int32)) (first, end int32) {
	written := p.registersUsed(&p.Code[pc], KeepPrinted, read)
	return written.first, written.end
}

// AtomicDepth counts the atomic blocks that the process is inside.
func (p *Process) AtomicDepth() int32 { return p.atomicDepth }

// Kept reports whether the process's number stays taken after its end, until it is joined.
func (p *Process) Kept() bool { return p.kept || p.Status == AwaitingJoin }

// Enlisted calls visit with each call that p has collected for a cobegin.
func (m *Machine) Enlisted(p *Process, visit func(f *Func, args []int64)) {
	for calls := p.enlisted; len(calls) > 0; {
		f := m.Program.Funcs[calls[0]]
		end := 1 + f.paramCells()
		visit(f, calls[1:end])
		calls = calls[end:]
	}
}
