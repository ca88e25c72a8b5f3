package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/runtime/report"
	"mvm/runtime/trace"
)

type replayJob struct {
	*job
	overrun      int64
	trace, debug bool
}

func (a *app) replayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "replay FILE SCHEDULE",
		Short: "Run a reported schedule again",
		Long: "Run a schedule again. SCHEDULE is the string from a report, or a file that holds it. " +
			"It carries its own flags; any that you give replace those.",
		Args: exactly("FILE", "SCHEDULE"),
	}
	j := &replayJob{}
	set := command.Flags()
	set.BoolVar(&j.trace, "trace", false, "show every step on standard error")
	set.BoolVar(&j.debug, "debug", false, "open the debugger at the end of the schedule")
	flags.Count(set, &j.overrun, "max-steps",
		fmt.Sprintf("round-robin steps to go on for after the schedule (default %d)", trace.DefaultOverrun))
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.replay(args[0], args[1]) }
	return command
}

func (j *replayJob) replay(path, argument string) error {
	schedule, err := host.ReadSchedule(argument)
	if err != nil {
		return err
	}
	if j.debug {
		if j.json || j.htmlPath != "" {
			return errors.New("--debug is interactive, and cannot go with --json or --html")
		}
		return j.openREPL(path, schedule)
	}
	interrupt, stop := interruptible()
	defer stop()
	j.options.Recorded = &schedule.Setup
	if err := j.load(path); err != nil {
		return err
	}
	ctx, console := j.openConsole(interrupt, j.trace)
	options := mvm.ReplayOptions{Console: console.forEngine(), MaxSteps: j.overrun, Record: j.htmlPath != ""}
	result := j.program.Replay(ctx, schedule, options)
	console.close()
	return j.present(result, j.stderr, report.Hints{})
}
