package check

import (
	"slices"

	"mvm/vm"
)

// This file lets a process go straight on for as long as its step is the only one worth trying.

// maxChain bounds a chain, since independent steps may go round for ever.
const maxChain = 32

// chain goes on with the mover, and then with any process that was started or woken.
func (e *expander) chain(from *state, mover int) {
	at := &e.next
	budget := maxChain
	if e.rules.judgesWaiting {
		// An edge of the waiting graph belongs to one process.
		e.goOnFromRemainder(from, mover)
		e.extend(mover, &budget)
		e.beginToWait(mover)
		return
	}
	e.extend(mover, &budget)
	for i := 0; i < len(at.processes) && e.result.crash == nil; i++ {
		if i != mover && (i >= len(from.processes) || at.processes[i] != from.processes[i]) {
			e.extend(i, &budget)
		}
	}
}

func (e *expander) extend(number int, budget *int) {
	at, move := &e.next, vm.StepOf(int32(number))
	for ; *budget > 0; *budget-- {
		may, isAlone := e.mayGoOn(at, number)
		if !may {
			return
		}
		id := at.processes[number]
		if isAlone && e.rules.isPlain(e.records[id].next.Op) {
			steps := e.runAlone(at, number, &e.result)
			if e.logging {
				e.note(move, steps, outcome{crash: e.result.crash})
			}
			*budget = 0
			return
		}
		step, isChoice := e.tryStep(at, number)
		if e.missed {
			e.result.crash = step.crash
			return
		}
		// A failure needs an edge of its own, and so does whatever waiting is measured by.
		endsWait := e.records[id].waits && step.crash == nil && !e.records[e.trial.processes[number]].waits
		if isChoice || step.crash != nil || step.overlap != nil || e.rules.judgesWaiting && (step.exited || endsWait) {
			return
		}
		if e.rules.judgesWaiting && len(e.trial.processes) > len(at.processes) {
			*budget = maxChain // so that all are started before any moves
		}
		e.accept(number, 1, step.facts)
	}
}

// accept makes the steps that were tried on e.trial part of the chain.
func (e *expander) accept(number, steps int, done facts) {
	e.next, e.trial = e.trial, e.next
	e.result.add(done)
	if e.logging {
		e.note(vm.StepOf(int32(number)), steps, outcome{})
	}
}

// goOnFromRemainder takes the step after leaving a remainder at once. Nobody can see
// a process leave, so it may as well have rested until just before that step.
func (e *expander) goOnFromRemainder(from *state, mover int) {
	left, r := &e.records[from.processes[mover]], &e.records[e.next.processes[mover]]
	// A race needs the state before the access, and process 0 may have put an invariant in force.
	if !left.resting || r.status != vm.Ready || e.result.exited || e.rules.looksForRaces || mover == 0 {
		return
	}
	step, isChoice := e.tryStep(&e.next, mover)
	if e.missed {
		e.result.crash = step.crash
	} else if !isChoice && step.crash == nil && step.overlap == nil && !step.exited {
		e.accept(mover, 1, step.facts)
	}
}

// beginToWait lets a process that has come to a waiting loop go round it once, if that changes nothing
// except that it now waits. All can then happen that could before, and the wait can only be longer.
func (e *expander) beginToWait(mover int) {
	const longestRound = 4
	if e.result.crash != nil {
		return
	}
	before := &e.records[e.next.processes[mover]]
	if !before.entering || before.waits || !before.mayChangeNothing() {
		return
	}
	conduct := before.conduct
	e.trial.copyFrom(&e.next)
	var round facts
	for steps := 1; steps <= longestRound && e.records[e.trial.processes[mover]].mayChangeNothing(); steps++ {
		step := e.step(&e.trial, mover)
		if e.missed {
			e.result.crash = step.crash
		}
		if step.crash != nil || step.effect || step.inDoubt || step.exited {
			return
		}
		round.add(step.facts)
		if after := &e.records[e.trial.processes[mover]]; after.conduct == conduct && after.waits {
			e.accept(mover, steps, round)
			return
		}
	}
}

// mayChangeNothing reports whether the next step is of a kind that waiting loops are made of.
func (r *record) mayChangeNothing() bool {
	op := r.next.Op
	return r.cacheable && (op.IsLoad() || op >= vm.TestAndSet && op <= vm.Swap || op == vm.Yield || op == vm.Sleep)
}

// tryStep takes a step on e.trial, and reports whether it had a choice.
func (e *expander) tryStep(at *state, number int) (step outcome, isChoice bool) {
	e.trial.copyFrom(at)
	if e.records[at.processes[number]].cacheable {
		return e.step(&e.trial, number), false
	}
	e.machine.Chooser = &e.chainOdometer
	step = e.step(&e.trial, number)
	e.machine.Chooser = &e.odometer
	isChoice = len(e.chainOdometer.Answers()) > 0
	e.chainOdometer.Reset()
	return step, isChoice
}

