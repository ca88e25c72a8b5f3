// Package timeline is a run that can go backwards. It keeps the first state and the
// steps from there, and goes back by playing fewer of them again.
package timeline

import (
	"context"
	"slices"

	"mvm/internal/answers"
	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

const (
	// mostSteps is how many are kept. Then the present becomes the first state.
	mostSteps   = 1 << 21
	mostMoments = 5000
)

// Timeline is a tracing machine, with the way that it came.
type Timeline struct {
	Machine *vm.Machine
	Cast    *trace.Cast
	// Moments are the latest steps, at least mostMoments of them if there are so many.
	Moments []trace.Moment

	base     *vm.Machine
	baseCast *trace.Cast
	// steps go on past position after going back, so that they can be redone.
	steps    []trace.Step
	position int
	// forgotten counts earlier steps that there was no room for.
	forgotten int64
	// over is set if the last of the steps ended the run.
	over    bool
	answers answers.Log
}

// New starts from a machine's present state.
func New(m *vm.Machine, cast *trace.Cast) *Timeline {
	return &Timeline{Machine: m, Cast: cast, base: m.Clone(), baseCast: cast.Clone()}
}

// Narrator describes the present.
func (t *Timeline) Narrator() explain.Narrator {
	return explain.Narrator{Machine: t.Machine, Cast: t.Cast}
}

// Number counts the steps up to the present.
func (t *Timeline) Number() int64 { return t.forgotten + int64(t.position) }

// Position counts those of them that can be undone.
func (t *Timeline) Position() int { return t.position }

// Latest is the last step. There must be one.
func (t *Timeline) Latest() trace.Moment { return t.Moments[len(t.Moments)-1] }

// Take makes a move that the machine allows. It replaces any steps that could be redone.
func (t *Timeline) Take(move vm.Move, chooser vm.Chooser) trace.Moment {
	t.answers.Asks = chooser
	t.Machine.Chooser = &t.answers
	t.Machine.Step(move)
	return t.record(move)
}

// Run lets a policy pick the moves, and a chooser the answers within them, for as long as goOn allows.
func (t *Timeline) Run(
	ctx context.Context, policy sched.Policy, chooser vm.Chooser, goOn func(trace.Moment) bool,
) sched.Result {
	t.answers.Asks = chooser
	runner := sched.Runner{
		Policy: answering{policy, &t.answers},
		OnStep: func(move vm.Move) bool { return goOn(t.record(move)) },
	}
	return runner.Run(ctx, t.Machine)
}

// answering is a policy whose choices within steps are made by another.
type answering struct {
	sched.Policy
	chooser vm.Chooser
}

func (a answering) Choose(n int64) int64 { return a.chooser.Choose(n) }

func (t *Timeline) record(move vm.Move) trace.Moment {
	t.steps = append(t.steps[:t.position], trace.Step{Move: move, Answers: t.answers.Take()})
	t.over = t.Machine.Over()
	moment := t.observe(move)
	if t.position == mostSteps {
		t.base, t.baseCast = t.Machine.Clone(), t.Cast.Clone()
		t.forgotten = t.Number()
		t.steps, t.position = nil, 0
	}
	return moment
}

func (t *Timeline) observe(move vm.Move) trace.Moment {
	t.position++
	if len(t.Moments) == 2*mostMoments {
		t.Moments = slices.Delete(t.Moments, 0, mostMoments)
	}
	t.Moments = append(t.Moments, t.Cast.Observe(t.Machine, t.Number(), move))
	return t.Latest()
}

// CanRedo reports whether there are steps that were undone.
func (t *Timeline) CanRedo() bool { return t.position < len(t.steps) }

// Redo takes the next of them.
func (t *Timeline) Redo() trace.Moment {
	step := t.steps[t.position]
	new(trace.Script).Play(t.Machine, step)
	if t.over && t.position == len(t.steps)-1 {
		t.Machine.EndWithoutDelay()
	}
	return t.observe(step.Move)
}

// Seek goes to a position. program is the machine's, which at a prompt may have grown since the first state.
// What the steps print is in the machine again afterwards.
func (t *Timeline) Seek(position int, program *vm.Program) {
	t.base.Extend(program)
	t.Machine.CopyFrom(t.base)
	t.Cast, t.position, t.Moments = t.baseCast.Clone(), 0, nil
	for t.position < position {
		t.Redo()
	}
}

// Follow replaces all the steps with those of a replay from the first state, and goes to their end.
func (t *Timeline) Follow(replay *trace.Replay, program *vm.Program) {
	t.steps, t.over = replay.Taken, replay.Machine.Over()
	t.Seek(0, program)
	// At a prompt the program's end is no step of its own, so the last one may not fit.
	for t.CanRedo() && t.Machine.Allows(t.steps[t.position].Move) {
		t.Redo()
	}
	t.steps = t.steps[:t.position]
}

// HasProcesses reports whether any process that is not a daemon is alive.
func (t *Timeline) HasProcesses() bool {
	return slices.ContainsFunc(t.Machine.Processes(), func(p *vm.Process) bool { return p.Alive() && !p.Daemon })
}

// Failure is what has gone wrong as of the last step, or nil.
func (t *Timeline) Failure() *vm.Failure {
	m := t.Machine
	if m.Crash != nil || !t.HasProcesses() {
		return m.Crash
	}
	if breach := sched.Breach(m); breach != nil {
		return breach
	}
	return sched.Stuck(m, 1)
}

// Replay is the run so far, ending in a failure unless that is nil. It has no schedule if steps were forgotten.
func (t *Timeline) Replay(failure *vm.Failure) *trace.Replay {
	replay := &trace.Replay{Machine: t.Machine, Cast: t.Cast, Moments: slices.Clone(t.Moments)}
	replay.Failure, replay.Steps = failure, t.Number()
	schedule := &trace.Schedule{Steps: slices.Clone(t.steps[:t.position])}
	switch {
	case failure != nil:
		replay.Stop, schedule.Kind = sched.Failed, failure.Kind
	case t.HasProcesses():
		replay.Stop = sched.Paused
	}
	if t.forgotten == 0 {
		replay.Schedule = schedule
	}
	return replay
}
