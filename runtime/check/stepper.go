package check

import (
	"encoding/binary"

	"mvm/internal/ending"
	"mvm/vm"
)

// stepper takes steps on states. It runs each on the machine, and remembers
// the simple ones, so that most steps of a long search are a table lookup.
type stepper struct {
	machine  *vm.Machine
	program  *vm.Program
	rules    rules
	odometer vm.Odometer

	records     []record
	recordIDs   map[string]recordID
	recordBytes int64
	slots       []int32 // by address: its slot in state.cells, or noSlot
	addresses   []int32 // by slot
	outputs     outputs
	// loaded is the record that each of the machine's processes is in.
	loaded []recordID
	cache  []cachedStep
	packed []byte
	// concurrent is set once there has been a second process.
	concurrent bool
	// work counts steps run on the machine, weighted by their cost.
	work int64
	// inquiry, while there is one, is shown the steps of those that it follows.
	inquiry *ending.Inquiry
}

const noSlot = -1

// outcome is what the search needs to know about a step or a chain of them.
type outcome struct {
	effect  bool
	entries uint8
	// chose is set if the step asked for a choice, and exited if a process ended.
	chose, exited  bool
	crash, overlap *vm.Failure
}

// cachedStep maps a process, the cell that it touches and that cell's queue to what they become.
type cachedStep struct {
	process, queue      recordID
	cell, newCell       int64
	newProcess, newHead recordID
	effect              bool
	entries             uint8
}

const cacheBits = 13

func newStepper(program *vm.Program, options *Options) *stepper {
	m := vm.New(program, options.Modes)
	m.Input, m.KeepOutput = options.Input, options.Outcomes
	s := &stepper{machine: m, program: program, records: []record{{}}, recordIDs: map[string]recordID{}, slots: make([]int32, len(program.Memory))}
	s.outputs.ids = map[outputPiece]uint32{}
	for i := range s.slots {
		s.slots[i] = noSlot
	}
	m.Chooser = &s.odometer
	m.NoteCoverage()
	m.Reset()
	s.rules = newRules(m, options)
	if s.rules.caches {
		s.cache = make([]cachedStep, 1<<cacheBits)
	}
	return s
}

// intern gives the id of a process's state on any machine of this program.
func (s *stepper) intern(m *vm.Machine, p *vm.Process) recordID {
	if p.Status == vm.Free {
		return freeRecord
	}
	s.packed = m.PackProcess(s.packed[:0], p, s.rules.detail)
	if s.rules.numbersShow {
		// The same record may go on differently under another number.
		s.packed = binary.AppendUvarint(s.packed, uint64(p.ID))
	}
	s.work += int64(len(s.packed) / 16)
	if id, known := s.recordIDs[string(s.packed)]; known {
		return id
	}
	r := record{status: p.Status, keepsAlive: p.Alive() && !p.Daemon, inCritical: p.InCritical(), waits: m.Waits(p),
		waitsOn: p.WaitsOn, parent: p.Parent, packed: append([]byte(nil), s.packed...)}
	r.contends = s.rules.marked && (r.inCritical || m.MayEnter(p))
	if p.Status == vm.Ready {
		r.next = m.Next(p)
		r.accesses = mayAccessVariable(r.next.Op)
		r.heldBack = r.next.Op.IsStore() && m.Stalled(p) && s.program.Cells[r.next.Addr] != vm.AtomicCell
	}
	s.rules.classify(m, p, &r)
	id := recordID(len(s.records))
	s.records, s.recordIDs[string(s.packed)] = append(s.records, r), id
	const entryBytes = 300
	s.recordBytes += int64(2*len(s.packed)) + entryBytes
	return id
}

func (s *stepper) slotFor(addr int32) int32 {
	if s.slots[addr] == noSlot {
		s.slots[addr] = int32(len(s.addresses))
		s.addresses = append(s.addresses, addr)
	}
	return s.slots[addr]
}

// snapshot describes a machine whose changed cells all have slots.
func (s *stepper) snapshot(m *vm.Machine, into *state) {
	into.header, into.output, into.processes, into.cells = m.Header(), 0, into.processes[:0], into.cells[:0]
	for _, p := range m.Processes() {
		into.processes = append(into.processes, s.intern(m, p))
	}
	for _, addr := range s.addresses {
		into.cells = append(into.cells, m.Cell(addr)-s.program.Memory[addr])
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
			m.UnpackProcess(m.Processes()[i], s.records[id].packed, s.rules.detail)
			s.loaded[i] = id
		}
	}
	for slot, addr := range s.addresses {
		m.SetCell(addr, s.program.Memory[addr]+from.cell(int32(slot)))
	}
	m.Relink()
	m.Out = m.Out[:0]
	s.work += int64(len(from.processes)+len(s.addresses)) / 8
	return m
}

