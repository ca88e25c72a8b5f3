package expect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/runtime/sched"
	"mvm/vm"
)

// Verdict is how a file, or one expectation, fared.
type Verdict string

const (
	Passed     Verdict = "passed"
	Untested   Verdict = "untested" // the file has no expectations
	Incomplete Verdict = "incomplete"
	Failed     Verdict = "failed"
	Invalid    Verdict = "invalid" // it cannot be read or compiled
	Malformed  Verdict = "malformed"
)

// Verdicts lists them from best to worst. A file gets the worst of its expectations'.
func Verdicts() []Verdict { return []Verdict{Passed, Untested, Incomplete, Failed, Invalid, Malformed} }

// Result is how one expectation fared.
type Result struct {
	Line        int     `json:"line"`
	Expectation string  `json:"expectation"`
	Verdict     Verdict `json:"verdict"`
	Detail      string  `json:"detail,omitempty"`
	// Command shows more about a failure.
	Command string `json:"command,omitempty"`
}

// FileResult is how a file fared.
type FileResult struct {
	File    string   `json:"file"`
	Verdict Verdict  `json:"verdict"`
	Results []Result `json:"expectations"`
	// Assumptions are those that its results rest on, and Notes those of the checks behind its verdicts.
	Assumptions []explain.Assumption `json:"assumptions,omitempty"`
	Notes       []explain.Note       `json:"notes,omitempty"`
}

// Tester holds files against their expectations.
type Tester struct {
	// Given are the options from the command line, under those of each expectation.
	Given mvm.Options
	// Imposed, if there are any, replace the expectations in the files.
	Imposed []*Expectation
	Stdin   io.Reader
	// These bound each expectation.
	Time                 time.Duration
	MaxStates, MaxMemory int64
}

// Test holds one file against its expectations.
func (t *Tester) Test(ctx context.Context, path string) FileResult {
	result := FileResult{File: path, Verdict: Untested, Results: []Result{}}
	t.holdFile(ctx, &result)
	for i, r := range result.Results {
		if i == 0 || slices.Index(Verdicts(), r.Verdict) > slices.Index(Verdicts(), result.Verdict) {
			result.Verdict = r.Verdict
		}
	}
	return result
}

func (t *Tester) holdFile(ctx context.Context, into *FileResult) {
	file, err := host.ReadProgram(into.File, t.Stdin, t.Given)
	if err != nil {
		into.Results = []Result{{Verdict: Invalid, Detail: err.Error()}}
		return
	}
	for _, warning := range host.Namesake(into.File) {
		into.Notes = append(into.Notes, explain.Note{Message: warning.Message})
	}
	expectations := t.Imposed
	if len(expectations) == 0 {
		var malformed []Result
		expectations, malformed = Find(file)
		into.Results = append(into.Results, malformed...)
	}
	if len(expectations)+len(into.Results) == 0 {
		if _, problems := mvm.Analyse(host.Files{}, file, t.Given); lang.HasErrors(problems) {
			into.Results = []Result{{Verdict: Invalid, Detail: problems[0].Error()}}
		}
	}
	for _, e := range expectations {
		trial := trial{Tester: t, Expectation: e, file: file, report: into}
		result := Result{Line: e.Line, Expectation: e.Text}
		result.Verdict, result.Detail = trial.hold(ctx)
		if result.Verdict == Failed && trial.command != nil {
			result.Command = flags.Command(trial.program, append(trial.command, into.File)...)
		}
		into.Results = append(into.Results, result)
	}
}

// trial is one expectation being held.
type trial struct {
	*Tester
	*Expectation
	file    *lang.File
	report  *FileResult
	program *mvm.Program
	// command starts the one that shows more about a failure.
	command []string
}

