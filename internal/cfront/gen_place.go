package cfront

import (
	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/libc"
	"mvm/vm"
)

// place is a variable or a part of one, once its indexes and pointers have been evaluated.
type place struct {
	// source is the expression that names it.
	source *expr
	// storage is inRegisters, inGlobal, or else inBlock for whatever is reached through pointer.
	storage storage
	pointer value
	// offset is a register, a cell, or the bytes after pointer.
	offset int32
	// index is a register that holds further cells to add, which must be fewer than limit; or vm.NoRegister.
	index, limit int32
	local        *emit.Local
}

// mostCellsApart is the size up to which a struct is copied a cell at a time, each a step if it is shared.
const mostCellsApart = 8

// place evaluates an expression that is about to be read or written.
func (g *generator) place(e *expr) place {
	v := e.root().variable
	isLargeGlobal := v != nil && v.storage == inGlobal && e.typ.isAggregate() && g.cells(e.typ) > mostCellsApart
	return g.locate(e, isLargeGlobal, true)
}

// address evaluates a pointer to a place. That may be just past the end of an array, so no index is checked.
func (g *generator) address(e *expr) value {
	if e.kind == functionExpr {
		return constant(functionPointer(e.function))
	}
	mark := g.Top
	p := g.locate(e, true, false)
	return g.moved(mark, e, p.pointer, constant(int64(p.offset)), 1)
}

func (g *generator) locate(e *expr, byPointer, checked bool) place {
	var p place
	switch e.kind {
	case derefExpr:
		p = place{storage: inBlock, pointer: g.copied(e.a)}
	case memberExpr:
		// The members of a union and bit-fields have no cells of their own.
		p = g.locate(e.a, byPointer || e.field.isBitField || e.a.typ.isUnion(), checked)
		if p.storage == inBlock {
			p.offset += int32(e.field.offset)
		} else {
			p.offset += g.shapeOf(e.a.typ).cellOf[e.field]
		}
	case indexExpr:
		mark := g.Top
		p = g.indexed(mark, g.locate(e.a, byPointer || e.a.typ.length <= 0 && e.root().variable.isShared(), checked), e,
			checked)
	case temporaryExpr:
		g.bringIntoBeing(e.variable, e.inits)
		fallthrough
	default:
		p = g.placeOf(e, byPointer)
	}
	p.source = e
	return p
}

func (v *variable) isShared() bool { return v != nil && v.storage == inGlobal }

func (g *generator) placeOf(e *expr, byPointer bool) place {
	v := e.variable
	switch {
	case v.storage == inBlock:
		return place{storage: inBlock, pointer: value{Register: v.at, Variable: true}}
	case !byPointer && (v.storage == inRegisters || v.storage == inGlobal):
		return place{storage: v.storage, offset: v.at, index: vm.NoRegister, local: v.local}
	case v.storage == inRegisters:
		pointer := g.Allocate(1)
		g.emitAt(e, vm.Instr{Op: cabi.AddressOf, A: pointer, B: v.at})
		return place{storage: inBlock, pointer: emit.InRegister(pointer)}
	}
	pointer, _ := g.staticPointer(v)
	return place{storage: inBlock, pointer: constant(pointer)}
}

// indexed moves from an array to one of its elements.
func (g *generator) indexed(mark int32, p place, e *expr, checked bool) place {
	if p.storage == inBlock {
		return g.indexedByPointer(mark, p, e, checked)
	}
	length, stride := int32(e.a.typ.length), g.cells(e.typ)
	if isInRange(e) {
		p.offset += int32(e.b.number) * stride
		return p
	}
	index := g.Register(g.value(e.b))
	if p.index == vm.NoRegister && stride == 1 && length > 0 {
		p.index, p.limit = index, length // the access itself checks it
		return p
	}
	g.emitAt(e, vm.Instr{Op: vm.Bound, A: index, B: length})
	cells := value{Register: index, Variable: true}
	if stride != 1 {
		cells = g.Arithmetic(g.Top, vm.Mul, cells, constant(int64(stride)))
	}
	if p.index == vm.NoRegister {
		p.limit = 1
	} else {
		cells = g.Arithmetic(g.Top, vm.Add, cells, emit.InRegister(p.index))
	}
	p.index, p.limit = cells.Register, max(p.limit+(length-1)*stride, 1)
	return p
}

