package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"mvm/cmd/mvm/internal/setup"
	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
)

type fuzzJob struct {
	*job
	options fuzz.Options
	seed    *uint64
	jobs    int64
	limit   time.Duration
}

// endlessRuns stands for as many as the time allows.
const endlessRuns = 1 << 60

func (a *app) fuzzCommand() *cobra.Command {
	command := &cobra.Command{Use: "fuzz FILE", Short: "Try many seeded schedules; shrink and explain the first failure", Args: exactly("FILE")}
	j := &fuzzJob{}
	flags := command.Flags()
	countFlag(flags, &j.options.Runs, "runs", "how many schedules to try (default: about a second's worth)")
	seedFlag(flags, &j.seed, "the seed of the first run; the next has S+1, and so on (default: random)")
	timeFlag(flags, &j.limit, "keep trying for this long, such as 30s")
	countFlag(flags, &j.jobs, "jobs", "runs at the same time (default: one for each core)")
	strategyFlag(flags, &j.options.Strategy)
	countFlag(flags, &j.options.MaxSteps, "max-steps", "steps after which a run is given up (default: by the program's length)")
	flags.BoolVar(&j.options.Outcomes, "outcomes", false, "draw a histogram of the outputs")
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.fuzz(args[0]) }
	return command
}

func strategyFlag(flags *pflag.FlagSet, into *fuzz.Strategy) {
	setup.Func(flags, "strategy", "NAME", "how a seed chooses: "+strings.Join(fuzz.StrategyNames(), ", ")+" (default mix)", func(text string) (err error) {
		*into, err = fuzz.ParseStrategy(text)
		return err
	})
}

func (j *job) seedCommand(seed uint64, strategy fuzz.Strategy) string {
	command := fmt.Sprintf("%s --seed %d", j.command("run"), seed)
	if strategy != fuzz.Mix {
		command += " --strategy " + strategy.String()
	}
	return command
}

func (j *fuzzJob) fuzz(path string) error {
	interrupt, stop := interruptible()
	defer stop()
	if err := j.load(interrupt, path, nil); err != nil {
		return err
	}
	if j.seed == nil {
		j.seed = randomSeed()
	}
	result := j.search(interrupt)
	if j.input.interrupted {
		return j.abandon()
	}
	j.document.Seed, j.document.Runs = j.seed, &result.Runs
	j.showOutcomes(result)
	if result.Schedule == nil {
		summary := j.cleanSummary(result, interrupt.Err() != nil)
		if !j.json {
			for _, sentence := range summary {
				j.stdout.Line("%s", sentence)
			}
		}
		return j.finish(interrupt.Err() != nil, summary...)
	}
	finding, err := j.explain(result.Schedule)
	if err != nil {
		return err
	}
	command := j.addFailure(finding, &result.Seed)
	found := fmt.Sprintf("Seed %d found this, in run %d.", result.Seed, result.Runs)
	if !j.json {
		j.stdout.Finding(finding)
		j.stdout.Line("%s To see it again: %s", found, command)
	}
	j.addToPage(result.Schedule, finding, command)
	return j.finish(interrupt.Err() != nil, found)
}

func (j *fuzzJob) search(interrupt context.Context) fuzz.Result {
	ctx, cancel := withTimeLimit(interrupt, j.limit)
	defer cancel()
	bar := newProgress(j.stderr, "run")
	defer bar.clear()
	options := j.options
	options.Modes, options.Input, options.Seed, options.Jobs = j.setup.Modes, j.input, *j.seed, int(min(j.jobs, 1<<16))
	if j.limit > 0 && options.Runs == 0 {
		options.Runs = endlessRuns
	}
	options.Progress = func(done, planned int64) {
		if planned == endlessRuns {
			planned = -1
		}
		bar.show(done, planned, "")
	}
	return fuzz.Search(ctx, j.program, options)
}

func (j *fuzzJob) showOutcomes(result fuzz.Result) {
	if !j.options.Outcomes {
		return
	}
	j.document.Outcomes = []explain.Outcome{}
	for _, outcome := range result.Outcomes {
		j.document.Outcomes = append(j.document.Outcomes, explain.Outcome{Output: outcome.Output, Count: outcome.Count, Seed: &outcome.Seed})
	}
	if j.json || len(result.Outcomes) == 0 && result.Schedule != nil {
		return
	}
	if j.stdout.Histogram(j.document.Outcomes); result.Unlisted > 0 {
		j.stdout.Line("  There was no room for the outputs of %s.", words.Count(result.Unlisted, "more run"))
	}
	j.stdout.Line("")
}

func (j *fuzzJob) cleanSummary(result fuzz.Result, interrupted bool) []string {
	summary := []string{fmt.Sprintf("No failure in %s, from seed %d.", words.Count(result.Runs, "run"), *j.seed)}
	switch {
	case interrupted:
		summary[0] = "Interrupted. " + summary[0]
		j.document.Reason = summary[0]
	case result.Runs == 0:
		summary[0] = "No run finished within --time, so nothing was tested."
		j.document.Reason = summary[0]
	}
	switch {
	case result.Unfinished == 0:
	case result.Unfinished == result.Runs:
		summary = append(summary, "The program never ended, so each run was given up after its steps; --max-steps N allows more.")
	default:
		summary = append(summary, fmt.Sprintf("%s did not end, and were given up; --max-steps N allows more steps.", words.Count(result.Unfinished, "run")))
	}
	if j.program.HasRemainder {
		summary = append(summary, "Progress, starvation and bounded waiting were not judged; only check can.")
	}
	return append(summary, "This is not a proof. To try every schedule: "+j.command("check"))
}
