package compiler

import (
	_ "embed"
	"strconv"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file is the BACI dialect: other names for the built-ins, and streams and
// mutable strings, which become calls to the functions of baci.cm.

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
		"signalc": {least: 1, most: 1, on: func(b *body, object place, _ []lang.Expr) value { return b.conditionSignal(object, vm.ConditionSignal) }},
		"empty":   {least: 1, most: 1, on: (*body).isEmpty, gives: vm.BoolType},
		"sprintf": {least: 2, most: anyNumber, emit: (*body).sprintf},
		"sscanf":  {least: 2, most: anyNumber, emit: (*body).sscanf, gives: vm.IntType},
		"__peek":  {emit: input(0), gives: vm.IntType}, "__take": {emit: input(1), gives: vm.IntType},
		"__fail": {least: 1, most: 1, emit: (*body).libraryFailure},
	} {
		c.baci.put(name, &symbol{kind: builtinSymbol, name: name, builtin: b})
	}
	file := lang.NewFile("<baci>", baciLibrary)
	file.Dialect, file.Library = lang.BACI, true
	tree, _ := lang.Parse(file)
	for _, stmt := range tree.Stmts {
		c.declareAll(c.baci, nil, stmt.(*lang.Declaration), nil)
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
		if earlier := c.baci.names[name]; earlier != nil && earlier.receiver != nil && earlier.receiver.name != instance.name {
			exposed.ambiguous = true
		}
		c.baci.put(name, &exposed)
	}
}

func (c *compiler) baciParameter(p parameter) parameter {
	switch {
	case p.typ.Kind == vm.StringType, p.reference && (p.typ.Elem.Kind == vm.StringType):
		p.typ, p.reference = pointerTo(c.types.char), false
	case p.reference && p.typ.Elem.Kind == vm.ArrayType:
		p.typ, p.reference = pointerTo(p.typ.Elem.Elem), false
	case c.synchronizes(p.typ):
		p.typ, p.reference = pointerTo(p.typ), true
	}
	return p
}

// sharesLocals holds in BACI's main, whose variables may be passed by reference to its processes.
func (b *body) sharesLocals() bool {
	return b.function != nil && b.function == b.main() && isBACI(b.function.span)
}

// characters puts a string constant in memory, where the string functions can read it.
func (b *body) characters(id int64, at lang.Span) int64 {
	text := b.Program.Strings[id]
	t := arrayOf(b.types.char, int64(len(text))+1, at)
	addr := b.addGlobal(strconv.Quote(text), t, lang.Span{})
	for i := range len(text) {
		b.Program.Memory[int(addr)+i] = int64(int8(text[i]))
	}
	return vm.Pointer(addr, t.Len)
}

