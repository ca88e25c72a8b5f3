package mvm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Console connects a single run to the outside. Each of its fields may be nil.
type Console struct {
	// Input is the program's standard input.
	Input io.Reader
	// Output receives what the program prints, as it goes; an error from it stops the run.
	// Without it, that is kept in the result.
	Output io.Writer
	// Errors receives what a C program writes to standard error. Without it, that is dropped.
	Errors io.Writer
	// OnStep sees each step, before Output gets what the step printed. It makes a run much slower.
	OnStep func(explain.Narrator, trace.Moment)
}

// RunOptions steer [Program.Run].
type RunOptions struct {
	Console
	// Quantum is the steps after which round robin preempts a process; 0 means [sched.DefaultQuantum].
	Quantum int
	// Seed, if it is set, gives the run that Fuzz makes with that seed and Strategy, in place of round robin.
	Seed     *uint64
	Strategy fuzz.Strategy
	// MaxSteps stops the run, unless it is 0.
	MaxSteps int64
	// Record gives even a seeded run that does not fail its schedule, as an HTML report needs.
	Record bool
}

// longestRetold is the longest run that is made a second time to show its steps.
const longestRetold = 2_000_000

// Run follows one schedule. An error is a fault in mvm, never in the program.
//
// It runs at full speed, noting nothing. Only after a failure is the run made again, to be explained.
func (p *Program) Run(ctx context.Context, options RunOptions) (*Result, error) {
	w := &running{work: p.begin(ctx, options.Input), options: options}
	m := w.result.NewMachine()
	if options.Seed != nil {
		w.survey = fuzz.NewSurvey(w.ctx, m)
	}
	output := w.connect(m, options.Console)
	m.Tracing = options.OnStep != nil
	m.Reset()
	cast := trace.NewCast(m)
	runner := sched.Runner{Policy: w.policy(), MaxSteps: options.MaxSteps, Output: output, PastRaces: p.code.IsC()}
	// A seed that fuzz gave for a race must show it, even if the program never ends.
	runner.MaxRacySteps = w.budget
	if options.OnStep != nil {
		number := int64(0)
		runner.OnStep = func(move vm.Move) bool {
			number++
			options.OnStep(explain.Narrator{Machine: m, Cast: cast}, cast.Observe(m, number, move))
			output.drain()
			return true
		}
	}
	ending := runner.Run(w.ctx, m)
	if w.input.CutShort() {
		return w.abandoned(), nil
	}
	w.input.BeforeWaiting = nil
	cast.Update(m)
	first := &trace.Replay{Machine: m, Cast: cast, Result: ending}
	replay, err := w.again(*first)
	if err != nil {
		return nil, err
	}
	w.result.Seed = options.Seed
	result := w.concludeRun(replay, output)
	if p.code.IsC() {
		err = w.addWhatWasPassed(first)
	}
	return result, err
}

// again gives a run its schedule and, if it failed and is not too long, its steps.
func (w *running) again(run trace.Replay) (*trace.Replay, error) {
	run.Schedule = w.schedule(run.Result)
	if run.Failure == nil || run.Steps > longestRetold {
		return &run, nil
	}
	return w.retell(run.Schedule)
}

// addWhatWasPassed adds what did not stop a run of a C program: a race, and misuse.
func (w *running) addWhatWasPassed(run *trace.Replay) error {
	remarks := explain.RemarksOnRun(context.WithoutCancel(w.ctx), w.result.NewMachine(), w.policy(), run)
	w.result.Notes = append(w.result.Notes, remarks...)
	if run.Race == nil {
		return nil
	}
	if run.Stop == sched.OutOfSteps && w.options.MaxSteps == 0 {
		w.result.Incomplete = ""
	}
	untilRace := *run
	untilRace.Result = sched.Result{Stop: sched.Failed, Failure: run.Race, Steps: run.RaceSteps}
	replay, err := w.again(untilRace)
	if err == nil {
		w.result.Findings, w.result.Summary = append(w.result.Findings, explain.Explain(replay)), nil
	}
	return err
}

type running struct {
	*work
	options RunOptions
	survey  *fuzz.Survey // for a seeded run
	budget  int64        // the steps that fuzz gives that run
}

func (w *running) policy() sched.Policy {
	if w.options.Seed == nil {
		return sched.NewRoundRobin(w.options.Quantum)
	}
	scheduler := fuzz.NewScheduler(w.survey, w.options.Strategy)
	w.budget = scheduler.Seed(*w.options.Seed)
	return scheduler
}

