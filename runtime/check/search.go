package check

import (
	"context"
	"errors"
	"maps"
	"slices"

	"mvm/runtime/fuzz"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

type search struct {
	expander
	options Options
	store   *store
	// expanded counts the states whose successors are all stored. The rest are the queue.
	expanded             stateID
	transitions, batches int64
	stoppedEarly         bool
	found                [vm.FailureKinds]*finding
	anyFound             bool
	endings              map[uint32]bool // outputs of runs that ended
	successorOf          paged[stateID]  // see endings.go
	stopsAt              bitset          // the states in or just after which a run can stop
	observed             Observed
	graph                *graph // nil unless waiting is judged
	sampled              bool
	outOfMemory          bool

	current state
	batch   batch
}

// finding locates a failure in the search.
type finding struct {
	at stateID
	// failure is set if it takes one more transition from there.
	failure *vm.Failure
	// For a kind that needs a loop: the edges that repeat, and who suffers.
	loop   []edge
	victim int32
	// steps replace the rest for a failure that a sample run met. Without a failure, they are already shrunk.
	steps []trace.Step
}

// batch holds successors between being made and being stored.
type batch struct {
	successors []successor
	keys       []byte
	// ends says for each state expanded how many successors there are up to it.
	ends []int
	// carried is a successor of the state that is being stored piece by piece.
	carried []successor
	sink    uint64
}

type successor struct {
	keyEnd int
	hash   uint32
	edge
	effect bool
}

const batchSize = 128

// TransitionsPerState is how many transitions Options.MaxStates allows for each state.
const TransitionsPerState = 256

func newSearch(program *vm.Program, options Options) *search {
	s := &search{options: options, store: newStore(), endings: map[uint32]bool{}}
	s.stepper = newStepper(program, &options)
	if s.rules.judgesWaiting {
		s.graph = &graph{}
	}
	return s
}

func (s *search) find(kind vm.FailureKind, f finding) {
	if earlier := s.found[kind]; earlier == nil || earlier.steps != nil && f.steps == nil {
		s.found[kind], s.anyFound = &f, true
	}
}

func (s *search) bytes() int64 {
	total := s.store.bytesWith(4*batchSize) + s.recordBytes + s.outputs.bytes + 2*s.successorOf.bytes() + int64(cap(s.batch.keys)) + 48*int64(len(s.program.Memory))
	if s.graph != nil {
		total += s.graph.bytes()
	}
	return total
}

func (s *search) explore(ctx context.Context) Limit {
	if crash := s.machine.Crash; crash != nil {
		s.find(crash.Kind, finding{failure: crash, steps: []trace.Step{}})
		s.store.add([]byte{0}, 0, 0)
		s.expanded = 1
		s.successorOf.add(wayOut)
		s.graph.addState(vm.Standing{})
		s.graph.endState()
		return NoLimit
	}
	s.snapshot(s.machine, &s.current)
	key := s.current.encode(nil)
	s.store.add(key, hashOf(key), 0)
	checkpoint := stateID(1 << 16)
	for s.expanded < s.store.count {
		if limit := s.limitReached(ctx); limit != NoLimit {
			return limit
		}
		if limit := s.expandBatch(ctx); limit != NoLimit {
			return limit
		}
		if s.store.count >= checkpoint && checkpoint < maxStates/4 {
			checkpoint *= 4
			if !s.options.All && s.store.count >= 1<<22 {
				s.judgeEndings(ctx, &basins{})
			}
			if s.options.StopOnGrowth && s.store.count >= 1<<20 && s.isHopeless(s.findGrowth()) {
				return GrowthLimit
			}
		}
		if s.recordBytes > 64<<20 || len(s.current.processes) > 256 || s.store.count > 1<<22 || s.work > 1<<23 {
			s.sample(ctx, true)
		}
		if s.anyFound && !s.options.All {
			s.stoppedEarly = s.expanded < s.store.count
			break
		}
	}
	return NoLimit
}

func limitOf(ctx context.Context) Limit {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return TimeLimit
	}
	return Interrupt
}

// limitReached is asked after every batch, so it also reports progress.
func (s *search) limitReached(ctx context.Context) Limit {
	if s.batches++; s.options.Progress != nil && s.batches%16 == 0 {
		s.options.Progress(int64(s.store.count), s.bytes())
	}
	switch {
	case ctx.Err() != nil:
		return limitOf(ctx)
	case s.store.count > maxStates, s.options.MaxStates > 0 && max(int64(s.store.count), s.transitions/TransitionsPerState) > s.options.MaxStates:
		return StateLimit
	case s.options.MaxMemory > 0 && s.bytes() > s.options.MaxMemory, s.machine.OutputLost:
		return MemoryLimit
	}
	return NoLimit
}

