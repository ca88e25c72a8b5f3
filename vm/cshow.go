package vm

import (
	"fmt"
	"slices"
	"strconv"

	"mvm/internal/cabi"
)

// Shown describes the cell of an event as it was then, since a block of the heap may be gone by the time it is told.
type Shown struct {
	// Path leads from the variable or block down to the cell.
	Path     []Part
	Old, New string
}

// nameBlock names a new block after its object, with a number unless it is the first local variable of that name.
func (m *Machine) nameBlock(addr int32, header blockHeader) {
	h := &m.heap
	if h.names == nil {
		h.names, h.made = map[int32]string{}, map[string]int{}
	}
	name := m.Program.C.Objects[header.object()].Name
	h.made[name]++
	if header.owner() == 0 || h.made[name] > 1 {
		name += "#" + strconv.Itoa(h.made[name])
	}
	h.names[addr] = name
}

// blockPart describes the block whose header is at addr.
func (m *Machine) blockPart(addr int32) Part {
	header := blockHeader(m.heap.at(addr))
	object := &m.Program.C.Objects[header.object()]
	part := Part{object.Name, object.Type, addr + 1}
	if name, known := m.heap.names[addr]; known {
		part.Name = name
	}
	arrayOf := func(element *Type, cells int32) *Type {
		count := (cells + element.Size - 1) / element.Size
		return &Type{Kind: ArrayType, Elem: element, Len: count, Size: count * element.Size}
	}
	switch cells := m.Program.dataCells(header); {
	case object.Bytes >= 0 || cells <= part.Type.Size:
	case object.Layout.Tail != nil:
		whole := *part.Type
		whole.Fields = slices.Clone(whole.Fields)
		tail := &whole.Fields[len(whole.Fields)-1]
		tail.Type = arrayOf(tail.Type.Elem, cells-whole.Size)
		whole.Size += tail.Type.Size
		part.Type = &whole
	default:
		part.Type = arrayOf(part.Type, cells)
	}
	return part
}

// PathTo is Program.PathTo, and also knows the blocks that are now in the heap.
func (m *Machine) PathTo(addr int32) []Part {
	if addr >= heapBase {
		arena, at := arenaOf(addr)
		header, index, end := m.nextBlock(arena, firstBlock)
		for header != 0 && end <= at {
			header, index, end = m.nextBlock(arena, end)
		}
		if header != 0 && index < at {
			return pathWithin(m.blockPart(heapAddress(arena, index)), addr)
		}
	}
	return m.Program.PathTo(addr)
}

// CellAt is Program.CellAt, and also knows the blocks that are now in the heap.
func (m *Machine) CellAt(addr int32) Part {
	path := m.PathTo(addr)
	return path[len(path)-1]
}

// Show is Program.Show, and also names what a pointer into the heap leads to.
func (m *Machine) Show(t *Type, value int64) string {
	if t.Scalar != cabi.Pointer || !cabi.InHeap(value) {
		return m.Program.Show(t, value)
	}
	at, exists := m.objectAt(nil, value)
	if exists {
		return showPlace(m.blockPart(at.first-1), at, t.Elem)
	}
	return "&" + m.heap.names[cabi.ObjectOf(value)] + pick(cabi.SpaceOf(value) == cabi.HeapSpace, "(freed)", "(gone)")
}

// ShowAll is Program.ShowAll, and also names what pointers into the heap lead to.
func (m *Machine) ShowAll(t *Type, cells []int64, limit int32) string {
	return showAll(t, cells, limit, m.Show)
}

// describe fills in an event's Shown, if it needs one.
func (m *Machine) describe(event *Event) {
	if m.Program.C == nil || event.Addr <= 0 {
		return
	}
	path := m.PathTo(event.Addr)
	t := path[len(path)-1].Type
	event.Shown = &Shown{path, m.Show(t, event.Old), m.Show(t, event.New)}
}

// showC writes a scalar of C, unless its Kind says how.
func (p *Program) showC(t *Type, value int64) (text string, done bool) {
	switch {
	case value == cabi.Unset:
		return "(no value)", true
	case t.Scalar == cabi.Pointer:
		return p.showCPointer(t, value), true
	}
	return t.Scalar.Show(value), t.Kind == IntType
}

func (p *Program) showCPointer(t *Type, value int64) string {
	m := Machine{Program: p}
	if function, ok := m.functionAt(value); ok {
		return p.Funcs[function].Name
	}
	at, exists := m.objectAt(nil, value)
	switch {
	case value == 0:
		return "NULL"
	case cabi.InHeap(value):
		return "&(heap)"
	case cabi.SpaceOf(value) == cabi.PrivateSpace:
		return "&(private)"
	case !exists:
		return strconv.FormatInt(value, 10)
	case at.first == 0 && at.object.Type.holdsText() && at.offset >= 0 && at.offset < at.bytes:
		const most = 12
		text := *at.object.Type
		text.Len -= int32(at.offset)
		return p.ShowAll(&text, at.object.Constant[at.offset:], most)
	}
	return showPlace(Part{at.object.Name, at.object.Type, at.first}, at, t.Elem)
}

func (t *Type) holdsText() bool { return t.Kind == ArrayType && t.Elem.Kind == CharType }

// showPlace writes a pointer into a variable or block. Of the parts that start there, it picks the largest
// that is no array, or else the one that is the size of what the pointer is declared to lead to.
func showPlace(whole Part, at target, pointee *Type) string {
	if at.offset < 0 || at.offset >= at.bytes {
		return fmt.Sprintf("&%s%+d bytes", whole.Name, at.offset)
	}
	cell, _, _ := at.object.Layout.Find(at.offset)
	name := ""
	for _, part := range pathWithin(whole, whole.Addr+cell) {
		isMeant := pointee != nil && part.Type.Size == pointee.Size && part.Type.Kind == pointee.Kind
		if part.Addr == whole.Addr+cell && part.Type.Kind != ArrayType && (name == "" || isMeant) {
			name = part.Name
			if isMeant {
				break
			}
		}
	}
	return "&" + name
}

// operandsOfC writes the irregular operands of an instruction of package cabi.
func (p *Program) operandsOfC(pc int32, span func(first, count int32) []string) []string {
	in := &p.Code[pc]
	switch in.Op {
	case cabi.Arithmetic:
		operator, scalar := cabi.Operation(in.D).Parts()
		return []string{fmt.Sprintf("(%s %s)", scalar, operator)}
	case cabi.Cut:
		return []string{"to " + cabi.Scalar(in.C).String()}
	case cabi.Convert:
		return []string{"to " + cabi.Scalar(in.D).String()}
	case cabi.Forget:
		return span(in.A, in.B)
	case cabi.CopyBlock:
		return append(span(in.A, in.C), span(in.B, in.C)...)
	case cabi.AddressOf:
		return []string{"&" + p.Sites[pc].Operand}
	case cabi.CallVia:
		return append(span(in.A, 1), span(in.A+1, in.B)...)
	case cabi.LoadBlock, cabi.StoreBlock:
		return span(in.A, p.C.Objects[in.D].Type.Size)
	case cabi.Routine, cabi.SharedRoutine:
		return append([]string{routineOf(in).Name}, span(in.A, in.C)...)
	case cabi.Allocate:
		return []string{p.C.Objects[in.C].Name}
	}
	return []string{p.Sites[pc].Operand}
}
