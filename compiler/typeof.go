package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file finds the type of an expression and emits nothing. It serves where
// the type decides what to emit, as in len(a[i]), and for an operand that never
// runs, as f(x) in "false && f(x)". Such an operand's names, shapes and counts
// of arguments are still checked.

// typeOf is the type that value would give: for an array, a pointer to its first element.
func (b *body) typeOf(e lang.Expr) *vm.Type {
	switch e := e.(type) {
	case *lang.IntLiteral, *lang.StringLiteral, *lang.List:
		return b.literal(e).typ
	case *lang.Paren:
		return b.typeOf(e.Inner)
	case *lang.Ident:
		if sym := b.resolve(e); sym.kind == constantSymbol {
			return sym.typ
		}
	case *lang.Unary:
		if e.Op != "*" {
			return b.unaryTypeOf(e)
		}
	case *lang.Binary:
		return b.binaryTypeOf(e)
	case *lang.Assign:
		b.typeOf(e.Value)
		return b.placeTypeOf(e.Target)
	case *lang.Conditional:
		b.checkCondition(e.Cond)
		return b.commonType(anyValueOf(b.typeOf(e.Then)), anyValueOf(b.typeOf(e.Else)), e.Span())
	case *lang.Call:
		return b.resultTypeOf(e)
	case *lang.Cast:
		b.typeOf(e.Operand)
		return b.namedType(b.scope, e.Type)
	case *lang.Spawn:
		b.resultTypeOf(e.Call)
		return b.types.int
	}
	t := b.placeTypeOf(e)
	switch {
	case t.Kind == vm.ArrayType:
		return pointerTo(t.Elem)
	case t.Kind == vm.SemaphoreType && b.canReadSemaphore(e.Span()):
		return b.types.int
	case b.synchronizes(t):
		b.failSynchronizing(place{typ: t, span: e.Span()})
	}
	return t
}

// anyValueOf stands for a value of which only the type is known. An int may be the null pointer.
func anyValueOf(t *vm.Type) value { return value{typ: t, isConstant: t.Kind == vm.IntType} }

func (b *body) checkCondition(e lang.Expr) {
	if _, isText := e.(*lang.StringLiteral); !isText {
		b.requireTruth(b.typeOf(e), e)
	}
}

func (b *body) checkNumber(e lang.Expr) { requireNumber(b.typeOf(e), e.Span()) }

func (b *body) unaryTypeOf(e *lang.Unary) *vm.Type {
	switch e.Op {
	case "++", "--":
		t := b.placeTypeOf(e.Operand)
		requireNumber(t, e.Operand.Span())
		return t
	case "&":
		t := b.placeTypeOf(e.Operand)
		if _, isElement := lang.Unparen(e.Operand).(*lang.Index); t.Kind == vm.ArrayType && !isElement {
			return pointerTo(t.Elem)
		}
		return pointerTo(t)
	case "!":
		b.checkCondition(e.Operand)
		return b.types.bool
	}
	b.checkNumber(e.Operand)
	return b.types.int
}

func (b *body) binaryTypeOf(e *lang.Binary) *vm.Type {
	switch {
	case e.Op == ",":
		b.typeOf(e.Left)
		return b.typeOf(e.Right)
	case e.Op == "&&" || e.Op == "||":
		b.checkCondition(e.Left)
		b.checkCondition(e.Right)
		return b.types.bool
	case arithmeticOp(e.Op) != vm.Nop:
		b.checkNumber(e.Left)
		b.checkNumber(e.Right)
		return b.types.int
	}
	b.commonType(anyValueOf(b.typeOf(e.Left)), anyValueOf(b.typeOf(e.Right)), e.Span())
	return b.types.bool
}

// placeTypeOf is the type that place would give: an array stays an array.
func (b *body) placeTypeOf(e lang.Expr) *vm.Type {
	switch e := lang.Unparen(e).(type) {
	case *lang.Ident:
		sym := b.resolve(e)
		switch {
		case sym.kind == localSymbol && sym.local.reference:
			return sym.typ.Elem
		case sym.kind != localSymbol && sym.kind != globalSymbol && sym.kind != fieldSymbol:
			failNotVariable(sym, e)
		}
		return sym.typ
	case *lang.Index:
		b.checkNumber(e.Index)
		t := b.undecayedTypeOf(e.Array)
		if t.Kind != vm.ArrayType && t.Kind != vm.PointerType {
			emit.Fail(e.Array.Span(), "%s is %s, not an array", e.Array.Span().Text(), describe(t))
		}
		return t.Elem
	case *lang.Member:
		return b.field(b.unlocated(e.Object), e.Name).typ
	case *lang.Unary:
		if e.Op == "*" {
			t := b.typeOf(e.Operand)
			requirePointer(t, e.Operand)
			return t.Elem
		}
	}
	emit.Fail(e.Span(), "%s is not a variable", e.Span().Text())
	return nil
}

func (b *body) undecayedTypeOf(e lang.Expr) *vm.Type {
	if b.isPlace(e) {
		return b.placeTypeOf(e)
	}
	return b.typeOf(e)
}

// objectTypeOf is the type that object would give: a pointer is followed.
func (b *body) objectTypeOf(e lang.Expr) *vm.Type {
	t := b.undecayedTypeOf(e)
	if t.Kind == vm.PointerType {
		return t.Elem
	}
	return t
}

// unlocated is an object with its type and text, but no address.
func (b *body) unlocated(e lang.Expr) place { return place{typ: b.objectTypeOf(e), span: e.Span()} }

// calleeOf is what a call names. Its object has not been located, so it cannot be used to emit the call.
func (b *body) calleeOf(e *lang.Call) callee {
	switch name := lang.Unparen(e.Callee).(type) {
	case *lang.Ident:
		return b.namedCallee(name, e)
	case *lang.Member:
		return b.method(b.unlocated(name.Object), name)
	}
	failNotCallable(e)
	return callee{}
}

func (b *body) resultTypeOf(e *lang.Call) *vm.Type {
	target := b.calleeOf(e)
	if f := target.function; f != nil {
		checkArity(e, len(f.params), len(f.params))
	} else {
		checkArity(e, target.builtin.least, target.builtin.most)
	}
	if target.builtin.gives == vm.PointerType {
		return b.pointerTo(b.nodeNamed(e.Args[0]).typ)
	}
	result := b.types.void
	for i, arg := range e.Args {
		if t := b.objectTypeOf(arg); i == 0 && target.builtin.givesCell {
			result = t
			if b.isNode(t) {
				result = b.pointerTo(t)
			}
		}
	}
	switch {
	case target.function != nil:
		return target.function.result
	case target.builtin.gives == vm.IntType:
		return b.types.int
	case target.builtin.gives == vm.CharType:
		return b.types.char
	case target.builtin.gives == vm.BoolType:
		return b.types.bool
	}
	return result
}
