package repl

import (
	"math/rand/v2"
	"strconv"

	"mvm"
	"mvm/internal/host"
	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/report"
	"mvm/runtime/trace"
)

// wholeProgram compiles the session afresh, as a file with the same text would be.
func (s *Session) wholeProgram() *mvm.Program {
	program, err := mvm.Compile(host.Files{}, s.source.file(), s.options)
	if err != nil {
		s.refuse(err)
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
	result, err := program.Fuzz(ctx, mvm.FuzzOptions{Seed: seed, Input: s.stdin.reader()})
	if err == nil && len(result.Findings) > 0 {
		// Here the report ends with where the debugger stands, so the seed comes first.
		s.say("Seed %d found a failure, in run %d.", result.Fuzz.Seed, result.Fuzz.Runs)
		result.Summary = nil
	}
	s.showSearch(result, err)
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
	options := mvm.CheckOptions{All: argument != "", MaxMemory: s.MaxMemory, Input: s.stdin.reader()}
	s.showSearch(program.Check(ctx, options))
}

// showSearch gives the report of :fuzz or :check, and goes to the first failure.
func (s *Session) showSearch(result *mvm.Result, err error) {
	if err != nil {
		s.complain("%v", err)
		return
	}
	s.Out.Result(result, report.Hints{Check: ":check"})
	if len(result.Findings) > 0 && s.start(s.source.file(), s.options) {
		s.goToFailure(result.Findings[0].Replay.Schedule, false)
	}
}

// goToFailure leaves the debugger, which stands at the start of the program, at the end of a schedule.
func (s *Session) goToFailure(schedule *trace.Schedule, tell bool) {
	ctx, stop := interruptible()
	defer stop()
	schedule.Setup = s.loaded.Setup()
	replay := trace.Player{Record: true}.Play(ctx, s.newMachine(), schedule)
	if replay.Parted > 0 {
		fitting := replay.Parted - 1
		s.say("The program has changed, and fits only the first %s of the schedule.", words.Count(fitting, "step"))
		replay.Taken = replay.Taken[:min(int(fitting), len(replay.Taken))]
	} else if tell && replay.Failure != nil {
		s.Out.Reading(s.loaded.Reading())
		s.Out.Finding(explain.Explain(replay))
	}
	s.paused = true
	s.journal = []string{":replay " + schedule.String()}
	s.now().Follow(replay, s.program)
	s.dropOutput()
	if replay.Failure != nil {
		s.say("You are at the end of the %s schedule, after step %d. :back and :step move along it.",
			replay.Failure.Kind, s.now().Number())
	} else {
		s.say("You are after step %d. :back and :step move along the schedule.", s.now().Number())
	}
}

func (s *Session) replay(argument string) {
	schedule, err := host.ReadSchedule(pathIn(argument))
	if err != nil {
		s.complain("%v", err)
		return
	}
	// The text is the session's, whatever the schedule's program was read as.
	options := mvm.Options{Recorded: &schedule.Setup, Dialect: s.options.Dialect}
	if s.start(s.source.file(), options) {
		s.goToFailure(schedule, true)
	}
}

func (s *Session) schedule(string) {
	if len(s.history) > 1 {
		s.complain("An input has changed the run, so no schedule describes it. %s", s.scheduleAdvice())
		return
	}
	schedule := s.now().Replay(s.now().Failure()).Schedule
	if schedule == nil {
		s.complain("This run is too long to list.")
		return
	}
	schedule.Setup = s.loaded.Setup()
	schedule.Setup.Input = string(s.stdin.data)
	s.say("%s", schedule)
}

func (s *Session) scheduleAdvice() string {
	if s.source.declares("main") {
		// Statements only probe a program that has a main, and :reset drops them.
		return ":back undoes it; to keep a statement, put it in main."
	}
	return ":reset makes the inputs part of the program."
}
