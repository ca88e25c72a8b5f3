// Package libc is the part of the C library that needs no second thread:
// formatted input and output, strings, memory, numbers and mathematics.
//
// It is written in Go, so that a call is one instruction however much it does.
// It reaches the program's memory only through a Host, which checks each access
// and notes those that other threads could see. The behaviour to match is that
// of glibc on x86-64 in the "C" locale.
package libc

import (
	"fmt"
	"slices"

	"mvm/internal/cabi"
)

// Host is the machine, as one thread sees it. A method that fails panics with a Fault.
type Host interface {
	Load(pointer int64, s cabi.Scalar) int64
	Store(pointer int64, s cabi.Scalar, value int64)
	// CellWidth is the number of bytes from a pointer to the end of the cell that it is in.
	CellWidth(pointer int64) int64

	// Allocate makes a block whose cells all hold first.
	Allocate(object int32, bytes, first int64) int64
	// Block describes a block that Allocate made, and fails for any other pointer.
	Block(pointer int64) (object int32, bytes int64)
	Free(pointer int64)

	Print(stream int64, text []byte)
	// ShownAddress is what %p prints for a pointer.
	ShownAddress(pointer int64) int64
	// InputAt is the byte of standard input that lies so far ahead, or -1. Skip moves on, or back.
	InputAt(ahead int64) int
	Skip(bytes int64)

	Errno() int64
	SetErrno(number int64)
}

// Fault is a run-time error. In its text, TheCall stands for the call as the program wrote it.
type Fault string

// TheCall is the placeholder in a Fault.
const TheCall = "{call}"

// Failf ends the routine with a Fault.
func Failf(format string, args ...any) { panic(Fault(fmt.Sprintf(format, args...))) }

func failIn(err error) { Failf("in {call}, %v", err) }

// Routine is a function of the library.
type Routine struct {
	Name string
	// Params is the least number of arguments. One that Allocates is given a further one:
	// the number of the object that describes its block.
	Params int
	Run    func(h Host, args []int64) int64
	Traits Traits
}

// Traits say what the front end and the checker must know about a routine.
type Traits uint16

// The traits.
const (
	Prints       Traits = 1 << iota
	ReadsInput          // standard input
	Allocates           // and is always a step
	Frees               // likewise
	FollowsList         // it takes a va_list, so its arguments do not show what memory it uses
	ReturnsFirst        // its result may point into its first argument
	StoresFirst         // it may store a pointer into its first argument through its second
	OnlyReads           // it writes to no memory
)

// AlwaysAStep reports whether other threads can notice a call whatever its arguments are.
func (r *Routine) AlwaysAStep() bool {
	return r.Traits&(Prints|ReadsInput|Allocates|Frees|FollowsList) != 0
}

// UsesHeap reports whether it allocates or frees.
func (r *Routine) UsesHeap() bool { return r.Traits&(Allocates|Frees) != 0 }

// Routines lists them all. An instruction names one by its place here.
var Routines = slices.Concat(outputRoutines, inputRoutines, stringRoutines, memoryRoutines, numberRoutines,
	characterRoutines(), mathRoutines())

// Find gives the place of a routine in Routines, or -1.
func Find(name string) int {
	return slices.IndexFunc(Routines, func(r Routine) bool { return r.Name == name })
}

const endOfFile = -1

// Values of errno.
const (
	badDescriptor   = 9
	invalidArgument = 22
	outOfDomain     = 33
	outOfRange      = 34
)

// noLimit is a length that no object reaches.
const noLimit = 1 << 62

// length reads a size_t, so that a negative number counts as the huge one that it is.
func length(arg int64) int64 { return int64(min(uint64(arg), noLimit)) }

// byteAt reads a byte that the routine's result depends on.
func byteAt(h Host, pointer int64) byte {
	value := h.Load(pointer, cabi.Byte)
	if value == cabi.Unset {
		Failf("uninitialised value: {call} reads a byte that has not been given a value; " +
			"a string must be written first, and must end in '\\0'")
	}
	return byte(value)
}

// textAt reads a string, or its first most bytes.
func textAt(h Host, pointer, most int64) []byte {
	var text []byte
	for i := range most {
		c := byteAt(h, pointer+i)
		if c == 0 {
			break
		}
		text = append(text, c)
	}
	return text
}

func stringAt(h Host, pointer int64) string { return string(textAt(h, pointer, noLimit)) }

func putBytes(h Host, pointer int64, text []byte) {
	for i, c := range text {
		h.Store(pointer+int64(i), cabi.Byte, int64(c))
	}
}

func putString(h Host, pointer int64, text []byte) {
	putBytes(h, pointer, text)
	h.Store(pointer+int64(len(text)), cabi.Byte, 0)
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
