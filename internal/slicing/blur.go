package slicing

import (
	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// This file is about the pointers of C that are only followed to read values that do not matter.
// Which element of an array such a pointer leads to matters only if the read can fail or race.

// reachOfLoads gives, for each object, how many bytes from a pointer into it a load may go.
func reachOfLoads(program *vm.Program, seer *foresee.Seer) []int64 {
	reach := make([]int64, len(program.C.Objects))
	for pc, in := range program.Code {
		if in.Op != cabi.LoadVia {
			continue
		}
		for i, object := range program.C.Objects {
			if object.Addr == 0 {
				continue
			}
			// A load that goes beyond the object has no place in it, so it counts for all.
			places, cells := seer.Reach(int32(pc)), cellsOf(&object, 0, object.Bytes)
			touches := len(places) == 0
			for _, place := range places {
				touches = touches || place.Overlaps(cells)
			}
			if touches {
				reach[i] = max(reach[i], int64(in.B)+cabi.Scalar(in.D).Width())
			}
		}
	}
	return reach
}

func cellsOf(object *cabi.Object[vm.Type], offset, bytes int64) foresee.Range {
	first, _, _ := object.Layout.Find(offset)
	last, _, _ := object.Layout.Find(offset + max(bytes, 1) - 1)
	return foresee.Range{Low: int64(object.Addr + first), High: int64(object.Addr + last)}
}

// eachBlurrable visits the registers that hold such a pointer into a global array, beyond its first element.
func (s *Slice) eachBlurrable(m *vm.Machine, p *vm.Process, visit func(pointer *int64, object *cabi.Object[vm.Type], reach int64)) {
	if s == nil || s.exact == nil {
		return
	}
	s.eachFrame(m, p, func(registers []int64, pc int32) {
		for register, value := range registers {
			isSoft := (s.needed[pc]&^s.exact[pc])&(1<<register) != 0
			number := int(cabi.ObjectOf(value))
			if !isSoft || cabi.SpaceOf(value) != cabi.StaticSpace || number <= 0 || number >= len(s.reach) {
				continue
			}
			object, offset := &s.program.C.Objects[number], cabi.OffsetOf(value)
			isArray := object.Addr != 0 && object.Layout.Tail == nil
			if isArray && offset >= object.Layout.Bytes && offset+max(s.reach[number], 1) <= object.Bytes {
				visit(&registers[register], object, s.reach[number])
			}
		}
	})
}

// MayBlur reports whether Blur would change anything.
func (s *Slice) MayBlur(m *vm.Machine, p *vm.Process) (may bool) {
	s.eachBlurrable(m, p, func(*int64, *cabi.Object[vm.Type], int64) { may = true })
	return may
}

// Blur turns each such pointer of a process to the array's first element. It returns the cells
// that the pointers lead to, before and after. The process will take the same steps if those have values and keep them.
func (s *Slice) Blur(m *vm.Machine, p *vm.Process) (cells []foresee.Range) {
	s.eachBlurrable(m, p, func(pointer *int64, object *cabi.Object[vm.Type], reach int64) {
		offset := cabi.OffsetOf(*pointer)
		inFirst := offset % object.Layout.Bytes
		cells = append(cells, cellsOf(object, offset, reach), cellsOf(object, inFirst, reach))
		*pointer += inFirst - offset
	})
	return cells
}
