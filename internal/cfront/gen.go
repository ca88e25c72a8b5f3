package cfront

import (
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// value is a constant, or the first of the registers that hold a result.
type value = emit.Operand

func constant(number int64) value { return emit.Constant(number) }

// generator emits one function.
type generator struct {
	*compiler
	*emit.Func
	function *function

	// blocks are the locals that live in the heap, and must be released on return.
	blocks []*variable
	// element is the hidden parameter of a function that wraps malloc, or vm.NoRegister.
	element int32
	labels  map[*label]emit.Label
	exits   []exit

	// update is the one whose new value is being worked out.
	update *pendingUpdate
	// harmless is a mention of a local that only prints or counts it, and so does not make it steer the program.
	harmless  *expr
	witnesses map[*expr]int32
}

func (c *compiler) generate(start *function) {
	c.layOutStatics()
	c.layOutThreading()
	for _, f := range c.reached {
		f.code = c.NewFunc(f.name)
	}
	for _, f := range c.reached {
		g := &generator{compiler: c, Func: f.code, function: f, element: vm.NoRegister, labels: map[*label]emit.Label{}}
		if f == start {
			g.Role, g.Info.TopLevel = vm.ProtocolRole, true
		}
		c.Attempt(g.functionBody)
	}
	if c.Failed() {
		return
	}
	c.Link()
	c.Program.Main, c.Program.Initialised = start.code.ID, start.code.Info.Entry
	for _, f := range c.callable {
		c.image.Callable = append(c.image.Callable, f.code.ID)
	}
}

func (f *function) target() *emit.Func { return f.code }

// emitAt emits an instruction that is blamed on an expression.
func (g *generator) emitAt(e *expr, in vm.Instr) {
	g.At = e.span
	g.EmitNamed(in, sourceText(e))
}

// sourceText is how messages and traces name an expression.
func sourceText(e *expr) string {
	const longest = 200
	if e.kind == variableExpr && e.variable.literal == nil {
		return e.variable.name
	}
	at := e.span
	if at.End-at.Start <= longest {
		return at.Text()
	}
	at.End = at.Start + longest
	return strings.ToValidUTF8(at.Text(), "") + "…"
}

// result frees the registers from mark on, and takes the first of them for a new value.
func (g *generator) result(mark int32) int32 {
	g.Release(mark)
	return g.Allocate(1)
}

func (g *generator) functionBody() {
	f := g.function
	g.At, g.Info.Result = f.span, g.cells(f.typ.elem)
	g.InScope(func() {
		incoming := g.receiveParameters()
		if f.startsThread {
			g.setUpThreadLocals()
		}
		g.setUpLongLivedLocals()
		for i, param := range f.params {
			if param.isUsed && g.livesThroughout(param) {
				g.store(g.place(param.expr(param.span)), emit.Operand{Register: incoming[i], Variable: true})
			}
		}
		g.statement(f.body)
		g.returnFrom(f.end, nil)
	})
	g.Finish()
}

// receiveParameters returns the register in which each arrives.
func (g *generator) receiveParameters() (incoming []int32) {
	f := g.function
	for _, param := range f.params {
		register, described := g.Allocate(g.cells(param.typ)), g.shapeOf(param.typ).described
		incoming = append(incoming, register)
		if param.isUsed && g.livesThroughout(param) {
			g.MakeParam(&emit.Local{Local: vm.Local{Name: param.name, Type: described, Register: register}})
			continue
		}
		g.nameRegisters(param, register)
		g.MakeParam(param.local)
	}
	if g.wrapsAllocator(f) {
		g.element = g.Allocate(1)
		g.MakeParam(&emit.Local{Local: vm.Local{Name: "(element)", Type: g.shapeOf(intType).described, Register: g.element}})
	}
	for i, param := range f.params {
		// A call through a pointer may pass something wider, such as the void * that a thread is given.
		if f.isCallable && param.typ.isInteger() && param.typ.size() < 8 {
			g.Emit(cabi.Cut, incoming[i], incoming[i], int32(param.typ.scalar))
		}
	}
	return incoming
}

// nameRegisters makes some registers a variable's home. They must hold its first value already.
func (g *generator) nameRegisters(v *variable, first int32) {
	described := g.shapeOf(v.typ).described
	if v.addressed {
		described = g.storedShape(v.typ).described
	}
	local := g.AddLocal(v.name, described, first)
	local.Pinned, local.Addressed, local.Steers = v.addressed || v.indexed, v.addressed, v.mayBeUnset
	v.storage, v.at, v.local = inRegisters, first, local
}

// livesThroughout holds for a local that exists from its function's start to its return. For one whose
// address is taken, that is what gcc does too, and it means that no pointer can outlive it by leaving a block.
func (g *generator) livesThroughout(v *variable) bool {
	return v.addressed || v.skippable || v.indexed && v.name == temporaryName || g.needsSharedMemory(v)
}

func (g *generator) setUpLongLivedLocals() {
	var inHeap []*variable
	for _, v := range slices.Concat(g.function.params, g.function.locals) {
		g.At = v.span
		switch {
		case !v.isUsed || !g.livesThroughout(v) || v.storage == inGlobal:
		case g.needsSharedMemory(v):
			inHeap = append(inHeap, v)
		default:
			first := g.allocateObject(v)
			g.forget(first, g.Top-first)
			g.nameRegisters(v, first)
		}
	}
	for _, v := range inHeap {
		g.At = v.span
		v.home = home{storage: inBlock, at: g.Allocate(1)}
		if v.typ.hasVariableSize() {
			g.LoadConstant(v.at, 0, "")
		} else {
			g.allocateBlock(v, constant(v.typ.size()))
		}
		g.AddLocal("&"+v.name, g.shapeOf(voidPointerType).described, v.at).Steers = true
	}
	// A return from main ends the program, and the other threads may use its locals until then.
	if g.function != g.main || !g.mainsReturnEndsAll() {
		g.blocks = inHeap
	}
}

// allocateObject takes registers for a variable. If pointers reach it, the one below says what it is.
func (g *generator) allocateObject(v *variable) (first int32) {
	if !v.addressed {
		return g.Allocate(g.cells(v.typ))
	}
	s := g.storedShape(v.typ)
	g.LoadConstant(g.Allocate(1), int64(g.objectFor(v.span, v.name, s, v.typ.size())), "(object "+v.name+")")
	return g.Allocate(s.described.Size)
}

func (g *generator) allocateBlock(v *variable, bytes value) {
	defer g.Release(g.Top)
	var object int32
	if v.typ.hasVariableSize() {
		object = g.objectFor(v.span, v.name, g.storedShape(v.typ.innermost()), -1)
	} else {
		object = g.objectFor(v.span, v.name, g.storedShape(v.typ), v.typ.size())
	}
	g.emitAt(v.expr(v.span), vm.Instr{Op: cabi.Allocate, A: v.at, B: g.Register(bytes), C: object})
}

func (g *generator) forget(first, count int32) {
	if count == 1 {
		g.LoadConstant(first, cabi.Unset, "(no value)")
	} else if count > 1 {
		g.Emit(cabi.Forget, first, count, 0)
	}
}

func (g *generator) setUpThreadLocals() {
	if g.threadCells == 0 {
		return
	}
	g.Allocate(firstThreadRegister + g.threadCells - g.Top)
	for _, v := range g.statics {
		if v.storage != inThread {
			continue
		}
		s := g.storedShape(v.typ)
		g.LoadConstant(v.at-1, int64(g.objectFor(v.span, v.name, s, v.typ.size())), "(object "+v.name+")")
		g.Emit(vm.Zero, v.at, s.described.Size, 0)
		local := g.AddLocal(v.name, s.described, v.at)
		local.Pinned, local.Addressed = true, true
		for _, init := range v.inits {
			g.effect(init)
		}
	}
}

// returnFrom leaves the function. Without a value, main gives 0 and any other function an unset one.
func (g *generator) returnFrom(at lang.Span, e *expr) {
	defer g.Release(g.Top)
	cells := g.Info.Result
	result := constant(cabi.Unset)
	switch {
	case e != nil:
		result = g.copied(e)
	case cells > 1:
		result = emit.InRegister(g.Allocate(cells))
		g.forget(result.Register, cells)
	case g.function == g.main:
		result = constant(0)
	}
	g.At = at
	g.unwind(0)
	for _, v := range g.blocks {
		g.EmitNamed(vm.Instr{Op: cabi.Release, A: v.at}, v.name)
	}
	switch {
	case cells > 1:
		g.Emit(vm.ReturnBlock, result.Register, cells, 0)
	case cells == 0 && g.function.isCallable: // its caller may take it to return something
		g.Emit(vm.Return, g.Register(constant(cabi.Unset)), 0, 0)
	case cells == 0:
		g.Emit(vm.ReturnVoid, 0, 0, 0)
	default:
		g.Emit(vm.Return, g.Register(result), 0, 0)
	}
}
