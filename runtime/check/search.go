package check

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"mvm/vm"
)

// search is one breadth-first search.
type search struct {
	expander
	options Options
	store   *store
	// expanded counts the states whose successors are all stored. The rest are the queue.
	expanded stateID
	// partial marks the states of which only some moves were tried.
	partial     bitset
	successorOf paged[stateID] // see endings.go
	basins      basins
	graph       *graph          // nil unless waiting is judged
	endings     map[uint32]bool // outputs of runs that ended

	found    [vm.FailureKinds]*finding
	observed Observed
	// hasFailed is set by a failure that ends the search, unless all are asked for.
	hasFailed, stoppedEarly bool
	sampled, outOfMemory    bool
	// needsCells is set if a verdict hangs on values that were sliced away.
	needsCells bool
	// hangsOnChance is set if a thread is stuck for the values of rand that were tried, and may not be for others.
	hangsOnChance bool
	// endsInStandoff is set if a C program ends, with its output complete, while some threads are deadlocked.
	endsInStandoff bool

	transitions, cost, polls int64
	checkpoint               stateID
	stopAt                   time.Time

	crew      *crew
	own, lone batch
	sink      uint64
}

// finding locates a failure in the search.
type finding struct {
	at stateID
	// failure is set if it takes one more transition from there.
	failure *vm.Failure
	// For a kind that needs a loop: the edges that repeat, by their place in the graph, and who suffers.
	loop   []int
	victim int32
	// sample replaces the rest for a failure that some other run or search met.
	sample *sample
}

// TransitionsPerState is how many transitions Options.MaxStates allows for each state.
const TransitionsPerState = 256

func newSearch(program *vm.Program, options Options, how approach) *search {
	s := &search{options: options, store: newStore(), endings: map[uint32]bool{}, checkpoint: 1 << 20}
	s.stepper, s.how = newStepper(program, &options, newRules(program, &options, how)), how
	if s.rules.symmetric && (s.rules.judgesWaiting || !program.Uses(vm.Spawn)) {
		s.rules.symmetric = s.hasTwins()
	}
	if s.rules.judgesWaiting {
		s.graph = newGraph(s.rules.symmetric)
	}
	return s
}

func (s *search) find(kind vm.FailureKind, f finding) {
	if earlier := s.found[kind]; earlier == nil || earlier.sample != nil && f.sample == nil {
		s.found[kind] = &f
	}
	// C leaves a race undefined, so one is looked for by default. It must not hide a worse failure.
	s.hasFailed = s.hasFailed || kind != vm.Race || !s.program.IsC()
}

func (s *search) keepEarliest(kind vm.FailureKind, f *finding) {
	if earlier := s.found[kind]; f != nil && (earlier == nil || earlier.sample != nil || f.at < earlier.at) {
		s.found[kind], s.hasFailed = f, true
	}
}

func (s *search) isPastStop() bool { return !s.stopAt.IsZero() && time.Now().After(s.stopAt) }

func (s *search) hasEnough() bool { return s.hasFailed && !s.options.All }

func (s *search) wantsRace() bool {
	return s.rules.looksForRaces && s.found[vm.Race] == nil && s.observed.Race == nil
}

func (s *search) bytes() int64 {
	const bytesPerCell = 48
	total := s.store.bytesWith(8*batchSize) + s.recordBytes + s.outputs.bytes + 2*s.successorOf.bytes()
	total += int64(cap(s.own.bytes)) + bytesPerCell*int64(len(s.program.Memory))
	if s.crew != nil {
		total += int64(len(s.crew.helpers)) * (s.recordBytes/8 + bytesPerCell*int64(len(s.program.Memory)))
	}
	if s.graph != nil {
		total += s.graph.bytes(s.options.jobs())
	}
	return total
}

