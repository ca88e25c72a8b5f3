package foresee

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/vm"
)

// shape is what never changes about a function.
type shape struct {
	// meets marks, from the entry on, the instructions where paths meet or turn back.
	meets []bool
	// aliased marks the registers that an index or a pointer can reach, of which nothing is ever known.
	aliased []bool
}

func (s *Seer) shapeOf(f *vm.Func) *shape {
	if known := s.shapes[f]; known != nil {
		return known
	}
	found := &shape{meets: make([]bool, f.End-f.Entry+1), aliased: Aliased(s.program, f, mostRegisters)}
	for pc := f.Entry; pc < f.End; pc++ {
		if in := &s.program.Code[pc]; in.Op.IsJump() {
			found.meets[in.C-f.Entry] = true
			found.meets[pc-f.Entry] = found.meets[pc-f.Entry] || in.C <= pc
		}
	}
	s.shapes[f] = found
	return found
}

// Aliased says, for the first registers of a function, whether an index or a pointer can reach them.
func Aliased(program *vm.Program, f *vm.Func, count int32) []bool {
	aliased := make([]bool, count)
	mark := func(first, end int32) {
		for register := max(first, 0); register < min(end, count); register++ {
			aliased[register] = true
		}
	}
	for _, local := range f.Locals {
		if local.Addressed {
			mark(local.Register-1, local.Register)
		}
		if local.Pinned {
			mark(local.Register, local.Register+local.Type.Size)
		}
	}
	for pc := f.Entry; pc < f.End; pc++ {
		switch in := &program.Code[pc]; in.Op {
		case vm.Get, vm.Set:
			mark(in.B, in.B+in.D)
		case vm.Address, cabi.AddressOf:
			isVariable := slices.ContainsFunc(f.Locals, func(l vm.Local) bool {
				return l.Pinned && l.From <= pc && pc < l.To && l.Register <= in.B && in.B < l.Register+l.Type.Size
			})
			if !isVariable {
				mark(in.B-1, count)
			}
		}
	}
	return aliased
}

// walk is one analysis of the rest of a function.
type walk struct {
	*Seer
	*summary
	f     *vm.Func
	shape *shape
	// oneStep ends each path where a step would.
	oneStep bool

	meetings map[int32]*meeting
	pending  []int32
	// The state on the path being followed.
	registers []Range
	depth     int32
	passed    Gates
	// stray is what the next Add gives, after an index that may be outside its pointer's count.
	stray *Range
}

// meeting is what is known where paths meet.
type meeting struct {
	registers []Range
	depth     int32
	passed    Gates
	changes   int
}

func (s *Seer) newWalk(f *vm.Func, oneStep bool) *walk {
	return &walk{Seer: s, summary: &summary{}, f: f, shape: s.shapeOf(f), oneStep: oneStep}
}

func (w *walk) get(register int32) Range {
	if int(register) >= len(w.registers) || register < 0 || w.shape.aliased[register] {
		return unknown
	}
	return w.registers[register]
}

func (w *walk) set(register int32, value Range) {
	if int(register) < len(w.registers) {
		w.registers[register] = value
	}
}

func (w *walk) run(pc int32, registers []Range, depth int32) *summary {
	w.registers, w.depth = registers, depth
	w.follow(pc)
	for len(w.pending) > 0 {
		// The earliest first, so that what comes after a branch is mostly seen once.
		first := slices.Index(w.pending, slices.Min(w.pending))
		pc = w.pending[first]
		w.pending = slices.Delete(w.pending, first, first+1)
		copy(w.registers, w.meetings[pc].registers)
		w.depth, w.passed = w.meetings[pc].depth, w.meetings[pc].passed
		w.follow(pc)
	}
	return w.summary
}

// follow goes straight on from an instruction, until the path ends or meets others.
func (w *walk) follow(pc int32) {
	for w.take(pc) {
		pc++
		if pc == w.f.End {
			return
		}
		if w.shape.meets[pc-w.f.Entry] {
			w.arrive(pc)
			return
		}
	}
}

// arrive merges the path into a meeting. Ranges are widened just before a loop's test, which narrows them again.
func (w *walk) arrive(pc int32) {
	const changesBeforeWidening = 2
	at := w.meetings[pc]
	if at == nil {
		if w.meetings == nil {
			w.meetings = map[int32]*meeting{}
		}
		w.meetings[pc], w.pending = &meeting{registers: slices.Clone(w.registers), depth: w.depth, passed: w.passed}, append(w.pending, pc)
		return
	}
	in := &w.program.Code[pc]
	widens := in.Op.IsJump() && in.C <= pc && at.changes >= changesBeforeWidening
	changed := w.depth > at.depth || at.passed&^w.passed != 0
	at.depth, at.passed = max(at.depth, w.depth), at.passed&w.passed
	for i, before := range at.registers {
		merged := before.hull(w.registers[i])
		if widens {
			merged = merged.widened(before)
		}
		at.registers[i], changed = merged, changed || merged != before
	}
	if changed && !slices.Contains(w.pending, pc) {
		at.changes++
		w.pending = append(w.pending, pc)
	}
}

