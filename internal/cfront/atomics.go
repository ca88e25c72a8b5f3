package cfront

import (
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/words"
	"mvm/vm"
)

// This file compiles stdatomic.h, and gcc's __sync and __atomic built-ins. All are sequentially consistent.

// atomicCall describes one of them. Its first argument points to the variable.
type atomicCall struct {
	kind cabi.UpdateKind
	// arguments has a letter for each of the others:
	//
	//	v  a value       p  a pointer to a value   e  a pointer to the expected value, which gets the one found
	//	o  a memory order   r  a pointer for the result   _  something ignored
	arguments string
	gives     atomicResult
}

type atomicResult uint8

const (
	givesOld atomicResult = iota
	givesNew
	givesSuccess
	givesNothing
)

func init() {
	calls := map[string]atomicCall{
		"__sync_val_compare_and_swap":  {cabi.CompareExchange, "vv", givesOld},
		"__sync_bool_compare_and_swap": {cabi.CompareExchange, "vv", givesSuccess},
		"__sync_lock_test_and_set":     {cabi.Exchange, "v", givesOld},
		"__sync_lock_release":          {cabi.Put, "", givesNothing},
		"__atomic_load_n":              {cabi.Fetch, "o", givesOld},
		"__atomic_load":                {cabi.Fetch, "ro", givesNothing},
		"__atomic_store_n":             {cabi.Put, "vo", givesNothing},
		"__atomic_store":               {cabi.Put, "po", givesNothing},
		"__atomic_exchange_n":          {cabi.Exchange, "vo", givesOld},
		"__atomic_exchange":            {cabi.Exchange, "pro", givesNothing},
		"__atomic_compare_exchange_n":  {cabi.CompareExchange, "ev_oo", givesSuccess},
		"__atomic_compare_exchange":    {cabi.CompareExchange, "ep_oo", givesSuccess},
		"__atomic_test_and_set":        {cabi.Exchange, "o", givesOld},
		"__atomic_clear":               {cabi.Put, "o", givesNothing},
		"atomic_init":                  {cabi.Put, "v", givesNothing},
	}
	standard := map[string]atomicCall{
		"load": {cabi.Fetch, "", givesOld}, "store": {cabi.Put, "v", givesNothing}, "exchange": {cabi.Exchange, "v", givesOld},
		"compare_exchange_strong": {cabi.CompareExchange, "ev", givesSuccess},
		"compare_exchange_weak":   {cabi.CompareExchange, "ev", givesSuccess},
		"flag_test_and_set":       {cabi.Exchange, "", givesOld}, "flag_clear": {cabi.Put, "", givesNothing},
	}
	for name, kind := range map[string]cabi.UpdateKind{
		"add": cabi.UpdateKind(cabi.Plus), "sub": cabi.UpdateKind(cabi.Minus), "and": cabi.UpdateKind(cabi.BitAnd),
		"or": cabi.UpdateKind(cabi.BitOr), "xor": cabi.UpdateKind(cabi.BitXor), "nand": cabi.Nand,
	} {
		calls["__sync_fetch_and_"+name] = atomicCall{kind, "v", givesOld}
		calls["__sync_"+name+"_and_fetch"] = atomicCall{kind, "v", givesNew}
		calls["__atomic_fetch_"+name] = atomicCall{kind, "vo", givesOld}
		calls["__atomic_"+name+"_fetch"] = atomicCall{kind, "vo", givesNew}
		standard["fetch_"+name] = atomicCall{kind, "v", givesOld}
	}
	for name, call := range standard {
		calls["atomic_"+name] = call
		call.arguments += words.Either(call.kind == cabi.CompareExchange, "oo", "o")
		calls["atomic_"+name+"_explicit"] = call
	}
	for name, call := range calls {
		known := intrinsic{generic: true, check: call.check, emit: call.emit}
		for i, letter := range call.arguments {
			if letter == 'v' {
				known.escapes = append(known.escapes, i+1)
			}
		}
		intrinsics[name] = known
	}
	for _, name := range []string{"__sync_synchronize", "__atomic_thread_fence", "atomic_thread_fence"} {
		intrinsics[name] = intrinsic{generic: true, emit: func(g *generator, call *expr) value {
			g.noteOrders(call.args...)
			g.emitCall(call, vm.Instr{Op: vm.Barrier})
			return constant(0)
		}}
	}
	for _, name := range []string{"__atomic_signal_fence", "atomic_signal_fence", "__builtin_ia32_pause"} {
		intrinsics[name] = intrinsic{generic: true, emit: func(*generator, *expr) value { return constant(0) }}
	}
}

// isOnFlag holds for the calls that set or clear one byte, whatever they are given a pointer to.
func isOnFlag(call *expr) bool {
	name := call.callee().name
	return strings.HasPrefix(name, "atomic_flag_") || name == "__atomic_test_and_set" || name == "__atomic_clear"
}

func subjectType(call *expr) *ctype {
	if isOnFlag(call) {
		return boolType
	}
	return call.args[0].typ.elem.unqualified()
}