// schedule describes the run that was just made. It is nil if nothing needs it, or a seeded run is too long to list.
func (w *running) schedule(ending sched.Result) *trace.Schedule {
	schedule := &trace.Schedule{Setup: w.setupToRecord()}
	failed := ending.Failure != nil
	if failed {
		schedule.Kind = ending.Failure.Kind
	}
	switch {
	case w.options.Seed == nil:
		schedule.Quantum, schedule.Tail = min(max(w.options.Quantum, 0), 1<<30), ending.Steps
	case !failed && !w.options.Record, failed && ending.Steps > longestRetold:
		return nil
	case ending.Steps > 0:
		m := w.result.NewMachine()
		m.Reset()
		recorder := &trace.Recorder{Policy: w.policy()}
		runner := sched.Runner{Policy: recorder, MaxSteps: min(ending.Steps, longestRetold), PastRaces: w.code.IsC()}
		runner.Run(context.WithoutCancel(w.ctx), m)
		schedule.Steps = recorder.Steps
	}
	return schedule
}

// concludeRun ends Run and Replay.
func (w *work) concludeRun(replay *trace.Replay, output *output) *Result {
	result := w.result
	result.Run, result.Output = replay, string(output.kept)
	result.Interrupted = replay.Stop == sched.Interrupted && w.interrupted()
	result.Incomplete = whyUnfinished(replay, result.Interrupted)
	if replay.Failure == nil && replay.Suspicion != nil {
		message := "Towards the end of this run, " + describeSuspicion(replay.Cast, replay.Suspicion)
		result.Notes = append(result.Notes, explain.Note{Message: message})
	}
	if replay.Failure != nil {
		result.Findings = []*explain.Finding{explain.Explain(replay)}
	} else if replay.Stop == sched.Idling {
		const idle = "The program never ends: the threads that are left only idle, so the run was stopped there."
		result.Notes = append(result.Notes, explain.Note{Message: idle})
	} else if result.Incomplete == "" {
		steps := words.Count(replay.Steps, "step")
		result.Summary = []string{"The program ended after " + steps + ", with no failure on this schedule."}
	}
	w.noteInput()
	return result
}

// describeSuspicion ends a sentence about a run in which some processes seem stuck while others go on.
func describeSuspicion(cast *trace.Cast, suspicion *vm.Failure) string {
	var clauses []string
	describe := func(numbers []int32, how string) {
		var names []string
		for _, number := range numbers {
			names = append(names, cast.NameOf(number))
		}
		if len(names) > 0 {
			clauses = append(clauses, words.List(names)+" "+how)
		}
	}
	describe(suspicion.Blocked, "never moved again")
	describe(suspicion.Spinning, "kept spinning")
	return fmt.Sprintf("%s. That may be a %s; check can settle it.", strings.Join(clauses, ", and "), suspicion.Kind)
}

func whyUnfinished(replay *trace.Replay, interrupted bool) string {
	steps := words.Count(replay.Steps, "step")
	switch {
	case replay.Stop == sched.OutOfSteps:
		return "Stopped after " + steps + " (--max-steps), before the program ended."
	case interrupted:
		return "Interrupted after " + steps + "."
	case replay.Stop == sched.Interrupted:
		return "The time was up after " + steps + ", before the program ended."
	case errors.Is(replay.Err, errTooMuchOutput):
		return "Stopped: " + replay.Err.Error() + "."
	case replay.Machine.OutputLost && replay.Failure == nil:
		const mebibytes = vm.MaxOutputBytes >> 20
		return fmt.Sprintf("One step printed more than %d MiB, and the output from there on was dropped.", mebibytes)
	case replay.Stop == sched.OutputGone:
		return "Stopped, because the output was closed."
	}
	return ""
}

// output passes on what a machine prints or, with nowhere to pass it, keeps it.
type output struct {
	machine *vm.Machine
	to      io.Writer
	kept    []byte
}

var errTooMuchOutput = fmt.Errorf("the program printed more than the %d MiB that --json can hold", vm.MaxOutputBytes>>20)

func (w *work) connect(m *vm.Machine, to Console) *output {
	o := &output{machine: m, to: to.Output}
	if to.Errors != nil {
		m.Stderr = func(text []byte) {
			o.drain() // so that the two streams stay in order
			_, _ = to.Errors.Write(text)
		}
	}
	m.KeepOutput = true
	w.input.BeforeWaiting = o.drain // so that a question appears before it must be answered
	return o
}

func (o *output) Write(data []byte) (int, error) {
	if o.to != nil {
		return o.to.Write(data)
	}
	if len(o.kept)+len(data) > vm.MaxOutputBytes {
		return 0, errTooMuchOutput
	}
	o.kept = append(o.kept, data...)
	return len(data), nil
}

// drain writes what the machine holds, ahead of the runner. What is refused stays, for the runner to meet the error.
func (o *output) drain() {
	if len(o.machine.Out) == 0 {
		return
	}
	if _, err := o.Write(o.machine.Out); err == nil {
		o.machine.Out = o.machine.Out[:0]
	}
}
