package vm

import (
	"cmp"
	"slices"
)

// scratch is a copy of the machine to try things on.
func (m *Machine) scratch(chooser Chooser) *Machine {
	if m.probe == nil {
		m.probe = &Machine{}
	}
	out := m.Out
	m.Out = nil
	m.probe.CopyFrom(m)
	m.Out = out
	m.probe.Chooser, m.probe.KeepOutput, m.probe.Tracing = chooser, false, false
	return m.probe
}

// Livelocked reports whether some process can run, but nothing that can happen
// will ever have an Effect. It tries at most budget steps, and says false if
// they do not settle it, so true is always right.
func (m *Machine) Livelocked(budget int) bool {
	// Even to begin takes a copy of every stack.
	const cellsCopiedPerStep = 1024
	if m.Over() || m.Deadlocked() || m.stackCells/cellsCopiedPerStep > budget {
		return false
	}
	var able []int32
	for _, p := range m.processes {
		if m.Able(p) || len(p.Buffer) > 0 {
			able = append(able, p.ID)
		}
	}
	if m.soonHasEffect(StepOf(able[0])) {
		return false
	}
	odometer := &Odometer{}
	probe := m.scratch(odometer)
	if m.Modes.Scheduler != RoundRobin {
		return probe.staysQuiet(able, odometer, &budget)
	}
	// While nothing has an effect memory stands still, so each process can be tried alone.
	for i := range able {
		if !probe.staysQuiet(able[i:i+1], odometer, &budget) {
			return false
		}
	}
	return true
}

// soonHasEffect settles most suspicions without packing anything.
func (m *Machine) soonHasEffect(move Move) bool {
	const tries = 8
	probe := m.scratch(nil)
	for i := 0; i < tries && !probe.Last.Effect && probe.Last.Turns < sliceTurns && probe.Allows(move); i++ {
		probe.Step(move)
	}
	return probe.Last.Effect
}

// staysQuiet explores the moves of a group of processes, none of which is in a queue.
func (m *Machine) staysQuiet(group []int32, odometer *Odometer, budget *int) bool {
	const recordBytesPerStep = 256
	pack := func() (records []string, key string) {
		for _, id := range group {
			records = append(records, string(m.PackProcess(nil, m.processes[id], 0)))
			key += records[len(records)-1]
		}
		*budget -= int(m.Work(1)) + len(key)/recordBytesPerStep
		return records, key
	}
	unpack := func(records []string) {
		for i, id := range group {
			m.UnpackProcess(m.processes[id], []byte(records[i]), 0)
		}
	}
	first, key := pack()
	seen := map[string]bool{key: true}
	for work := [][]string{first}; len(work) > 0; work = work[1:] {
		unpack(work[0])
		for _, move := range m.movesOf(group) {
			for more := true; more; more = odometer.Turn() {
				unpack(work[0])
				if m.Step(move); m.Last.Effect || *budget <= 0 {
					return false
				}
				if records, key := pack(); !seen[key] {
					seen[key] = true
					work = append(work, records)
				}
			}
		}
	}
	return true
}

func (m *Machine) movesOf(group []int32) []Move {
	var moves []Move
	for _, id := range group {
		for move := StepOf(id); move <= FlushOf(id, len(m.processes[id].Buffer)-1); move++ {
			if m.Allows(move) {
				moves = append(moves, move)
			}
		}
	}
	return moves
}

// plannedAccess is an access that a process is about to make.
type plannedAccess struct {
	Access
	process int32
	atomic  bool
	// spared has a bit for each byte of the cell that it does not use, which only a cast in C can bring about.
	spared uint8
}

// Race finds two processes that are both about to access one cell, one of them
// to write, and not both atomically. It returns nil if there are none.
func (m *Machine) Race() *Failure {
	if m.Over() || !m.severalMayUseMemory() {
		return nil
	}
	if m.Program.C != nil {
		return m.raceWithPointers()
	}
	planned, anyPlain := m.planned[:0], false
	// A process that the scheduler keeps out cannot go first.
	g := m.gate(true)
	for _, p := range m.processes {
		if p.Status != Ready || !g.admits(p) {
			continue
		}
		if next := m.Next(p); next.Addr > 0 && next.Op <= Swap {
			atomic := next.Op >= TestAndSet || m.Program.Cells[next.Addr] == AtomicCell
			planned = append(planned, plannedAccess{Access{next.Addr, p.PC, !next.Op.IsLoad()}, p.ID, atomic, 0})
			anyPlain = anyPlain || !atomic
		}
	}
	if m.planned = planned; !anyPlain {
		return nil
	}
	for _, p := range m.processes {
		if p.Status == Ready && g.admits(p) && !m.Stalled(p) {
			if op := m.Next(p).Op; op == Atomic || op == AtomicEnd || op == SwapCells {
				planned = m.planBlock(planned, p)
			}
		}
	}
	m.planned = planned
	return findConflict(planned)
}

// findConflict compares each access with one of each sort on its cell, since each process plans at most a write and then a read.
func findConflict(planned []plannedAccess) *Failure {
	slices.SortStableFunc(planned, func(a, b plannedAccess) int { return cmp.Compare(a.Addr, b.Addr) })
	earlier := make([]plannedAccess, 0, 4)
	for _, b := range planned {
		if len(earlier) > 0 && earlier[0].Addr != b.Addr {
			earlier = earlier[:0]
		}
		for _, a := range earlier {
			if a.process != b.process && (a.Write || b.Write) && !(a.atomic && b.atomic) && a.spared|b.spared != 0xff {
				return &Failure{Kind: Race, Process: a.process, PC: a.PC, Other: b.process, OtherPC: b.PC, Addr: a.Addr, Writes: [2]bool{a.Write, b.Write}}
			}
		}
		isAlike := func(a plannedAccess) bool { return a.Write == b.Write && a.atomic == b.atomic && a.spared == b.spared }
		earlier = append(slices.DeleteFunc(earlier, isAlike), b)
	}
	return nil
}

// planBlock runs p's atomic block on a copy, and adds its accesses to cells that others are about to use.
func (m *Machine) planBlock(planned []plannedAccess, p *Process) []plannedAccess {
	const maxTries = 4096
	others := len(planned)
	odometer := &Odometer{}
	for tries, more := 0, true; more && tries < maxTries; tries, more = tries+1, odometer.Turn() {
		probe := m.scratch(odometer)
		probe.Step(StepOf(p.ID))
		for _, other := range planned[:others] {
			for _, access := range probe.Last.Accesses {
				if access.Addr == other.Addr && !other.atomic && (access.Write || other.Write) {
					return append(planned, plannedAccess{access, p.ID, true, 0})
				}
			}
		}
	}
	return planned
}
