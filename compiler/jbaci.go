package compiler

import (
	_ "embed"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file is what jBACI adds to BACI: casts, drawing and Linda notes.

//go:embed linda.cm
var lindaLibrary string

// drawingConstants stands in for jBACI's gdefs.cm where a program comes without it.
const drawingConstants = `const int RED = 1, BLACK = 2, BLUE = 3, YELLOW = 4, GREEN = 5, MAGENTA = 6, WHITE = 7;
const int CIRCLE = 1, LINE = 2, RECTANGLE = 3, TRIANGLE = 4;
`

func jbaciBuiltins() map[string]builtin {
	draws := func(arguments int) builtin { return builtin{least: arguments, most: arguments, emit: (*body).draw} }
	gets := func(removes, matchesAll bool) builtin {
		get := func(b *body, e *lang.Call) value { return b.getNote(e, removes, matchesAll) }
		return builtin{least: 1, most: 3, emit: get}
	}
	return map[string]builtin{
		"create": draws(7), "makevisible": draws(2), "moveto": draws(3), "moveby": draws(3), "changecolor": draws(2),
		"postnote": {least: 1, most: 3, emit: (*body).postNote},
		"readnote": gets(false, false), "removenote": gets(true, false),
		"readnoteeq": gets(false, true), "removenoteeq": gets(true, true),
		"int":  {least: 1, most: 1, emit: (*body).cast, gives: vm.IntType, folds: true},
		"char": {least: 1, most: 1, emit: (*body).cast, gives: vm.CharType, folds: true},
	}
}

func (b *body) cast(e *lang.Call) value {
	t := b.namedType(b.universe, lang.Unparen(e.Callee).(*lang.Ident))
	return b.convert(b.number(e.Args[0]), t, e.Span())
}

// draw shows nothing. It is still output, so that a process which only draws is not taken to be stuck.
func (b *body) draw(e *lang.Call) value {
	first := b.Top
	for _, arg := range e.Args {
		b.number(arg)
		b.Release(first)
	}
	return b.emitPrint(vm.Format{}, first, e.Span())
}

// loadLinda adds the board only to programs that use it, since it is part of every state.
func (c *compiler) loadLinda() {
	if c.baci.names["__post_note"] != nil {
		return
	}
	linda := newScope(c.baci)
	c.loadLibrary(linda, "<linda>", lindaLibrary)
	for _, name := range []string{"__post_note", "__get_note", "__expect_note", "__stop_expecting"} {
		c.baci.put(name, linda.names[name])
	}
	c.baci.put("__new_note", linda.names["new_note"])
}

// anyNumberInNote is ANY of linda.cm.
const anyNumberInNote = -32767

func (b *body) postNote(e *lang.Call) value {
	b.loadLinda()
	args := []value{{}, b.integer(anyNumberInNote), b.integer(anyNumberInNote)}
	for i, arg := range e.Args {
		args[i] = b.settle(b.Top, b.number(arg))
	}
	b.beginNoteOperation(e)
	b.callLibrary("__post_note", e.Span(), args...)
	b.Emit(vm.AtomicEnd, 0, 0, 0)
	return b.nothing()
}

// beginNoteOperation opens an atomic block that reports call by the operation's text.
func (b *body) beginNoteOperation(e *lang.Call) {
	b.At = e.Span()
	b.EmitNamed(vm.Instr{Op: vm.Atomic}, e.Span().Text())
}

func (b *body) getNote(e *lang.Call, removes, matchesAll bool) value {
	b.loadLinda()
	letter := b.settle(b.Top, b.number(e.Args[0]))
	variables, mustMatch := []value{b.integer(0), b.integer(0)}, 0
	for i, arg := range e.Args[1:] {
		match, hasEquals := arg.(*lang.Unary)
		hasEquals = hasEquals && match.Op == "="
		if hasEquals {
			arg = match.Operand
		}
		if hasEquals || matchesAll {
			mustMatch |= 1 << i
		}
		if t := b.placeTypeOf(arg); t.Kind != vm.IntType {
			emit.Fail(arg.Span(), "got %s, want an int variable for the note's number", describe(t))
		}
		mark := b.Top
		pointer, _ := b.destination(arg)
		variables[i] = b.settle(mark, pointer)
	}
	at, again, done := e.Span(), b.NewLabel(), b.NewLabel()
	b.beginNoteOperation(e)
	b.Bind(again)
	found := b.callLibrary("__get_note", at, letter, variables[0], variables[1], b.integer(mustMatch), b.truth(removes))
	b.jumpOnTruth(found, true, done)
	waiter := b.callLibrary("__expect_note", at)
	semaphore := globalPlace(b.baci.names["__new_note"], at)
	semaphore.dynamic, semaphore.bound = waiter.register, semaphore.typ.Len
	b.emitAt(vm.Wait, vm.NoRegister, semaphore)
	b.callLibrary("__stop_expecting", at, waiter)
	b.Jump(again)
	b.Bind(done)
	b.Emit(vm.AtomicEnd, 0, 0, 0)
	return b.nothing()
}