func (t *trial) hold(ctx context.Context) (Verdict, string) {
	var err error
	options := flags.Overlay(t.Given, t.options)
	options.Script = t.key == "output"
	t.program, err = mvm.Compile(host.Files{}, t.file, options)
	var problems []*lang.Diagnostic
	if invalid, ok := errors.AsType[*mvm.SourceError](err); ok {
		problems = invalid.Diagnostics
	} else if err != nil {
		return Invalid, err.Error()
	}
	switch {
	case t.key == "error":
		return t.holdError(problems)
	case t.program == nil:
		return Invalid, problems[0].Error()
	}
	t.report.Assumptions = appendNew(t.report.Assumptions, t.program.Reading().Assumptions)
	for _, warning := range t.program.Warnings() {
		if warning.Span.File == nil { // so it is about the flags, which are the teacher's
			t.report.Notes = appendNew(t.report.Notes, []explain.Note{{Message: warning.Message}})
		}
	}
	ctx, cancel := context.WithTimeout(ctx, t.Time)
	defer cancel()
	if t.key == "output" {
		return t.holdOutput(ctx)
	}
	result, err := t.program.Check(ctx, mvm.CheckOptions{
		All: true, Outcomes: t.key == "outcomes",
		MaxStates: t.MaxStates, MaxMemory: t.MaxMemory, IgnoreGrowth: t.MaxStates > 0,
	})
	switch {
	case err != nil:
		return Invalid, err.Error()
	case t.key == "outcomes":
		return t.holdOutcomes(result)
	}
	t.report.Notes = appendNew(t.report.Notes, result.Notes)
	return t.holdVerdicts(result)
}

