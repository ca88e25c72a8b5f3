package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mvm/cmd/mvm/internal/setup"
	"mvm/runtime/check"
	"mvm/runtime/explain"
	"mvm/runtime/report"
)

type checkJob struct {
	*job
	options check.Options
	limit   time.Duration
}

func (a *app) checkCommand() *cobra.Command {
	command := &cobra.Command{Use: "check FILE", Short: "Try every schedule; judge mutual exclusion, progress and bounded waiting", Args: exactly("FILE")}
	j := &checkJob{}
	flags := command.Flags()
	flags.BoolVar(&j.options.All, "all", false, "go on after a failure, to judge every requirement")
	flags.BoolVar(&j.options.Outcomes, "outcomes", false, "list every possible output")
	countFlag(flags, &j.options.MaxStates, "max-states", "give up after this many states")
	memoryFlag(command, &j.options.MaxMemory, "give up at this much memory, such as 2G (default: half the machine's)")
	timeFlag(flags, &j.limit, "give up after this long, such as 30s")
	flags.BoolVar(&j.options.NoReduce, "no-reduce", false, "turn the reductions off; the verdicts stay the same")
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.check(args[0]) }
	return command
}

func memoryFlag(command *cobra.Command, into *int64, usage string) {
	setup.Func(command.Flags(), "max-memory", "SIZE", usage, func(text string) (err error) {
		*into, err = setup.ParseSize(text)
		return err
	})
}

// limitMemory makes the collector keep to a limit, and returns the part of it that searches may fill.
func limitMemory(limit int64) int64 {
	const runtimeBytes = 32 << 20
	if limit == 0 {
		limit = setup.SafeMemory()
	}
	debug.SetMemoryLimit(max(limit, runtimeBytes))
	return limit / 10 * 9
}

func (j *checkJob) check(path string) error {
	interrupt, stop := interruptible()
	defer stop()
	if err := j.load(interrupt, path, nil); err != nil {
		return err
	}
	result := j.search(interrupt)
	if j.input.interrupted {
		return j.abandon()
	}
	summary := explain.Coverage(result)
	j.document.Search = &report.Search{States: result.States, Requirements: explain.Requirements(j.program, j.setup.Modes, result)}
	if j.page.Requirements = j.document.Requirements; result.StoppedEarly {
		j.page.Requirements = slices.DeleteFunc(slices.Clone(j.page.Requirements), func(r explain.Requirement) bool { return r.Verdict != "fails" })
	}
	if result.Bounded() {
		j.document.Bound = &result.Bound
	}
	if result.Limit != check.NoLimit {
		j.document.Reason = strings.Join(summary, " ")
	}
	if j.options.Outcomes {
		j.document.Outcomes = []explain.Outcome{}
		for _, output := range slices.SortedFunc(slices.Values(result.Outcomes), report.CompareOutputs) {
			j.document.Outcomes = append(j.document.Outcomes, explain.Outcome{Output: output})
		}
	}
	var findings []*explain.Finding
	var commands []string
	for _, schedule := range result.Failures() {
		finding, err := j.explain(schedule)
		if err != nil {
			return err
		}
		command := j.addFailure(finding, nil)
		findings, commands = append(findings, finding), append(commands, "To see it again: "+command)
		j.addToPage(schedule, finding, command)
	}
	if !j.json {
		if j.options.Outcomes {
			j.stdout.Outcomes(j.document.Outcomes, result.Limit == check.NoLimit)
			j.stdout.Line("")
		}
		j.stdout.Check(result, j.document.Requirements, findings, commands)
	}
	return j.finish(result.Limit == check.Interrupt, summary...)
}

func (j *checkJob) search(interrupt context.Context) *check.Result {
	ctx, cancel := withTimeLimit(interrupt, j.limit)
	defer cancel()
	bar := newProgress(j.stderr, "state")
	defer bar.clear()
	options := j.options
	options.Modes, options.Input = j.setup.Modes, j.input
	options.StopOnGrowth = options.MaxStates == 0 && options.MaxMemory == 0 && j.limit == 0
	options.MaxMemory = limitMemory(options.MaxMemory)
	options.Progress = func(states, bytes int64) { bar.show(states, -1, fmt.Sprintf(", %d MiB", bytes>>20)) }
	return check.Search(ctx, j.program, options)
}
