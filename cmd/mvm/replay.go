package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"mvm/cmd/mvm/internal/setup"
	"mvm/runtime/explain"
	"mvm/runtime/trace"
)

type replayJob struct {
	*job
	overrun      int64
	trace, debug bool
}

func (a *app) replayCommand() *cobra.Command {
	command := &cobra.Command{Use: "replay FILE SCHEDULE", Short: "Run a reported schedule again", Args: exactly("FILE", "SCHEDULE"),
		Long: "Run a schedule again. SCHEDULE is the string from a report, or a file that holds it. It carries its own flags; any that you give replace those."}
	j := &replayJob{overrun: trace.DefaultOverrun}
	flags := command.Flags()
	flags.BoolVar(&j.trace, "trace", false, "show every step on standard error")
	flags.BoolVar(&j.debug, "debug", false, "open the debugger at the end of the schedule")
	countFlag(flags, &j.overrun, "max-steps", fmt.Sprintf("round-robin steps to go on for after the schedule (default %d)", trace.DefaultOverrun))
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.replay(args[0], args[1]) }
	return command
}

func (j *replayJob) replay(path, argument string) error {
	schedule, err := setup.ReadSchedule(argument)
	if err != nil {
		return err
	}
	if j.debug {
		if j.json || j.htmlPath != "" {
			return fmt.Errorf("--debug is interactive, and cannot go with --json or --html")
		}
		return j.openREPL(path, schedule)
	}
	ctx, stop := interruptible()
	defer stop()
	if err := j.load(ctx, path, &schedule.Setup); err != nil {
		return err
	}
	schedule.Setup = j.setup
	m := j.newMachine()
	output := j.outputFor(m)
	player := trace.Player{Overrun: j.overrun, Output: output, Record: j.htmlPath != ""}
	var watch func(trace.Moment)
	player.OnMoment = func(r *trace.Replay, moment trace.Moment) {
		if moment.Number == 0 {
			watch = j.watcher(explain.Narrator{Machine: m, Cast: r.Cast}, j.trace, output)
		} else {
			watch(moment)
		}
	}
	replay := player.Play(ctx, m, schedule)
	if j.input.interrupted {
		return j.abandon()
	}
	j.input.beforeWaiting = nil
	if j.document.Parted = replay.Parted; !j.json {
		if note := explain.Parting(replay); note != "" {
			j.stderr.Paragraph(note)
		}
	}
	if err := j.reportRun(replay, output, nil); err != nil {
		return err
	}
	if j.status == statusOK && !j.json && replay.Parted > 0 {
		j.stderr.Line("It ended without a failure. That is one schedule; to try them all: %s", j.command("check"))
	}
	return nil
}
