package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/internal/shell"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/runtime/report"
	"mvm/vm"
)

// job is a program on its way through a command.
type job struct {
	*app
	options  mvm.Options
	htmlPath string

	path    string
	program *mvm.Program
}

// newJob gives a command the flags that say how to load a program, and takes the words
// after "--" as that program's arguments. The rest must pass the command's own check.
func (a *app) newJob(command *cobra.Command) *job {
	j := &job{app: a}
	command.Flags().SortFlags = false
	flags.Add(command.Flags(), &j.options)
	for _, name := range vm.ModeNames() {
		values := cobra.FixedCompletions(vm.ModeValues(name), cobra.ShellCompDirectiveNoFileComp)
		command.RegisterFlagCompletionFunc(name, values)
	}
	checkOwn := command.Args
	command.Args = func(command *cobra.Command, args []string) error {
		own := command.ArgsLenAtDash()
		if own < 0 {
			return adviseOnC(checkOwn(command, args), command, args)
		}
		// "--" may also come first, to protect a file whose name starts with a dash.
		for own < len(args) && (own == 0 || checkOwn(command, args[:own]) != nil) {
			own++
		}
		j.options.Args = args[own:]
		return checkOwn(command, args[:own])
	}
	return j
}

func isNamedAsC(path string) bool { return strings.EqualFold(filepath.Ext(path), ".c") }

// adviseOnC words the complaint about a C file that is followed by more, as it would be for gcc or for the program.
func adviseOnC(complaint error, command *cobra.Command, args []string) error {
	switch {
	case complaint == nil || len(args) < 2 || !isNamedAsC(args[0]):
		return complaint
	case isNamedAsC(args[1]):
		return fmt.Errorf("%s takes one program; if these files make one, give it a file that has #include %q, and so on for each",
			command.CommandPath(), args[0])
	}
	return fmt.Errorf("%w, and any arguments for the program after --", complaint)
}

// newReportingJob also adds --json and --html.
func (a *app) newReportingJob(command *cobra.Command) *job {
	j := a.newJob(command)
	command.Flags().BoolVar(&a.json, "json", false, "print one JSON object in place of the report")
	command.Flags().StringVar(&j.htmlPath, "html", "", "also write a page to `FILE` on which to step through the schedule")
	return j
}

func withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

// load compiles the program that the user named, and gives its errors or warnings.
func (j *job) load(path string) error {
	file, err := host.ReadProgram(path, j.stdin, j.options)
	if err != nil {
		return err
	}
	j.diagnose(host.Namesake(path))
	j.path = path
	j.program, err = mvm.Compile(host.Files{}, file, j.options)
	if invalid, ok := errors.AsType[*mvm.SourceError](err); ok {
		j.diagnose(invalid.Diagnostics)
		return errReported
	}
	if err != nil {
		return err
	}
	j.diagnose(j.program.Warnings())
	return j.checkHTMLPath()
}

// checkHTMLPath fails before the work, rather than after it.
func (j *job) checkHTMLPath() error {
	if j.htmlPath == "" {
		return nil
	}
	extension := strings.ToLower(filepath.Ext(j.htmlPath))
	existing, err := os.Stat(j.htmlPath)
	hasContent := err == nil && existing.Mode().IsRegular() && existing.Size() > 0
	isOtherFile := hasContent && extension != ".html" && extension != ".htm"
	if isOtherFile || slices.Contains(mvm.Extensions(), extension) || strings.HasPrefix(j.htmlPath, "-") {
		return fmt.Errorf("will not write the page to %s; give --html a name such as report.html", j.htmlPath)
	}
	file, err := os.OpenFile(j.htmlPath, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %s", j.htmlPath, lang.Reason(err))
	}
	return file.Close()
}

// present gives a result as text on out or as JSON, settles the exit status, and writes the page.
// hints has what is special to the command.
func (j *job) present(result *mvm.Result, out *stream, hints report.Hints) error {
	hints.Title = j.title()
	hints.Check = flags.Command(j.program, "check", j.path)
	for _, finding := range result.Findings {
		hints.Repeats = append(hints.Repeats, j.repeat(finding))
	}
	if j.json {
		j.document.AddResult(result, hints)
	} else {
		out.Result(result, hints)
	}
	j.status = statusOf(result)
	if j.htmlPath == "" {
		return nil
	}
	page, err := report.HTML(result, hints)
	if err == nil {
		err = os.WriteFile(j.htmlPath, page, 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %s", j.htmlPath, lang.Reason(err))
	}
	return nil
}

func statusOf(result *mvm.Result) int {
	switch {
	case result.Interrupted:
		return statusInterrupted
	case len(result.Findings) > 0:
		return statusFailed
	case result.Incomplete != "":
		return statusIncomplete
	}
	return statusOK
}

func (j *job) fileName() string { return j.program.Code().Files[0].Name }

func (j *job) title() string {
	options := j.program.Options()
	options.Input = j.options.Input // what a schedule carries may be long
	return strings.TrimSpace(j.fileName() + " " + shell.Join(flags.Words(options)...))
}

// Lengths above which a schedule goes in a file: to be read, and to fit in an argument list.
const (
	longestShownSchedule = 160
	longestJSONSchedule  = 30_000
)

func (j *job) repeat(finding *explain.Finding) report.Repeat {
	if finding.Replay.Schedule == nil {
		return report.Repeat{}
	}
	text := finding.Replay.Schedule.String()
	if len(text) > longestJSONSchedule || len(text) > longestShownSchedule && !j.json {
		text = cmp.Or(j.saveSchedule(text), text)
	}
	return report.Repeat{Schedule: text, Command: shell.Join("mvm", "replay", j.path, text)}
}

// saveSchedule returns the path of a new file that holds a schedule, or "" if none can be written.
func (j *job) saveSchedule(text string) string {
	sum := sha256.Sum256([]byte(text))
	base := filepath.Base(j.fileName())
	stem := strings.Trim(strings.TrimSuffix(base, filepath.Ext(base)), "<>-")
	name := fmt.Sprintf("%s-%x.schedule", stem, sum[:4])
	if os.WriteFile(name, []byte(text+"\n"), 0o666) == nil {
		return name
	}
	file, err := os.CreateTemp("", stem+"-*.schedule")
	if err != nil {
		return ""
	}
	_, err = file.WriteString(text + "\n")
	if errors.Join(err, file.Close()) != nil {
		return ""
	}
	return file.Name()
}
