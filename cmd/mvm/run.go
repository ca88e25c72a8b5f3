package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

type runJob struct {
	*job
	quantum, maxSteps int64
	seed              *uint64
	strategy          fuzz.Strategy
	random, trace     bool
	survey            *fuzz.Survey
}

// longestRetold is the longest run that is made a second time to show its steps.
const longestRetold = 2_000_000

func (a *app) runCommand() *cobra.Command {
	command := &cobra.Command{Use: "run FILE", Short: "Run one schedule", Args: exactly("FILE"),
		Long: "Run a program under a preemptive round-robin scheduler, or with --seed on the schedule that fuzz gives that seed."}
	j := &runJob{}
	flags := command.Flags()
	countFlag(flags, &j.quantum, "quantum", fmt.Sprintf("steps before a process is preempted (default %d)", sched.DefaultQuantum))
	countFlag(flags, &j.maxSteps, "max-steps", "stop after this many steps")
	flags.BoolVar(&j.trace, "trace", false, "show every step on standard error")
	seedFlag(flags, &j.seed, "repeat the run of fuzz that has this seed")
	flags.BoolVar(&j.random, "random", false, "pick a seed, and print it")
	strategyFlag(flags, &j.strategy)
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error { return j.run(args[0]) }
	return command
}

func randomSeed() *uint64 { return new(rand.Uint64N(1_000_000_000)) }

func (j *runJob) run(path string) error {
	switch seeded := j.seed != nil || j.random; {
	case j.seed != nil && j.random:
		return errors.New("give --seed or --random, not both")
	case seeded && j.quantum > 0:
		return errors.New("--quantum is for round robin; with --seed or --random, the seed decides when to switch")
	case !seeded && j.flags.Changed("strategy"):
		return errors.New("--strategy needs --seed or --random")
	}
	ctx, stop := interruptible()
	defer stop()
	if err := j.load(ctx, path, nil); err != nil {
		return err
	}
	if j.random {
		if j.seed = randomSeed(); !j.json {
			j.stderr.Line("Seed %d. To repeat this run: %s", *j.seed, j.seedCommand(*j.seed, j.strategy))
			j.stderr.Flush()
		}
	}
	m := j.newMachine()
	if j.seed != nil {
		j.survey = fuzz.NewSurvey(ctx, m)
	}
	output := j.outputFor(m)
	m.Tracing = j.trace || j.setup.Modes.Preempt
	m.Reset()
	runner := sched.Runner{Policy: j.policy(), MaxSteps: j.maxSteps, Output: output}
	cast := trace.NewCast(m)
	if m.Tracing {
		watch, number := j.watcher(explain.Narrator{Machine: m, Cast: cast}, j.trace, output), int64(0)
		runner.OnStep = func(move vm.Move) bool {
			number++
			watch(cast.Observe(m, number, move))
			return j.stderr.err == nil
		}
	}
	result := runner.Run(ctx, m)
	if j.input.interrupted {
		return j.abandon()
	}
	j.input.beforeWaiting, j.document.Seed = nil, j.seed
	cast.Update(m)
	replay := &trace.Replay{Schedule: j.schedule(result), Machine: m, Cast: cast, Result: result}
	if result.Failure != nil && result.Steps <= longestRetold {
		finding, err := j.explain(replay.Schedule)
		if err != nil {
			return err
		}
		replay = finding.Replay
	}
	return j.reportRun(replay, output, j.seed)
}

func (j *runJob) policy() sched.Policy {
	if j.seed == nil {
		return sched.NewRoundRobin(int(min(j.quantum, 1<<30)))
	}
	scheduler := fuzz.NewScheduler(j.survey, j.strategy)
	scheduler.Seed(*j.seed)
	return scheduler
}

// schedule describes the run that was just made. It is nil if nothing needs it, or a seeded run is too long to list.
func (j *runJob) schedule(result sched.Result) *trace.Schedule {
	schedule := &trace.Schedule{Setup: j.setup}
	if result.Failure != nil {
		schedule.Kind = result.Failure.Kind
	}
	switch {
	case j.seed == nil:
		schedule.Quantum, schedule.Tail = int(min(j.quantum, 1<<30)), result.Steps
	case result.Failure == nil && j.htmlPath == "", result.Steps > longestRetold && result.Failure != nil:
		return nil
	case result.Steps > 0:
		m, recorder := j.newMachine(), &trace.Recorder{Policy: j.policy()}
		m.Reset()
		(&sched.Runner{Policy: recorder, MaxSteps: min(result.Steps, longestRetold)}).Run(context.Background(), m)
		schedule.Steps = recorder.Steps
	}
	return schedule
}

