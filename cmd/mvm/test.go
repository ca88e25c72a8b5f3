package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"mvm"
	"mvm/cmd/mvm/internal/expect"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/runtime/report"
)

type testJob struct {
	*app
	tester expect.Tester
	jobs   int64
}

// testDocument is what test --json prints.
type testDocument struct {
	Version int                    `json:"version"`
	Verdict string                 `json:"verdict"`
	Counts  map[expect.Verdict]int `json:"counts"`
	Files   []expect.FileResult    `json:"files"`
}

const defaultTestTime = 10 * time.Second

func (a *app) testCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "test PATH...",
		Short: "Hold programs against the expectations in their comments",
		Args:  atLeastOnePath,
		Long: `Hold files, and the programs in folders, against comments such as these:

  // expect: ok bound=1
  // expect --memory tso: mutual-exclusion !deadlock
  // outcomes: 0 1 | 1 0
  // output: first line / second line
  int x = y;  // error: y`,
	}
	set := command.Flags()
	j := &testJob{app: a, jobs: int64(runtime.GOMAXPROCS(0))}
	j.tester = expect.Tester{Stdin: a.stdin, Time: defaultTestTime}
	flags.Func(set, "expect", "VERDICTS",
		"hold every file to this in place of its comments, such as 'ok bound=1'; may be repeated", j.impose)
	flags.Time(set, &j.tester.Time, fmt.Sprintf("the limit for each expectation (default %s)", defaultTestTime))
	flags.Count(set, &j.tester.MaxStates, "max-states", "the limit for each expectation")
	flags.Memory(set, &j.tester.MaxMemory, "the limit for all jobs together (default: half the machine's)")
	flags.Count(set, &j.jobs, "jobs", "files at the same time (default: one for each core)")
	set.BoolVar(&a.json, "json", false, "print one JSON object in place of the report")
	set.SortFlags = false
	flags.Add(set, &j.tester.Given)
	command.RunE = func(_ *cobra.Command, args []string) error {
		if dash := command.ArgsLenAtDash(); dash > 0 && !namePrograms(args[dash:]) {
			args, j.tester.Given.Args = args[:dash], args[dash:]
		}
		return j.test(args)
	}
	return command
}

// namePrograms tells paths that "--" protects from a C program's arguments.
func namePrograms(words []string) bool {
	return !slices.ContainsFunc(words, func(word string) bool {
		_, err := os.Stat(word)
		_, isExample := host.Example(word)
		return err != nil && !isExample && word != "-"
	})
}

// impose takes verdicts alone, or a whole expectation such as "output: 42".
func (j *testJob) impose(text string) error {
	if !strings.Contains(text, ":") {
		text = "expect: " + text
	}
	e, err := expect.Parse(text)
	if e == nil {
		return errors.New("want verdicts, or a whole expectation such as 'outcomes: 1 | 2'")
	}
	j.tester.Imposed = append(j.tester.Imposed, e)
	return err
}

// findPrograms also takes the .txt files of a folder that are meant as pseudo-code: those with
// expectations, or with --dialect textbook all of them. Others may be any kind of notes.
func (j *testJob) findPrograms(args []string) ([]string, error) {
	programs, noneFound := host.FindPrograms(args, mvm.Extensions())
	paths, _ := host.FindPrograms(args, append(mvm.Extensions(), ".txt"))
	isProgram := map[string]bool{}
	for _, path := range programs {
		isProgram[path] = true
	}
	paths = slices.DeleteFunc(paths, func(path string) bool {
		if isProgram[path] || j.tester.Given.Dialect == "textbook" {
			return false
		}
		file, err := host.ReadProgram(path, nil, j.tester.Given)
		return err != nil || !expect.HasAny(file)
	})
	if len(paths) == 0 {
		return nil, noneFound
	}
	return paths, nil
}

func (j *testJob) test(args []string) error {
	paths, err := j.findPrograms(args)
	if err != nil {
		return err
	}
	ctx, stop := interruptible()
	defer stop()
	jobs := int(min(j.jobs, int64(len(paths))))
	j.tester.MaxMemory = max(host.LimitMemory(j.tester.MaxMemory)/int64(jobs), 1)
	results := make([]chan expect.FileResult, len(paths))
	for i := range results {
		results[i] = make(chan expect.FileResult, 1)
	}
	go func() {
		var group errgroup.Group
		group.SetLimit(jobs)
		for i, path := range paths {
			group.Go(func() error {
				if ctx.Err() == nil {
					results[i] <- j.tester.Test(ctx, path)
				}
				close(results[i])
				return nil
			})
		}
	}()
	document := testDocument{Version: 1, Verdict: "ok", Counts: map[expect.Verdict]int{}, Files: []expect.FileResult{}}
	for _, pending := range results {
		if result, tested := <-pending; tested {
			document.Counts[result.Verdict]++
			document.Files = append(document.Files, result)
			if !j.json {
				j.printFile(result)
			}
		}
	}
	j.summarise(document, ctx.Err() != nil)
	return nil
}

func (j *testJob) printFile(file expect.FileResult) {
	label, style, remark := strings.ToUpper(string(file.Verdict)), report.Red, ""
	switch file.Verdict {
	case expect.Passed:
		label, style = "ok", report.Green
	case expect.Untested:
		label, style, remark = "untested", report.Yellow, ": no expectations"
	}
	j.stdout.Printer.Write(style, fmt.Sprintf("%-10s", label))
	j.stdout.Line(" %s%s", strings.ReplaceAll(file.File, "\n", `\n`), remark)
	indent, told := strings.Repeat(" ", 13), map[string]bool{}
	for _, assumption := range file.Assumptions {
		j.stdout.Line("%sassuming: %s", indent, assumption.Message)
	}
	for _, r := range file.Results {
		switch {
		case r.Verdict == expect.Passed, told[r.Detail]:
		case r.Verdict == expect.Invalid:
			told[r.Detail] = true
			j.stdout.Line("%s%s", indent, r.Detail)
		case r.Line > 0:
			j.stdout.Line("%sline %d, \"%s\": %s", indent, r.Line, r.Expectation, r.Detail)
		default:
			j.stdout.Line("%s\"%s\": %s", indent, r.Expectation, r.Detail)
		}
		if r.Command != "" {
			j.stdout.Line("%sto see why: %s", indent, r.Command)
		}
	}
	for _, note := range file.Notes {
		j.stdout.Line("%s%s", indent, report.NoteText(note))
	}
	j.stdout.Flush()
}

func (j *testJob) summarise(document testDocument, interrupted bool) {
	counts := document.Counts
	summary := fmt.Sprintf("%d passed, %d failed", counts[expect.Passed], counts[expect.Failed])
	for _, verdict := range []expect.Verdict{expect.Invalid, expect.Malformed, expect.Incomplete, expect.Untested} {
		if counts[verdict] > 0 {
			summary += fmt.Sprintf(", %d %s", counts[verdict], verdict)
		}
	}
	// A run in which nothing at all was tested must not look like a success.
	if counts[expect.Passed]+counts[expect.Untested] < len(document.Files) || counts[expect.Passed] == 0 {
		j.status, document.Verdict = statusFailed, "failed"
	}
	if interrupted {
		j.status, document.Verdict, summary = statusInterrupted, "incomplete", "Interrupted: "+summary
	}
	j.document = nil
	if j.json {
		report.WriteJSON(j.stdout, document)
	} else {
		j.stdout.Line("%s", summary)
	}
}
