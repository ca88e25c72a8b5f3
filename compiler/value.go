package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// value is the result of an expression: a constant, or the contents of registers.
type value struct {
	typ        *vm.Type
	isConstant bool
	number     int64
	register   int32
	// variable is set if the registers are a variable's own, and so may change.
	variable bool
	// origins are, for a pointer, the private variables that it may lead into, or the pointers that it copies.
	origins []*local
	// readOnly marks the address of something const.
	readOnly bool
}

func constantValue(t *vm.Type, number int64) value {
	return value{typ: t, isConstant: true, number: number}
}

func registerValue(t *vm.Type, register int32) value { return value{typ: t, register: register} }

// operand is a value of one cell, without its type.
func (b *body) operand(v value) emit.Operand {
	o := emit.Operand{IsConstant: v.isConstant, Number: v.number, Register: v.register, Variable: v.variable}
	if v.isConstant && (v.typ.Kind == vm.StringType || v.typ.Kind == vm.PointerType) {
		o.Shown = b.Program.Show(v.typ, v.number)
	}
	return o
}

func operandValue(t *vm.Type, o emit.Operand) value {
	return value{typ: t, isConstant: o.IsConstant, number: o.Number, register: o.Register, variable: o.Variable}
}

// register returns where a value is, loading it if it is a constant.
func (b *body) register(v value) int32 { return b.Register(b.operand(v)) }

// move copies a value into registers.
func (b *body) move(to int32, v value) {
	switch {
	case v.isConstant || v.typ.Size == 1:
		b.Move(to, b.operand(v))
	case to != v.register:
		for i := range v.typ.Size {
			b.Emit(vm.Copy, to+i, v.register+i, 0)
		}
	}
}

// settle puts a value in the first registers from mark, and frees those above it.
func (b *body) settle(mark int32, v value) value {
	b.Release(mark)
	b.move(b.Allocate(v.typ.Size), v)
	return value{typ: v.typ, register: mark, origins: v.origins}
}

// push evaluates an expression into the next free registers, as an argument must be.
// It returns the value as it was before that, so that a constant is still known as one.
func (b *body) push(e lang.Expr, t *vm.Type) value {
	mark := b.Top
	v := b.convert(b.value(e), t, e.Span())
	b.settle(mark, v)
	return v
}

// hold keeps a value safe from what evaluating next may do to variables.
func (b *body) hold(v value, next lang.Expr) value {
	if v.variable && hasEffects(next) {
		return b.settle(b.Top, v)
	}
	return v
}

func hasEffects(e lang.Expr) (found bool) {
	lang.Inspect(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Assign, *lang.Call:
			found = true
		case *lang.Unary:
			found = found || e.Op == "++" || e.Op == "--"
		}
		return !found
	})
	return found
}

// unary emits an operation of one operand.
func (b *body) unary(op vm.Op, v value, result *vm.Type) value {
	from := b.register(v)
	to := b.Allocate(1)
	b.Emit(op, to, from, 0)
	return registerValue(result, to)
}

// convert gives a value the type t, as an assignment would.
func (b *body) convert(v value, t *vm.Type, at lang.Span) value {
	from := v.typ
	switch {
	case t.Kind == vm.BoolType && from.Kind != vm.BoolType && (isNumber(from) || from.Kind == vm.PointerType):
		if v.isConstant {
			return b.truth(v.number != 0)
		}
		return b.unary(vm.ToBool, v, t)
	case t.Kind == vm.CharType && (from.Kind == vm.IntType || from.Kind == vm.EnumType):
		if v.isConstant {
			return constantValue(t, int64(int8(v.number)))
		}
		return b.unary(vm.ToChar, v, t)
	case isNumber(t) && isNumber(from), sameLayout(from, t) && t.Kind != vm.VoidType:
	case t.Kind == vm.PointerType && from.Kind == vm.IntType && v.isConstant && v.number == 0:
	case t.Kind == vm.PointerType && t.Elem.Kind == vm.CharType && from.Kind == vm.StringType:
		if !rulesAt(at).mutableStrings {
			emit.Fail(at, "got a string, want a pointer to char; for text, write string in place of char *")
		}
		if !v.isConstant {
			emit.Fail(at, "this string has no size; declare it with one, as in string[20] s;")
		}
		return constantValue(t, b.characters(v.number, at))
	case t.Kind == vm.PointerType && sameLayout(from, t.Elem):
		emit.Fail(at, "got %s, want a pointer to one; write &%s", describe(from), at.Text())
	default:
		emit.Fail(at, "got %s, want %s", describe(from), describe(t))
	}
	v.typ = t
	return v
}

func (b *body) truth(holds bool) value {
	if holds {
		return constantValue(b.types.bool, 1)
	}
	return constantValue(b.types.bool, 0)
}

// number evaluates an expression that must be an int, bool, char or enum.
func (b *body) number(e lang.Expr) value {
	v := b.value(e)
	requireNumber(v.typ, e.Span())
	return v
}

func requireNumber(t *vm.Type, at lang.Span) {
	switch {
	case t.Kind == vm.PointerType:
		emit.Fail(at, "%s is an array or pointer, not a number; use an element, as in a[i] or *p", at.Text())
	case !isNumber(t):
		emit.Fail(at, "got %s, want a number", describe(t))
	}
}
