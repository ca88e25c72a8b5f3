package trace

import (
	"context"
	"io"
	"math/bits"

	"mvm/internal/ending"
	"mvm/internal/slicing"
	"mvm/runtime/sched"
	"mvm/vm"
)

// Replay is a schedule played again.
type Replay struct {
	Schedule *Schedule
	// Machine is left in the final state.
	Machine *vm.Machine
	Cast    *Cast
	// Moments are the last steps, at most keptMoments of them.
	Moments []Moment
	sched.Result
	// Taken lists every step, if the Player records them.
	Taken []Step
	// Parted is the first step, from 1, that the program no longer fits; 0 if it fits.
	Parted int64
	// Loop sums up the repeating steps, once they are confirmed.
	Loop *LoopFacts

	// passed is the first failure of another kind on the way. It is reported if no other comes.
	passed *vm.Failure
}

// LoopFacts describe a loop that repeats for ever.
type LoopFacts struct {
	// First is the number of its first step; that is past the end if nobody moves again.
	First int64
	vm.Fairness
	// Entries counts how often other processes enter their critical sections in it.
	Entries int
}

const (
	// keptMoments bounds what a Replay remembers.
	keptMoments = 100_000
	// DefaultOverrun is how many steps a replay goes on past a schedule that no longer fails.
	DefaultOverrun = 1_000_000
	// livelockEffort is as if a run had been quiet this long.
	livelockEffort = 1 << 30
	// inquiryWork is spent on refuting that some processes are stuck while others go on.
	inquiryWork = 1 << 17
)

// Player replays schedules. The zero value is ready to use.
type Player struct {
	// Overrun is the most round-robin steps after the schedule; 0 stops at its end.
	Overrun int64
	// Output receives what the program prints. Without it, that stays in the machine.
	Output io.Writer
	// Record fills in Replay.Taken.
	Record bool
	// OnMoment sees the start as number 0, then each step, while the machine is in the state after it.
	OnMoment func(r *Replay, moment Moment)
}

// Play resets a machine, which must have the schedule's setup, and follows the schedule on it.
func (p Player) Play(ctx context.Context, m *vm.Machine, s *Schedule) *Replay {
	m.Tracing = true
	m.Reset()
	r := &Replay{Schedule: s, Machine: m, Cast: NewCast(m)}
	if p.OnMoment != nil {
		p.OnMoment(r, Moment{})
	}
	if !p.follow(ctx, r) {
		p.goOn(ctx, r)
	}
	if p.Output != nil && r.Err == nil {
		_, r.Err = p.Output.Write(m.Out)
		m.Out = m.Out[:0]
	}
	if r.Failure == nil {
		r.Failure = r.passed
	}
	if r.Failure != nil {
		r.Stop = sched.Failed
	}
	r.Moments = r.Moments[max(0, len(r.Moments)-keptMoments):]
	return r
}

func (p Player) observe(r *Replay, move vm.Move) {
	r.Steps++
	moment := r.Cast.Observe(r.Machine, r.Steps, move)
	if len(r.Moments) == 2*keptMoments {
		r.Moments = r.Moments[:copy(r.Moments, r.Moments[keptMoments:])]
	}
	r.Moments = append(r.Moments, moment)
	if p.OnMoment != nil {
		p.OnMoment(r, moment)
	}
}

// follow plays the listed steps, and reports whether that settled the run.
func (p Player) follow(ctx context.Context, r *Replay) bool {
	m, s := r.Machine, r.Schedule
	var script Script
	var loop *loopWatch
	for i := 0; ; i++ {
		if s.Kind.NeedsLoop() && i == s.Loop {
			loop = watchLoop(m, s)
		}
		if i == len(s.Steps) || m.Crash != nil {
			break
		}
		if i%1024 == 0 && ctx.Err() != nil {
			r.Stop = sched.Interrupted
			return true
		}
		step := s.Steps[i]
		if !m.Allows(step.Move) {
			r.Parted = r.Steps + 1
			return false
		}
		fits := script.Play(m, step)
		if i == len(s.Steps)-1 && s.Kind <= vm.RuntimeError {
			m.EndWithoutDelay()
		}
		p.observe(r, step.Move)
		if p.Record {
			r.Taken = append(r.Taken, step)
		}
		if loop != nil {
			loop.took(m, step.Move)
		}
		if r.noteBreaches() {
			return true
		}
		if !fits {
			r.Parted = r.Steps
			return false
		}
	}
	switch {
	case s.Tail > 0:
	case loop != nil && m.Crash == nil && loop.confirms(m):
		r.Loop = &loop.LoopFacts
		r.Failure = &vm.Failure{Kind: s.Kind, Process: s.Victim, PC: m.Processes()[s.Victim].At()}
	case s.Kind == vm.Livelock || s.Kind == vm.Deadlock && !m.Deadlocked():
		r.Failure = confirmStuck(ctx, m, s.Kind)
	}
	if r.Failure == nil && s.Tail == 0 && s.Kind != vm.NoFailure && m.Crash == nil && !m.Deadlocked() {
		r.Parted = r.Steps + 1
	}
	return r.Failure != nil
}

