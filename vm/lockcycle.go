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
func (m *Machine) lockCycle(ender *Process, others []bystander, claimed objectSet) []bystander {
	code := m.analysed().objectUses()
	waitsWithLock := func(b bystander) bool {
		return b.awaits.meets(allLocks) && code.taken(allLocks, b.frames).surelySome()
	}
	stuck := slices.DeleteFunc(slices.Clone(others), func(b bystander) bool { return !waitsWithLock(b) })
	if !waitForSeveral(stuck) || slices.ContainsFunc(others, func(b bystander) bool { return b.ahead.cancels }) {
		return nil
	}
	later := m.scratch(nil)
	later.Input, later.analysis = nil, m.analysis
	if claimed = claimed.with(later.claimedBeside(stuck, ender)); later.Over() {
		return nil
	}
	for count := -1; len(stuck) != count; {
		count = len(stuck)
		stuck = slices.DeleteFunc(stuck, func(b bystander) bool {
			if later.blockedOn(later.processes[b.ID]) == b.blockedOn && !b.awaits.meets(claimed) {
				return false
			}
			claimed = claimed.with(b.everUsed())
			return true
		})
	}
	return pick(waitForSeveral(stuck), stuck, nil)
}

// claimedBeside moves on the other threads of a scratch machine, and gives the locks that they may hold, or unlock for another.
func (m *Machine) claimedBeside(stuck []bystander, ender *Process) (claimed objectSet) {
	const mostThreads = 256
	code := m.analysed().objectUses()
	var awaited objectSet
	for _, b := range stuck {
		awaited = awaited.with(b.awaits)
	}
	if main := m.processes[0]; !main.Alive() {
		if entry := m.Program.Funcs[main.Func].Entry; code.mayEndHolding(awaited, entry) {
			claimed = awaited
		}
	}
	// A thread may start another, in any free place, and leave a lock to it.
	judged := map[int32]bool{ender.Serial: true}
	for _, b := range stuck {
		judged[b.Serial] = true
	}
	for len(judged) < mostThreads && !m.Over() {
		next := slices.IndexFunc(m.processes, func(p *Process) bool { return p.Alive() && !judged[p.Serial] })
		if next < 0 {
			return claimed
		}
		b := m.bystanderOf(m.processes[next], code)
		judged[b.Serial] = true
		if code.mayOverdraw(awaited, b.routine()) || !m.letGoOfLocks(b.Process) {
			claimed = claimed.with(b.everUsed())
		}
	}
	return awaited
}

// everUsed is the objects that a thread may have used, or may yet.
func (b *bystander) everUsed() objectSet { return b.whole.used.with(b.ahead.used) }

func waitForSeveral(threads []bystander) bool {
	return slices.ContainsFunc(threads, func(b bystander) bool { return b.blockedOn != threads[0].blockedOn })
}

// letGoOfLocks moves a thread of a scratch machine on until it surely holds no lock, and reports whether it came to that.
// So it does not matter where the search has left a thread that has nothing to do with the cycle.
func (m *Machine) letGoOfLocks(p *Process) bool {
	const mostSteps = 64
	code := m.analysed().objectUses()
	for range mostSteps {
		if !p.Alive() {
			return false // it may have left a lock locked, for another to unlock
		}
		if !code.taken(allLocks, m.Frames(p, math.MaxInt)).maybeSome() {
			return true
		}
		if m.Over() || !m.Allows(StepOf(p.ID)) || m.Program.Code[p.PC].Op == cabi.Exit {
			return false
		}
		m.Step(StepOf(p.ID))
	}
	return false
}
