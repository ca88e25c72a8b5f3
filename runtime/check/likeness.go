package check

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// likeness is a record that a C thread may take in place of its own. Threads are mostly told apart by
//
//	pthread_create(&t[i], NULL, reader, &ids[i]);
//
// and if all that reader does with the pointer is to print what it finds there, it may as well point
// to ids[0]. That holds once both elements have a value and nobody will write them again, so no read can fail or race.
type likeness struct {
	record recordID
	cells  []foresee.Range
}

func (s *stepper) findLikeness(m *vm.Machine, p *vm.Process) *likeness {
	if !s.rules.slice.MayBlur(m, p) {
		return nil
	}
	copied := m.Clone()
	same := copied.Processes()[p.ID]
	cells := s.rules.slice.Blur(copied, same)
	if cells == nil {
		return nil
	}
	return &likeness{s.intern(copied, same), cells}
}

func (e *expander) takeLikenesses(at *state) {
	mayDiffer := func(cells foresee.Range) bool {
		for addr := int32(cells.Low); addr <= int32(cells.High); addr++ {
			if e.program.FirstValue(addr)+at.cell(e.slotOf(addr)) == cabi.Unset {
				return true
			}
		}
		return slices.ContainsFunc(at.processes, func(id recordID) bool { return e.records[id].ahead.Has(changing, cells) })
	}
	for i, id := range at.processes {
		if like := e.records[id].likeness; like != nil && !slices.ContainsFunc(like.cells, mayDiffer) {
			at.processes[i] = like.record
		}
	}
}

// areAlike reports whether two records are the same, but for pointers that a likeness changes.
func (s *stepper) areAlike(a, b recordID) bool {
	blurred := func(id recordID) recordID {
		if like := s.records[id].likeness; like != nil {
			return like.record
		}
		return id
	}
	return blurred(a) == blurred(b)
}
