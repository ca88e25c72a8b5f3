package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/shell"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
)

type runJob struct {
	*job
	quantum, maxSteps int64
	seed              *uint64
	strategy          fuzz.Strategy
	random, trace     bool
}

func (a *app) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run FILE",
		Short: "Run one schedule",
		Long: "Run a program under a preemptive round-robin scheduler, " +
			"or with --seed on the schedule that fuzz gives that seed.",
		Args: exactly("FILE"),
	}
	j := &runJob{}
	set := command.Flags()
	flags.Count(set, &j.quantum, "quantum",
		fmt.Sprintf("steps before a process is preempted (default %d)", sched.DefaultQuantum))
	flags.Count(set, &j.maxSteps, "max-steps", "stop after this many steps")
	set.BoolVar(&j.trace, "trace", false, "show every step on standard error")
	flags.Seed(set, &j.seed, "repeat the run of fuzz that has this seed")
	set.BoolVar(&j.random, "random", false, "pick a seed, and print it")
	flags.Strategy(set, &j.strategy)
	j.job = a.newReportingJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		switch seeded := j.seed != nil || j.random; {
		case j.seed != nil && j.random:
			return errors.New("give --seed or --random, not both")
		case seeded && j.quantum > 0:
			return errors.New("--quantum is for round robin; with --seed or --random, the seed decides when to switch")
		case !seeded && set.Changed("strategy"):
			return errors.New("--strategy needs --seed or --random")
		}
		return j.run(args[0])
	}
	return command
}

func (j *runJob) run(path string) error {
	interrupt, stop := interruptible()
	defer stop()
	j.options.Script = j.seed == nil && !j.random // a seed repeats a run of fuzz
	if err := j.load(path); err != nil {
		return err
	}
	if j.random {
		j.seed = randomSeed()
		j.announceSeed()
	}
	ctx, console := j.openConsole(interrupt, j.trace)
	result, err := j.program.Run(ctx, mvm.RunOptions{
		Console: console.forEngine(), Quantum: int(min(j.quantum, 1<<30)), Seed: j.seed, Strategy: j.strategy,
		MaxSteps: j.maxSteps, Record: j.htmlPath != "",
	})
	console.close()
	if err != nil {
		return err
	}
	return j.present(result, j.stderr, report.Hints{Debug: "--debug"})
}

func (j *runJob) announceSeed() {
	if j.json {
		return
	}
	seeding := []string{"--seed", fmt.Sprint(*j.seed)}
	if j.strategy != fuzz.Mix {
		seeding = append(seeding, "--strategy", j.strategy.String())
	}
	command := shell.Join(slices.Concat([]string{"mvm", "run", j.path}, seeding, flags.Words(j.program.Options()))...)
	j.stderr.Line("Seed %d. To repeat this run: %s", *j.seed, command)
	j.stderr.Flush()
}

// console shows a single run as it goes: its output on standard output and,
// in order with that, steps on standard error.
type console struct {
	*job
	tracer    report.Tracer
	everyStep bool
	// midLine is set while the last thing printed did not end its line.
	midLine bool
	stopRun context.CancelFunc
}

// openConsole also gives the run's context, which ends if nobody reads the steps any more.
func (j *job) openConsole(ctx context.Context, everyStep bool) (context.Context, *console) {
	c := &console{job: j, everyStep: everyStep, tracer: report.Tracer{Printer: &j.stderr.Printer}}
	j.stdout.live, j.stderr.live = !j.json, true
	ctx, c.stopRun = context.WithCancel(ctx)
	return ctx, c
}

func (c *console) forEngine() mvm.Console {
	engine := mvm.Console{Input: c.stdin, Errors: programErrors{c}}
	if !c.json {
		engine.Output = c
	}
	if c.everyStep || c.program.Setup().Modes.Preempt {
		engine.OnStep = c.showStep
	}
	return engine
}

func (c *console) Write(data []byte) (int, error) {
	if len(data) > 0 {
		c.midLine = data[len(data)-1] != '\n'
	}
	c.stderr.Flush()
	return c.stdout.Write(data)
}

// programErrors passes a C program's standard error on to ours, in order with the steps shown there.
type programErrors struct{ *console }

func (e programErrors) Write(data []byte) (int, error) {
	e.stderr.Flush()
	return e.stderr.Write(data)
}

func (c *console) showStep(narrator explain.Narrator, moment trace.Moment) {
	c.tracer.Narrator = narrator
	if c.everyStep {
		c.tracer.Step(moment)
	} else {
		c.tracer.Preemptions(moment)
	}
	if c.stderr.terminal || moment.Number%256 == 0 {
		c.stderr.Flush()
	}
	if c.stderr.err != nil {
		c.stopRun()
	}
}

// close leaves the cursor at the start of a line, for the report.
func (c *console) close() {
	c.stopRun()
	if c.midLine && c.stdout.terminal {
		c.stderr.Line("")
	}
}
