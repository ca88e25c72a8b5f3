package check

import (
	"mvm/lang"
	"mvm/vm"
)

// Observed is what a search saw beside failures. It tells a verdict that was earned from one that was never put to the test.
type Observed struct {
	// Concurrent is set if a second process ever started.
	Concurrent bool
	// Entered is set if a critical section was entered, and Contended if two processes that can reach one existed together.
	Entered, Contended bool
	// BufferFilled is set if a full store buffer held a store back.
	BufferFilled bool
	// Unbuffered is set if a store of C could not be buffered, being narrower than its cell.
	Unbuffered bool
	// Reached says for each instruction whether some schedule comes to it.
	Reached []bool
	// SampledDraws is set if the search tried only a few values of some rand().
	SampledDraws bool
	// MissedByDraws is code that the search did not reach, although some value of rand() leads there. Its File may be nil.
	MissedByDraws lang.Span
	// Race is a data race of a program that claims nothing, although races were not asked about. It may be nil.
	Race  *vm.Failure
	Exits vm.NotableExits
}

// sightings is what one stepper has seen of that.
type sightings struct {
	concurrent, contended, bufferFilled bool
	exits                               vm.NotableExits
}

// noteCompany looks at the machine after a step that may have started a process.
func (s *stepper) noteCompany() {
	m := s.machine
	s.seen.concurrent = s.seen.concurrent || len(m.Processes()) > 1
	if !s.rules.marked || s.seen.contended {
		return
	}
	contenders := 0
	for _, p := range m.Processes() {
		if p.Alive() && (p.InCritical() || m.MayEnter(p)) {
			contenders++
		}
	}
	s.seen.contended = contenders > 1
}

// hasRace reports whether two processes are about to race in a state.
func (s *stepper) hasRace(at *state) bool { return s.mayRace(at) && s.load(at).Race() != nil }

// mayRace spares the machine the many states in which no two processes are about to use one cell.
func (s *stepper) mayRace(at *state) bool {
	const mostCompared = 16
	var earlier [mostCompared]*record
	count := 0
	for _, id := range at.processes {
		r := &s.records[id]
		if !r.accesses {
			continue
		}
		if count == mostCompared {
			return true
		}
		for _, other := range earlier[:count] {
			unknownCell := r.next.Addr == 0 || other.next.Addr == 0
			if unknownCell || r.next.Addr == other.next.Addr && !(r.next.Op.IsLoad() && other.next.Op.IsLoad()) {
				return true
			}
		}
		earlier[count] = r
		count++
	}
	return false
}

// mayAccessVariable reports whether a step that begins with an operation may read or write a variable.
func mayAccessVariable(op vm.Op) bool {
	isKnown := op <= vm.Remainder
	return op == vm.AtomicEnd || op >= vm.LoadPtr && op <= vm.Atomic || !isKnown
}

// gather adds what a stepper saw, once it has stopped.
func (o *Observed) gather(s *stepper) {
	o.Concurrent = o.Concurrent || s.seen.concurrent
	o.Contended = o.Contended || s.seen.contended
	o.BufferFilled = o.BufferFilled || s.seen.bufferFilled
	o.Unbuffered = o.Unbuffered || s.machine.Unbuffered
	o.Exits.Merge(s.seen.exits)
	if o.Reached == nil {
		o.Reached = make([]bool, len(s.program.Code))
	}
	for pc := range o.Reached {
		o.Reached[pc] = o.Reached[pc] || s.machine.Covered(int32(pc))
	}
}
