// Package repl is the interactive prompt and debugger.
//
// Each input is compiled onto the end of the session's program and runs as a
// process of its own on a copy of the machine. So an input that fails can be
// dropped whole, and one that blocks simply stays among the processes.
package repl

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"slices"
	"strings"

	"mvm"
	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/runtime/report"
	"mvm/vm"
)

// Config connects a session to the outside.
type Config struct {
	Out, Err *report.Printer
	// Flush makes what was written appear.
	Flush func() error
	// Given are the options from the command line.
	Given     mvm.Options
	MaxMemory int64
}

// Session is the state of one prompt.
type Session struct {
	Config
	// options are those of the session's program.
	options mvm.Options
	// chosen holds what was given with :set. Its modes outlast :load.
	chosen mvm.Options
	path   string // of the loaded file
	source *source

	// journal lists the inputs since the program was started that its state depends on.
	journal []string

	// loaded is the program as it was started, and program its code with the inputs since.
	loaded  *mvm.Program
	program *vm.Program
	// compiler is nil for a dialect to which nothing can be added.
	compiler *compiler.Session
	stdin    *programInput
	// history ends with the present. Each input that changed something adds an epoch.
	history []*epoch
	// paused is set while the user is the scheduler, so that an input moves only its own processes.
	paused bool
	// typed holds the serials of the processes that inputs started.
	typed map[int32]bool

	breakpoints []int // lines
	watches     []string
	shown       shownProcess
	tracing     bool
	tracer      report.Tracer
	choices     chooser
	midLine     bool // the program's output did not end its line
	done        bool

	read     lineReader
	keyboard bool
	// unread is a command that was typed where the program wanted input.
	unread string
	// restoring is set while a journal is gone through.
	restoring bool
}

// New starts an empty session.
func New(config Config) *Session {
	s := &Session{Config: config}
	s.stdin = s.newInput("")
	// The other options are for a file, which is yet to be loaded.
	options := mvm.Options{Dialect: "mon", Modes: s.Given.Modes, Defines: s.Given.Defines, Encoding: s.Given.Encoding}
	if s.Given.Dialect == "baci" {
		options.Dialect = "baci"
	}
	s.start(lang.NewFile("session", ""), options)
	return s
}

func (s *Session) now() *epoch { return s.history[len(s.history)-1] }

func (s *Session) machine() *vm.Machine { return s.now().Machine }

func (s *Session) narrator() explain.Narrator { return s.now().Narrator() }

func (s *Session) hasProcesses() bool { return s.now().HasProcesses() }

// names lists what an input can name.
func (s *Session) names() []string {
	if s.compiler != nil {
		return s.compiler.Names()
	}
	var names []string
	for _, global := range s.program.Globals {
		names = append(names, global.Name)
	}
	return names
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

// refuse says why a program could not be loaded.
func (s *Session) refuse(err error) {
	if invalid, ok := errors.AsType[*mvm.SourceError](err); ok {
		s.diagnose(invalid.Diagnostics)
	} else {
		s.complain("%v", err)
	}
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

// dropOutput forgets what steps printed when they were played again.
func (s *Session) dropOutput() { s.machine().Out, s.machine().OutputLost = nil, false }

// interruptible is a context that Ctrl-C cancels, in place of ending the process.
func interruptible() (context.Context, context.CancelFunc) {
	return signal.NotifyContext(context.Background(), os.Interrupt)
}

// handle carries out one complete input: a command, or some code.
func (s *Session) handle(text string) {
	trimmed := strings.TrimSpace(text)
	if slices.Contains([]string{"help", "quit", "exit"}, trimmed) && !slices.Contains(s.names(), trimmed) {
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
