package vm

import "slices"

// section is one open critical section of a process.
type section struct {
	resources []int64
	pc        int32
	reader    bool
}

// popSection splits off the innermost section.
func popSection(sections []int64) (top section, rest []int64) {
	end := len(sections) - 2
	tag := sections[end+1]
	start := end - int(tag>>1)
	return section{sections[start:end], int32(sections[end]), tag&1 == 1}, sections[:start]
}

func (s section) conflictsWith(other section) bool {
	if s.reader && other.reader {
		return false
	}
	for _, resource := range s.resources {
		if slices.Contains(other.resources, resource) {
			return true
		}
	}
	return len(s.resources) == 0 || len(other.resources) == 0
}

func (m *Machine) enterCritical(p *Process, in *Instr) {
	entered := section{p.registers(in.A, in.B), p.PC, in.C == 1}
	// Readers among readers need no search.
	if m.inCritical > int(truth(p.InCritical())) && (!entered.reader || m.writerMayBeIn) {
		m.findOverlap(p, entered)
	}
	if !p.InCritical() {
		m.inCritical++
		m.Last.Entries++
	}
	p.sections = append(append(p.sections, entered.resources...), int64(p.PC), int64(in.B)<<1|int64(in.C))
	p.phase, m.writerMayBeIn = outside, m.writerMayBeIn || !entered.reader
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed})
}

func (m *Machine) findOverlap(p *Process, entered section) {
	for _, other := range m.processes {
		for rest := other.sections; len(rest) > 0 && other != p; {
			var open section
			if open, rest = popSection(rest); open.conflictsWith(entered) {
				m.Last.Overlap = &Failure{Kind: MutualExclusion, Process: p.ID, PC: p.PC, Other: other.ID, OtherPC: open.pc}
				return
			}
		}
	}
}

func (m *Machine) leaveCritical(p *Process) {
	if _, p.sections = popSection(p.sections); !p.InCritical() {
		m.inCritical--
	}
	m.writerMayBeIn = m.writerMayBeIn && m.inCritical > 0
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed})
}

func (m *Machine) leaveRemainder(p *Process) {
	if p.contender && !p.InCritical() {
		p.phase = entering
	}
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed})
}

// Resting reports whether p is in its remainder section, where it may stay for ever.
func (m *Machine) Resting(p *Process) bool {
	return p.Status == Ready && p.atomicDepth == 0 && m.Program.Code[p.PC].Op == Remainder
}

// Waits reports whether p is in its entry section and has blocked or gone round a loop there.
func (m *Machine) Waits(p *Process) bool { return p.Alive() && p.phase == waiting && !m.Resting(p) }

// MaxJudged is the most processes that a Standing describes.
const MaxJudged = 32

// Standing is what the definitions of fairness and waiting need to know about
// a state. Each field is a set of processes, a bit for each number.
type Standing struct {
	Entering uint32 // in its entry section
	Waiting  uint32 // see Machine.Waits
	Resting  uint32 // see Machine.Resting
	Able     uint32 // not blocked
	Eligible uint32 // the scheduler may run it now
	// Owed are those that the scheduler could pick even if nobody chose to rest.
	Owed      uint32
	Buffering uint32 // has a buffered store
}

// Standing describes the first MaxJudged processes.
func (m *Machine) Standing() Standing {
	var s Standing
	lenient, strict := m.gate(true), m.gate(false)
	for _, p := range m.processes[:min(len(m.processes), MaxJudged)] {
		if !p.Alive() {
			continue
		}
		bit := uint32(1) << p.ID
		able := m.Able(p)
		s.Entering |= pick(p.phase != outside, bit, 0)
		s.Waiting |= pick(m.Waits(p), bit, 0)
		s.Resting |= pick(m.Resting(p), bit, 0)
		s.Able |= pick(able, bit, 0)
		s.Eligible |= pick(able && lenient.admits(p) && !m.Stalled(p), bit, 0)
		s.Owed |= pick(able && strict.admits(p) && !m.Stalled(p), bit, 0)
		s.Buffering |= pick(len(p.Buffer) > 0, bit, 0)
	}
	return s
}

// Fairness sums up a loop of states and moves, to judge whether repeating it for ever is fair.
type Fairness struct {
	// Processes that take a step, and those whose oldest buffered store drains.
	Moved, Drained uint32
	// What holds in some state of the loop.
	Unable, Ineligible, Owed, Unbuffered, Restless uint32
}

// Visit adds a state of the loop.
func (f *Fairness) Visit(s Standing) {
	f.Unable |= ^s.Able
	f.Ineligible |= ^s.Eligible
	f.Owed |= s.Owed
	f.Unbuffered |= ^s.Buffering
	f.Restless |= ^s.Resting
}

// Take adds a move of the loop.
func (f *Fairness) Take(move Move) {
	switch bit := uint32(1) << move.Process(); {
	case !move.IsFlush():
		f.Moved |= bit
	case move.entry() == 0:
		f.Drained |= bit
	}
}

// RestsForEver is the processes that stay in their remainder section throughout.
func (f *Fairness) RestsForEver() uint32 { return ^f.Moved &^ f.Restless }

// Neglected is the processes that are able throughout and never move, although they do not rest.
func (f *Fairness) Neglected() uint32 { return ^f.Moved &^ f.Unable & f.Restless }

// Fair reports whether every buffer drains, and only the scheduler's own rules keep anyone from running.
func (f *Fairness) Fair() bool {
	return f.Neglected()&(f.Owed|^f.Ineligible) == 0 && ^f.Drained&^f.Unbuffered == 0
}
