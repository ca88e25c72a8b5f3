package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

func (b *body) localVariable(v variable) {
	b.At = v.Name.Span()
	switch {
	case v.static || b.sharesLocals() && v.typ.Kind != vm.PointerType:
		b.staticVariable(v)
		return
	case b.synchronizes(v.typ) && !b.allowsPrivateSemaphore(v):
		emit.Fail(b.At, "%s would be private to one process, but %s is for sharing; declare it at top level",
			v.Name, describe(v.typ))
	}
	register := b.Top
	if !b.Attempt(func() { b.initialiseLocal(v) }) && b.scope.names[v.Name.String()] == nil {
		b.Release(register)
		b.declareLocal(v.Name, v.typ, b.Allocate(v.typ.Size), false)
	}
	b.Release(min(register+v.typ.Size, vm.MaxFrameCells))
}

func (b *body) initialiseLocal(v variable) {
	register := b.Top
	_, isList := v.Value.(*lang.List)
	if v.Value != nil && !isList && v.typ.Kind != vm.ArrayType && v.typ.Kind != vm.SemaphoreType {
		b.warnOfOwnName(v)
		first := b.push(v.Value, v.typ)
		l := b.declareLocal(v.Name, v.typ, register, v.readOnly)
		b.noteAssignment(l, first, v.Value.Span())
		return
	}
	b.Allocate(v.typ.Size)
	if v.typ.Size == 1 {
		b.LoadConstant(register, 0, "")
	} else {
		b.Emit(vm.Zero, register, v.typ.Size, 0)
	}
	l := b.declareLocal(v.Name, v.typ, register, v.readOnly)
	b.eachDefault(v.typ, register, func(cell int32, value int64) { b.LoadConstant(cell, value, "") })
	if v.Value != nil {
		b.initialise(localPlace(l, v.Name.Span()), v.Value, false)
	}
}

// warnOfOwnName finds int x = x + 1, where C would read the new x and not the outer one.
func (b *body) warnOfOwnName(v variable) {
	name := v.Name.String()
	if outer := b.scope.find(name, nil); outer != nil && outer.span.File != nil && mentions(v.Value, name) {
		b.Warn(v.Value.Span(), "this reads the %s declared at %s, whereas C would read the new one, which has no "+
			"value yet; give one of them another name", name, whereFrom(outer.span, v.Name.Span()))
	}
}

// staticVariable declares a shared variable that only this block can name.
func (b *body) staticVariable(v variable) {
	if earlier := b.statics[v.Declarator]; earlier != nil {
		b.scope.put(earlier.name, earlier)
		return
	}
	if v.static || b.synchronizes(v.typ) {
		if v.Value != nil {
			b.eachInitialValue(b.scope, v.typ, 0, v.Value, func(t *vm.Type, _ int32, e lang.Expr, _ int64) {
				if e != nil {
					b.constantCell(b.scope, e, t)
				}
			})
		}
		b.statics[v.Declarator] = b.declareGlobal(b.scope, v)
		return
	}
	sym := b.declareGlobal(b.scope, variable{&lang.Declarator{Name: v.Name}, v.typ, v.readOnly, false})
	if v.Value != nil && sym.kind == globalSymbol {
		b.initialise(globalPlace(sym, sym.span), v.Value, false)
	}
}
