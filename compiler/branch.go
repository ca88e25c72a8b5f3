package compiler

import (
	"mvm/lang"
	"mvm/vm"
)

// condition evaluates something that is true when it is not zero.
func (b *body) condition(e lang.Expr) value {
	if _, isText := e.(*lang.StringLiteral); isText {
		return b.truth(true) // as in assert(x && "why")
	}
	v := b.value(e)
	if !isNumber(v.typ) && v.typ.Kind != vm.PointerType {
		fail(e.Span(), "got %s, want something true or false", describe(v.typ))
	}
	if id, ok := lang.Unparen(e).(*lang.Ident); ok && v.typ.Kind == vm.PointerType && b.resolve(b.scope, id).typ.Kind == vm.ArrayType {
		fail(e.Span(), "%s is a whole array; test one element, as in %[1]s[i]", id.Name)
	}
	return v
}

// branch jumps if a condition's truth equals when, and otherwise falls through.
func (b *body) branch(e lang.Expr, when bool, to label) {
	defer b.release(b.top)
	switch e := lang.Unparen(e).(type) {
	case *lang.Unary:
		if e.Op == "!" {
			b.branch(e.Operand, !when, to)
			return
		}
	case *lang.Binary:
		switch {
		case e.Op == "&&" && !when, e.Op == "||" && when:
			b.branch(e.Left, when, to)
			b.branch(e.Right, when, to)
			return
		case e.Op == "&&", e.Op == "||":
			decided := b.newLabel()
			b.branch(e.Left, !when, decided)
			b.branch(e.Right, when, to)
			b.bind(decided)
			return
		case arithmeticOp(e.Op) == vm.Nop && e.Op != ",":
			left, right := b.comparands(e)
			symbol := e.Op
			if !when {
				symbol = negated(symbol)
			}
			b.compareAndJump(symbol, left, right, to)
			return
		}
	}
	b.jumpOnTruth(b.condition(e), when, to)
}

func (b *body) jumpOnTruth(v value, when bool, to label) {
	symbol := "=="
	if when {
		symbol = "!="
	}
	b.compareAndJump(symbol, v, constantValue(b.types.int, 0), to)
}

// comparands evaluates both sides of a comparison, into values that compare as numbers.
func (b *body) comparands(e *lang.Binary) (left, right value) {
	left = b.hold(b.value(e.Left), e.Right)
	right = b.value(e.Right)
	b.at = e.Span()
	if isBACI(e.Span()) && (isCharacters(left.typ) || isCharacters(right.typ)) {
		fail(e.Span(), "compare strings with stringCompare(a, b)")
	}
	t := b.commonType(left, right, e.Span())
	ordered := e.Op != "==" && e.Op != "!="
	switch {
	case !isScalar(t):
		fail(e.Span(), "%s cannot be compared", describe(t))
	case t.Kind == vm.PointerType && ordered:
		fail(e.Span(), "pointers can be compared only with == and !=")
	case t.Kind == vm.PointerType:
		// Only the address counts, not how many elements follow it.
		mask := constantValue(b.types.int, 1<<32-1)
		return b.arithmetic(b.top, vm.And, left, mask), b.arithmetic(b.top, vm.And, right, mask)
	case t.Kind == vm.StringType && ordered:
		first, second := b.register(left), b.register(right)
		order := b.allocate(1)
		b.emit(vm.Collate, order, first, second)
		return registerValue(b.types.int, order), constantValue(b.types.int, 0)
	}
	return left, right
}

func negated(symbol string) string {
	switch symbol {
	case "==":
		return "!="
	case "!=":
		return "=="
	case "<":
		return ">="
	case ">=":
		return "<"
	case ">":
		return "<="
	}
	return ">"
}

// comparisonOp is one of Eq to Le, and whether its operands must change places.
func comparisonOp(symbol string) (op vm.Op, swapped bool) {
	switch symbol {
	case "==":
		return vm.Eq, false
	case "!=":
		return vm.Ne, false
	case "<", ">":
		return vm.Lt, symbol == ">"
	}
	return vm.Le, symbol == ">="
}

func (b *body) compareAndJump(symbol string, left, right value, to label) {
	defer b.release(b.top)
	op, swapped := comparisonOp(symbol)
	if swapped {
		left, right = right, left
	}
	switch {
	case left.isConstant && right.isConstant:
		if holds, _ := vm.Compute(op, left.number, right.number); holds != 0 {
			b.jump(to)
		}
	case op <= vm.Ne && right.isConstant && right.number == 0 && b.justComputed(left, vm.ModPow2):
		remainder := &b.code[len(b.code)-1]
		*remainder = vm.Instr{Op: vm.JumpMultiple + (op - vm.Eq), A: remainder.B, B: remainder.C, C: int32(to)}
	case right.fitsOperand():
		b.emit(vm.JumpEqImm+(op-vm.Eq), left.register, int32(right.number), int32(to))
	case left.fitsOperand():
		mirrored := [...]vm.Op{vm.JumpEqImm, vm.JumpNeImm, vm.JumpGtImm, vm.JumpGeImm}
		b.emit(mirrored[op-vm.Eq], right.register, int32(left.number), int32(to))
	default:
		b.emit(vm.JumpEq+(op-vm.Eq), b.register(left), b.register(right), int32(to))
	}
}
