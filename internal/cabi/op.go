// Package cabi is what the C front end and the machine agree on: the extra
// instructions, the scalars of x86-64, the form of a pointer, and how an
// object's bytes are cut into cells. It is internal, so none of it is a promise.
//
// The machine's unit of sharing is the cell, and C's is the byte. They meet in
// a Layout, which gives each scalar of an object one cell. An access that
// matches a cell uses just that cell, so races, store buffers and traces speak
// of whole variables. Any other access is put together from the bytes of the
// cells that it covers, so unions, memcpy and casts give what gcc gives.
package cabi

// Private operations. The constants are untyped, and serve as a vm.Op.
const (
	AddInt     = FirstOp + iota // rA = rB + rC, which must fit in an int
	SubInt                      // rA = rB - rC, likewise
	MulInt                      // rA = rB * rC, likewise
	DivInt                      // rA = rB / rC, likewise
	ModInt                      // rA = rB % rC, likewise
	AddIntImm                   // rA = rB + C, likewise
	MulIntImm                   // rA = rB * C, likewise
	CountByInt                  // vm.CountBy for an int
	Arithmetic                  // rA = rB op rC, where D is an Operation
	Cut                         // rA = the integer rB, cut to the Scalar C
	Convert                     // rA = rB, converted from the Scalar C to the Scalar D, of which one is floating
	Defined                     // fail if rA is Unset
	Forget                      // set B registers from rA to Unset
	CopyBlock                   // copy C registers from rB to rA
	Offset                      // rA = the pointer rB, moved on by rC times D bytes
	AddressOf                   // rA = a pointer to the register B, below which stands its object's number
	CallVia                     // call the function rA with B registers from rA+1; C registers from rA get the result
)

// Operations that are a step only if a pointer that they are given leads to shared memory.
const (
	LoadVia    = FirstThroughPointer + iota // rA = the Scalar D, at B bytes after the pointer rC
	StoreVia                                // the reverse
	LoadBlock                               // the registers from rA = a value of the object D, at B bytes after rC
	StoreBlock                              // the reverse
	Routine                                 // rA = the library routine B of C registers from rA; D marks the pointers
)

// Steps.
const (
	SharedRoutine = FirstStep + iota // a Routine that does input or output, or uses the heap
	Allocate                         // rA = a new block of rB bytes, for the local variable that is the object C
	Release                          // end the local variable that rA points to, unless rA is null
	Exit                             // end every process, with the status rA
)

// Where each group starts. The numbers below FirstOp are left to package vm.
const (
	FirstOp             = 160
	FirstThroughPointer = 180
	FirstStep           = 190
	OpLimit             = 240
)

// ThroughPointer, as operand D of an instruction that addresses a cell, means
// the cell that holds the byte B bytes after the C pointer rC.
const ThroughPointer = -1

// The standard streams, as the value of a FILE pointer.
const (
	StandardOutput = 1 + iota
	StandardError
	StandardInput
)
