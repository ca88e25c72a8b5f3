// Package fuzz tries many seeded schedules of a program.
//
// A run depends only on the program, its modes, the strategy and the seed.
// Workers take seeds in batches, and the lowest failing seed wins, so the
// result does not depend on how many of them there are.
package fuzz

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"mvm/internal/ending"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Options steer a search. The zero value is a search of about a second.
type Options struct {
	Modes vm.Modes
	Input vm.InputSource
	// Run k, from 0, has the seed Seed+k.
	Seed uint64
	// Runs is how many to try; 0 leaves that to the size of the program.
	Runs     int64
	Jobs     int
	Strategy Strategy
	// MaxSteps ends a run without a failure; 0 leaves that to the size of the program.
	MaxSteps int64
	// Outcomes asks for the outputs of the runs that end.
	Outcomes bool
	// Progress is called from any goroutine, with the runs done and planned.
	Progress func(done, planned int64)
}

// Result is what a search found.
type Result struct {
	// Runs counts the runs up to and including the first failing one.
	Runs int64
	// Unfinished counts those that used up their steps. It is 0 after a failure.
	Unfinished int64
	// Schedule, already shrunk, shows the failure of the run with that Seed. It is nil if none failed.
	Schedule *trace.Schedule
	Seed     uint64
	// Outcomes is sorted by falling count. Unlisted counts runs whose output there was no room for.
	Outcomes []Outcome
	Unlisted int64
	// Suspicion is from the lowest seed that gave one, if no run failed. It may be nil.
	Suspicion *Suspicion
	// Exits is empty after a failure.
	Exits vm.NotableExits
}

// Suspicion is a run in which some processes seem stuck while others go on, although that could not be proved.
type Suspicion struct {
	Seed    uint64
	Failure *vm.Failure
	// Cast names the processes as they were when the run was given up.
	Cast *trace.Cast
}

// Outcome is an output, how many runs gave it, and the lowest seed among them.
type Outcome struct {
	Output string
	Count  int64
	Seed   uint64
}

const (
	// defaultWork takes about a second on two cores.
	defaultWork = 40_000_000
	// runOverhead is what starting a run costs, in steps.
	runOverhead = 12
	batchWork   = 20_000
	// mostSuspects bounds the runs that get a closer look, of inquiryWork each.
	mostSuspects = 4
	inquiryWork  = 1 << 16
	// maxOutcomeBytes bounds the distinct outputs that one worker keeps.
	maxOutcomeBytes = 64 << 20
)

// Search fuzzes a program until a run fails, the runs are done, or the context ends.
func Search(ctx context.Context, program *vm.Program, options Options) Result {
	program, options.Modes = program.Under(options.Modes)
	s := &search{program: program, Options: options}
	m := s.newMachine()
	s.survey = NewSurvey(ctx, m)
	cost := s.costOfRun(ctx)
	if s.Runs <= 0 {
		s.Runs = roundDown(max(defaultWork/cost, 16))
	}
	s.batch = max(batchWork/cost, 1)
	result := s.runAll(ctx)
	failing := s.end.Load()
	if failing == s.Runs {
		result.Suspicion = s.lookCloser(ctx)
		return result
	}
	if s.Outcomes {
		// Workers ran past the failure, so the outcomes before it are counted afresh.
		s.Runs, s.Progress = failing, nil
		result = s.runAll(ctx)
	}
	result.Runs, result.Unfinished, result.Seed = failing+1, 0, s.Seed+uint64(failing)
	result.Schedule, result.Exits = s.explain(ctx, m, result.Seed), vm.NotableExits{}
	return result
}

// lookCloser makes the first suspect runs again, and gives the first whose suspicion a longer inquiry does not clear.
func (s *search) lookCloser(ctx context.Context) *Suspicion {
	// A time limit that has passed was for the runs.
	if ctx.Err() == context.DeadlineExceeded {
		ctx = context.WithoutCancel(ctx)
	}
	slices.Sort(s.suspects)
	for _, index := range s.suspects[:min(len(s.suspects), mostSuspects)] {
		w, seed := s.newWorker(), s.Seed+uint64(index)
		w.run(ctx, seed)
		failure, _ := ending.Find(ctx, w.machine, inquiryWork)
		if failure != nil && ctx.Err() == nil {
			return &Suspicion{Seed: seed, Failure: failure, Cast: trace.NewCast(w.machine)}
		}
	}
	return nil
}

// costOfRun is the mean work of a few runs.
// It sizes the batches and the default effort, and has no bearing on what a run does.
func (s *search) costOfRun(ctx context.Context) int64 {
	most := int64(256)
	if s.Runs > 0 {
		most = min(most, s.Runs/16)
	}
	w := s.newWorker()
	var runs, work int64
	for ; runs < most && work < defaultWork/32; runs++ {
		result := w.run(ctx, uint64(runs))
		work += result.Work + runOverhead + int64(len(s.program.Memory)/32)
		// Failures this common will end the search early, whatever a run costs.
		if result.Stop == sched.Interrupted || result.Stop == sched.Failed {
			return batchWork
		}
	}
	if runs == 0 {
		return batchWork
	}
	return work / runs
}

// roundDown keeps one significant digit.
func roundDown(n int64) int64 {
	unit := int64(1)
	for n/unit >= 10 {
		unit *= 10
	}
	return n / unit * unit
}

type search struct {
	Options
	program *vm.Program
	survey  *Survey
	batch   int64
	// suspects gathers those of the workers.
	suspects []int64

	next, done atomic.Int64
	// end is the index of the lowest failing run so far, or Runs.
	end atomic.Int64
}

func (s *search) newMachine() *vm.Machine {
	m := vm.New(s.program, s.Modes)
	m.Input, m.KeepOutput = s.Input, s.Outcomes
	return m
}

func (s *search) runAll(ctx context.Context) Result {
	s.next.Store(0)
	s.done.Store(0)
	s.end.Store(s.Runs)
	jobs := s.Jobs
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	workers := make([]*worker, min(jobs, 4*runtime.GOMAXPROCS(0)))
	var group sync.WaitGroup
	for i := range workers {
		group.Go(func() {
			workers[i] = s.newWorker()
			workers[i].work(ctx)
		})
	}
	group.Wait()
	result := Result{Runs: s.done.Load()}
	merged := map[string]int{}
	for _, w := range workers {
		result.Unfinished += w.unfinished
		result.Unlisted += w.unlisted
		result.Exits.Merge(w.exits)
		s.suspects = append(s.suspects, w.suspects...)
		for output, outcome := range w.outcomes {
			if i, known := merged[output]; known {
				result.Outcomes[i].Count += outcome.Count
				result.Outcomes[i].Seed = min(result.Outcomes[i].Seed, outcome.Seed)
			} else {
				merged[output] = len(result.Outcomes)
				result.Outcomes = append(result.Outcomes, *outcome)
			}
		}
	}
	slices.SortFunc(result.Outcomes, func(a, b Outcome) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Output, b.Output))
	})
	return result
}

// explain runs a failing seed again, this time noting its steps, and shrinks them.
func (s *search) explain(ctx context.Context, m *vm.Machine, seed uint64) *trace.Schedule {
	w := s.newWorker()
	recorder := &trace.Recorder{Policy: w.scheduler}
	w.runner.Policy = recorder
	failure := w.run(context.WithoutCancel(ctx), seed).Failure
	steps := trace.Shrink(ctx, m, recorder.Steps, failure)
	return &trace.Schedule{Setup: trace.Setup{Modes: s.Modes}, Kind: failure.Kind, Steps: steps}
}
