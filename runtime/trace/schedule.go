// Package trace treats schedules as data: it records, encodes, replays and
// shrinks them, and turns them into the events that every report is made from.
package trace

import (
	"mvm/internal/answers"
	"mvm/runtime/sched"
	"mvm/vm"
)

// MaxSteps is the length of the longest schedule that lists its steps.
const MaxSteps = 1 << 24

// Step is a move with the answers to the choices within it.
type Step struct {
	Move    vm.Move
	Answers []int64
}

// Setup is what a program must be compiled and run with for a schedule to fit it.
type Setup struct {
	Modes   vm.Modes
	Defines map[string]string
	// Dialect and Encoding are the flags as given, or empty.
	Dialect, Encoding string
	// RevisedBACI is set for a program with BACI code, unless that was read as the first release read it.
	RevisedBACI bool
	// Start names the processes of pseudo-code. Include and Args are a C program's -I and arguments.
	Start         string
	Include, Args []string
	// Input is the whole standard input. If it is empty, the caller's is read.
	Input string
}

// Schedule is one run of a program.
type Schedule struct {
	Setup Setup
	Steps []Step
	// Tail is a number of round-robin steps after Steps, with that Quantum. It stands for a run too long to list.
	Tail    int64
	Quantum int
	// Kind is the failure that the schedule shows, if any.
	Kind vm.FailureKind
	// For a kind that needs a loop: Steps[Loop:] repeat for ever, and the process Victim suffers.
	Loop   int
	Victim int32
}

// Recorder is a policy that notes what another one decides.
type Recorder struct {
	sched.Policy
	Steps   []Step
	answers answers.Log
}

// Choose implements vm.Chooser.
func (r *Recorder) Choose(n int64) int64 {
	r.answers.Asks = r.Policy
	return r.answers.Choose(n)
}

// Took implements sched.Policy.
func (r *Recorder) Took(m *vm.Machine, move vm.Move, steps int) {
	r.Policy.Took(m, move, steps)
	step := Step{move, r.answers.Take()}
	if len(r.Steps) < MaxSteps {
		r.Steps = append(r.Steps, step)
	}
}

// Next implements sched.Policy. It allows no bursts, so that each answer belongs to a known step.
func (r *Recorder) Next(m *vm.Machine) (vm.Move, int) {
	move, burst := r.Policy.Next(m)
	return move, min(burst, 1)
}

// Script is a Chooser that gives one step's recorded answers.
type Script struct {
	answers []int64
	misfit  bool
}

// Choose implements vm.Chooser. It answers 0 where the record does not fit.
func (s *Script) Choose(n int64) int64 {
	if len(s.answers) == 0 {
		s.misfit = true
		return 0
	}
	answer := s.answers[0]
	if s.answers = s.answers[1:]; answer >= n {
		s.misfit = true
		return 0
	}
	return answer
}

// Play takes a step that the machine allows, and reports whether its answers fitted.
func (s *Script) Play(m *vm.Machine, step Step) bool {
	*s = Script{answers: step.Answers}
	m.Chooser = s
	m.Step(step.Move)
	return !s.misfit && len(s.answers) == 0
}
