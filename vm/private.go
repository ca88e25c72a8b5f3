package vm

import (
	"fmt"
	"math"
	"strings"

	"mvm/internal/cabi"
)

// performPrivate does a private instruction that interpret left: a rare one, or one that fails.
func (m *Machine) performPrivate(p *Process, in *Instr) {
	switch in.Op {
	case Add, Sub, Mul, Div, Mod, Shl, Shr:
		m.compute(p, in.A, in.Op, p.register(in.B), p.register(in.C))
	case AddImm:
		m.compute(p, in.A, Add, p.register(in.B), int64(in.C))
	case MulImm:
		m.compute(p, in.A, Mul, p.register(in.B), int64(in.C))
	case Count, CountImm:
		m.compute(p, in.A, Add, p.register(in.A), 1)
	case CountBy:
		m.compute(p, in.A, Add, p.register(in.A), p.register(in.D))
	case Collate:
		p.setRegister(in.A, int64(strings.Compare(m.Program.text(p.register(in.B)), m.Program.text(p.register(in.C)))))
	case Zero:
		clear(p.registers(in.A, in.B))
	case Get, Set:
		m.failIndex(p, p.register(in.C), int64(in.D))
	case Bound:
		m.failIndex(p, p.register(in.A), int64(in.B))
	case BoundPtr:
		m.reachElement(p, in)
	case Narrow:
		m.failNull(p)
	case Call:
		if p.depth >= MaxCallDepth {
			m.failTooDeep(p)
			return
		}
		m.growStack(p, int(p.fp+in.A+1+in.B)+1)
		return
	case ReturnBlock:
		link := p.register(-1)
		copy(p.stack[p.fp-1:], p.registers(in.A, in.B))
		p.fp, p.depth, p.PC = p.fp-int32(link), p.depth-1, int32(link>>32)
		return
	case Fail:
		m.failClaim(p, in)
	case Pid:
		p.setRegister(in.A, int64(p.ID))
	case WentRound:
		if in.A == 0 {
			p.beginWaiting()
		} else {
			p.passLoopTop(in.B)
		}
	case Arm:
		m.armed = in.A
	case Gather:
		p.setRegister(in.A, int64(len(p.enlisted)))
	case Enlist:
		m.enlist(p, in)
	case AtomicEnd:
		m.closeAtomic(p)
	case End:
		m.finish(p)
		return
	case cabi.CallVia:
		m.callVia(p, in)
		return
	default:
		m.performC(p, in)
	}
	if m.Crash == nil {
		p.PC++
	}
}

func (m *Machine) compute(p *Process, into int32, op Op, a, b int64) {
	value, err := Compute(op, a, b)
	if err != nil && m.Program.IsC() && op <= Mod {
		_, err = (cabi.Plus + cabi.Operator(op-Add)).In(cabi.Long).Apply(a, b) // which C calls a long
	}
	m.setResult(p, into, value, err)
}

// Compute applies an operation from Add to Le, so that the compiler folds constants as the machine would.
func Compute(op Op, a, b int64) (int64, error) {
	var value int64
	symbol, overflows := "", false
	switch op {
	case Add:
		value, symbol = a+b, "+"
		overflows = (a^value)&(b^value) < 0
	case Sub:
		value, symbol = a-b, "-"
		overflows = (a^b)&(a^value) < 0
	case Mul:
		value, symbol = a*b, "*"
		overflows = a != 0 && (value/a != b || a == -1 && b == math.MinInt64)
	case Div, Mod:
		symbol = pick(op == Div, "/", "%")
		if b == 0 {
			return 0, fmt.Errorf("division by zero: %d %s 0", a, symbol)
		}
		value, overflows = pick(op == Div, a/b, a%b), op == Div && a == math.MinInt64 && b == -1
	case Shl, Shr:
		symbol = pick(op == Shl, "<<", ">>")
		if b < 0 || b > 63 {
			return 0, fmt.Errorf("cannot shift by %d in %d %s %d; the count must be 0 to 63", b, a, symbol, b)
		}
		value, overflows = pick(op == Shl, a<<b, a>>b), op == Shl && a<<b>>b != a
	case And:
		value = a & b
	case Or:
		value = a | b
	case Xor:
		value = a ^ b
	case Eq:
		value = truth(a == b)
	case Ne:
		value = truth(a != b)
	case Lt:
		value = truth(a < b)
	case Le:
		value = truth(a <= b)
	}
	if overflows {
		return 0, fmt.Errorf("overflow: %d %s %d does not fit in an int", a, symbol, b)
	}
	return value, nil
}

// growStack makes p's stack at least size words long.
func (m *Machine) growStack(p *Process, size int) {
	old := len(p.stack)
	if size <= old {
		return
	}
	if m.stackCells+size-old > MaxStackCells {
		m.fail(p, RuntimeError, "out of stack: recursion too deep, or local arrays too large, for the limit of %d words", MaxStackCells)
		return
	}
	if size > cap(p.stack) {
		p.stack = append(make([]int64, 0, max(size, min(2*old, MaxStackCells), 16)), p.stack...)
	}
	p.stack = p.stack[:size]
	m.stackCells += size - old
}
