package cfront

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// shape is a type as the machine sees it.
type shape struct {
	described *vm.Type
	// layout is that of the innermost element, for an array.
	layout *cabi.Layout
	// cellOf gives the first cell of each member of a struct, bit-fields apart.
	cellOf map[*field]int32
}

func (c *compiler) cells(t *ctype) int32 {
	if t.scalar != 0 {
		return 1
	}
	return c.shapeOf(t).described.Size
}

func (c *compiler) shapeOf(t *ctype) *shape {
	if t.kind == structKind && t.record.shape != nil {
		return t.record.shape
	}
	if known := c.shapes[t]; known != nil {
		return known
	}
	s := &shape{described: &vm.Type{Name: t.String()}, layout: &cabi.Layout{}}
	c.shapes[t] = s
	switch t.kind {
	case voidKind, functionKind:
	case arrayKind:
		elem, length := c.shapeOf(t.elem), int32(max(t.length, 0))
		s.described = &vm.Type{Kind: vm.ArrayType, Elem: elem.described, Len: length, Size: length * elem.described.Size}
		s.layout = elem.layout
	case structKind:
		t.record.shape = s
		c.shapeRecord(s, t.record)
	case foreignKind:
		s.described.Kind = vm.StructType
		s.addPieces("bits", t.size(), 8)
	default:
		c.shapeScalar(s, t)
	}
	return s
}

func (c *compiler) shapeScalar(s *shape, t *ctype) {
	d := s.described
	d.Kind, d.Size, d.Scalar = vm.IntType, 1, t.scalar
	s.layout = &cabi.Layout{Bytes: t.size(), Slots: []cabi.Slot{{Scalar: t.scalar}},
		HoldsPointers: t.size() == 8 && t.kind != floatingKind}
	switch {
	case t.kind == boolKind:
		d.Kind = vm.BoolType
	case t.values != nil:
		d.Kind, d.Values = vm.EnumType, *t.values
	case t.name == charType.name:
		d.Kind = vm.CharType
	case t.kind == pointerKind:
		c.pointers = append(c.pointers, t)
	}
	if t.isAtomic {
		d.Cell = vm.AtomicCell
	}
}

// describePointees says what each pointer leads to, which tells &s from &s.first. It comes last, since a struct
// may point to itself. A struct of which the program makes none is left out, as void is.
func (c *compiler) describePointees() {
	for i := 0; i < len(c.pointers); i++ {
		pointer := c.pointers[i]
		inner := pointer.elem.innermost()
		if !pointer.elem.hasVariableSize() && (inner.isScalar() || inner.kind == structKind && inner.record.shape != nil) {
			c.shapes[pointer].described.Elem = c.shapeOf(pointer.elem).described
		}
	}
}

func (c *compiler) shapeRecord(s *shape, r *record) {
	s.described.Kind, s.cellOf = vm.StructType, map[*field]int32{}
	if r.isUnion {
		c.shapeUnion(s, r)
		return
	}
	for _, f := range r.fields {
		s.addPieces(cabi.Padding, f.offset, 8)
		if f.isBitField {
			s.addPieces(f.name+"(bits)", f.offset+f.bytes(), 1)
		} else {
			s.cellOf[f] = s.described.Size
			s.addMember(f.name, c.shapeOf(f.typ))
		}
	}
	s.addPieces(cabi.Padding, r.size, 8)
}

// shapeUnion takes the cells of a member that no other member cuts across, or else cells small enough for them all.
func (c *compiler) shapeUnion(s *shape, r *record) {
	cuts := map[int64]bool{r.size: true}
	for _, f := range r.fields {
		cuts[f.offset+f.bytes()] = true
		for _, slot := range c.slotsOf(f.typ) {
			cuts[int64(slot.Offset)] = true
		}
	}
	for _, f := range r.fields {
		slots := c.slotsOf(f.typ)
		hasGaps := slices.ContainsFunc(slots, func(slot cabi.Slot) bool { return slot.Padding })
		if !f.isBitField && !hasGaps && f.typ.size() == r.size && len(slots)+1 == len(cuts) {
			s.addMember(f.name, c.shapeOf(f.typ))
			s.layout.HoldsPointers = true // whichever member gave the cells
			return
		}
	}
	width := int64(8)
	for cut := range cuts {
		for cut%width != 0 {
			width /= 2
		}
	}
	s.addPieces("(bytes)", r.size, width)
}