func (b *body) waitc(condition place, rest []lang.Expr) value {
	at, priority := b.At, constantValue(b.types.int, baciWaitPriority)
	if len(rest) > 0 {
		priority = b.number(rest[0])
	}
	b.At = at
	return b.conditionWait(condition, b.register(priority))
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

func isCharacters(t *vm.Type) bool { return t.Elem != nil && t.Elem.Kind == vm.CharType }

// stream compiles cout << a << b or cin >> x, and reports whether e is one of those.
func (b *body) stream(e lang.Expr) bool {
	if id, ok := e.(*lang.Ident); ok {
		return (id.Name == "cout" || id.Name == "cin") && isBACI(id.Span()) && b.scope.find(id.Name, nil) == nil
	}
	chain, ok := e.(*lang.Binary)
	if !ok || chain.Op != "<<" && chain.Op != ">>" || !b.stream(chain.Left) {
		return false
	}
	defer b.Release(b.Top)
	if (chain.Op == "<<") != (chain.Span().File.Text[chain.Span().Start+1] == 'o') {
		emit.Fail(chain.Span(), "write cout << x to print, and cin >> x to read")
	}
	if chain.Op == "<<" {
		b.writeItem(chain.Right)
	} else {
		b.readItem(chain.Right)
	}
	return true
}

func (b *body) writeItem(e lang.Expr) {
	first, v := b.Top, b.value(e)
	switch {
	case isCharacters(v.typ):
		b.callLibrary("__write", e.Span(), v)
	case v.isConstant && v.typ.Kind == vm.StringType:
		b.emitPrint(vm.Format{{Text: b.Program.Strings[v.number]}}, first, e.Span())
	case v.typ.Kind == vm.CharType || v.typ.Kind == vm.StringType:
		b.emitPrint(vm.Format{{Type: b.settle(first, v).typ, Verb: 'v'}}, first, e.Span())
	default:
		requireNumber(v.typ, e.Span())
		b.emitPrint(vm.Format{{Type: b.settle(first, v).typ, Verb: 'd'}}, first, e.Span())
	}
}

// destination is a pointer to a variable that input will be put in.
func (b *body) destination(e lang.Expr) (pointer value, isString bool) {
	p, pointer := b.placeOrPointer(withoutAmpersand(e))
	if pointer.typ != nil {
		return pointer, true
	}
	if p.readOnly {
		emit.Fail(p.span, "%s is const, so it cannot be changed", p.text())
	}
	return b.addressOf(p), p.typ.Kind == vm.ArrayType
}

func (b *body) readItem(e lang.Expr) {
	switch pointer, isString := b.destination(e); {
	case isString:
		b.callLibrary("__read_word", e.Span(), pointer)
	case isCharacters(pointer.typ):
		b.callLibrary("__read_char", e.Span(), pointer)
	default:
		b.callLibrary("__read_int", e.Span(), pointer)
	}
}

func (b *body) integer(n int) value { return constantValue(b.types.int, int64(n)) }

func (b *body) text(s string) value { return constantValue(b.types.string, b.Intern(s)) }

func base(verb byte) int {
	switch verb {
	case 'o':
		return 8
	case 'x', 'X':
		return 16
	}
	return 10
}

func (b *body) sprintf(e *lang.Call) value {
	at := e.Span()
	format := b.parseFormat(e.Args[1], "doxXcsq", len(e.Args)-2)
	dest := b.settle(b.Top, b.value(e.Args[0]))
	var args []value
	for _, arg := range e.Args[2:] {
		if arg.Span().Text() == e.Args[0].Span().Text() {
			emit.Fail(arg.Span(), "sprintf cannot read the string that it writes; use another string, or stringConcat")
		}
		mark := b.Top
		v := b.value(arg)
		if !v.isConstant {
			v = b.settle(mark, v)
		}
		args = append(args, v)
	}
	b.At = at
	b.Emit(vm.Atomic, 0, 0, 0)
	end := b.integer(0)
	for i, item := range format {
		if item.Text != "" {
			end = b.callLibrary("__put_text", at, dest, end, b.text(item.Text), b.integer(0), b.truth(false))
		}
		width := b.integer(item.Width)
		if item.Left {
			width.number = -width.number
		}
		switch item.Verb {
		case 0:
		case 's', 'q':
			end = b.callLibrary("__put_text", e.Args[2+i].Span(), dest, end, args[i], width, b.truth(item.Verb == 'q'))
		case 'c':
			end = b.callLibrary("__put_char", e.Args[2+i].Span(), dest, end, args[i], width)
		default:
			end = b.callLibrary("__put_number", e.Args[2+i].Span(), dest, end, args[i], width, b.integer(base(item.Verb)), b.truth(item.Verb == 'X'), b.truth(item.Zeros))
		}
	}
	b.callLibrary("__terminate", at, dest, end)
	b.Emit(vm.AtomicEnd, 0, 0, 0)
	return b.nothing()
}

// sscanf threads a position through one call for each item; it is -1 once one has failed.
func (b *body) sscanf(e *lang.Call) value {
	at := e.Span()
	format := b.parseFormat(e.Args[1], "dxsq", len(e.Args)-2)
	count := b.settle(b.Top, b.integer(0))
	source := b.push(e.Args[0], pointerTo(b.types.char))
	source = registerValue(source.typ, b.Top-1)
	var targets []value
	for _, arg := range e.Args[2:] {
		mark := b.Top
		pointer, _ := b.destination(arg)
		targets = append(targets, b.settle(mark, pointer))
	}
	b.At = at
	b.Emit(vm.Atomic, 0, 0, 0)
	position, end := b.integer(0), b.NewLabel()
	for i, item := range format[:len(targets)] {
		position = b.callLibrary("__match", at, source, position, b.text(item.Text))
		if item.Verb == 's' || item.Verb == 'q' {
			position = b.callLibrary("__get_text", e.Args[2+i].Span(), source, position, targets[i], b.truth(item.Verb == 'q'))
		} else {
			position = b.callLibrary("__get_number", e.Args[2+i].Span(), source, position, targets[i], b.integer(base(item.Verb)))
		}
		b.compareAndJump("<", position, b.integer(0), end)
		b.move(count.register, b.integer(i+1))
	}
	b.Bind(end)
	b.Emit(vm.AtomicEnd, 0, 0, 0)
	return count
}

// baciAdvice is the whole message for a name that a BACI program cannot use, or is empty.
func baciAdvice(name string) string {
	switch name {
	case "cout", "cin":
		return name + " starts a statement of its own; put an item that has an operator in parentheses, as in cout << (a == b)"
	case "cwait", "csignal":
		return name + " is not declared; write waitc(c) and signalc(c)"
	case "create", "makevisible", "moveto", "moveby", "changecolor", "CIRCLE", "RECTANGLE", "TRIANGLE", "LINE":
		return name + " belongs to jBACI's graphics, which are not supported"
	case "postnote", "readnote", "removenote", "readnoteeq", "removenoteeq":
		return name + " belongs to jBACI's Linda calls, which are not supported"
	}
	return ""
}
