package fuzz

import (
	"cmp"
	"context"

	"mvm/runtime/sched"
	"mvm/vm"
)

// worker makes runs on a machine of its own, and keeps its own counts.
type worker struct {
	*search
	machine              *vm.Machine
	scheduler            *Scheduler
	runner               sched.Runner
	outcomes             map[string]*Outcome
	outcomeBytes         int
	unfinished, unlisted int64
	// suspects are the indexes of its first runs that were given up under suspicion.
	suspects []int64
	exits    vm.NotableExits
}

func (s *search) newWorker() *worker {
	w := &worker{search: s, machine: s.newMachine(), outcomes: map[string]*Outcome{}}
	w.scheduler = NewScheduler(s.survey, s.Strategy)
	w.runner.Policy = w.scheduler
	return w
}

func (w *worker) run(ctx context.Context, seed uint64) sched.Result {
	w.runner.MaxSteps = cmp.Or(w.MaxSteps, w.scheduler.Seed(seed))
	w.machine.Reset()
	return w.runner.Run(ctx, w.machine)
}

func (w *worker) work(ctx context.Context) {
	for ctx.Err() == nil {
		first := w.next.Add(w.batch) - w.batch
		end := min(first+w.batch, w.end.Load())
		if first >= end {
			return
		}
		index := first
		for index < end && w.try(ctx, index) {
			index++
		}
		done := w.done.Add(index - first)
		if w.Progress != nil {
			w.Progress(done, w.Runs)
		}
	}
}

// try makes one run, and reports whether the worker should go on.
func (w *worker) try(ctx context.Context, index int64) bool {
	seed := w.Seed + uint64(index)
	switch result := w.run(ctx, seed); result.Stop {
	case sched.Failed:
		w.lowerEnd(index)
		return false
	case sched.Interrupted:
		return false
	case sched.OutOfSteps:
		w.unfinished++
		if result.Suspicion != nil && len(w.suspects) < mostSuspects {
			w.suspects = append(w.suspects, index)
		}
	case sched.Ended:
		w.exits.Add(w.machine.Exit)
		if w.Outcomes {
			w.countOutcome(seed)
		}
	}
	return true
}

// lowerEnd keeps all the workers from going past a failing run, unless one has failed earlier still.
func (w *worker) lowerEnd(index int64) {
	for {
		end := w.end.Load()
		if index >= end || w.end.CompareAndSwap(end, index) {
			return
		}
	}
}

func (w *worker) countOutcome(seed uint64) {
	const entryBytes = 100
	output := w.machine.Out
	if outcome := w.outcomes[string(output)]; outcome != nil && !w.machine.OutputLost {
		outcome.Count++
	} else if w.machine.OutputLost || w.outcomeBytes+len(output) > maxOutcomeBytes {
		w.unlisted++
	} else {
		outcome = &Outcome{string(output), 1, seed}
		w.outcomes[outcome.Output] = outcome
		w.outcomeBytes += len(output) + entryBytes
	}
}