func (g *generator) indexedByPointer(mark int32, p place, e *expr, checked bool) place {
	size := e.typ.size()
	if isInRange(e) && !e.typ.hasVariableSize() {
		p.offset += int32(e.b.number * size)
		return p
	}
	index := g.value(e.b)
	// A struct in a block may run on beyond an array of one element at its end.
	isOpenEnded := e.a.kind == memberExpr && e.a.typ.length <= 1 && e.root().kind == derefExpr
	if checked && e.a.typ.length > 0 && !isOpenEnded {
		index = value{Register: g.Register(index), Variable: true}
		g.emitAt(e, vm.Instr{Op: vm.Bound, A: index.Register, B: int32(e.a.typ.length)})
	}
	if e.typ.hasVariableSize() {
		g.At = e.span
		index, size = g.Arithmetic(g.Top, vm.Mul, index, g.copied(e.typ.sizeHolder.expr(e.span))), 1
	}
	p.pointer = g.moved(mark, e, p.pointer, index, size)
	return p
}

// moved is a pointer plus count times size bytes.
func (g *generator) moved(mark int32, e *expr, pointer, count value, size int64) value {
	if count.IsConstant && count.Number == 0 {
		return pointer
	}
	if pointer.IsConstant && count.IsConstant {
		if moved, ok := cabi.Moved(pointer.Number, count.Number, size); ok {
			return constant(moved)
		}
	}
	in := vm.Instr{Op: cabi.Offset, B: g.Register(pointer), C: g.Register(count), D: int32(size)}
	in.A = g.result(mark)
	g.emitAt(e, in)
	return emit.InRegister(in.A)
}

// access is the instruction, but for its A, that reads or writes one cell of a place in memory or with an index.
func (p *place) access(write bool, cell int32) vm.Instr {
	in := vm.Instr{Op: vm.Get, B: p.offset + cell, C: p.index, D: p.limit}
	switch {
	case p.storage == inRegisters && write:
		in.Op = vm.Set
	case p.storage == inRegisters:
	case p.index == vm.NoRegister && write:
		in.Op = vm.Store
	case p.index == vm.NoRegister:
		in.Op = vm.Load
	case write:
		in.Op = vm.StoreAt
	default:
		in.Op = vm.LoadAt
	}
	return in
}

func (p *place) isPlainRegister() bool { return p.storage == inRegisters && p.index == vm.NoRegister }

// cellOperand is an instruction whose B, C and D address the first cell of what a pointer leads to.
func (g *generator) cellOperand(pointer *expr) vm.Instr {
	for pointer.kind == convertExpr && pointer.a.typ.kind == pointerKind {
		pointer = pointer.a
	}
	target := &expr{kind: derefExpr, typ: charType, span: pointer.span, a: pointer}
	switch {
	case pointer.kind == addressExpr && pointer.a.isPlace():
		target = pointer.a
	case pointer.kind == offsetExpr && pointer.number > 0 && pointer.a.kind == addressExpr &&
		pointer.a.a.typ.kind == arrayKind &&
		pointer.a.a.typ.elem.size() == pointer.number && compatible(pointer.a.a.typ.elem, pointer.typ.elem):
		target = &expr{kind: indexExpr, typ: pointer.typ.elem, span: pointer.span, a: pointer.a.a, b: pointer.b}
	}
	p := g.locate(target, !target.root().variable.isShared(), true)
	if p.storage == inGlobal {
		return vm.Instr{B: p.offset, C: p.index, D: p.limit}
	}
	return vm.Instr{B: p.offset, C: g.Register(p.pointer), D: cabi.ThroughPointer}
}

