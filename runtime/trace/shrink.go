package trace

import (
	"context"
	"slices"

	"mvm/internal/answers"
	"mvm/internal/ending"
	"mvm/runtime/sched"
	"mvm/vm"
)

// Shrink looks for a schedule with the same failure and fewer steps and
// context switches. It spends a fixed amount of work, so its result is repeatable.
//
// It makes candidates by cutting and rearranging the best schedule so far. A candidate need
// not be a schedule at all: steps that no longer fit are skipped, and at its end the processes
// run on without preemption. What really happened is kept if it fails in the same way and
// costs less. So the result is always a true run, and no pass has to reason about the program.
//
// For example, let A and B each read and write a counter, beside an unrelated C:
//
//	A C B C A C B    as found
//	A B A B          without C
//	A B B A          with B's turns merged: the update is still lost, in one switch fewer
func Shrink(ctx context.Context, m *vm.Machine, steps []Step, failure *vm.Failure) []Step {
	const leastEffort, effortPerStep, mostEffort = 2_000_000, 24, 100_000_000
	// A time limit that has passed was the search's, and does not cut the shrinking short.
	if ctx.Err() == context.DeadlineExceeded {
		ctx = context.WithoutCancel(ctx)
	}
	m.Tracing, m.KeepOutput = false, false
	s := &shrinker{ctx: ctx, m: m, want: failure}
	s.effort = min(max(leastEffort, effortPerStep*int64(len(steps))), mostEffort)
	alone := s.skipLeadIn(steps)
	s.best = s.identify(steps[alone:])
	s.cost = cost(s.best) + 1 // so that the schedule itself counts as better, if it fails as it should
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

// skipLeadIn makes every try start where process 0 is about to get company,
// since before that there is nothing to rearrange. It returns the steps up to there.
func (s *shrinker) skipLeadIn(steps []Step) (alone int) {
	s.m.Reset()
	for alone < len(steps)-1 && len(s.m.Processes()) == 1 && isRoutine(s.m, steps[alone]) {
		s.script.Play(s.m, steps[alone])
		alone++
	}
	s.start = s.m.Clone()
	return alone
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
	log              answers.Log // of those really given, which differ from a step's own where those no longer fit
	numbers          []int32     // by serial
	candidate, taken []action
	moves            []vm.Move
}

// cost is how hard a schedule is to read: a context switch counts for several steps.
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

// try plays a candidate, and keeps the result if that fails in the same way and costs less.
func (s *shrinker) try(candidate []action) bool {
	// The very first try is made even after a cancellation.
	if s.effort <= 0 || s.ctx.Err() != nil && s.cost <= cost(s.best) {
		s.effort = 0
		return false
	}
	s.m.CopyFrom(s.start)
	s.effort -= int64(len(s.m.Program.Memory)/16 + len(candidate)/8)
	s.numbers, s.taken = append(s.numbers[:0], 0), s.taken[:0]
	failed := s.playWhatFits(candidate)
	// In these the program can still move, so running on would never come to an end.
	stillMoves := s.want.Kind == vm.Livelock || len(s.want.Blocked) > 0 && s.want.Process < 0
	switch {
	case stillMoves && cost(s.taken) < s.cost:
		failed = s.isStuckAsWanted()
	case !stillMoves && !failed:
		failed = s.runOn()
	}
	failed = failed || s.want.Kind == vm.Deadlock && s.m.Deadlocked()
	if !failed || cost(s.taken) >= s.cost {
		return false
	}
	s.best, s.cost = slices.Clone(s.taken), cost(s.taken)
	return true
}

func (s *shrinker) playWhatFits(candidate []action) (failed bool) {
	m := s.m
	failed = s.failed()
	for _, a := range candidate {
		if failed || m.Over() {
			break
		}
		if neverStarted := int(a.serial) >= len(s.numbers); neverStarted {
			continue
		}
		number := s.numbers[a.serial]
		a.Move += vm.StepOf(number) - vm.StepOf(a.Move.Process())
		if m.Allows(a.Move) && m.Processes()[number].Serial == a.serial {
			failed = s.take(a.Step)
		}
	}
	return failed
}

// runOn lets each process run without preemption, for as long as the result could still be the best.
func (s *shrinker) runOn() (failed bool) {
	for !failed && len(s.taken) < s.cost {
		move, ok := s.continuation()
		if !ok {
			break
		}
		failed = s.take(Step{Move: move})
	}
	return failed
}

func (s *shrinker) isStuckAsWanted() bool {
	const inquiryWork, effortPerWork = 1 << 11, 12
	if othersGoOn := len(s.want.Blocked)+len(s.want.Spinning) > 0; !othersGoOn {
		s.effort -= 300
		return sched.Stuck(s.m, 1<<16) != nil && !s.m.Deadlocked()
	}
	s.effort -= effortPerWork * inquiryWork
	failure, proved := ending.Find(s.ctx, s.m, inquiryWork)
	return proved && ending.As(s.want.Kind, failure) != nil
}

func (s *shrinker) take(step Step) (failed bool) {
	m := s.m
	serial := m.Processes()[step.Move.Process()].Serial
	s.script = Script{answers: step.Answers}
	s.log.Asks = &s.script
	m.Chooser = &s.log
	m.Step(step.Move)
	s.effort -= m.Work(1)
	s.taken = append(s.taken, action{Step{step.Move, s.log.Take()}, serial})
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
	s.moves = s.m.Moves(s.moves[:0])
	if len(s.moves) == 0 {
		return 0, false
	}
	return s.moves[0], true
}
