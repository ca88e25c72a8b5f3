package vm

import (
	"mvm/internal/cabi"
	"mvm/internal/libc"
)

func init() {
	for op, entry := range map[Op]struct{ name, operands string }{
		cabi.AddInt: {"add_int", "wrr"}, cabi.SubInt: {"sub_int", "wrr"}, cabi.MulInt: {"mul_int", "wrr"},
		cabi.DivInt: {"div_int", "wrr"}, cabi.ModInt: {"mod_int", "wrr"},
		cabi.AddIntImm: {"add_int", "wri"}, cabi.MulIntImm: {"mul_int", "wri"},
		cabi.CountByInt: {"count_by_int", "xijr"}, cabi.Arithmetic: {"compute", "wrr*"},
		cabi.Cut: {"convert", "wr*"}, cabi.Convert: {"convert", "wr*"},
		cabi.Defined: {"defined", "r"}, cabi.Forget: {"forget", "*"}, cabi.CopyBlock: {"copy", "*"},
		cabi.Offset: {"offset", "wrri"}, cabi.AddressOf: {"address", "w*"}, cabi.CallVia: {"call_via", "*"},
		cabi.LoadVia: {"load_via", "wm"}, cabi.StoreVia: {"store_via", "rm"},
		cabi.LoadBlock: {"load_via", "*m"}, cabi.StoreBlock: {"store_via", "*m"},
		cabi.Routine: {"library", "*"}, cabi.SharedRoutine: {"library", "*"},
		cabi.Allocate: {"allocate", "wr*"}, cabi.Release: {"release", "r"}, cabi.Exit: {"exit", "r"},
	} {
		opTable[op] = entry
	}
}

// isCStep is isStep for an instruction of package cabi.
func isCStep(p *Process, in *Instr) bool {
	switch {
	case in.Op < cabi.FirstThroughPointer:
		return false
	case in.Op == cabi.Routine:
		return isGivenSharedMemory(p, in)
	case in.Op < cabi.FirstStep:
		return cabi.IsShared(p.register(in.C))
	case in.Op == cabi.Release:
		return p.register(in.A) != 0
	}
	return true
}

// performC does an instruction of package cabi, whether it is a step or not. It does not move past it.
func (m *Machine) performC(p *Process, in *Instr) {
	switch in.Op {
	case cabi.LoadVia:
		if value, ok := m.loadVia(p, p.register(in.C), int64(in.B), cabi.Scalar(in.D)); ok {
			p.setRegister(in.A, value)
		}
	case cabi.StoreVia:
		m.storeVia(p, p.register(in.C), int64(in.B), cabi.Scalar(in.D), p.register(in.A))
	case cabi.LoadBlock, cabi.StoreBlock:
		m.moveBlock(p, in)
	case cabi.Routine, cabi.SharedRoutine:
		m.callRoutine(p, in)
	case cabi.Allocate:
		m.record(p, Event{Kind: Passed})
		p.setRegister(in.A, m.allocate(p, cabi.FrameSpace, in.C, p.register(in.B), cabi.Unset))
	case cabi.Release:
		if pointer := p.register(in.A); pointer != 0 {
			m.releaseBlock(p, cabi.ObjectOf(pointer))
		}
	case cabi.Exit:
		m.exit(p, p.register(in.A))
	default:
		m.computeC(p, in)
	}
}

// moveBlock copies a large struct in one step. Its stores would not fit a buffer, so they go straight to memory.
func (m *Machine) moveBlock(p *Process, in *Instr) {
	shape, pointer := &m.Program.C.Objects[in.D], p.register(in.C)
	slots := shape.Layout.Slots
	p.atomicDepth++
	for cell, ok := int32(0), true; cell < shape.Type.Size && ok; cell++ {
		slot := slots[int(cell)%len(slots)]
		offset := int64(in.B) + int64(int(cell)/len(slots))*shape.Layout.Bytes + int64(slot.Offset)
		if in.Op == cabi.StoreBlock {
			ok = m.storeVia(p, pointer, offset, slot.Scalar, p.register(in.A+cell))
		} else {
			p.stack[p.fp+in.A+cell], ok = m.loadVia(p, pointer, offset, slot.Scalar)
		}
	}
	p.atomicDepth--
	m.Last.Turns += int(shape.Type.Size)
}

