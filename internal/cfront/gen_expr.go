package cfront

import (
	"cmp"
	"math"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/vm"
)

// value evaluates something that is about to be used, and fails when run if it is unset.
func (g *generator) value(e *expr) value {
	v := g.copied(e)
	g.checkSet(e, v)
	return v
}

func (g *generator) checkSet(e *expr, v value) {
	if !v.IsConstant && e.typ.isScalar() && e.mayBeUnset() {
		g.emitAt(e, vm.Instr{Op: cabi.Defined, A: v.Register})
	}
}

// copied evaluates something that is only being passed on, and so may be unset.
func (g *generator) copied(e *expr) value {
	v := g.evaluate(e)
	if register, isWitness := g.witnesses[e]; isWitness {
		g.Move(register, protected(v))
	}
	return v
}

// protected keeps a temporary from being used up.
func protected(v value) value {
	v.Variable = true
	return v
}

// into evaluates an expression into the registers from first on.
func (g *generator) into(first int32, e *expr) {
	defer g.Release(g.Top)
	g.move(first, g.copied(e), g.cells(e.typ))
}

// effect evaluates an expression for what it does.
func (g *generator) effect(e *expr) {
	defer g.Release(g.Top)
	switch {
	case e.kind == commaExpr:
		g.effect(e.a)
		g.effect(e.b)
	case e.kind == convertExpr:
		g.effect(e.a)
	case e.kind == callExpr && g.printsSimply(e):
	case e.kind == updateExpr:
		g.noteCounting(e)
		g.updated(e, false)
	case e.kind == variableExpr && !e.typ.isVolatile:
	default:
		g.noteCounting(e)
		g.copied(e)
	}
}

// noteCounting finds n++, n += 2 and n = n + 1, which do not make n steer the program.
func (g *generator) noteCounting(e *expr) {
	isSmall := func(step *expr) bool {
		return step.kind == constantExpr && step.typ.isInteger() && step.number > -1<<10 && step.number < 1<<10
	}
	switch sum := e.b; {
	case e.kind == updateExpr && e.operator <= cabi.Minus && isSmall(e.c) && e.typ.isInteger():
		g.harmless = e.a
	case e.kind == assignExpr && sum.kind == binaryExpr && sum.operator <= cabi.Minus && isSmall(sum.b):
		if e.a.kind == variableExpr && sum.a.kind == variableExpr && sum.a.variable == e.a.variable {
			g.harmless = sum.a
		}
	}
}

func (g *generator) evaluate(e *expr) value {
	mark := g.Top
	switch e.kind {
	case constantExpr:
		return constant(e.number)
	case addressExpr:
		return g.address(e.a)
	case convertExpr:
		return g.conversion(e)
	case binaryExpr:
		left, right := g.operands(e)
		g.At = e.span
		return g.binaryResult(mark, e, left, right)
	case negateExpr:
		return g.Arithmetic(mark, vm.Xor, g.value(e.a), constant(signBit(e.typ)))
	case offsetExpr:
		return g.moved(mark, e, g.copied(e.a), g.value(e.b), e.number)
	case andExpr, orExpr:
		return g.choice(e, e, newConstant(intType, 1, e.span), newConstant(intType, 0, e.span))
	case conditionalExpr:
		return g.choice(e, e.a, e.b, e.c)
	case commaExpr:
		g.effect(e.a)
		return g.copied(e.b)
	case assignExpr:
		return g.assignment(e)
	case updateExpr:
		return g.updated(e, true)
	case currentExpr:
		return g.update.current
	case operandExpr:
		return g.update.operand()
	case callExpr:
		return g.call(e)
	case blockExpr:
		return g.blockValue(e)
	}
	if e.typ.kind == voidKind {
		g.effect(e.a)
		return constant(0)
	}
	return g.load(g.place(e))
}

// choice evaluates one of two expressions into the same registers.
func (g *generator) choice(e, test, yes, no *expr) value {
	first := g.Allocate(g.cells(e.typ))
	otherwise, end := g.NewLabel(), g.NewLabel()
	g.branch(test, false, otherwise)
	g.into(first, yes)
	g.Jump(end)
	g.Bind(otherwise)
	g.into(first, no)
	g.Bind(end)
	return emit.InRegister(first)
}

func (g *generator) blockValue(e *expr) value {
	first := g.Allocate(g.cells(e.typ))
	update := g.update
	g.update = nil
	g.InScope(func() {
		for _, s := range e.body.list {
			g.statement(s)
		}
		if e.a != nil {
			g.into(first, e.a)
		}
		g.Bind(g.NewLabel()) // the block's variables end here, so its last instruction must stay as it is
	})
	g.update = update
	return emit.InRegister(first)
}