// captureCells copies into a state the cells that the machine's last step wrote, and says whether one is a semaphore.
func (s *stepper) captureCells(into *state) (semaphore bool) {
	m := s.machine
	s.work += m.Work(1)
	for _, access := range m.Last.Accesses {
		if !access.Write {
			continue
		}
		if difference := m.Cell(access.Addr) - s.program.Memory[access.Addr]; difference != 0 || s.slots[access.Addr] != noSlot {
			into.setCell(s.slotFor(access.Addr), difference)
		}
		semaphore = semaphore || s.program.Cells[access.Addr].IsSemaphore()
	}
	return semaphore
}

// capture brings a state up to date with the machine's last step.
func (s *stepper) capture(into *state) outcome {
	m := s.machine
	queuesMoved := s.captureCells(into)
	result := outcome{effect: m.Last.Effect, entries: uint8(min(m.Last.Entries, 255)), chose: len(s.odometer.Answers()) > 0,
		exited: m.Last.Exits > 0, crash: m.Crash, overlap: m.Last.Overlap}
	for _, number := range m.Last.Touched {
		p := m.Processes()[number]
		result.exited = result.exited || p.Status == vm.Ready && s.program.Code[p.PC].Op == vm.End
	}
	if m.Crash != nil {
		s.loaded = s.loaded[:0]
		return result
	}
	for len(into.processes) < len(m.Processes()) {
		into.processes, s.loaded = append(into.processes, freeRecord), append(s.loaded, freeRecord)
	}
	for _, number := range m.Last.Touched {
		s.loaded[number] = unknownRecord
	}
	for i, p := range m.Processes() {
		if s.loaded[i] == unknownRecord || queuesMoved && p.Status == vm.Queued && s.wrote(p.WaitsOn) {
			s.loaded[i] = s.intern(m, p)
			into.processes[i] = s.loaded[i]
		}
	}
	into.header = m.Header()
	if len(m.Out) > 0 {
		into.output = s.outputs.extend(into.output, m.Out)
	}
	return result
}

func (s *stepper) wrote(addr int32) bool {
	for _, access := range s.machine.Last.Accesses {
		if access.Addr == addr {
			return true
		}
	}
	return false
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
	s.concurrent = s.concurrent || len(s.machine.Processes()) > 1
}

// lookUp finds where the cache would keep the next step of a process. It also
// returns the process that a signal would wake, or -1. The entry is nil if the step cannot be kept.
func (s *stepper) lookUp(at *state, number int) (entry *cachedStep, key cachedStep, head int) {
	key.process, head = at.processes[number], -1
	r := &s.records[key.process]
	if !r.cacheable {
		return nil, key, head
	}
	key.cell = at.cell(s.slots[r.next.Addr])
	switch r.next.Op {
	case vm.Wait, vm.Signal:
		for i, id := range at.processes {
			if other := &s.records[id]; other.status == vm.Queued && other.waitsOn == r.next.Addr {
				key.queue, head = key.queue+1, i
			}
		}
		if r.next.Op == vm.Wait {
			head = -1 // only the queue's length matters
		} else if key.queue > 1 {
			return nil, key, -1
		} else if head >= 0 {
			key.queue = at.processes[head]
		}
	case vm.CriticalEnter:
		for _, id := range at.processes {
			if s.records[id].inCritical {
				return nil, key, head
			}
		}
	}
	hash := (uint64(key.process)<<32 ^ uint64(key.queue)<<16 ^ uint64(key.cell)) * 0x9e3779b97f4a7c15
	return &s.cache[hash>>(64-cacheBits)], key, head
}

// step changes a state by one step of a process, from the cache if it can.
func (s *stepper) step(at *state, number int) outcome {
	entry, key, head := s.lookUp(at, number)
	if s.inquiry != nil && (s.inquiry.Follows(number) || s.inquiry.Follows(head)) {
		entry = nil
	}
	addr := s.records[key.process].next.Addr
	if entry != nil && entry.process == key.process && entry.cell == key.cell && entry.queue == key.queue {
		at.processes[number] = entry.newProcess
		if head >= 0 {
			at.processes[head] = entry.newHead
		}
		if entry.newCell != key.cell {
			at.setCell(s.slots[addr], entry.newCell)
		}
		return outcome{effect: entry.effect, entries: entry.entries}
	}
	header := at.header
	result := s.stepOnMachine(at, vm.StepOf(int32(number)))
	// An ending depends on who waits for it and who is left, so it is never kept.
	if entry != nil && result.crash == nil && !result.exited && at.header == header {
		key.newProcess, key.newCell, key.effect, key.entries = at.processes[number], at.cell(s.slots[addr]), result.effect, result.entries
		if head >= 0 {
			key.newHead = at.processes[head]
		}
		*entry = key
	}
	return result
}
