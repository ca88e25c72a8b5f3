package vm

import "mvm/internal/cabi"

// Step makes one of the machine's Moves.
func (m *Machine) Step(move Move) {
	m.beginStep()
	p := m.processes[move.Process()]
	m.Last.Touched = append(m.Last.Touched, p.ID)
	if move.IsFlush() {
		m.flush(p, move.entry())
	} else {
		m.takeProcessor(p)
		m.advance(p, 0)
	}
	m.endStep()
}

// Run lets a process take up to limit steps in a row, and returns how many it
// took. It stops early after a step that a scheduler must look at. It gives the
// same states as Step, faster, but of Last it keeps only Touched, GaveWay,
// Ticks and Overlap, and Effect may be false although there was one.
func (m *Machine) Run(p *Process, limit int) int {
	if !m.mayBurst() || m.Modes.Races && m.mayRaceWith(p) {
		m.Step(StepOf(p.ID))
		return 1
	}
	p.Status, p.WaitsOn = Ready, 0
	m.beginStep()
	m.Last.Touched = append(m.Last.Touched, p.ID)
	left := limit
	for {
		// Most turns begin with a step that interpret can take, and end when the credit does.
		if m.Program.Code[p.PC].Op.isAlwaysStep() && p.atomicDepth == 0 {
			m.credit, m.fuel = left, sliceTurns
			if m.interpret(p); m.credit < left {
				if m.fuel >= 0 && !m.Program.Code[p.PC].Op.isAlwaysStep() {
					m.coast(p)
				}
				m.Last.Turns += (sliceTurns - m.fuel) * (left - m.credit)
				if left = m.credit; left == 0 || p.Status != Ready || m.interrupted() {
					break
				}
			}
		}
		left = m.advance(p, left-1)
		if left == 0 || p.Status != Ready || m.interrupted() {
			break
		}
		m.Last.Accesses = m.Last.Accesses[:0]
	}
	m.endStep()
	return limit - left
}

// mayBurst reports whether nothing needs to look at the machine between steps, races in C aside.
func (m *Machine) mayBurst() bool {
	modes := &m.Modes
	switch {
	case m.Tracing || len(m.Program.Invariants) > 0 || modes.Preempt:
		return false
	case m.Program.IsC():
		return modes.Memory == SC && modes.Scheduler == RoundRobin && !m.Program.C.ShowsTime
	}
	return modes.Plain() && !modes.Races
}

// Work measures what some steps just cost, in units of a typical step.
func (m *Machine) Work(steps int) int64 {
	const turnsPerStep, processesPerStep = 8, 16
	// These modes look at every process in each step.
	if m.Modes.Races {
		steps += len(m.processes)
	} else if !m.Modes.Plain() || m.Modes.Preempt {
		steps += len(m.processes) / processesPerStep
	}
	return int64(steps + m.Last.Turns/turnsPerStep)
}

// interrupted reports whether the step so far did something that must end a Run.
func (m *Machine) interrupted() bool {
	return len(m.Last.Touched) > 1 || m.Last.GaveWay || m.Crash != nil || m.Last.Overlap != nil || m.lingerer != nil
}

func (m *Machine) beginStep() {
	last := &m.Last
	last.Touched, last.Accesses = last.Touched[:0], last.Accesses[:0]
	last.Effect, last.GaveWay, last.Exits, last.Entries, last.Ticks, last.Turns = false, false, 0, 0, 0, 0
	if last.Overlap != nil || len(last.Events)+len(last.Disturbed) > 0 || m.lingerer != nil {
		last.Overlap, last.Events, last.Disturbed, m.lingerer = nil, last.Events[:0], last.Disturbed[:0], nil
	}
}

func (m *Machine) endStep() {
	if len(m.unsettled) > 0 {
		m.settle()
	}
	if m.Modes.Preempt && m.Crash == nil {
		m.breakCycles()
	}
	if m.armed > 0 && m.Crash == nil {
		m.judgeInvariants()
	}
	if m.crowd != nil {
		m.updateCrowd()
	}
}

