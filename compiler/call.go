package compiler

import (
	"fmt"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// callee is what a call names: a function, or a built-in if that is nil.
type callee struct {
	function *function
	builtin  builtin
	// self pushes the pointer that a method takes first.
	self func() value
	// gated is set if the call comes from outside the procedure's monitor, or may do.
	gated bool
	// object is what a built-in method such as x.wait() applies to.
	object *place
}

func (b *body) call(e *lang.Call) value {
	mark := b.Top
	target := b.callee(e)
	b.At = e.Span()
	if target.function == nil {
		return b.callBuiltin(target, e)
	}
	f := target.function
	// The registers that located the object are done with once its address is known.
	var self value
	if target.self != nil {
		self = target.self()
	}
	b.Release(mark)
	base := b.Allocate(1)
	if target.self != nil {
		b.settle(b.Top, self)
	}
	args := b.pushArguments(f, e)
	if len(args) == 2 && (len(args[0].origins) > 0) != (len(args[1].origins) > 0) {
		f.swapsWithPrivate = true
	}
	f.used = f.used || f != b.function
	b.calls = append(b.calls, f)
	b.At = e.Span()
	if target.gated && f.owner == b.monitor() {
		b.callOwnMonitor(f, base)
	} else {
		b.emitCall(f, target.gated, base)
	}
	b.Release(base)
	return registerValue(f.result, b.Allocate(f.result.Size))
}

// callOwnMonitor enters only if the procedure is another instance's.
func (b *body) callOwnMonitor(f *function, base int32) {
	same, end := b.NewLabel(), b.NewLabel()
	b.Emit(vm.JumpEq, base+1, selfRegister, int32(same))
	b.emitCall(f, true, base)
	b.Jump(end)
	b.Bind(same)
	b.emitCall(f, false, base)
	b.Bind(end)
}

func (b *body) emitCall(f *function, gated bool, base int32) { b.Call(f.entry(gated), base) }

// entry is the code that a call of f runs: its gate if the caller must enter the monitor first.
func (f *function) entry(gated bool) emit.Callee {
	return func() *emit.Func {
		if gated {
			return f.gate.Func
		}
		return f.body.Func
	}
}

func (b *body) callee(e *lang.Call) callee {
	switch name := lang.Unparen(e.Callee).(type) {
	case *lang.Ident:
		return b.namedCallee(name, e)
	case *lang.Member:
		b.expect(name.Object, objectUse(name))
		return b.method(b.object(name.Object), name)
	}
	failNotCallable(e)
	return callee{}
}

// objectUse is what the name before the dot of a call must be.
func objectUse(callee *lang.Member) nameUse {
	if callee.Name.Name == "wait" || callee.Name.Name == "signal" {
		return asSemaphore
	}
	return asObject
}

func failNotCallable(e *lang.Call) {
	emit.Fail(e.Callee.Span(), "%s is not a function; is an operator or a ; missing after it?", e.Callee.Span().Text())
}

func (b *body) namedCallee(name *lang.Ident, e *lang.Call) callee {
	sym := b.resolveAs(name, asFunction)
	isBuiltin := func(s *symbol) bool { return s.kind == builtinSymbol }
	hidden := b.lookup(b.universe, name, isBuiltin)
	hiddenByMethod := sym.kind == functionSymbol && sym.owner != nil && b.meansSemaphore(sym, e)
	hiddenByVariable := sym.kind != functionSymbol && hidden != nil && rulesAt(name.Span()).freesNames
	if hiddenByMethod || hiddenByVariable {
		sym = hidden
	}
	b.index.noteUse(name.Span(), sym)
	switch {
	case sym.kind == builtinSymbol:
		return callee{builtin: sym.builtin}
	case sym.kind != functionSymbol && hidden != nil:
		emit.Fail(name.Span(), "%s is not a function here: the declaration at %s hides the built-in one",
			name.Name, whereFrom(sym.span, name.Span()))
	case sym.kind != functionSymbol:
		emit.Fail(name.Span(), "%s is not a function", name.Name)
	case sym.ambiguous:
		emit.Fail(name.Span(), "several monitors have a procedure %s; say which, as in %s.%[1]s(...)",
			name.Name, sym.receiver.name)
	case sym.receiver != nil:
		monitor := func() value { return b.addressOf(globalPlace(sym.receiver, name.Span())) }
		return callee{function: sym.function, gated: true, self: monitor}
	case sym.owner == nil:
		return callee{function: sym.function}
	case b.function == nil || b.function.owner != sym.owner:
		b.failOutOfReach(name)
	}
	return callee{function: sym.function, self: func() value {
		return value{typ: b.pointerTo(sym.owner.typ), register: selfRegister, variable: true}
	}}
}

// meansSemaphore reports whether wait(x) or signal(x) is the built-in one, although a method has that name.
func (b *body) meansSemaphore(method *symbol, e *lang.Call) bool {
	if method.name != "wait" && method.name != "signal" || len(e.Args) == 0 {
		return false
	}
	if len(e.Args) != len(method.function.params) {
		return true
	}
	arg := withoutAmpersand(e.Args[0])
	return b.isPlace(arg) && b.synchronizes(b.objectTypeOf(arg))
}

// method finds what object.name(...) calls. It emits nothing.
func (b *body) method(object place, e *lang.Member) callee {
	if builtin, ok := builtinMethod(object.typ, e.Name.Name); ok {
		return callee{builtin: builtin, object: &object}
	}
	owner := b.composites[object.typ]
	switch {
	case object.typ.Kind == vm.SemaphoreType:
		emit.Fail(e.Name.Span(), "a semaphore has wait(), signal(), try_wait() and timed_wait(), not %s()", e.Name.Name)
	case object.typ.Kind == vm.ConditionType:
		emit.Fail(e.Name.Span(), "a condition has wait(), signal(), broadcast() and empty(), not %s()", e.Name.Name)
	case owner == nil:
		emit.Fail(e.Name.Span(), "%s is %s, which has no method %s", object.text(), describe(object.typ), e.Name.Name)
	}
	sym := b.member(owner, e.Name, asFunction)
	if sym.kind != functionSymbol {
		emit.Fail(e.Name.Span(), "%s is not a function", e.Name.Name)
	}
	for _, param := range sym.function.params {
		if param.typ.Kind == vm.PointerType && elementOf(param.typ.Elem).Kind == vm.ConditionType {
			emit.Fail(e.Name.Span(), "%s takes a condition, so only its own monitor can call it, by its bare name", e.Name.Name)
		}
	}
	return callee{function: sym.function, gated: owner.isMonitor(), self: func() value { return b.addressOf(object) }}
}

func checkArity(e *lang.Call, least, most int) {
	if len(e.Args) >= least && len(e.Args) <= most {
		return
	}
	want := fmt.Sprintf("%d to %d arguments", least, most)
	switch {
	case most == anyNumber:
		want = fmt.Sprintf("at least %d", least)
	case least == 1 && most == 1:
		want = "1 argument"
	case least == most:
		want = fmt.Sprintf("%d arguments", least)
	}
	emit.Fail(e.Span(), "%s takes %s, but got %d", e.Callee.Span().Text(), want, len(e.Args))
}

// pushArguments returns the arguments as push does.
func (b *body) pushArguments(f *function, e *lang.Call) []value {
	checkArity(e, len(f.params), len(f.params))
	args := make([]value, len(e.Args))
	for i, arg := range e.Args {
		args[i] = b.pushArgument(f.params[i], arg)
		if args[i].readOnly && !f.params[i].readOnly && f.params[i].typ.Kind == vm.PointerType {
			b.Warn(arg.Span(), "this is const, but %s could change it; make that parameter const too", f.name)
		}
	}
	return args
}

func (b *body) pushArgument(param parameter, arg lang.Expr) value {
	mark := b.Top
	if param.typ.Kind == vm.SemaphoreType || param.typ.Kind == vm.ArrayType {
		return b.pushCopy(arg, param.typ)
	}
	if !param.reference {
		return b.push(arg, param.typ)
	}
	v := b.convert(b.addressOf(b.place(arg)), param.typ, arg.Span())
	b.settle(mark, v)
	return v
}
