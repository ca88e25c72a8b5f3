package vm

import (
	"cmp"
	"math"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/libc"
)

// In C one step may use many cells: a call of strcpy or free, or the copy of a
// struct. Which ones is learnt by trying it on a copy of the machine. That is
// slow, so it is done only if another thread is about to use the same object.

// reach is the cells from first up to end, which a thread's next step may use.
type reach struct {
	process    int32
	first, end int32
}

func (r reach) holds(addr int32) bool { return r.first <= addr && addr < r.end }

// cellsAt gives the shared cells that hold some bytes after a pointer. There are none if following it would fail.
func (m *Machine) cellsAt(p *Process, pointer, offset, bytes int64) (first, end int32) {
	t, exists := m.objectAt(p, pointer)
	at := t.offset + offset
	if !exists || t.first <= 0 || at < 0 || at+bytes > t.bytes {
		return 0, 0
	}
	first, _, _ = t.object.Layout.Find(at)
	last, _, _ := t.object.Layout.Find(at + bytes - 1)
	return t.first + first, t.first + last + 1
}

// raceWithPointers is Race for a program that is C or has a heap.
func (m *Machine) raceWithPointers() *Failure {
	var few [8]reach
	planned, wide, parties := m.planned[:0], few[:0], 0
	var blocks []*Process
	g := m.gate(true)
	for _, p := range m.raceCandidates() {
		if p.Status != Ready || !g.admits(p) {
			continue
		}
		before := len(planned) + len(wide) + len(blocks)
		switch in := &m.Program.Code[p.PC]; {
		case in.Op == Atomic, in.Op == SwapCells, p.atomicDepth > 0:
			if !m.Stalled(p) {
				blocks = append(blocks, p)
			}
		case in.Op >= cabi.LoadBlock && in.Op <= cabi.Release:
			wide = m.planObjects(wide, p, in)
		default:
			planned = m.planCells(planned, p, in)
		}
		parties += min(len(planned)+len(wide)+len(blocks)-before, 1)
	}
	if parties > 1 {
		planned = m.planContested(planned, wide, len(blocks) > 0)
		for _, p := range blocks {
			planned = m.planBlock(planned, p)
		}
	}
	m.planned = planned
	if parties < 2 {
		return nil
	}
	return findConflict(planned)
}

// planCells adds the cells of a step that uses one scalar.
func (m *Machine) planCells(planned []plannedAccess, p *Process, in *Instr) []plannedAccess {
	var first int32
	write, atomic := !in.Op.IsLoad(), in.Op >= TestAndSet
	switch {
	case in.Op >= LoadPtr && in.Op <= Swap:
		first = m.sharedCellOf(p, in)
	case in.Op == cabi.LoadVia, in.Op == cabi.StoreVia:
		return m.planBytes(planned, p, in)
	case in.Op == cabi.Indivisible:
		kind, _ := cabi.Update(p.register(in.A + 2)).Parts()
		first, write = m.sharedCellOf(p, in), kind != cabi.Fetch
	}
	if first <= 0 {
		return planned
	}
	return append(planned, plannedAccess{Access{first, p.PC, write}, p.ID, atomic || m.Program.KindOf(first) == AtomicCell, 0})
}

// planBytes is planCells for a load or store through a pointer, which may use several cells, or a part of one.
func (m *Machine) planBytes(planned []plannedAccess, p *Process, in *Instr) []plannedAccess {
	t, exists := m.objectAt(p, p.register(in.C))
	at := t.offset + int64(in.B)
	end := at + cabi.Scalar(in.D).Width()
	if !exists || t.first <= 0 || at < 0 || end > t.bytes {
		return planned
	}
	for at < end {
		cell, start, kind := t.object.Layout.Find(at)
		width := min(start+kind.Width(), end) - at
		access := Access{t.first + cell, p.PC, in.Op == cabi.StoreVia}
		planned = append(planned, plannedAccess{access, p.ID, m.Program.KindOf(access.Addr) == AtomicCell, ^byteMask(at-start, width)})
		at += width
	}
	return planned
}

