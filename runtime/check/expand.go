package check

import (
	"slices"

	"mvm/vm"
)

// expander lists the successors of a state: each is one move, followed by a chain
// of steps that nobody could tell had waited. Only the ends of chains are stored.
type expander struct {
	*stepper
	how                  approach
	current, next, trial state
	result               outcome

	// Working storage.
	view, chainView survey
	chosen          []int
	moves           []vm.Move
	needs           [mostInSet]uint64
	known           uint64 // the bits of needs that are filled in
	places          []int32
	placed          []placed
	chainOdometer   vm.Odometer

	// pinned is a process that sorting leaves in its place, or 0.
	pinned int
	// renumbering says where sorting put each process of the successor being visited, if that is tracked.
	renumbering []int32
	// logging makes log list the steps of the successor being visited.
	logging bool
	log     []loggedStep
}

// loggedStep is enough to repeat a step on a machine whose processes may be numbered differently.
type loggedStep struct {
	move    vm.Move
	repeats int
	outcome
	after state
}

// visitor receives a successor, which is meaningless after a crash. It returns false to stop.
type visitor func(move vm.Move, next *state, result *outcome) bool

// extent says whether all of a state's moves must be tried.
type extent bool

const (
	someMoves extent = false
	allMoves  extent = true
)

// expansion says how expanding a state went.
type expansion struct {
	// stops is set if there was no move, and partial if some were left out.
	stops, partial bool
}

func (e *expander) ended(at *state) bool {
	for _, id := range at.processes {
		if e.records[id].keepsAlive {
			return false
		}
	}
	return true
}

// expand visits the successors of a state.
func (e *expander) expand(from *state, extent extent, visit visitor) expansion {
	if !e.rules.byRecords {
		e.moves = e.load(from).Moves(e.moves[:0])
		e.tryMoves(from, visit)
		return expansion{stops: len(e.moves) == 0}
	}
	view := &e.view
	e.takeSurvey(from, view)
	if len(view.movers) == 0 || e.ended(from) {
		return expansion{stops: true}
	}
	view.paired = e.findPairs(from, view)
	chosen := view.movers
	if extent == someMoves && e.rules.persistent && !view.unreduced && len(chosen) > 1 {
		e.chosen = e.smallestSet(from, view, e.chosen[:0])
		chosen = e.chosen
	}
	e.moves = e.moves[:0]
	for _, number := range chosen {
		e.moves = append(e.moves, vm.StepOf(int32(number)))
	}
	crashed, goOn := e.tryMoves(from, visit)
	if len(chosen) == len(view.movers) || !crashed || !goOn {
		return expansion{partial: len(chosen) < len(view.movers)}
	}
	// A step that ends the run would hide what the others could have done first.
	e.moves = e.moves[:0]
	for _, number := range view.movers {
		if !slices.Contains(chosen, number) {
			e.moves = append(e.moves, vm.StepOf(int32(number)))
		}
	}
	e.tryMoves(from, visit)
	return expansion{}
}

func (e *expander) tryMoves(from *state, visit visitor) (crashed, goOn bool) {
	for i, move := range e.moves {
		if i > 0 && e.repeatsTwin(from, move, e.moves[i-1]) {
			continue
		}
		after, allowed := e.turnAfter(from, move)
		for more := allowed; more; more = e.result.chose && e.odometer.Turn() {
			e.next.copyFrom(from)
			e.next.turn = after
			e.follow(from, move)
			crashed = crashed || e.result.crash != nil
			if !visit(move, &e.next, &e.result) {
				e.odometer.Reset()
				return crashed, false
			}
		}
	}
	return crashed, true
}

// repeatsTwin reports whether a move leads where the one before it did, by a process in the same state.
// The judging of waiting follows each process, so it needs both.
func (e *expander) repeatsTwin(from *state, move, before vm.Move) bool {
	number, other := move.Process(), before.Process()
	if !e.rules.symmetric || from.processes[number] != from.processes[other] || move.IsFlush() || before.IsFlush() {
		return false
	}
	if e.rules.judgesWaiting || other == 0 || int(number) == e.pinned || int(other) == e.pinned {
		return false
	}
	if !e.rules.numbersShow {
		return true
	}
	e.places = e.movable(from, e.places[:0])
	return slices.Contains(e.places, number) && slices.Contains(e.places, other)
}

// follow makes a move and its chain on e.next, and leaves the outcome in e.result.
func (e *expander) follow(from *state, move vm.Move) {
	at, number := &e.next, int(move.Process())
	if e.rules.byRecords {
		e.result = e.step(at, number)
	} else {
		e.result = e.stepOnMachine(at, move)
	}
	if e.logging {
		e.log = e.log[:0]
		e.note(move, 1, e.result)
	}
	if e.view.paired&(1<<number) != 0 && e.result.crash == nil {
		e.takeSecondWait(number)
	}
	if e.rules.chains && e.result.crash == nil && e.result.overlap == nil {
		e.chain(from, number)
	}
	if e.result.crash != nil {
		return
	}
	if e.how.countsPreemptions && !move.IsFlush() {
		at.turn = at.turn.heldBy(at.processes[number])
	}
	if e.rules.symmetric {
		e.arrange(at, e.logging || e.rules.judgesWaiting)
	}
}

func (e *expander) note(move vm.Move, repeats int, result outcome) {
	logged := loggedStep{move: move, repeats: repeats, outcome: result}
	logged.after.copyFrom(&e.next)
	e.log = append(e.log, logged)
}
