package vm

import (
	"fmt"

	"mvm/internal/cabi"
)

type object = cabi.Object[Type]

// target is a place in an object, as a C pointer names it.
type target struct {
	object *object
	// first is the address of the object's first cell: positive if it is shared, negative if private, 0 if constant.
	first         int32
	bytes, offset int64
}

func (m *Machine) operand(p *Process) string {
	if m.Program.IsC() && m.Program.inLibrary(p.PC) {
		return m.Program.Sites[m.usersPC(p)].Operand
	}
	return m.Program.Sites[p.PC].Operand
}

// objectAt finds the object of a pointer. There is none if it has been freed, or if the value is no pointer.
func (m *Machine) objectAt(p *Process, pointer int64) (t target, exists bool) {
	objects, which := m.Program.C.Objects, cabi.ObjectOf(pointer)
	number, bytes := int64(which), int64(-1)
	switch cabi.SpaceOf(pointer) {
	case cabi.StaticSpace, cabi.ConstantSpace:
	case cabi.PrivateSpace:
		if p == nil || which < 1 || int(which) > len(p.stack) {
			return t, false
		}
		number, t.first = p.stack[which-1], privateBase+which
	case cabi.HeapSpace, cabi.FrameSpace:
		if which < heapBase {
			return t, false
		}
		header := blockHeader(m.heap.at(which))
		number, bytes, t.first = int64(header.object()), header.bytes(), which+1
	default:
		return t, false
	}
	if number <= 0 || number >= int64(len(objects)) {
		return t, false
	}
	t.object, t.bytes, t.offset = &objects[number], bytes, cabi.OffsetOf(pointer)
	if bytes < 0 {
		t.bytes = t.object.Bytes
	}
	// Arithmetic on a pointer's bits can name anything, and must not lead outside the machine's memory.
	switch space := cabi.SpaceOf(pointer); {
	case space == cabi.PrivateSpace:
		return t, t.bytes >= 0 && int(which+t.object.Type.Size) <= len(p.stack)
	case t.first == 0:
		t.first = t.object.Addr
		return t, t.first > 0 && space == cabi.StaticSpace || t.object.Constant != nil && space == cabi.ConstantSpace
	}
	return t, true
}

// follow checks that a pointer leads to so many bytes of a living object. If not, the run fails.
func (m *Machine) follow(p *Process, pointer, offset, bytes int64) (t target, ok bool) {
	t, exists := m.objectAt(p, pointer)
	if !exists {
		m.failPointer(p, pointer)
		return t, false
	}
	t.offset += offset
	if t.offset < 0 || t.offset+bytes > t.bytes {
		m.failBounds(p, t)
		return t, false
	}
	return t, true
}

// nearNull covers a member or an element that was reached from a null pointer.
const nearNull = 1 << 16

func (m *Machine) failPointer(p *Process, pointer int64) {
	var format string
	switch space := cabi.SpaceOf(pointer); {
	case pointer >= cabi.Unset-nearNull && pointer < cabi.Unset+nearNull:
		format = "uninitialised value: %s follows a pointer that has not been given a value"
	case pointer == 0:
		format = "null pointer: %s follows a pointer that is NULL"
	case space == cabi.HeapSpace:
		format = "use after free: %s reaches memory that has been freed"
	case space == cabi.FrameSpace:
		format = "use after return: %s reaches a local variable of a function that has returned or a thread that has exited"
	case space == cabi.FunctionSpace:
		format = "bad pointer: %s treats a function as data"
	case pointer > 0 && pointer < nearNull:
		format = "null pointer: %s follows " + fmt.Sprint(pointer) +
			", which is no address: it is an offset from NULL, or a number that was cast to a pointer"
	default:
		format = "bad pointer: %s follows " + fmt.Sprint(pointer) + ", which is a number and not the address of anything"
	}
	m.fail(p, RuntimeError, format, m.operand(p))
	if cabi.InHeap(pointer) {
		m.Crash.Addr = cabi.ObjectOf(pointer) + 1
	}
}

func (m *Machine) failBounds(p *Process, t target) {
	name, unit, size := t.object.Name, "element", t.object.Layout.Bytes
	if t.first > heapBase {
		name = pick(blockHeader(m.heap.at(t.first-1)).owner() == 0, "a block from malloc", name)
	}
	if t.object.Layout.Tail != nil || t.bytes%size != 0 || t.offset >= 0 && t.offset < t.bytes {
		unit, size = "byte", 1
	}
	at := t.offset / size
	switch {
	case t.offset < 0:
		at = (t.offset - size + 1) / size
	case t.offset < t.bytes:
		at = t.bytes // the access starts inside, and is too wide
	}
	m.fail(p, RuntimeError, "out of bounds: %s reaches %s %d of %s, which has only %d", m.operand(p), unit, at, name,
		t.bytes/size)
}

// readCell reads one cell of an object.
func (m *Machine) readCell(p *Process, t *target, cell int32) int64 {
	switch {
	case t.first > 0:
		return m.load(p, t.first+cell)
	case t.first < 0:
		return p.stack[t.first+cell-privateBase]
	}
	return t.object.Constant[cell]
}

func (m *Machine) writeCell(p *Process, t *target, cell int32, value int64) {
	if t.first > 0 {
		m.store(p, t.first+cell, value)
	} else {
		p.stack[t.first+cell-privateBase] = value
	}
}

