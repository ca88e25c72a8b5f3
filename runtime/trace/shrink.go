package trace

import (
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"mvm/internal/ending"
	"mvm/runtime/sched"
	"mvm/vm"
)

// Shrink looks for a schedule with the same failure and fewer steps and
// context switches. It spends a fixed amount of work, so its result is repeatable.
func Shrink(ctx context.Context, m *vm.Machine, steps []Step, failure *vm.Failure) []Step {
	const leastEffort, effortPerStep, mostEffort = 2_000_000, 24, 100_000_000
	// A time limit that has passed was the search's, and does not cut the shrinking short.
	if ctx.Err() == context.DeadlineExceeded {
		ctx = context.WithoutCancel(ctx)
	}
	m.Tracing, m.KeepOutput = false, false
	s := &shrinker{ctx: ctx, m: m, want: failure, effort: min(max(leastEffort, effortPerStep*int64(len(steps))), mostEffort)}
	// While process 0 is alone there is nothing to rearrange, so every try starts after that.
	m.Reset()
	alone := 0
	for ; alone < len(steps)-1 && len(m.Processes()) == 1 && isRoutine(m, steps[alone]); alone++ {
		s.script.Play(m, steps[alone])
	}
	s.start = m.Clone()
	s.best = s.identify(steps[alone:])
	s.cost = cost(s.best) + 1
	if !s.try(s.best) {
		return steps
	}
	for before := s.cost + 1; s.cost < before && s.effort > 0; {
		before = s.cost
		s.cutCycles()
		s.shortenPrefix()
		s.dropActors()
		s.dropChunks()
		s.mergeTurns()
	}
	shrunk := slices.Clone(steps[:alone])
	for _, a := range s.best {
		shrunk = append(shrunk, a.Step)
	}
	return shrunk
}

// isRoutine reports whether a step makes no choice and starts no process.
func isRoutine(m *vm.Machine, step Step) bool {
	op := m.Next(m.Processes()[0]).Op
	return len(step.Answers) == 0 && op != vm.Spawn && op != vm.Cobegin && op != vm.Atomic && op != vm.AtomicEnd
}

// action is a step whose process is known by serial, since dropping steps changes which numbers get reused.
type action struct {
	Step
	serial int32
}

type shrinker struct {
	ctx    context.Context
	m      *vm.Machine
	start  *vm.Machine
	want   *vm.Failure
	best   []action
	cost   int
	effort int64

	script           Script
	log              answerLog
	numbers          []int32 // by serial
	candidate, taken []action
	moves            []vm.Move
}

func cost(actions []action) int {
	const switchCost = 4
	total := len(actions)
	for i := 1; i < len(actions); i++ {
		if actions[i].serial != actions[i-1].serial {
			total += switchCost
		}
	}
	return total
}

func (s *shrinker) identify(steps []Step) []action {
	actions := make([]action, len(steps))
	s.m.CopyFrom(s.start)
	for i, step := range steps {
		actions[i] = action{step, s.m.Processes()[step.Move.Process()].Serial}
		s.script.Play(s.m, step)
	}
	return actions
}

// try plays what it can of a candidate, then lets each process run on without
// preemption. It keeps the result if that fails in the same way and costs less.
func (s *shrinker) try(candidate []action) bool {
	if s.effort <= 0 || s.ctx.Err() != nil && s.cost <= cost(s.best) {
		s.effort = 0
		return false
	}
	m := s.m
	m.CopyFrom(s.start)
	s.effort -= int64(len(m.Program.Memory)/16 + len(candidate)/8)
	s.numbers, s.taken = append(s.numbers[:0], 0), s.taken[:0]
	failed := s.failed()
	for _, a := range candidate {
		if failed || m.Over() {
			break
		}
		if int(a.serial) >= len(s.numbers) {
			continue
		}
		number := s.numbers[a.serial]
		a.Move += vm.StepOf(number) - vm.StepOf(a.Move.Process())
		if m.Allows(a.Move) && m.Processes()[number].Serial == a.serial {
			failed = s.take(a.Step)
		}
	}
	// In these the program can still move, so running on would never come to an end.
	stillMoves := s.want.Kind == vm.Livelock || len(s.want.Blocked) > 0
	if stillMoves && cost(s.taken) < s.cost {
		failed = s.isStuckAsWanted()
	}
	for !failed && !stillMoves && len(s.taken) < s.cost {
		move, ok := s.continuation()
		if !ok {
			break
		}
		failed = s.take(Step{Move: move})
	}
	failed = failed || s.want.Kind == vm.Deadlock && m.Deadlocked()
	if !failed || cost(s.taken) >= s.cost {
		return false
	}
	s.best, s.cost = slices.Clone(s.taken), cost(s.taken)
	return true
}

func (s *shrinker) isStuckAsWanted() bool {
	const inquiryWork = 1 << 12
	if othersGoOn := len(s.want.Blocked)+len(s.want.Spinning) > 0; !othersGoOn {
		s.effort -= 300
		return sched.Stuck(s.m, 1<<16) != nil && !s.m.Deadlocked()
	}
	s.effort -= inquiryWork
	failure, proved := ending.Find(s.ctx, s.m, inquiryWork)
	return proved && ending.As(s.want.Kind, failure) != nil
}

// answerLog notes the answers really given, which differ from a step's own where those no longer fit.
type answerLog struct {
	script *Script
	given  []int64
}

func (l *answerLog) Choose(n int64) int64 {
	l.given = append(l.given, l.script.Choose(n))
	return l.given[len(l.given)-1]
}