// explore expands states until none is left, a failure is enough, or a limit is reached.
func (s *search) explore(ctx context.Context) Limit {
	defer s.dismiss()
	if crash := s.machine.Crash; crash != nil {
		s.find(crash.Kind, finding{sample: &sample{failure: crash}})
		s.store.add([]byte{0}, 0, 0)
		s.finishState(&expandedState{expansion: expansion{stops: true}}, onward{})
		return NoLimit
	}
	s.snapshot(s.machine, &s.current)
	key := s.current.encode(nil)
	s.store.add(key, hashOf(key), 0)
	limit := NoLimit
	for limit == NoLimit && !s.hasEnough() && s.expanded < s.store.count {
		if s.store.count > statesBeforeHelp {
			s.hire()
		}
		if limit = s.limitReached(ctx); limit == NoLimit {
			limit = s.commit(ctx, s.nextBatch())
		}
		if limit == NoLimit && s.expanded == s.store.count && !s.hasEnough() {
			limit = s.mendIgnoring(ctx)
		}
	}
	s.stoppedEarly = s.hasEnough() && (s.expanded < s.store.count || len(s.partial) > 0)
	return limit
}

// mendIgnoring tries every move from one state of each cycle that has only partial ones.
// Otherwise a process that goes round by itself would be all that is ever tried.
func (s *search) mendIgnoring(ctx context.Context) Limit {
	known := len(s.basins.cycles)
	s.basins.trace(&s.successorOf)
	for _, cycle := range s.basins.cycles[known:] {
		at := s.successorOf.at(int(cycle))
		for at != cycle && s.partial.has(at) {
			at = s.successorOf.at(int(at))
		}
		if !s.partial.has(at) {
			continue
		}
		s.partial.unset(cycle)
		if _, _, limit := s.expandAlone(ctx, cycle, allMoves); limit != NoLimit {
			return limit
		}
	}
	return NoLimit
}

// expandAgain visits the successors that a state was given.
func (s *search) expandAgain(id stateID, visit visitor) {
	s.current.decode(s.store.key(id))
	s.expand(&s.current, extent(!s.partial.has(id)), visit)
}

func limitOf(ctx context.Context) Limit {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return TimeLimit
	}
	return Interrupt
}

func (s *search) hasTooManyStates() bool {
	most := s.options.MaxStates
	return s.store.count > maxStates || most > 0 && max(int64(s.store.count), s.transitions/TransitionsPerState) > most
}

// limitReached is asked before every batch, so it also reports progress.
func (s *search) limitReached(ctx context.Context) Limit {
	const pollsPerReport = 8
	s.polls++
	if s.options.Progress != nil && s.polls%pollsPerReport == 0 {
		s.options.Progress(int64(s.store.count), s.bytes())
	}
	switch {
	case ctx.Err() != nil:
		return limitOf(ctx)
	case s.isPastStop():
		return TimeLimit
	case s.hasTooManyStates():
		return StateLimit
	case s.options.MaxMemory > 0 && s.bytes() > s.options.MaxMemory, s.machine.OutputLost:
		return MemoryLimit
	}
	return NoLimit
}

// commit stores a batch's successors in the order they were made. It decides
// state by state whether to go on, so the size of the batch makes no difference.
func (s *search) commit(ctx context.Context, b *batch) (limit Limit) {
	const lookahead = 64
	first, peeked := 0, 0
	for i := range b.states {
		expanded, best := &b.states[i], onward{to: s.expanded}
		if expanded.end > peeked {
			end := min(expanded.end+lookahead, len(b.successors))
			for ; peeked < end; peeked++ {
				s.sink += s.store.peek(b.successors[peeked].hash)
			}
		}
		if expanded.postponed {
			expanded, best, limit = s.expandAlone(ctx, s.expanded, someMoves)
		} else {
			s.storeSuccessors(s.expanded, b, b.successors[first:expanded.end], &best)
			s.noteFailures(s.expanded, expanded)
		}
		if expanded == nil {
			return limit
		}
		first = b.states[i].end
		s.finishState(expanded, best)
		if limit = s.lookAround(ctx, expanded); limit != NoLimit || s.hasEnough() {
			return limit
		}
	}
	return NoLimit
}

func (s *search) storeSuccessors(from stateID, b *batch, successors []successor, best *onward) {
	for i := range successors {
		next := &successors[i]
		next.to = s.store.add(b.bytes[next.start:next.keyEnd], next.hash, from)
		best.consider(from, next)
		s.observed.Entered = s.observed.Entered || next.entries > 0
		if s.graph != nil {
			s.graph.addEdge(next.edge, b.bytes[next.keyEnd:next.end])
		}
	}
}

