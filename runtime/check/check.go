// Package check tries every schedule of a program.
//
// It is a breadth-first search over the states of the same machine that run
// uses. A state is the shared cells and a record of each process (record.go).
// Four things keep the states few, and docs/checker.md gives the argument for each:
// values that steer nothing are forgotten (internal/slicing), only the moves
// that need it are tried in every order (persistent.go), independent steps follow
// at once (chain.go), and identical processes are interchangeable (symmetry.go).
//
// Afterwards the endings are found and judged (endings.go). For a program with a
// remainder the whole graph is kept, and progress, starvation and bounded waiting
// are judged on its components (waiting.go). Whatever is found is then repeated on
// a plain machine, to give a schedule that anyone can replay (witness.go).
package check

import (
	"cmp"
	"context"
	"time"

	"mvm/internal/cooperate"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Options steer a search. The zero value has no limits.
type Options struct {
	Modes vm.Modes
	Input vm.InputSource
	// All goes on after a failure, to give every requirement its verdict. A remainder or Outcomes implies it.
	All      bool
	Outcomes bool
	NoReduce bool
	// MaxStates and MaxMemory, in bytes, end the search without a verdict, unless they are 0.
	// MaxStates also bounds the transitions, since a wide random may lead to few states.
	MaxStates, MaxMemory int64
	// StopOnGrowth also ends it when a variable has outgrown everything in the program's text and still grows.
	StopOnGrowth bool
	// Jobs is how many cores to use; 0 means all. The result does not depend on it.
	Jobs int
	// Progress is called now and then.
	Progress func(states, bytes int64)
}

// Limit is what ended a search early.
type Limit uint8

const (
	NoLimit Limit = iota
	StateLimit
	MemoryLimit
	TimeLimit
	Interrupt
	GrowthLimit
	// ProcessLimit means that the search was complete, but had too many processes to judge waiting.
	ProcessLimit
)

// Verdict is the answer about one kind of failure.
type Verdict struct {
	Judged bool
	// Reason says why it was not judged.
	Reason string
	// Schedule shows the failure. It is nil if there is none.
	Schedule *trace.Schedule
}

// Result is what a search found.
type Result struct {
	States int64
	// Transitions counts the ways from one state to the next that were tried.
	Transitions int64
	Limit       Limit
	// StoppedEarly is set if the search ended at its first failure.
	StoppedEarly bool
	Verdicts     [vm.FailureKinds]Verdict
	// Bound is the most times that others enter while one process waits. It counts only if waiting was judged to be bounded.
	Bound int
	// Outcomes are the outputs of the runs that end, sorted.
	Outcomes []string
	// Growth is what seems to make the states endless, after a limit. It may be nil.
	Growth *Growth
	// Preemptions is set, after a limit, if every schedule with at most so many was tried all the same.
	// That finds failed claims, errors, overlaps, races and total deadlocks, but judges neither endings nor waiting.
	Preemptions *int
	Observed    Observed
}

// Failures lists the schedules of the failures, in the order of their kinds.
func (r *Result) Failures() (schedules []*trace.Schedule) {
	for _, verdict := range r.Verdicts {
		if verdict.Schedule != nil {
			schedules = append(schedules, verdict.Schedule)
		}
	}
	return schedules
}

// Bounded reports whether Bound is the exact bound on waiting.
func (r *Result) Bounded() bool {
	verdict := r.Verdicts[vm.UnboundedWaiting]
	return verdict.Judged && verdict.Schedule == nil
}

// Search checks a program. The context's deadline is the time limit.
func Search(ctx context.Context, program *vm.Program, options Options) *Result {
	program, options.Modes = program.Under(options.Modes)
	options.All = options.All || options.Outcomes || program.HasRemainder
	s := newSearch(program, options, approach{})
	result := s.run(ctx)
	if s.needsCells {
		s = newSearch(program, options, approach{keepsCells: true})
		result = s.run(ctx)
	}
	for kind := vm.Assertion; kind < vm.FailureKinds; kind++ {
		verdict := &result.Verdicts[kind]
		verdict.Schedule = s.schedule(ctx, kind)
		if verdict.Schedule == nil {
			verdict.Reason = s.whyNotJudged(kind, result.Limit)
		}
		verdict.Judged = verdict.Reason == ""
	}
	return result
}

// run fills in all of a result but its verdicts.
func (s *search) run(ctx context.Context) *Result {
	const shareKeptBack, mostKeptBack = 10, time.Second
	if deadline, hasOne := ctx.Deadline(); hasOne {
		s.stopAt = deadline.Add(-min(time.Until(deadline)/shareKeptBack, mostKeptBack))
	}
	result := &Result{Limit: s.explore(ctx)}
	result.States, result.Transitions, result.StoppedEarly = int64(s.store.count), s.transitions, s.stoppedEarly
	result.Outcomes = s.listOutcomes()
	if result.Limit != NoLimit {
		result.Growth = s.findGrowth()
		s.sample(ctx, false)
		if covered := s.cover(ctx); covered >= 0 && !s.hasFailed {
			result.Preemptions = &covered
		}
	}
	s.judge(ctx, result)
	s.observed.gather(s.stepper)
	s.observed.SampledDraws = s.reachesSampledDraw()
	if s.observed.SampledDraws && result.Limit == NoLimit && !s.hasFailed && !s.needsCells {
		s.tryOtherDraws(ctx)
	}
	result.Observed = s.observed
	return result
}

// judge looks at the endings and at waiting. If time is up, it gives just the first states a moment more.
func (s *search) judge(ctx context.Context, result *Result) {
	const lastMoment, firstStates = 200 * time.Millisecond, 1 << 15
	if ctx.Err() != nil && (result.Limit != NoLimit || s.expanded > firstStates) {
		result.Limit = cmp.Or(result.Limit, limitOf(ctx))
		s.basins = basins{}
		s.successorOf.length = min(s.successorOf.length, firstStates)
		if s.graph != nil {
			s.graph.edgeEnds.length = min(s.graph.edgeEnds.length, firstStates)
		}
	}
	judging := ctx
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		judging, cancel = context.WithTimeout(context.WithoutCancel(ctx), lastMoment)
		defer cancel()
		judging = cooperate.Context(judging)
	}
	s.judgeEndings(judging, &s.basins)
	if s.graph != nil {
		result.Bound = s.judgeWaiting(judging)
	}
	switch {
	case result.Limit != NoLimit:
	case judging.Err() != nil:
		result.Limit = limitOf(ctx)
	case s.outOfMemory:
		result.Limit = MemoryLimit
	case s.graph == nil && s.rules.judgesWaiting:
		result.Limit = ProcessLimit
	}
}

