package vm

// This file follows each process through its entry section, and defines which endless runs are fair.

// phase is how far a process is on its way into a critical section. It never affects what the process does.
type phase uint8

const (
	outside phase = iota
	entering
	waiting
	phaseBits = 2
)

func (p *Process) setPhase(to phase) { p.phase, p.laps = to, 0 }

// beginWaiting is for a process that blocks, or comes back to the top of a loop.
func (p *Process) beginWaiting() {
	if p.phase == entering {
		p.setPhase(waiting)
	}
}

// passLoopTop is for a loop that encloses a marker. Its top is passed once on the way
// to every entry, so only the second time within one entry section is waiting:
//
//	while (true) { if (test_and_set(&lock)) continue; critical { } lock = false; remainder; }
func (p *Process) passLoopTop(loop int32) {
	switch bit := uint32(1) << loop; {
	case p.laps&bit != 0:
		p.beginWaiting()
	case p.phase == entering:
		p.laps |= bit
	}
}

// Resting reports whether p is in its remainder section, where it may stay for ever.
func (m *Machine) Resting(p *Process) bool {
	return p.Status == Ready && p.atomicDepth == 0 && m.Program.Code[p.PC].Op == Remainder
}

// InEntry reports whether p is in its entry section. That closes once the code ahead has no critical section.
func (m *Machine) InEntry(p *Process) bool {
	if m.Program.HasRemainder {
		return p.phase != outside && m.MayEnter(p)
	}
	return !p.InCritical() && m.MayEnter(p)
}

// Waits reports whether p is in its entry section and has blocked or gone round a loop there.
func (m *Machine) Waits(p *Process) bool {
	return p.phase == waiting && m.MayEnter(p) && !m.Resting(p)
}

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
		s.Entering |= pick(p.phase != outside && m.MayEnter(p), bit, 0)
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
//
// It is unfair to a process that is able to run in every state of the loop and
// never does, unless that process rests, or the scheduler's own rule passes it
// over each time. So only two facts about a process matter: whether it moves
// somewhere, and whether it is excused somewhere. Both can only grow as the loop
// does, which lets a checker judge a whole component of its graph at once.
//
// If p spins on a lock that q holds and q never moves, the loop is unfair to q.
// If p is queued while q goes round and round, it is fair, and p starves.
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
