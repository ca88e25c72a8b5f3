package check

import (
	"encoding/binary"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// recordID numbers the distinct states that single processes have been in.
type recordID = uint32

const (
	freeRecord    recordID = 0
	unknownRecord recordID = 1<<32 - 1
)

// record is the state of one process, with what the search asks about it most.
type record struct {
	status vm.Status
	// keepsAlive is set if the program cannot end before it does, and kept if its number stays taken until it is joined.
	keepsAlive, kept                     bool
	inCritical, entering, waits, resting bool
	// accesses is set if its next step may use a variable, and heldBack if that waits for room in its store buffer.
	accesses, heldBack bool
	// cacheable is set if its next step depends on nothing but the record, its cell and that cell's queue.
	cacheable bool
	next      vm.Intent
	waitsOn   int32
	parent    int32
	// guard is a semaphore that its next step waits on first, or 0; guardStart is that cell's first value.
	guard      int32
	guardStart int64
	locksMutex bool // the guard is a mutex of C
	// joins is the process that its next step joins, or 0.
	joins int32

	prospect
	// second is set if two waits come next, and describes the process at the second.
	second *record
	// plan is set for process 0 while it does nothing but join.
	plan     *joinPlan
	likeness *likeness
	packed   string
	// conduct is the same for records that differ only in how far they are in an entry section.
	conduct uint32
}

func (r *record) isAlive() bool { return r.status != vm.Free && r.status != vm.AwaitingJoin }

// catalog is the numbering that all the states of a search share. It only grows, so a copy stays true.
type catalog struct {
	records []record
	// addresses gives the cell of each slot of a state.
	addresses []int32
}

const noSlot = -1

// mostCellsToCopy bounds the machines that are copied to see what a new record will do.
const mostCellsToCopy = 1 << 14

// index finds things in a catalog.
type index struct {
	catalog
	recordIDs map[string]recordID
	// slots is by address, and heapSlots holds those beyond the globals.
	slots     []int32
	heapSlots map[int32]int32
}

func newIndex(program *vm.Program) index {
	x := index{catalog: catalog{records: []record{{}}}, recordIDs: map[string]recordID{}, heapSlots: map[int32]int32{}}
	x.slots = make([]int32, len(program.Memory))
	for i := range x.slots {
		x.slots[i] = noSlot
	}
	return x
}

// catchUp takes in a later copy of the catalog.
func (x *index) catchUp(later catalog) {
	for id := len(x.records); id < len(later.records); id++ {
		x.recordIDs[later.records[id].packed] = recordID(id)
	}
	for slot := len(x.addresses); slot < len(later.addresses); slot++ {
		x.noteSlot(later.addresses[slot], int32(slot))
	}
	x.catalog = later
}

func (x *index) noteSlot(addr, slot int32) {
	if int(addr) < len(x.slots) {
		x.slots[addr] = slot
	} else {
		x.heapSlots[addr] = slot
	}
}

func (x *index) slotOf(addr int32) int32 {
	if int(addr) < len(x.slots) {
		return x.slots[addr]
	}
	if slot, known := x.heapSlots[addr]; known {
		return slot
	}
	return noSlot
}

func (s *stepper) addSlot(addr int32) int32 {
	slot := int32(len(s.addresses))
	s.noteSlot(addr, slot)
	s.addresses = append(s.addresses, addr)
	return slot
}

// intern gives the id of a process's state on any machine of this program. It clears the registers that do not matter.
func (s *stepper) intern(m *vm.Machine, p *vm.Process) recordID {
	const entryBytes = 600
	if p.Status == vm.Free {
		return freeRecord
	}
	s.rules.slice.ForgetIn(m, p)
	s.packed = m.PackProcess(s.packed[:0], p, s.rules.detail)
	if s.rules.numbered {
		s.packed = binary.AppendUvarint(s.packed, uint64(p.ID))
	}
	s.work += int64(len(s.packed) / 16)
	if id, known := s.recordIDs[string(s.packed)]; known {
		return id
	}
	if s.readOnly {
		s.missed = true
		return freeRecord
	}
	r := s.describe(m, p)
	id := recordID(len(s.records))
	s.records, s.recordIDs[r.packed] = append(s.records, r), id
	s.recordBytes += int64(len(r.packed)) + entryBytes
	return id
}

func (s *stepper) describe(m *vm.Machine, p *vm.Process) record {
	r := record{status: p.Status, kept: p.Kept(), waitsOn: p.WaitsOn, parent: p.Parent, packed: string(s.packed)}
	if !p.Alive() {
		return r
	}
	r.keepsAlive, r.inCritical = !p.Daemon, p.InCritical()
	if s.rules.judgesWaiting {
		r.entering, r.waits, r.resting = m.InEntry(p), m.Waits(p), m.Resting(p)
		r.conduct = s.conductOf(m, p)
	}
	if p.Status == vm.Ready {
		r.next = m.Next(p)
		r.accesses = mayAccessVariable(r.next.Op)
		r.heldBack = r.next.Op.IsStore() && m.Stalled(p) && s.program.KindOf(r.next.Addr) != vm.AtomicCell
	}
	if s.rules.seer == nil {
		return r
	}
	s.describeNextStep(m, p, &r)
	if s.rules.persistent && r.guard != 0 {
		r.second = s.secondWait(m, p, &r)
	}
	if s.rules.symmetric && s.program.IsC() {
		r.likeness = s.findLikeness(m, p)
	}
	if p.ID == 0 && r.usesNumbers && s.rules.symmetric && s.rules.byRecords {
		r.plan = s.planJoins(m)
	}
	return r
}

func (s *stepper) describeNextStep(m *vm.Machine, p *vm.Process, r *record) {
	var next foresee.Footprint
	if s.rules.byRecords && (p.Status == vm.Ready || p.Status == vm.Spinning) {
		next = s.rules.seer.Next(m, p)
		r.guard, r.joins = guardOf(m, p, next), joinedBy(m, p)
		r.guardStart = s.program.FirstValue(r.guard)
		r.locksMutex = s.program.IsC() && p.Status == vm.Ready && s.program.KindOf(r.guard) == vm.BinaryCell
		r.cacheable = p.Status == vm.Ready && s.rules.isCacheable(m, p, next)
	}
	r.prospect = s.rules.prospectOf(m, p, next)
	r.wakesAt, r.wakeGate = placeAwaited(r, next), s.rules.seer.GateAt(max(r.guard, r.waitsOn))
}

func (s *stepper) conductOf(m *vm.Machine, p *vm.Process) uint32 {
	key := string(m.PackProcess(nil, p, s.rules.detail|vm.DropPhases))
	if s.conducts[key] == 0 {
		s.conducts[key] = uint32(len(s.conducts) + 1)
	}
	return s.conducts[key]
}

// guardOf is the semaphore that must be above 0 for a step to do more than block.
func guardOf(m *vm.Machine, p *vm.Process, next foresee.Footprint) int32 {
	if p.Status == vm.Spinning {
		return p.WaitsOn
	}
	in := &m.Program.Code[p.PC]
	onlyWaits := len(next) == 1 && next[0].Use == foresee.Wait && (in.Op == vm.Wait || cabi.OnObject(in.Op))
	if !onlyWaits || foresee.SplitsBlock(m.Program, p.PC, int(p.AtomicDepth())) || !kindOf(m.Program, next[0].Range).IsSemaphore() {
		return 0
	}
	return int32(next[0].Low)
}

// placeAwaited is where a process waits, or is about to. The heap's cells are not its places, so there its next step must say.
func placeAwaited(r *record, next foresee.Footprint) foresee.Range {
	place := foresee.Only(int64(max(r.guard, r.waitsOn)))
	switch {
	case !place.Overlaps(foresee.Heap):
		return place
	case r.status == vm.Spinning && len(next) == 1:
		return next[0].Range
	}
	return foresee.Heap
}

func joinedBy(m *vm.Machine, p *vm.Process) int32 {
	in := &m.Program.Code[p.PC]
	if m.Next(p).Op != vm.Join {
		return 0
	}
	if target := m.Frames(p, 1)[0].Registers[in.A]; target > 0 && target < vm.MaxProcesses {
		return int32(target)
	}
	return 0
}

func (r *rules) isCacheable(m *vm.Machine, p *vm.Process, footprint foresee.Footprint) bool {
	next := m.Next(p)
	switch op := next.Op; {
	case m.Program.Code[p.PC].Op == vm.End, r.isWatched(footprint):
		return false
	case op.AddressesCell():
		return next.Addr != 0 && (op <= vm.Swap || op == vm.Wait || op == vm.Signal)
	case op == vm.Print:
		return !r.printsMatter
	}
	switch next.Op {
	case vm.Nop, vm.Yield, vm.Sleep, vm.Barrier, vm.SetPriority, vm.CriticalEnter, vm.CriticalLeave, vm.Remainder:
		return true
	}
	return false
}
