package slicing

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// needs is the backward analysis. Each pass can only add to it, and passes are made until one adds nothing.
type needs struct {
	program *vm.Program
	seer    *foresee.Seer
	keep    Keep
	aliased []uint64 // by function
	mayFail []bool   // by instruction

	before       []uint64
	cells        []foresee.Range
	readMatters  []bool // by instruction
	resultNeeded map[*vm.Func]bool
	changed      bool
	// blurs is set to leave out the pointers of C that are only followed to values that do not matter.
	blurs bool
}

func findNeeds(program *vm.Program, seer *foresee.Seer, aliased []uint64, mayFail []bool, keep Keep, blurs bool) *needs {
	n := &needs{
		program: program, seer: seer, keep: keep, aliased: aliased, mayFail: mayFail, blurs: blurs,
		before: make([]uint64, len(program.Code)+1), readMatters: make([]bool, len(program.Code)), resultNeeded: map[*vm.Func]bool{},
		cells: []foresee.Range{foresee.Heap, foresee.Only(foresee.Output)},
	}
	if keep.Cells {
		n.cells = []foresee.Range{foresee.Everywhere}
	}
	for n.changed = true; n.changed; {
		n.changed = false
		for pc := int32(len(program.Code)) - 1; pc > 0; pc-- {
			needed := n.before[pc] | n.neededBefore(pc)
			n.changed = n.changed || needed != n.before[pc]
			n.before[pc] = needed
		}
	}
	return n
}

// registerBits has the bits of a run of registers, as far as they are tracked.
func registerBits(first, count int32) uint64 {
	if count <= 0 || first < 0 {
		return 0
	}
	return (uint64(1)<<count - 1) << first
}

func (n *needs) neededBefore(pc int32) uint64 {
	in := &n.program.Code[pc]
	aliased := n.aliased[n.program.Sites[pc].Func]
	after, reads := aliased, uint64(0)
	n.program.Successors(pc, func(next int32) { after |= n.before[next] })
	first, end := n.program.Registers(pc, func(first, count int32) { reads |= registerBits(first, count) })
	written := registerBits(first, end-first)
	resultMatters := after&written != 0 || end > tracked
	needed := after&^written | aliased
	address := registerBits(in.C, 1)
	switch op := in.Op; {
	case onlyComputes(op):
		if resultMatters || n.mayFail[pc] {
			needed |= reads
		}
	case op.IsLoad():
		n.noteRead(pc, resultMatters)
		if resultMatters || !n.blurs || op != cabi.LoadVia || in.B < 0 {
			needed |= address
		}
	case op.IsStore(), op == vm.FetchAndAdd:
		n.noteRead(pc, resultMatters || n.mayFail[pc])
		needed |= address
		if slices.ContainsFunc(n.seer.Reach(pc), n.cellsMatter) {
			needed |= reads
		}
	case op == vm.Sleep, op == cabi.Defined, op == vm.Print && !n.keep.Printed:
	case op == vm.Return, op == vm.ReturnBlock:
		if n.resultNeeded[n.program.FuncAt(pc)] {
			needed |= reads
		}
	case op == vm.Call, op == cabi.CallVia, op == vm.Spawn, op == vm.Enlist:
		needed |= n.neededByCallees(in, resultMatters) & reads
	default:
		n.noteRead(pc, true)
		needed |= reads
	}
	return needed
}

// onlyComputes reports whether an operation cannot fail other than by overflow, and does nothing but give a result.
func onlyComputes(op vm.Op) bool {
	switch op {
	case vm.Copy, vm.Add, vm.Sub, vm.Mul, vm.And, vm.Or, vm.Xor, vm.Eq, vm.Ne, vm.Lt, vm.Le,
		vm.AddImm, vm.MulImm, vm.DivImm, vm.ModImm, vm.DivPow2, vm.ModPow2, vm.Not, vm.ToBool, vm.ToChar,
		cabi.AddInt, cabi.SubInt, cabi.MulInt, cabi.AddIntImm, cabi.MulIntImm, cabi.Cut:
		return true
	}
	return false
}

func (n *needs) cellsMatter(cells foresee.Range) bool {
	return slices.ContainsFunc(n.cells, cells.Overlaps)
}

func (n *needs) noteRead(pc int32, matters bool) {
	if !matters || n.readMatters[pc] {
		return
	}
	n.readMatters[pc], n.changed = true, true
	for _, cells := range n.seer.Reach(pc) {
		// Everywhere stands for private memory here, which always matters.
		isOwnStack := cells == foresee.Everywhere && (n.program.Code[pc].Op < cabi.FirstStep)
		if !isOwnStack && !slices.Contains(n.cells, cells) {
			n.cells = append(n.cells, cells)
		}
	}
}

// callees lists the functions that an instruction may call or start, and gives the register of the first argument.
func callees(program *vm.Program, in *vm.Instr) (functions []*vm.Func, firstArgument int32) {
	switch in.Op {
	case vm.Call:
		return []*vm.Func{program.FuncAt(in.C)}, in.A + 1
	case vm.Spawn, vm.Enlist:
		return []*vm.Func{program.Funcs[in.B]}, in.A
	}
	for _, function := range program.C.Callable {
		functions = append(functions, program.Funcs[function])
	}
	return functions, in.A + 1
}

func (n *needs) neededByCallees(in *vm.Instr, resultMatters bool) (needed uint64) {
	functions, firstArgument := callees(n.program, in)
	starts := in.Op == vm.Spawn || in.Op == vm.Enlist
	if in.Op == cabi.CallVia {
		needed = registerBits(in.A, 1)
	}
	for _, f := range functions {
		needed |= n.before[f.Entry] << firstArgument
		if resultMatters && !starts && !n.resultNeeded[f] {
			n.resultNeeded[f], n.changed = true, true
		}
		// Starting a process checks the pointers that it is given.
		for _, param := range f.Params {
			if starts && param.Type.Kind == vm.PointerType && !n.program.IsC() {
				needed |= registerBits(firstArgument+param.Register, 1)
			}
		}
	}
	return needed
}
