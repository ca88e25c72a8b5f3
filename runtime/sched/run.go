// Package sched decides who runs next, and runs one schedule to its end.
package sched

import (
	"cmp"
	"context"
	"io"
	"math"

	"mvm/internal/ending"
	"mvm/vm"
)

// Policy picks a machine's moves and answers the choices within them.
type Policy interface {
	vm.Chooser
	// Begin is called when a run starts, with the machine in any state.
	Begin(m *vm.Machine)
	// Next gives a move that the machine allows, and how many steps in a row
	// its process may take. That number is 0 if there is no move.
	Next(m *vm.Machine) (move vm.Move, burst int)
	// Took is called after the move, with the number of steps taken.
	Took(m *vm.Machine, move vm.Move, steps int)
}

// Stop is why a run ended.
type Stop uint8

const (
	Ended       Stop = iota // the program did
	Failed                  // see Result.Failure
	OutOfSteps              // MaxSteps or MaxWork was reached
	Interrupted             // the context was cancelled
	Paused                  // OnStep asked for it
	OutputGone              // Output refused a write
	Idling                  // the threads that are left of a C program only go round loops that do nothing
)

// Result is how a run went.
type Result struct {
	Stop    Stop
	Failure *vm.Failure
	Steps   int64
	Work    int64 // see vm.Machine.Work
	Err     error // with OutputGone
	// Suspicion is, with OutOfSteps, a deadlock or livelock that the run seems to be in, but that could not be proved.
	Suspicion *vm.Failure
	// Race is the first one of a run that went past it, after RaceSteps steps.
	Race      *vm.Failure
	RaceSteps int64
}

// Runner runs schedules. Only Policy must be set.
type Runner struct {
	Policy Policy
	// MaxSteps and MaxWork bound a run, unless they are 0.
	MaxSteps, MaxWork int64
	// Output receives what the program prints, as it goes. Without it, that stays in the machine.
	Output io.Writer
	// OnStep sees every step, and pauses the run by returning false.
	OnStep func(move vm.Move) bool
	// PastRaces lets a run go on after a data race, which then cannot hide a worse failure.
	PastRaces bool
	// MaxRacySteps takes the place of a MaxSteps of 0 once the run has passed a race.
	MaxRacySteps int64
}

const (
	// pollWork is the work between looks at the context, and between writes of output.
	pollWork = 1 << 13
	// firstProbe is how many steps without effect arouse a first suspicion of livelock.
	firstProbe = 64
	// firstInquiry is after how many steps a run first asks whether some processes are stuck while others go on.
	firstInquiry = 1 << 10
	// An inquiry may take leastInquiryWork, and one step's work for every so many that the run has made.
	leastInquiryWork, stepsPerInquiryWork, stepsPerLastInquiryWork = 512, 2048, 16
)

// Run goes on from the machine's state until something stops it.
func (r *Runner) Run(ctx context.Context, m *vm.Machine) Result {
	m.Chooser = r.Policy
	r.Policy.Begin(m)
	return r.Resume(ctx, m)
}

// Resume is Run for a machine that this runner's policy last drove.
func (r *Runner) Resume(ctx context.Context, m *vm.Machine) Result {
	var result Result
	races := m.Modes.Races
	result.Stop, result.Failure = r.loop(ctx, m, &result)
	m.Modes.Races = races
	if result.Err == nil {
		result.Err = r.writeOutput(m)
		if result.Err != nil && result.Failure == nil {
			result.Stop = OutputGone
		}
	}
	return result
}

func orUnlimited(limit int64) int64 {
	if limit <= 0 {
		return math.MaxInt64
	}
	return limit
}

