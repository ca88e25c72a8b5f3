package compiler

import (
	"strconv"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file is BACI's streams and mutable strings, which become calls to the functions of baci.cm.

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

func isCharacters(t *vm.Type) bool { return t.Elem != nil && t.Elem.Kind == vm.CharType }

// stream compiles cout << a << b or cin >> x, and reports whether e is one of those.
func (b *body) stream(e lang.Expr) bool {
	if id, ok := e.(*lang.Ident); ok {
		return (id.Name == "cout" || id.Name == "cin") && rulesAt(id.Span()).hasStreams && b.scope.find(id.Name, nil) == nil
	}
	chain, ok := e.(*lang.Binary)
	if !ok || chain.Op != "<<" && chain.Op != ">>" || !b.stream(chain.Left) {
		return false
	}
	defer b.Release(b.Top)
	if (chain.Op == "<<") != (streamOf(chain) == "cout") {
		emit.Fail(chain.Span(), "write cout << x to print, and cin >> x to read")
	}
	if chain.Op == "<<" {
		b.writeItem(chain.Right)
	} else {
		b.readItem(chain.Right)
	}
	return true
}

func streamOf(chain *lang.Binary) string {
	for {
		inner, isChain := chain.Left.(*lang.Binary)
		if !isChain {
			return rootName(chain.Left)
		}
		chain = inner
	}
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

func base(verb byte) int {
	switch verb {
	case 'o':
		return 8
	case 'x', 'X':
		return 16
	}
	return 10
}

// numberStyle packs how a number is to be written into the bits that __put_number reads.
func (b *body) numberStyle(item vm.FormatItem, at lang.Span) (style int) {
	isUnsigned := item.Verb != 'd'
	asC := (isUnsigned || item.WithSign) && b.adopts(rulesAt(at).formatsAsC, at)
	zeros := item.Zeros && !item.Left
	for bit, isSet := range []bool{item.Verb == 'X', zeros, asC && isUnsigned, asC && !isUnsigned, item.WithBase} {
		if isSet {
			style |= 1 << bit
		}
	}
	return style
}

func (b *body) sprintf(e *lang.Call) value {
	at := e.Span()
	format := b.parseFormat(e.Args[1], "diuoxXcsq", len(e.Args)-2)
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
			radix, style := b.integer(base(item.Verb)), b.integer(b.numberStyle(item, at))
			end = b.callLibrary("__put_number", e.Args[2+i].Span(), dest, end, args[i], width, radix, style)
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
			radix := b.integer(base(item.Verb))
			position = b.callLibrary("__get_number", e.Args[2+i].Span(), source, position, targets[i], radix)
		}
		b.compareAndJump("<", position, b.integer(0), end)
		b.move(count.register, b.integer(i+1))
	}
	b.Bind(end)
	b.Emit(vm.AtomicEnd, 0, 0, 0)
	return count
}
