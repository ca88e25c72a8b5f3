package check

import (
	"slices"

	"mvm/vm"
)

// rules say which reductions are sound for a program in its modes.
// docs/checker.md gives the argument for each.
type rules struct {
	detail vm.Detail
	// marked is set if the program has a critical section.
	marked bool
	// looksForRaces is also set for a program that claims nothing, since a race is then the only hint of a fault.
	looksForRaces bool
	// judgesWaiting is set if progress, starvation and the bound are asked about.
	judgesWaiting bool
	// numbersShow is set if the program can tell one process number from another.
	numbersShow bool
	// symmetric lets states be the same that differ only in numbering.
	symmetric bool
	caches    bool
	// chains lets a process go straight on with steps that are independent of all others.
	chains bool
	// endingsMatter is set if it can be seen exactly when a process ends.
	endingsMatter bool
	// signalsCommute is set if a signal gives the same result before or after any other step.
	signalsCommute bool
	printsMatter   bool
	watched        uint64
}

func newRules(m *vm.Machine, options *Options) rules {
	program, modes := m.Program, options.Modes
	r := rules{
		judgesWaiting: program.HasRemainder && program.Uses(vm.CriticalEnter),
		numbersShow:   program.Uses(vm.Pid, vm.Wakeup, vm.Join),
		printsMatter:  options.Outcomes,
		marked:        program.Uses(vm.CriticalEnter),
		looksForRaces: modes.Races || program.ClaimsNothing(),
		watched:       m.Watched(),
	}
	if options.Outcomes {
		r.detail |= vm.KeepPrinted
	}
	if options.NoReduce {
		r.detail |= vm.KeepDead
		return r
	}
	r.numbersShow = r.numbersShow || slices.ContainsFunc(program.Code, func(in vm.Instr) bool { return in.Op == vm.Spawn && in.C&vm.SpawnKept != 0 })
	r.symmetric = !r.numbersShow && !r.judgesWaiting && !modes.Preempt && !startsNestedCobegin(program)
	r.caches = modes.Plain() && !modes.Preempt
	r.chains = r.caches
	r.endingsMatter = program.HasDaemons() || r.numbersShow || r.judgesWaiting
	// A wait inside an atomic block can tell whether it blocked, since that cuts the block in two.
	r.signalsCommute = modes.Semaphores == vm.FIFO && !r.endingsMatter && !program.Uses(vm.Atomic)
	return r
}

// startsNestedCobegin reports whether a process other than 0 can be a parent, whose number its children hold.
func startsNestedCobegin(program *vm.Program) bool {
	reached := map[*vm.Func]bool{}
	var work []*vm.Func
	reach := func(f *vm.Func) {
		if !reached[f] {
			reached[f], work = true, append(work, f)
		}
	}
	for _, in := range program.Code {
		if in.Op == vm.Spawn || in.Op == vm.Enlist {
			reach(program.Funcs[in.B])
		}
	}
	for i := 0; i < len(work); i++ {
		for _, in := range program.Code[work[i].Entry:work[i].End] {
			if in.Op == vm.Cobegin {
				return true
			} else if in.Op == vm.Call {
				reach(program.FuncAt(in.C))
			}
		}
	}
	return false
}

// independence is what must hold for a process's next step to commute with everything that others can do.
type independence uint8

const (
	dependent independence = iota
	always
	unlessWritten // nobody else may still write its variable
	unlessUsed    // nobody else may still read or write it
)

// classify fills in what the reductions need to know about a record.
func (r *rules) classify(m *vm.Machine, p *vm.Process, into *record) {
	if !r.chains {
		return
	}
	if into.future = m.Future(p); p.Status != vm.Ready {
		return
	}
	op, addr := into.next.Op, into.next.Addr
	if op.AddressesCell() && addr == 0 {
		return // a private cell, or an error
	}
	if addr != 0 {
		into.variable = m.Program.VariableBit(addr)
	}
	kind := m.Program.Cells[addr]
	unwatched := into.variable&r.watched == 0
	switch {
	case m.Program.Code[p.PC].Op == vm.End:
	case op == vm.Nop, op == vm.Yield, op == vm.Sleep, op == vm.Barrier, op == vm.SetPriority, op == vm.Print && !r.printsMatter,
		addr != 0 && kind == vm.GuardedCell:
		into.independence, into.cacheable = always, true
	case op.IsLoad():
		into.independence, into.cacheable = unlessWritten, true
	case addr != 0 && op <= vm.Swap && unwatched:
		into.independence, into.cacheable = unlessUsed, true
	case op == vm.Signal && unwatched:
		into.cacheable = true
		if r.signalsCommute && kind == vm.CountingCell {
			into.independence = unlessUsed
		}
	case op == vm.Wait && unwatched, op == vm.CriticalEnter, op == vm.CriticalLeave, op == vm.Remainder:
		into.cacheable = true
	case r.signalsCommute && m.InProtocolOnly(p):
		into.independence = always
	}
}

// independent reports whether a process's next step commutes with all that the others can do before it.
func (s *stepper) independent(at *state, number int) bool {
	r := &s.records[at.processes[number]]
	if r.independence <= always {
		return r.independence == always
	}
	for i, id := range at.processes {
		future := &s.records[id].future
		conflicts := future.Writes
		if r.independence == unlessUsed {
			conflicts |= future.Reads
		}
		// A parent sleeps in its cobegin until this process has ended.
		if conflicts&r.variable != 0 && i != number && i != int(r.parent) {
			return false
		}
	}
	return true
}

// alone reports whether a process is the only one that can move, and its next step is plain.
func (s *stepper) alone(at *state, number int) bool {
	for i, id := range at.processes {
		if (s.records[id].status == vm.Ready) != (i == number) {
			return false
		}
	}
	return s.rules.isPlain(s.records[at.processes[number]].next.Op)
}

// isPlain reports whether a step asks for no choice, wakes nobody and passes no marker.
func (r *rules) isPlain(op vm.Op) bool {
	return op == vm.Nop || op >= vm.LoadPtr && op <= vm.Barrier || op == vm.Print && !r.printsMatter
}

// runAlone takes the plain steps of a lone process without storing the states between, and returns how many.
func (s *stepper) runAlone(at *state, number int, result *outcome) (steps int) {
	m := s.load(at)
	p := m.Processes()[number]
	// The longer a state is, the more steps it takes to be worth storing one.
	spacing := uint64(256 + 4*(len(at.cells)+len(s.records[at.processes[number]].packed)))
	for work := s.work; ; {
		s.move(vm.StepOf(p.ID))
		steps++
		if m.Over() || len(m.Last.Touched) > 1 || p.Status != vm.Ready || !s.rules.isPlain(m.Next(p).Op) ||
			uint64(s.work-work) > 4*spacing || landmark(m, p)%spacing == 0 {
			break
		}
		s.captureCells(at)
		result.effect = result.effect || m.Last.Effect
	}
	last := s.capture(at)
	result.effect, result.crash = result.effect || last.effect, last.crash
	return steps
}

// landmark hashes a little of the state. Stopping where it says so, rather than
// after a count, makes a long cycle stop at the same states each time round.
func landmark(m *vm.Machine, p *vm.Process) uint64 {
	hash := uint64(p.PC)
	for _, access := range m.Last.Accesses {
		hash = (hash<<20 ^ uint64(access.Addr)<<40 ^ uint64(m.Cell(access.Addr))) * 0x9e3779b97f4a7c15
	}
	return hash>>24 + 1
}
