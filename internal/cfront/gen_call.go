package cfront

import (
	"cmp"
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/libc"
	"mvm/vm"
)

// Arguments are evaluated from right to left, as gcc does on x86-64.

func (g *generator) call(e *expr) value {
	update := g.update
	g.update = nil
	defer func() { g.update = update }()
	switch {
	case e.intrinsic != nil:
		g.At = e.span
		return e.intrinsic.emit(g, e)
	case e.routine > 0:
		return g.callRoutine(e)
	case e.callee() == nil:
		return g.callThroughPointer(e)
	}
	f, base := e.callee(), g.Allocate(1)
	var registers []int32
	for _, param := range f.params {
		registers = append(registers, g.Allocate(g.cells(param.typ)))
	}
	if g.wrapsAllocator(f) {
		g.Move(g.Allocate(1), g.blockObject(e))
	}
	for i := max(len(f.params), len(e.args)) - 1; i >= 0; i-- {
		switch {
		case i >= len(f.params):
			g.effect(e.args[i])
		case i >= len(e.args):
			g.forget(registers[i], g.cells(f.params[i].typ))
		default:
			g.into(registers[i], e.args[i])
		}
	}
	g.At = e.span
	g.CallNamed(f.target, base, sourceText(e))
	result := g.returned(base, f.typ.elem)
	if f.typ.elem.kind == voidKind && e.typ.kind != voidKind { // it was called before it was declared
		g.forget(base, 1)
	}
	return result
}

// returned keeps the registers that hold a call's result.
func (g *generator) returned(base int32, t *ctype) value {
	g.Release(base)
	return emit.InRegister(g.Allocate(max(g.cells(t), 1)))
}

func (g *generator) callThroughPointer(e *expr) value {
	base := g.Allocate(1)
	var registers []int32
	for _, arg := range e.args {
		registers = append(registers, g.Allocate(g.cells(arg.typ)))
	}
	cells := g.Top - base - 1
	g.into(base, e.a)
	for i, arg := range slices.Backward(e.args) {
		g.into(registers[i], arg)
	}
	for _, f := range g.callable {
		g.MayCall(f.target)
	}
	g.emitAt(e, vm.Instr{Op: cabi.CallVia, A: base, B: cells, C: g.cells(e.typ)})
	result := g.returned(base, e.typ)
	if e.typ.isInteger() && e.typ.size() < 8 { // the function may return something wider
		g.Emit(cabi.Cut, base, base, int32(e.typ.scalar))
	}
	return result
}

// emitSpawn starts a thread in a function whose arguments are in the registers from first. That register gets its
// number.
func (g *generator) emitSpawn(f *function, first, flags int32) {
	g.Start(vm.Spawn, f.target, first, flags)
}

// intoAll evaluates scalars, which must be set, into new registers in a row.
func (g *generator) intoAll(args []*expr, before func(arg *expr)) (first int32) {
	first = g.Allocate(int32(len(args)))
	for i, arg := range slices.Backward(args) {
		mark := g.Top
		if before != nil {
			before(arg)
		}
		g.Move(first+int32(i), g.value(arg))
		g.Release(mark)
	}
	return first
}

func (g *generator) callRoutine(e *expr) value {
	routine := &libc.Routines[e.routine-1]
	if routine.Name == "strcmp" {
		// gcc compares two literals itself, and gives -1, 0 or 1 where glibc gives the difference.
		a, firstKnown := e.args[0].literalText()
		b, secondKnown := e.args[1].literalText()
		if firstKnown && secondKnown {
			return constant(int64(strings.Compare(a, b)))
		}
	}
	in := vm.Instr{Op: cabi.Routine, A: g.intoAll(e.args, nil), B: int32(e.routine - 1)}
	if routine.Traits&(libc.Prints|libc.ReadsInput) != 0 {
		g.beforeInputOrOutput(e)
	}
	if routine.AlwaysAStep() {
		in.Op = cabi.SharedRoutine
	}
	if routine.Traits&libc.Allocates != 0 {
		g.Move(g.Allocate(1), g.blockObject(e))
	}
	in.C = g.Top - in.A
	for i, arg := range e.args {
		// An integer may hold an address too, where the routine has no prototype to say what it wants.
		if arg.typ.kind == pointerKind || arg.typ.isInteger() && arg.typ.size() == 8 && arg.kind != constantExpr {
			in.D |= 1 << min(i, 31)
		}
	}
	result := g.returned(in.A, intType)
	g.emitAt(e, in)
	return result
}

