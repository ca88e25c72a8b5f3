package compiler

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/libc"
	"mvm/lang"
	"mvm/vm"
)

// A node is a struct with a field that points to its own kind:
//
//	struct Node { int value; Node *next; };
//
// Nodes live only in the heap, from new(Node) until free(p). So a pointer to one,
// a link, never leads to anything private, and unlike other pointers it may be
// shared, stored and returned. It has the form that C's pointers have, in which
// each cell counts as 8 bytes, and so the machine catches a use after free.

const cellBytes = 8

func isLink(t *vm.Type) bool { return t.Scalar == cabi.Pointer }

func (c *compiler) isNode(t *vm.Type) bool { return c.composites[t] != nil && c.composites[t].isNode }

// pointerTo gives a link for a node, and otherwise a plain pointer.
func (c *compiler) pointerTo(elem *vm.Type) *vm.Type {
	t := pointerTo(elem)
	if c.isNode(elem) {
		t.Scalar = cabi.Pointer
	}
	return t
}

// pointsToItself looks ahead, since methods that take a link may be declared before the field that makes it one.
func pointsToItself(spec *lang.StructSpec) bool {
	return spec.Tag != nil && slices.ContainsFunc(spec.Body.Stmts, func(member lang.Stmt) bool {
		d, ok := member.(*lang.Declaration)
		if !ok {
			return false
		}
		var name lang.Name = d.Type.Name
		if d.Type.Struct != nil {
			name = d.Type.Struct.Tag
		}
		isPointer := func(field *lang.Declarator) bool { return field.Params == nil && slices.Contains(field.Marks, "*") }
		return name != nil && name.String() == spec.Tag.String() && slices.ContainsFunc(d.Declarators, isPointer)
	})
}

// changeImage gives the program's description of its heap to edit. It is a copy, since a prompt keeps earlier programs.
func (c *compiler) changeImage() *cabi.Image[vm.Type] {
	image := cabi.Image[vm.Type]{Objects: make([]cabi.Object[vm.Type], 1)}
	if c.Program.C != nil {
		image = *c.Program.C
		image.Objects, image.PointerCells = slices.Clip(image.Objects), slices.Clip(image.PointerCells)
	}
	c.Program.C = &image
	return &image
}

// describeNode tells the machine about a node whose fields are all known.
func (c *compiler) describeNode(t *composite, at lang.Span) {
	layout := &cabi.Layout{Bytes: cellBytes, Slots: []cabi.Slot{{Scalar: cabi.Long}}, HoldsPointers: true}
	image := c.changeImage()
	t.object = int32(len(image.Objects))
	image.Objects = append(image.Objects, cabi.Object[vm.Type]{Name: t.typ.Name, Layout: layout, Type: t.typ, Bytes: -1})
	if t.synchronizes {
		emit.Fail(at, "%s points to its own kind, so it lives in the heap, and cannot hold a semaphore or a monitor; "+
			"keep those in a top-level array, and an index here", t.typ.Name)
	}
}

// noteLinks tells the machine of a global that may keep a node's address in use.
func (c *compiler) noteLinks(t *vm.Type, addr int32) {
	if c.Program.C != nil && holdsLink(t) {
		image := c.changeImage()
		image.PointerCells = append(image.PointerCells, cabi.CellRange{First: addr, End: addr + t.Size})
	}
}

func holdsLink(t *vm.Type) bool {
	t = elementOf(t)
	return isLink(t) || slices.ContainsFunc(t.Fields, func(f vm.Field) bool { return holdsLink(f.Type) })
}

func (c *compiler) refuseNodeVariable(t *vm.Type, at lang.Span) {
	if inner := c.composites[elementOf(t)]; inner != nil && inner.isNode && inner.complete {
		emit.Fail(at, "%s points to its own kind, so it lives in the heap; write %[1]s *p = new(%[1]s);", inner.typ.Name)
	}
}