// confirmStuck looks for the deadlock or livelock that a schedule claims to end in. Whoever made the
// schedule has proved it, perhaps with reductions and at length, so here it stands unless it is refuted.
func confirmStuck(ctx context.Context, m *vm.Machine, kind vm.FailureKind) *vm.Failure {
	failure, proved := ending.Confirm(ctx, m, inquiryWork)
	failure = ending.As(kind, failure)
	if failure != nil && (proved || ctx.Err() == nil) {
		return failure
	}
	return sched.Stuck(m, livelockEffort)
}

// noteBreaches reports whether the last step brought the failure that the schedule is about.
func (r *Replay) noteBreaches() bool {
	m := r.Machine
	breaches := []*vm.Failure{m.Last.Overlap, nil}
	if m.Modes.Races {
		breaches[1] = m.Race()
	}
	for _, breach := range breaches {
		if breach == nil {
			continue
		}
		if breach.Kind == r.Schedule.Kind || r.Schedule.Kind == vm.NoFailure {
			r.Failure = breach
			return true
		}
		if r.passed == nil {
			r.passed = breach
		}
	}
	return false
}

func (p Player) goOn(ctx context.Context, r *Replay) {
	m, s := r.Machine, r.Schedule
	runner := sched.Runner{Policy: sched.NewRoundRobin(s.Quantum), MaxSteps: s.Tail + p.Overrun, Output: p.Output}
	runner.PastRaces = m.Program.IsC() && s.Kind != vm.Race && s.Kind != vm.NoFailure
	if runner.MaxSteps == 0 && !m.Over() {
		r.Stop, r.Failure = sched.OutOfSteps, sched.Stuck(m, 0)
		return
	}
	runner.OnStep = func(move vm.Move) bool {
		p.observe(r, move)
		return true
	}
	recorder := &Recorder{Policy: runner.Policy, Steps: r.Taken}
	if p.Record {
		runner.Policy = recorder
	}
	claimsStuck := s.Kind == vm.Livelock || s.Kind == vm.Deadlock
	if claimsStuck && s.Tail > 0 {
		runner.MaxSteps = s.Tail
	}
	result := runner.Run(ctx, m)
	if claimsStuck && s.Tail > 0 && result.Stop == sched.OutOfSteps {
		result.Failure = confirmStuck(ctx, m, s.Kind)
		runner.MaxSteps = p.Overrun
		if result.Failure == nil && p.Overrun > 0 {
			result = runner.Resume(ctx, m)
		}
	}
	r.Taken = recorder.Steps
	if r.passed == nil {
		r.passed = result.Race
	}
	if result.Stop == sched.OutOfSteps && result.Failure == nil && s.Kind == vm.Livelock {
		result.Failure = sched.Stuck(m, livelockEffort)
	}
	if s.Tail > 0 && s.Kind != vm.NoFailure && result.Failure == nil && result.Stop != sched.Interrupted {
		r.Parted = min(r.Steps, int64(len(s.Steps))+s.Tail) + 1
	}
	result.Steps = r.Steps
	r.Result = result
}

// loopWatch checks the repeating part of a schedule against the definitions, apart from the search that found it.
type loopWatch struct {
	LoopFacts
	schedule          *Schedule
	start             *vm.Machine
	entering, waiting uint32
	victimEntered     bool
}

func watchLoop(m *vm.Machine, s *Schedule) *loopWatch {
	w := &loopWatch{schedule: s, start: m.Clone(), entering: ^uint32(0), waiting: ^uint32(0)}
	w.First = int64(s.Loop) + 1
	w.visit(m)
	return w
}

func (w *loopWatch) visit(m *vm.Machine) {
	standing := m.Standing()
	w.Visit(standing)
	w.entering, w.waiting = w.entering&standing.Entering, w.waiting&standing.Waiting
}

func (w *loopWatch) took(m *vm.Machine, move vm.Move) {
	if move.Process() < vm.MaxJudged {
		w.Take(move)
	}
	if move.Process() != w.schedule.Victim {
		w.Entries += m.Last.Entries
	} else if m.Last.Entries > 0 {
		w.victimEntered = true
	}
	w.visit(m)
}

func (w *loopWatch) confirms(m *vm.Machine) bool {
	victim := uint32(1) << w.schedule.Victim
	if m.Over() || w.victimEntered || len(m.Processes()) > vm.MaxJudged || !slicing.Alike(w.start, m) {
		return false
	}
	if w.schedule.Kind == vm.UnboundedWaiting {
		return w.waiting&victim != 0 && w.Entries > 0
	}
	starves := w.entering&victim&^w.RestsForEver() != 0 && w.Fair()
	return starves && (w.schedule.Kind == vm.Starvation || w.Entries == 0)
}

// Numbers lists the processes in a set.
func Numbers(set uint32) (numbers []int32) {
	for ; set != 0; set &= set - 1 {
		numbers = append(numbers, int32(bits.TrailingZeros32(set)))
	}
	return numbers
}
