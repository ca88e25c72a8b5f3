package repl

import (
	"context"
	"math/rand/v2"
	"strconv"

	"mvm/cmd/mvm/internal/setup"
	"mvm/compiler"
	"mvm/internal/words"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
	"mvm/runtime/trace"
	"mvm/vm"
)

// wholeProgram compiles the session afresh, as a file with the same text would be.
func (s *Session) wholeProgram() *vm.Program {
	program, problems := compiler.Compile(s.source.file(), setup.Options(s.setup))
	if program == nil {
		s.diagnose(problems)
	}
	return program
}

func (s *Session) fuzz(argument string) {
	seed, err := strconv.ParseUint(argument, 10, 64)
	if argument == "" {
		seed = rand.Uint64N(1_000_000_000)
	} else if err != nil {
		s.complain("Give a seed or nothing, as in :fuzz 7")
		return
	}
	program := s.wholeProgram()
	if program == nil {
		return
	}
	ctx, stop := interruptible()
	defer stop()
	result := fuzz.Search(ctx, program, fuzz.Options{Modes: s.setup.Modes, Seed: seed})
	if result.Schedule == nil {
		s.say("No failure in %s, from seed %d. This is not a proof; :check tries every schedule.", words.Count(result.Runs, "run"), seed)
	} else if s.start(s.source.file(), s.setup) {
		s.say("Seed %d found a failure, in run %d.", result.Seed, result.Runs)
		s.goToFailure(result.Schedule, true)
	}
}

func (s *Session) check(argument string) {
	if argument != "" && argument != "--all" {
		s.complain("Give --all or nothing; :set changes the modes.")
		return
	}
	program := s.wholeProgram()
	if program == nil {
		return
	}
	ctx, stop := interruptible()
	defer stop()
	result := check.Search(ctx, program, check.Options{Modes: s.setup.Modes, All: argument != "", MaxMemory: s.MaxMemory, StopOnGrowth: true})
	failures := result.Failures()
	var findings []*explain.Finding
	for _, schedule := range failures {
		findings = append(findings, explain.Explain(trace.Player{}.Play(context.Background(), vm.New(program, s.setup.Modes), schedule)))
	}
	s.Out.Check(result, explain.Requirements(program, s.setup.Modes, result), findings, make([]string, len(findings)))
	if len(failures) > 0 && s.start(s.source.file(), s.setup) {
		s.goToFailure(failures[0], false)
	}
}

// goToFailure leaves the debugger, which stands at the start of the program, at the end of a schedule.
func (s *Session) goToFailure(schedule *trace.Schedule, tell bool) {
	ctx, stop := interruptible()
	defer stop()
	schedule.Setup = s.setup
	replay := trace.Player{Record: true}.Play(ctx, vm.New(s.program, s.setup.Modes), schedule)
	if replay.Parted > 0 {
		s.say("The program has changed, and fits only the first %s of the schedule.", words.Count(replay.Parted-1, "step"))
		replay.Taken = replay.Taken[:min(int(replay.Parted)-1, len(replay.Taken))]
	} else if tell && replay.Failure != nil {
		s.Out.Finding(explain.Explain(replay))
	}
	e := s.now()
	e.steps, s.paused = replay.Taken, true
	s.journal = []string{":replay " + schedule.String()}
	e.seek(len(e.steps), s.program)
	if replay.Failure != nil {
		s.say("You are at the end of the %s schedule, after step %d. :back and :step move along it.", replay.Failure.Kind, e.number())
	} else {
		s.say("You are after step %d. :back and :step move along the schedule.", e.number())
	}
}

func (s *Session) replay(argument string) {
	schedule, err := setup.ReadSchedule(pathIn(argument))
	if err != nil {
		s.complain("%v", err)
	} else if s.start(s.source.file(), schedule.Setup) {
		s.goToFailure(schedule, true)
	}
}

func (s *Session) schedule(string) {
	e := s.now()
	switch {
	case len(s.history) > 1:
		s.complain("An input has changed the run, so no schedule describes it. :reset makes the inputs part of the program.")
		return
	case e.forgotten > 0:
		s.complain("This run is too long to list.")
		return
	}
	schedule := &trace.Schedule{Setup: s.setup, Steps: e.steps[:e.position]}
	if failure := s.failureNow(); failure != nil {
		schedule.Kind = failure.Kind
	}
	s.say("%s", schedule)
}