func appendNew[T comparable](list, more []T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

func (t *trial) holdError(problems []*lang.Diagnostic) (Verdict, string) {
	if !lang.HasErrors(problems) {
		return Failed, "it compiles"
	}
	for _, problem := range problems {
		inFile := problem.Span.File != nil && problem.Span.File.Name == t.file.Name
		onLine := t.Line == 0 || inFile && problem.Span.Line() == t.Line
		if !problem.Warning && onLine && strings.Contains(problem.Message, t.want) {
			return Passed, ""
		}
	}
	return Failed, "the first error is " + problems[0].Error()
}

func quoted(output string) string {
	const longest = 200
	if runes := []rune(output[:min(len(output), 4*longest)]); len(runes) > longest {
		output = string(runes[:longest]) + "…"
	}
	return fmt.Sprintf("%q", output)
}

// oneLine drops spaces at the very end, as editors do in the comment.
func oneLine(output string) string { return strings.TrimRight(words.OneLine(output), " \t") }

// excess collects output, and stops the run once there is far more than is wanted.
type excess struct {
	strings.Builder
	most int
}

func (e *excess) Write(data []byte) (int, error) {
	e.Builder.Write(data)
	if e.Len() > e.most {
		return len(data), io.ErrShortWrite
	}
	return len(data), nil
}

func (t *trial) holdOutput(ctx context.Context) (Verdict, string) {
	t.command = []string{"run"}
	output := &excess{most: len(t.want) + 1<<16}
	result, err := t.program.Run(ctx, mvm.RunOptions{Console: mvm.Console{Output: output}})
	if err != nil {
		return Invalid, err.Error()
	}
	switch got, failure := oneLine(output.String()), result.Run.Failure; {
	case result.Run.Stop == sched.Interrupted:
		return Incomplete, "it had not ended when the time was up"
	case got != t.want && failure != nil:
		return Failed, fmt.Sprintf("it printed %s, and then failed (%s)", quoted(got), failure.Kind)
	case got != t.want:
		return Failed, "it printed " + quoted(got)
	case failure != nil && !t.expectsFailure():
		return Failed, fmt.Sprintf("it printed that, but then failed (%s)", failure.Kind)
	case failure == nil && result.Incomplete != "":
		return Incomplete, result.Incomplete
	}
	return Passed, ""
}

// expectsFailure reports whether the file says elsewhere that it can fail.
func (t *trial) expectsFailure() bool {
	all, _ := Find(t.file)
	return len(t.Imposed) == 0 && slices.ContainsFunc(all, func(e *Expectation) bool { return len(e.present) > 0 })
}

// splitOutcomes parts a list at its bars, except at those that the program itself prints.
func splitOutcomes(list string, printed []string) (outcomes []string) {
	const bar = " | "
	for parts := strings.Split(list, bar); len(parts) > 0; {
		joined := func(count int) string { return strings.TrimRight(strings.Join(parts[:count], bar), " \t") }
		count := 1
		for _, output := range printed {
			if own := strings.Count(output, bar) + 1; own > count && own <= len(parts) && joined(own) == output {
				count = own
			}
		}
		outcomes, parts = append(outcomes, joined(count)), parts[count:]
	}
	return outcomes
}

func (t *trial) holdOutcomes(checked *mvm.Result) (Verdict, string) {
	t.command = []string{"check", "--outcomes"}
	result := checked.Search
	var got, wrong []string
	for _, output := range result.Outcomes {
		got = append(got, oneLine(output))
	}
	want := splitOutcomes(t.want, got)
	for _, output := range got {
		if !slices.Contains(want, output) && len(wrong) < 3 {
			wrong = append(wrong, "it can also print "+quoted(output))
		}
	}
	for _, output := range want {
		if result.Limit == check.NoLimit && !slices.Contains(got, output) && len(wrong) < 6 {
			wrong = append(wrong, "it never prints "+quoted(output))
		}
	}
	if failures := result.Failures(); len(failures) > 0 && !t.expectsFailure() {
		wrong = append(wrong, fmt.Sprintf("some runs fail (%s)", failures[0].Kind))
	}
	return settle(checked, wrong, true)
}

func (t *trial) holdVerdicts(checked *mvm.Result) (Verdict, string) {
	t.command = []string{"check", "--all"}
	result := checked.Search
	var wrong []string
	needsProof := t.ok || t.hasBound || len(t.absent) > 0
	for kind := vm.Assertion; kind < vm.FailureKinds; kind++ {
		verdict := result.Verdicts[kind]
		wanted, ruledOut := slices.Contains(t.present, kind), slices.Contains(t.absent, kind)
		switch found := verdict.Schedule != nil; {
		case found && (t.ok || ruledOut):
			wrong = append(wrong, "found "+kind.String())
		case found:
		case result.Limit != check.NoLimit:
			needsProof = needsProof || wanted
		case wanted && verdict.Judged:
			wrong = append(wrong, "found no "+kind.String())
		case !verdict.Judged && (wanted || ruledOut && !slices.ContainsFunc(t.present, isCrash)):
			wrong = append(wrong, fmt.Sprintf("%s was not judged: %s", kind, verdict.Reason))
		}
	}
	switch waiting := result.Verdicts[vm.UnboundedWaiting]; {
	case !t.hasBound || result.Limit != check.NoLimit && waiting.Schedule == nil:
	case !waiting.Judged:
		wrong = append(wrong, "the bound was not judged: "+waiting.Reason)
	case waiting.Schedule != nil:
		wrong = append(wrong, "there is no bound")
	case result.Bound != t.bound:
		wrong = append(wrong, fmt.Sprintf("the bound is %d", result.Bound))
	}
	return settle(checked, wrong, needsProof)
}

func isCrash(kind vm.FailureKind) bool { return kind <= vm.RuntimeError }

func settle(result *mvm.Result, wrong []string, needsProof bool) (Verdict, string) {
	switch {
	case len(wrong) > 0:
		return Failed, strings.Join(wrong, "; ")
	case !needsProof || result.Incomplete == "":
		return Passed, ""
	}
	reason := result.Incomplete
	if result.Search.Limit != check.NoLimit {
		// The advice after these is about check's flags.
		reason = strings.Join(result.Summary[:min(2, len(result.Summary))], " ")
	}
	return Incomplete, strings.TrimPrefix(reason, "Incomplete: ")
}