// slotsOf lists every cell of a type.
func (c *compiler) slotsOf(t *ctype) []cabi.Slot { return c.shapeOf(t).appendSlots(nil, 0) }

func (s *shape) appendSlots(slots []cabi.Slot, offset int64) []cabi.Slot {
	for cells := 0; cells < int(s.described.Size); cells += len(s.layout.Slots) {
		for _, slot := range s.layout.Slots {
			slot.Offset += int32(offset)
			slots = append(slots, slot)
		}
		offset += s.layout.Bytes
	}
	return slots
}

func (s *shape) addMember(name string, member *shape) {
	if member.described.Size == 0 {
		return
	}
	s.described.Fields = append(s.described.Fields, vm.Field{Name: name, Type: member.described, Offset: s.described.Size})
	s.described.Size += member.described.Size
	s.layout.Slots = member.appendSlots(s.layout.Slots, s.layout.Bytes)
	s.layout.Bytes += int64(member.described.Size) / int64(len(member.layout.Slots)) * member.layout.Bytes
	s.layout.HoldsPointers = s.layout.HoldsPointers || member.layout.HoldsPointers
}

// addPieces fills a struct up to an offset with plain cells of at most so many bytes.
func (s *shape) addPieces(name string, end, widest int64) {
	for s.layout.Bytes < end {
		width := min(widest, end-s.layout.Bytes)
		count, scalar := int32((end-s.layout.Bytes)/width), cabi.Scalar(width)
		described := &vm.Type{Kind: vm.IntType, Name: scalar.String(), Size: 1, Scalar: scalar}
		if count > 1 {
			described = &vm.Type{Kind: vm.ArrayType, Elem: described, Len: count, Size: count}
		}
		slots := []cabi.Slot{{Scalar: scalar, Padding: name == cabi.Padding}}
		s.addMember(name, &shape{described: described,
			layout: &cabi.Layout{Bytes: width, Slots: slots, HoldsPointers: width == 8}})
	}
}

// storedShape is shapeOf for what an object holds. An empty one still gets a cell, so that it has an address.
func (c *compiler) storedShape(t *ctype) *shape {
	if s := c.shapeOf(t); s.described.Size > 0 {
		return s
	}
	return c.shapeOf(unsignedCharType)
}

// blockShape is the element of a block from malloc. A struct's flexible member becomes the layout's tail.
func (c *compiler) blockShape(t *ctype) *shape {
	s := c.storedShape(t)
	if t.kind != structKind || t.record.flexibleMember() == nil {
		return s
	}
	last := t.record.flexibleMember()
	tail, cells := c.storedShape(last.typ.elem), s.cellOf[last]
	if cells == 0 {
		return tail
	}
	described := *s.described
	described.Size = cells
	described.Fields = slices.DeleteFunc(slices.Clone(described.Fields),
		func(f vm.Field) bool { return f.Offset >= cells })
	described.Fields = append(described.Fields,
		vm.Field{Name: last.name, Offset: cells, Type: &vm.Type{Kind: vm.ArrayType, Elem: tail.described}})
	return &shape{described: &described, layout: &cabi.Layout{
		Bytes: last.offset, Slots: s.layout.Slots[:cells], Tail: tail.layout,
		HoldsPointers: s.layout.HoldsPointers || tail.layout.HoldsPointers,
	}}
}

// objectKey tells objects apart that the machine needs only one description of.
type objectKey struct {
	name  string
	shape *shape
	bytes int64
}

// objectFor gives the number of an object that has no cells of its own: a local, a block or a value.
func (c *compiler) objectFor(at lang.Span, name string, s *shape, bytes int64) int32 {
	key := objectKey{name, s, bytes}
	if c.objects[key] == 0 {
		c.objects[key] = c.addObject(at, cabi.Object[vm.Type]{Name: name, Layout: s.layout, Type: s.described, Bytes: bytes})
	}
	return c.objects[key]
}

func (c *compiler) addObject(at lang.Span, object cabi.Object[vm.Type]) int32 {
	if len(c.image.Objects) == cabi.MaxObjects {
		emit.Fail(at, "the program has too many variables and strings; the limit is %d", cabi.MaxObjects)
	}
	c.image.Objects = append(c.image.Objects, object)
	return int32(len(c.image.Objects) - 1)
}
