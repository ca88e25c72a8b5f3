package fuzz

import (
	"math/bits"

	"mvm/runtime/sched"
	"mvm/vm"
)

// Scheduler is the sched.Policy of a seeded run. Every strategy is a way of
// giving ready processes a key, and the greatest key runs.
//
// A key is a rank within a tier. The strategy draws the ranks: Uniform afresh at every
// step, PCT once for each process. The tiers keep a process back until nobody in a
// higher one can move. To lose an update of counter++, for example, a plan holds
// whoever stands between the load and the store. The first process drops a tier
// there, so the second loads the same value, and whichever stores last loses the other's.
type Scheduler struct {
	sched.Random
	survey   *Survey
	strategy Strategy

	plan      plan
	now       int64
	clock     uint64 // of Uniform and RoundRobin; it counts down, so that earlier is greater
	turnLeft  int64
	lowest    uint64 // the rank that PCT gives the next process it lowers
	processes []processState
	keys      ranking
	aside     []int32
	changedAt [64]int64 // the last step that changed a cell, by address modulo 64
	moves     []vm.Move
	packed    []byte
}

type processState struct {
	serial int32
	rank   uint64
	held   bool

	// The rest finds out whether it spins; see spin.go.
	aside      bool
	quiet      int64  // its steps since one had an effect
	reads      uint64 // the cells that it has read since the anchor, by address modulo 64
	nextLook   int64  // the value of quiet from which it is worth comparing again
	anchorPC   int32
	anchoredAt int64
	anchor     []byte
}

// A key is a tier above a rank. A process that is not ready has the key 0.
const (
	asideTier     = (iota + 1) << rankBits // it spins
	lingeringTier                          // it is kept in its critical section
	heldTier                               // it stands at one of the plan's places
	normalTier
	rankBits = 61
	topRank  = 1<<rankBits - 1
)

// NewScheduler makes a scheduler. Call Seed before each run.
func NewScheduler(survey *Survey, strategy Strategy) *Scheduler {
	return &Scheduler{survey: survey, strategy: strategy}
}

// Seed fixes every choice of the next run, and returns the steps that the run deserves.
func (s *Scheduler) Seed(seed uint64) (budget int64) {
	s.Random = sched.Random(seed)
	s.Random = sched.Random(s.Bits())
	s.plan = newPlan(&s.Random, s.survey, s.strategy, seed, s.survey.leadIn)
	return s.survey.budget(s.plan.until)
}

// Begin implements sched.Policy.
func (s *Scheduler) Begin(m *vm.Machine) {
	s.now, s.clock, s.turnLeft, s.lowest = 0, topRank, 0, topRank/4
	s.processes, s.aside, s.changedAt = s.processes[:0], s.aside[:0], [64]int64{}
	s.keys.clear()
	for _, p := range m.Processes() {
		s.update(p)
	}
}

// Next implements sched.Policy.
func (s *Scheduler) Next(m *vm.Machine) (vm.Move, int) {
	if !m.Modes.Plain() {
		return s.nextInGeneral(m)
	}
	number, key := s.keys.winner()
	if key == 0 {
		return 0, 0
	}
	return vm.StepOf(number), 1
}

// nextInGeneral also drains stores: now and then, and whenever those who could step have nothing to do.
func (s *Scheduler) nextInGeneral(m *vm.Machine) (vm.Move, int) {
	s.moves = m.Moves(s.moves[:0])
	var best, drain vm.Move
	var bestKey uint64
	drains := int64(0)
	for _, move := range s.moves {
		key := s.keys.key(move.Process())
		if move.IsFlush() {
			drains++
			if s.Choose(drains) == 0 { // each drain so far is kept with equal chance
				drain = move
			}
			if !m.Stalled(m.Processes()[move.Process()]) {
				continue
			}
		}
		if key > bestKey || key == bestKey && s.Choose(2) == 0 {
			best, bestKey = move, key
		}
	}
	if drains > 0 && (bestKey < lingeringTier || s.Choose(256) < s.plan.drainOdds) {
		return drain, 1
	}
	return best, min(len(s.moves), 1)
}

// Took implements sched.Policy.
func (s *Scheduler) Took(m *vm.Machine, move vm.Move, _ int) {
	s.now++
	processes := m.Processes()
	p := processes[move.Process()]
	if m.Last.Effect {
		s.noteChanges(m)
	}
	if !move.IsFlush() {
		s.watchForSpin(m, p)
		s.rerank(m, p)
		for _, number := range m.Last.Touched[1:] {
			if number != p.ID {
				s.update(processes[number])
			}
		}
	}
	if s.now >= s.plan.until {
		s.replan(m)
	}
}