func (g *generator) conversion(e *expr) value {
	mark, from, to := g.Top, e.a.typ.scalar, e.typ.scalar
	if e.typ.kind == voidKind {
		g.effect(e.a)
		return constant(0)
	}
	if e.typ.kind == boolKind {
		return g.operate(mark, cabi.NotEqual, from, g.value(e.a), constant(0))
	}
	in, v := vm.Instr{Op: cabi.Convert, C: int32(from), D: int32(to)}, value{}
	if copiesBits(e) {
		in, v = vm.Instr{Op: cabi.Cut, C: int32(to)}, g.copied(e.a)
	} else {
		v = g.value(e.a)
	}
	alwaysFits := to.Width() == 8 || from.Width() < to.Width() && (to.IsSigned() || !from.IsSigned())
	if from == to || copiesBits(e) && alwaysFits {
		return v
	}
	in.B = g.Register(v)
	in.A = g.result(mark)
	g.emitAt(e, in)
	return emit.InRegister(in.A)
}

func hasCall(e *expr) bool { return e.contains(func(part *expr) bool { return part.kind == callExpr }) }

func hasEffect(e *expr) bool {
	return e.contains(func(part *expr) bool {
		return part.kind == callExpr || part.kind == assignExpr || part.kind == updateExpr
	})
}

// operands evaluates from left to right. But where gcc may swap them, it reads a plain variable last.
func (g *generator) operands(e *expr) (left, right value) {
	swaps := e.operator == cabi.Plus || e.operator == cabi.Times || e.operator.Compares() ||
		e.operator >= cabi.BitAnd && e.operator <= cabi.BitXor
	a := e.a
	if a.kind == convertExpr && copiesBits(a) && a.typ.size() == a.a.typ.size() {
		a = a.a
	}
	if swaps && a.kind == variableExpr && (a.variable.storage != inRegisters || a.variable.addressed) && hasCall(e.b) {
		right = g.value(e.b)
		return g.value(e.a), right
	}
	left = g.hold(g.value(e.a), e.a, e.b)
	return left, g.value(e.b)
}

// hold copies a variable that a call in a later expression could change through a pointer.
func (g *generator) hold(v value, e, later *expr) value {
	for e.kind == convertExpr {
		e = e.a
	}
	if !v.Variable || !e.isPlace() || e.root().variable == nil || !e.root().variable.addressed || !hasCall(later) {
		return v
	}
	register := g.Allocate(1)
	g.Move(register, v)
	return emit.InRegister(register)
}

func (g *generator) binaryResult(mark int32, e *expr, left, right value) value {
	s := e.a.typ.scalar
	if !e.wraps || !s.IsSigned() || e.operator > cabi.Times {
		return g.operate(mark, e.operator, s, left, right)
	}
	wrapped := g.compute(mark, e.operator.In(s&^cabi.Signed), left, right)
	g.Emit(cabi.Cut, wrapped.Register, wrapped.Register, int32(s))
	return wrapped
}

// comparesAsSigned holds if the machine's own comparisons give the right answer.
func comparesAsSigned(operator cabi.Operator, s cabi.Scalar) bool {
	return !s.IsFloating() && (s != cabi.Size || operator == cabi.Equal || operator == cabi.NotEqual)
}

// operate picks the fastest instruction that applies an operator.
func (g *generator) operate(mark int32, operator cabi.Operator, s cabi.Scalar, left, right value) value {
	divides := operator == cabi.Over || operator == cabi.Modulo
	byPositive := right.IsConstant && right.Number > 0
	switch {
	case operator.Compares() && comparesAsSigned(operator, s):
		return g.Compare(mark, emit.Relation(operator.String()), left, right)
	case s.IsFloating() || operator.Compares() || operator == cabi.ShiftLeft:
	case operator == cabi.ShiftRight:
		if s != cabi.Size && byPositive && right.Number < 8*s.Width() {
			return g.Arithmetic(mark, vm.Shr, left, right)
		}
	case operator >= cabi.BitAnd, s == cabi.Long, s == cabi.Pointer, divides && byPositive && s != cabi.Size:
		return g.Arithmetic(mark, vm.Add+vm.Op(operator), left, right)
	case s == cabi.Int:
		return g.operateOnInts(mark, operator, left, right)
	}
	return g.compute(mark, operator.In(s), left, right)
}

