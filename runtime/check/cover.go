package check

import (
	"context"
	"slices"

	"mvm/runtime/fuzz"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file is what a search that cannot finish does besides: a few long runs, and all the schedules with few preemptions.

// sample is a failing run from outside the search.
type sample struct {
	steps []trace.Step
	// failure is nil if the steps are shrunk already.
	failure *vm.Failure
}

// sample runs round robin once, and with fuzzed set a few fixed seeds too. That
// meets failures too deep for a search by breadth, such as a loop that starts processes without end.
func (s *search) sample(ctx context.Context, fuzzed bool) {
	const seeds, workPerTransition = 256, 8
	sampleWork := int64(1 << 21)
	if !fuzzed {
		sampleWork = min(sampleWork, workPerTransition*(s.cost+s.transitions+1))
	}
	if s.sampled || ctx.Err() != nil {
		return
	}
	s.sampled = true
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: sampleWork}
	result := runner.Run(ctx, s.newMachine())
	if result.Failure != nil {
		recorder := &trace.Recorder{Policy: runner.Policy}
		again := sched.Runner{Policy: recorder, MaxSteps: result.Steps}
		if failure := again.Run(context.WithoutCancel(ctx), s.newMachine()).Failure; failure != nil {
			result.Failure = failure
		}
		s.find(result.Failure.Kind, finding{sample: &sample{recorder.Steps, result.Failure}})
		return
	}
	// The dearer a step has proved to be, the fewer runs there are.
	if runs := seeds * result.Steps / max(result.Work, 1); fuzzed && !s.hasFailed && runs > 0 {
		options := fuzz.Options{Modes: s.options.Modes, Input: s.options.Input, Runs: runs, MaxSteps: sampleWork / seeds, Jobs: 1}
		if found := fuzz.Search(ctx, s.program, options).Schedule; found != nil {
			s.find(found.Kind, finding{sample: &sample{steps: found.Steps}})
		}
	}
}

// turn says who ran last, by its record, and how many preemptions there have been.
// A preemption is a switch away from a process that could have gone on.
type turn uint64

const preemptionBits = 8

func (t turn) preemptions() int { return int(t & (1<<preemptionBits - 1)) }

func (t turn) runner() recordID { return recordID(t >> preemptionBits) }

func (t turn) heldBy(runner recordID) turn {
	return turn(runner)<<preemptionBits | turn(t.preemptions())
}

// turnAfter counts a move that preempts, and reports whether it is allowed.
func (e *expander) turnAfter(from *state, move vm.Move) (after turn, allowed bool) {
	if !e.how.countsPreemptions {
		return 0, true
	}
	isRunners := func(move vm.Move) bool {
		return !move.IsFlush() && from.processes[move.Process()] == from.turn.runner()
	}
	if move.IsFlush() || isRunners(move) || !slices.ContainsFunc(e.moves, isRunners) {
		return from.turn, true
	}
	return from.turn + 1, from.turn.preemptions() < e.how.mostPreemptions
}

// cover tries the schedules with no preemption, then those with one, and so on, within a
// budget. It returns the most that it got through, or -1. Most bugs need only one or two.
func (s *search) cover(ctx context.Context) (covered int) {
	const mostStates, triedRegardless, mostPreemptions = 1 << 19, 2, 16
	budget := int64(min(mostStates, s.store.count))
	covered = -1
	for k := 0; k <= mostPreemptions && budget > 0 && !s.hasFailed && ctx.Err() == nil; k++ {
		options := s.options
		options.All, options.Outcomes, options.Progress = false, false, nil
		// Where states never end no bound is ever got through, but the first few still find what is near.
		options.MaxStates = max(budget/int64(1+max(triedRegardless-k, 0)), 1)
		if options.MaxMemory > 0 {
			options.MaxMemory = max(options.MaxMemory-s.bytes(), options.MaxMemory/16)
		}
		bounded := newSearch(s.program, options, approach{countsPreemptions: true, mostPreemptions: k})
		limit := bounded.explore(ctx)
		budget -= max(int64(bounded.store.count), bounded.transitions/TransitionsPerState)
		for kind := range vm.FailureKinds {
			if s.found[kind] == nil && bounded.found[kind] != nil {
				s.find(kind, finding{sample: &sample{steps: bounded.schedule(ctx, kind).Steps}})
			}
		}
		if limit == NoLimit && !bounded.hasFailed {
			covered = k
		} else if k >= triedRegardless {
			break
		}
	}
	return covered
}