func (a atomicCall) check(r *resolver, call *expr) {
	name := call.callee().name
	if wanted := 1 + len(a.arguments); len(call.args) != wanted {
		emit.Fail(call.span, "%s takes %s, and is given %d", name, words.Count(int64(wanted), "argument"), len(call.args))
	}
	if subject := call.args[0]; subject.typ.kind != pointerKind {
		emit.Fail(subject.span, "%s needs a pointer to the variable, and %s is %s; is an & missing?", name, subject.span.Text(), describe(subject.typ))
	}
	t := subjectType(call)
	computes := a.kind <= cabi.Nand
	if !t.isScalar() || computes && t.kind == floatingKind {
		emit.Fail(call.args[0].span, "mvm has %s only for an integer or a pointer, and this points to %s", name, describe(t))
	}
	for i, letter := range a.arguments {
		switch arg := call.args[i+1]; {
		case letter == 'v' && computes:
			call.args[i+1] = r.converted(r.assigned(arg, longType, " as the operand of "+name), sizeType)
		case letter == 'v':
			call.args[i+1] = r.assigned(arg, t, " as the value for "+name)
		case letter == 'o' || letter == '_':
		case !arg.typ.pointsTo(t.kind) || arg.typ.elem.size() != t.size():
			emit.Fail(arg.span, "%s needs a pointer to %s here, and %s is %s", name, describe(t), arg.span.Text(), describe(arg.typ))
		}
	}
	call.typ = [...]*ctype{givesOld: t, givesNew: t, givesSuccess: boolType, givesNothing: voidType}[a.gives]
}

func (g *generator) noteOrders(orders ...*expr) {
	const sequentiallyConsistent = 5
	for _, order := range orders {
		g.effect(order)
		if (order.kind != constantExpr || order.number != sequentiallyConsistent) && g.image.WeakOrder.File == nil {
			g.image.WeakOrder = order.span
		}
	}
}

func (a atomicCall) emit(g *generator, call *expr) value {
	t := subjectType(call)
	old := g.Allocate(3) // with the two registers after it, the operands of the step
	given, count := g.Allocate(2), int32(0)
	var out place // where the old value is to go
	for i, letter := range a.arguments {
		arg := call.args[i+1]
		switch letter {
		case 'o':
			g.noteOrders(arg)
			continue
		case '_':
			g.effect(arg)
			continue
		case 'v':
			g.Move(given+count, g.value(arg))
		case 'r':
			out, _ = g.outPlace(arg, t)
			continue
		default:
			from, _ := g.outPlace(arg, t)
			g.Move(given+count, g.load(from))
			g.emitAt(arg, vm.Instr{Op: cabi.Defined, A: given + count})
			if letter == 'e' {
				out = from
			}
		}
		count++
	}
	if count == 0 && a.kind == cabi.Exchange {
		g.Move(given, constant(1))
		count++
	}
	in := g.operandFor(call.args[0], func(made *ctype) bool {
		return made.scalar == t.scalar || made.kind == structKind && made.size() == 1 && isOnFlag(call)
	})
	for i := range int32(2) {
		if i < count {
			g.Emit(vm.Copy, old+i, given+i, 0)
		} else {
			g.Move(old+i, constant(0))
		}
	}
	a.step(g, call, in, old, t.scalar)
	a.conclude(g, call, old, given, out)
	return g.only(old)
}

// step uses one of the machine's own instructions where there is one.
func (a atomicCall) step(g *generator, call *expr, in vm.Instr, old int32, scalar cabi.Scalar) {
	in.Op, in.A = cabi.Indivisible, old
	switch isGlobal := in.D != cabi.ThroughPointer; {
	case isGlobal && a.kind == cabi.CompareExchange:
		in.Op = vm.CompareAndSwap
	case isGlobal && (a.kind == cabi.Exchange || a.kind == cabi.Put):
		in.Op = vm.Swap
	default:
		g.Move(old+2, constant(int64(a.kind.On(scalar))))
	}
	g.emitCall(call, in)
	if a.kind != cabi.Put {
		g.emitAt(call.args[0], vm.Instr{Op: cabi.Defined, A: old})
	}
}

// conclude turns the old value into the call's result.
func (a atomicCall) conclude(g *generator, call *expr, old, given int32, out place) {
	found, operand := protected(emit.InRegister(old)), protected(emit.InRegister(given))
	if out.source != nil {
		skip := g.NewLabel()
		if a.kind == cabi.CompareExchange {
			g.JumpIf("==", found, operand, skip)
		}
		g.store(out, found)
		g.Bind(skip)
	}
	switch {
	case a.gives == givesSuccess:
		g.Emit(vm.Eq, old, old, given)
	case a.gives == givesNew && a.kind == cabi.Nand:
		g.Emit(vm.And, old, old, given)
		g.Emit(vm.Xor, old, old, g.Register(constant(-1)))
	case a.gives == givesNew:
		g.Move(old, g.compute(g.Top, cabi.Operator(a.kind).In(cabi.Size), found, operand))
	}
	if a.gives == givesNew {
		g.Emit(cabi.Cut, old, old, int32(call.typ.scalar))
	}
}
