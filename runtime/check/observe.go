package check

import "mvm/vm"

// Observed is what a search saw beside failures. It tells a verdict that was earned from one that was never put to the test.
type Observed struct {
	// Concurrent is set if a second process ever started.
	Concurrent bool
	// Entered is set if a critical section was entered, and Contended if two processes that can reach one existed together.
	Entered, Contended bool
	// BufferFilled is set if a full store buffer held a store back.
	BufferFilled bool
	// Reached says for each instruction whether some schedule comes to it.
	Reached []bool
	// Race is a data race of a program that claims nothing, although races were not asked about. It may be nil.
	Race *vm.Failure
}

// observe looks at the current state for whatever is still unseen.
func (s *search) observe(id stateID) {
	seen, processes := &s.observed, s.current.processes
	if s.rules.marked && !seen.Contended {
		contenders := 0
		for _, id := range processes {
			if s.records[id].contends {
				contenders++
			}
		}
		seen.Contended = contenders > 1
	}
	for i := 0; i < len(processes) && s.options.Modes.Memory != vm.SC && !seen.BufferFilled; i++ {
		seen.BufferFilled = s.records[processes[i]].heldBack
	}
	if !s.rules.looksForRaces || s.found[vm.Race] != nil || seen.Race != nil || !s.mayRace(&s.current) {
		return
	}
	race := s.load(&s.current).Race()
	if race != nil && s.options.Modes.Races {
		s.find(vm.Race, finding{at: id})
	} else {
		seen.Race = race
	}
}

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

func (s *search) reached() []bool {
	reached := make([]bool, len(s.program.Code))
	for pc := range reached {
		reached[pc] = s.machine.Covered(int32(pc))
	}
	return reached
}
