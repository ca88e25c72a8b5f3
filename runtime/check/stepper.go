package check

import (
	"slices"

	"mvm/internal/ending"
	"mvm/vm"
)

// stepper takes steps on states. It runs each on the machine, and remembers
// the simple ones, so that most steps of a long search are a table lookup.
type stepper struct {
	machine  *vm.Machine
	program  *vm.Program
	rules    *rules
	odometer vm.Odometer

	index
	conducts    map[string]uint32
	recordBytes int64
	outputs     outputs
	// readOnly forbids adding to the catalog. A step that would need to sets missed, and gives no state.
	readOnly, missed bool
	strays           []int32

	// loaded is the record that each of the machine's processes is in.
	loaded []recordID
	cache  []cachedStep
	packed []byte
	seen   sightings
	// work counts steps run on the machine, weighted by their cost.
	work int64
	// inquiry, while there is one, is shown the steps of those that it follows.
	inquiry *ending.Inquiry
}

// outcome is what the search needs to know about a step or a chain of them.
type outcome struct {
	facts
	// chose is set if the step asked for a choice, and exited if a process ended or is about to end the program.
	chose, exited  bool
	crash, overlap *vm.Failure
}

// facts is the part of an outcome that a remembered step has.
type facts struct {
	// effect is set if it surely had one, and inDoubt if it wrote a value that is forgotten.
	effect, inDoubt bool
	entries         uint8
	// cost is the work beyond that of a typical step.
	cost uint32
}

func (f *facts) add(more facts) {
	f.effect, f.inDoubt = f.effect || more.effect, f.inDoubt || more.inDoubt
	f.entries, f.cost = max(f.entries, f.entries+more.entries), f.cost+more.cost
}

// notInCatalog stands for a crash when a stepper has missed.
var notInCatalog = &vm.Failure{}

// cachedStep maps a process, the cell that it touches and that cell's queue to what they become.
type cachedStep struct {
	process, queue      recordID
	cell, newCell       int64
	newProcess, newHead recordID
	facts
}

const cacheBits = 13

func newStepper(program *vm.Program, options *Options, rules *rules) *stepper {
	m := vm.New(program, options.Modes)
	m.Input, m.KeepOutput = options.Input, options.Outcomes
	s := &stepper{machine: m, program: program, rules: rules, index: newIndex(program)}
	s.outputs.ids = map[outputPiece]uint32{}
	s.conducts = map[string]uint32{}
	m.Chooser = &s.odometer
	m.NoteCoverage()
	m.Reset()
	if rules.byRecords {
		s.cache = make([]cachedStep, 1<<cacheBits)
	}
	return s
}

// snapshot describes a machine whose changed cells all have slots.
func (s *stepper) snapshot(m *vm.Machine, into *state) {
	*into = state{header: m.Header(), processes: into.processes[:0], cells: into.cells[:0]}
	for _, p := range m.Processes() {
		into.processes = append(into.processes, s.intern(m, p))
	}
	for _, addr := range s.addresses {
		into.cells = append(into.cells, m.Cell(addr)-s.program.FirstValue(addr))
	}
}

// load puts the machine in a state.
func (s *stepper) load(from *state) *vm.Machine {
	m := s.machine
	m.Unlink(from.header, len(from.processes))
	s.loaded = s.loaded[:min(len(s.loaded), len(from.processes))]
	for i, id := range from.processes {
		if i == len(s.loaded) {
			s.loaded = append(s.loaded, unknownRecord)
		}
		if s.loaded[i] != id {
			s.packed = append(s.packed[:0], s.records[id].packed...)
			m.UnpackProcess(m.Processes()[i], s.packed, s.rules.detail)
			s.loaded[i] = id
		}
	}
	for slot, addr := range s.addresses {
		m.SetCell(addr, s.program.FirstValue(addr)+from.cell(int32(slot)))
	}
	m.Relink()
	m.Out = m.Out[:0]
	s.work += int64(len(from.processes)+len(s.addresses)) / 8
	return m
}

// captureCells copies into a state the cells that the machine's last step wrote, and says whether one is a semaphore.
func (s *stepper) captureCells(into *state) (result facts, semaphore bool) {
	m, slice := s.machine, s.rules.slice
	work := m.Work(1)
	s.work += work
	for _, access := range m.Last.Accesses {
		if !access.Write {
			continue
		}
		addr := access.Addr
		if slice.Drops(addr) {
			slice.ForgetCell(m, addr)
			counts := slice.Counts(access.PC)
			result.effect, result.inDoubt = result.effect || counts, result.inDoubt || !counts
		}
		difference, slot := m.Cell(addr)-s.program.FirstValue(addr), s.slotOf(addr)
		switch {
		case slot != noSlot:
			into.setCell(slot, difference)
		case difference != 0 && s.readOnly:
			s.missed = true
			s.strays = append(s.strays, addr)
		case difference != 0:
			into.setCell(s.addSlot(addr), difference)
		}
		semaphore = semaphore || s.program.KindOf(addr).IsSemaphore()
	}
	result.effect, result.entries = result.effect || m.Last.Effect && !result.inDoubt, uint8(min(m.Last.Entries, 255))
	result.cost = uint32(work - 1)
	return result, semaphore
}