// loadVia reads a scalar at some bytes after a pointer.
func (m *Machine) loadVia(p *Process, pointer, offset int64, s cabi.Scalar) (value int64, ok bool) {
	t, ok := m.follow(p, pointer, offset, s.Width())
	if !ok {
		return 0, false
	}
	unset := false
	for at, end := t.offset, t.offset+s.Width(); at < end; {
		cell, start, kind := t.object.Layout.Find(at)
		piece := m.readCell(p, &t, cell)
		if piece == cabi.Unset {
			piece, unset = 0, true
		}
		width := min(start+kind.Width(), end) - at
		if m.bytesUsed != nil && t.first > 0 {
			m.bytesUsed[cellUse{t.first + cell, false}] |= byteMask(at-start, width)
		}
		value |= cabi.Scalar(width).Cut(piece>>(8*(at-start))) << (8 * (at - t.offset))
		at += width
	}
	if unset && s&cabi.Lenient == 0 {
		return cabi.Unset, true
	}
	return s.Cut(value), true
}

// storeVia writes a scalar at some bytes after a pointer.
func (m *Machine) storeVia(p *Process, pointer, offset int64, s cabi.Scalar, value int64) (ok bool) {
	t, ok := m.follow(p, pointer, offset, s.Width())
	if !ok {
		return false
	}
	if t.first == 0 {
		m.fail(p, RuntimeError, "read-only memory: %s writes to %s, which is a constant", m.operand(p), t.object.Name)
		return false
	}
	for at, end := t.offset, t.offset+s.Width(); at < end; {
		cell, start, kind := t.object.Layout.Find(at)
		width := min(start+kind.Width(), end) - at
		piece := pick(value == cabi.Unset, value, value>>(8*(at-t.offset)))
		if m.bytesUsed != nil {
			m.bytesUsed[cellUse{t.first + cell, true}] |= byteMask(at-start, width)
		}
		if width < kind.Width() {
			m.writePartOfCell(p, &t, cell, kind.Cut(merged(m.peek(p, t.first+cell), piece, at-start, width)))
		} else {
			m.writeCell(p, &t, cell, kind.Cut(piece))
		}
		at += width
	}
	return true
}

// writePartOfCell goes straight to memory, after the stores before it. From a buffer it would later bring back
// the rest of the cell as it is now, and undo what another thread had written there.
func (m *Machine) writePartOfCell(p *Process, t *target, cell int32, value int64) {
	m.Unbuffered = m.Unbuffered || m.Modes.Memory != SC && t.first > 0 && p.atomicDepth == 0
	for len(p.Buffer) > 0 && t.first > 0 {
		effect := m.Last.Effect
		m.flush(p, 0)
		m.Last.Effect = m.Last.Effect || effect
	}
	p.atomicDepth++
	m.writeCell(p, t, cell, value)
	p.atomicDepth--
}

// peek is a cell as p sees it. It does not count as an access.
func (m *Machine) peek(p *Process, addr int32) int64 {
	if addr < 0 {
		return p.stack[addr-privateBase]
	}
	return m.seenBy(p, addr)
}

// merged replaces some bytes of a cell. A cell is unset only as a whole, so writing part of one sets the rest to 0.
func merged(old, piece, first, width int64) int64 {
	if piece == cabi.Unset {
		return old
	}
	mask := (int64(1)<<(8*width) - 1) << (8 * first)
	return pick(old == cabi.Unset, 0, old)&^mask | piece<<(8*first)&mask
}

// cellOf resolves the cell that an instruction names, in any of its forms. If there is none, the run fails.
func (m *Machine) cellOf(p *Process, in *Instr) (addr int32, ok bool) {
	if in.D != cabi.ThroughPointer {
		addr, ok = p.address(in)
		if !ok {
			m.failAddress(p, in)
		}
		return addr, ok
	}
	t, ok := m.follow(p, p.register(in.C), int64(in.B), 1)
	if ok && t.first == 0 {
		m.fail(p, RuntimeError, "read-only memory: %s would change %s, which is a constant", m.operand(p), t.object.Name)
		return 0, false
	}
	if !ok {
		return 0, false
	}
	cell, _, _ := t.object.Layout.Find(t.offset)
	return t.first + cell, true
}

// globalCell is the cell of a global that holds all of some bytes after a pointer, or 0.
// It reads no memory, so a checker may keep the answer with the process.
func (m *Machine) globalCell(pointer, offset, bytes int64) int32 {
	if cabi.SpaceOf(pointer) != cabi.StaticSpace {
		return 0
	}
	t, exists := m.objectAt(nil, pointer)
	at := t.offset + offset
	if !exists || at < 0 || at+bytes > t.bytes {
		return 0
	}
	cell, start, kind := t.object.Layout.Find(at)
	return pick(at+bytes <= start+kind.Width(), t.first+cell, 0)
}

// functionAt is the function that a pointer leads to.
func (m *Machine) functionAt(pointer int64) (function int32, ok bool) {
	callable, which := m.Program.C.Callable, cabi.ObjectOf(pointer)
	if uint(which) >= uint(len(callable)) || pointer != cabi.PointerTo(cabi.FunctionSpace, which) {
		return 0, false
	}
	return callable[which], true
}
