package slicing

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// findRecasts marks the loads and stores that may reach a global of another type, through a union or a cast.
// A small number written to one byte of an int can make the int large.
func findRecasts(program *vm.Program, seer *foresee.Seer) []bool {
	recasts := make([]bool, len(program.Code))
	for pc, in := range program.Code {
		if in.Op != cabi.LoadVia && in.Op != cabi.StoreVia {
			continue
		}
		for _, cells := range seer.Reach(int32(pc)) {
			differs := func(object cabi.Object[vm.Type]) bool {
				return hasOtherThan(cabi.Scalar(in.D)&^cabi.Lenient, &object, cells)
			}
			recasts[pc] = recasts[pc] || slices.ContainsFunc(program.C.Objects, differs)
		}
	}
	return recasts
}

// hasOtherThan reports whether some of an object's cells within a range are not of one type.
func hasOtherThan(scalar cabi.Scalar, object *cabi.Object[vm.Type], cells foresee.Range) bool {
	if object.Addr == 0 {
		return false
	}
	own, slots := cellsOf(object, 0, object.Bytes), object.Layout.Slots
	if !own.Overlaps(cells) || object.Layout.Tail != nil {
		return own.Overlaps(cells)
	}
	first := max(own.Low, cells.Low)
	for addr := first; addr <= min(own.High, cells.High, first+int64(len(slots))-1); addr++ {
		if slots[(addr-own.Low)%int64(len(slots))].Scalar != scalar {
			return true
		}
	}
	return false
}