// take does one instruction, and reports whether the path goes on to the next.
func (w *walk) take(pc int32) bool {
	in := &w.program.Code[pc]
	w.claimFor(pc)
	w.passed |= w.gatePassed(in)
	switch in.Op {
	case vm.Atomic, vm.Protocol:
		w.depth++
	case vm.AtomicEnd:
		w.depth--
	}
	if w.oneStep && w.endsStep(pc) {
		return false
	}
	if result, computes := evaluate(in, w.get); computes {
		if w.stray != nil && in.Op == vm.Add {
			result, w.stray = *w.stray, nil
		}
		w.set(in.A, result)
		return true
	}
	switch in.Op {
	case vm.Fail, vm.End, cabi.Exit, cabi.EndThread:
		return false
	case vm.Return, vm.ReturnVoid, vm.ReturnBlock:
		w.leave(in)
		return false
	case vm.Call, cabi.CallVia:
		return w.enter(pc)
	case vm.Spawn, vm.Enlist:
		w.offspring.addAll(w.call(w.program.Funcs[in.B], w.arguments(in.A, paramCells(w.program.Funcs[in.B])), 0).all(), w.passed)
	case vm.Bound:
		return w.narrow(in.A, Range{0, int64(in.B) - 1})
	}
	if in.Op.IsJump() {
		return w.branch(in)
	}
	if !w.movePointer(in) {
		w.forgetResult(pc)
	}
	return true
}

func (w *walk) forgetResult(pc int32) {
	first, end := w.program.Registers(pc, func(int32, int32) {})
	for register := first; register < min(end, mostRegisters); register++ {
		w.set(register, unknown)
	}
}

// endsStep reports whether a step can go no further than an instruction.
func (w *walk) endsStep(pc int32) bool {
	in := &w.program.Code[pc]
	if in.Op == vm.Wait && w.program.Sites[pc].Role == vm.ProtocolRole && in.C >= 0 {
		// Nobody signals a condition, or the queue of signallers, ahead of the wait.
		if cells := w.cellsOf(in); len(cells) == 1 && cells[0].isExact() && IsInnerQueue(w.program, cells[0].Low) {
			return true
		}
	}
	return w.depth == 0 && !takesNextAlong(in.Op)
}

func (w *walk) narrow(register int32, to Range) (possible bool) {
	narrowed := w.get(register).within(to)
	w.set(register, narrowed)
	return !narrowed.isEmpty()
}

func (w *walk) leave(in *vm.Instr) {
	result := unknown
	if in.Op == vm.Return {
		result = w.get(in.A)
	}
	passed := w.passed
	if w.returns {
		result, passed = result.hull(w.result), passed&w.summary.passed
	}
	w.summary.passed = passed
	w.result, w.returns, w.summary.depth = result, true, max(w.summary.depth, w.depth)
}

func (w *walk) arguments(first, count int32) []Range {
	args := make([]Range, min(count, mostRegisters))
	for i := range args {
		args[i] = w.get(first + int32(i))
	}
	return args
}

// callees lists the functions that an instruction may call or start.
func (w *walk) callees(in *vm.Instr) []*vm.Func {
	switch in.Op {
	case vm.Call:
		return []*vm.Func{w.program.FuncAt(in.C)}
	case vm.Spawn, vm.Enlist:
		return []*vm.Func{w.program.Funcs[in.B]}
	case cabi.CallVia:
		return w.functionsAt(w.get(in.A))
	}
	return nil
}

// enter follows a call, and reports whether it may return.
func (w *walk) enter(pc int32) (returns bool) {
	in := &w.program.Code[pc]
	var result Range
	passed := ^Gates(0)
	for _, f := range w.callees(in) {
		count := paramCells(f)
		if in.Op == cabi.CallVia {
			count = in.B
		}
		called := w.call(f, w.arguments(in.A+1, count), w.depth)
		w.footprint.addAll(called.footprint, w.passed)
		w.offspring.addAll(called.offspring, w.passed)
		if called.returns {
			passed &= called.passed
		}
		if called.returns && returns {
			result = result.hull(called.result)
		} else if called.returns {
			result, returns = called.result, true
		}
	}
	for register := in.A; int(register) < len(w.registers); register++ {
		w.registers[register] = unknown
	}
	w.set(in.A, result)
	w.passed |= passed
	return returns
}

var relations = map[vm.Op]relation{
	vm.JumpEq: equal, vm.JumpNe: unequal, vm.JumpLt: less, vm.JumpLe: atMost,
	vm.JumpEqImm: equal, vm.JumpNeImm: unequal, vm.JumpLtImm: less, vm.JumpLeImm: atMost, vm.JumpGtImm: greater, vm.JumpGeImm: atLeast,
	vm.Count: less, vm.CountImm: less, vm.CountBy: less, cabi.CountByInt: less,
}

// branch takes a jump if it may be taken, and reports whether it may also not be.
func (w *walk) branch(in *vm.Instr) bool {
	switch in.Op {
	case vm.Count, vm.CountImm:
		w.set(in.A, w.get(in.A).plus(Only(1)))
	case vm.CountBy, cabi.CountByInt:
		w.set(in.A, w.get(in.A).plus(w.get(in.D)))
	}
	taken, compares := relations[in.Op]
	if !compares {
		w.arrive(in.C)
		return in.Op != vm.Jump
	}
	hasTwoRegisters := in.Op <= vm.JumpLe || in.Op == vm.Count
	a, b := w.get(in.A), Only(int64(in.B))
	if hasTwoRegisters {
		b = w.get(in.B)
	}
	if a.mayBePointer() || b.mayBePointer() {
		w.arrive(in.C)
		return true
	}
	suppose := func(holds relation) (possible bool) {
		left, right := holds.assume(a, b)
		w.set(in.A, left)
		if hasTwoRegisters && in.B != in.A {
			w.set(in.B, right)
		}
		return !left.isEmpty() && !right.isEmpty()
	}
	if suppose(taken) {
		w.arrive(in.C)
	}
	return suppose(taken.negated())
}
