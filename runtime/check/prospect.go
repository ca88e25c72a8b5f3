package check

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// This file says which steps commute: taken in either order, they leave the same state, and neither disables the other.

// prospect is what a process may still do, and what others must not do for its next step to commute with them.
type prospect struct {
	// dependent is set if the next step commutes with nothing.
	dependent bool
	// takesNumber is set if the next step starts or names a process. The other two are about all that lies ahead.
	takesNumber, mayStart, usesNumbers bool
	neverEnds                          bool
	// isWeaklyQueued is set if it waits in a queue from which a signal may wake any.
	isWeaklyQueued bool
	// hurries has the bits of the semaphores at which, because of this process, it can be told whether another has blocked.
	hurries uint64
	// opens is the gates that it may open, and shields those of them that keep others from clashing with its next step while closed.
	opens, shields foresee.Gates
	// wakesAt is where a signal or a write may wake it, or make its blocking show; wakeGate is that place as a gate.
	wakesAt  foresee.Range
	wakeGate foresee.Gates

	// The masks are of the footprints, for each use and for any.
	anyAhead, anyAgainst     uint64
	aheadMasks, againstMasks [foresee.Uses]uint64
	ahead, against           foresee.Footprint
}

const changing = foresee.Write | foresee.Wait | foresee.Signal

// isWatched reports whether a footprint may change what an invariant reads.
func (r *rules) isWatched(footprint foresee.Footprint) bool {
	return slices.ContainsFunc(r.watched, func(read foresee.Claim) bool { return footprint.Has(changing, read.Range) })
}

func writing(place int64) foresee.Claim {
	return foresee.Claim{Range: foresee.Only(place), Use: foresee.Write}
}

func (r *rules) prospectOf(m *vm.Machine, p *vm.Process, next foresee.Footprint) (found prospect) {
	ahead, mayReturn := r.seer.Ahead(m, p)
	// Process 0, and a thread of C, can also end without returning.
	found.ahead, found.neverEnds = slices.Clone(ahead), !mayReturn && p.ID != 0 && !m.Program.IsC()
	if r.isWatched(found.ahead) {
		found.ahead.Add(writing(foresee.Watched))
	}
	if r.hasDaemons && !p.Daemon {
		found.ahead.Add(writing(foresee.Output)) // its end may cut theirs short
	}
	found.mayStart = found.ahead.Has(foresee.Write, foresee.Only(foresee.Births))
	found.usesNumbers = found.ahead.Has(foresee.Write, foresee.Only(foresee.Numbers)) || p.Status == vm.Joining
	found.isWeaklyQueued = p.Status == vm.Queued && r.modes.Semaphores != vm.FIFO && !foresee.IsInnerQueue(m.Program, int64(p.WaitsOn))
	found.takesNumber = next.Has(foresee.Write, foresee.Range{Low: foresee.Numbers, High: foresee.Births})
	found.dependent = r.commutesWithNothing(m, p, next)
	found.against = r.against(m.Program, next)
	found.aheadMasks, found.againstMasks = found.ahead.Masks(), found.against.Masks()
	for i := range foresee.Uses {
		found.anyAhead |= found.aheadMasks[i]
		found.anyAgainst |= found.againstMasks[i]
	}
	for _, claim := range found.ahead {
		if claim.Use&foresee.AtomicWait != 0 && !r.spinsOn(m.Program, claim.Range) {
			found.hurries |= claim.Mask()
		}
	}
	seesBlocking := next.Has(foresee.AtomicWait, foresee.Everywhere)
	for _, claim := range next {
		if claim.Use&foresee.Write != 0 && holdsSemaphore(m.Program, claim.Range) {
			found.hurries |= claim.Mask()
			seesBlocking = true
		}
	}
	found.opens = r.seer.Opens(found.ahead)
	if !seesBlocking {
		found.shields = found.opens
	}
	return found
}

func holdsSemaphore(program *vm.Program, places foresee.Range) bool {
	end := min(places.High, int64(len(program.Cells))-1) + 1
	return end > 0 && slices.ContainsFunc(program.Cells[min(max(places.Low, 0), end):end], vm.CellKind.IsSemaphore)
}

// spinsOn reports whether a place is one semaphore, which has no queue.
func (r *rules) spinsOn(program *vm.Program, places foresee.Range) bool {
	return r.modes.Semaphores == vm.Busy && places.Low == places.High && kindOf(program, places) != vm.MonitorQueueCell
}

func kindOf(program *vm.Program, places foresee.Range) vm.CellKind {
	if places.Low != places.High || places.Low <= 0 || places.Low >= int64(len(program.Cells)) {
		return vm.PlainCell
	}
	return program.Cells[places.Low]
}