func (s *Scheduler) replan(m *vm.Machine) {
	s.plan = newPlan(&s.Random, s.survey, s.strategy, s.Bits(), s.now)
	// Ranking everyone afresh must stay cheap beside the steps between two plans.
	s.plan.until += 16 * int64(len(m.Processes()))
	s.clock, s.lowest, s.aside = topRank, topRank/4, s.aside[:0]
	for _, p := range m.Processes() {
		s.processes[p.ID].serial = -1
		s.update(p)
	}
}

// update ranks a process that another one started, woke or otherwise changed.
func (s *Scheduler) update(p *vm.Process) {
	for int(p.ID) >= len(s.processes) {
		if len(s.processes) < cap(s.processes) {
			s.processes = s.processes[:len(s.processes)+1]
		} else {
			s.processes = append(s.processes, processState{})
		}
		s.processes[len(s.processes)-1].serial = -1
	}
	state := &s.processes[p.ID]
	if state.serial != p.Serial || s.plan.order != PCT {
		state.serial, state.rank = p.Serial, s.freshRank()
		state.aside, state.quiet = false, 0
	}
	s.place(p, state)
}

func (s *Scheduler) freshRank() uint64 {
	switch s.plan.order {
	case Uniform:
		// Exponential waits have no memory, so the next to expire is any process with equal chance.
		return s.clock - exponential(s.Bits())
	case RoundRobin:
		return s.clock - uint64(s.now)<<8 - s.Bits()>>56
	}
	return topRank/2 + s.Bits()>>(64-rankBits+1)
}

// exponential turns random bits into a nearly exponentially distributed wait.
func exponential(random uint64) uint64 {
	zeros := bits.LeadingZeros64(random | 1)
	return uint64(zeros+1)<<16 - random<<(zeros+1)>>48
}

// rerank ranks the process that has just stepped.
func (s *Scheduler) rerank(m *vm.Machine, p *vm.Process) {
	state := &s.processes[p.ID]
	switch plan := &s.plan; plan.order {
	case Uniform:
		if s.keys.key(p.ID) >= normalTier && state.rank < s.clock {
			s.clock = state.rank
		}
		state.rank = s.freshRank()
	case RoundRobin:
		s.turnLeft--
		if s.turnLeft <= 0 || p.Status != vm.Ready || m.Last.GaveWay {
			state.rank, s.turnLeft = s.freshRank(), 1+s.Choose(plan.quantum)
		}
	case PCT:
		atChange := s.now == plan.changes[0] || s.now == plan.changes[1] || s.now == plan.changes[2]
		if atChange || state.aside {
			s.lowest--
			state.rank = s.lowest
		} else if m.Last.GaveWay {
			state.rank = s.freshRank()
		}
	case POS:
		state.rank = s.freshRank()
		s.redrawRivals(m, p)
	}
	if s.now == s.plan.adoptAt && p.Status == vm.Ready {
		s.plan.places[1] = placeOf(p)
	}
	s.place(p, state)
}

// redrawRivals gives a new rank to each process whose next step conflicts with the last one.
func (s *Scheduler) redrawRivals(m *vm.Machine, mover *vm.Process) {
	const mostProcessesScanned = 16
	if len(m.Last.Accesses) == 0 || len(m.Processes()) > mostProcessesScanned {
		return
	}
	access := m.Last.Accesses[0]
	for _, p := range m.Processes()[:len(s.processes)] {
		if p == mover || p.Status != vm.Ready {
			continue
		}
		next := m.Next(p)
		bothRead := !access.Write && next.Op.IsLoad()
		if next.Addr == access.Addr && !bothRead {
			s.processes[p.ID].rank = s.freshRank()
			s.setKey(p)
		}
	}
}

// place decides whether a process that has arrived at its next step is held there.
func (s *Scheduler) place(p *vm.Process, state *processState) {
	plan := &s.plan
	state.held = false
	if p.Status == vm.Ready && (plan.places[0].holds(p) || plan.places[1].holds(p)) {
		if plan.pass > 0 {
			plan.pass--
		} else if plan.holds > 0 {
			plan.holds--
			state.held = true
		}
	}
	s.setKey(p)
}

func (s *Scheduler) setKey(p *vm.Process) {
	state, key := &s.processes[p.ID], uint64(normalTier)
	switch {
	case p.Status != vm.Ready && p.Status != vm.Spinning:
		s.keys.set(p.ID, 0)
		return
	case state.aside:
		key = asideTier
	case s.plan.lingers && p.InCritical():
		key = lingeringTier
	case state.held:
		key = heldTier
	}
	s.keys.set(p.ID, key|state.rank&topRank)
}
