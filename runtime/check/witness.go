package check

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"mvm/internal/ending"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// schedule turns a finding into the steps of a real run, or returns nil if there is none of that kind.
func (s *search) schedule(ctx context.Context, kind vm.FailureKind) *trace.Schedule {
	f := s.found[kind]
	if f == nil {
		return nil
	}
	schedule := &trace.Schedule{Setup: trace.Setup{Modes: s.options.Modes}, Kind: kind, Steps: f.steps, Victim: f.victim}
	failure := f.failure
	if f.steps != nil && failure == nil {
		return schedule
	}
	if f.steps == nil {
		w := &witness{search: s, run: s.newMachine()}
		w.walkTo(f.at)
		if kind.NeedsLoop() {
			schedule.Loop = len(w.steps)
			w.walkLoop(f.at, f.loop)
			schedule.Steps = w.steps
			return schedule
		}
		failure, schedule.Steps = w.finish(kind, f), w.steps
	}
	schedule.Steps = trace.Shrink(ctx, s.newMachine(), schedule.Steps, failure)
	return schedule
}

// witness repeats a path of the search on a machine of its own, whose processes keep their true numbers.
type witness struct {
	*search
	run    *vm.Machine
	steps  []trace.Step
	script trace.Script
}

func (w *witness) walkTo(id stateID) {
	path := []stateID{id}
	for ; id != 0; path = append(path, id) {
		id = w.store.parent(id)
	}
	slices.Reverse(path)
	for i := 1; i < len(path); i++ {
		w.cross(path[i-1], func(_ vm.Move, next *state, result *outcome) bool { return w.leadsTo(path[i], next, result) })
	}
}

func (w *witness) leadsTo(id stateID, next *state, result *outcome) bool {
	return result.crash == nil && bytes.Equal(next.encode(nil), w.store.key(id))
}

func (w *witness) walkLoop(from stateID, loop []edge) {
	for _, e := range loop {
		w.cross(from, func(move vm.Move, next *state, result *outcome) bool {
			return move == vm.Move(e.move) && result.entries == e.entries && w.leadsTo(e.to, next, result)
		})
		from = e.to
	}
}

// finish takes the failing transition, if the failure needs one, and returns the failure as the run has it.
func (w *witness) finish(kind vm.FailureKind, f *finding) *vm.Failure {
	switch crashes := f.failure != nil && f.failure.Message != ""; {
	case crashes:
	case kind == vm.Deadlock, kind == vm.Livelock:
		const inquiryWork = 1 << 12
		failure, _ := ending.Find(context.Background(), w.run, inquiryWork)
		return cmp.Or(ending.As(kind, failure), sched.StuckAs(kind))
	case kind == vm.Race:
		return w.run.Race()
	}
	w.cross(f.at, func(_ vm.Move, _ *state, result *outcome) bool {
		return sameFailure(result.crash, f.failure) || sameFailure(result.overlap, f.failure)
	})
	return f.failure
}

func sameFailure(a, b *vm.Failure) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Kind == b.Kind && a.PC == b.PC
}

// cross finds the transition from a state that is wanted, and repeats its steps.
func (w *witness) cross(from stateID, wanted visitor) {
	w.logging = true
	w.current.decode(w.store.key(from))
	w.expand(&w.current, func(move vm.Move, next *state, result *outcome) bool { return !wanted(move, next, result) })
	for _, logged := range w.log {
		step := trace.Step{Move: w.translate(logged)}
		if logged.chose {
			step.Answers = w.answersFor(step.Move, logged)
		}
		for range logged.repeats {
			w.script.Play(w.run, step)
			w.steps = append(w.steps, step)
		}
	}
}

// translate finds the process in the run that is in the logged one's state. Any such will do.
func (w *witness) translate(logged loggedStep) vm.Move {
	if number := logged.move.Process(); w.rules.symmetric && number != 0 {
		for _, p := range w.run.Processes()[1:] {
			if w.intern(w.run, p) == logged.process {
				return logged.move - vm.StepOf(number) + vm.StepOf(p.ID)
			}
		}
	}
	return logged.move
}

// answersFor searches again, since a queue's order in the run may differ from that in the search.
func (w *witness) answersFor(move vm.Move, logged loggedStep) []int64 {
	var odometer vm.Odometer
	var after state
	trial := &vm.Machine{}
	for more := true; more; more = odometer.Turn() {
		trial.CopyFrom(w.run)
		trial.Chooser = &odometer
		if trial.Step(move); !sameFailure(trial.Crash, logged.crash) || (trial.Last.Overlap == nil) != (logged.overlap == nil) {
			continue
		}
		if trial.Crash == nil {
			w.snapshot(trial, &after)
		}
		if trial.Crash != nil || bytes.Equal(w.identity(&after), logged.after) && trial.Last.Entries == int(logged.entries) {
			break
		}
	}
	return slices.Clone(odometer.Answers())
}
