package check

import (
	"slices"

	"mvm/internal/foresee"
	"mvm/vm"
)

// This file takes two waits in a row as one move, when both can pass. In
//
//	wait(empty); wait(mutex);
//
// a process that has its permit but not yet the mutex only holds others up. Whatever they do meanwhile they could
// also have done had it taken the permit later, just before the mutex. So the state between is needed only for a
// deadlock in which processes hold their first semaphores against each other, and those are not paired.

// secondWait describes a process as it will be once its wait has passed, if it is then at another wait.
func (s *stepper) secondWait(m *vm.Machine, p *vm.Process, first *record) *record {
	// At a binary semaphore a signal is lost or not according to when the wait comes.
	isPlain := p.Status == vm.Ready && s.program.KindOf(first.guard) == vm.CountingCell && !s.rules.isWatched(s.rules.seer.Next(m, p))
	if !isPlain || len(s.program.Memory) > mostCellsToCopy {
		return nil
	}
	trial := m.Clone()
	trial.Chooser, trial.KeepOutput = nil, false
	trial.SetCell(first.guard, 1)
	trial.Step(vm.StepOf(p.ID))
	after := trial.Processes()[p.ID]
	if trial.Over() || after.Status != vm.Ready {
		return nil
	}
	second := &record{status: vm.Ready}
	if s.describeNextStep(trial, after, second); second.guard == 0 {
		return nil
	}
	return second
}

// findPairs gives the bits of the movers whose two waits are one move.
func (e *expander) findPairs(at *state, view *survey) (paired uint64) {
	if !e.rules.persistent || view.unreduced || len(at.processes) > mostInSet {
		return 0
	}
	for _, number := range view.movers {
		r := &e.records[at.processes[number]]
		if r.second == nil || e.guardValue(at, r) == 0 || !e.surelyPasses(at, r.second) {
			continue
		}
		mayHoldSecond := func(other int) bool {
			rival := &e.records[at.processes[other]]
			return rival.second != nil && rival.guard == r.second.guard
		}
		if !slices.ContainsFunc(view.movers, mayHoldSecond) && !e.mayNoticeWait(at, number) {
			paired |= 1 << number
		}
	}
	return paired
}

func (e *expander) surelyPasses(at *state, r *record) bool {
	return e.guardValue(at, r) > 0 && !(r.locksMutex && e.isUnusualMutex(at, r.guard))
}

// mayNoticeWait reports whether another process could tell when a mover passed its wait, say by reading the semaphore.
func (e *expander) mayNoticeWait(at *state, mover int) bool {
	semaphore := foresee.Only(int64(e.records[at.processes[mover]].guard))
	for i, id := range at.processes {
		mayNotice := e.records[id].ahead.Has(foresee.Read|foresee.Write|foresee.AtomicWait, semaphore)
		if mayNotice && i != mover && !e.waitsForEnd(at, i, mover) {
			return true
		}
	}
	return false
}

// takeSecondWait goes on with a paired mover that has passed its first.
func (e *expander) takeSecondWait(mover int) {
	step, isChoice := e.tryStep(&e.next, mover)
	if e.missed {
		e.result.crash = step.crash
	} else if !isChoice && step.crash == nil {
		e.accept(mover, 1, step.facts)
	}
}
