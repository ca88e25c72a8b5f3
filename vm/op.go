package vm

import (
	"strings"

	"mvm/internal/cabi"
)

// Op is an operation. In the comments, rA is the register that operand A
// names, a bare letter is the operand itself, and "cell" is the memory that
// B, C and D address together:
//
//	C < 0          the shared cell B
//	C >= 0, D > 0  the shared cell B + rC, where rC must be below D
//	C >= 0, D = 0  the cell B places after the pointer rC
type Op uint8

// Instr is one instruction.
type Instr struct {
	Op         Op
	A, B, C, D int32
}

// NoRegister stands in an operand that names no register.
const NoRegister = -1

// Private operations, which no other process can observe.
const (
	Nop      Op = iota // nothing
	Const              // rA = the 64 bits C:B
	Copy               // rA = rB
	Zero               // clear B registers from rA
	Add                // rA = rB + rC
	Sub                // rA = rB - rC
	Mul                // rA = rB * rC
	Div                // rA = rB / rC
	Mod                // rA = rB % rC
	And                // rA = rB & rC
	Or                 // rA = rB | rC
	Xor                // rA = rB ^ rC
	Shl                // rA = rB << rC
	Shr                // rA = rB >> rC
	Eq                 // rA = rB == rC
	Ne                 // rA = rB != rC
	Lt                 // rA = rB < rC
	Le                 // rA = rB <= rC
	Collate            // rA = -1, 0 or 1 as the string rB sorts against the string rC
	AddImm             // rA = rB + C
	MulImm             // rA = rB * C
	DivImm             // rA = rB / C, for C > 0
	ModImm             // rA = rB % C, for C > 0
	DivPow2            // DivImm where C is 1 << D
	ModPow2            // ModImm where C is 1 << D
	Not                // rA = rB == 0
	ToBool             // rA = rB != 0
	ToChar             // rA = the low 8 bits of rB, signed
	Get                // rA = the register B + rC, where rC must be below D
	Set                // the register B + rC = rA, where rC must be below D
	Bound              // fail unless 0 <= rA < B
	BoundPtr           // fail unless rA is an index of the array that rB points to; for C and D see reachElement
	Address            // rA = a pointer to the register B, with C elements
	Narrow             // rA = the pointer rB moved on by D cells, with C elements
	Length             // rA = the number of elements that rB points to

	// Jumps go to C. D is 1 if that is backwards, which uses up the step's slice.

	Jump           // always
	JumpEq         // if rA == rB
	JumpNe         // if rA != rB
	JumpLt         // if rA < rB
	JumpLe         // if rA <= rB
	JumpEqImm      // if rA == B
	JumpNeImm      // if rA != B
	JumpLtImm      // if rA < B
	JumpLeImm      // if rA <= B
	JumpGtImm      // if rA > B
	JumpGeImm      // if rA >= B
	JumpMultiple   // if rA is a multiple of B, a power of two
	JumpNoMultiple // if it is not
	Count          // add 1 to rA; jump if rA < rB
	CountImm       // add 1 to rA; jump if rA < B
	CountBy        // add rD to rA; jump, always backwards, if rA < B

	Call        // call the code at C with a frame of B registers from rA+1; rA gets the result, and D is where to return
	Return      // return rA
	ReturnVoid  // return nothing
	ReturnBlock // return the B registers from rA
	Fail        // fail with the claim B, whose witnesses start at rA
	Pid         // rA = this process's number
	WentRound   // a process in its entry section is now waiting; if A is 1, only if it has been in the loop B before
	Arm         // the first A invariants hold from here on
	Gather      // rA = a mark, after which Enlist collects a cobegin's calls
	Enlist      // note the function B, with arguments from rA, for Cobegin
	AtomicEnd   // close the innermost Atomic or Protocol
	End         // end the process; a step only while stores are still buffered, or if it cuts daemons off
)

// Operations through a pointer: a step if it points to shared memory, private otherwise.
const (
	LoadPtr  Op = End + 1 + iota // rA = cell
	StorePtr                     // cell = rA
)

