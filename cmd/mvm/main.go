// Command mvm runs, fuzzes and checks small concurrent programs.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"mvm/internal/host"
	"mvm/lang"
	"mvm/runtime/report"
)

// Exit statuses.
const (
	statusOK          = 0
	statusFailed      = 1
	statusInvalid     = 2
	statusIncomplete  = 3
	statusInterrupted = 130
)

func main() {
	// With SIGPIPE ignored, a closed pipe is an error that can be reported.
	signal.Ignore(syscall.SIGPIPE)
	host.LimitMemory(0)
	os.Exit(newApp(os.Stdin, os.Stdout, os.Stderr).execute(os.Args[1:]))
}

// app is one run of the command.
type app struct {
	stdin          *os.File
	stdout, stderr *stream
	status         int
	// document is printed at the end if --json was given.
	document *report.Document
	json     bool
}

func newApp(stdin, stdout, stderr *os.File) *app {
	return &app{stdin: stdin, stdout: newStream(stdout), stderr: newStream(stderr), document: report.NewDocument()}
}

// errReported ends a command whose diagnostics have been given already.
var errReported = errors.New("invalid program")

func (a *app) execute(args []string) int {
	root := a.rootCommand()
	root.SetArgs(withDefaultCommand(root, args))
	if command, err := root.ExecuteC(); err != nil {
		// The flags may not have been read as far as --json.
		a.json = command.Flags().Lookup("json") != nil && (a.json || slices.Contains(args, "--json"))
		if !errors.Is(err, errReported) {
			a.diagnose([]*lang.Diagnostic{{Message: err.Error()}})
		}
		a.status, a.document.Verdict = statusInvalid, "invalid"
	}
	if a.json && a.document != nil {
		report.WriteJSON(a.stdout, a.document)
	}
	a.stdout.Flush()
	if a.stdout.err != nil {
		a.stderr.Line("mvm: cannot write the output: %s", lang.Reason(a.stdout.err))
		if a.status == statusOK {
			a.status = statusIncomplete
		}
	}
	a.stderr.Flush()
	return a.status
}

func (a *app) diagnose(list []*lang.Diagnostic) {
	if a.json {
		a.document.AddDiagnostics(list)
	} else {
		a.stderr.Diagnostics(list)
		a.stderr.Flush()
	}
}

// interruptible is a context that the first Ctrl-C cancels. A second one ends the process.
func interruptible() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "mvm",
		Short: "Run a concurrent algorithm, hunt for the interleaving that breaks it, or show that none does",
		Example: `  mvm check peterson       a built-in example; mvm examples lists them
  mvm examples lost_update > counter.mon
  mvm run counter.mon      one schedule
  mvm fuzz counter.mon     many schedules; explains the first failure
  mvm check counter.mon    every schedule
  mvm check -              paste pseudo-code from a book or your notes
  mvm                      a prompt and debugger`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate("mvm {{.Version}}\n")
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, command.CommandPath())
	})
	repl := a.replCommand()
	root.RunE = repl.RunE
	root.AddCommand(a.runCommand(), a.fuzzCommand(), a.checkCommand(), a.replayCommand(), repl, a.testCommand(),
		a.translateCommand(), a.disasmCommand(), a.examplesCommand(), a.fmtCommand(), a.lspCommand(), &cobra.Command{
			Use: "version", Short: "Print the version", Args: exactly(),
			Run: func(*cobra.Command, []string) { io.WriteString(a.stdout, "mvm "+version()+"\n") },
		})
	refuseUnknownTopics(root)
	return root
}

// refuseUnknownTopics makes help and completion fail on a word that they do not know, as cobra's own do not.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, args []string) error {
		if _, rest, err := root.Find(args); err != nil || len(rest) > 0 {
			return fmt.Errorf("there is no command %q; mvm help lists them", strings.Join(args, " "))
		}
		return nil
	}
	completion, _, _ := root.Find([]string{"completion"})
	completion.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
}

// withDefaultCommand lets flags precede the command, and reads "mvm FILE" as "mvm run FILE".
func withDefaultCommand(root *cobra.Command, args []string) []string {
	if len(args) == 0 || slices.Contains([]string{"-h", "--help", "-v", "--version"}, args[0]) {
		return args
	}
	flagsFirst := strings.HasPrefix(args[0], "-")
	for i, arg := range args {
		if slices.ContainsFunc(root.Commands(), func(command *cobra.Command) bool { return command.Name() == arg }) {
			return slices.Concat(args[i:i+1], args[:i], args[i+1:])
		}
		if namesProgram(arg) {
			return append([]string{"run"}, args...)
		}
		if !flagsFirst {
			return args
		}
	}
	return append([]string{"repl"}, args...)
}

func namesProgram(arg string) bool {
	_, err := os.Stat(arg)
	_, isExample := host.Example(arg)
	looksLikePath := strings.ContainsAny(arg, `./\`) && !strings.Contains(arg, "=")
	return err == nil || arg == "-" || isExample || looksLikePath
}

func atMostOne(command *cobra.Command, args []string) error {
	if len(args) > 1 {
		return exactly("")(command, args)
	}
	return nil
}

// exactly checks the number of arguments, and names those that are wanted.
func exactly(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		usage := strings.TrimSuffix(command.UseLine(), " [flags]")
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing; write %s", names[len(args)], usage)
		case len(args) > len(names):
			return fmt.Errorf("did not expect %q; write %s", args[len(names)], usage)
		}
		return nil
	}
}

func atLeastOnePath(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("name at least one file or folder, as in %s programs", command.CommandPath())
	}
	return nil
}
