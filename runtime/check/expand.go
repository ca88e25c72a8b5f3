package check

import "mvm/vm"

// expander lists the successors of a state: each is one move, followed by a
// chain of steps that nobody could tell had waited. Only the ends of chains are
// stored, and every move is tried from each of those, so no process is ever ignored.
type expander struct {
	*stepper
	next, trial state
	moves       []vm.Move
	result      outcome
	// logging makes log list the steps of the successor being visited.
	logging bool
	log     []loggedStep
	// pinned is a process that sorting leaves in its place, or 0.
	pinned int
}

// loggedStep is enough to repeat a step on a machine whose processes may be numbered differently.
type loggedStep struct {
	move    vm.Move
	process recordID
	repeats int
	outcome
	after []byte
}

// maxChain bounds a chain, since independent steps may go round for ever.
const maxChain = 32

// visitor receives a successor, which is meaningless after a crash. It returns false to stop.
type visitor func(move vm.Move, next *state, result *outcome) bool

func (e *expander) listMoves(from *state) []vm.Move {
	if !e.rules.caches {
		e.moves = e.load(from).Moves(e.moves[:0])
		return e.moves
	}
	e.moves = e.moves[:0]
	alive := false
	for i, id := range from.processes {
		r := &e.records[id]
		if alive = alive || r.keepsAlive; r.status == vm.Ready {
			e.moves = append(e.moves, vm.StepOf(int32(i)))
		}
	}
	if !alive {
		return nil
	}
	return e.moves
}

func (e *expander) ended(at *state) bool {
	for _, id := range at.processes {
		if e.records[id].keepsAlive {
			return false
		}
	}
	return true
}

// expand visits every successor, and returns the number of moves.
func (e *expander) expand(from *state, visit visitor) int {
	moves := e.listMoves(from)
	for _, move := range moves {
		number := int(move.Process())
		isPinned := number == e.pinned || number-1 == e.pinned
		if e.rules.symmetric && number > 1 && !isPinned && from.processes[number] == from.processes[number-1] {
			continue
		}
		for {
			e.next.copyFrom(from)
			e.result = e.follow(from, move)
			if !visit(move, &e.next, &e.result) {
				e.odometer.Reset()
				return len(moves)
			}
			if !e.result.chose || !e.odometer.Turn() {
				break
			}
		}
	}
	return len(moves)
}

// follow makes a move and its chain on e.next.
func (e *expander) follow(from *state, move vm.Move) (result outcome) {
	at, number := &e.next, int(move.Process())
	if e.rules.caches {
		result = e.step(at, number)
	} else {
		result = e.stepOnMachine(at, move)
	}
	if e.logging {
		e.log = e.log[:0]
		e.note(move, from.processes[number], 1, result)
	}
	if e.rules.chains && result.crash == nil && result.overlap == nil {
		e.chain(from, number, &result)
	}
	if e.rules.symmetric {
		at.sortProcesses(e.pinned)
	}
	return result
}

func (e *expander) note(move vm.Move, process recordID, repeats int, result outcome) {
	e.log = append(e.log, loggedStep{move, process, repeats, result, e.identity(&e.next)})
}

// identity is the same for states that the search takes as one, whatever they printed.
func (e *expander) identity(of *state) []byte {
	var canonical state
	canonical.copyFrom(of)
	if canonical.output = 0; e.rules.symmetric {
		canonical.sortProcesses(0)
	}
	return canonical.encode(nil)
}

// chain goes on with the mover, and then with any process that was started or woken.
func (e *expander) chain(from *state, mover int, result *outcome) {
	at := &e.next
	budget := maxChain
	e.extend(mover, &budget, result)
	// An edge of the waiting graph belongs to one process.
	for i := 0; i < len(at.processes) && !e.rules.judgesWaiting && result.crash == nil; i++ {
		if i != mover && (i >= len(from.processes) || at.processes[i] != from.processes[i]) {
			e.extend(i, &budget, result)
		}
	}
}

func (e *expander) extend(number int, budget *int, result *outcome) {
	at, move := &e.next, vm.StepOf(int32(number))
	for ; *budget > 0; *budget-- {
		id := at.processes[number]
		if !e.independent(at, number) || e.rules.endingsMatter && e.ended(at) {
			return
		}
		if !e.rules.judgesWaiting && e.alone(at, number) {
			steps := e.runAlone(at, number, result)
			if *budget = 0; e.logging {
				e.note(move, id, steps, outcome{crash: result.crash})
			}
			return
		}
		e.trial.copyFrom(at)
		step := e.step(&e.trial, number)
		// A step that ends the run would hide what the others could have done first.
		if step.crash != nil || step.exited && e.rules.endingsMatter || e.records[id].waits && !e.records[e.trial.processes[number]].waits {
			return
		}
		*at, e.trial = e.trial, *at
		if result.effect = result.effect || step.effect; e.logging {
			e.note(move, id, 1, outcome{})
		}
	}
}
