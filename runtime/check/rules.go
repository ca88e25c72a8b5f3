package check

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/internal/libc"
	"mvm/internal/slicing"
	"mvm/vm"
)

// rules say which reductions are sound for a program in its modes. docs/checker.md gives the argument for each.
// Once made they never change, and only the search's own goroutine uses the seer.
type rules struct {
	modes  vm.Modes
	detail vm.Detail
	// marked is set if the program has a critical section.
	marked bool
	// judgesWaiting is set if progress, starvation and the bound are asked about.
	judgesWaiting bool
	// looksForRaces is also set for a program that claims nothing, since a race is then the only hint of a fault.
	looksForRaces bool
	printsMatter  bool
	hasDaemons    bool

	// numbersShow is set if the program can tell one process number from another, and numbered if a process can see its own.
	numbersShow, numbered bool
	// symmetric lets states be the same that differ only in numbering.
	symmetric bool
	// byRecords is set if the records and cells say who can move, so that simple steps can be remembered.
	byRecords bool
	// chains lets a process go straight on with steps that are independent of all others.
	chains bool
	// persistent lets a state try only some of its moves, and lazy leaves a process before a wait that would block it.
	persistent, lazy bool
	// exactMasks is set if no two places share a bit of a mask.
	exactMasks bool

	seer    *foresee.Seer
	slice   *slicing.Slice
	watched foresee.Footprint
	gates   []int32
}

// approach is how one search differs from the usual.
type approach struct {
	// keepsCells slices away no shared variable.
	keepsCells bool
	// countsPreemptions tries only the schedules that have at most mostPreemptions, and judges neither endings nor waiting.
	countsPreemptions bool
	mostPreemptions   int
}

func newRules(program *vm.Program, options *Options, how approach) *rules {
	modes := options.Modes
	r := &rules{
		modes:         modes,
		marked:        program.Uses(vm.CriticalEnter),
		looksForRaces: modes.Races || program.ClaimsNothing(),
		printsMatter:  options.Outcomes,
		hasDaemons:    program.HasDaemons(),
		numbered:      program.Uses(vm.Pid) || program.IsC() && program.C.OwnedMutexes,
		exactMasks:    foresee.MasksAreExact(len(program.Memory)) && program.C == nil,
	}
	r.judgesWaiting = program.HasRemainder && r.marked && !how.countsPreemptions
	if how.countsPreemptions {
		r.detail |= vm.DropPhases
	}
	if options.Outcomes {
		r.detail |= vm.KeepPrinted
	}
	if options.NoReduce {
		r.detail |= vm.KeepDead
		return r
	}
	r.seer = foresee.New(program)
	r.watched, r.gates = r.seer.Watched(), r.seer.GateCells()
	r.slice = slicing.Of(program, r.seer, slicing.Keep{Printed: options.Outcomes, Cells: how.keepsCells || modes.Memory != vm.SC})

	keepsNumber := func(in vm.Instr) bool { return in.Op == vm.Spawn && in.C&vm.SpawnKept != 0 }
	r.numbersShow = r.numbered || program.Uses(vm.Wakeup, vm.Join) || slices.ContainsFunc(program.Code, keepsNumber)
	isUnderstood := !r.seer.Whole().Has(foresee.AtomicWait, foresee.Only(foresee.Input))
	r.byRecords = modes.Memory == vm.SC && modes.Scheduler == vm.RoundRobin && !modes.Preempt && isUnderstood
	r.chains = r.byRecords
	r.lazy = r.byRecords && !r.judgesWaiting
	r.persistent = r.lazy && !how.countsPreemptions
	r.symmetric = !r.numbered && !modes.Preempt && isUnderstood && !childrenDo(program, dependsOnOwnNumber) &&
		(!r.judgesWaiting || r.byRecords)
	return r
}

// dependsOnOwnNumber holds for a cobegin, whose children hold their parent's number, and for allocating, which goes by it.
func dependsOnOwnNumber(in vm.Instr) bool {
	isRoutine := in.Op == cabi.Routine || in.Op == cabi.SharedRoutine
	return in.Op == vm.Cobegin || in.Op == cabi.Allocate || isRoutine && libc.Routines[in.B].Traits&libc.Allocates != 0
}

// childrenDo reports whether a process other than 0 can come to such an instruction.
func childrenDo(program *vm.Program, matches func(vm.Instr) bool) bool {
	reached := map[*vm.Func]bool{}
	var work []*vm.Func
	reach := func(f *vm.Func) {
		if !reached[f] {
			reached[f], work = true, append(work, f)
		}
	}
	for _, in := range program.Code {
		if in.Op == vm.Spawn || in.Op == vm.Enlist {
			reach(program.Funcs[in.B])
		}
	}
	for i := 0; i < len(work); i++ {
		for _, in := range program.Code[work[i].Entry:work[i].End] {
			switch {
			case matches(in):
				return true
			case in.Op == vm.Call:
				reach(program.FuncAt(in.C))
			case in.Op == cabi.CallVia:
				for _, function := range program.C.Callable {
					reach(program.Funcs[function])
				}
			}
		}
	}
	return false
}
