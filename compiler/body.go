package compiler

import (
	"mvm/lang"
	"mvm/vm"
)

// body is one function's code while it is being emitted. Registers are handed
// out like a stack: variables first, then the current statement's temporaries.
type body struct {
	*compiler
	id    int32 // in the program, once linked
	info  *vm.Func
	code  []vm.Instr
	sites []vm.Site

	function *function // nil for top-level code
	scope    *scope
	locals   []*local
	top      int32 // the first free register

	labels []int32
	// joinPoint is the last place that a jump may lead to. Code before it cannot be rewritten.
	joinPoint int
	calls     []callSite
	loops     []waitLoop
	exits     []exit
	// invariants are the top-level ones that this code arms.
	invariants []*function
	// initialised is where top-level code has dealt with its leading declarations.
	initialised int32
	pointings   []pointing
	witnesses   map[lang.Expr]*witness
	traits      traits

	at   lang.Span // what the next instruction is blamed on
	role vm.Role
	// mustFold makes an error of arithmetic that would fail when run.
	mustFold bool
	// mayPeek lets an expression read a semaphore's value, and at a prompt a monitor's variables.
	mayPeek   bool
	inCobegin bool
	// sizing is set while code is emitted only to learn a type.
	sizing bool
}

// local is a private variable.
type local struct {
	vm.Local
	body      *body
	depth     int
	reference bool
	// steers is set once the variable is used in a way that rules out a tally.
	steers bool
	// deepest is, for a pointer, the shortest-lived variable that it may point to.
	deepest *local
}

type label int

// callSite is an instruction that names a function, which may not be compiled yet.
type callSite struct {
	pc     int
	callee *function
	gated  bool
	target *body // instead of callee, for code that has no declaration
}

const selfRegister = 0

func (c *compiler) newBody(name string, s *scope) *body {
	return &body{compiler: c, info: &vm.Func{Name: name}, scope: s}
}

func (b *body) allocate(count int32) int32 {
	first := b.top
	if b.top+count > vm.MaxFrameCells {
		fail(b.at, "the variables of %s are too large; the limit is %d cells. Declare large arrays at top level", b.info.Name, vm.MaxFrameCells)
	}
	b.top += count
	b.info.Frame = max(b.info.Frame, b.top)
	return first
}

func (b *body) release(top int32) { b.top = top }

func (b *body) emit(op vm.Op, a, second, third int32) {
	b.emitNamed(vm.Instr{Op: op, A: a, B: second, C: third}, "")
}

// maxInstructions bounds a program, since copying structs makes much code from little text.
const maxInstructions = 1 << 22

func (b *body) emitNamed(in vm.Instr, operand string) {
	if b.instructions++; b.instructions > maxInstructions && b.catching > 0 {
		fail(b.at, "the program is too large; the limit is %d instructions", maxInstructions)
	}
	b.code = append(b.code, in)
	b.sites = append(b.sites, vm.Site{Span: b.at, Operand: operand, Role: b.role})
}

func (b *body) loadConstant(register int32, number int64, shown string) {
	b.emitNamed(vm.Instr{Op: vm.Const, A: register, B: int32(number), C: int32(number >> 32)}, shown)
}

func (b *body) newLabel() label {
	b.labels = append(b.labels, -1)
	return label(len(b.labels) - 1)
}

func (b *body) bind(l label) {
	b.labels[l], b.joinPoint = int32(len(b.code)), len(b.code)
}

func (b *body) jump(to label) { b.emit(vm.Jump, 0, 0, int32(to)) }

// guarded runs the work of one statement: its errors end only it, and its temporaries are freed.
func (b *body) guarded(work func()) {
	top, s, exits, role, inCobegin := b.top, b.scope, len(b.exits), b.role, b.inCobegin
	if !b.attempt(work) {
		b.scope, b.exits, b.role, b.inCobegin = s, b.exits[:exits], role, inCobegin
		b.witnesses, b.mayPeek, b.sizing = nil, false, false
	}
	b.top = top
}

// inScope runs work in a new scope, and ends the variables that it declares.
func (b *body) inScope(extent lang.Span, work func()) {
	top, first := b.top, len(b.locals)
	b.scope = newScope(b.scope)
	b.scope.extent = extent
	work()
	// A caller is parked after its call, and its variables must still count as in scope there.
	if len(b.locals) > first && len(b.code) > 0 && b.code[len(b.code)-1].Op == vm.Call {
		b.emit(vm.Nop, 0, 0, 0)
	}
	for _, l := range b.scope.locals {
		l.To = int32(len(b.code))
	}
	b.scope, b.top = b.scope.parent, top
}

