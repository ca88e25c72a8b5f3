package cabi

import (
	"strings"

	"mvm/lang"
)

// Private operations of the threads library.
const (
	Recall     = FirstThroughPointer - 1 - iota // rA = the Memo B
	KeepResult                                  // rA is what a join of this thread will get
	Deadline                                    // rA = the Patience that ends at rB seconds and rC nanoseconds
)

// Memo is something that Recall can fetch.
type Memo int32

// The memos are fetched in the step that completes a join, so they are no part of a state.
const (
	JoinStatus Memo = iota
	JoinResult
)

// Steps on one object, which B, C and D address. They touch nothing else, and leave in rA an error number or 0.
// A mutex or semaphore among the globals mostly gets vm.Wait and vm.Signal instead, which mean the same.
const (
	MutexInit      = FirstPosixOp + iota // rA is the MutexKind
	MutexLock                            // rA is a Patience
	MutexUnlock                          //
	MutexDestroy                         //
	SemInit                              // rA is the value
	SemWait                              // rA is a Patience
	SemPost                              //
	SemGet                               // rA = the value
	SemDestroy                           //
	RWInit                               //
	ReadLock                             // rA is a Patience
	WriteLock                            // likewise
	RWUnlock                             //
	RWDestroy                            //
	CondInit                             //
	CondRelease                          // unlock a mutex, and in the same step begin the CondWait that follows
	CondWait                             // rA is a Patience; a step of its own only to time out
	CondSignal                           //
	CondBroadcast                        //
	CondDestroy                          //
	BarrierInit                          // rA is the count
	BarrierWait                          // rA = -1 in the thread that came last
	BarrierDestroy                       //
	OnceBegin                            // rA = whether this thread is to run the routine
	OnceEnd                              //
	Indivisible                          // the Update rA+2 with the operand rA, or from rA to rA+1; rA = the old value
	Clock                                // move the clock on by a microsecond, and to rA at least; rA = the clock
)

// Other steps.
const (
	Detach     = Clock + 1 + iota // the thread rA; rA = an error number or 0
	Cancel                        // likewise
	SetCancel                     // set or clear the CancelFlag B as rA says; rA = whether it was set
	TestCancel                    // rA = Cancelled if the thread must act on a request; if B is 1, only asynchronously
	EndThread                     // from inside any number of calls
	Draw                          // rA = a choice from 0 to rB-1, which matters as far as the Bearing C says; see IsSampled
	ReadTime                      // rA = the scheduler's clock in microseconds, for a program that only shows the time
)

// FirstPosixOp is where the steps of the threads library start.
const FirstPosixOp = 200

// OnObject reports whether an operation is one of the steps on one object.
func OnObject[Op ~uint8](op Op) bool { return op >= MutexInit && op <= Clock }

// Patience says how long a call waits. From 0 up it is a deadline in microseconds.
const (
	Forever = -1 - iota
	NotAtAll
	BadDeadline
	UntilCancelled // Forever, but for asynchronous cancellation

	// Dozing is added to a deadline once the call has begun to wait for it.
	Dozing = 1 << 59
)

// Epoch is the time of day, in seconds, at which every run begins.
const Epoch = 1_700_000_000

// The cells of a mutex or spin lock. Only kinds that can tell who holds them keep an owner.
const (
	MutexFree = iota
	MutexKind
	MutexOwner
	MutexDepth
	MutexCells
)

// The kinds of mutex: one more than the type that pthread_mutexattr_settype takes.
const (
	ZeroedMutex = iota // never initialised, which on glibc makes an unlocked default mutex
	NormalMutex
	RecursiveMutex
	CheckedMutex
)

// The cells of a rwlock. A thread waits until the first or the second is 1.
const (
	Readable = iota
	Writable
	Readers // or -1 for a writer
	RWCells
)

// Destroyed is the first cell of an object that has been destroyed.
const Destroyed = -1

// MainThread is main's pthread_t. Any other thread's is its process number, and 0 is nobody's.
const MainThread = 1 << 16

// CancelFlag is a bit of a thread's state of cancellation.
type CancelFlag uint8

// The flags.
const (
	CancelPending CancelFlag = 1 << iota
	CancelDisabled
	CancelAsynchronous
)

// Linux's error numbers.
const (
	NotPermitted  = 1   // EPERM
	NoSuchThread  = 3   // ESRCH
	TryAgain      = 11  // EAGAIN
	Busy          = 16  // EBUSY
	Invalid       = 22  // EINVAL
	WouldDeadlock = 35  // EDEADLK
	TimedOut      = 110 // ETIMEDOUT
	// Cancelled never reaches the program: the thread ends instead.
	Cancelled = 125
)

// Update is what an Indivisible does, and to which scalar.
type Update int64

// UpdateKind is an Operator from Plus to BitXor, or one of these.
type UpdateKind uint8

// The updates that are no Operator.
const (
	Nand UpdateKind = 32 + iota
	Fetch
	Put
	Exchange
	CompareExchange
)

// On makes an Update.
func (k UpdateKind) On(s Scalar) Update { return Update(k)<<8 | Update(s) }

// Parts is the reverse of On.
func (u Update) Parts() (UpdateKind, Scalar) { return UpdateKind(u >> 8), Scalar(u) }

// Bearing is how far a random value or a time can reach.
type Bearing int32

// Each includes those before it.
const (
	OnSleep Bearing = iota
	OnOutput
	OnControl
)

// MostValuesTried is the largest n for which a search tries every value of rand() % n.
const MostValuesTried = 16

// IsSampled takes the operands C and D of a Draw, and reports whether an untried value could steer the program
// another way. It cannot if D is above 0: the value is then only compared with D, or with 0 if D is 1, and
// a search tries those two and the largest.
func IsSampled(bearing, limit int32) bool { return Bearing(bearing) == OnControl && limit == 0 }

// Threading is what the machine needs to know about a program's use of the threads library.
type Threading struct {
	// TimedLocks is set if some call waits for a lock or semaphore until a deadline.
	TimedLocks bool
	// OwnedMutexes is set if there may be a recursive or error-checking mutex, which holds its owner's number.
	OwnedMutexes bool
	// PrintsMayWrite is set if some format may hold a %n.
	PrintsMayWrite bool
	// Clock is the cell that holds the time, in a program whose course depends on it. Otherwise it is 0.
	Clock int32
	// ShowsTime is set if the program uses ReadTime.
	ShowsTime bool
	// ChosenSeed is the seed of a rand_r, or a call of srand with something other than the time, if there is one.
	ChosenSeed lang.Span
	// WeakOrder is the first atomic operation that asks for less than sequential consistency, if any does.
	WeakOrder lang.Span
}

// CancelledFunction is the library's function in which a thread acts on a request to cancel it.
const CancelledFunction = "__mvm_cancelled"

// ObjectName gives "q.lock" for "q.lock.__free": the cells of the library's objects start with two underscores.
func ObjectName(cell string) string {
	for _, separator := range []string{".__", "->__"} {
		if at := strings.LastIndex(cell, separator); at > 0 {
			return cell[:at]
		}
	}
	return cell
}

// The library's objects. A spin lock counts as a mutex.
const (
	Mutex     = "pthread_mutex_t"
	Semaphore = "sem_t"
	RWLock    = "pthread_rwlock_t"
	Condition = "pthread_cond_t"
	Barrier   = "pthread_barrier_t"
)

// ObjectKinds tells each by the name of its first member.
var ObjectKinds = map[string]string{
	"__free": Mutex, "__value": Semaphore, "__readable": RWLock, "__destroyed": Condition, "__count": Barrier,
}
