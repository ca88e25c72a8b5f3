package check

import (
	"cmp"
	"math/bits"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// This file picks the moves that are worth trying from a state.
//
// A set of processes is persistent if nothing that the others can do, before one of the set
// moves, clashes with the next step of a member or wakes one. Any run from the state can then be
// reordered to begin with a member's step, so only those steps need trying. A set is grown from
// one process: a member that can move brings in those it may clash with, and a blocked one those
// that may wake it. With
//
//	void producer() { wait(empty); box = 1; signal(full); }
//	void consumer() { wait(full); print(box); }
//
// and the producer about to write box, the consumer comes in because it will read box. But it
// is blocked until the producer signals, so only the producer's step is tried, however many other pairs there are.
//
// Nor can a process clash while it is behind a lock that the member holds, so all that is done under a lock is one chain.
//
// A process whose next step would only block it counts as blocked already. The queue that it would
// join changes nothing that can happen: it could as well have come at the moment when it is woken.

// mostInSet is how many processes the sets can tell apart. With more, only a single process can be a set.
const mostInSet = 64

// survey is what holds of a state as a whole.
type survey struct {
	// movers lists the processes that can move. putOff is one more that could only block, or -1.
	movers []int
	putOff int
	// moverSet has their bits, and paired those of the ones that take two waits in one move.
	moverSet, paired uint64
	// tidy is set if only process 0 joins, and every other keeps its number until then, or for ever.
	// Ending then commutes with joining, and frees no number before it.
	tidy bool
	// unreduced is set if a signal may have to choose among waiters.
	unreduced bool
}

func (e *expander) takeSurvey(at *state, into *survey) {
	into.movers, into.putOff, into.moverSet, into.paired = into.movers[:0], -1, 0, 0
	into.tidy, into.unreduced = true, false
	var hurried uint64
	for i, id := range at.processes {
		r := &e.records[id]
		hurried |= r.hurries
		into.unreduced = into.unreduced || r.isWeaklyQueued
		into.tidy = into.tidy && (i == 0 || r.isTidy())
	}
	hurrying := into.unreduced || !e.rules.lazy
	onlyBlocking := e.rules.lazy
	for i, id := range at.processes {
		r := &e.records[id]
		switch {
		case r.status == vm.Spinning && e.guardValue(at, r) > 0:
			onlyBlocking = false
		case r.status != vm.Ready:
			continue
		case r.guard != 0 && e.guardValue(at, r) == 0:
			if into.putOff < 0 {
				into.putOff = i
			}
			if !hurrying && hurried&foresee.Only(int64(r.guard)).Mask() == 0 {
				continue
			}
		case r.joins != 0 && i == 0 && into.tidy && !hurrying && e.isAlive(at, r.joins):
			into.putOff = i
			continue
		default:
			onlyBlocking = false
		}
		into.movers, into.moverSet = append(into.movers, i), into.moverSet|1<<i
	}
	// In a deadlock the order of blocking is of no interest.
	if onlyBlocking && into.putOff >= 0 {
		into.movers, into.moverSet = append(into.movers[:0], into.putOff), 1<<into.putOff
		into.unreduced = true
	}
}

func (r *record) isTidy() bool { return !r.isAlive() || (r.kept || r.neverEnds) && !r.usesNumbers }

func (s *stepper) guardValue(at *state, r *record) int64 {
	if r.locksMutex && s.isUnusualMutex(at, r.guard) {
		return 1
	}
	return r.guardStart + at.cell(s.slotOf(r.guard))
}

// isUnusualMutex reports whether locking a mutex of C may not block although its first cell is 0: it is recursive,
// or checks for errors, or has been filled with zeros.
func (s *stepper) isUnusualMutex(at *state, addr int32) bool {
	kind := addr + cabi.MutexKind
	return s.program.FirstValue(kind)+at.cell(s.slotOf(kind)) != cabi.NormalMutex
}

func (e *expander) isAlive(at *state, number int32) bool {
	return int(number) < len(at.processes) && e.records[at.processes[number]].isAlive()
}

// isPutOff reports whether a process of a machine, which has the given record, may have been left before a step that blocks it.
func (s *stepper) isPutOff(m *vm.Machine, p *vm.Process, id recordID) bool {
	r := &s.records[id]
	if !s.rules.lazy || p.Status != vm.Ready {
		return false
	}
	joinsTheLiving := r.joins != 0 && int(r.joins) < len(m.Processes()) && r.joins != p.ID && m.Processes()[r.joins].Alive()
	isUnusual := r.locksMutex && m.Cell(r.guard+cabi.MutexKind) != cabi.NormalMutex
	return joinsTheLiving || r.guard != 0 && m.Cell(r.guard) == 0 && !isUnusual
}

// clashesWith reports whether a mover's next step may fail to commute with something that another process does.
func (e *expander) clashesWith(mover, other *record, tidy bool, closed foresee.Gates) bool {
	if !other.isAlive() {
		return false
	}
	if mover.dependent || e.rules.clashes(&mover.prospect, &other.prospect, closed) {
		return true
	}
	if !e.rules.numbersShow || tidy {
		return false
	}
	// Where waiting is judged, no step that ends a process is put in a chain.
	return other.usesNumbers && !e.rules.judgesWaiting || mover.takesNumber
}

// isIndependent reports whether a process's next step commutes with all that the others can do before it.
func (e *expander) isIndependent(at *state, number int, tidy bool) bool {
	mover := &e.records[at.processes[number]]
	if mover.dependent {
		return false
	}
	closed := e.closedFor(at, number)
	for i, id := range at.processes {
		// A parent sleeps in its cobegin until this process has ended.
		if i != number && i != int(mover.parent) && e.clashesWith(mover, &e.records[id], tidy, closed) {
			return false
		}
	}
	return true
}

// smallestSet returns the movers of the persistent set that has fewest. They may be all.
func (e *expander) smallestSet(at *state, view *survey, into []int) []int {
	if len(at.processes) > mostInSet {
		for _, number := range view.movers {
			if e.isIndependent(at, number, view.tidy) {
				return append(into, number)
			}
		}
		return append(into, view.movers...)
	}
	e.known = 0
	best, tried := view.moverSet, uint64(0)
	for _, seed := range view.movers {
		if best&(best-1) == 0 {
			break
		}
		best = e.grow(at, view, seed, best, tried)
		tried |= 1 << seed
	}
	for ; best != 0; best &= best - 1 {
		into = append(into, bits.TrailingZeros64(best))
	}
	return into
}

// standsAlone reports whether a mover is a persistent set by itself.
func (e *expander) standsAlone(at *state, view *survey, number int) bool {
	if len(at.processes) > mostInSet {
		return e.isIndependent(at, number, view.tidy)
	}
	e.known = 0
	own := uint64(1) << number
	return view.moverSet == own || e.grow(at, view, number, view.moverSet, ^own) == own
}

// grow gives the movers of the set that a seed needs, if they are fewer than those of best. Otherwise it gives best.
// It also gives up on meeting a mover that was a seed before, since the set would hold all of that one's.
func (e *expander) grow(at *state, view *survey, seed int, best, tried uint64) uint64 {
	set, done := uint64(1)<<seed, uint64(0)
	for set != done {
		// Movers first, since they soonest show that the set is no better.
		member := bits.TrailingZeros64(cmp.Or(set&^done&view.moverSet, set&^done))
		done |= 1 << member
		set |= e.neededBy(at, view, member, set)
		if movers := set & view.moverSet; movers&tried != 0 || bits.OnesCount64(movers) >= bits.OnesCount64(best) {
			return best
		}
	}
	return set & view.moverSet
}

// neededBy is the processes that must be in a set beside a member.
func (e *expander) neededBy(at *state, view *survey, member int, set uint64) uint64 {
	r := &e.records[at.processes[member]]
	isMover := view.moverSet&(1<<member) != 0
	// One that waits for the end of several is held up by any one of them.
	if !isMover {
		if awaited := e.awaitedBy(at, member); awaited&set != 0 {
			return 0
		} else if awaited != 0 {
			return awaited & -awaited
		}
	}
	if e.known&(1<<member) != 0 {
		return e.needs[member]
	}
	var needed uint64
	var closed foresee.Gates
	if isMover {
		closed = e.closedFor(at, member)
	} else if r.wakeGate != 0 && e.isClosed(at, int32(r.wakesAt.Low)) {
		closed = r.wakeGate
	}
	onlyByFootprints := !r.dependent && (view.tidy || !e.rules.numbersShow)
	for i, id := range at.processes {
		var isNeeded bool
		switch other := &e.records[id]; {
		case i == member:
		case !isMover:
			isNeeded = mayWake(other, r, closed)
		case onlyByFootprints:
			isNeeded = r.anyAgainst&other.anyAhead != 0 && e.rules.clashes(&r.prospect, &other.prospect, closed)
		default:
			isNeeded = e.clashesWith(r, other, view.tidy, closed)
		}
		if view.paired&(1<<member) != 0 && i != member && !isNeeded {
			isNeeded = e.clashesWith(r.second, &e.records[id], view.tidy, 0)
		}
		if isNeeded {
			needed |= 1 << i
		}
	}
	e.needs[member], e.known = needed, e.known|1<<member
	return needed
}

// awaitedBy is the living processes that must all end before a blocked member does anything that shows.
func (e *expander) awaitedBy(at *state, member int) (awaited uint64) {
	r := &e.records[at.processes[member]]
	switch {
	case r.status == vm.InCobegin:
		for i, id := range at.processes {
			if child := &e.records[id]; child.isAlive() && child.parent == int32(member) {
				awaited |= 1 << i
			}
		}
	case r.status == vm.Joining:
		awaited = 1<<r.waitsOn | e.livingInPlan(at, r)
	case r.status == vm.Ready && r.joins != 0:
		awaited = 1<<r.joins | e.livingInPlan(at, r)
	}
	return awaited
}

// mayWake reports whether a process may be the first to do what lets a blocked one go on, or makes its blocking show.
func mayWake(waker, blocked *record, closed foresee.Gates) bool {
	if blocked.status == vm.Asleep && blocked.waitsOn == 0 {
		return waker.usesNumbers
	}
	return waker.ahead.HasBefore(closed, foresee.Signal|foresee.Write, blocked.wakesAt)
}
