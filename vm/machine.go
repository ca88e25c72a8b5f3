package vm

import "slices"

// Chooser answers the choices within a step: a value of random, or which
// waiter a weak semaphore wakes. It returns a number from 0 to n-1, for n > 1.
type Chooser interface{ Choose(n int64) int64 }

// InputSource gives the bytes of standard input. Every run must see the same ones.
type InputSource interface {
	ByteAt(offset int64) (b byte, ok bool)
}

// Machine is the whole state of a running program.
type Machine struct {
	Program *Program
	Modes   Modes
	Chooser Chooser
	Input   InputSource

	// Out collects what is printed while KeepOutput is set. The driver may empty it.
	Out        []byte
	KeepOutput bool
	// OutputLost is set once Out has refused text beyond MaxOutputBytes.
	OutputLost bool
	// Stderr is given what a C program writes to standard error, unless it is nil. A copy of the machine has none.
	Stderr func(text []byte)
	// Tracing makes each step list its Events.
	Tracing bool
	// Interactive keeps the program from ending, since a prompt may start more processes.
	Interactive bool

	// Last describes the latest step.
	Last StepResult
	// Crash is the failure that ended the run, if any.
	Crash *Failure
	// Exit is set once a C program has called exit, or returned from main.
	Exit *Exit

	memory    []int64
	heap      heap
	processes []*Process
	header
	// Derived from the processes.
	alive, inCritical int
	writerMayBeIn     bool  // false only if every open critical section is a reader's
	running           int32 // the only process that may have onCPU set
	firstFree         int
	stackCells        int

	unbreakableDepth int32 // the atomicDepth of the outermost open block that cannot block, or 0

	credit, fuel int // what interpret may still do: steps, and turns of this step's slice
	unsettled    []int32
	judge        Process // evaluates invariants
	serials      int32
	analysis     *analysis
	probe        *Machine
	host         host
	now          int64 // see SetTime
	planned      []plannedAccess
	// Unbuffered is set once a store has gone past the store buffer, being narrower than its cell. No reset clears it.
	Unbuffered bool
	// bytesUsed is set on a probe that is to tell which bytes of each cell a step uses.
	bytesUsed map[cellUse]uint8
	crowd     []*Process // see raceCandidates; nil until it is needed
	wiring    wiring
	wentRound []int32
	lingerer  *Process // stopped just before the program's end, in the latest step
}

// header is the state that belongs to neither memory nor a process.
type header struct {
	armed    int32 // invariants in force
	inputPos int64
}

// StepResult says what a step did. Its slices are reused by the next step.
type StepResult struct {
	// Touched lists the processes whose state changed, the one that moved first.
	Touched  []int32
	Accesses []Access
	Events   []Event
	// Effect is set if it changed shared state, printed, passed a marker or ended a process.
	Effect bool
	// Exits counts processes that ended, and Entries critical sections entered.
	Exits, Entries int
	// Turns counts the loop rounds and calls of its private work.
	Turns int
	// GaveWay is set by yield and sleep, with the Ticks to sleep for.
	GaveWay bool
	Ticks   int64
	// Disturbed lists the C threads whose sleep or timed wait it cut short.
	Disturbed []int32
	// Overlap is a breach of mutual exclusion. The run can go on.
	Overlap *Failure
}

// Access is one use of a shared cell.
type Access struct {
	Addr  int32
	PC    int32
	Write bool
}

// Status says whether a process can run, and if not, what it waits for.
type Status uint8

const (
	Free         Status = iota // the number is not in use
	Ready                      // can take a step
	Queued                     // in the queue of the semaphore WaitsOn
	Spinning                   // in a busy wait on the semaphore WaitsOn
	Joining                    // until the process WaitsOn ends
	InCobegin                  // until its children end
	Asleep                     // in block(), or on the condition or barrier WaitsOn of a C program
	AwaitingJoin               // ended, with its number still taken
)

// Process is one thread of the program. Only the machine writes to it.
type Process struct {
	ID       int32
	Status   Status
	PC       int32
	WaitsOn  int32
	Priority int64
	Daemon   bool
	Parent   int32 // the process whose cobegin waits for it, or -1
	Buffer   []BufferedStore

	// Func, Args and Serial name the process. They are no part of a packed state.
	Func   int32
	Args   []int64
	Serial int32

	fp, depth   int32
	atomicDepth int32
	phase       phase
	laps        uint32 // see passLoopTop
	contender   bool
	kept        bool
	napping     bool // slept, under the priority scheduler
	onCPU       bool // under the non-preemptive scheduler
	queueKey    int64
	stack       []int64
	sections    []int64 // for each open critical section: its operands, its pc, then their count<<2 | its Sharing
	enlisted    []int64 // for each call of an open cobegin: its function, then its arguments
	held, owed  []int32 // semaphores, for deadlock recovery; in C, held is the mutexes that know their owner
	thread

	// Derived: the next in its queue, the first that joins it, and its live children.
	next, joiner, children int32
	// ticket rises by one along a queue, so that a place in it takes no search.
	ticket int64
}

// BufferedStore is a store that has not reached memory.
type BufferedStore struct {
	Addr  int32
	Value int64
	PC    int32 // for traces; no part of a packed state
}

// Alive reports whether the process has started and not ended.
func (p *Process) Alive() bool { return p.Status != Free && p.Status != AwaitingJoin }

// InCritical reports whether the process is inside a critical section.
func (p *Process) InCritical() bool { return len(p.sections) > 0 }

// New makes a machine. Set its fields, then call Reset to start the program.
func New(program *Program, modes Modes) *Machine {
	return &Machine{Program: program, Modes: modes}
}