func (r *rules) commutesWithNothing(m *vm.Machine, p *vm.Process, next foresee.Footprint) bool {
	op := m.Program.Code[p.PC].Op
	if op == vm.End || op == cabi.Exit || next.Has(foresee.AtomicWait, foresee.Only(foresee.Input)) {
		return true
	}
	if !r.judgesWaiting {
		return false
	}
	// The moment of blocking, of waking and of passing a marker is what waiting is measured by.
	spawns := p.ID == 0 && (op == vm.Spawn || op == vm.Atomic && m.Program.IsC()) && next.Has(foresee.Write, foresee.Only(foresee.Births))
	return op == vm.Remainder || p.AtomicDepth() > 0 || op == vm.Atomic && !spawns || slices.ContainsFunc(next, func(claim foresee.Claim) bool {
		isHarmless := claim.Range == foresee.Only(foresee.Output) || spawns && claim.Range == foresee.Only(foresee.Births)
		return claim.Use&(foresee.Wait|foresee.Signal) != 0 || claim.Low < 0 && !isHarmless
	})
}

// against lists the uses, by another process, that a step does not commute with.
func (r *rules) against(program *vm.Program, next foresee.Footprint) (against foresee.Footprint) {
	for _, claim := range next {
		if !r.concernsOthers(program, claim) {
			continue
		}
		if claim.Low < 0 {
			against = append(against, r.againstPlaces(claim)...)
		}
		if claim.Low = max(claim.Low, 0); claim.High >= 0 {
			against.Add(foresee.Claim{Range: claim.Range, Use: r.usesAgainst(program, claim)})
		}
	}
	if r.isWatched(next) {
		against.Add(writing(foresee.Watched))
	}
	// Any step may end a process, and so change the number that the next new one gets.
	if r.numbersShow && !r.judgesWaiting {
		against.Add(writing(foresee.Births))
	}
	return against
}

func (r *rules) concernsOthers(program *vm.Program, claim foresee.Claim) bool {
	isForgotten := !r.looksForRaces && program.C == nil && r.slice.DropsAll(claim.Range)
	isInsideMonitor := claim.Low == claim.High && foresee.IsInnerQueue(program, claim.Low)
	return !isForgotten && !isInsideMonitor
}

// againstPlaces is for the places that are not cells.
func (r *rules) againstPlaces(claim foresee.Claim) (against foresee.Footprint) {
	for place := claim.Low; place <= min(claim.High, -1); place++ {
		switch {
		case place == foresee.Output && !r.printsMatter, place == foresee.Births && !r.numbersShow:
		case place == foresee.Sections && claim.Use == foresee.Write:
			// Entering sooner can only add overlaps. It is leaving that must wait for the others to enter.
		case place == foresee.Births, place == foresee.Numbers:
			against = append(against, writing(foresee.Births), writing(foresee.Numbers))
		default:
			against = append(against, writing(place))
		}
	}
	return against
}

func (r *rules) usesAgainst(program *vm.Program, claim foresee.Claim) (uses foresee.Use) {
	if claim.Use&foresee.Write != 0 {
		return foresee.AnyUse
	}
	if claim.Use&foresee.Read != 0 {
		uses |= changing
	}
	commute := r.waitCommutesWithSignal(program, claim.Range)
	if claim.Use&(foresee.Wait|foresee.AtomicWait) != 0 {
		uses |= foresee.Read | foresee.Write | foresee.Wait
		if !commute || claim.Use&foresee.AtomicWait != 0 {
			uses |= foresee.Signal
		}
	}
	if claim.Use&foresee.Signal != 0 {
		uses |= foresee.Read | foresee.Write | foresee.AtomicWait
		if !commute {
			// Two signals leave the same state either way, but which is lost decides who has done some work.
			uses |= foresee.Wait | foresee.Signal
		}
	}
	return uses
}

// waitCommutesWithSignal holds if no signal can be lost, and the signal has no choice of whom to wake.
func (r *rules) waitCommutesWithSignal(program *vm.Program, places foresee.Range) bool {
	if kind := kindOf(program, places); kind != vm.CountingCell && kind != vm.MonitorQueueCell {
		return false
	}
	return r.modes.Semaphores == vm.FIFO || r.spinsOn(program, places) || !r.seer.Whole().Has(foresee.AtomicWait, places)
}

// clashes reports whether the next step of one process may fail to commute with what another does while some gates stay closed.
func (r *rules) clashes(mover, other *prospect, closed foresee.Gates) bool {
	if mover.anyAgainst&other.anyAhead == 0 {
		return false
	}
	a, b := &mover.againstMasks, &other.aheadMasks
	common := a[0]&b[0] | a[1]&b[1] | a[2]&b[2] | a[3]&b[3] | a[4]&b[4]
	if common == 0 || r.exactMasks && closed == 0 {
		return common != 0
	}
	for _, claim := range mover.against {
		if other.ahead.HasBefore(closed, claim.Use, claim.Range) {
			return true
		}
	}
	return false
}