// exit ends every process.
func (m *Machine) exit(p *Process, status int64) {
	standoff := m.judgeStandoff(p)
	if m.Crash != nil {
		return
	}
	m.record(p, Event{Kind: Ended, New: status})
	m.Exit = &Exit{Status: int(uint8(status)), PC: m.usersPC(p), Standoff: standoff}
	for _, other := range m.processes {
		if other.Alive() && other != p {
			m.Exit.CutOff = append(m.Exit.CutOff, other.ID)
			m.Exit.CutsOffDetached = m.Exit.CutsOffDetached || other.Detached()
		}
		if other.Status != Free {
			m.Last.Exits += int(truth(other.Alive()))
			other.stack = other.stack[:0]
			m.free(other)
		}
	}
	m.alive, m.inCritical, m.stackCells = 0, 0, 0
}

// nextC is Next for a step of package cabi. It names the ordinary operation that behaves alike, if there is one.
func (m *Machine) nextC(p *Process, in *Instr) Intent {
	switch in.Op {
	case cabi.LoadVia, cabi.StoreVia:
		addr := m.globalCell(p.register(in.C), int64(in.B), cabi.Scalar(in.D).Width())
		return Intent{Op: pick(in.Op == cabi.LoadVia, LoadPtr, StorePtr), Addr: addr}
	case cabi.SharedRoutine:
		if routineOf(in).Traits == libc.Prints && !isGivenSharedMemory(p, in) {
			return Intent{Op: Print}
		}
	}
	return Intent{Op: in.Op}
}

// stalledC is Stalled for a step of package cabi, with stores in the buffer.
func (m *Machine) stalledC(p *Process, in *Instr) bool {
	switch in.Op {
	case cabi.LoadVia, cabi.LoadBlock, cabi.Draw, cabi.ReadTime, cabi.TestCancel, cabi.SetCancel:
		return false
	case cabi.Routine:
		return routineOf(in).Traits&libc.OnlyReads == 0
	case cabi.StoreVia:
		isAtomic := m.Program.KindOf(m.globalCell(p.register(in.C), int64(in.B), 1)) == AtomicCell
		return len(p.Buffer) >= m.Modes.bufferSize() || isAtomic
	case cabi.SharedRoutine:
		return routineOf(in).Traits&libc.Prints == 0
	}
	return true
}

// footprintOfC is footprintOf for an instruction of package cabi. Exposed is the variables that pointers can reach.
func (p *Program) footprintOfC(in *Instr, exposed uint64) Footprint {
	switch {
	case in.Op < cabi.FirstThroughPointer, in.Op == cabi.Exit:
		return Footprint{}
	case in.Op == cabi.LoadVia, in.Op == cabi.LoadBlock:
		return Footprint{Reads: exposed}
	case in.Op == cabi.Routine && in.D == 0:
		return Footprint{}
	case in.Op <= cabi.Release, in.Op == cabi.EndThread, cabi.OnObject(in.Op) && in.D == cabi.ThroughPointer:
		return Footprint{Reads: exposed, Writes: exposed}
	case cabi.OnObject(in.Op):
		return Footprint{Reads: p.VariableBit(in.B), Writes: p.VariableBit(in.B)}
	}
	return Footprint{}
}

// exposedBits is the variables whose address a C program takes, and the heap.
func (p *Program) exposedBits() uint64 {
	if p.C == nil {
		return 0
	}
	bits := p.VariableBit(heapBase)
	for _, addr := range p.C.Exposed {
		bits |= p.VariableBit(addr)
	}
	return bits
}

// blockRegistersOfC gives the runs of registers that an instruction of package cabi reads and writes beyond its
// letters.
func (p *Program) blockRegistersOfC(in *Instr) (read, written registerRange) {
	switch in.Op {
	case cabi.Indivisible:
		read = registerRange{in.A, in.A + 3}
	case cabi.Forget:
		written = registerRange{in.A, in.A + in.B}
	case cabi.CopyBlock:
		read, written = registerRange{in.B, in.B + in.C}, registerRange{in.A, in.A + in.C}
	case cabi.CallVia:
		read, written = registerRange{in.A, in.A + 1 + in.B}, registerRange{in.A, in.A + max(in.C, 1)}
	case cabi.LoadBlock:
		written = registerRange{in.A, in.A + p.C.Objects[in.D].Type.Size}
	case cabi.StoreBlock:
		read = registerRange{in.A, in.A + p.C.Objects[in.D].Type.Size}
	case cabi.Routine, cabi.SharedRoutine:
		read, written = registerRange{in.A, in.A + in.C}, registerRange{in.A, in.A + 1}
	}
	return read, written
}
