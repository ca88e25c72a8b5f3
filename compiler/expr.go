package compiler

import (
	"slices"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// value emits an expression. An array gives a pointer to its first element.
func (b *body) value(e lang.Expr) value {
	v := b.evaluate(e)
	if w := b.witnesses[e]; w != nil {
		b.testify(w, v)
	}
	return v
}

func (b *body) evaluate(e lang.Expr) value {
	switch e := e.(type) {
	case *lang.IntLiteral, *lang.StringLiteral, *lang.List:
		return b.literal(e)
	case *lang.Paren:
		return b.value(e.Inner)
	case *lang.Ident:
		if sym := b.resolve(e); sym.kind == constantSymbol {
			return constantValue(sym.typ, sym.value)
		}
	case *lang.Unary:
		if e.Op != "*" {
			return b.prefixOrPostfix(e)
		}
	case *lang.Binary:
		return b.binary(e)
	case *lang.Assign:
		return b.assign(e, true)
	case *lang.Conditional:
		return b.conditional(e)
	case *lang.Call:
		return b.call(e)
	case *lang.Cast:
		t := b.namedType(b.scope, e.Type)
		if t.Kind == vm.VoidType {
			b.value(e.Operand)
			return value{typ: t}
		}
		return b.convert(b.value(e.Operand), t, e.Operand.Span())
	case *lang.Spawn:
		return b.spawn(e, vm.SpawnKept)
	}
	mark := b.Top
	return b.read(mark, b.place(e))
}

func (b *body) literal(e lang.Expr) value {
	switch e := e.(type) {
	case *lang.IntLiteral:
		if e.Char {
			return constantValue(b.types.char, e.Value)
		}
		return constantValue(b.types.int, e.Value)
	case *lang.StringLiteral:
		return constantValue(b.types.string, b.Intern(e.Value))
	}
	emit.Fail(e.Span(), "a list in braces can only give a variable its first value")
	return value{}
}

// effect emits an expression whose value is not needed.
func (b *body) effect(e lang.Expr) {
	defer b.Release(b.Top)
	switch e := lang.Unparen(e).(type) {
	case *lang.Assign:
		b.assign(e, false)
		return
	case *lang.Spawn:
		b.spawn(e, 0)
		return
	case *lang.Unary:
		if e.Op == "++" || e.Op == "--" {
			b.increment(e, false)
			return
		}
	case *lang.Binary:
		if b.stream(e) {
			return
		}
		if e.Op == "," {
			b.effect(e.Left)
			b.effect(e.Right)
			return
		}
		if e.Op == "==" {
			b.value(e)
			b.Warn(e.Span(), "== only compares, so this does nothing; to assign, write =")
			return
		}
	}
	b.value(e)
}

func (b *body) prefixOrPostfix(e *lang.Unary) value {
	mark := b.Top
	switch e.Op {
	case "++", "--":
		return b.increment(e, true)
	case "=":
		emit.Fail(e.Span(), "a value is missing after this =")
	case "&":
		if element, ok := lang.Unparen(e.Operand).(*lang.Index); ok {
			return b.addressOfElement(element)
		}
		return b.addressOf(b.place(e.Operand))
	case "!":
		v := b.condition(e.Operand)
		if v.isConstant {
			return b.truth(v.number == 0)
		}
		b.Release(mark)
		return b.unary(vm.Not, v, b.types.bool)
	}
	v := b.number(e.Operand)
	b.At = e.Span()
	switch e.Op {
	case "-":
		return b.arithmetic(mark, vm.Sub, constantValue(b.types.int, 0), v)
	case "~":
		return b.arithmetic(mark, vm.Xor, v, constantValue(b.types.int, -1))
	}
	v.typ = b.types.int
	return v
}

func arithmeticOp(symbol string) vm.Op {
	switch symbol {
	case "+":
		return vm.Add
	case "-":
		return vm.Sub
	case "*":
		return vm.Mul
	case "/":
		return vm.Div
	case "%":
		return vm.Mod
	case "&":
		return vm.And
	case "|":
		return vm.Or
	case "^":
		return vm.Xor
	case "<<":
		return vm.Shl
	case ">>":
		return vm.Shr
	}
	return vm.Nop
}

func (b *body) binary(e *lang.Binary) value {
	mark := b.Top
	b.warnOfBareDefine(e, e.Left, false)
	b.warnOfBareDefine(e, e.Right, true)
	if e.Op == "," {
		b.effect(e.Left)
		return b.value(e.Right)
	}
	if b.isEagerLogic(e) {
		return b.eagerLogic(e)
	}
	if e.Op == "&&" || e.Op == "||" {
		return b.logical(e)
	}
	if op := arithmeticOp(e.Op); op != vm.Nop {
		left := b.hold(b.number(e.Left), e.Right)
		right := b.number(e.Right)
		b.At = e.Span()
		return b.arithmetic(mark, op, left, right)
	}
	left, right := b.comparands(e)
	return operandValue(b.types.bool, b.Compare(mark, emit.Relation(e.Op), b.operand(left), b.operand(right)))
}

// warnOfBareDefine points out where C, which pastes a #define's text, would group it differently.
func (b *body) warnOfBareDefine(e *lang.Binary, operand lang.Expr, onRight bool) {
	id, isName := operand.(*lang.Ident)
	if !isName {
		return
	}
	if sym := b.lookup(b.scope, id, nil); sym != nil && sym.bare != nil && regroups(e.Op, sym.bare, onRight) {
		b.Warn(id.Span(), "%s stands for the value of (%s), whereas C would paste it in without the parentheses; "+
			"add them to its #define", id.Name, sym.bare.Span().Text())
	}
}

// arithmetic emits an operation from Add to Le, with its result in the register mark.
func (b *body) arithmetic(mark int32, op vm.Op, left, right value) value {
	if b.mustFold && left.isConstant && right.isConstant {
		if _, err := vm.Compute(op, left.number, right.number); err != nil {
			emit.Fail(b.At, "%v", err)
		}
	}
	return operandValue(b.types.int, b.Arithmetic(mark, op, b.operand(left), b.operand(right)))
}

func (b *body) logical(e *lang.Binary) value {
	mark, decided := b.Top, e.Op == "||"
	left := b.condition(e.Left)
	if left.isConstant && (left.number != 0) == decided {
		b.checkCondition(e.Right)
		return b.truth(decided)
	}
	if left.isConstant {
		return b.convert(b.condition(e.Right), b.types.bool, e.Right.Span())
	}
	end := b.NewLabel()
	result := b.settle(mark, b.convert(left, b.types.bool, e.Left.Span()))
	b.jumpOnTruth(result, decided, end)
	b.Release(mark)
	b.settle(mark, b.convert(b.condition(e.Right), b.types.bool, e.Right.Span()))
	b.Bind(end)
	return result
}

func (b *body) conditional(e *lang.Conditional) value {
	mark := b.Top
	cond := b.condition(e.Cond)
	if cond.isConstant {
		taken, skipped := e.Then, e.Else
		if cond.number == 0 {
			taken, skipped = skipped, taken
		}
		other := b.typeOf(skipped)
		v := b.value(taken)
		v.typ = b.commonType(v, anyValueOf(other), e.Span())
		return v
	}
	otherwise, end := b.NewLabel(), b.NewLabel()
	b.jumpOnTruth(cond, false, otherwise)
	b.Release(mark)
	first := b.value(e.Then)
	b.settle(mark, first)
	b.Jump(end)
	b.Bind(otherwise)
	b.Release(mark)
	second := b.value(e.Else)
	b.settle(mark, second)
	b.Bind(end)
	origins := slices.Concat(first.origins, second.origins)
	return value{typ: b.commonType(first, second, e.Span()), register: mark, origins: origins}
}

// commonType is the type in which two values can be compared or chosen between.
func (b *body) commonType(x, y value, at lang.Span) *vm.Type {
	isNull := func(v value) bool { return v.isConstant && v.typ.Kind == vm.IntType && v.number == 0 }
	switch {
	case sameLayout(x.typ, y.typ), x.typ.Kind == vm.PointerType && isNull(y):
		return x.typ
	case y.typ.Kind == vm.PointerType && isNull(x):
		return y.typ
	case !isNumber(x.typ) || !isNumber(y.typ):
		emit.Fail(at, "%s and %s do not go together", describe(x.typ), describe(y.typ))
	}
	return b.types.int
}
