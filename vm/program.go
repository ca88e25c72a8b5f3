// Package vm is the instruction set and the machine that runs it.
//
// A Machine never decides anything. Whoever drives it picks one of its Moves
// and calls Step; any further choice within the step comes from its Chooser.
// So run, fuzz, check, replay and the debugger share one semantics, and a
// schedule is just the list of those answers.
//
// A step is one operation that another process could observe, with the private
// instructions after it. Between steps every process is therefore parked just
// before an observable operation, and Next can say what it will touch.
package vm

import (
	"slices"
	"sort"

	"mvm/internal/cabi"
	"mvm/lang"
)

// Limits of the machine.
const (
	MaxSharedCells = 1 << 24   // words of shared memory
	MaxFrameCells  = 1 << 20   // words of one function's variables
	MaxStackCells  = 1 << 24   // words of all call stacks together
	MaxCallDepth   = 100_000   // calls in progress in one process
	MaxProcesses   = 50_000    // processes alive at once
	MaxAtomicTurns = 1_000_000 // loop rounds and calls within one atomic block
	MaxOutputBytes = 64 << 20  // output held in memory
	MaxStoreBuffer = 64        // stores in one process's buffer

	// sliceTurns is how many loop rounds and calls a step makes before it lets
	// others run. Schedules count on it, and it is independent of the compiler.
	sliceTurns = 1000
)

// Program is compiled code with what the tools need to speak about it.
// Machines only read it, so many may share one.
type Program struct {
	Code  []Instr // Code[0] is End, where every process returns to
	Sites []Site  // one for each instruction
	Funcs []*Func
	Main  int32 // the function of process 0

	// Initialised is the instruction of Main at which the leading declarations have taken effect.
	Initialised int32

	Globals []Global // by rising address
	Memory  []int64  // the first contents of shared memory; cell 0 is unused
	Cells   []CellKind

	Strings    []string
	Formats    []Format
	Claims     []Claim
	Invariants []int32 // functions that fail if their invariant does not hold

	Files []*lang.File // Files[0] is the one that the user named

	Monitors MonitorCode

	HasRemainder bool // so entry sections are tracked

	// C describes the objects of a program that has a heap or C's pointers. Only this module can use it.
	C *cabi.Image[Type]
}

// Site says where an instruction came from.
type Site struct {
	Span lang.Span
	Func int32
	// Operand is the source text of the variable that the instruction uses.
	Operand string
	Role    Role
}

// Role is the part that an instruction plays in the source.
type Role uint8

const (
	PlainRole    Role = iota
	TestRole          // in the condition of an if or a loop
	ClaimRole         // in an assertion
	ProtocolRole      // written by the compiler for a monitor
)

// Func is a function. Its code is Code[Entry:End].
type Func struct {
	Name       string
	Entry, End int32
	Frame      int32 // registers
	Params     []Local
	Result     int32 // registers
	Locals     []Local
	// TopLevel is set for the code outside any function.
	TopLevel bool
	// Method is set if the first parameter points to the struct or monitor.
	Method bool
	// Contender is set if it can reach a critical section.
	Contender bool
}

// Local is a private variable, in scope in Code[From:To].
type Local struct {
	Name     string
	Type     *Type
	Register int32
	From, To int32
	// Pinned variables are reached through an index or pointer, so they count as live throughout.
	Pinned bool
	// Addressed is set for a pinned variable that C's pointers reach. The register below it says what it is.
	Addressed bool
	// A Tally is only counted up or down in small steps and printed, so it never steers the program.
	Tally bool
}

// Global is a shared variable.
type Global struct {
	Name string
	Type *Type
	Addr int32
	Span lang.Span
	// Unset marks a semaphore that was declared without a value.
	Unset bool
}

// CellKind is how a shared cell behaves.
type CellKind uint8

const (
	PlainCell        CellKind = iota
	AtomicCell                // an atomic variable
	GuardedCell               // only the process inside its monitor can touch it
	CountingCell              // a semaphore
	MonitorQueueCell          // a semaphore of the monitor protocol
	BinaryCell                // a semaphore that loses a signal at 1
	StrictBinaryCell          // a semaphore for which a signal at 1 is an error
)

// IsSemaphore reports whether processes can wait on the cell.
func (k CellKind) IsSemaphore() bool { return k >= CountingCell }

// Claim is what a Fail instruction reports.
type Claim struct {
	Kind FailureKind
	Text string
	// Explained is set if the first witness register holds the program's own message.
	Explained bool
	Witnesses []Witness
}

// Witness is a part of a failed condition whose value is worth showing.
type Witness struct {
	Text string
	Type *Type
}

// Unevaluated is held by the register of a witness that && or || skipped.
const Unevaluated = -1<<63 + 0x5eed

// A pointer holds an element count above a 32-bit address. Shared addresses
// are positive, and private ones are stack indexes counted from privateBase.
// The null pointer is 0. Only it, and one just past the end of an array, has no elements.
const privateBase = -1 << 30

// Pointer is the value that points to count elements at an address.
func Pointer(addr, count int32) int64 { return int64(count)<<32 | int64(uint32(addr)) }

// FuncAt is the function that holds an instruction.
func (p *Program) FuncAt(pc int32) *Func { return p.Funcs[p.Sites[pc].Func] }

// Uses reports whether any instruction is one of ops.
func (p *Program) Uses(ops ...Op) bool {
	var wanted [opCount]bool
	for _, op := range ops {
		wanted[op] = true
	}
	for i := range p.Code {
		if wanted[p.Code[i].Op] {
			return true
		}
	}
	return false
}

// HasDaemons reports whether the program can start a daemon.
func (p *Program) HasDaemons() bool {
	return slices.ContainsFunc(p.Code, func(in Instr) bool { return in.Op == Spawn && in.C&SpawnDaemon != 0 })
}

func (p *Program) globalIndex(addr int32) int {
	return sort.Search(len(p.Globals), func(i int) bool { return p.Globals[i].Addr > addr }) - 1
}

// GlobalAt is the variable that holds a shared cell.
// For a cell of the heap it is a placeholder; see Machine.PathTo.
func (p *Program) GlobalAt(addr int32) *Global {
	if addr >= heapBase {
		return &Global{Name: "(heap)", Type: &Type{Kind: IntType, Name: "long", Size: 1, Scalar: cabi.Long}, Addr: addr}
	}
	return &p.Globals[p.globalIndex(addr)]
}

// IsC reports whether the program was written in C.
func (p *Program) IsC() bool { return p.C != nil && p.C.FromC }

func (f *Func) paramCells() int32 {
	if len(f.Params) == 0 {
		return 0
	}
	last := f.Params[len(f.Params)-1]
	return last.Register + last.Type.Size
}