// load reads a place.
func (g *generator) load(p place) value {
	if p.local != nil && p.source != g.harmless {
		p.local.Steers = true
	}
	switch {
	case p.isPlainRegister():
		return value{Register: p.offset, Variable: true}
	case p.source.isBitField():
		return g.loadBits(p)
	}
	first := g.Allocate(g.cells(p.source.typ))
	g.transfer(p, first, false)
	return emit.InRegister(first)
}

// store writes a place, and returns the value that it then has.
func (g *generator) store(p place, v value) value {
	g.At = p.source.span
	switch {
	case p.isPlainRegister():
		g.move(p.offset, v, g.cells(p.source.typ))
		return value{Register: p.offset, Variable: true}
	case p.source.isBitField():
		return g.storeBits(p, v)
	case p.storage == inGlobal && v.IsImmediate() && p.source.typ.isScalar():
		in := p.access(true, 0)
		in.Op, in.A = in.Op+vm.StoreImm-vm.Store, int32(v.Number)
		g.emitAt(p.source, in)
	default:
		g.transfer(p, g.Register(v), true)
	}
	return v
}

// move copies a value of so many cells into registers.
func (g *generator) move(to int32, v value, cells int32) {
	if cells == 1 {
		g.Move(to, v)
	} else if cells > 1 && to != v.Register {
		g.Emit(cabi.CopyBlock, to, v.Register, cells)
	}
}

// transfer copies between a place and the registers from first on.
func (g *generator) transfer(p place, first int32, write bool) {
	defer g.Release(g.Top)
	t := p.source.typ
	via := vm.Instr{Op: cabi.LoadVia}
	if write {
		via.Op = cabi.StoreVia
	}
	if p.storage == inBlock {
		via.C = g.Register(p.pointer)
	}
	// A global's cell knows that it is atomic, but what a pointer leads to does not.
	if t.isAtomic && (p.storage == inBlock || t.isAggregate()) && g.update == nil {
		g.emitAt(p.source, vm.Instr{Op: vm.Atomic})
		defer g.Emit(vm.AtomicEnd, 0, 0, 0)
	}
	if p.storage == inBlock && g.cells(t) > mostCellsApart {
		via.Op, via.A, via.B = via.Op+cabi.LoadBlock-cabi.LoadVia, first, p.offset
		via.D = g.objectFor(p.source.span, t.String(), g.shapeOf(t), t.size())
		g.emitAt(p.source, via)
		return
	}
	slots := []cabi.Slot{{Scalar: t.scalar}}
	if t.scalar == 0 {
		slots = g.slotsOf(t)
	}
	for cell, slot := range slots {
		in := via
		switch {
		case slot.Padding && write:
			continue
		case slot.Padding:
			g.LoadConstant(first+int32(cell), 0, "")
			continue
		case p.storage == inBlock:
			in.B, in.D = p.offset+slot.Offset, int32(slot.Scalar)
		default:
			in = p.access(write, int32(cell))
		}
		in.A = first + int32(cell)
		g.emitAt(p.source, in)
	}
}

// bitsInstruction reads some bytes of a bit-field's struct into a new register.
func (g *generator) bitsInstruction(p place, wanted byteRange, flags cabi.Scalar) vm.Instr {
	bytes := wanted.end - wanted.first
	if bytes > 8 {
		emit.Fail(p.source.span, "mvm does not model a bit-field that is spread over more than 8 bytes")
	}
	offset := p.offset - int32(p.source.field.offset-wanted.first)
	return vm.Instr{Op: cabi.LoadVia, B: offset, C: g.Register(p.pointer), A: g.Allocate(1), D: int32(cabi.Scalar(bytes) | flags)}
}

