package vm

// A pointer says where an element is, and how many there are from it to its array's end.
// That settles p[i] at once for the usual index. This file is for the rest, where the array itself must be found:
//
//	int a[3], *p = &a[2];
//	p[-1]    is a[1]
//	&p[1]    is just past the end. It has no elements, so it cannot be followed, but p = &p[1]; p[-1] is a[2]
//
// Such a pointer keeps the address of the array's last cell, with these bits set.
const (
	pastEndBit     = 1 << 30
	pastPrivateBit = 1 << 29
)

func isPastEnd(pointer int64) bool { return pointer>>32 == 0 && pointer&pastEndBit != 0 }

func pastEnd(last int32) int64 {
	if last < 0 {
		return int64(pastEndBit | pastPrivateBit | (last - privateBase))
	}
	return int64(pastEndBit | last)
}

// lastCell is the end of the array that a pointer to elements of a size leads into.
func lastCell(pointer int64, size int32) int32 {
	switch addr := int32(pointer); {
	case !isPastEnd(pointer):
		return addr + int32(pointer>>32)*size - 1
	case addr&pastPrivateBit != 0:
		return addr&^(pastEndBit|pastPrivateBit) + privateBase
	default:
		return addr &^ pastEndBit
	}
}

// reachElement does a BoundPtr whose index is not among the pointer's own elements. If the
// array has that element all the same, it stands in for the instructions up to the Add that would compute its address.
// The operand C is an element's size, or 0 if no such Add follows; D is 1 if only the address is wanted.
func (m *Machine) reachElement(p *Process, in *Instr) {
	index, pointer, size := p.register(in.A), p.register(in.B), in.C
	count := pointer >> 32
	if size == 0 || pointer == 0 {
		m.failIndex(p, index, count)
		return
	}
	last := lastCell(pointer, size)
	first := count - m.lengthOfArray(p, last, size, count)
	mayPassEnd := in.D == 1
	if index < first || index > count || index == count && !mayPassEnd {
		m.fail(p, RuntimeError, "index %d is out of range in %s: it must be from %d to %d",
			index, m.Program.Sites[p.PC].Operand, first, count-1)
		return
	}
	element := pastEnd(last)
	if left := int32(count - index); left > 0 {
		element = Pointer(last+1-left*size, left)
	}
	for m.Program.Code[p.PC].Op != Add {
		p.PC++
	}
	p.setRegister(m.Program.Code[p.PC].A, element)
}

// lengthOfArray is that of the innermost array, of elements of a size, that ends with a cell and has at least
// known elements. If there is none, the pointer was to a single variable.
func (m *Machine) lengthOfArray(p *Process, last, size int32, known int64) int64 {
	t, offset := m.variableAt(p, last)
	length := max(known, 1)
	for t != nil && t.hasParts() {
		if t.Kind == ArrayType && t.Elem.Size == size && offset == t.Size-1 && int64(t.Len) >= known {
			length = int64(t.Len)
		} else if t.Kind != ArrayType && t.Size == size {
			break // what is inside one element is no array of such elements
		}
		var start int32
		t, start = t.partAt(offset)
		offset -= start
	}
	return length
}

// variableAt finds the variable that holds a cell, shared or private, and the cell's place in it.
func (m *Machine) variableAt(p *Process, addr int32) (t *Type, offset int32) {
	if addr > 0 {
		global := m.Program.GlobalAt(addr)
		return global.Type, addr - global.Addr
	}
	for pc, fp := p.PC, p.fp; fp > 0; {
		if register := addr - privateBase - fp; register >= 0 {
			for _, local := range (Frame{Func: m.Program.FuncAt(pc), PC: pc}).Locals() {
				if local.Register <= register && register < local.Register+local.Type.Size {
					return local.Type, register - local.Register
				}
			}
			break
		}
		link := p.stack[fp-1]
		pc, fp = int32(link>>32)-1, fp-int32(link)
	}
	return nil, 0
}
