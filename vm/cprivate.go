package vm

import "mvm/internal/cabi"

// computeC does a private instruction of package cabi that interpret left: a rare one, or one that fails.
func (m *Machine) computeC(p *Process, in *Instr) {
	switch in.Op {
	case cabi.AddInt, cabi.SubInt, cabi.MulInt, cabi.DivInt, cabi.ModInt:
		operator := cabi.Plus + cabi.Operator(in.Op-cabi.AddInt)
		m.apply(p, in.A, operator.In(cabi.Int), p.register(in.B), p.register(in.C))
	case cabi.AddIntImm:
		operator := pick(in.C < 0, cabi.Minus, cabi.Plus)
		m.apply(p, in.A, operator.In(cabi.Int), p.register(in.B), max(int64(in.C), -int64(in.C)))
	case cabi.MulIntImm:
		m.apply(p, in.A, cabi.Times.In(cabi.Int), p.register(in.B), int64(in.C))
	case cabi.CountByInt:
		m.apply(p, in.A, cabi.Plus.In(cabi.Int), p.register(in.A), p.register(in.D))
	case cabi.Arithmetic:
		m.apply(p, in.A, cabi.Operation(in.D), p.register(in.B), p.register(in.C))
	case cabi.Cut:
		p.setRegister(in.A, cabi.Scalar(in.C).Cut(p.register(in.B)))
	case cabi.Convert:
		value, err := cabi.Converted(p.register(in.B), cabi.Scalar(in.C), cabi.Scalar(in.D))
		m.setResult(p, in.A, value, err)
	case cabi.Defined:
		m.fail(p, RuntimeError, "uninitialised value: %s is used, but has not been given a value", m.operand(p))
	case cabi.Forget:
		cells := p.registers(in.A, in.B)
		for i := range cells {
			cells[i] = cabi.Unset
		}
	case cabi.CopyBlock:
		copy(p.registers(in.A, in.C), p.registers(in.B, in.C))
	case cabi.Offset:
		m.offset(p, in)
	default:
		m.computePosix(p, in)
	}
}

func (m *Machine) apply(p *Process, into int32, operation cabi.Operation, a, b int64) {
	value, err := operation.Apply(a, b)
	m.setResult(p, into, value, err)
}

func (m *Machine) setResult(p *Process, into int32, value int64, err error) {
	if err != nil {
		m.fail(p, RuntimeError, "%v", err)
		return
	}
	p.setRegister(into, value)
}

func (m *Machine) offset(p *Process, in *Instr) {
	pointer, count := p.register(in.B), p.register(in.C)
	moved, ok := cabi.Moved(pointer, count, int64(in.D))
	switch {
	case ok:
		p.setRegister(in.A, moved)
	case pointer == cabi.Unset:
		m.failPointer(p, pointer)
	default:
		m.fail(p, RuntimeError, "out of bounds: %s moves a pointer by %d, far outside what it points to", m.operand(p), count)
	}
}

// callVia calls through a pointer. As on x86-64, the function may take more arguments than it is given, or fewer.
func (m *Machine) callVia(p *Process, in *Instr) {
	pointer := p.register(in.A)
	function, ok := m.functionAt(pointer)
	if !ok {
		if pointer == 0 || pointer == cabi.Unset {
			m.failPointer(p, pointer)
		} else {
			m.fail(p, RuntimeError, "bad pointer: %s calls something that is not a function", m.operand(p))
		}
		return
	}
	f, fp := m.Program.Funcs[function], p.fp+in.A+1
	switch {
	case max(f.Result, 1) != max(in.C, 1):
		m.fail(p, RuntimeError, "bad pointer: %s calls %s, which returns a different type", m.operand(p), f.Name)
	case p.depth >= MaxCallDepth:
		m.failTooDeep(p)
	default:
		m.growStack(p, int(fp+f.Frame)+1)
	}
	if m.Crash != nil {
		return
	}
	for missing := in.B; missing < f.paramCells(); missing++ {
		p.stack[fp+missing] = cabi.Unset
	}
	p.setRegister(in.A, linkWord(p.PC+1, in.A+1))
	p.fp, p.PC, p.depth = fp, f.Entry, p.depth+1
	m.fuel--
}

func (m *Machine) failTooDeep(p *Process) {
	m.fail(p, RuntimeError, "recursion too deep: more than %d calls in progress", MaxCallDepth)
}