// declareLocal names the registers that start at register. They hold their first value already.
func (b *body) declareLocal(name lang.Name, t *vm.Type, register int32, readOnly bool) *local {
	l := b.addLocal(name.String(), t, register)
	b.declare(b.scope, name, &symbol{kind: localSymbol, typ: t, local: l, readOnly: readOnly})
	return l
}

func (b *body) addLocal(name string, t *vm.Type, register int32) *local {
	l := &local{Local: vm.Local{Name: name, Type: t, Register: register, From: int32(len(b.code))}, body: b, depth: b.scope.depth}
	b.locals, b.scope.locals = append(b.locals, l), append(b.scope.locals, l)
	b.joinPoint = len(b.code)
	return l
}

// finish queues the body for linking.
func (b *body) finish() {
	b.checkPointerLifetimes()
	for _, l := range b.locals {
		l.Tally = l.Type.Kind == vm.IntType && !l.steers && !l.Pinned
		b.info.Locals = append(b.info.Locals, l.Local)
	}
	b.unlinked = append(b.unlinked, b)
}

func (c *compiler) compileFunction(f *function) {
	b := c.newBody(f.name, f.scope)
	b.function, b.at, b.info.Result = f, f.span, f.result.Size
	if f.owner != nil && !f.owner.isMonitor() {
		b.info.Name = f.owner.typ.Name + "." + f.name
	}
	extent := f.span
	if f.block != nil {
		extent = f.span.To(f.block.Span())
	}
	b.inScope(extent, func() {
		b.declareParameters(f, true)
		switch {
		case f.claim != nil:
			b.guarded(func() { b.invariant(f.claim) })
			b.emit(vm.ReturnVoid, 0, 0, 0)
		case f.block == nil:
			b.failWith(vm.RuntimeError, f.name+" is declared, but not defined yet")
		default:
			b.functionBlock(f)
		}
	})
	b.finish()
	f.body = b
	if f.owner != nil && f.owner.isMonitor() && f.claim == nil {
		f.gate = c.compileGate(f)
	}
}

func (b *body) declareParameters(f *function, named bool) {
	add := func(l *local) {
		l.steers = true
		b.info.Params = append(b.info.Params, l.Local)
	}
	if f.owner != nil {
		b.info.Method = true
		add(b.addLocal("this", pointerTo(f.owner.typ), b.allocate(1)))
	}
	for _, param := range f.params {
		b.attempt(func() {
			register := b.allocate(param.typ.Size)
			switch {
			case param.name == nil && named && f.block != nil:
				fail(f.span, "each parameter of %s needs a type and a name, as in int n", f.name)
			case param.name == nil:
				add(b.addLocal("_", param.typ, register))
			case !named:
				add(b.addLocal(param.name.String(), param.typ, register))
			default:
				l := b.declareLocal(param.name, param.typ, register, param.readOnly)
				l.reference = param.reference
				add(l)
			}
		})
	}
}

func (b *body) functionBlock(f *function) {
	if f.atomic {
		b.emit(vm.Atomic, 0, 0, 0)
		b.exits = append(b.exits, exit{cleanup: vm.AtomicEnd})
	}
	b.statements(f.block.Stmts)
	b.at = f.block.Close.Span()
	if f.result.Kind != vm.VoidType && !returnsImplicitly(f) {
		b.failWith(vm.RuntimeError, f.name+" reached its end without returning a value")
		return
	}
	b.returnZero()
}

// returnsImplicitly holds for main, as in C, and for BACI, whose functions often leave out their return.
func returnsImplicitly(f *function) bool {
	return isScalar(f.result) && (f.name == "main" && f.owner == nil || isBACI(f.span))
}

func (b *body) returnZero() {
	b.unwind(0)
	if b.function.result.Kind == vm.VoidType {
		b.emit(vm.ReturnVoid, 0, 0, 0)
	} else {
		b.guarded(func() { b.emit(vm.Return, b.register(constantValue(b.types.int, 0)), 0, 0) })
	}
}

// monitor is the monitor whose code this is, or nil.
func (b *body) monitor() *composite {
	if b.function != nil && b.function.owner != nil && b.function.owner.isMonitor() {
		return b.function.owner
	}
	return nil
}