func (s *search) noteFailures(id stateID, expanded *expandedState) {
	s.transitions, s.cost = s.transitions+expanded.transitions, s.cost+expanded.cost
	for _, failure := range expanded.failures {
		s.find(failure.Kind, finding{at: id, failure: failure})
		if failure.Kind == vm.Deadlock && s.program.IsC() {
			s.endings[expanded.output], s.endsInStandoff = true, true
		}
	}
	expanded.transitions, expanded.cost, expanded.failures = 0, 0, nil
}

// expandAlone stores a state's successors as they come, however many they are. It returns no state if it had to stop.
func (s *search) expandAlone(ctx context.Context, id stateID, extent extent) (_ *expandedState, best onward, limit Limit) {
	const transitionsPerPoll, workPerPoll = 256, 1 << 12
	expanded, b, polledAt := &expandedState{}, &s.lone, s.work
	best.to = id
	s.current.decode(s.store.key(id))
	s.inspect(expanded, s.wantsRace())
	count, stopped := 0, false
	how := s.expand(&s.current, extent, func(move vm.Move, next *state, result *outcome) bool {
		b.clear()
		s.addSuccessor(b, expanded, move, next, result)
		s.storeSuccessors(id, b, b.successors, &best)
		s.noteFailures(id, expanded)
		count++
		if count%transitionsPerPoll == 0 {
			limit = s.limitReached(ctx)
			stopped = s.hasEnough()
		} else if s.work-polledAt > workPerPoll && !s.hasTooManyStates() {
			limit, polledAt = s.limitReached(ctx), s.work
		}
		stopped = stopped || limit != NoLimit
		return !stopped
	})
	if stopped {
		return nil, best, limit
	}
	expanded.stops, expanded.partial, expanded.isStuck = expanded.stops || how.stops, how.partial, how.stops && !expanded.ended
	return expanded, best, NoLimit
}

// finishState takes the next state off the queue.
func (s *search) finishState(expanded *expandedState, best onward) {
	id := s.expanded
	s.expanded++
	if expanded.stops {
		best.to = wayOut
	}
	s.successorOf.add(best.to)
	if expanded.partial {
		s.partial.set(id)
	}
	if expanded.processes > vm.MaxJudged {
		s.graph = nil
	}
	if s.graph != nil {
		s.graph.addState(expanded.standing, expanded.processes)
	}
	switch {
	case expanded.ended:
		s.endings[expanded.output] = true
	case expanded.isStuck:
		s.find(vm.Deadlock, finding{at: id})
	case !expanded.hasRace || !s.wantsRace():
	case s.options.Modes.Races:
		s.find(vm.Race, finding{at: id})
	default:
		s.observed.Race = s.loadState(id).Race()
	}
}

// lookAround does what a search that is growing large does now and then.
func (s *search) lookAround(ctx context.Context, last *expandedState) Limit {
	const manyProcesses, manyStates, muchWork = 256, 1 << 22, 1 << 23
	if s.hasTooManyStates() {
		return StateLimit
	}
	if s.how.countsPreemptions {
		return NoLimit
	}
	if s.store.count >= s.checkpoint && s.checkpoint < maxStates/4 {
		s.checkpoint *= 4
		if !s.options.All && s.store.count >= manyStates {
			s.judgeEndings(ctx, &basins{})
		}
		if s.options.StopOnGrowth && s.isHopeless(s.findGrowth()) {
			return GrowthLimit
		}
	}
	if !s.sampled && (last.processes > manyProcesses || s.store.count > manyStates || s.cost > muchWork) {
		s.sample(ctx, true)
	}
	return NoLimit
}

func (s *search) listOutcomes() []string {
	if !s.options.Outcomes {
		return nil
	}
	distinct, size := map[string]bool{}, 0
	for _, id := range slices.Sorted(maps.Keys(s.endings)) {
		text := s.outputs.text(id)
		size += len(text)
		if size > 4*vm.MaxOutputBytes {
			s.outOfMemory = true
			break
		}
		distinct[text] = true
	}
	return slices.Sorted(maps.Keys(distinct))
}

func (s *search) newMachine() *vm.Machine {
	m := vm.New(s.program, s.options.Modes)
	m.Input = s.options.Input
	m.Reset()
	return m
}