// loop takes steps until something stops it.
//
// A crash or a deadlock shows by itself, but a livelock must be looked for, and looking is dear. So the
// loop looks at widening intervals, each time with a small share of the work done so far: for processes
// that all spin, whenever the work without an effect has doubled; for some that are stuck beside others,
// whenever the steps have grown fourfold. A run that is stuck for good thus gets ever longer looks,
// and a healthy one loses only that share.
func (r *Runner) loop(ctx context.Context, m *vm.Machine, result *Result) (Stop, *vm.Failure) {
	maxSteps, maxWork := orUnlimited(r.MaxSteps), orUnlimited(r.MaxWork)
	nextPoll, nextProbe, nextInquiry := int64(pollWork), int64(firstProbe), int64(firstInquiry)
	quiet := int64(0) // the work since a step last had an effect
	for steps := 0; !m.Over(); {
		if result.Steps >= maxSteps || result.Work >= maxWork {
			return giveUp(ctx, m, quiet, result)
		}
		if result.Steps >= nextInquiry {
			nextInquiry = 4 * result.Steps
			failure, proved := ending.Find(ctx, m, leastInquiryWork+result.Steps/stepsPerInquiryWork)
			if failure != nil && proved {
				return Failed, failure
			}
		}

		move, burst := r.Policy.Next(m)
		if burst == 0 {
			return Failed, StuckAs(vm.Deadlock)
		}
		// A burst may hide its effects, so a long one is followed by a single step, which cannot.
		if burst > 1 && r.OnStep == nil && steps < firstProbe {
			steps = m.Run(m.Processes()[move.Process()], int(min(int64(burst), maxSteps-result.Steps, pollWork)))
		} else {
			m.Step(move)
			steps = 1
		}
		r.Policy.Took(m, move, steps)
		work := m.Work(steps)
		result.Steps += int64(steps)
		result.Work += work

		goOn := r.OnStep == nil || r.OnStep(move)
		if m.Last.Overlap != nil || m.Modes.Races {
			if failure := r.breach(m, result); failure != nil {
				return Failed, failure
			}
			if result.Race != nil {
				maxSteps = orUnlimited(cmp.Or(r.MaxSteps, r.MaxRacySteps))
			}
		}
		if !goOn && !m.Over() {
			return Paused, nil
		}

		quiet += work
		if m.Last.Effect {
			quiet = 0
		} else if quiet >= nextProbe {
			nextProbe = 2 * quiet
			switch failure, isStill := standsStill(m, quiet); {
			case failure != nil:
				return Failed, failure
			case isStill:
				return Idling, nil
			}
		}

		muchOutput := len(m.Out) > 1<<16 && r.Output != nil
		if result.Work >= nextPoll || muchOutput {
			nextPoll = result.Work + pollWork
			result.Err = r.writeOutput(m)
			if result.Err != nil {
				return OutputGone, nil
			}
			if ctx.Err() != nil && !m.Over() {
				return Interrupted, nil
			}
		}
	}
	if m.Crash != nil {
		return Failed, m.Crash
	}
	return Ended, nil
}

// breach is Breach, except that with PastRaces the first race is only noted, and no more are looked for.
func (r *Runner) breach(m *vm.Machine, result *Result) *vm.Failure {
	failure := Breach(m)
	if failure == nil || failure.Kind != vm.Race || !r.PastRaces {
		return failure
	}
	result.Race, result.RaceSteps = failure, result.Steps
	m.Modes.Races = false
	return nil
}

// giveUp ends a run that has used up its steps, after a last look for processes that are stuck.
func giveUp(ctx context.Context, m *vm.Machine, quiet int64, result *Result) (Stop, *vm.Failure) {
	if failure := Stuck(m, quiet); failure != nil {
		return Failed, failure
	}
	failure, proved := ending.Find(ctx, m, leastInquiryWork+result.Steps/stepsPerLastInquiryWork)
	if failure != nil && proved {
		return Failed, failure
	}
	result.Suspicion = failure
	return OutOfSteps, nil
}

func (r *Runner) writeOutput(m *vm.Machine) error {
	if r.Output == nil || len(m.Out) == 0 {
		return nil
	}
	_, err := r.Output.Write(m.Out)
	m.Out = m.Out[:0]
	return err
}

// Breach is a failure after which a run could go on: an overlap of critical sections in the last step, or a race.
func Breach(m *vm.Machine) *vm.Failure {
	if m.Last.Overlap == nil && m.Modes.Races {
		return m.Race()
	}
	return m.Last.Overlap
}

// Stuck finds a deadlock or a livelock. The search for a livelock is allowed a
// small part of quiet, the work done since a step last had an effect.
func Stuck(m *vm.Machine, quiet int64) *vm.Failure {
	failure, _ := standsStill(m, quiet)
	return failure
}

func standsStill(m *vm.Machine, quiet int64) (failure *vm.Failure, isStill bool) {
	if m.Deadlocked() {
		return StuckAs(vm.Deadlock), true
	}
	if quiet > 0 && m.Livelocked(int(256+quiet/256)+16*len(m.Processes())) {
		return ending.Standstill(m), true
	}
	return nil, false
}

// StuckAs is a failure that no one process is to blame for.
func StuckAs(kind vm.FailureKind) *vm.Failure { return &vm.Failure{Kind: kind, Process: -1} }
