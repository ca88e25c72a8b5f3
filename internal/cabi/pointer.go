package cabi

// A pointer knows its object. From the top, it holds 4 bits of Space, 32 that
// say which object of the space, and 28 of byte offset. The offset is biased,
// so that a pointer may stray a little before its object and come back. Within
// an object, pointers compare and subtract as the numbers that they are. A
// number of any likely size that is cast to a pointer is in no space.
const (
	spaceShift  = 60
	objectShift = 28
	offsetBias  = 1 << 26

	// MaxObjectBytes is the size of the largest variable or block.
	MaxObjectBytes = 1<<27 - 1
	// MaxObjects bounds Image.Objects.
	MaxObjects = 1 << 20
)

// Space is where an object lives.
type Space uint8

// The spaces, and what tells their objects apart.
const (
	NoSpace       Space = iota
	ConstantSpace       // a literal or a const global, by its number in Image.Objects
	PrivateSpace        // a variable of the running thread, by its place on the stack
	FunctionSpace       // by its number in Image.Callable
	_                   // where the bits of most doubles fall
	StaticSpace         // a global, by its number in Image.Objects
	HeapSpace           // a block from malloc, by the address of its header
	FrameSpace          // a local variable that other threads may reach, likewise
)

// PointerTo points to the start of an object.
func PointerTo(space Space, object int32) int64 {
	return int64(space)<<spaceShift | int64(uint32(object))<<objectShift | offsetBias
}

// SpaceOf is the space that a value points into, if it is a pointer.
func SpaceOf(value int64) Space {
	if space := Space(uint64(value) >> spaceShift); space <= FrameSpace && space != StaticSpace-1 {
		return space
	}
	return NoSpace
}

// ObjectOf says which object of its space a pointer belongs to.
func ObjectOf(pointer int64) int32 { return int32(pointer >> objectShift) }

// OffsetOf is how many bytes into its object a pointer is.
func OffsetOf(pointer int64) int64 { return pointer&(1<<objectShift-1) - offsetBias }

// IsShared reports whether a value points to memory that several threads can change.
func IsShared(value int64) bool { return value>>spaceShift >= int64(StaticSpace) }

// InHeap reports whether a value points to a block of the heap, freed or not.
func InHeap(value int64) bool { return value>>spaceShift >= int64(HeapSpace) }

// Moved adds count times size bytes to a pointer. It fails if the pointer would forget its object.
func Moved(pointer, count, size int64) (moved int64, ok bool) {
	moved = pointer + count*size
	staysClose := count == int64(int32(count)) && moved>>objectShift == pointer>>objectShift
	return moved, staysClose || SpaceOf(pointer) == NoSpace && pointer != Unset
}
