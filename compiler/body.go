package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// body is one function while it is being compiled: its code, and where the walk over its statements stands.
type body struct {
	*compiler
	*emit.Func
	outline

	function *function // nil for top-level code
	scope    *scope
	exits    []exit
	// initialised is where top-level code has dealt with its leading declarations.
	initialised int32
	pointings   []pointing
	witnesses   map[lang.Expr]*witness

	// mustFold makes an error of arithmetic that would fail when run.
	mustFold bool
	// mayPeek lets an expression read a semaphore's value, and at a prompt a monitor's variables.
	mayPeek   bool
	inCobegin bool
	// blocks counts the blocks that it has made processes of, to name them.
	blocks int
}

// local is a private variable.
type local struct {
	*emit.Local
	body       *body
	depth      int
	reference  bool
	wholeArray *vm.Type // see parameter
	// isCopy is set for what a block process takes from the code around it.
	isCopy bool
	// changes counts the places so far that assign it or take its address.
	changes int
	// deepest is, for a pointer, the shortest-lived variable that it may point to.
	deepest *local
}

const selfRegister = 0

func (c *compiler) newBody(name string, s *scope) *body {
	return &body{compiler: c, Func: c.NewFunc(name), scope: s, outline: outline{mentions: map[*lang.Ident]bool{}}}
}

// guarded runs the work of one statement: its errors end only it, and its temporaries are freed.
func (b *body) guarded(work func()) {
	top, s, exits, role, inCobegin := b.Top, b.scope, len(b.exits), b.Role, b.inCobegin
	if !b.Attempt(work) {
		b.scope, b.exits, b.Role, b.inCobegin = s, b.exits[:exits], role, inCobegin
		b.witnesses, b.mayPeek = nil, false
	}
	b.Top = top
}

// inScope runs work in a new scope, and ends the variables that it declares.
func (b *body) inScope(extent lang.Span, work func()) {
	b.scope = newScope(b.scope)
	b.scope.extent = extent
	b.InScope(work)
	b.scope = b.scope.parent
}

// declareLocal names the registers that start at register. They hold their first value already.
func (b *body) declareLocal(name lang.Name, t *vm.Type, register int32, readOnly bool) *local {
	l := b.addLocal(name.String(), t, register)
	b.declare(b.scope, name, &symbol{kind: localSymbol, typ: t, local: l, readOnly: readOnly})
	return l
}

func (b *body) addLocal(name string, t *vm.Type, register int32) *local {
	return &local{Local: b.AddLocal(name, t, register), body: b, depth: b.scope.depth}
}

// finish queues the body for linking.
func (b *body) finish() {
	b.checkPointerLifetimes()
	b.Finish()
	b.bodies = append(b.bodies, b)
}

// linked gives the body's code to a call of it.
func (b *body) linked() *emit.Func { return b.Func }

func (c *compiler) compileFunction(f *function) {
	b := c.newBody(f.name, f.scope)
	b.function, b.At, b.Info.Result = f, f.span, f.result.Size
	if f.owner != nil && !f.owner.isMonitor() {
		b.Info.Name = f.owner.typ.Name + "." + f.name
	}
	extent := f.span
	if f.block != nil {
		extent = f.span.To(f.block.Span())
		b.source = f.block
	}
	b.inScope(extent, func() {
		b.declareParameters(f, true)
		switch {
		case f.claim != nil:
			b.guarded(func() { b.invariant(f.claim) })
			b.Emit(vm.ReturnVoid, 0, 0, 0)
			c.unchecked = append(c.unchecked, f)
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
	add := func(l *local) { b.MakeParam(l.Local) }
	if f.owner != nil {
		b.Info.Method = true
		add(b.addLocal("this", b.pointerTo(f.owner.typ), b.Allocate(1)))
	}
	for _, param := range f.params {
		b.Attempt(func() {
			register := b.Allocate(param.typ.Size)
			switch {
			case param.name == nil && named && f.block != nil:
				emit.Fail(f.span, "each parameter of %s needs a type and a name, as in int n", f.name)
			case param.name == nil:
				add(b.addLocal("_", param.typ, register))
			case !named:
				add(b.addLocal(param.name.String(), param.typ, register))
			default:
				l := b.declareLocal(param.name, param.typ, register, param.readOnly)
				l.reference, l.wholeArray = param.reference, param.wholeArray
				add(l)
			}
		})
	}
}

func (b *body) functionBlock(f *function) {
	if f.atomic {
		cannotBlock := int32(0)
		if b.adopts(rulesAt(f.span).atomicCannotBlock, f.span) {
			cannotBlock = 1
		}
		b.Emit(vm.Atomic, cannotBlock, 0, 0)
		b.exits = append(b.exits, exit{cleanup: vm.AtomicEnd})
	}
	b.statements(f.block.Stmts)
	b.At = f.block.Close.Span()
	if f.result.Kind != vm.VoidType && !returnsImplicitly(f) {
		b.failWith(vm.RuntimeError, f.name+" reached its end without returning a value")
		return
	}
	b.returnZero()
}

// returnsImplicitly holds for main, as in C, and for BACI, whose functions often leave out their return.
func returnsImplicitly(f *function) bool {
	return isScalar(f.result) && (f.name == "main" && f.owner == nil || rulesAt(f.span).impliesReturn)
}

func (b *body) returnZero() {
	b.unwind(0)
	if b.function.result.Kind == vm.VoidType {
		b.Emit(vm.ReturnVoid, 0, 0, 0)
	} else {
		b.guarded(func() { b.Emit(vm.Return, b.register(constantValue(b.types.int, 0)), 0, 0) })
	}
}

// monitor is the monitor whose code this is, or nil.
func (b *body) monitor() *composite {
	if b.function != nil && b.function.owner != nil && b.function.owner.isMonitor() {
		return b.function.owner
	}
	return nil
}
