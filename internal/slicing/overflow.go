package slicing

import (
	"math/bits"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// This file finds the arithmetic that may overflow, whose operands therefore matter even if its result is only printed.
//
// It bounds every value by a number of bits: a sum has one more than its larger operand, and a
// product those of both. Round a loop that rises without limit, as it should for x = x * 2. The
// one exception is adding a small number, as in meals++. Such a counter is taken to stay within scale.counter bits.

// width is a bound on the bits of a value's magnitude.
type width uint8

const unbounded width = 64

// scale is what counts as small, and as too large, in a language.
type scale struct {
	// Adding at most step bits to a value of more than start bits makes it a counter, which has at least counter bits.
	step, start, counter width
}

var (
	monScale = scale{step: 11, start: 12, counter: 44}
	cScale   = scale{step: 2, start: 8, counter: 22}
)

type widths struct {
	program *vm.Program
	seer    *foresee.Seer
	aliased []uint64
	scale   scale

	before  [][]width // by instruction and register
	stored  []width   // by instruction: what it writes to cells
	writers [][]int32 // by instruction: those whose writes it may read
	first   []width   // by instruction: the widest first value that it may read
	recasts []bool    // by instruction: it may use a cell as another type, so that no bound carries over
	results map[*vm.Func]width
	mayFail []bool
	changed bool
}

func findOverflows(program *vm.Program, seer *foresee.Seer, aliased []uint64) []bool {
	count := len(program.Code)
	w := &widths{
		program: program, seer: seer, aliased: aliased, scale: monScale, results: map[*vm.Func]width{},
		before: make([][]width, count), stored: make([]width, count), mayFail: make([]bool, count),
	}
	if program.IsC() {
		w.scale = cScale
	}
	for pc := range int32(count) {
		w.before[pc] = make([]width, min(program.FuncAt(pc).Frame, tracked))
	}
	w.linkCells()
	w.recasts = findRecasts(program, seer)
	for w.changed = true; w.changed; {
		w.changed = false
		for pc := int32(1); pc < int32(count); pc++ {
			w.pass(pc)
		}
	}
	return w.mayFail
}

func widthOf(value int64) width {
	if value == cabi.Unset || value == vm.Unevaluated {
		return 0
	}
	return width(bits.Len64(uint64(max(value, -value))))
}

// linkCells pairs each instruction that reads shared memory with those that may write there.
func (w *widths) linkCells() {
	code := w.program.Code
	w.writers, w.first = make([][]int32, len(code)), make([]width, len(code))
	var writers []int32
	for pc := range int32(len(code)) {
		if len(w.seer.Reach(pc)) > 0 && !code[pc].Op.IsLoad() {
			writers = append(writers, pc)
		}
	}
	firstIn := map[foresee.Range]width{}
	for pc := range int32(len(code)) {
		if !code[pc].Op.IsLoad() && code[pc].Op != vm.FetchAndAdd {
			continue
		}
		for _, cells := range w.seer.Reach(pc) {
			if _, known := firstIn[cells]; !known {
				firstIn[cells] = w.widestFirstValue(cells)
			}
			w.first[pc] = max(w.first[pc], firstIn[cells])
			for _, writer := range writers {
				if slices.ContainsFunc(w.seer.Reach(writer), cells.Overlaps) {
					w.writers[pc] = append(w.writers[pc], writer)
				}
			}
		}
	}
}

func (w *widths) widestFirstValue(cells foresee.Range) (widest width) {
	if cells.High >= int64(len(w.program.Memory)) {
		return unbounded
	}
	for _, value := range w.program.Memory[cells.Low : cells.High+1] {
		widest = max(widest, widthOf(value))
	}
	return widest
}

func (w *widths) raise(bound *width, to width) {
	if to > *bound {
		*bound, w.changed = to, true
	}
}

func (w *widths) at(pc, register int32) width {
	if register < 0 || int(register) >= len(w.before[pc]) || w.aliased[w.program.Sites[pc].Func]&(1<<register) != 0 {
		return unbounded
	}
	return w.before[pc][register]
}

func (w *widths) pass(pc int32) {
	result := w.resultOf(pc)
	first, end := w.program.Registers(pc, func(int32, int32) {})
	w.program.Successors(pc, func(next int32) {
		if next >= w.program.FuncAt(pc).End {
			return
		}
		for register, bound := range w.before[pc] {
			if first <= int32(register) && int32(register) < end {
				bound = result
			}
			w.raise(&w.before[next][register], bound)
		}
	})
}

// resultOf bounds what an instruction gives, and passes on what it stores, returns or hands to a function.
func (w *widths) resultOf(pc int32) width {
	in := &w.program.Code[pc]
	a, b, c, immediate := w.at(pc, in.A), w.at(pc, in.B), w.at(pc, in.C), widthOf(int64(in.C))
	switch in.Op {
	case vm.Const:
		return widthOf(int64(in.C)<<32 | int64(uint32(in.B)))
	case vm.Zero, cabi.Forget:
		return 0
	case vm.Copy, vm.DivImm, vm.DivPow2, vm.Div, cabi.DivInt, vm.Random, cabi.Draw:
		return b
	case cabi.Cut:
		return w.afterCut(b, cabi.Scalar(in.C))
	case vm.Add, vm.Sub, cabi.AddInt, cabi.SubInt:
		return w.checked(pc, w.sum(b, c))
	case vm.AddImm, cabi.AddIntImm:
		return w.checked(pc, w.sum(b, immediate))
	case vm.Mul, cabi.MulInt:
		return w.checked(pc, b+c)
	case vm.MulImm, cabi.MulIntImm:
		return w.checked(pc, b+immediate)
	case vm.Count, vm.CountImm:
		return w.checked(pc, w.sum(a, 1))
	case vm.ModImm, vm.ModPow2:
		return immediate
	case vm.Mod, cabi.ModInt:
		return c
	case vm.Eq, vm.Ne, vm.Lt, vm.Le, vm.Not, vm.ToBool:
		return 1
	case vm.ToChar:
		return 8
	case vm.Return:
		w.noteResult(pc, a)
	case vm.ReturnBlock:
		w.noteResult(pc, unbounded)
	case vm.Call, cabi.CallVia, vm.Spawn, vm.Enlist:
		return w.call(pc)
	default:
		return w.access(pc)
	}
	return unbounded
}

// afterCut allows for a negative number, which turns into a large one without a sign.
func (w *widths) afterCut(operand width, to cabi.Scalar) width {
	if whole := width(8 * to.Width()); !to.IsSigned() && whole < unbounded || operand > whole {
		return whole
	}
	return operand
}

func (w *widths) sum(a, b width) width {
	larger := max(a, b)
	switch {
	case min(a, b) == 0:
		return larger
	case min(a, b) <= w.scale.step && larger > w.scale.start:
		return max(larger, w.scale.counter)
	}
	return larger + 1
}

// checked leaves a bit to spare, for a counter to count in.
func (w *widths) checked(pc int32, result width) width {
	limit := width(62)
	if w.program.Code[pc].Op >= cabi.FirstOp {
		limit = 30
	}
	if result <= limit {
		return result
	}
	w.mayFail[pc] = true
	return unbounded
}

func (w *widths) noteResult(pc int32, result width) {
	if f := w.program.FuncAt(pc); result > w.results[f] {
		w.results[f], w.changed = result, true
	}
}

func (w *widths) call(pc int32) (result width) {
	in := &w.program.Code[pc]
	functions, firstArgument := callees(w.program, in)
	for _, f := range functions {
		for _, param := range f.Params {
			for register := param.Register; register < min(param.Register+param.Type.Size, tracked); register++ {
				w.raise(&w.before[f.Entry][register], w.at(pc, firstArgument+register))
			}
		}
		result = max(result, w.results[f])
	}
	if in.Op == vm.Spawn {
		return widthOf(vm.MaxProcesses)
	}
	return result
}

func (w *widths) access(pc int32) width {
	in := &w.program.Code[pc]
	loaded := w.first[pc]
	for _, writer := range w.writers[pc] {
		loaded = max(loaded, w.stored[writer])
	}
	switch {
	case w.recasts[pc] && in.Op == cabi.LoadVia:
		return w.afterCut(unbounded, cabi.Scalar(in.D))
	case w.recasts[pc]:
		w.raise(&w.stored[pc], unbounded)
	case in.Op == cabi.LoadVia:
		return w.afterCut(loaded, cabi.Scalar(in.D))
	case in.Op.IsLoad():
		return loaded
	case in.Op == vm.FetchAndAdd:
		w.raise(&w.stored[pc], w.checked(pc, w.sum(loaded, w.at(pc, in.A))))
		return loaded
	case in.Op == vm.StoreImm, in.Op == vm.StoreAtImm:
		w.raise(&w.stored[pc], widthOf(int64(in.A)))
	case in.Op.IsStore():
		w.raise(&w.stored[pc], w.at(pc, in.A))
	default:
		w.raise(&w.stored[pc], unbounded)
	}
	return unbounded
}