// inNodeInstr addresses a cell of a node.
func (b *body) inNodeInstr(op vm.Op, a int32, p place) vm.Instr {
	in := vm.Instr{Op: op, A: a, B: p.offset * cellBytes, C: p.dynamic, D: cabi.ThroughPointer}
	switch op {
	case vm.LoadPtr:
		in.Op, in.D = cabi.LoadVia, int32(cabi.Long)
	case vm.StorePtr:
		in.Op, in.D = cabi.StoreVia, int32(cabi.Long)
	}
	return in
}

// emitInNode emits an access to a node. The heap's cells do not know that they are atomic, so a block says it.
func (b *body) emitInNode(op vm.Op, a int32, p place) {
	if p.typ.Cell == vm.AtomicCell && (op == vm.LoadPtr || op == vm.StorePtr) {
		b.Emit(vm.Atomic, 0, 0, 0)
		defer b.Emit(vm.AtomicEnd, 0, 0, 0)
	}
	b.EmitNamed(b.inNodeInstr(op, a, p), p.text())
}

// advanceInNode moves a place on by a checked number of elements.
func (b *body) advanceInNode(p place, index value) place {
	in := vm.Instr{Op: cabi.Offset, B: p.dynamic, C: index.register, A: b.Allocate(1), D: p.typ.Size * cellBytes}
	b.EmitNamed(in, p.text())
	p.dynamic, p.dynamicIsVariable = in.A, false
	return p
}

// addressInNode is the link itself, for a method. No pointer may lead into a node, since it could outlive it unseen.
func (b *body) addressInNode(p place) value {
	if !b.isNode(p.typ) {
		emit.Fail(p.span, "%s is part of a node in the heap, so nothing can point to it alone; pass the node", p.text())
	}
	return value{typ: b.pointerTo(p.typ), register: p.dynamic, variable: p.dynamicIsVariable}
}

func refuseLinkAsArray(t *vm.Type, at lang.Span) {
	if isLink(t) {
		emit.Fail(at, "%s points to one %s, and not to an array; write -> to reach a field", at.Text(), t.Elem.Name)
	}
}

// nodeNamed is the argument of new.
func (b *body) nodeNamed(e lang.Expr) *composite {
	name, isName := e.(*lang.Ident)
	if !isName {
		emit.Fail(e.Span(), "new takes the name of a struct, as in new(Node)")
	}
	t := b.composites[b.namedType(b.scope, name)]
	if t == nil || !t.isNode {
		emit.Fail(e.Span(), "new makes only structs that point to their own kind, as struct Node { Node *next; } does")
	}
	return t
}

func (b *body) callRoutine(e *lang.Call, name string, first, pointers int32) {
	b.At = e.Span()
	in := vm.Instr{Op: cabi.SharedRoutine, A: first, B: int32(libc.Find(name)), C: b.Top - first, D: pointers}
	b.EmitNamed(in, e.Span().Text())
	b.Release(first)
}

func (b *body) newNode(e *lang.Call) value {
	t, first := b.nodeNamed(e.Args[0]), b.Top
	for _, arg := range []int32{t.typ.Size, cellBytes, t.object} {
		b.LoadConstant(b.Allocate(1), int64(arg), "")
	}
	b.callRoutine(e, "calloc", first, 0)
	link := b.Allocate(1)
	b.eachDefault(t.typ, 0, func(cell int32, number int64) {
		defer b.Release(b.Top)
		field := place{typ: b.types.int, span: e.Span(), space: inNode, offset: cell, dynamic: link}
		b.store(field, constantValue(b.types.int, number))
	})
	return registerValue(b.pointerTo(t.typ), link)
}

func (b *body) freeNode(e *lang.Call) value {
	first := b.Top
	if v := b.settle(first, b.value(e.Args[0])); !isLink(v.typ) {
		emit.Fail(e.Args[0].Span(), "got %s, want a pointer that came from new", describe(v.typ))
	}
	b.callRoutine(e, "free", first, 1)
	return b.nothing()
}
