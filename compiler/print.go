package compiler

import (
	"strings"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// maxWidth bounds a field of printf.
const maxWidth = 1000

// pushPrinted evaluates something to print into the next registers. An array is copied whole.
func (b *body) pushPrinted(e lang.Expr) *vm.Type {
	mark := b.Top
	var v value
	if !b.isPlace(e) {
		v = b.value(e)
	} else if p := b.place(e); p.isRegister() && p.local != nil && p.typ.Kind == vm.IntType {
		// Being printed does not make a variable steer the program.
		v = value{typ: p.typ, register: p.offset, variable: true}
	} else if p.typ.Kind >= vm.ArrayType && (!b.synchronizes(p.typ) || b.mayPeek) {
		v = b.load(p)
	} else {
		v = b.read(mark, p)
	}
	switch v.typ.Kind {
	case vm.VoidType:
		emit.Fail(e.Span(), "%s gives no value to print", e.Span().Text())
	case vm.PointerType:
		if isCharacters(v.typ) {
			emit.Fail(e.Span(), "a pointer to char cannot be printed; for text, write string in place of char * or char[]")
		}
		emit.Fail(e.Span(), "a pointer cannot be printed; print what it points to, as in *p or a[i]")
	}
	return b.settle(mark, v).typ
}

func (b *body) emitPrint(format vm.Format, first int32, at lang.Span) value {
	b.At = at
	b.EmitPrint(format, first)
	return b.nothing()
}

func (b *body) print(e *lang.Call) value {
	first := b.Top
	var format vm.Format
	var text strings.Builder
	for i, arg := range e.Args {
		if i > 0 {
			text.WriteByte(' ')
		}
		if literal, ok := arg.(*lang.StringLiteral); ok {
			text.WriteString(literal.Value)
			continue
		}
		format = append(format, vm.FormatItem{Text: text.String(), Type: b.pushPrinted(arg), Verb: 'v'})
		text.Reset()
	}
	return b.emitPrint(append(format, vm.FormatItem{Text: text.String() + "\n"}), first, e.Span())
}

func (b *body) printf(e *lang.Call) value {
	first := b.Top
	format := b.parseFormat(e.Args[0], "diuxXocs", len(e.Args)-1)
	for i, arg := range e.Args[1:] {
		item := &format[i]
		item.Type = b.pushPrinted(arg)
		isText := item.Type.Kind == vm.StringType || item.Type.Kind == vm.ArrayType && item.Type.Elem.Kind == vm.CharType
		if item.Verb == 's' && !isText {
			emit.Fail(arg.Span(), "%%s prints a string, but this is %s; use %%d", describe(item.Type))
		} else if item.Verb != 's' && !isNumber(item.Type) {
			emit.Fail(arg.Span(), "%%%c prints a number, but this is %s", item.Verb, describe(item.Type))
		}
	}
	return b.emitPrint(format, first, e.Span())
}

// parseFormat gives an item for each of count conversions, and a last one for the text after them.
func (b *body) parseFormat(e lang.Expr, verbs string, count int) vm.Format {
	if !b.isConstant(b.scope, e) {
		emit.Fail(e.Span(), "the format must be a string in double quotes")
	}
	rest, _, _ := strings.Cut(b.Program.Strings[b.constant(b.scope, e, b.types.string).number], "\x00")
	var format vm.Format
	var item vm.FormatItem
	var literal strings.Builder
	for {
		text, spec, found := strings.Cut(rest, "%")
		literal.WriteString(text)
		item.Text = literal.String()
		if !found {
			break
		}
		if after, isPercent := strings.CutPrefix(spec, "%"); isPercent {
			literal.WriteByte('%')
			rest = after
			continue
		}
		rest = strings.TrimLeft(spec, "-+0#")
		flags := spec[:len(spec)-len(rest)]
		item.Left, item.WithSign = strings.Contains(flags, "-"), strings.Contains(flags, "+")
		item.Zeros, item.WithBase = strings.Contains(flags, "0"), strings.Contains(flags, "#")
		for ; rest != "" && rest[0] >= '0' && rest[0] <= '9'; rest = rest[1:] {
			item.Width = item.Width*10 + int(rest[0]-'0')
			if item.Width > maxWidth {
				emit.Fail(e.Span(), "a width in a format can be at most %d", maxWidth)
			}
		}
		rest = strings.TrimLeft(rest, "l")
		if rest == "" || !strings.Contains(verbs, rest[:1]) {
			emit.Fail(e.Span(), "this format has a %% that is not understood; it can have %%%s and %%%%",
				strings.Join(strings.Split(verbs, ""), " %"))
		}
		item.Verb, rest = rest[0], rest[1:]
		if item.Verb == 'i' {
			item.Verb = 'd'
		}
		format, item = append(format, item), vm.FormatItem{}
		literal.Reset()
	}
	if len(format) != count {
		emit.Fail(e.Span(), "this format needs %d values, but got %d", len(format), count)
	}
	return append(format, item)
}

// echo prints the value of an expression typed at a prompt, if it has one and is no assignment.
func (b *body) echo(e lang.Expr) {
	first := b.Top
	var t *vm.Type
	switch e := e.(type) {
	case *lang.Assign, *lang.Spawn:
	case *lang.Call:
		if v := b.value(e); v.typ.Kind != vm.VoidType {
			b.emitEcho(b.settle(first, v).typ, first, e)
		}
		return
	default:
		if unary, ok := e.(*lang.Unary); !ok || unary.Op != "++" && unary.Op != "--" {
			b.mayPeek = !hasEffects(e)
			t = b.pushPrinted(e)
			b.mayPeek = false
		}
	}
	if t == nil {
		b.effect(e)
	} else {
		b.emitEcho(t, first, e)
	}
}

func (b *body) emitEcho(t *vm.Type, first int32, e lang.Expr) {
	b.emitPrint(vm.Format{{Type: t, Verb: 'q'}, {Text: "\n"}}, first, e.Span())
}
