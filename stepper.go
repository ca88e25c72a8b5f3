package mvm

import (
	"context"
	"errors"
	"io"

	"mvm/internal/input"
	"mvm/internal/timeline"
	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Stepper is a run in which the caller is the scheduler, and can take steps back.
type Stepper struct {
	program  *Program
	input    *input.Shared
	timeline *timeline.Timeline
}

// Stepper starts the program, and stops before its first step. stdin may be nil.
func (p *Program) Stepper(stdin io.Reader) *Stepper {
	s := &Stepper{program: p, input: p.shareInput(context.Background(), stdin)}
	m := p.newResult(s.input).NewMachine()
	m.KeepOutput, m.Tracing = true, true
	m.Reset()
	s.timeline = timeline.New(m, trace.NewCast(m))
	return s
}

// Narrator describes the present state: the processes, their next steps, the variables and the queues.
func (s *Stepper) Narrator() explain.Narrator { return s.timeline.Narrator() }

// Moves lists what can happen next. It is empty once the program has ended, crashed or deadlocked.
func (s *Stepper) Moves() []vm.Move {
	if s.timeline.Machine.Over() {
		return nil
	}
	return s.timeline.Machine.Moves(nil)
}

// Choices says whether a step needs one more answer than it has, such as a value of random or which waiter
// to wake. If so, that answer is from 0 to one less than the result. If not, the result is 0.
func (s *Stepper) Choices(step trace.Step) int64 {
	if !s.timeline.Machine.Allows(step.Move) {
		return 0
	}
	trial, script := s.timeline.Machine.Clone(), &asking{answers: step.Answers}
	trial.Chooser = script
	trial.Step(step.Move)
	return script.unanswered
}

// Step takes a step, which replaces any that were undone. An answer that is missing or out of range counts as 0.
func (s *Stepper) Step(step trace.Step) (trace.Moment, error) {
	if !s.timeline.Machine.Allows(step.Move) {
		return trace.Moment{}, errors.New("that move cannot be made now")
	}
	return s.timeline.Take(step.Move, &asking{answers: step.Answers}), nil
}

// Undo takes back the last step, and reports whether there was one.
func (s *Stepper) Undo() bool {
	if s.timeline.Position() == 0 {
		return false
	}
	s.timeline.Seek(s.timeline.Position()-1, s.program.code)
	return true
}

// Redo takes again the step that was last undone, and reports whether there was one.
func (s *Stepper) Redo() bool {
	if !s.timeline.CanRedo() {
		return false
	}
	s.timeline.Redo()
	return true
}

// Result judges the run so far, as Run would. It is incomplete while the program has neither ended nor failed.
// Its Run.Schedule lists the steps. It does not change when more are taken.
func (s *Stepper) Result() *Result {
	replay := s.timeline.Replay(s.timeline.Failure())
	replay.Machine, replay.Cast = replay.Machine.Clone(), replay.Cast.Clone()
	w := s.begin(context.Background())
	if replay.Schedule != nil {
		replay.Schedule.Setup = w.setupToRecord()
	}
	result := w.concludeRun(replay, &output{kept: replay.Machine.Out})
	if replay.Stop == sched.Paused {
		result.Summary, result.Incomplete = nil, "The program has not ended yet."
	}
	return result
}

// asking gives a step's answers, and notes the width of the first choice that they do not reach.
type asking struct {
	answers    []int64
	unanswered int64
}

func (a *asking) Choose(n int64) int64 {
	if len(a.answers) == 0 {
		if a.unanswered == 0 {
			a.unanswered = n
		}
		return 0
	}
	answer := a.answers[0]
	a.answers = a.answers[1:]
	if answer < 0 || answer >= n {
		return 0
	}
	return answer
}

func (s *Stepper) begin(ctx context.Context) *work {
	return &work{Program: s.program, ctx: ctx, input: s.input, result: s.program.newResult(s.input)}
}
