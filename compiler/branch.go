package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// condition evaluates something that is true when it is not zero.
func (b *body) condition(e lang.Expr) value {
	if _, isText := e.(*lang.StringLiteral); isText {
		return b.truth(true) // as in assert(x && "why")
	}
	v := b.value(e)
	b.requireTruth(v.typ, e)
	return v
}

// requireTruth refuses an expression of type t that cannot be true or false.
func (b *body) requireTruth(t *vm.Type, e lang.Expr) {
	if !isNumber(t) && t.Kind != vm.PointerType {
		emit.Fail(e.Span(), "got %s, want something true or false", describe(t))
	}
	id, isName := lang.Unparen(e).(*lang.Ident)
	if isName && t.Kind == vm.PointerType && b.resolve(id).typ.Kind == vm.ArrayType {
		emit.Fail(e.Span(), "%s is a whole array; test one element, as in %[1]s[i]", id.Name)
	}
}

// branch jumps if a condition's truth equals when, and otherwise falls through.
func (b *body) branch(e lang.Expr, when bool, to emit.Label) {
	defer b.Release(b.Top)
	switch e := lang.Unparen(e).(type) {
	case *lang.Unary:
		if e.Op == "!" {
			b.branch(e.Operand, !when, to)
			return
		}
	case *lang.Binary:
		switch {
		case b.isEagerLogic(e):
		case e.Op == "&&" && !when, e.Op == "||" && when:
			b.branch(e.Left, when, to)
			b.branch(e.Right, when, to)
			return
		case e.Op == "&&", e.Op == "||":
			decided := b.NewLabel()
			b.branch(e.Left, !when, decided)
			b.branch(e.Right, when, to)
			b.Bind(decided)
			return
		case arithmeticOp(e.Op) == vm.Nop && e.Op != ",":
			left, right := b.comparands(e)
			relation := emit.Relation(e.Op)
			if !when {
				relation = relation.Negated()
			}
			b.compareAndJump(relation, left, right, to)
			return
		}
	}
	b.jumpOnTruth(b.condition(e), when, to)
}

func (b *body) jumpOnTruth(v value, when bool, to emit.Label) {
	relation := emit.Relation("==")
	if when {
		relation = "!="
	}
	b.compareAndJump(relation, v, constantValue(b.types.int, 0), to)
}

// comparands evaluates both sides of a comparison, into values that compare as numbers.
func (b *body) comparands(e *lang.Binary) (left, right value) {
	left = b.hold(b.value(e.Left), e.Right)
	right = b.value(e.Right)
	b.At = e.Span()
	if rulesAt(e.Span()).mutableStrings && (isCharacters(left.typ) || isCharacters(right.typ)) {
		emit.Fail(e.Span(), "compare strings with stringCompare(a, b)")
	}
	t := b.commonType(left, right, e.Span())
	ordered := e.Op != "==" && e.Op != "!="
	switch {
	case !isScalar(t):
		emit.Fail(e.Span(), "%s cannot be compared", describe(t))
	case t.Kind == vm.PointerType && ordered:
		emit.Fail(e.Span(), "pointers can be compared only with == and !=")
	case t.Kind == vm.PointerType && !isLink(t):
		// Only the address counts, not how many elements follow it.
		mask := constantValue(b.types.int, 1<<32-1)
		return b.arithmetic(b.Top, vm.And, left, mask), b.arithmetic(b.Top, vm.And, right, mask)
	case t.Kind == vm.StringType && ordered:
		first, second := b.register(left), b.register(right)
		order := b.Allocate(1)
		b.Emit(vm.Collate, order, first, second)
		return registerValue(b.types.int, order), constantValue(b.types.int, 0)
	}
	return left, right
}

func (b *body) compareAndJump(relation emit.Relation, left, right value, to emit.Label) {
	b.JumpIf(relation, b.operand(left), b.operand(right), to)
}