func (s *shrinker) take(step Step) (failed bool) {
	m := s.m
	serial := m.Processes()[step.Move.Process()].Serial
	s.script, s.log = Script{answers: step.Answers}, answerLog{script: &s.script}
	m.Chooser = &s.log
	m.Step(step.Move)
	s.effort -= m.Work(1)
	s.taken = append(s.taken, action{Step{step.Move, s.log.given}, serial})
	for _, number := range m.Last.Touched[1:] {
		serial := int(m.Processes()[number].Serial)
		for serial >= len(s.numbers) {
			s.numbers = append(s.numbers, 0)
		}
		s.numbers[serial] = number
	}
	return s.failed()
}

func (s *shrinker) failed() bool {
	switch m := s.m; s.want.Kind {
	case vm.MutualExclusion:
		return m.Last.Overlap != nil
	case vm.Race:
		race := m.Race()
		return race != nil && race.Addr == s.want.Addr
	default:
		return m.Crash != nil && m.Crash.Kind == s.want.Kind && m.Crash.PC == s.want.PC
	}
}

func (s *shrinker) continuation() (vm.Move, bool) {
	if len(s.taken) > 0 {
		if same := vm.StepOf(s.taken[len(s.taken)-1].Move.Process()); s.m.Allows(same) {
			return same, true
		}
	}
	s.effort -= int64(len(s.m.Processes()) / 8)
	if s.moves = s.m.Moves(s.moves[:0]); len(s.moves) == 0 {
		return 0, false
	}
	return s.moves[0], true
}

func (s *shrinker) tryJoined(parts ...[]action) bool {
	s.candidate = s.candidate[:0]
	for _, part := range parts {
		s.candidate = append(s.candidate, part...)
	}
	return s.try(s.candidate)
}

// cutCycles drops the steps between two visits to one state.
func (s *shrinker) cutCycles() {
	m := s.m
	m.CopyFrom(s.start)
	// The hash is a sum over cells and processes, so that a step costs only what it touched. try checks the result.
	var hash uint64
	var packed []byte
	parts := map[int32]uint64{}
	update := func(part int32, content uint64) {
		if content != 0 {
			mixer := sched.Random(content ^ uint64(part)<<32)
			content = mixer.Bits()
		}
		hash, parts[part] = hash+content-parts[part], content
	}
	lastVisit, hashes := map[uint64]int{}, make([]uint64, len(s.best))
	for i, a := range s.best {
		hashes[i], lastVisit[hash] = hash, i
		s.script.Play(m, a.Step)
		for _, access := range m.Last.Accesses {
			update(access.Addr, uint64(m.Cell(access.Addr)-s.start.Cell(access.Addr)))
		}
		for _, number := range m.Last.Touched {
			packed = m.PackProcess(packed[:0], m.Processes()[number], 0)
			update(^number, xxh3.Hash(packed))
			s.effort -= int64(len(packed) / 64)
		}
		if s.effort <= 0 {
			return
		}
	}
	var kept []action
	for i := 0; i < len(s.best); i++ {
		i = lastVisit[hashes[i]]
		kept = append(kept, s.best[i])
	}
	s.try(kept)
}

// shortenPrefix keeps only the start, and leaves the rest to run without preemption.
func (s *shrinker) shortenPrefix() {
	for length := 0; length < len(s.best); length += 1 + length/2 {
		if s.tryJoined(s.best[:length]) {
			return
		}
	}
}

// dropActors leaves out processes: half of them at a time, then a quarter, down to single ones.
func (s *shrinker) dropActors() {
	count := int32(0)
	for _, a := range s.best {
		count = max(count, a.serial+1)
	}
	for size := count / 2; size > 0 && s.effort > 0; size /= 2 {
		for first := int32(1); first < count && s.effort > 0; first += size {
			s.candidate = slices.DeleteFunc(append(s.candidate[:0], s.best...), func(a action) bool { return a.serial >= first && a.serial < first+size })
			if s.effort -= int64(len(s.best) / 8); len(s.candidate) < len(s.best) {
				s.try(s.candidate)
			}
		}
	}
}

func (s *shrinker) dropChunks() {
	// Long schedules get only their large chunks tried, so that the other passes get a turn.
	floor := s.effort / 2
	for size := len(s.best) / 2; size > 0 && s.effort > floor; size = min(size-1, max(size/2, 8)) {
		stride := size
		if size <= 8 {
			stride = 1
		}
		for start := 0; start+size <= len(s.best) && s.effort > floor; {
			if !s.tryJoined(s.best[:start], s.best[start+size:]) {
				start += stride
			}
		}
	}
}

func (s *shrinker) turnEnd(start int) int {
	end := start
	for end < len(s.best) && s.best[end].serial == s.best[start].serial {
		end++
	}
	return end
}

// mergeTurns moves a process's turn next to its following one, either way round.
func (s *shrinker) mergeTurns() {
	for start := 0; start < len(s.best) && s.effort > 0; {
		end := s.turnEnd(start)
		next := end
		for next < len(s.best) && s.best[next].serial != s.best[start].serial {
			next++
		}
		best, nextEnd := s.best, s.turnEnd(next)
		merged := next < len(best) && s.tryJoined(best[:end], best[next:nextEnd], best[end:next], best[nextEnd:])
		if !merged && !s.tryJoined(best[:start], best[end:next], best[start:end], best[next:]) {
			start = end
		}
	}
}
