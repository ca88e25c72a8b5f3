package main

import (
	"errors"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"mvm/cmd/mvm/internal/repl"
	"mvm/internal/host"
	"mvm/runtime/trace"
)

func (a *app) replCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "repl [FILE]",
		Short: "An interactive session, in which you can be the scheduler",
		Args:  atMostOne,
	}
	j := a.newJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return j.openREPL("", nil)
		}
		return j.openREPL(args[0], nil)
	}
	return command
}

// openREPL starts a session, on a program and a schedule if they are given.
func (j *job) openREPL(path string, schedule *trace.Schedule) error {
	if path == "-" {
		return errors.New("the prompt reads standard input, so the program must be in a file")
	}
	j.stdout.live = true
	session := repl.New(repl.Config{
		Out: &j.stdout.Printer, Err: &j.stderr.Printer, Given: j.options, MaxMemory: host.LimitMemory(0),
		Flush: func() error {
			j.stdout.Flush()
			j.stderr.Flush()
			return j.stdout.err
		},
	})
	interactive := j.stdout.terminal && term.IsTerminal(int(j.stdin.Fd()))
	if interactive {
		j.stdout.Line("mvm %s. Type a statement or an expression, :help for commands, Ctrl-D to leave.", version())
	}
	// At a terminal, a file that does not compile can be mended and loaded again.
	if path != "" && !session.Open(path, schedule) && !interactive {
		return errReported
	}
	if interactive {
		session.ServeTerminal()
	} else {
		session.ServeStream(j.stdin)
	}
	return nil
}