// Steps.
const (
	Load           Op = StorePtr + 1 + iota // rA = cell, with C < 0
	LoadAt                                  // rA = cell, with an index
	LoadField                               // rA = cell, inside the monitor rC
	Store                                   // cell = rA, with C < 0
	StoreAt                                 // cell = rA, with an index
	StoreField                              // cell = rA, inside the monitor rC
	StoreImm                                // Store of the number A
	StoreAtImm                              // StoreAt of the number A
	TestAndSet                              // rA = cell; cell = 1
	CompareAndSwap                          // if cell == rA, cell = rA+1; rA = the old cell
	FetchAndAdd                             // cell += rA; rA = the old cell
	Swap                                    // exchange rA and cell
	SwapCells                               // exchange the cells that rA and rA+1 point to
	Barrier                                 // wait until the store buffer is empty
	Atomic                                  // run as one step until AtomicEnd; if A is 1, to block before that is a deadlock
	Protocol                                // an Atomic that is the MonitorAction A; B is 1 if it reads only the monitor
	Wait                                    // wait on the semaphore cell, queued by rA if there is one
	Signal                                  // signal the semaphore cell, which from 0 to A-1 only counts up
	SemInit                                 // set the semaphore cell to rA
	SemValue                                // rA = the value of the semaphore cell
	Spawn                                   // start the function B with arguments from rA; C holds Spawn flags; rA = its number
	Cobegin                                 // start the calls enlisted since the mark rA, and wait for them
	Join                                    // wait for the process rA to end
	Block                                   // sleep until Wakeup
	Wakeup                                  // wake the process rA if it is in Block
	Yield                                   // offer the processor to others
	Sleep                                   // offer it for rA ticks; B is 1 within a timed wait
	SetPriority                             // take the priority rA
	Random                                  // rA = a choice from 0 to rB-1
	Print                                   // print the format B with C registers from rA
	Input                                   // rA = the next byte of input, or -1; consume it if B is 1
	CriticalEnter                           // enter a critical section with B operands from rA; C is its Sharing
	CriticalLeave                           // leave the innermost critical section, or AllSections
	Remainder                               // leave the remainder section
	firstUnused
)

// opCount covers C's operations too. They are in package cabi, and no range of the ones above takes them in.
const opCount = cabi.OpLimit

// This fails to compile if the two sets meet.
const _ = uint8(cabi.FirstOp - firstUnused)

// Flags of Spawn.
const (
	SpawnDaemon = 1 << iota // the program does not wait for it
	SpawnKept               // its number is kept, so it stays taken until Join
)

// MonitorAction is the part of the monitor protocol that a Protocol block holds.
type MonitorAction int32

const (
	MonitorLeave MonitorAction = iota
	ConditionWait
	ConditionSignal
	ConditionBroadcast
)

func (a MonitorAction) String() string {
	return [...]string{"leave", "wait", "signal", "broadcast"}[a]
}

// IsJump reports whether operand C is a place in the same function.
func (op Op) IsJump() bool { return op >= Jump && op <= CountBy || op == cabi.CountByInt }

// AddressesCell reports whether operands B, C and D address memory.
func (op Op) AddressesCell() bool { return op >= LoadPtr && op <= Swap || op >= Wait && op <= SemValue }

// isAlwaysStep reports whether op is among the steps above.
func (op Op) isAlwaysStep() bool { return op-Load < cabi.FirstOp-Load }

// IsLoad reports whether op is one of the forms of load.
func (op Op) IsLoad() bool {
	return op == LoadPtr || op >= Load && op <= LoadField || op == cabi.LoadVia
}

// IsReturn reports whether op is one of the forms of return.
func (op Op) IsReturn() bool { return op == Return || op == ReturnVoid || op == ReturnBlock }

// IsStore reports whether op is one of the forms of store.
func (op Op) IsStore() bool {
	return op == StorePtr || op >= Store && op <= StoreAtImm || op == cabi.StoreVia
}

func (op Op) String() string { return opTable[op].name }

