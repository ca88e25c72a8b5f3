// Package repl is the interactive prompt and debugger.
//
// Each input is compiled onto the end of the session's program and runs as a
// process of its own on a copy of the machine. So an input that fails can be
// dropped whole, and one that blocks simply stays among the processes.
package repl

import (
	"context"
	"io"
	"maps"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"mvm/cmd/mvm/internal/setup"
	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Config connects a session to the outside.
type Config struct {
	Out, Err *report.Printer
	// Flush makes what was written appear.
	Flush func() error
	// Flags and Given are the modes from the command line.
	Flags     *pflag.FlagSet
	Given     trace.Setup
	MaxMemory int64
}

// Session is the state of one prompt.
type Session struct {
	Config
	setup trace.Setup
	// chosen holds the modes given with :set, which outlast :load.
	chosen map[string]string
	path   string // of the loaded file
	source *source

	// journal lists the inputs since the program was started that its state depends on.
	journal []string

	compiler *compiler.Session
	program  *vm.Program
	// history ends with the present. Each input that changed something adds an epoch.
	history []*epoch
	// paused is set while the user is the scheduler, so that an input moves only its own processes.
	paused bool
	// typed holds the serials of the processes that inputs started.
	typed map[int32]bool

	breakpoints []int // lines
	watches     []string
	tracing     bool
	tracer      report.Tracer
	choices     chooser
	midLine     bool // the program's output did not end its line
	done        bool
}

// New starts an empty session.
func New(config Config) *Session {
	s := &Session{Config: config, chosen: map[string]string{}}
	s.setup = s.Given
	empty := lang.NewFile("session", "")
	if s.setup.Dialect == "baci" {
		empty.Dialect = lang.BACI
	}
	s.start(empty, s.setup)
	return s
}

func (s *Session) now() *epoch { return s.history[len(s.history)-1] }

func (s *Session) machine() *vm.Machine { return s.now().machine }

func (s *Session) narrator() explain.Narrator {
	return explain.Narrator{Machine: s.machine(), Cast: s.now().cast}
}

func (s *Session) say(format string, args ...any) {
	s.endOutputLine()
	s.Out.Line(format, args...)
}

func (s *Session) complain(format string, args ...any) {
	s.endOutputLine()
	s.Flush()
	s.Err.Line(format, args...)
	s.Flush()
}

func (s *Session) diagnose(list []*lang.Diagnostic) {
	s.Flush()
	s.Err.Diagnostics(list)
	s.Flush()
}

func (s *Session) endOutputLine() {
	if s.midLine {
		s.midLine = false
		s.Out.Line("")
	}
}

// writeOutput passes on what the program has printed.
func (s *Session) writeOutput() {
	if m := s.machine(); len(m.Out) > 0 {
		s.Out.Out.Write(m.Out)
		s.midLine, m.Out = m.Out[len(m.Out)-1] != '\n', m.Out[:0]
		s.done = s.Flush() != nil
	}
}

// interruptible is a context that Ctrl-C cancels, in place of ending the process.
func interruptible() (context.Context, context.CancelFunc) {
	return signal.NotifyContext(context.Background(), os.Interrupt)
}

// start makes a file the session's program, standing before its first step. After an error the session is as it was.
func (s *Session) start(file *lang.File, chosen trace.Setup) bool {
	session, program, problems := compiler.NewSession(file, setup.Options(chosen))
	if s.diagnose(problems); session == nil {
		return false
	}
	s.setup, s.source, s.compiler, s.program = chosen, newSource(file), session, program
	m := vm.New(program, chosen.Modes)
	m.KeepOutput, m.Tracing, m.Interactive = true, true, true
	m.Reset()
	s.history = []*epoch{newEpoch(m, trace.NewCast(m))}
	s.paused, s.typed, s.journal, s.choices = s.hasProcesses(), map[int32]bool{}, nil, chooser{}
	return true
}

// initialise takes process 0 through the program's leading declarations.
func (s *Session) initialise() {
	ctx, stop := interruptible()
	defer stop()
	m, main := s.machine(), s.program.Funcs[s.program.Main]
	pending := func() bool {
		frames := m.Frames(m.Processes()[0], vm.MaxCallDepth)
		return len(frames) > 0 && frames[len(frames)-1].PC >= main.Entry && frames[len(frames)-1].PC < s.program.Initialised
	}
	if m.Crash == nil && pending() {
		s.drive(ctx, sched.NewRoundRobin(0), 0, pending)
	}
	if s.paused = m.Processes()[0].Alive(); m.Crash != nil {
		s.showFailure(m.Crash)
	}
}

// restart starts a program, and goes silently through the inputs of a journal. After an error or Ctrl-C the session is as it was.
func (s *Session) restart(file *lang.File, chosen trace.Setup, journal []string) bool {
	ctx, stop := interruptible()
	defer stop()
	before := *s
	if !s.start(file, chosen) {
		return false
	}
	s.initialise()
	s.Out, s.Err = &report.Printer{Out: io.Discard}, &report.Printer{Out: io.Discard}
	s.breakpoints, s.watches = nil, nil
	for _, input := range journal {
		if ctx.Err() == nil && (!isCommand(input) || isJournalled(input)) {
			s.handle(input)
		}
	}
	if s.Out, s.Err, s.breakpoints, s.watches = before.Out, before.Err, before.breakpoints, before.watches; ctx.Err() != nil {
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
	chosen := s.Given
	if schedule != nil {
		chosen = setup.Overlay(schedule.Setup, s.Flags, s.Given)
	}
	file, err := setup.Read(path, nil, chosen)
	if err != nil {
		s.complain("%v", err)
		return false
	}
	if schedule != nil {
		if !s.start(file, chosen) {
			return false
		}
		s.goToFailure(schedule, true)
		return true
	}
	saved := readSaved(file)
	if chosen = saved.setup; saved.journal == nil {
		chosen = setup.Overlay(chosen, s.Flags, s.Given)
		for name, value := range s.chosen {
			// A constant belongs to its program.
			if path == s.path || !strings.HasPrefix(name, "-D") {
				apply(&chosen, name, value)
			}
		}
	}
	if !s.restart(saved.base, chosen, saved.journal) {
		return false
	}
	if path != s.path {
		s.breakpoints, s.watches = nil, nil
		maps.DeleteFunc(s.chosen, func(name, _ string) bool { return strings.HasPrefix(name, "-D") })
	}
	if s.path = path; saved.journal != nil {
		s.say("Loaded %s, as it was when it was saved.", path)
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

func (s *Session) hasProcesses() bool {
	for _, p := range s.machine().Processes() {
		if p.Alive() && !p.Daemon {
			return true
		}
	}
	return false
}

// handle carries out one complete input: a command, or some code.
func (s *Session) handle(text string) {
	trimmed := strings.TrimSpace(text)
	if slices.Contains([]string{"help", "quit", "exit"}, trimmed) && !slices.Contains(s.compiler.Names(), trimmed) {
		trimmed = ":" + trimmed
	}
	if command, ok := strings.CutPrefix(trimmed, ":"); ok {
		s.command(command)
	} else {
		s.evaluate(text)
	}
	s.endOutputLine()
	s.done = s.Flush() != nil || s.done
}
