package vm

import (
	"math"
	"slices"

	"mvm/internal/cabi"
)

// A standoff is lost from sight once another thread may use the same locks, and through pointers any may.
// But locks that wait for each other stay so, whoever else comes to want them.

// lockCycle lists threads that each hold a lock and wait for another, which nobody else can be holding.
// The others are beside the one that ends the program, and claimed is what that one may hold.
func (m *Machine) lockCycle(others []bystander, claimed objectSet) []bystander {
	code := m.analysed().objectUses()
	waitsWithLock := func(b bystander) bool {
		return b.awaits.meets(allLocks) && code.taken(allLocks, b.frames).surelySome()
	}
	stuck := slices.DeleteFunc(slices.Clone(others), func(b bystander) bool { return !waitsWithLock(b) })
	if !waitForSeveral(stuck) || slices.ContainsFunc(others, func(b bystander) bool { return b.ahead.cancels }) {
		return nil
	}
	var awaited objectSet
	for _, b := range stuck {
		awaited = awaited.with(b.awaits)
	}
	later := m.scratch(nil)
	later.Input, later.analysis = nil, m.analysis
	for _, b := range others {
		if !waitsWithLock(b) && (!later.letGoOfLocks(later.processes[b.ID]) || code.mayOverdraw(awaited, b.routine())) {
			claimed = claimed.with(b.whole.used).with(b.ahead.used)
		}
		if later.Over() {
			return nil
		}
	}
	for count := -1; len(stuck) != count; {
		count = len(stuck)
		stuck = slices.DeleteFunc(stuck, func(b bystander) bool {
			if later.blockedOn(later.processes[b.ID]) == b.blockedOn && !b.awaits.meets(claimed) {
				return false
			}
			claimed = claimed.with(b.whole.used).with(b.ahead.used)
			return true
		})
	}
	return pick(waitForSeveral(stuck), stuck, nil)
}

func waitForSeveral(threads []bystander) bool {
	return slices.ContainsFunc(threads, func(b bystander) bool { return b.blockedOn != threads[0].blockedOn })
}

// letGoOfLocks moves a thread of a scratch machine on until it surely holds no lock, and reports whether it came to that.
// So it does not matter where the search has left a thread that has nothing to do with the cycle.
func (m *Machine) letGoOfLocks(p *Process) bool {
	const mostSteps = 64
	code := m.analysed().objectUses()
	for range mostSteps {
		if !p.Alive() || !code.taken(allLocks, m.Frames(p, math.MaxInt)).maybeSome() {
			return true
		}
		if m.Over() || !m.Allows(StepOf(p.ID)) || m.Program.Code[p.PC].Op == cabi.Exit {
			return false
		}
		m.Step(StepOf(p.ID))
	}
	return false
}
