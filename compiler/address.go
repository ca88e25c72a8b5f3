package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file takes the address of a place, and checks that no pointer outlives its variable.

// addressOf makes a pointer to a place; for an array, to its first element.
func (b *body) addressOf(p place) value {
	if p.space == inNode {
		return b.addressInNode(p)
	}
	elem, count := p.typ, int32(1)
	switch p.typ.Kind {
	case vm.PointerType:
		emit.Fail(p.span, "%s is a pointer already; leave out the &", p.text())
	case vm.ArrayType:
		elem, count = p.typ.Elem, p.typ.Len
	}
	p.root.noteSemaphoreUse(b, vm.SemInit)
	b.At = p.span
	v := constantValue(pointerTo(elem), vm.Pointer(p.offset, count))
	v.readOnly = p.readOnly
	if p.space == inShared && p.dynamic == vm.NoRegister {
		return v
	}
	p = b.checkIndex(p)
	result := value{typ: v.typ, register: b.Allocate(1), origins: p.origins, readOnly: p.readOnly}
	switch p.space {
	case viaPointer, inMonitor:
		b.EmitNamed(vm.Instr{Op: vm.Narrow, A: result.register, B: p.dynamic, C: count, D: p.offset}, p.text())
		return result
	case inShared:
		b.move(result.register, v)
	case inRegisters:
		if p.typ.Kind != vm.ArrayType {
			refuseCopy(p)
		}
		result.readOnly = result.readOnly || p.local != nil && p.local.isCopy
		b.pin(p)
		result.origins = []*local{p.local}
		b.EmitNamed(vm.Instr{Op: vm.Address, A: result.register, B: p.offset, C: count}, p.text())
	}
	if p.dynamic != vm.NoRegister {
		b.Emit(vm.Add, result.register, result.register, p.dynamic)
	}
	return result
}

// addressOfElement is &a[i], which reaches from there to the end of the array. It may be just past that end.
func (b *body) addressOfElement(e *lang.Index) value {
	b.expect(e.Array, asArray)
	array := b.hold(b.value(e.Array), e.Index)
	if array.typ.Kind != vm.PointerType {
		emit.Fail(e.Array.Span(), "%s is %s, not an array", e.Array.Span().Text(), describe(array.typ))
	}
	refuseLinkAsArray(array.typ, e.Array.Span())
	index := b.number(e.Index)
	b.At = e.Span()
	start, size := array, array.typ.Elem.Size
	isKnownGood := array.isConstant && index.isConstant && uint64(index.number) < uint64(array.number>>32)
	if !isKnownGood {
		index = value{typ: index.typ, register: b.register(index), variable: true}
		start = value{typ: array.typ, register: b.register(array), variable: true}
		b.EmitNamed(vm.Instr{Op: vm.BoundPtr, A: index.register, B: start.register, C: size, D: 1}, e.Span().Text())
	}
	// Each element passed adds to the address, and takes one from the count above it.
	stride := constantValue(b.types.int, int64(size)-vm.Pointer(0, 1))
	result := b.arithmetic(b.Top, vm.Add, start, b.arithmetic(b.Top, vm.Mul, index, stride))
	result.typ, result.origins, result.readOnly = array.typ, array.origins, array.readOnly
	return result
}

// inMemory makes a private place reachable by the instructions that address a cell.
func (b *body) inMemory(p place) place {
	if p.space != inRegisters {
		return p
	}
	pointer := b.addressOf(p)
	return place{typ: p.typ, span: p.span, space: viaPointer, dynamic: pointer.register}
}

// pointing records that a pointer was given a value.
type pointing struct {
	pointer *local
	origins []*local
	at      lang.Span
}

func (b *body) noteAssignment(l *local, v value, at lang.Span) {
	const largestTallyStart = 1 << 31
	l.Steers = l.Steers || !isWithin(v, largestTallyStart)
	if len(v.origins) > 0 && l.Type.Kind == vm.PointerType {
		b.pointings = append(b.pointings, pointing{l, v.origins, at})
	}
}

// checkPointerLifetimes refuses a pointer that may lead to a variable of a block inside its own.
func (b *body) checkPointerLifetimes() {
	for changed := true; changed; {
		changed = false
		for _, p := range b.pointings {
			for _, origin := range p.origins {
				if origin.Type.Kind == vm.PointerType {
					origin = origin.deepest
				}
				if origin == nil || p.pointer.deepest != nil && p.pointer.deepest.depth >= origin.depth {
					continue
				}
				if origin.depth > p.pointer.depth {
					b.Report(lang.Errorf(p.at, "the pointer %s would outlive %s, which ends with its block",
						p.pointer.Name, origin.Name))
					return
				}
				p.pointer.deepest, changed = origin, true
			}
		}
	}
}