// Reset starts the program afresh, reusing the machine's storage.
func (m *Machine) Reset() {
	agreed := m.settleMonitors()
	m.memory = append(m.memory[:0], m.Program.Memory...)
	m.heap.reset()
	m.Exit, m.now, m.crowd = nil, 0, nil
	m.processes = m.processes[:0]
	m.header = header{}
	m.alive, m.inCritical, m.firstFree, m.serials, m.stackCells = 0, 0, 0, 0, 0
	m.Out, m.OutputLost, m.Crash = m.Out[:0], false, nil
	m.Start(m.Program.Main)
	if !agreed {
		m.failMonitors()
	}
}

// Start runs a function without parameters as a new process, up to its first step.
func (m *Machine) Start(function int32) *Process {
	m.beginStep()
	p := m.create(nil, function, nil)
	if p != nil {
		m.endStep()
	}
	return p
}

// Extend swaps in a program that has grown from the machine's own, as at a prompt.
func (m *Machine) Extend(program *Program) {
	m.memory = append(m.memory, program.Memory[len(m.memory):]...)
	m.Program, m.analysis, m.wiring = program, nil, wiring{}
}

// Recover lets a crashed machine go on, without the process that failed.
func (m *Machine) Recover() {
	crash := m.Crash
	m.Crash = nil
	if crash != nil && crash.Process < 0 {
		m.armed = 0 // it would fail again at every step
	}
	if crash == nil || crash.Process < 0 || !m.processes[crash.Process].Alive() {
		return
	}
	p := m.processes[crash.Process]
	m.beginStep()
	if p.InCritical() {
		m.inCritical--
	}
	p.sections, p.atomicDepth = p.sections[:0], 0
	m.finish(p)
	m.settle()
}

// Processes lists the processes by number, those with Status Free included.
func (m *Machine) Processes() []*Process { return m.processes }

// Ended reports whether every process that is not a daemon has ended.
func (m *Machine) Ended() bool { return m.alive == 0 && m.Crash == nil && !m.Interactive }

// Over reports whether the run has ended or crashed.
func (m *Machine) Over() bool { return m.Crash != nil || m.alive == 0 && !m.Interactive }

// Cell is the value of a shared cell in memory.
func (m *Machine) Cell(addr int32) int64 {
	if int(addr) >= len(m.memory) {
		return m.heap.at(addr)
	}
	value := m.memory[addr]
	if value < 0 && m.Program.Cells[addr].IsSemaphore() && !m.Program.IsC() {
		return 0
	}
	return value
}

// ShowPart writes a shared value, with at most limit elements of each array.
func (m *Machine) ShowPart(part Part, limit int32) string {
	if part.Addr >= heapBase {
		return m.ShowAll(part.Type, m.heap.cells(part.Addr, part.Type.Size), limit)
	}
	return m.ShowAll(part.Type, m.memory[part.Addr:], limit)
}

// Clone makes an independent machine in the same state, for the same goroutine.
func (m *Machine) Clone() *Machine {
	clone := &Machine{}
	clone.CopyFrom(m)
	return clone
}

// CopyFrom puts the machine in the state of another, with its settings.
func (m *Machine) CopyFrom(from *Machine) {
	m.Program, m.Modes, m.Chooser, m.Input = from.Program, from.Modes, from.Chooser, from.Input
	m.KeepOutput, m.OutputLost, m.Tracing, m.Interactive = from.KeepOutput, from.OutputLost, from.Tracing, from.Interactive
	m.Out = append(m.Out[:0], from.Out...)
	m.Crash, m.header, m.serials, m.analysis = from.Crash, from.header, from.serials, from.analysed()
	m.alive, m.inCritical, m.firstFree, m.stackCells = from.alive, from.inCritical, from.firstFree, from.stackCells
	m.writerMayBeIn, m.running = from.writerMayBeIn, from.running
	m.memory = append(m.memory[:0], from.memory...)
	m.heap.copyFrom(&from.heap)
	m.Exit, m.now, m.crowd = from.Exit, from.now, nil
	m.resize(len(from.processes))
	for i, p := range from.processes {
		m.processes[i].copyFrom(p)
	}
	m.beginStep()
}

// resize sets the number of process slots. New ones are Free.
func (m *Machine) resize(count int) {
	for len(m.processes) < count {
		id := len(m.processes)
		m.processes = slices.Grow(m.processes, 1)[:id+1]
		if m.processes[id] == nil {
			m.processes[id] = &Process{ID: int32(id)}
		}
		p := m.processes[id]
		p.clear()
		p.stack = p.stack[:0]
	}
	m.processes = m.processes[:count]
}

func (p *Process) copyFrom(from *Process) {
	own := *p
	*p = *from
	p.Buffer = append(own.Buffer[:0], from.Buffer...)
	p.Args = append(own.Args[:0], from.Args...)
	p.stack = append(own.stack[:0], from.stack...)
	p.sections = append(own.sections[:0], from.sections...)
	p.enlisted = append(own.enlisted[:0], from.enlisted...)
	p.held = append(own.held[:0], from.held...)
	p.owed = append(own.owed[:0], from.owed...)
}

// clear forgets everything but the process's number, name and storage.
func (p *Process) clear() {
	p.Status, p.WaitsOn, p.Priority, p.Daemon, p.Parent = Free, 0, 0, false, -1
	p.atomicDepth, p.phase, p.laps, p.queueKey = 0, outside, 0, 0
	p.contender, p.kept, p.napping, p.onCPU = false, false, false, false
	p.joiner, p.children = -1, 0
	p.thread = thread{}
	p.Buffer, p.sections, p.enlisted, p.held, p.owed = p.Buffer[:0], p.sections[:0], p.enlisted[:0], p.held[:0], p.owed[:0]
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