// advance takes one step of p, and up to spare more that interpret can do
// alone. It returns what is left of spare.
func (m *Machine) advance(p *Process, spare int) int {
	m.fuel = sliceTurns
	if in := &m.Program.Code[p.PC]; p.atomicDepth == 0 && isStep(p, in) {
		m.perform(p, in)
		if p.Status != Ready || m.Crash != nil {
			return spare
		}
	} else {
		m.record(p, Event{Kind: pick(p.atomicDepth > 0, Resumed, Computed)})
		if in.Op == End {
			m.finish(p)
			return spare
		}
	}
	lent := spare
	if spare == 0 || p.atomicDepth > 0 || m.interrupted() {
		lent = 0
	}
	m.credit = lent
	m.coast(p)
	// Only the last step's turns are known, so they stand for those before it.
	m.Last.Turns += (sliceTurns - m.fuel) * (1 + lent - m.credit)
	return spare - lent + m.credit
}

// coast runs p up to its next step.
func (m *Machine) coast(p *Process) {
	turns := 0
	for {
		m.interpret(p)
		if m.wiring.code != nil && m.trip(p) {
			continue
		}
		if m.fuel < 0 {
			if p.atomicDepth == 0 {
				return
			}
			if turns += sliceTurns; turns >= MaxAtomicTurns {
				m.failEndless(p)
				m.unbreakableDepth = 0
				return
			}
			m.fuel = sliceTurns - 1
			m.Last.Turns += sliceTurns
			continue
		}
		in := &m.Program.Code[p.PC]
		if !isStep(p, in) {
			if in.Op == End && m.cutsDaemonsOff(p) {
				m.lingerer = p
				return
			}
			// A thread whose last act is a sleep must not end, and be joined, before that is over.
			if in.Op == End && m.Last.GaveWay && m.Program.IsC() {
				return
			}
			m.performPrivate(p, in)
		} else if p.atomicDepth > 0 {
			m.perform(p, in)
		} else {
			return
		}
		if p.Status != Ready || m.Crash != nil {
			m.failIfBlockedUnbreakably(p)
			return
		}
	}
}

func isStep(p *Process, in *Instr) bool { return in.Op.isAlwaysStep() || isStepThisTime(p, in) }

func isStepThisTime(p *Process, in *Instr) bool {
	switch {
	case in.Op >= cabi.FirstOp:
		return isCStep(p, in)
	case in.Op >= LoadPtr:
		return int32(p.register(in.C)) >= 0
	}
	return in.Op == End && len(p.Buffer) > 0
}

func (p *Process) register(index int32) int64 { return p.stack[p.fp+index] }

func (p *Process) registers(first, count int32) []int64 { return p.stack[p.fp+first:][:count] }

func (p *Process) setRegister(index int32, value int64) { p.stack[p.fp+index] = value }

// settle runs the processes that this step started or woke up to their own next step.
func (m *Machine) settle() {
	m.credit = 0
	for i := 0; i < len(m.unsettled) && m.Crash == nil; i++ {
		m.fuel = sliceTurns
		m.coast(m.processes[m.unsettled[i]])
	}
	m.unsettled = m.unsettled[:0]
}

func (m *Machine) touch(p *Process) { m.Last.Touched = append(m.Last.Touched, p.ID) }

// block takes p off the processor. Its PC is already past the operation, unless it spins there.
func (m *Machine) block(p *Process, status Status, on int32) {
	p.Status, p.WaitsOn, p.onCPU = status, on, false
	p.beginWaiting()
	m.Last.Effect = true
}

// wake makes p ready. Inside an atomic block it stays put, since the rest is a step of its own.
func (m *Machine) wake(by, p *Process) {
	if m.Tracing {
		m.record(by, Event{Kind: Woke, Other: p.ID, Addr: pick(p.Status == Queued, p.WaitsOn, 0)})
	}
	p.Status, p.WaitsOn, p.queueKey = Ready, 0, 0
	m.touch(p)
	m.Last.Effect = true
	if p.atomicDepth == 0 {
		m.unsettled = append(m.unsettled, p.ID)
	}
}

// judgeInvariants runs each invariant as an atomic block of a process that is in no list.
func (m *Machine) judgeInvariants() {
	tracing, accesses := m.Tracing, len(m.Last.Accesses)
	m.Tracing = false
	judge := &m.judge
	for _, function := range m.Program.Invariants[:m.armed] {
		judge.ID, judge.stack = -1, judge.stack[:0]
		stackCells := m.stackCells
		m.enter(judge, function)
		judge.atomicDepth = 1
		m.credit, m.fuel = 0, sliceTurns
		if m.Crash == nil {
			m.coast(judge)
		}
		m.stackCells = stackCells
		if m.Crash != nil {
			break
		}
	}
	m.Tracing, m.Last.Accesses = tracing, m.Last.Accesses[:accesses]
}

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