// expandBatch expands the next few states. A state with very many successors is stored piece by piece.
func (s *search) expandBatch(ctx context.Context) (limit Limit) {
	b := &s.batch
	id, work := s.expanded, s.work
	visit := func(move vm.Move, next *state, result *outcome) bool {
		if s.transitions++; result.overlap != nil {
			s.find(vm.MutualExclusion, finding{at: id, failure: result.overlap})
		}
		if result.crash != nil {
			s.find(result.crash.Kind, finding{at: id, failure: result.crash})
			s.stopsAt.set(id)
		} else {
			start := len(b.keys)
			b.keys = next.encode(b.keys)
			b.successors = append(b.successors, successor{len(b.keys), hashOf(b.keys[start:]), edge{move: int16(move), entries: result.entries}, result.effect})
		}
		if len(b.successors) > 2*batchSize || len(b.keys) > 1<<20 || s.work-work > 1<<16 {
			s.commit()
			work, limit = s.work, s.limitReached(ctx)
			s.stoppedEarly = s.anyFound && !s.options.All
		}
		return limit == NoLimit && !s.stoppedEarly
	}
	size := batchSize
	if s.options.MaxStates > 0 {
		size = int(min(batchSize, max(s.options.MaxStates-int64(s.store.count), 1)))
	}
	for ; id < s.store.count && len(b.successors) < size && len(b.ends) < size && (s.options.All || !s.anyFound); id++ {
		s.current.decode(s.store.key(id))
		s.inspect(id)
		moves := s.expand(&s.current, visit)
		if limit != NoLimit || s.stoppedEarly {
			break
		}
		if moves == 0 {
			s.finishRun(id)
		}
		b.ends = append(b.ends, len(b.successors))
	}
	s.commit()
	return limit
}

// inspect looks at what must be asked of the machine itself about the current state.
func (s *search) inspect(id stateID) {
	if len(s.current.processes) > vm.MaxJudged {
		s.graph = nil
	}
	s.observe(id)
	if s.graph == nil {
		return
	}
	m := s.load(&s.current)
	if m.Over() {
		s.graph.addState(vm.Standing{})
	} else {
		s.graph.addState(m.Standing())
	}
}

func (s *search) finishRun(id stateID) {
	s.stopsAt.set(id)
	if s.ended(&s.current) {
		s.endings[s.current.output] = true
	} else {
		s.find(vm.Deadlock, finding{at: id})
	}
}

// commit stores the batch's successors, in the order they were made.
func (s *search) commit() {
	b := &s.batch
	for i := range b.successors {
		b.sink += s.store.peek(b.successors[i].hash)
	}
	start, first, ends := 0, 0, b.ends
	for i := 0; ; i++ {
		for ; len(ends) > 0 && ends[0] == i; ends = ends[1:] {
			s.remember(b.successors[first:i])
			first = i
			s.graph.endState()
			s.expanded++
		}
		if i == len(b.successors) {
			break
		}
		next := &b.successors[i]
		next.to = s.store.add(b.keys[start:next.keyEnd], next.hash, s.expanded)
		start = next.keyEnd
		s.observed.Entered = s.observed.Entered || next.entries > 0
		s.graph.addEdge(next.edge)
	}
	if first < len(b.successors) {
		b.carried = append(b.carried[:0], b.successors[first])
	}
	b.successors, b.keys, b.ends = b.successors[:0], b.keys[:0], b.ends[:0]
}

// remember keeps one successor of the state whose expansion is complete.
func (s *search) remember(successors []successor) {
	if len(successors) == 0 {
		successors = s.batch.carried
	}
	if s.stopsAt.has(s.expanded) {
		s.successorOf.add(wayOut)
	} else {
		s.successorOf.add(onward(s.expanded, successors))
	}
}

func (s *search) listOutcomes() []string {
	if !s.options.Outcomes {
		return nil
	}
	distinct, size := map[string]bool{}, 0
	for _, id := range slices.Sorted(maps.Keys(s.endings)) {
		text := s.outputs.text(id)
		if size += len(text); size > 4*vm.MaxOutputBytes {
			s.outOfMemory = true
			break
		}
		distinct[text] = true
	}
	return slices.Sorted(maps.Keys(distinct))
}

// sample runs round robin once, and with fuzzed set a few fixed seeds too. That
// meets failures too deep for a search by breadth, such as a loop that starts processes without end.
func (s *search) sample(ctx context.Context, fuzzed bool) {
	const seeds = 256
	sampleWork := int64(1 << 21)
	if !fuzzed {
		sampleWork = min(sampleWork, 4*s.work+4*s.transitions)
	}
	if s.sampled || ctx.Err() != nil {
		return
	}
	s.sampled = true
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: sampleWork}
	result := runner.Run(ctx, s.newMachine())
	if result.Failure != nil {
		recorder := &trace.Recorder{Policy: runner.Policy, Steps: []trace.Step{}}
		(&sched.Runner{Policy: recorder, MaxSteps: result.Steps}).Run(context.WithoutCancel(ctx), s.newMachine())
		s.find(result.Failure.Kind, finding{failure: result.Failure, steps: recorder.Steps})
	} else if runs := seeds * result.Steps / max(result.Work, 1); fuzzed && !s.anyFound && runs > 0 {
		// The dearer a step has proved to be, the fewer runs there are.
		options := fuzz.Options{Modes: s.options.Modes, Input: s.options.Input, Runs: runs, MaxSteps: sampleWork / seeds, Jobs: 1}
		if found := fuzz.Search(ctx, s.program, options).Schedule; found != nil {
			s.find(found.Kind, finding{steps: found.Steps})
		}
	}
}

func (s *search) newMachine() *vm.Machine {
	m := vm.New(s.program, s.options.Modes)
	m.Input = s.options.Input
	m.Reset()
	return m
}