// mayGoOn reports whether a process's next step is a persistent set by itself, and whether nobody else can move.
func (e *expander) mayGoOn(at *state, number int) (may, isAlone bool) {
	r := &e.records[at.processes[number]]
	if r.status != vm.Ready || r.dependent || e.result.crash != nil || r.guard != 0 && e.guardValue(at, r) == 0 {
		return false, false
	}
	if e.rules.judgesWaiting {
		if !r.takesNumber {
			return e.isIndependent(at, number, false) && !e.ended(at), false
		}
		// On one edge a place must not lose its process and get a new one.
		tidy := !slices.ContainsFunc(at.processes[1:], func(id recordID) bool { return !e.records[id].isTidy() })
		return !e.result.exited && len(at.processes) <= vm.MaxJudged && e.isIndependent(at, number, tidy), false
	}
	// Mostly one look at the others settles it, which saves a survey.
	closed := e.closedFor(at, number)
	hasCompany, needsSurvey := false, e.rules.numbersShow || !r.keepsAlive
	for i, id := range at.processes {
		other := &e.records[id]
		surelyMoves := other.status == vm.Ready && other.guard == 0 && other.joins == 0
		clashes := r.anyAgainst&other.anyAhead != 0 && i != int(r.parent) && e.rules.clashes(&r.prospect, &other.prospect, closed)
		switch {
		case i == number:
		case clashes && surelyMoves:
			return false, false
		default:
			hasCompany, needsSurvey = hasCompany || surelyMoves, needsSurvey || clashes || other.isWeaklyQueued
		}
	}
	if !needsSurvey && (hasCompany || !e.rules.isPlain(r.next.Op) || e.program.KindOf(r.next.Addr) == vm.GuardedCell) {
		return true, false
	}
	view := &e.chainView
	e.takeSurvey(at, view)
	may = slices.Contains(view.movers, number) && !view.unreduced && !e.ended(at) && e.standsAlone(at, view, number)
	return may, len(view.movers) == 1
}

// isPlain reports whether a step asks for no choice, wakes nobody and passes no marker.
func (r *rules) isPlain(op vm.Op) bool {
	return op == vm.Nop || op >= vm.LoadPtr && op <= vm.Barrier || op == vm.Print && !r.printsMatter
}

// runAlone takes the plain steps of the only process that can move, without storing the states between, and returns how many.
func (s *stepper) runAlone(at *state, number int, result *outcome) (steps int) {
	m := s.load(at)
	p := m.Processes()[number]
	// The longer a state is, the more steps it takes to be worth storing one.
	spacing := uint64(256 + 4*len(s.records[at.processes[number]].packed))
	for _, difference := range at.cells {
		if difference != 0 {
			spacing += 4
		}
	}
	for cost := uint64(0); ; {
		s.move(vm.StepOf(p.ID))
		steps++
		stops := m.Over() || len(m.Last.Touched) > 1 || p.Status != vm.Ready || s.program.Code[p.PC].Op == vm.End
		if stops || !s.rules.isPlain(m.Next(p).Op) || cost > 4*spacing || s.landmark(p)%spacing == 0 || s.wroteSemaphore() {
			break
		}
		step, _ := s.captureCells(at)
		step.cost++
		cost += uint64(step.cost)
		result.add(step)
	}
	last := s.capture(at)
	result.add(last.facts)
	result.crash = last.crash
	return steps
}

func (s *stepper) wroteSemaphore() bool {
	for _, access := range s.machine.Last.Accesses {
		if access.Write && (s.program.KindOf(access.Addr).IsSemaphore() || s.isAwaited(access.Addr)) {
			return true
		}
	}
	return false
}

// isAwaited reports whether a process spins on a cell of C that is no semaphore to the machine.
func (s *stepper) isAwaited(addr int32) bool {
	if s.program.C == nil {
		return false
	}
	for _, p := range s.machine.Processes() {
		if p.Status == vm.Spinning && p.WaitsOn == addr {
			return true
		}
	}
	return false
}

// landmark hashes a little of the state. Stopping where it says so, rather than
// after a count, makes a long cycle stop at the same states each time round.
func (s *stepper) landmark(p *vm.Process) uint64 {
	hash := uint64(p.PC)
	for _, access := range s.machine.Last.Accesses {
		value := uint64(0)
		if !s.rules.slice.Drops(access.Addr) {
			value = uint64(s.machine.Cell(access.Addr))
		}
		hash = (hash<<20 ^ uint64(access.Addr)<<40 ^ value) * 0x9e3779b97f4a7c15
	}
	return hash>>24 + 1
}
