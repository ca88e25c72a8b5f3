package check

import "mvm/vm"

// batch is some consecutive states, and their successors between being made and being stored.
type batch struct {
	first stateID
	keys  [][]byte
	// What the search knew when it handed the batch out.
	catalog       catalog
	looksForRaces bool

	states     []expandedState
	successors []successor
	bytes      []byte
	// done is signalled when a helper has filled it.
	done chan struct{}
}

// expandedState is what expanding one state of a batch gave.
type expandedState struct {
	expansion
	// postponed is set if the search must expand it itself.
	postponed bool
	// stops, in it, also covers a crash. isStuck is set if nobody can move, although the program has not ended.
	ended, isStuck, hasRace bool
	output                  uint32
	processes               int
	// end is how many successors the batch has up to this state's last.
	end               int
	cost, transitions int64
	failures          []*vm.Failure
	standing          vm.Standing
}

type successor struct {
	// Its key is followed in the batch's bytes by the renumbering that leads to it.
	start, keyEnd, end int32
	hash               uint32
	edge
	effect bool
}

const (
	batchSize = 512
	// A batch that grows beyond these leaves its other states to be expanded one by one, with an eye on the limits.
	mostBatchBytes = 1 << 22
	mostBatchWork  = 1 << 18
)

func (b *batch) reset(first stateID) {
	b.first, b.keys = first, b.keys[:0]
	b.clear()
}

func (b *batch) clear() {
	b.states, b.successors, b.bytes = b.states[:0], b.successors[:0], b.bytes[:0]
}

// addSuccessor takes in what a visitor is given.
func (e *expander) addSuccessor(b *batch, into *expandedState, move vm.Move, next *state, result *outcome) {
	into.transitions++
	into.cost += int64(result.cost)
	for _, failure := range [...]*vm.Failure{result.overlap, result.crash} {
		if failure != nil && !hasKind(into.failures, failure.Kind) {
			into.failures = append(into.failures, failure)
		}
	}
	if result.crash != nil {
		into.stops = true
		return
	}
	start := len(b.bytes)
	b.bytes = next.encode(b.bytes)
	keyEnd := len(b.bytes)
	if e.rules.symmetric && e.rules.judgesWaiting && len(e.renumbering) <= vm.MaxJudged {
		for _, number := range e.renumbering {
			b.bytes = append(b.bytes, byte(number))
		}
	}
	b.successors = append(b.successors, successor{
		start: int32(start), keyEnd: int32(keyEnd), end: int32(len(b.bytes)), hash: hashOf(b.bytes[start:keyEnd]),
		edge: edge{move: int16(move), entries: result.entries}, effect: result.effect,
	})
}

func hasKind(failures []*vm.Failure, kind vm.FailureKind) bool {
	for _, failure := range failures {
		if failure.Kind == kind {
			return true
		}
	}
	return false
}

// inspect notes what must be known of the current state itself.
func (e *expander) inspect(into *expandedState, looksForRaces bool) {
	at := &e.current
	into.output, into.processes, into.ended = at.output, len(at.processes), e.ended(at)
	into.hasRace = looksForRaces && e.hasRace(at)
	if e.rules.judgesWaiting && !into.ended {
		into.standing = e.standingOf(at)
	}
}

func (e *expander) standingOf(at *state) (standing vm.Standing) {
	if !e.rules.byRecords {
		return e.load(at).Standing()
	}
	for i, id := range at.processes[:min(len(at.processes), vm.MaxJudged)] {
		r, bit := &e.records[id], uint32(1)<<i
		if r.entering {
			standing.Entering |= bit
		}
		if r.waits {
			standing.Waiting |= bit
		}
		if r.resting {
			standing.Resting |= bit
		}
		if r.status == vm.Ready || r.status == vm.Spinning && e.guardValue(at, r) > 0 {
			standing.Able |= bit
		}
	}
	standing.Eligible, standing.Owed = standing.Able, standing.Able
	return standing
}

// fill expands the states of a batch.
func (e *expander) fill(b *batch) {
	var into *expandedState
	firstWork, isFull := e.work, false
	visit := func(move vm.Move, next *state, result *outcome) bool {
		if e.missed {
			return false
		}
		e.addSuccessor(b, into, move, next, result)
		isFull = len(b.bytes) > mostBatchBytes || e.work-firstWork > mostBatchWork
		return !isFull
	}
	for _, key := range b.keys {
		b.states = append(b.states, expandedState{postponed: true, end: len(b.successors)})
		if isFull {
			continue
		}
		into = &b.states[len(b.states)-1]
		e.current.decode(key)
		e.inspect(into, b.looksForRaces)
		how := e.expand(&e.current, someMoves, visit)
		if e.missed || isFull {
			b.successors, e.missed = b.successors[:into.end], false
			continue
		}
		into.postponed, into.end = false, len(b.successors)
		into.stops, into.partial, into.isStuck = into.stops || how.stops, how.partial, how.stops && !into.ended
	}
}