// capture brings a state up to date with the machine's last step.
func (s *stepper) capture(into *state) (result outcome) {
	m := s.machine
	var queuesMoved bool
	result.facts, queuesMoved = s.captureCells(into)
	result.chose, result.exited = len(s.odometer.Answers()) > 0, m.Last.Exits > 0
	result.crash, result.overlap = m.Crash, m.Last.Overlap
	s.seen.exits.Add(m.Exit)
	if m.Crash == nil {
		s.captureProcesses(into, queuesMoved, &result)
		into.header = m.Header()
	}
	if s.missed {
		result.crash = notInCatalog
		s.restoreStrays()
	}
	if result.crash != nil {
		s.loaded = s.loaded[:0]
	} else if len(m.Out) > 0 {
		into.output = s.outputs.extend(into.output, m.Out)
	}
	return result
}

// restoreStrays resets the cells that a read-only stepper changed and could give no slot, since load will not.
func (s *stepper) restoreStrays() {
	for _, addr := range s.strays {
		s.machine.SetCell(addr, s.program.FirstValue(addr))
	}
	s.strays = s.strays[:0]
}

func (s *stepper) captureProcesses(into *state, queuesMoved bool, result *outcome) {
	const recordBytesPerCost = 64
	m := s.machine
	for len(into.processes) < len(m.Processes()) {
		into.processes, s.loaded = append(into.processes, freeRecord), append(s.loaded, freeRecord)
	}
	for _, number := range m.Last.Touched {
		s.loaded[number] = unknownRecord
	}
	for i, p := range m.Processes() {
		if s.loaded[i] != unknownRecord && !(queuesMoved && p.Status == vm.Queued && s.wrote(p.WaitsOn)) {
			continue
		}
		id := s.intern(m, p)
		s.loaded[i], into.processes[i] = id, id
		r := &s.records[id]
		result.cost += uint32(len(r.packed) / recordBytesPerCost)
		result.exited = result.exited || p.Status == vm.Ready && s.program.Code[p.PC].Op == vm.End
		s.seen.bufferFilled = s.seen.bufferFilled || r.heldBack
	}
}

func (s *stepper) wrote(addr int32) bool {
	for _, access := range s.machine.Last.Accesses {
		if access.Addr == addr {
			return true
		}
	}
	return false
}

func (s *stepper) usedOnly(addr int32) bool {
	return !slices.ContainsFunc(s.machine.Last.Accesses, func(access vm.Access) bool { return access.Addr != addr })
}

// stepOnMachine changes a state by one move.
func (s *stepper) stepOnMachine(at *state, move vm.Move) outcome {
	s.load(at)
	s.move(move)
	return s.capture(at)
}

func (s *stepper) move(move vm.Move) {
	if s.inquiry != nil {
		s.inquiry.Step(s.machine, move)
	} else {
		s.machine.Step(move)
	}
	if len(s.machine.Last.Touched) > 1 {
		s.noteCompany()
	}
}

// lookUp finds where the cache would keep the next step of a process. It also
// returns the process that a signal would wake, or -1. The entry is nil if the step cannot be kept.
func (s *stepper) lookUp(at *state, number int) (entry *cachedStep, queue recordID, cell int64, head int) {
	process := at.processes[number]
	r := &s.records[process]
	head = -1
	if !r.cacheable || r.locksMutex && s.isUnusualMutex(at, r.guard) {
		return nil, 0, 0, head
	}
	cell = at.cell(s.slotOf(r.next.Addr))
	switch r.next.Op {
	case vm.Wait, vm.Signal:
		for i, id := range at.processes {
			if other := &s.records[id]; other.status == vm.Queued && other.waitsOn == r.next.Addr {
				queue, head = queue+1, i
			}
		}
		if r.next.Op == vm.Wait {
			head = -1 // only the queue's length matters
		} else if queue > 1 {
			return nil, 0, 0, -1
		} else if head >= 0 {
			queue = at.processes[head]
		}
	case vm.CriticalEnter:
		for _, id := range at.processes {
			if s.records[id].inCritical {
				return nil, 0, 0, head
			}
		}
	}
	hash := (uint64(process)<<32 ^ uint64(queue)<<16 ^ uint64(cell)) * 0x9e3779b97f4a7c15
	return &s.cache[hash>>(64-cacheBits)], queue, cell, head
}

// step changes a state by one step of a process, from the cache if it can.
func (s *stepper) step(at *state, number int) outcome {
	entry, queue, cell, head := s.lookUp(at, number)
	if s.inquiry != nil && (s.inquiry.Follows(number) || s.inquiry.Follows(head)) {
		entry = nil
	}
	process := at.processes[number]
	addr := s.records[process].next.Addr
	if entry != nil && entry.process == process && entry.cell == cell && entry.queue == queue {
		at.processes[number] = entry.newProcess
		if head >= 0 {
			at.processes[head] = entry.newHead
		}
		if entry.newCell != cell {
			at.setCell(s.slotOf(addr), entry.newCell)
		}
		return outcome{facts: entry.facts}
	}
	header := at.header
	result := s.stepOnMachine(at, vm.StepOf(int32(number)))
	// An ending depends on who waits for it and who is left, so it is never kept.
	if entry != nil && result.crash == nil && !result.exited && at.header == header && s.usedOnly(addr) {
		*entry = cachedStep{process, queue, cell, at.cell(s.slotOf(addr)), at.processes[number], 0, result.facts}
		if head >= 0 {
			entry.newHead = at.processes[head]
		}
	}
	return result
}
