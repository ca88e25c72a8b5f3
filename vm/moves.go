package vm

import (
	"math"

	"mvm/internal/cabi"
)

// Move is one thing that can happen next: a process takes a step, or one of its buffered stores reaches memory.
type Move int32

const moveShift = 7

// StepOf is the move in which a process takes a step.
func StepOf(process int32) Move { return Move(process << moveShift) }

// FlushOf is the move in which an entry of a process's store buffer, 0 being the oldest, reaches memory.
func FlushOf(process int32, entry int) Move { return StepOf(process) + Move(entry+1) }

// Process is the number of the process that the move belongs to.
func (move Move) Process() int32 { return int32(move >> moveShift) }

// IsFlush reports whether the move drains a store.
func (move Move) IsFlush() bool { return move.entry() >= 0 }

func (move Move) entry() int { return int(move&(1<<moveShift-1)) - 1 }

// Able reports whether p is not blocked. A busy wait counts as blocked while its semaphore is 0.
func (m *Machine) Able(p *Process) bool {
	return p.Status == Ready || p.Status == Spinning && *m.word(p.WaitsOn) > 0
}

// gate is the scheduler's rule about which able processes may run.
type gate struct {
	only     *Process
	priority int64
}

func (g gate) admits(p *Process) bool {
	return (g.only == nil || g.only == p) && p.Priority >= g.priority
}

// gate works out the rule. With mayRest, a process in its remainder section keeps nobody out.
func (m *Machine) gate(mayRest bool) gate {
	g := gate{priority: math.MinInt64}
	claims := func(p *Process) bool { return m.Able(p) && !p.napping && !(mayRest && m.Resting(p)) }
	switch m.Modes.Scheduler {
	case NonPreemptive:
		if p := m.onProcessor(); p != nil && claims(p) {
			g.only = p
		}
	case Priority:
		for _, p := range m.processes {
			if p.Priority > g.priority && claims(p) {
				g.priority = p.Priority
			}
		}
	}
	return g
}

func (m *Machine) onProcessor() *Process {
	if int(m.running) < len(m.processes) && m.processes[m.running].onCPU {
		return m.processes[m.running]
	}
	return nil
}

func (m *Machine) takeProcessor(p *Process) {
	p.Status, p.WaitsOn, p.napping = Ready, 0, false
	if m.Modes.Scheduler != NonPreemptive || p.onCPU {
		return
	}
	if resting := m.onProcessor(); resting != nil {
		resting.onCPU = false
		m.touch(resting)
	}
	p.onCPU, m.running = true, p.ID
}

// Moves appends everything that can happen next. None, before the run is Over, is a deadlock.
func (m *Machine) Moves(moves []Move) []Move {
	if m.Over() {
		return moves
	}
	g := m.gate(true)
	for _, p := range m.processes {
		if m.Able(p) && g.admits(p) && !m.Stalled(p) {
			moves = append(moves, StepOf(p.ID))
		}
		for entry := range p.Buffer {
			if m.canFlush(p, entry) {
				moves = append(moves, FlushOf(p.ID, entry))
			}
		}
	}
	return moves
}

// Allows reports whether a move is among Moves.
func (m *Machine) Allows(move Move) bool {
	if move < 0 || int(move.Process()) >= len(m.processes) || m.Over() {
		return false
	}
	p := m.processes[move.Process()]
	if move.IsFlush() {
		return m.canFlush(p, move.entry())
	}
	return m.Able(p) && m.gate(true).admits(p) && !m.Stalled(p)
}

// Deadlocked reports whether the run is not over and nothing can happen.
func (m *Machine) Deadlocked() bool {
	for _, p := range m.processes {
		if m.Able(p) || len(p.Buffer) > 0 {
			return false
		}
	}
	return !m.Over()
}

// Intent is what a process's next step begins with.
type Intent struct {
	// Op is Nop for private work, and AtomicEnd for the rest of an interrupted atomic block.
	Op Op
	// Addr is the shared cell, or 0 if there is none or its address is bad.
	Addr int32
}

// Next says what p's next step will touch, without running it.
func (m *Machine) Next(p *Process) Intent {
	in := &m.Program.Code[p.PC]
	switch {
	case p.atomicDepth > 0:
		return Intent{Op: AtomicEnd}
	case !isStep(p, in):
		return Intent{Op: Nop}
	case in.Op >= cabi.FirstOp:
		return m.nextC(p, in)
	case in.Op.AddressesCell():
		if addr, ok := p.address(in); ok && addr > 0 {
			return Intent{in.Op, addr}
		}
	}
	return Intent{Op: in.Op}
}

// Odometer is a Chooser that goes through every way to answer the choices of one step.
type Odometer struct {
	digits, bases []int64
	asked         int
}

// Choose answers the next choice.
func (o *Odometer) Choose(n int64) int64 {
	if o.asked == len(o.digits) {
		o.digits, o.bases = append(o.digits, 0), append(o.bases, n)
	}
	o.asked++
	return o.digits[o.asked-1]
}

// Answers lists what was answered since the last turn.
func (o *Odometer) Answers() []int64 { return o.digits[:o.asked] }

// Turn moves to the next way. After the last it reports false and is ready for another step.
func (o *Odometer) Turn() bool {
	o.asked = 0
	for last := len(o.digits) - 1; last >= 0; last-- {
		if o.digits[last]++; o.digits[last] < o.bases[last] {
			return true
		}
		o.digits, o.bases = o.digits[:last], o.bases[:last]
	}
	return false
}

// Reset abandons the current step.
func (o *Odometer) Reset() { o.digits, o.bases, o.asked = o.digits[:0], o.bases[:0], 0 }
