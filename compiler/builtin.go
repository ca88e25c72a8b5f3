package compiler

import (
	"math"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// builtin is a function that the compiler emits in place.
type builtin struct {
	least, most int // arguments
	emit        func(b *body, e *lang.Call) value
	// on is set instead of emit where the first argument, or the object before the dot, is a semaphore or condition.
	on func(b *body, object place, rest []lang.Expr) value
	// gives is the kind of its result, unless givesCell says that it is its first argument's old value.
	gives     vm.TypeKind
	givesCell bool
	// folds is set if constant arguments give a constant.
	folds bool
}

const anyNumber = math.MaxInt

func builtins() map[string]builtin {
	wait := builtin{least: 1, most: 2, on: (*body).wait}
	signal := builtin{least: 1, most: 2, on: (*body).signal}
	return map[string]builtin{
		"wait": wait, "P": wait, "down": wait, "signal": signal, "V": signal, "up": signal,
		"sem_init":         {least: 2, most: 3, on: (*body).semInit},
		"try_wait":         {least: 1, most: 1, on: (*body).tryWait, gives: vm.BoolType},
		"timed_wait":       {least: 2, most: 2, on: (*body).timedWait, gives: vm.BoolType},
		"print":            {most: anyNumber, emit: (*body).print},
		"printf":           {least: 1, most: anyNumber, emit: (*body).printf},
		"assert":           {least: 1, most: 2, emit: (*body).assert},
		"random":           {least: 1, most: 1, emit: (*body).random, gives: vm.IntType},
		"min":              {least: 2, most: 2, emit: extreme("<="), folds: true, gives: vm.IntType},
		"max":              {least: 2, most: 2, emit: extreme(">="), folds: true, gives: vm.IntType},
		"abs":              {least: 1, most: 1, emit: (*body).abs, folds: true, gives: vm.IntType},
		"len":              {least: 1, most: 1, emit: (*body).length, gives: vm.IntType},
		"pid":              {emit: (*body).pid, gives: vm.IntType},
		"yield":            {emit: simple(vm.Yield)},
		"sleep":            {least: 1, most: 1, emit: simple(vm.Sleep)},
		"join":             {least: 1, most: 1, emit: simple(vm.Join)},
		"block":            {emit: simple(vm.Block)},
		"wakeup":           {least: 1, most: 1, emit: simple(vm.Wakeup)},
		"set_priority":     {least: 1, most: 1, emit: simple(vm.SetPriority)},
		"memory_barrier":   {emit: simple(vm.Barrier)},
		"test_and_set":     {least: 1, most: 1, emit: (*body).testAndSet, givesCell: true},
		"compare_and_swap": {least: 3, most: 3, emit: (*body).compareAndSwap, givesCell: true},
		"fetch_and_add":    {least: 2, most: 2, emit: (*body).fetchAndAdd, givesCell: true},
		"swap":             {least: 2, most: 2, emit: (*body).swap},
		"new":              {least: 1, most: 1, emit: (*body).newNode, gives: vm.PointerType},
		"free":             {least: 1, most: 1, emit: (*body).freeNode},
	}
}

// builtinMethod finds S.wait(), x.signal() and the like. Its counts leave the object out.
func builtinMethod(t *vm.Type, name string) (builtin, bool) {
	isCondition := t.Kind == vm.ConditionType
	switch {
	case !isCondition && t.Kind != vm.SemaphoreType:
	case name == "wait":
		return builtin{most: 1, on: (*body).wait}, true
	case name == "signal":
		return builtin{most: 1, on: (*body).signal}, true
	case name == "try_wait" && !isCondition:
		return builtin{on: (*body).tryWait, gives: vm.BoolType}, true
	case name == "timed_wait" && !isCondition:
		return builtin{least: 1, most: 1, on: (*body).timedWait, gives: vm.BoolType}, true
	case name == "broadcast" && isCondition:
		return builtin{on: (*body).broadcast}, true
	case name == "empty" && isCondition:
		return builtin{on: (*body).isEmpty, gives: vm.BoolType}, true
	}
	return builtin{}, false
}

func (b *body) callBuiltin(target callee, e *lang.Call) value {
	checkArity(e, target.builtin.least, target.builtin.most)
	if target.builtin.on == nil {
		return target.builtin.emit(b, e)
	}
	b.coordinates = true
	rest := e.Args
	if target.object == nil {
		b.expect(withoutAmpersand(rest[0]), asSemaphore)
		object := b.cellArgument(rest[0])
		target.object, rest = &object, rest[1:]
	}
	for _, arg := range rest {
		*target.object = b.holdPlace(*target.object, arg)
	}
	b.At = e.Span()
	return target.builtin.on(b, *target.object, rest)
}

func withoutAmpersand(e lang.Expr) lang.Expr {
	if address, ok := lang.Unparen(e).(*lang.Unary); ok && address.Op == "&" {
		return address.Operand
	}
	return e
}

// cellArgument locates an argument given as &x, as x, or as a pointer to x.
func (b *body) cellArgument(e lang.Expr) place {
	e = withoutAmpersand(e)
	if !b.isPlace(e) {
		if v := b.value(e); v.typ.Kind == vm.PointerType {
			return b.pointee(v, e)
		}
		emit.Fail(e.Span(), "%s is not a variable", e.Span().Text())
	}
	if isLink(b.placeTypeOf(e)) {
		return b.place(e)
	}
	return b.object(e)
}

func (b *body) nothing() value { return value{typ: b.types.void} }

// simple is a built-in that is one instruction, with at most one number as its operand.
func simple(op vm.Op) func(*body, *lang.Call) value {
	return func(b *body, e *lang.Call) value {
		operand := int32(0)
		if len(e.Args) > 0 {
			operand = b.register(b.number(e.Args[0]))
		}
		b.At = e.Span()
		b.Emit(op, operand, 0, 0)
		return b.nothing()
	}
}

func (b *body) pid(*lang.Call) value {
	register := b.Allocate(1)
	b.Emit(vm.Pid, register, 0, 0)
	return registerValue(b.types.int, register)
}

func (b *body) random(e *lang.Call) value {
	n := b.number(e.Args[0])
	b.At = e.Span()
	return b.unary(vm.Random, n, b.types.int)
}

// extreme is min or max: the first argument wins if it compares so with the second.
func extreme(symbol emit.Relation) func(*body, *lang.Call) value {
	return func(b *body, e *lang.Call) value {
		first := b.hold(b.number(e.Args[0]), e.Args[1])
		second := b.number(e.Args[1])
		if first.isConstant && second.isConstant {
			if symbol == "<=" {
				return constantValue(b.types.int, min(first.number, second.number))
			}
			return constantValue(b.types.int, max(first.number, second.number))
		}
		result, end := b.settle(b.Top, first), b.NewLabel()
		b.compareAndJump(symbol, result, second, end)
		b.move(result.register, second)
		b.Bind(end)
		return registerValue(b.types.int, result.register)
	}
}

func (b *body) abs(e *lang.Call) value {
	v, zero := b.number(e.Args[0]), constantValue(b.types.int, 0)
	b.At = e.Span()
	if v.isConstant && v.number >= 0 {
		return constantValue(b.types.int, v.number)
	} else if v.isConstant {
		return b.arithmetic(b.Top, vm.Sub, zero, v)
	}
	result, end := b.settle(b.Top, v), b.NewLabel()
	b.compareAndJump(">=", result, zero, end)
	result = b.arithmetic(result.register, vm.Sub, zero, result)
	b.Bind(end)
	return result
}

// length, like C's sizeof, does not evaluate an array.
func (b *body) length(e *lang.Call) value {
	arg := lang.Unparen(e.Args[0])
	var t *vm.Type
	if id, ok := arg.(*lang.Ident); ok {
		t = b.resolve(id).typ
	}
	if t == nil {
		t = b.placeTypeOf(arg)
	}
	switch t.Kind {
	case vm.ArrayType:
		return constantValue(b.types.int, int64(t.Len))
	case vm.PointerType:
		refuseLinkAsArray(t, arg.Span())
		return b.unary(vm.Length, b.value(arg), b.types.int)
	}
	emit.Fail(arg.Span(), "got %s, want an array", describe(t))
	return value{}
}
