package repl

import (
	"context"
	"maps"

	"mvm/internal/timeline"
	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// epoch is a stretch of the session that can be replayed: from one input that changed something to the next.
type epoch struct {
	*timeline.Timeline
	// entry is the input that began the epoch, if it is part of the session's source.
	entry *entry
	input string
	// inputSteps is how many of the steps the input itself brought about.
	inputSteps int
	// firstSerial is that of the input's process. If the input is dropped, serials from there on are used again.
	firstSerial int32
}

const (
	// mostEpochCells bounds the memory of all the machines that :back can return to.
	mostEpochCells = 1 << 25
	mostEpochs     = 200
)

func newEpoch(m *vm.Machine, cast *trace.Cast) *epoch { return &epoch{Timeline: timeline.New(m, cast)} }

// ownSteps counts the steps since the epoch's input was done.
func (e *epoch) ownSteps() int { return e.Position() - e.inputSteps }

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

// chooser answers with what :choose asked for, and otherwise at random.
type chooser struct {
	sched.Random
	wanted []int64
}

func (c *chooser) Choose(n int64) int64 {
	answer := c.Random.Choose(n)
	if len(c.wanted) > 0 {
		answer, c.wanted = min(c.wanted[0], n-1), c.wanted[1:]
	}
	return answer
}

// drive runs the machine under a policy for as long as goOn allows, recording each step.
func (s *Session) drive(ctx context.Context, policy sched.Policy, goOn func() bool) sched.Result {
	return s.now().Run(ctx, policy, &s.choices, func(moment trace.Moment) bool {
		s.show(moment, s.tracing)
		return goOn() && !s.done
	})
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
	s.endOutputLine()
	replay := s.now().Replay(failure)
	if len(s.history) > 1 {
		replay.Schedule = nil // the steps are not the whole run
	}
	return explain.Explain(replay)
}

func (s *Session) showFailure(failure *vm.Failure) {
	finding := s.explain(failure)
	s.Out.Headline(finding)
	s.Out.Notes(finding)
}
