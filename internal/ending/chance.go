package ending

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// A search tries only a few values of a large rand(). What looks like an ending may then
// have a way out that was never tried, so only a thread that nobody could free is convicted.

// wasSampled reports whether an event is a choice of which a search tries only some values.
func wasSampled(program *vm.Program, event vm.Event) bool {
	return maySample(program.Code[event.PC]) && event.Old > cabi.MostValuesTried
}

func maySample(in vm.Instr) bool { return in.Op == cabi.Draw && cabi.IsSampled(in.C, in.D) }

// SampledDraws lists the instructions at which a search may try only some values. The library's own draws are small.
func SampledDraws(program *vm.Program) (pcs []int32) {
	for pc, in := range program.Code {
		if maySample(in) && !program.Sites[pc].Span.File.Library {
			pcs = append(pcs, int32(pc))
		}
	}
	return pcs
}

// HangsOnChance reports whether some thread seems stuck, but might be freed by a value of rand that was not tried.
func (q *Inquiry) HangsOnChance() bool {
	seeming := q.seemingVerdict()
	if !q.sampled || seeming == nil {
		return false
	}
	certain := q.certainPart(seeming)
	return certain == nil || seeming.Kind != certain.Kind
}

// certainPart is what is left of a failure whatever rand gives. It may be nil.
func (q *Inquiry) certainPart(failure *vm.Failure) *vm.Failure {
	if failure == nil || len(failure.Blocked) == 0 {
		return nil
	}
	doomed := beyondRescue(q.first)
	blocked := slices.DeleteFunc(slices.Clone(failure.Blocked), func(number int32) bool { return !doomed[number] })
	if len(blocked) == 0 {
		return nil
	}
	return &vm.Failure{Kind: vm.Deadlock, Process: -1, Blocked: blocked}
}

// beyondRescue marks the blocked threads that no code ahead of the others can wake.
func beyondRescue(m *vm.Machine) (doomed []bool) {
	seer, threads := foresee.New(m.Program), m.Processes()
	doomed = make([]bool, len(threads))
	var rescuers []*vm.Process
	for _, p := range threads {
		doomed[p.ID] = p.Alive() && !m.Able(p)
		if m.Able(p) {
			rescuers = append(rescuers, p)
		}
	}
	for i := 0; i < len(rescuers); i++ {
		ahead, _ := seer.Ahead(m, rescuers[i])
		for _, p := range threads {
			joinsIt := p.Status == vm.Joining && p.WaitsOn == rescuers[i].ID
			if doomed[p.ID] && (joinsIt || mayWake(ahead, p)) {
				doomed[p.ID], rescuers = false, append(rescuers, p)
			}
		}
	}
	return doomed
}

func mayWake(ahead foresee.Footprint, p *vm.Process) bool {
	place := foresee.Only(int64(p.WaitsOn))
	switch {
	case p.Status == vm.Joining:
		// Only a cancellation can, and that claims every use of every place.
		return ahead.Has(foresee.Signal, foresee.Only(foresee.Numbers))
	case place.Overlaps(foresee.Heap):
		place = foresee.Heap
	}
	return ahead.Has(foresee.Write|foresee.Signal, place)
}
