package repl

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/lang"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// start makes a file the session's program, standing before its first step. After an error the session is as it was.
func (s *Session) start(file *lang.File, options mvm.Options) bool {
	loaded, compiler, err := mvm.Open(host.Files{}, file, options)
	if err != nil {
		s.refuse(err)
		return false
	}
	s.diagnose(loaded.Warnings())
	if !slices.Contains(mvm.Extensions(), strings.ToLower(filepath.Ext(file.Name))) {
		options.Dialect = loaded.Dialect() // so that no input can change what the text is taken for
	}
	s.options, s.loaded, s.program, s.compiler = options, loaded, loaded.Code(), compiler
	s.source = newSource(s.program.Files[0], loaded.Dialect(), compiler != nil)
	if compiler == nil {
		s.source.loaded = file
	}
	if given := loaded.Setup().Input; given != "" {
		s.stdin = &programInput{data: []byte(given), ended: true}
	}
	m := s.newMachine()
	m.KeepOutput, m.Tracing, m.Interactive = true, true, compiler != nil
	m.Reset()
	s.history = []*epoch{newEpoch(m, trace.NewCast(m))}
	s.paused, s.typed, s.journal, s.choices = s.hasProcesses(), map[int32]bool{}, nil, chooser{}
	return true
}

func (s *Session) newMachine() *vm.Machine {
	m := vm.New(s.program, s.loaded.Setup().Modes)
	m.Input = s.stdin
	return m
}

// initialise takes process 0 through the program's leading declarations.
func (s *Session) initialise() {
	ctx, stop := interruptible()
	defer stop()
	m, main := s.machine(), s.program.Funcs[s.program.Main]
	pending := func() bool {
		frames := m.Frames(m.Processes()[0], vm.MaxCallDepth)
		if len(frames) == 0 {
			return false
		}
		outermost := frames[len(frames)-1]
		return outermost.PC >= main.Entry && outermost.PC < s.program.Initialised
	}
	if m.Crash == nil && pending() {
		s.drive(ctx, sched.NewRoundRobin(0), pending)
	}
	s.paused = m.Processes()[0].Alive()
	if m.Crash != nil {
		s.showFailure(m.Crash)
	}
}

// restart starts a program, and goes silently through the inputs of a journal.
// After an error or Ctrl-C the session is as it was.
func (s *Session) restart(file *lang.File, options mvm.Options, journal []string) bool {
	ctx, stop := interruptible()
	defer stop()
	before := *s
	if !s.start(file, options) {
		return false
	}
	s.initialise()
	s.Out, s.Err = &report.Printer{Out: io.Discard}, &report.Printer{Out: io.Discard}
	s.breakpoints, s.watches, s.restoring = nil, nil, true
	for _, input := range journal {
		if ctx.Err() == nil && (!isCommand(input) || isJournalled(input)) {
			s.handle(input)
		}
	}
	s.Out, s.Err, s.restoring = before.Out, before.Err, before.restoring
	s.breakpoints, s.watches = before.breakpoints, before.watches
	if ctx.Err() != nil {
		*s = before
		s.complain("Interrupted; the session is as it was.")
	}
	return ctx.Err() == nil
}

// Open loads a program or a saved session, and goes to the end of a schedule if one is given.
func (s *Session) Open(path string, schedule *trace.Schedule) bool {
	if s.path == "" {
		s.path = path // so that :reload works once the file is mended
	}
	given := s.Given
	if schedule != nil {
		given.Recorded = &schedule.Setup
	}
	file, err := host.ReadProgram(path, nil, given)
	if err != nil {
		s.complain("%v", err)
		return false
	}
	s.diagnose(host.Namesake(path))
	if schedule == nil {
		return s.restore(path, readSaved(file))
	}
	if !s.start(file, given) {
		return false
	}
	s.goToFailure(schedule, true)
	return true
}

func (s *Session) restore(path string, saved saved) bool {
	isAnother := path != s.path
	chosen, options := s.chosen, saved.options
	if isAnother {
		chosen.Defines = nil // a constant belongs to its program
	}
	if saved.journal == nil {
		options = flags.Overlay(flags.Overlay(options, s.Given), chosen)
	}
	typed := s.stdin
	s.stdin = s.newInput(saved.input)
	if !s.restart(saved.base, options, saved.journal) {
		s.stdin = typed
		return false
	}
	if isAnother {
		s.breakpoints, s.watches = nil, nil
	}
	s.path, s.chosen = path, chosen
	s.Out.Reading(s.loaded.Reading())
	if saved.journal != nil {
		s.say("Loaded %s, as it was when it was saved.", path)
		if s.loaded.Options().FirstBACIRules {
			s.say("That was before mvm followed all of BACI's rules, and it keeps the rules of that time. " +
				"For BACI's results, give the file to mvm check.")
		}
	} else {
		s.say("Loaded %s.%s", path, s.startHint())
	}
	return true
}

func (s *Session) startHint() string {
	if s.paused && s.machine().Crash == nil {
		return " It stands at its start: :step moves a process, :run runs it, :ps shows them."
	}
	return ""
}
