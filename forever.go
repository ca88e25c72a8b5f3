package mvm

import (
	"bytes"
	"context"
	"slices"

	"mvm/internal/ending"
	"mvm/runtime/trace"
	"mvm/vm"
)

const (
	// longestHandLoop is how many steps back the start of a loop is looked for, and mostHandLoops how many are tried.
	longestHandLoop = 400
	mostHandLoops   = 12
	// handInquiry is the work spent on proving that some processes are stuck.
	handInquiry = 1 << 16
)

// Forever reports whether the steps so far prove a failure that lasts for ever, which [Stepper.Result] cannot see:
// processes that are stuck while others go on, or a loop that starves one. If not, the result is nil.
//
// kind must be one that [Program.Check] finds in this program, since only Check knows whether it applies.
// A loop is proved as a replay proves it: the last steps lead back to the state that they began in, and repeating
// them meets the definition.
func (s *Stepper) Forever(ctx context.Context, kind vm.FailureKind) *Result {
	taken := s.timeline.Replay(nil).Schedule
	if taken == nil || s.timeline.Machine.Over() {
		return nil
	}
	w := s.begin(ctx)
	setup := w.setupToRecord()
	for _, claim := range s.claims(w, taken.Steps, kind) {
		claim.Setup, claim.Steps, claim.Kind = setup, taken.Steps, kind
		replay := trace.Player{}.Play(ctx, w.result.NewMachine(), &claim)
		if replay.Failure != nil && replay.Failure.Kind == kind {
			return w.concludeRun(replay, &output{kept: slices.Clone(s.timeline.Machine.Out)})
		}
	}
	return nil
}

// claims lists the loops and victims that are worth a replay.
func (s *Stepper) claims(w *work, steps []trace.Step, kind vm.FailureKind) (claims []trace.Schedule) {
	m := s.timeline.Machine
	if !kind.NeedsLoop() {
		// A replay believes that processes are stuck unless it can refute it, so that must be proved first.
		failure, proved := ending.Find(w.ctx, m, handInquiry)
		if proved && ending.As(kind, failure) != nil {
			return []trace.Schedule{{}}
		}
		return nil
	}
	for _, start := range returnsTo(m, w.result.NewMachine(), steps) {
		for _, victim := range m.Processes() {
			if victim.Alive() && victim.ID < vm.MaxJudged {
				claims = append(claims, trace.Schedule{Loop: start, Victim: victim.ID})
			}
		}
	}
	return claims
}

// returnsTo lists, the latest first, after how many of the steps a run was in the state that it is in now.
func returnsTo(now, spare *vm.Machine, steps []trace.Step) (positions []int) {
	wanted := now.Pack(nil, vm.DropPhases)
	var script trace.Script
	var packed []byte
	spare.Reset()
	for position, step := range steps {
		if position >= len(steps)-longestHandLoop {
			packed = spare.Pack(packed[:0], vm.DropPhases)
			if bytes.Equal(packed, wanted) {
				positions = append(positions, position)
			}
		}
		script.Play(spare, step)
	}
	positions = append(positions, len(steps)) // the loop in which nobody moves again
	slices.Reverse(positions)
	return positions[:min(len(positions), mostHandLoops)]
}
