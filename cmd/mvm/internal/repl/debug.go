package repl

import (
	"slices"
	"strconv"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// canMove complains unless some step can be taken.
func (s *Session) canMove() bool {
	// With nothing left to run, a main that was typed at the prompt is what the user means.
	idle := !s.hasProcesses() && s.machine().Crash == nil
	if idle && s.source.edited && s.source.declares("main") && !s.restart(s.source.file(), s.options, nil) {
		return false
	}
	switch m := s.machine(); {
	case m.Crash != nil:
		s.complain("The program has failed. :back undoes the last step, and :reset starts again.")
	case !s.hasProcesses() && len(m.Moves(nil)) == 0:
		s.complain("There is no process to move. :reset starts the program again.")
	default:
		return true
	}
	return false
}

func (s *Session) step(argument string) {
	if !s.canMove() {
		return
	}
	e, m := s.now(), s.machine()
	if argument == "" && e.CanRedo() {
		s.afterStep(e.Redo())
		return
	}
	if argument != "" {
		if p := s.findProcess(argument); p != nil && s.mayStep(p) {
			s.take(vm.StepOf(p.ID))
		}
		return
	}
	moves := m.Moves(nil)
	switch {
	case len(moves) == 0:
		s.showFailure(sched.StuckAs(vm.Deadlock))
	case e.Position() > 0 && slices.Contains(moves, vm.StepOf(e.Latest().Move.Process())):
		s.take(vm.StepOf(e.Latest().Move.Process()))
	default:
		s.take(moves[0])
	}
}

func (s *Session) mayStep(p *vm.Process) bool {
	switch m, n := s.machine(), s.narrator(); {
	case m.Allows(vm.StepOf(p.ID)):
		return true
	case m.Stalled(p):
		s.complain("%s waits for its store buffer; :flush %d lets a store go.", n.Cast.NameOf(p.ID), p.ID)
	case m.Able(p):
		s.complain("The %s scheduler would not run %s now.", m.Modes.Get("scheduler"), n.Cast.NameOf(p.ID))
	default:
		s.complain("%s cannot move: it %s.", n.Cast.NameOf(p.ID), n.Status(p))
	}
	return false
}

func (s *Session) take(move vm.Move) { s.afterStep(s.now().Take(move, &s.choices)) }

func (s *Session) afterStep(moment trace.Moment) {
	s.paused = true
	s.show(moment, true)
	if failure := s.now().Failure(); failure != nil {
		s.showFailure(failure)
	} else if !s.hasProcesses() {
		s.say("The program has ended.")
		s.paused = false
	}
}

func (s *Session) flush(argument string) {
	name, variable := argument, ""
	if cut := strings.LastIndex(argument, " "); cut > 0 && !strings.Contains(argument[cut:], ")") {
		name, variable = argument[:cut], argument[cut+1:]
	}
	if argument == "" {
		s.complain("Name a process, as in :flush 1")
		return
	}
	p := s.findProcess(name)
	if p == nil || !s.canMove() {
		return
	}
	entry := slices.IndexFunc(p.Buffer, func(store vm.BufferedStore) bool {
		return variable == "" || s.program.CellAt(store.Addr).Name == variable
	})
	switch {
	case entry < 0:
		s.complain("That process has no such store in its buffer; :ps shows the buffers.")
	case !s.machine().Allows(vm.FlushOf(p.ID, entry)):
		s.complain("Under tso, the oldest store must go first.")
	default:
		s.take(vm.FlushOf(p.ID, entry))
	}
}

func (s *Session) choose(argument string) {
	var wanted []int64
	for _, word := range strings.Split(argument, " ") {
		answer, err := strconv.ParseInt(word, 10, 64)
		if err != nil || answer < 0 {
			s.complain("Give numbers from 0 up, as in :choose 2")
			return
		}
		wanted = append(wanted, answer)
	}
	s.choices.wanted = wanted
}

func (s *Session) back(argument string) {
	count, err := strconv.Atoi(argument)
	if argument == "" {
		count = 1
	} else if err != nil || count < 1 {
		s.complain("Give a number of steps, as in :back 3")
		return
	}
	if len(s.history) == 1 && s.now().Position() == 0 {
		s.complain("There is nothing to undo.")
		return
	}
	// An input goes as a whole, and counts as one step.
	for len(s.history) > 1 && count > s.now().ownSteps() {
		count -= s.now().ownSteps() + 1
		s.source.remove(s.now().entry)
		s.say("Undid the input %s", s.now().input)
		s.popEpoch()
	}
	if e := s.now(); count > 0 {
		e.Seek(max(e.Position()-count, 0), s.program)
		s.dropOutput()
		s.paused = true
		if e.Position() == 0 {
			s.say("Back at the start.")
		} else {
			s.say("Back to just after step %d.", e.Number())
		}
	}
}

func (s *Session) run(argument string) {
	limit, err := strconv.ParseInt(argument, 10, 64)
	if argument != "" && (err != nil || limit < 1) {
		s.complain("Give a number of steps or nothing, as in :run 20")
		return
	}
	if !s.canMove() {
		return
	}
	ctx, stop := interruptible()
	defer stop()
	stops, start := s.newStops(), s.now().Number()
	goOn := func() bool { return !stops.reached() && s.hasProcessesAfterStep() && s.now().Number()-start != limit }
	e := s.now()
	s.paused = true
	var result sched.Result
	going := true
	for going && e.CanRedo() {
		s.show(e.Redo(), s.tracing)
		going = goOn() && e.Machine.Last.Overlap == nil && ctx.Err() == nil
		if !going || !e.CanRedo() {
			result.Failure = s.now().Failure()
		}
	}
	if going && result.Failure == nil {
		result = s.drive(ctx, sched.NewRoundRobin(0), goOn)
	}
	if taken := e.Number() - start; taken > 0 {
		s.journal = append(s.journal, ":run "+strconv.FormatInt(taken, 10))
	}
	switch {
	case s.machine().Crash == nil && !s.hasProcesses():
		s.say("The program has ended, after %s.", words.Count(e.Number(), "step"))
		s.paused = false
	case result.Failure != nil:
		s.showFailure(result.Failure)
	case stops.reason != "":
		s.say("%s", stops.reason)
	default:
		s.say("Stopped after step %d; :run goes on.", e.Number())
	}
}

// hasProcessesAfterStep is hasProcesses, but looks only when one has just ended.
func (s *Session) hasProcessesAfterStep() bool {
	return s.machine().Last.Exits == 0 || s.hasProcesses()
}
