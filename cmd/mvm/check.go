package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/runtime/report"
)

type checkJob struct {
	*job
	search mvm.CheckOptions
	limit  time.Duration
	jobs   int64
}

func (a *app) checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check FILE",
		Short: "Try every schedule; judge mutual exclusion, progress and bounded waiting",
		Args:  exactly("FILE"),
	}
	j := &checkJob{}
	set := command.Flags()
	set.BoolVar(&j.search.All, "all", false, "go on after a failure, to judge every requirement")
	set.BoolVar(&j.search.Outcomes, "outcomes", false, "list every possible output")
	flags.Count(set, &j.search.MaxStates, "max-states", "give up after this many states")
	flags.Memory(set, &j.search.MaxMemory, "give up at this much memory, such as 2G (default: half the machine's)")
	flags.Time(set, &j.limit, "give up after this long, such as 30s")
	flags.Count(set, &j.jobs, "jobs", "cores to use; the report stays the same (default: all)")
	set.BoolVar(&j.search.NoReduce, "no-reduce", false, "turn the reductions off; the verdicts stay the same")
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.check(args[0]) }
	return command
}

func (j *checkJob) check(path string) error {
	interrupt, stop := interruptible()
	defer stop()
	if err := j.load(path); err != nil {
		return err
	}
	ctx, cancel := withTimeLimit(interrupt, j.limit)
	defer cancel()
	bar := newProgress(j.stderr, "state")
	options := j.search
	options.Input, options.Jobs = j.stdin, int(min(j.jobs, 1<<16))
	options.IgnoreGrowth = options.MaxStates > 0 || options.MaxMemory > 0 || j.limit > 0
	options.MaxMemory = host.LimitMemory(options.MaxMemory)
	options.Progress = func(states, bytes int64) { bar.show(states, -1, fmt.Sprintf(", %d MiB", bytes>>20)) }
	result, err := j.program.Check(ctx, options)
	bar.clear()
	if err != nil {
		return err
	}
	return j.present(result, j.stdout, report.Hints{})
}