// planObjects adds the shared objects that a step is given pointers to.
func (m *Machine) planObjects(wide []reach, p *Process, in *Instr) []reach {
	var pointers []int64
	switch in.Op {
	case cabi.LoadBlock, cabi.StoreBlock:
		pointers = p.registers(in.C, 1)
	case cabi.Routine, cabi.SharedRoutine:
		if routineOf(in).Traits&libc.FollowsList != 0 {
			return append(wide, reach{p.ID, 1, math.MaxInt32})
		}
		pointers = p.registers(in.A, in.C)
	case cabi.Release:
		pointers = p.registers(in.A, 1)
	}
	for _, pointer := range pointers {
		if !cabi.IsShared(pointer) {
			continue
		}
		if t, exists := m.objectAt(p, pointer); exists {
			wide = append(wide, reach{p.ID, t.first, t.first + t.object.Layout.Cells(t.bytes)})
		}
	}
	return wide
}

// planContested adds the accesses of each step that is given an object which another thread is about to use.
// An atomic block may use any.
func (m *Machine) planContested(planned []plannedAccess, wide []reach, besideBlock bool) []plannedAccess {
	scalars, tried := len(planned), int32(-1)
	for _, r := range wide {
		contested := besideBlock || slices.ContainsFunc(planned[:scalars], func(a plannedAccess) bool { return r.holds(a.Addr) }) ||
			slices.ContainsFunc(wide, func(other reach) bool {
				return other.first < r.end && r.first < other.end && other.process != r.process
			})
		if contested && r.process != tried && !m.Stalled(m.processes[r.process]) {
			planned, tried = m.planStep(planned, r.process, wide), r.process
		}
	}
	return planned
}

// planStep tries a thread's next step, and adds its write and then its read of each cell of its objects that it used.
func (m *Machine) planStep(planned []plannedAccess, process int32, wide []reach) []plannedAccess {
	probe := m.scratch(nil)
	probe.bytesUsed = map[cellUse]uint8{}
	probe.Step(StepOf(process))
	bytesUsed := probe.bytesUsed
	probe.bytesUsed = nil
	accesses := probe.Last.Accesses
	slices.SortFunc(accesses, func(a, b Access) int {
		return cmp.Or(cmp.Compare(a.Addr, b.Addr), cmp.Compare(truth(b.Write), truth(a.Write)))
	})
	for _, access := range slices.CompactFunc(accesses, func(a, b Access) bool { return a.Addr == b.Addr && a.Write == b.Write }) {
		if slices.ContainsFunc(wide, func(r reach) bool { return r.process == process && r.holds(access.Addr) }) {
			var spared uint8
			if used, isByBytes := bytesUsed[cellUse{access.Addr, access.Write}]; isByBytes {
				spared = ^used
			}
			planned = append(planned, plannedAccess{access, process, false, spared})
		}
	}
	return planned
}

// cellUse is the reading or the writing of a cell.
type cellUse struct {
	addr  int32
	write bool
}

func byteMask(first, width int64) uint8 { return uint8((1<<width - 1) << first) }

// mayRaceWith reports whether another thread is about to use memory, so that p cannot take steps unwatched.
func (m *Machine) mayRaceWith(p *Process) bool {
	for _, other := range m.raceCandidates() {
		if other != p && m.mayUseMemory(other) {
			return true
		}
	}
	return false
}

// severalMayUseMemory is a quick test that most states fail, and every state with a race passes.
func (m *Machine) severalMayUseMemory() bool {
	users := 0
	for _, p := range m.raceCandidates() {
		if m.mayUseMemory(p) {
			users++
		}
	}
	return users > 1
}

func (m *Machine) mayUseMemory(p *Process) bool {
	if p.Status != Ready {
		return false
	}
	op := m.Program.Code[p.PC].Op
	return op >= LoadPtr && op <= Atomic || op >= cabi.LoadVia && op <= cabi.Release || op == cabi.Indivisible || p.atomicDepth > 0
}
