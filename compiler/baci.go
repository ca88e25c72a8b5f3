package compiler

import (
	_ "embed"

	"mvm/lang"
	"mvm/vm"
)

// This file is BACI's own names: its types, its built-ins, and the functions of baci.cm. dialect.go has its rules.

//go:embed baci.cm
var baciLibrary string

const baciWaitPriority = 10

func (c *compiler) loadBACI() {
	if c.baci != nil {
		return
	}
	c.baci = newScope(c.universe)
	strict := *c.types.binary
	strict.Name, strict.Cell = "binarysem", vm.StrictBinaryCell
	c.baci.put("binarysem", &symbol{kind: typeSymbol, name: "binarysem", typ: &strict})
	c.baci.put("endl", &symbol{kind: constantSymbol, name: "endl", typ: c.types.string, value: c.Intern("\n")})
	native := func(name string) builtin { return c.universe.names[name].builtin }
	for name, b := range map[string]builtin{
		"p": native("wait"), "v": native("signal"), "initialsem": native("sem_init"),
		"suspend": native("block"), "revive": native("wakeup"), "which_proc": native("pid"),
		"waitc":   {least: 1, most: 2, on: (*body).waitc},
		"signalc": {least: 1, most: 1, on: (*body).signalc},
		"empty":   {least: 1, most: 1, on: (*body).isEmpty, gives: vm.BoolType},
		"sprintf": {least: 2, most: anyNumber, emit: (*body).sprintf},
		"sscanf":  {least: 2, most: anyNumber, emit: (*body).sscanf, gives: vm.IntType},
		"__peek":  {emit: input(0), gives: vm.IntType}, "__take": {emit: input(1), gives: vm.IntType},
		"__fail": {least: 1, most: 1, emit: (*body).libraryFailure},
	} {
		c.baci.put(name, &symbol{kind: builtinSymbol, name: name, builtin: b})
	}
	for name, b := range jbaciBuiltins() {
		c.baci.put(name, &symbol{kind: builtinSymbol, name: name, builtin: b})
	}
	c.loadLibrary(c.baci, "<baci>", baciLibrary)
}

func (c *compiler) loadLibrary(s *scope, name, text string) {
	file := lang.NewFile(name, text)
	file.Dialect, file.Library = lang.BACI, true
	tree, _ := lang.Parse(file)
	for _, stmt := range tree.Stmts {
		c.declareAll(s, nil, stmt.(*lang.Declaration), func(v variable) { c.declareGlobal(s, v) })
	}
}

// exposeProcedures lets a monitor's procedures be called without its name.
func (c *compiler) exposeProcedures(monitor *composite, instance *symbol) {
	for name, sym := range monitor.scope.names {
		if sym.kind != functionSymbol {
			continue
		}
		exposed := *sym
		exposed.receiver = instance
		earlier := c.baci.names[name]
		if earlier != nil && earlier.receiver != nil && earlier.receiver.name != instance.name {
			exposed.ambiguous = true
		}
		c.baci.put(name, &exposed)
	}
}

// sharesLocals holds in BACI's main, whose variables may be passed by reference to its processes.
func (b *body) sharesLocals() bool {
	return b.function != nil && b.function == b.main() && rulesAt(b.function.span).sharesMainsLocals
}

func (b *body) waitc(condition place, rest []lang.Expr) value {
	at, priority := b.At, constantValue(b.types.int, baciWaitPriority)
	if len(rest) > 0 {
		priority = b.number(rest[0])
	}
	b.At = at
	return b.conditionWait(condition, b.register(priority))
}

func (b *body) signalc(condition place, _ []lang.Expr) value {
	return b.conditionSignal(condition, vm.ConditionSignal)
}

func input(consume int32) func(*body, *lang.Call) value {
	return func(b *body, _ *lang.Call) value {
		register := b.Allocate(1)
		b.Emit(vm.Input, register, consume, 0)
		return registerValue(b.types.int, register)
	}
}

func (b *body) libraryFailure(e *lang.Call) value {
	b.failWith(vm.RuntimeError, b.Program.Strings[b.constant(b.scope, e.Args[0], b.types.string).number])
	return b.nothing()
}

// callLibrary calls a function of baci.cm, whose arguments are copied from values.
func (b *body) callLibrary(name string, at lang.Span, args ...value) value {
	f := b.baci.names[name].function
	base := b.Allocate(1)
	for i, arg := range args {
		arg.variable = true
		b.settle(b.Top, b.convert(arg, f.params[i].typ, at))
	}
	b.At = at
	b.emitCall(f, false, base)
	b.Release(base + 1)
	return registerValue(f.result, base)
}

func (b *body) integer(n int) value { return constantValue(b.types.int, int64(n)) }

func (b *body) text(s string) value { return constantValue(b.types.string, b.Intern(s)) }

func baciAdvice(name string) string {
	switch name {
	case "cout", "cin":
		return name + " starts a statement of its own, as in cout << x; and cin >> x;"
	case "nbcin":
		return "nbcin is not supported, since its result depends on when a key is pressed; use cin"
	case "cwait", "csignal":
		return name + " is not declared; write waitc(c) and signalc(c)"
	case "CIRCLE", "RECTANGLE", "TRIANGLE", "LINE":
		return name + ` is not declared; jBACI's shapes and colours come with #include "gdefs.cm"`
	case "send", "receive", "broadcast":
		return name + " belongs to Distributed BACI, which is not supported"
	}
	return ""
}
