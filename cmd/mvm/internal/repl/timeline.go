package repl

import (
	"context"
	"maps"

	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// epoch is a stretch of the session that can be replayed: a first state, and the steps from it.
type epoch struct {
	base     *vm.Machine
	baseCast *trace.Cast
	// steps go on past position after :back, so that :step can redo them.
	steps    []trace.Step
	position int
	// forgotten counts earlier steps that there was no room for.
	forgotten int64
	// entry is the input that began the epoch, if it is part of the session's source.
	entry *entry
	input string
	// inputSteps is how many of the steps the input itself brought about.
	inputSteps int
	// firstSerial is that of the input's process. If the input is dropped, serials from there on are used again.
	firstSerial int32

	machine *vm.Machine
	cast    *trace.Cast
	moments []trace.Moment
}

const (
	mostSteps   = 1 << 21
	mostMoments = 5000
	// mostEpochCells bounds the memory of all the machines that :back can return to.
	mostEpochCells = 1 << 25
	mostEpochs     = 200
)

func newEpoch(m *vm.Machine, cast *trace.Cast) *epoch {
	return &epoch{base: m.Clone(), baseCast: cast.Clone(), machine: m, cast: cast}
}

func (e *epoch) number() int64 { return e.forgotten + int64(e.position) }

// observe takes in a step that the machine has just made.
func (e *epoch) observe(move vm.Move) trace.Moment {
	e.position++
	if len(e.moments) == 2*mostMoments {
		e.moments = e.moments[:copy(e.moments, e.moments[mostMoments:])]
	}
	e.moments = append(e.moments, e.cast.Observe(e.machine, e.number(), move))
	return e.moments[len(e.moments)-1]
}

// record is observe for a new step, which replaces any that could be redone.
func (e *epoch) record(step trace.Step) trace.Moment {
	e.steps = append(e.steps[:e.position], step)
	moment := e.observe(step.Move)
	if e.position == mostSteps {
		e.base, e.baseCast = e.machine.Clone(), e.cast.Clone()
		e.base.Out, e.steps, e.position, e.forgotten = nil, nil, 0, e.number()
	}
	return moment
}

// redo takes the next of the steps that :back undid.
func (e *epoch) redo() trace.Moment {
	step := e.steps[e.position]
	new(trace.Script).Play(e.machine, step)
	return e.observe(step.Move)
}

// seek goes to a position by replaying from the base.
func (e *epoch) seek(position int, program *vm.Program) {
	e.base.Extend(program)
	e.machine.CopyFrom(e.base)
	e.cast, e.position, e.moments = e.baseCast.Clone(), 0, nil
	for e.position < position {
		e.redo()
		e.machine.Out = e.machine.Out[:0]
	}
}

func (s *Session) pushEpoch(e *epoch) {
	s.history = append(s.history, e)
	if most := min(mostEpochs, max(2, mostEpochCells/2/len(s.program.Memory))); len(s.history) > most {
		s.history = s.history[1:]
		s.history[0].entry = nil
	}
}

func (s *Session) popEpoch() {
	first := s.now().firstSerial
	maps.DeleteFunc(s.typed, func(serial int32, _ bool) bool { return serial >= first })
	s.history = s.history[:len(s.history)-1]
	s.machine().Extend(s.program)
}

// chooser answers with what :choose asked for, and otherwise at random. It notes its answers.
type chooser struct {
	sched.Random
	wanted []int64
	given  []int64
}

func (c *chooser) Choose(n int64) int64 {
	answer := c.Random.Choose(n)
	if len(c.wanted) > 0 {
		answer, c.wanted = min(c.wanted[0], n-1), c.wanted[1:]
	}
	c.given = append(c.given, answer)
	return answer
}

func (c *chooser) take() (given []int64) {
	given, c.given = c.given, nil
	return given
}

// choosing is a policy whose choices within steps are the session's.
type choosing struct {
	sched.Policy
	*chooser
}

func (c choosing) Choose(n int64) int64 { return c.chooser.Choose(n) }

// drive runs the machine under a policy for as long as goOn allows, recording each step.
func (s *Session) drive(ctx context.Context, policy sched.Policy, maxSteps int64, goOn func() bool) sched.Result {
	runner := sched.Runner{Policy: choosing{policy, &s.choices}, MaxSteps: maxSteps, OnStep: func(move vm.Move) bool {
		s.show(s.now().record(trace.Step{Move: move, Answers: s.choices.take()}), s.tracing)
		return goOn() && !s.done
	}}
	return runner.Run(ctx, s.machine())
}

// show prints what a step printed, and the step itself if asked to.
func (s *Session) show(moment trace.Moment, whole bool) {
	s.tracer.Printer, s.tracer.Narrator = s.Out, s.narrator()
	if whole {
		s.endOutputLine()
		s.tracer.Moment(moment)
	} else {
		s.tracer.Preemptions(moment)
	}
	s.writeOutput()
}

func (s *Session) explain(failure *vm.Failure) *explain.Finding {
	e := s.now()
	s.endOutputLine()
	replay := &trace.Replay{Machine: e.machine, Cast: e.cast, Moments: e.moments, Result: sched.Result{Failure: failure, Steps: e.number()}}
	if len(s.history) == 1 {
		replay.Schedule = &trace.Schedule{Steps: e.steps[:e.position]}
	}
	return explain.Explain(replay)
}

func (s *Session) showFailure(failure *vm.Failure) {
	finding := s.explain(failure)
	s.Out.Headline(finding)
	s.Out.Notes(finding)
}