func (s *search) whyNotJudged(kind vm.FailureKind, limit Limit) string {
	crashes := s.found[vm.Assertion] != nil || s.found[vm.Invariant] != nil || s.found[vm.RuntimeError] != nil
	aboutSections := kind == vm.MutualExclusion || kind.NeedsLoop()
	switch {
	case kind == vm.Race && !s.options.Modes.Races:
		return "add --races to look for them"
	case aboutSections && !s.rules.marked:
		return "the program has no critical section"
	case kind.NeedsLoop() && !s.program.HasRemainder:
		return "the program has no remainder section"
	case kind == vm.UnboundedWaiting && !allCriticalsPlain(s.program):
		return "a critical section is shared or names resources"
	case limit != NoLimit && limit != ProcessLimit:
		return "the search did not finish"
	case s.stoppedEarly:
		return "the search stopped at the first failure; add --all"
	case kind.NeedsLoop() && s.graph == nil:
		return "there are more than 32 processes"
	case crashes, kind.NeedsLoop() && s.endsInStandoff:
		return "some runs are cut short by a failure; mend that first"
	case s.hangsOnChance && (kind == vm.Deadlock || kind == vm.Livelock):
		return "a thread may be stuck, unless a value of rand() that was not tried frees it"
	case s.observed.MissedByDraws.File != nil:
		return "values of rand() that were not tried lead to line " + words.Line(s.observed.MissedByDraws, s.program.Files[0])
	case aboutSections && !s.observed.Entered:
		return "no critical section is ever entered"
	case aboutSections && !s.observed.Contended:
		return "no two processes that can reach a critical section ever exist together"
	case kind == vm.UnboundedWaiting && s.found[vm.Starvation] != nil && s.found[vm.Progress] == nil:
		// Others enter without end, so any number would mislead.
		return "a process starves without ever blocking or going round a waiting loop, so its wait has no start"
	}
	return ""
}

func allCriticalsPlain(program *vm.Program) bool {
	for _, in := range program.Code {
		if in.Op == vm.CriticalEnter && (in.B != 0 || in.C != 0) {
			return false
		}
	}
	return true
}
