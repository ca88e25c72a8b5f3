package foresee

import (
	"math"

	"mvm/internal/cabi"
	"mvm/internal/libc"
	"mvm/vm"
)

// This file knows C's pointers and instructions. A byte of the heap is a place by its pointer, less the space.

const (
	objectBytes = 1 << 28
	spaceMask   = 1<<60 - 1
)

var (
	heapPointers    = Range{int64(cabi.HeapSpace) << 60, math.MaxInt64}
	privateCPointer = Range{int64(cabi.PrivateSpace) << 60, int64(cabi.PrivateSpace)<<60 | spaceMask}
	// wholeObject, as offsets from a pointer, covers all that it can be moved to.
	wholeObject = Range{-objectBytes, objectBytes}
)

// objectAround is every pointer into the object that some pointers all belong to.
func objectAround(pointers Range) (object Range, isOne bool) {
	object = Range{pointers.Low &^ (objectBytes - 1), pointers.Low | (objectBytes - 1)}
	return object, pointers.High <= object.High && cabi.SpaceOf(pointers.Low) != cabi.NoSpace
}

func (w *walk) moveCPointer(in *vm.Instr) bool {
	switch in.Op {
	case cabi.AddressOf:
		w.set(in.A, privateCPointer)
	case cabi.Allocate:
		w.set(in.A, heapPointers)
	case cabi.Offset:
		// A pointer that would leave its object fails instead.
		from := w.get(in.B)
		moved := from.plus(w.get(in.C).times(Only(int64(in.D))))
		if object, isOne := objectAround(from); isOne && moved.Overlaps(object) {
			w.set(in.A, moved.within(object))
		} else if from == privateCPointer || from == heapPointers {
			w.set(in.A, from)
		} else {
			w.set(in.A, unknown)
		}
	default:
		return false
	}
	return true
}

func (w *walk) functionsAt(pointers Range) (functions []*vm.Func) {
	for i, function := range w.program.C.Callable {
		if pointers.Overlaps(Only(cabi.PointerTo(cabi.FunctionSpace, int32(i)))) {
			functions = append(functions, w.program.Funcs[function])
		}
	}
	return functions
}

// bytesThrough is the places of the bytes at some offsets from some pointers.
func (w *walk) bytesThrough(pointers, offsets Range) []Range {
	object, isOne := objectAround(pointers)
	bytes := pointers.plus(offsets).within(object)
	switch {
	case !cabi.IsShared(pointers.High):
		return []Range{private}
	case isOne && bytes.isEmpty():
		return nil
	case isOne && cabi.InHeap(pointers.Low):
		return []Range{{bytes.Low & spaceMask, bytes.High & spaceMask}}
	case isOne:
		return w.cellsOfGlobal(bytes)
	case cabi.InHeap(pointers.Low):
		return []Range{Heap}
	}
	places := []Range{private, Heap}
	for _, addr := range w.program.C.Exposed {
		global := w.program.GlobalAt(addr)
		places = append(places, Range{int64(global.Addr), int64(global.Addr + max(global.Type.Size, 1) - 1)})
	}
	return places
}

func (w *walk) cellsOfGlobal(bytes Range) []Range {
	objects, number := w.program.C.Objects, int(cabi.ObjectOf(bytes.Low))
	if number <= 0 || number >= len(objects) || objects[number].Addr == 0 {
		return nil
	}
	object := &objects[number]
	offsets := Range{cabi.OffsetOf(bytes.Low), cabi.OffsetOf(bytes.High)}.within(Range{0, object.Bytes - 1})
	if offsets.isEmpty() {
		return nil
	}
	first, _, _ := object.Layout.Find(offsets.Low)
	last, _, _ := object.Layout.Find(offsets.High)
	return []Range{{int64(object.Addr + first), int64(object.Addr + last)}}
}

func (w *walk) claimForC(pc int32) {
	in := &w.program.Code[pc]
	use := Write
	if in.Op == cabi.LoadVia || in.Op == cabi.LoadBlock {
		use = Read
	}
	switch in.Op {
	case cabi.LoadVia, cabi.StoreVia:
		w.claim(pc, use, w.bytesThrough(w.get(in.C), Range{int64(in.B), int64(in.B) + cabi.Scalar(in.D).Width() - 1}))
	case cabi.LoadBlock, cabi.StoreBlock:
		w.claim(pc, use, w.bytesThrough(w.get(in.C), Range{int64(in.B), int64(in.B) + w.program.C.Objects[in.D].Bytes - 1}))
	case cabi.Routine, cabi.SharedRoutine:
		w.claimForRoutine(pc)
	case cabi.Allocate:
		// Where a block lands may depend on the others, but no program can tell.
	case cabi.Release:
		w.claim(pc, Write, w.bytesThrough(w.get(in.A), wholeObject))
	case cabi.Exit:
		w.add(Write, Only(Output))
	default:
		w.claimForThreads(pc)
	}
}

func (w *walk) claimForRoutine(pc int32) {
	in := &w.program.Code[pc]
	traits, use := libc.Routines[in.B].Traits, Write
	if traits&libc.Prints != 0 {
		w.add(Write, Only(Output))
		if !w.program.C.PrintsMayWrite {
			use = Read
		}
	}
	if traits&libc.ReadsInput != 0 {
		w.add(Write, Only(Input))
	}
	if traits&libc.FollowsList != 0 {
		w.claim(pc, Write, w.bytesThrough(unknown, wholeObject))
	}
	for i := range in.C {
		if isPointer := uint32(in.D)>>min(i, 31)&1 != 0; isPointer {
			w.claim(pc, use, w.bytesThrough(w.get(in.A+i), wholeObject))
		}
	}
}
