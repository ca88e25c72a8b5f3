package expect

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"mvm/cmd/mvm/internal/setup"
	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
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
}

// Tester holds files against their expectations.
type Tester struct {
	// Flags and Given are the modes from the command line, under those of each expectation.
	Flags *pflag.FlagSet
	Given trace.Setup
	// Imposed, if there are any, replace the expectations in the files.
	Imposed []*Expectation
	Stdin   io.Reader
	// These bound each expectation.
	Time                 time.Duration
	MaxStates, MaxMemory int64
}

// Test holds one file against its expectations.
func (t *Tester) Test(ctx context.Context, path string) FileResult {
	result := FileResult{File: path, Verdict: Untested, Results: t.results(ctx, path)}
	for i, r := range result.Results {
		if i == 0 || slices.Index(Verdicts(), r.Verdict) > slices.Index(Verdicts(), result.Verdict) {
			result.Verdict = r.Verdict
		}
	}
	return result
}

func (t *Tester) results(ctx context.Context, path string) []Result {
	file, err := setup.Read(path, t.Stdin, t.Given)
	if err != nil {
		return []Result{{Verdict: Invalid, Detail: err.Error()}}
	}
	base := setup.Overlay(setup.Defaults(file), t.Flags, t.Given)
	expectations, results := t.Imposed, []Result{}
	if len(expectations) == 0 {
		var malformed []Result
		expectations, malformed = Find(file)
		results = append(results, malformed...)
	}
	if len(expectations)+len(results) == 0 {
		if _, problems := compiler.Analyse(file, setup.Options(base)); lang.HasErrors(problems) {
			return []Result{{Verdict: Invalid, Detail: problems[0].Error()}}
		}
	}
	for _, e := range expectations {
		trial := trial{Tester: t, Expectation: e, file: file, setup: setup.Overlay(base, e.flags, e.given)}
		result := Result{Line: e.Line, Expectation: e.Text}
		result.Verdict, result.Detail = trial.hold(ctx)
		if result.Verdict == Failed && trial.command != "" {
			result.Command = "mvm " + trial.command + " " + setup.Quote(path) + setup.Flags(trial.setup, file)
		}
		results = append(results, result)
	}
	return results
}

// trial is one expectation being held.
type trial struct {
	*Tester
	*Expectation
	file    *lang.File
	setup   trace.Setup
	program *vm.Program
	command string
}

func (t *trial) hold(ctx context.Context) (Verdict, string) {
	program, problems := compiler.Compile(t.file, setup.Options(t.setup))
	switch {
	case t.key == "error":
		return t.holdError(problems)
	case program == nil:
		return Invalid, problems[0].Error()
	}
	t.program = program
	ctx, cancel := context.WithTimeout(ctx, t.Time)
	defer cancel()
	if t.key == "output" {
		return t.holdOutput(ctx)
	}
	result := check.Search(ctx, program, check.Options{Modes: t.setup.Modes, All: true, Outcomes: t.key == "outcomes",
		MaxStates: t.MaxStates, MaxMemory: t.MaxMemory, StopOnGrowth: t.MaxStates == 0})
	if t.key == "outcomes" {
		return t.holdOutcomes(result)
	}
	return t.holdVerdicts(result)
}

func (t *trial) holdError(problems []*lang.Diagnostic) (Verdict, string) {
	if !lang.HasErrors(problems) {
		return Failed, "it compiles"
	}
	for _, problem := range problems {
		onLine := t.Line == 0 || problem.Span.File == t.file && problem.Span.Line() == t.Line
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
func oneLine(output string) string { return strings.TrimRight(report.OneLine(output), " \t") }

func (t *trial) holdOutput(ctx context.Context) (Verdict, string) {
	t.command = "run"
	m := vm.New(t.program, t.setup.Modes)
	m.KeepOutput = true
	m.Reset()
	// Output far beyond what is wanted settles it, without waiting for an endless program.
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), OnStep: func(vm.Move) bool { return len(m.Out) < len(t.want)+1<<16 }}
	switch result, got := runner.Run(ctx, m), oneLine(string(m.Out)); {
	case result.Stop == sched.Interrupted:
		return Incomplete, "it had not ended when the time was up"
	case got != t.want && result.Failure != nil:
		return Failed, fmt.Sprintf("it printed %s, and then failed (%s)", quoted(got), result.Failure.Kind)
	case got != t.want:
		return Failed, "it printed " + quoted(got)
	case result.Failure != nil && !t.expectsFailure():
		return Failed, fmt.Sprintf("it printed that, but then failed (%s)", result.Failure.Kind)
	}
	return Passed, ""
}

// expectsFailure reports whether the file says elsewhere that it can fail.
func (t *trial) expectsFailure() bool {
	all, _ := Find(t.file)
	return len(t.Imposed) == 0 && slices.ContainsFunc(all, func(e *Expectation) bool { return len(e.present) > 0 })
}

func (t *trial) holdOutcomes(result *check.Result) (Verdict, string) {
	t.command = "check --outcomes"
	var want, got, wrong []string
	for _, output := range strings.Split(t.want, " | ") {
		want = append(want, strings.TrimRight(output, " \t"))
	}
	for _, output := range result.Outcomes {
		if got = append(got, oneLine(output)); !slices.Contains(want, oneLine(output)) && len(wrong) < 3 {
			wrong = append(wrong, "it can also print "+quoted(oneLine(output)))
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
	return settle(result, wrong, true)
}

func (t *trial) holdVerdicts(result *check.Result) (Verdict, string) {
	t.command = "check --all"
	var wrong []string
	needsProof := t.ok || t.hasBound || len(t.absent) > 0
	for kind := vm.Assertion; kind < vm.FailureKinds; kind++ {
		verdict := result.Verdicts[kind]
		switch found := verdict.Schedule != nil; {
		case found && (t.ok || slices.Contains(t.absent, kind)):
			wrong = append(wrong, "found "+kind.String())
		case found:
		case result.Limit != check.NoLimit:
			needsProof = needsProof || slices.Contains(t.present, kind)
		case slices.Contains(t.present, kind) && verdict.Judged:
			wrong = append(wrong, "found no "+kind.String())
		case !verdict.Judged && (slices.Contains(t.present, kind) || slices.Contains(t.absent, kind) && !slices.ContainsFunc(t.present, isCrash)):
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
	return settle(result, wrong, needsProof)
}

func isCrash(kind vm.FailureKind) bool { return kind <= vm.RuntimeError }

func settle(result *check.Result, wrong []string, needsProof bool) (Verdict, string) {
	switch {
	case len(wrong) > 0:
		return Failed, strings.Join(wrong, "; ")
	case needsProof && result.Limit != check.NoLimit:
		coverage := explain.Coverage(result)
		return Incomplete, strings.TrimPrefix(strings.Join(coverage[:min(2, len(coverage))], " "), "Incomplete: ")
	}
	return Passed, ""
}
