package main

import (
	"math/rand/v2"
	"time"

	"github.com/spf13/cobra"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/runtime/report"
)

type fuzzJob struct {
	*job
	search mvm.FuzzOptions
	seed   *uint64
	jobs   int64
	limit  time.Duration
}

func (a *app) fuzzCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "fuzz FILE",
		Short: "Try many seeded schedules; shrink and explain the first failure",
		Args:  exactly("FILE"),
	}
	j := &fuzzJob{}
	set := command.Flags()
	flags.Count(set, &j.search.Runs, "runs", "how many schedules to try (default: about a second's worth)")
	flags.Seed(set, &j.seed, "the seed of the first run; the next has S+1, and so on (default: random)")
	flags.Time(set, &j.limit, "keep trying for this long, such as 30s")
	flags.Count(set, &j.jobs, "jobs", "runs at the same time (default: one for each core)")
	flags.Strategy(set, &j.search.Strategy)
	flags.Count(set, &j.search.MaxSteps, "max-steps",
		"steps after which a run is given up (default: by the program's length)")
	set.BoolVar(&j.search.Outcomes, "outcomes", false, "draw a histogram of the outputs")
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.fuzz(args[0]) }
	return command
}

func randomSeed() *uint64 { return new(rand.Uint64N(1_000_000_000)) }

func (j *fuzzJob) fuzz(path string) error {
	interrupt, stop := interruptible()
	defer stop()
	if err := j.load(path); err != nil {
		return err
	}
	if j.seed == nil {
		j.seed = randomSeed()
	}
	ctx, cancel := withTimeLimit(interrupt, j.limit)
	defer cancel()
	bar := newProgress(j.stderr, "run")
	options := j.search
	options.Input, options.Seed, options.Jobs = j.stdin, *j.seed, int(min(j.jobs, 1<<16))
	if j.limit > 0 && options.Runs == 0 {
		options.Runs = mvm.UntilStopped
	}
	options.Progress = func(done, planned int64) {
		if planned == mvm.UntilStopped {
			planned = -1
		}
		bar.show(done, planned, "")
	}
	result, err := j.program.Fuzz(ctx, options)
	bar.clear()
	if err != nil {
		return err
	}
	return j.present(result, j.stdout, report.Hints{})
}
