package cabi

// Padding is the name of the fields that fill the gaps between a struct's members.
const Padding = "(padding)"

// Slot is one cell of a Layout.
type Slot struct {
	Offset int32 // in bytes
	Scalar Scalar
	// Padding is set if the cell is no part of any member.
	Padding bool
}

// Layout cuts the bytes of an element into cells, and leaves none out. An
// object is such elements in a row or, with a Tail, one of them and then a row of the tail's.
type Layout struct {
	Bytes int64
	Slots []Slot // by rising offset
	// Tail is the element of a flexible array member.
	Tail *Layout
	// HoldsPointers is set if any cell, the tail's included, is wide enough for one.
	HoldsPointers bool
}

// Find gives the cell of an object that holds a byte, the offset at which that cell starts, and its scalar.
func (l *Layout) Find(offset int64) (cell int32, start int64, scalar Scalar) {
	if l.Tail != nil && offset >= l.Bytes {
		cell, start, scalar = l.Tail.Find(offset - l.Bytes)
		return int32(len(l.Slots)) + cell, l.Bytes + start, scalar
	}
	element := int64(uint32(offset) / uint32(l.Bytes))
	within := int32(offset - element*l.Bytes)
	low, high := 0, len(l.Slots)
	for high-low > 1 {
		middle := (low + high) / 2
		if l.Slots[middle].Offset <= within {
			low = middle
		} else {
			high = middle
		}
	}
	slot := l.Slots[low]
	return int32(element)*int32(len(l.Slots)) + int32(low), element*l.Bytes + int64(slot.Offset), slot.Scalar
}

// Cells is how many cells an object of so many bytes takes.
func (l *Layout) Cells(bytes int64) int32 {
	if bytes == 0 {
		return 0
	}
	last, _, _ := l.Find(bytes - 1)
	return last + 1
}

// Object describes a variable, a literal, or the blocks that one call of malloc makes.
// T is vm.Type, which this package cannot name.
type Object[T any] struct {
	Name   string
	Layout *Layout
	// Type is that of the whole object if Bytes is known, and otherwise that of an element.
	Type *T
	// Bytes is -1 where the size is decided while running.
	Bytes int64
	// Addr is a global's first cell, and Constant holds the cells of what never changes.
	Addr     int32
	Constant []int64
}

// Image is what the machine needs to know about a program's memory beyond its cells.
type Image[T any] struct {
	// FromC is false for another dialect that uses the heap.
	FromC   bool
	Objects []Object[T] // Objects[0] is unused
	// Callable lists the functions whose address is taken.
	Callable []int32
	// PointerCells are the globals that may hold a pointer.
	PointerCells []CellRange
	// PointersInBytes is set if the program may keep a pointer in an array of chars, as a queue of any type does.
	PointersInBytes bool
	// Exposed lists a cell of each global whose address is taken. A pointer can reach no other.
	Exposed []int32
	// Errno points to each thread's errno. It is 0 if the program never looks.
	Errno int64
	Threading
}

// CellRange is the cells from First up to, but not including, End.
type CellRange struct{ First, End int32 }
