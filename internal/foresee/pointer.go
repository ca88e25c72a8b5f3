package foresee

import "mvm/vm"

// This file knows the pointers of .mon: a count of elements above an address.

// mayBePointer reports whether some values are too large for their comparisons to be trusted, since a stray pointer's count is made up.
func (r Range) mayBePointer() bool { return r.Low >= 1<<32 }

// privatePointers is every pointer to the stack with some count of elements.
func privatePointers(count int32) Range {
	const privateBase = -1 << 30
	return Range{vm.Pointer(privateBase, count), vm.Pointer(privateBase+vm.MaxStackCells, count)}
}

// parts takes pointers apart, if they all have the same count of elements.
func parts(pointers Range) (addresses Range, count int64, known bool) {
	addresses = Range{int64(int32(pointers.Low)), int64(int32(pointers.High))}
	return addresses, pointers.Low >> 32, pointers.Low>>32 == pointers.High>>32 && !addresses.isEmpty()
}

// movePointer does an instruction that makes or checks a pointer, and reports whether it was one.
func (w *walk) movePointer(in *vm.Instr) bool {
	switch in.Op {
	case vm.Address:
		w.set(in.A, privatePointers(in.C))
	case vm.BoundPtr:
		w.checkIndex(in)
	case vm.Narrow:
		addresses, _, known := parts(w.get(in.B))
		narrowed := unknown
		if known {
			narrowed = Range{vm.Pointer(int32(addresses.Low)+in.D, in.C), vm.Pointer(int32(addresses.High)+in.D, in.C)}
		}
		if narrowed.isEmpty() {
			narrowed = unknown
		}
		w.set(in.A, narrowed)
	default:
		return w.moveCPointer(in)
	}
	return true
}

// checkIndex is for p[i]. A negative index may still lead into the same variable, and &p[n] just past its end.
func (w *walk) checkIndex(in *vm.Instr) {
	const anyCount = vm.MaxSharedCells
	addresses, count, known := parts(w.get(in.B))
	index := w.get(in.A)
	staysAhead := known && index.Low >= 0 && (in.D == 0 || index.High < count)
	stray := unknown
	switch {
	case staysAhead:
		if !w.narrow(in.A, Range{0, count - 1}) {
			w.set(in.A, Only(0)) // the path ends in an error, so any value will do
		}
		return
	case known && addresses.High < 0:
		stray = privatePointers(anyCount)
	case known && addresses.Low > 0 && addresses.High < int64(len(w.program.Memory)):
		first, last := w.program.GlobalAt(int32(addresses.Low)), w.program.GlobalAt(int32(addresses.High))
		stray = Range{vm.Pointer(first.Addr, anyCount), vm.Pointer(last.Addr+last.Type.Size-1, anyCount)}
	}
	w.stray = &stray
}