// opTable gives each operation's mnemonic and its operands, a letter for each:
//
//	w r x  the next operand is a register that is written, read, or both
//	i      the next operand is a number
//	_      the next operand is unused
//	j      C is a jump target
//	m      B, C and D address a cell
//	*      irregular; see registersUsed and Disassemble
var opTable = [opCount]struct{ name, operands string }{
	Nop: {"nop", ""}, Const: {"const", "w*"}, Copy: {"copy", "wr"}, Zero: {"zero", "*"},
	Add: {"add", "wrr"}, Sub: {"sub", "wrr"}, Mul: {"mul", "wrr"}, Div: {"div", "wrr"}, Mod: {"mod", "wrr"},
	And: {"and", "wrr"}, Or: {"or", "wrr"}, Xor: {"xor", "wrr"}, Shl: {"shl", "wrr"}, Shr: {"shr", "wrr"},
	Eq: {"eq", "wrr"}, Ne: {"ne", "wrr"}, Lt: {"lt", "wrr"}, Le: {"le", "wrr"}, Collate: {"collate", "wrr"},
	AddImm: {"add", "wri"}, MulImm: {"mul", "wri"}, DivImm: {"div", "wri"}, ModImm: {"mod", "wri"},
	DivPow2: {"div", "wri"}, ModPow2: {"mod", "wri"},
	Not: {"not", "wr"}, ToBool: {"to_bool", "wr"}, ToChar: {"to_char", "wr"},
	Get: {"get", "wm"}, Set: {"set", "rm"}, Bound: {"bound", "ri"}, BoundPtr: {"bound", "rr"},
	Address: {"address", "w*"}, Narrow: {"narrow", "wrii"}, Length: {"length", "wr"},
	Jump: {"jump", "j"}, JumpEq: {"jump_eq", "rrj"}, JumpNe: {"jump_ne", "rrj"}, JumpLt: {"jump_lt", "rrj"}, JumpLe: {"jump_le", "rrj"},
	JumpEqImm: {"jump_eq", "rij"}, JumpNeImm: {"jump_ne", "rij"}, JumpLtImm: {"jump_lt", "rij"},
	JumpLeImm: {"jump_le", "rij"}, JumpGtImm: {"jump_gt", "rij"}, JumpGeImm: {"jump_ge", "rij"},
	Count: {"count", "xrj"}, CountImm: {"count", "xij"}, CountBy: {"count_by", "xijr"},
	JumpMultiple: {"jump_multiple", "rij"}, JumpNoMultiple: {"jump_no_multiple", "rij"},
	Call: {"call", "*"}, Return: {"return", "r"}, ReturnVoid: {"return", ""}, ReturnBlock: {"return", "*"},
	Fail: {"fail", "*"}, Pid: {"pid", "w"}, WentRound: {"went_round", ""}, Arm: {"arm", "i"},
	Gather: {"gather", "w"}, Enlist: {"enlist", "*"}, AtomicEnd: {"atomic_end", ""}, End: {"end", ""},
	LoadPtr: {"load_via", "wm"}, StorePtr: {"store_via", "rm"},
	Load: {"load", "wm"}, LoadAt: {"load", "wm"}, LoadField: {"load", "wm"},
	Store: {"store", "rm"}, StoreAt: {"store", "rm"}, StoreField: {"store", "rm"},
	StoreImm: {"store", "im"}, StoreAtImm: {"store", "im"},
	TestAndSet: {"test_and_set", "wm"}, CompareAndSwap: {"compare_and_swap", "xm*"},
	FetchAndAdd: {"fetch_and_add", "xm"}, Swap: {"swap", "xm"}, SwapCells: {"swap_via", "r*"},
	Barrier: {"memory_barrier", ""}, Atomic: {"atomic", ""}, Protocol: {"atomic", "*"},
	Wait: {"wait", "rm"}, Signal: {"signal", "_m"}, SemInit: {"sem_init", "rm"}, SemValue: {"sem_value", "wm"},
	Spawn: {"spawn", "*"}, Cobegin: {"cobegin", "r"}, Join: {"join", "r"}, Block: {"block", ""}, Wakeup: {"wakeup", "r"},
	Yield: {"yield", ""}, Sleep: {"sleep", "r"}, SetPriority: {"set_priority", "r"}, Random: {"random", "wr"},
	Print: {"print", "*"}, Input: {"input", "wi"},
	CriticalEnter: {"critical", "*"}, CriticalLeave: {"critical_end", ""}, Remainder: {"remainder", ""},
}

// OnlyWritesA reports whether the operation's result goes to rA, which it does not read.
func (op Op) OnlyWritesA() bool { return strings.HasPrefix(opTable[op].operands, "w") }
