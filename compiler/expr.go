package compiler

import (
	"math/bits"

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
	case *lang.IntLiteral:
		if e.Char {
			return constantValue(b.types.char, e.Value)
		}
		return constantValue(b.types.int, e.Value)
	case *lang.StringLiteral:
		return constantValue(b.types.string, b.intern(e.Value))
	case *lang.Paren:
		return b.value(e.Inner)
	case *lang.Ident:
		if sym := b.resolve(b.scope, e); sym.kind == constantSymbol {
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
	case *lang.List:
		fail(e.Span(), "a list in braces can only give a variable its first value")
	}
	mark := b.top
	return b.read(mark, b.place(e))
}

// effect emits an expression whose value is not needed.
func (b *body) effect(e lang.Expr) {
	defer b.release(b.top)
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
			b.warn(e.Span(), "== only compares, so this does nothing; to assign, write =")
			return
		}
	}
	b.value(e)
}

func (b *body) prefixOrPostfix(e *lang.Unary) value {
	mark := b.top
	switch e.Op {
	case "++", "--":
		return b.increment(e, true)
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
		b.release(mark)
		return b.unary(vm.Not, v, b.types.bool)
	}
	v := b.number(e.Operand)
	b.at = e.Span()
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
	mark := b.top
	b.warnOfBareDefine(e, e.Left, 0)
	b.warnOfBareDefine(e, e.Right, 1)
	if e.Op == "," {
		b.effect(e.Left)
		return b.value(e.Right)
	}
	if e.Op == "&&" || e.Op == "||" {
		return b.logical(e)
	}
	if op := arithmeticOp(e.Op); op != vm.Nop {
		left := b.hold(b.number(e.Left), e.Right)
		right := b.number(e.Right)
		b.at = e.Span()
		return b.arithmetic(mark, op, left, right)
	}
	left, right := b.comparands(e)
	op, swapped := comparisonOp(e.Op)
	if swapped {
		left, right = right, left
	}
	v := b.arithmetic(mark, op, left, right)
	v.typ = b.types.bool
	return v
}

// warnOfBareDefine points out where C, which pastes a #define's text, would group it differently.
func (b *body) warnOfBareDefine(e *lang.Binary, operand lang.Expr, onRight int) {
	id, ok := operand.(*lang.Ident)
	if !ok {
		return
	}
	if sym := b.lookup(b.scope, id, nil); sym != nil && sym.bare != nil && lang.Precedence(e.Op)+onRight > lang.Precedence(sym.bare.Op) &&
		(lang.Precedence(e.Op) > lang.Precedence(sym.bare.Op) || e.Op != "+" && (e.Op != "*" || sym.bare.Op != "*")) {
		b.warn(id.Span(), "%s stands for the value of (%s), whereas C would paste it in without the parentheses; add them to its #define", id.Name, sym.bare.Span().Text())
	}
}

// arithmetic emits an operation from Add to Le, with its result in the register mark.
func (b *body) arithmetic(mark int32, op vm.Op, left, right value) value {
	if left.isConstant && right.isConstant {
		number, err := vm.Compute(op, left.number, right.number)
		if err == nil {
			return constantValue(b.types.int, number)
		}
		if b.mustFold {
			fail(b.at, "%v", err)
		}
	}
	if left.isConstant && (op == vm.Add || op == vm.Mul) {
		left, right = right, left
	}
	in := vm.Instr{Op: op, A: mark, B: b.register(left), C: int32(right.number)}
	switch small := right.fitsOperand() && -right.number == int64(-in.C); {
	case small && op == vm.Add:
		in.Op = vm.AddImm
	case small && op == vm.Sub:
		in.Op, in.C = vm.AddImm, -in.C
	case small && op == vm.Mul:
		in.Op = vm.MulImm
	case small && in.C > 0 && (op == vm.Div || op == vm.Mod):
		in.Op = vm.DivImm + (op - vm.Div)
		if in.C&(in.C-1) == 0 {
			in.Op, in.D = vm.DivPow2+(op-vm.Div), int32(bits.TrailingZeros32(uint32(in.C)))
		}
	default:
		in.C = b.register(right)
	}
	b.emitNamed(in, "")
	b.release(mark)
	return registerValue(b.types.int, b.allocate(1))
}

func (b *body) logical(e *lang.Binary) value {
	mark, decided := b.top, e.Op == "||"
	left := b.condition(e.Left)
	if left.isConstant && (left.number != 0) == decided {
		b.typeOf(func() *vm.Type { return b.condition(e.Right).typ })
		return b.truth(decided)
	}
	if left.isConstant {
		return b.convert(b.condition(e.Right), b.types.bool, e.Right.Span())
	}
	end := b.newLabel()
	result := b.settle(mark, b.convert(left, b.types.bool, e.Left.Span()))
	b.jumpOnTruth(result, decided, end)
	b.release(mark)
	b.settle(mark, b.convert(b.condition(e.Right), b.types.bool, e.Right.Span()))
	b.bind(end)
	return result
}

func (b *body) conditional(e *lang.Conditional) value {
	mark := b.top
	cond := b.condition(e.Cond)
	if cond.isConstant {
		taken, skipped := e.Then, e.Else
		if cond.number == 0 {
			taken, skipped = skipped, taken
		}
		other := b.typeOf(func() *vm.Type { return b.value(skipped).typ })
		v := b.value(taken)
		v.typ = b.commonType(v, value{typ: other, isConstant: other.Kind == vm.IntType}, e.Span())
		return v
	}
	otherwise, end := b.newLabel(), b.newLabel()
	b.jumpOnTruth(cond, false, otherwise)
	b.release(mark)
	first := b.value(e.Then)
	b.settle(mark, first)
	b.jump(end)
	b.bind(otherwise)
	b.release(mark)
	second := b.value(e.Else)
	b.settle(mark, second)
	b.bind(end)
	return value{typ: b.commonType(first, second, e.Span()), register: mark, origins: append(first.origins[:len(first.origins):len(first.origins)], second.origins...)}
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
		fail(at, "%s and %s do not go together", describe(x.typ), describe(y.typ))
	}
	return b.types.int
}

// typeOf checks an expression and drops its code.
func (b *body) typeOf(emit func() *vm.Type) *vm.Type {
	code, calls, top, joinPoint, mustFold, sizing := len(b.code), len(b.calls), b.top, b.joinPoint, b.mustFold, b.sizing
	b.mustFold, b.sizing = false, true
	t := emit()
	b.code, b.sites, b.calls = b.code[:code], b.sites[:code], b.calls[:calls]
	b.top, b.joinPoint, b.mustFold, b.sizing = top, joinPoint, mustFold, sizing
	return t
}