// programOutput is where what a program prints goes: standard output, or with --json a buffer.
type programOutput struct {
	to       io.Writer
	captured []byte
	// midLine is set while the last thing printed did not end its line.
	midLine bool
}

var errTooMuchOutput = fmt.Errorf("the program printed more than the %d MiB that --json can hold", vm.MaxOutputBytes>>20)

func (o *programOutput) Write(data []byte) (int, error) {
	if len(data) > 0 {
		o.midLine = data[len(data)-1] != '\n'
	}
	if o.to != nil {
		return o.to.Write(data)
	}
	if len(o.captured)+len(data) > vm.MaxOutputBytes {
		return 0, errTooMuchOutput
	}
	o.captured = append(o.captured, data...)
	return len(data), nil
}

func (o *programOutput) drain(m *vm.Machine) {
	if _, err := o.Write(m.Out); err == nil {
		m.Out = m.Out[:0]
	}
}

func (j *job) outputFor(m *vm.Machine) *programOutput {
	output := &programOutput{}
	if !j.json {
		output.to = j.stdout
	}
	m.KeepOutput = true
	j.input.beforeWaiting = func() { output.drain(m) }
	return output
}

// watcher prints each step, or only the preemptions, in order with the program's output.
func (j *job) watcher(narrator explain.Narrator, everyStep bool, output *programOutput) func(trace.Moment) {
	tracer := &report.Tracer{Printer: &j.stderr.Printer, Narrator: narrator}
	return func(moment trace.Moment) {
		if everyStep {
			tracer.Step(moment)
		} else {
			tracer.Preemptions(moment)
		}
		if len(narrator.Machine.Out) > 0 || j.stderr.terminal || moment.Number%256 == 0 {
			j.stderr.Flush()
			output.drain(narrator.Machine)
		}
	}
}

// reportRun ends run and replay.
func (j *job) reportRun(replay *trace.Replay, output *programOutput, seed *uint64) error {
	j.document.Output, j.document.Steps = new(string(output.captured)), &replay.Steps
	out, steps := j.stderr, words.Count(replay.Steps, "step")
	summary := "The program ended after " + steps + ", with no failure on this schedule."
	switch {
	case replay.Stop == sched.OutOfSteps:
		j.document.Reason = "Stopped after " + steps + " (--max-steps), before the program ended."
	case replay.Stop == sched.Interrupted:
		j.document.Reason = "Interrupted after " + steps + "."
	case errors.Is(replay.Err, errTooMuchOutput):
		j.document.Reason = "Stopped: " + replay.Err.Error() + "."
	case replay.Machine.OutputLost && replay.Failure == nil:
		j.document.Reason = fmt.Sprintf("One step printed more than %d MiB, and the output from there on was dropped.", vm.MaxOutputBytes>>20)
	case replay.Stop == sched.OutputGone, replay.Stop == sched.Paused:
		j.document.Reason = "Stopped, because the output was closed."
		return j.finish(false, j.document.Reason)
	}
	if output.midLine && j.stdout.terminal && !j.json {
		out.Line("")
	}
	if replay.Failure == nil {
		if j.document.Reason != "" {
			if summary = j.document.Reason; !j.json {
				out.Line("%s", summary)
			}
		}
		j.addToPage(asPlayed(replay), nil, "")
		return j.finish(replay.Stop == sched.Interrupted, summary)
	}
	finding := explain.Explain(replay)
	command := j.addFailure(finding, seed)
	if !j.json {
		out.Finding(finding)
		if command != "" && len(replay.Machine.Processes()) > 1 && j.flags.Lookup("debug") == nil {
			out.Line("To step through it: %s --debug", command)
		}
	}
	j.addToPage(asPlayed(replay), finding, command)
	return j.finish(false)
}

// asPlayed is the schedule that a replay really followed, which differs from its own if the program has changed.
func asPlayed(replay *trace.Replay) *trace.Schedule {
	if replay.Taken == nil {
		return replay.Schedule
	}
	played := &trace.Schedule{Steps: replay.Taken}
	if replay.Failure != nil {
		played.Kind = replay.Failure.Kind
	}
	return played
}
