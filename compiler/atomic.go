package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// atomicCell locates the variable of an atomic instruction, safe from the arguments after it.
func (b *body) atomicCell(e lang.Expr, later []lang.Expr) place {
	b.expect(withoutAmpersand(e), asVariable)
	b.coordinates = true
	p := b.cellArgument(e)
	refuseCopy(p)
	switch {
	case b.synchronizes(p.typ):
		b.failSynchronizing(p)
	case !isNumber(p.typ) && !isLink(p.typ):
		emit.Fail(p.span, "got %s, want an int, bool, char or enum variable", describe(p.typ))
	case p.readOnly:
		emit.Fail(p.span, "%s is const, so it cannot be changed", p.text())
	}
	for _, arg := range later {
		p = b.holdPlace(p, arg)
	}
	return p
}

// readModifyWrite emits an instruction that takes its operands from, and leaves the old value in, the next registers.
func (b *body) readModifyWrite(op vm.Op, e *lang.Call) value {
	p := b.inMemory(b.atomicCell(e.Args[0], e.Args[1:]))
	if op == vm.FetchAndAdd && p.typ.Kind != vm.IntType {
		emit.Fail(p.span, "got %s, want an int variable", describe(p.typ))
	}
	if op == vm.TestAndSet && isLink(p.typ) {
		emit.Fail(p.span, "got %s, want an int or bool variable", describe(p.typ))
	}
	first := b.Top
	for _, arg := range e.Args[1:] {
		b.push(arg, p.typ)
	}
	b.Release(first)
	b.emitAt(op, b.Allocate(1), p)
	return registerValue(p.typ, first)
}

func (b *body) testAndSet(e *lang.Call) value {
	b.expect(withoutAmpersand(e.Args[0]), asFlag)
	return b.readModifyWrite(vm.TestAndSet, e)
}

func (b *body) compareAndSwap(e *lang.Call) value { return b.readModifyWrite(vm.CompareAndSwap, e) }

func (b *body) fetchAndAdd(e *lang.Call) value { return b.readModifyWrite(vm.FetchAndAdd, e) }

func (b *body) swap(e *lang.Call) value {
	first := b.atomicCell(e.Args[0], e.Args[1:])
	second := b.atomicCell(e.Args[1], nil)
	if !sameLayout(first.typ, second.typ) {
		emit.Fail(e.Span(), "swap needs two variables of one type, not %s and %s", describe(first.typ), describe(second.typ))
	}
	if first.isRegister() {
		first, second = second, first
	}
	if second.isRegister() {
		second.local.changes++
		b.emitAt(vm.Swap, b.load(second).register, b.inMemory(first))
		return b.nothing()
	}
	pair := b.Top
	b.settle(pair, b.addressOf(first))
	b.settle(pair+1, b.addressOf(second))
	b.At = e.Span()
	b.EmitNamed(vm.Instr{Op: vm.SwapCells, A: pair}, e.Span().Text())
	return b.nothing()
}
