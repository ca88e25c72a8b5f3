package compiler

import (
	"mvm/lang"
	"mvm/vm"
)

// witness keeps the value that a part of a condition had, for the message if the condition fails.
// Reading the variable again then would be another step, and might give another value.
type witness struct {
	register int32
	typ      *vm.Type
}

const maxWitnesses = 6

func (b *body) assert(e *lang.Call) value {
	var why lang.Expr
	if len(e.Args) > 1 {
		why = e.Args[1]
	}
	b.claim(vm.Assertion, e.Args[0], why, e.Span())
	return b.nothing()
}

func (b *body) invariant(cond lang.Expr) {
	b.mayPeek = true
	b.claim(vm.Invariant, cond, nil, b.function.span)
	b.mayPeek = false
}

func (b *body) claim(kind vm.FailureKind, cond, why lang.Expr, at lang.Span) {
	if assign, ok := cond.(*lang.Assign); ok && assign.Op == "" {
		b.Warn(cond.Span(), "= assigns; to compare, write ==")
	}
	claim := vm.Claim{Kind: kind, Text: cond.Span().Text(), Explained: why != nil}
	first := b.Top
	if why != nil {
		b.Allocate(1)
		if b.isConstant(b.scope, cond) || at.File.Library {
			claim.Text = "" // it would tell the reader nothing
		}
	}
	outer, role := b.witnesses, b.Role
	b.witnesses, b.Role = map[lang.Expr]*witness{}, vm.ClaimRole
	var parts []lang.Expr
	if claim.Text != "" {
		parts = b.chooseWitnesses(cond)
	}
	holds := b.NewLabel()
	b.branch(cond, true, holds)
	for _, part := range parts {
		claim.Witnesses = append(claim.Witnesses, vm.Witness{Text: part.Span().Text(), Type: b.witnesses[part].typ})
	}
	b.witnesses, b.Role = outer, role
	if why != nil {
		b.move(first, b.convert(b.value(why), b.types.string, why.Span()))
	}
	b.At = at
	b.EmitFail(claim, first)
	b.Bind(holds)
}

func (b *body) chooseWitnesses(cond lang.Expr) (parts []lang.Expr) {
	var visit func(e lang.Expr) bool
	var visitInside func(e lang.Expr)
	// visitInside passes over the names of arrays, structs and functions, but not their indexes and arguments.
	visitInside = func(e lang.Expr) {
		switch e := e.(type) {
		case *lang.Index:
			visitInside(e.Array)
			lang.Inspect(e.Index, visit)
		case *lang.Member:
			visitInside(e.Object)
		case *lang.Call:
			for _, arg := range e.Args {
				lang.Inspect(arg, visit)
			}
		}
	}
	visit = func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Ident, *lang.Index, *lang.Member, *lang.Call:
		case *lang.Unary:
			if e.Op != "*" {
				return true
			}
		default:
			return true
		}
		if len(parts) < maxWitnesses && !b.isConstant(b.scope, e) {
			parts = append(parts, e)
			b.witnesses[e] = &witness{b.Allocate(1), b.types.int}
			b.LoadConstant(b.witnesses[e].register, vm.Unevaluated, "(not evaluated)")
			visitInside(e)
		}
		return false
	}
	lang.Inspect(cond, visit)
	return parts
}

func (b *body) testify(w *witness, v value) {
	if isScalar(v.typ) && v.typ.Kind != vm.PointerType && !v.isConstant {
		w.typ = v.typ
		b.Emit(vm.Copy, w.register, v.register, 0)
	}
}

func (b *body) failWith(kind vm.FailureKind, message string) {
	b.EmitFail(vm.Claim{Kind: kind, Text: message}, 0)
}