// setErrno does nothing in a program that never looks at errno.
func (g *generator) setErrno(at *expr, number value) {
	defer g.Release(g.Top)
	if g.errno != nil {
		g.store(g.place(g.errno.expr(at.span)), number)
	}
}

// elementOf guesses what the block from a call will hold: by what the result is converted to, or else by a sizeof.
// A wrong guess changes no result, but only how the block is cut into cells and how they are named.
func elementOf(call *expr) *ctype {
	if call.typ.pointsTo(integerKind) && call.routine > 0 {
		return call.typ.elem
	}
	guess := call.element
	for _, arg := range call.args {
		guess = cmp.Or(guess, arg.element)
	}
	return guess
}

// blockObject is the object that describes the block from a call.
func (g *generator) blockObject(call *expr) value {
	element := elementOf(call)
	switch {
	case element == nil && g.element != vm.NoRegister:
		return value{Register: g.element, Variable: true}
	case element == nil || !element.innermost().isComplete():
		element = charType
	case element.kind == arrayKind && element.size() == 0:
		element = element.innermost()
	}
	name := cmp.Or(call.text, "block")
	if element.kind == structKind {
		_, tag, _ := strings.Cut(element.record.name, " ")
		name = cmp.Or(tag, element.alias, name)
	}
	return constant(int64(g.objectFor(call.span, name, g.blockShape(element), -1)))
}

// blockName is what to call a block whose address is assigned to a place.
func blockName(place *expr) string {
	for place.kind == indexExpr || place.kind == derefExpr || place.kind == offsetExpr {
		place = place.a
	}
	switch place.kind {
	case variableExpr:
		return place.variable.name
	case memberExpr:
		return place.field.name
	}
	return ""
}

// wrapsAllocator holds for a function such as xmalloc. It takes a hidden last parameter, which says what its block
// is for.
func (c *compiler) wrapsAllocator(f *function) bool {
	wraps, known := c.wrappers[f]
	if known || f.isCallable || f.startsThread || !f.typ.elem.pointsTo(voidKind) {
		return wraps
	}
	c.wrappers[f] = false // while its own calls are looked at
	f.body.walk(func(e *expr) {
		if e.kind == callExpr && e.callee() != nil && e.intrinsic == nil && elementOf(e) == nil {
			allocates := e.routine > 0 && libc.Routines[e.routine-1].Traits&libc.Allocates != 0
			wraps = wraps || allocates || e.routine == 0 && c.wrapsAllocator(e.callee())
		}
	})
	c.wrappers[f] = wraps
	return wraps
}

// mayHidePointer reports whether an expression may lead to a pointer being kept in chars: by a cast from
// char * or by a copy. The machine must know, or it would not see that such a pointer still leads to a freed block.
func mayHidePointer(e *expr) bool {
	var bytes, data *expr
	switch {
	case e.kind == convertExpr:
		bytes, data = e.a, e
	case e.routine > 0 && (e.callee().name == "memcpy" || e.callee().name == "memmove"):
		bytes, data = e.args[0].uncast(), e.args[1].uncast()
	default:
		return false
	}
	if bytes.typ.kind != pointerKind || data.typ.kind != pointerKind {
		return false
	}
	isCopy, into, from := e.kind == callExpr, bytes.typ.elem.innermost(), data.typ.elem
	return (into.isInteger() && into.size() == 1 || isCopy && into.kind == voidKind) &&
		(from.holdsPointer() || isCopy && from.kind == voidKind)
}

func (t *ctype) holdsPointer() bool {
	t = t.innermost()
	return t.kind == pointerKind ||
		t.kind == structKind && slices.ContainsFunc(t.record.fields, func(f *field) bool { return f.typ.holdsPointer() })
}