func (g *generator) operateOnInts(mark int32, operator cabi.Operator, left, right value) value {
	if left.IsConstant && (operator == cabi.Plus || operator == cabi.Times) {
		left, right = right, left
	}
	in := vm.Instr{B: g.Register(left), C: int32(right.Number)}
	switch immediate := right.IsConstant && right.Number != math.MinInt32; {
	case immediate && operator == cabi.Plus:
		in.Op = cabi.AddIntImm
	case immediate && operator == cabi.Minus:
		in.Op, in.C = cabi.AddIntImm, -in.C
	case immediate && operator == cabi.Times:
		in.Op = cabi.MulIntImm
	default:
		in.Op, in.C = cabi.AddInt+vm.Op(operator), g.Register(right)
	}
	in.A = g.result(mark)
	g.EmitNamed(in, "")
	return emit.InRegister(in.A)
}

// compute emits the one instruction that can do any operation.
func (g *generator) compute(mark int32, operation cabi.Operation, left, right value) value {
	in := vm.Instr{Op: cabi.Arithmetic, B: g.Register(left), C: g.Register(right), D: int32(operation)}
	in.A = g.result(mark)
	g.EmitNamed(in, "")
	return emit.InRegister(in.A)
}

// assignment evaluates its right side first, unless that is just a call, as gcc does.
func (g *generator) assignment(e *expr) value {
	source := e.b
	for source.kind == convertExpr && source.typ.scalar == source.a.typ.scalar {
		source = source.a
	}
	if source.kind == callExpr {
		source.text = cmp.Or(source.text, blockName(e.a))
		p := g.place(e.a)
		return g.store(p, g.copied(e.b))
	}
	v := g.copied(e.b)
	return g.store(g.place(e.a), v)
}

// pendingUpdate holds the parts of an update's new value.
type pendingUpdate struct {
	current value
	operand func() value
}

// updated does ++, -- or an assignment with an operator.
func (g *generator) updated(e *expr, wanted bool) value {
	outer := g.update
	defer func() { g.update = outer }()
	isAtomic := e.a.typ.isAtomic
	update := &pendingUpdate{operand: func() value {
		mine := g.update
		g.update = nil
		defer func() { g.update = mine }()
		return g.value(e.c)
	}}
	if isAtomic || hasEffect(e.c) {
		held := protected(update.operand())
		update.operand = func() value { return held }
	}
	g.update = nil
	p := g.place(e.a)
	g.update = update
	if isAtomic && p.storage != inRegisters {
		g.emitAt(e, vm.Instr{Op: vm.Atomic})
		defer g.Emit(vm.AtomicEnd, 0, 0, 0)
	}
	old := g.load(p)
	g.checkSet(e.a, old)
	if e.postfix && wanted && old.Variable {
		kept := g.Allocate(1)
		g.Move(kept, old)
		old = emit.InRegister(kept)
	}
	update.current = protected(old)
	stored := g.store(p, g.copied(e.b))
	if e.postfix {
		return old
	}
	return stored
}

// branch jumps if a condition's truth equals when, and otherwise falls through.
func (g *generator) branch(e *expr, when bool, to emit.Label) {
	defer g.Release(g.Top)
	isTruth := func(e *expr) bool {
		return e.kind == andExpr || e.kind == orExpr || e.kind == binaryExpr && e.operator.Compares()
	}
	switch {
	case e.kind == convertExpr && e.a.typ.kind != floatingKind &&
		(e.typ.kind == boolKind || e.a.typ.kind == boolKind && e.typ.isInteger()):
		g.branch(e.a, when, to)
	case e.kind == binaryExpr && e.operator == cabi.Equal && isTruth(e.a) && e.b.kind == constantExpr && e.b.number == 0:
		g.branch(e.a, !when, to)
	case e.kind == andExpr && !when, e.kind == orExpr && when:
		g.branch(e.a, when, to)
		g.branch(e.b, when, to)
	case e.kind == andExpr, e.kind == orExpr:
		decided := g.NewLabel()
		g.branch(e.a, !when, decided)
		g.branch(e.b, when, to)
		g.Bind(decided)
	case isTruth(e) && comparesAsSigned(e.operator, e.a.typ.scalar):
		left, right := g.operands(e)
		g.At = e.span
		g.jumpIf(emit.Relation(e.operator.String()), when, left, right, to)
	default:
		v := g.value(e)
		g.At = e.span
		g.jumpIf("!=", when, v, constant(0), to)
	}
}

func (g *generator) jumpIf(relation emit.Relation, when bool, left, right value, to emit.Label) {
	if !when {
		relation = relation.Negated()
	}
	g.JumpIf(relation, left, right, to)
}
