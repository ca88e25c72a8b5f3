package vm

// This file lets a debugger look at the heap, and at what pointers lead to.

// Blocks lists up to limit of the blocks that are now in the heap.
func (m *Machine) Blocks(limit int) (blocks []Part) {
	for arena := range int32(len(m.heap.arenas)) {
		header, index, end := m.nextBlock(arena, firstBlock)
		for ; header != 0 && len(blocks) < limit; header, index, end = m.nextBlock(arena, end) {
			if m.Program.dataCells(header) > 0 {
				blocks = append(blocks, m.blockPart(heapAddress(arena, index)))
			}
		}
	}
	return blocks
}

// Contents is a variable or a block with a copy of its cells. Addr is above 0 only if it is shared.
type Contents struct {
	Part
	Cells []int64
}

// Pointee gives the object that a C pointer of p leads into, and the cell of it at which the pointer stands.
// There is none if the pointer is outside every living object, or in the middle of a cell.
func (m *Machine) Pointee(p *Process, pointer int64) (whole Contents, cell int32, ok bool) {
	t, exists := m.objectAt(p, pointer)
	if !exists || t.offset < 0 || t.offset >= t.bytes {
		return whole, 0, false
	}
	whole.Part = Part{t.object.Name, t.object.Type, t.first}
	if t.first > heapBase {
		whole.Part = m.blockPart(t.first - 1)
	}
	whole.Cells = make([]int64, whole.Type.Size)
	for i := range min(whole.Type.Size, t.object.Layout.Cells(t.bytes)) {
		switch {
		case t.first > 0:
			whole.Cells[i] = m.Cell(t.first + i)
		case t.first < 0:
			whole.Cells[i] = m.peek(p, t.first+i)
		default:
			whole.Cells[i] = t.object.Constant[i]
		}
	}
	cell, start, _ := t.object.Layout.Find(t.offset)
	return whole, cell, start == t.offset
}