// extracted is the value of a bit-field that starts at some bit of a number.
func (g *generator) extracted(f *field, from value, firstBit int64) value {
	topmost := g.compute(g.Top, cabi.ShiftLeft.In(cabi.Size), from, constant(64-firstBit-f.bits))
	return g.compute(g.Top, cabi.ShiftRight.In(cabi.Size|f.typ.scalar&cabi.Signed), topmost, constant(64-f.bits))
}

func (g *generator) loadBits(p place) value {
	f := p.source.field
	in := g.bitsInstruction(p, byteRange{f.offset, f.offset + f.bytes()}, 0)
	g.emitAt(p.source, in)
	g.emitAt(p.source, vm.Instr{Op: cabi.Defined, A: in.A})
	return g.extracted(f, emit.InRegister(in.A), f.firstBit)
}

// storeBits reads and writes the bit-field's neighbours too, as a processor does.
func (g *generator) storeBits(p place, v value) value {
	f := p.source.field
	if !v.IsConstant {
		g.emitAt(p.source, vm.Instr{Op: cabi.Defined, A: v.Register})
	}
	firstBit := 8*(f.offset-f.word.first) + f.firstBit
	mask := (int64(1)<<f.bits - 1) << firstBit
	bits := g.compute(g.Top, cabi.ShiftLeft.In(cabi.Size), v, constant(firstBit))
	bits = g.Arithmetic(g.Top, vm.And, bits, constant(mask))
	in := g.bitsInstruction(p, *f.word, cabi.Lenient)
	g.emitAt(p.source, in)
	others := g.Arithmetic(g.Top, vm.And, emit.InRegister(in.A), constant(^mask))
	in.Op, in.A = cabi.StoreVia, g.Arithmetic(g.Top, vm.Or, others, bits).Register
	g.emitAt(p.source, in)
	return g.extracted(f, v, 0)
}

// bringIntoBeing does what a local's declaration does.
func (g *generator) bringIntoBeing(v *variable, inits []*expr) {
	g.At = v.span
	isSimple := len(inits) == 1 && inits[0].a.kind == variableExpr
	if !g.livesThroughout(v) {
		first := g.Allocate(g.cells(v.typ))
		v.home = home{storage: inRegisters, at: first}
		switch {
		case isSimple && !v.mayBeUnset && v.typ.isScalar():
			g.effect(inits[0])
			inits = nil
		case isSimple || !v.initialised:
			g.forget(first, g.Top-first)
		default:
			g.Emit(vm.Zero, first, g.Top-first, 0)
		}
		if v.name != temporaryName {
			g.nameRegisters(v, first)
			v.local.Steers = v.local.Steers || !v.typ.isScalar()
		}
	} else if v.initialised && !g.coversAll(v.typ, inits) {
		g.clear(v)
	}
	for _, init := range inits {
		g.effect(init)
	}
}

// coversAll reports whether an initialiser leaves no member to be zeroed.
func (g *generator) coversAll(t *ctype, inits []*expr) bool {
	var next int64
	slots := g.slotsOf(t)
	for _, init := range inits {
		offset, _ := constantOffset(init.a)
		if init.a.isBitField() || len(slots) == 0 || offset != int64(slots[0].Offset) {
			return false
		}
		for next = offset + init.typ.size(); len(slots) > 0 &&
			(slots[0].Padding || int64(slots[0].Offset)+slots[0].Scalar.Width() <= next); {
			slots = slots[1:]
		}
	}
	return len(slots) == 0
}

func (g *generator) clear(v *variable) {
	if v.storage == inRegisters {
		g.Emit(vm.Zero, v.at, g.cells(v.typ), 0)
		return
	}
	whole := v.expr(v.span)
	args := []*expr{pointerInto(whole, voidPointerType, v.span), newConstant(sizeType, v.typ.size(), v.span)}
	g.effect(&expr{kind: callExpr, typ: voidType, span: v.span, a: whole, args: args, routine: 1 + libc.Find("bzero")})
}
