package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"mvm/cmd/mvm/internal/setup"
	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/runtime/report"
	"mvm/runtime/trace"
	"mvm/vm"
)

// job is a program on its way through run, fuzz, check or replay.
type job struct {
	*app
	flags *pflag.FlagSet
	// given holds the flags as typed, and setup what they come to.
	given, setup trace.Setup
	htmlPath     string

	path    string
	file    *lang.File
	program *vm.Program
	input   *input
	page    report.Page
}

// newJob gives a command the flags that choose a program's modes.
func (a *app) newJob(command *cobra.Command) *job {
	j := &job{app: a, flags: command.Flags()}
	j.flags.SortFlags = false
	setup.AddFlags(j.flags, &j.given)
	for _, name := range vm.ModeNames() {
		command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(vm.ModeValues(name), cobra.ShellCompDirectiveNoFileComp))
	}
	return j
}

// newReportingJob also adds --json and --html.
func (a *app) newReportingJob(command *cobra.Command) *job {
	j := a.newJob(command)
	j.flags.BoolVar(&a.json, "json", false, "print one JSON object in place of the report")
	j.flags.StringVar(&j.htmlPath, "html", "", "also write a page to `FILE` on which to step through the schedule")
	return j
}

func countFlag(flags *pflag.FlagSet, into *int64, name, usage string) {
	setup.Func(flags, name, "N", usage, func(text string) (err error) {
		*into, err = setup.ParseCount(text)
		return err
	})
}

func timeFlag(flags *pflag.FlagSet, into *time.Duration, usage string) {
	setup.Func(flags, "time", "DURATION", usage, func(text string) (err error) {
		*into, err = setup.ParseDuration(text)
		return err
	})
}

func seedFlag(flags *pflag.FlagSet, into **uint64, usage string) {
	setup.Func(flags, "seed", "S", usage, func(text string) error {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return fmt.Errorf("got %q, want a whole number from 0 up", text)
		}
		*into = &seed
		return nil
	})
}

func withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

// read decodes a program, and settles its setup: the flags that were given, over a schedule's or the defaults.
func (j *job) read(path string, recorded *trace.Setup) (err error) {
	j.path, j.setup = path, j.given
	if recorded != nil {
		j.setup = setup.Overlay(*recorded, j.flags, j.given)
	}
	if j.file, err = setup.Read(path, j.stdin, j.setup); err == nil && recorded == nil {
		j.setup = setup.Overlay(setup.Defaults(j.file), j.flags, j.given)
	}
	return err
}

func (j *job) load(ctx context.Context, path string, recorded *trace.Setup) error {
	if err := j.read(path, recorded); err != nil {
		return err
	}
	options := setup.Options(j.setup)
	options.StaleDefines = recorded != nil // the program may have been edited since
	program, diagnostics := compiler.Compile(j.file, options)
	if j.diagnose(diagnostics); program == nil {
		return errReported
	}
	j.program, j.input = program, &input{ctx: ctx, source: j.stdin}
	j.page = report.Page{Title: j.file.Name + setup.Flags(j.setup, j.file), Program: program}
	return j.checkHTMLPath()
}

// checkHTMLPath fails before the work, rather than after it.
func (j *job) checkHTMLPath() error {
	if j.htmlPath == "" {
		return nil
	}
	extension := strings.ToLower(filepath.Ext(j.htmlPath))
	existing, err := os.Stat(j.htmlPath)
	isOtherFile := err == nil && existing.Mode().IsRegular() && existing.Size() > 0 && extension != ".html" && extension != ".htm"
	if isOtherFile || extension == ".mon" || extension == ".cm" || strings.HasPrefix(j.htmlPath, "-") {
		return fmt.Errorf("will not write the page to %s; give --html a name such as report.html", j.htmlPath)
	}
	file, err := os.OpenFile(j.htmlPath, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %s", j.htmlPath, lang.Reason(err))
	}
	return file.Close()
}

func (j *job) newMachine() *vm.Machine {
	m := vm.New(j.program, j.setup.Modes)
	m.Input = j.input
	return m
}

// explain replays a failing schedule, to word its failure.
func (j *job) explain(schedule *trace.Schedule) (*explain.Finding, error) {
	schedule.Setup = j.setup
	replay := trace.Player{}.Play(context.Background(), j.newMachine(), schedule)
	if replay.Failure == nil || replay.Failure.Kind != schedule.Kind {
		return nil, fmt.Errorf("internal error: a %s that was found does not happen when replayed; please report this, with the program", schedule.Kind)
	}
	return explain.Explain(replay), nil
}

// Lengths above which a schedule goes in a file: to be read, and to fit in an argument list.
const (
	longestShownSchedule = 160
	longestJSONSchedule  = 30_000
)

// addFailure puts a finding in the document, and returns the command that replays it, or "".
func (j *job) addFailure(finding *explain.Finding, seed *uint64) (command string) {
	schedule := finding.Replay.Schedule
	if schedule == nil {
		j.document.AddFailure(finding, "", seed)
		return ""
	}
	text := schedule.String()
	if len(text) > longestJSONSchedule || len(text) > longestShownSchedule && !j.json {
		text = j.saveSchedule(text)
	}
	j.document.AddFailure(finding, text, seed)
	return "mvm replay " + setup.Quote(j.path) + " " + setup.Quote(text)
}

// saveSchedule returns the path of a new file that holds a schedule, or failing that the schedule itself.
func (j *job) saveSchedule(text string) string {
	sum := sha256.Sum256([]byte(text))
	stem := strings.Trim(strings.TrimSuffix(filepath.Base(j.file.Name), filepath.Ext(j.file.Name)), "<>-")
	name := fmt.Sprintf("%s-%x.schedule", stem, sum[:4])
	if os.WriteFile(name, []byte(text+"\n"), 0o666) == nil {
		return name
	}
	if file, err := os.CreateTemp("", stem+"-*.schedule"); err == nil {
		if _, err := file.WriteString(text + "\n"); file.Close() == nil && err == nil {
			return file.Name()
		}
	}
	return text
}

// command is another command for the same program and setup.
func (j *job) command(name string) string {
	return "mvm " + name + " " + setup.Quote(j.path) + setup.Flags(j.setup, j.file)
}

// addToPage gives the HTML page a schedule to step through. finding may be nil.
func (j *job) addToPage(schedule *trace.Schedule, finding *explain.Finding, command string) {
	if j.htmlPath != "" {
		j.page.AddSchedule(j.newMachine(), schedule, finding, command)
	}
}

// abandon ends a command whose program was still waiting for input at Ctrl-C, so that whatever it then found is void.
func (j *job) abandon() error {
	if j.document.Reason = "Interrupted while waiting for input."; !j.json {
		j.stderr.Line("%s", j.document.Reason)
	}
	return j.finish(true, j.document.Reason)
}

// finish settles the exit status and writes the page.
func (j *job) finish(interrupted bool, summary ...string) error {
	j.conclude(interrupted)
	if j.htmlPath == "" {
		return nil
	}
	j.page.Document, j.page.Summary = j.document, summary
	page, err := j.page.Render()
	if err == nil {
		err = os.WriteFile(j.htmlPath, page, 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %s", j.htmlPath, lang.Reason(err))
	}
	return nil
}
