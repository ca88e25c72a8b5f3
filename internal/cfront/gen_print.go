package cfront

import (
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/libc"
	"mvm/vm"
)

// checkFormat warns where a literal format and its arguments disagree, since gcc's program would print nonsense there.
func (c *compiler) checkFormat(call *expr, routine *libc.Routine) {
	isPrint, isScan := strings.HasSuffix(routine.Name, "printf"), strings.HasSuffix(routine.Name, "scanf")
	if !isPrint && !isScan || routine.Traits&libc.FollowsList != 0 {
		return
	}
	format, isLiteral := call.args[routine.Params-1].literalText()
	if !isLiteral {
		c.image.PrintsMayWrite = true
		return
	}
	check := formatCheck{c, call, call.args[routine.Params:]}
	if isPrint {
		check.printed(format)
	} else {
		check.scanned(format)
	}
}

// formatCheck goes through the arguments that follow a format.
type formatCheck struct {
	*compiler
	call *expr
	args []*expr
}

// next takes the argument for a conversion, so that it can be replaced. It is nil if there is none.
func (f *formatCheck) next(conversion string) **expr {
	if len(f.args) == 0 {
		f.Warn(f.call.span, "there is no argument for the %s in the format", conversion)
		return nil
	}
	arg := &f.args[0]
	f.args = f.args[1:]
	return arg
}

func (f *formatCheck) mismatch(arg *expr, conversion, wanted string) {
	f.Warn(arg.span, "%s needs %s, and %s is %s", conversion, wanted, arg.span.Text(), describe(arg.typ))
}

func (f *formatCheck) printed(format string) {
	for format != "" {
		var text string
		_, text, format = libc.CutConversion(format)
		if text == "" {
			return
		}
		conversion, err := libc.ParseConversion(text)
		if err != nil {
			f.Warn(f.call.span, "%v", err)
			return
		}
		for range strings.Count(text, "*") {
			f.next(text)
		}
		if conversion.Verb == 'n' {
			f.image.PrintsMayWrite = true
		}
		if conversion.Verb == 'm' {
			f.useErrno()
		}
		if !conversion.TakesArgument() {
			continue
		}
		switch arg := f.next(text); {
		case arg == nil:
			return
		case conversion.IsFloating() && (*arg).typ.kind != floatingKind:
			f.mismatch(*arg, text, "a double")
		case (conversion.Verb == 's' || conversion.Verb == 'n') && (*arg).typ.kind != pointerKind:
			f.mismatch(*arg, text, "a pointer")
		case !conversion.IsFloating() && (*arg).typ.kind == floatingKind:
			f.mismatch(*arg, text, "an integer")
		case (conversion.Size == 8 || conversion.Verb == 'p') && (*arg).typ.scalar == cabi.Int:
			*arg = f.user.converted(*arg, unsignedType) // gcc passes an int with zeros above it
		}
	}
}

func (f *formatCheck) scanned(format string) {
	for {
		_, after, found := strings.Cut(format, "%")
		if !found {
			return
		}
		field, rest, err := libc.CutField(after)
		if err != nil {
			f.Warn(f.call.span, "%v", err)
			return
		}
		text := "%" + after[:len(after)-len(rest)]
		format = rest
		if field.Skipped || field.Verb == '%' {
			continue
		}
		switch arg := f.next(text); {
		case arg == nil:
			return
		case (*arg).typ.kind != pointerKind:
			f.mismatch(*arg, text, "an address, written with &")
		case (*arg).typ.elem.isArithmetic() && (*arg).typ.elem.scalar&^cabi.Signed != field.Scalar:
			f.mismatch(*arg, text, "a pointer to "+strings.TrimPrefix(field.Scalar.String(), "unsigned "))
		}
	}
}

// printsSimply emits a call whose result is not used as the machine's own Print, if it reads no memory.
// The checker knows that such a step depends on nothing, and that what it prints does not steer the program.
func (g *generator) printsSimply(call *expr) bool {
	format, args, ok := simpleFormat(call)
	if !ok {
		return false
	}
	var items vm.Format
	var printed []*expr
	var pending []byte
	for format != "" {
		var text, written string
		text, written, format = libc.CutConversion(format)
		pending = append(pending, text...)
		if written == "" {
			break
		}
		conversion, err := libc.ParseConversion(written)
		if err == nil && conversion.Verb == '%' {
			pending = append(pending, '%')
			continue
		}
		if err != nil || len(args) == 0 || strings.ContainsAny(written, "*nm") {
			return false
		}
		arg := args[0]
		args = args[1:]
		if conversion.Verb != 's' {
			items = append(items, vm.FormatItem{Text: string(pending), Type: g.shapeOf(longType).described, Conversion: written})
			printed, pending = append(printed, arg), nil
			continue
		}
		literal, isLiteral := arg.literalText()
		if !isLiteral {
			return false
		}
		pending = conversion.AppendText(pending, []byte(literal))
	}
	if len(args) > 0 {
		return false
	}
	first := g.intoAll(printed, g.notePrinting)
	g.beforeInputOrOutput(call)
	g.At = call.span
	g.EmitPrint(append(items, vm.FormatItem{Text: string(pending)}), first)
	return true
}

// notePrinting keeps a local that is printed, or counted and printed, from steering the program.
func (g *generator) notePrinting(arg *expr) {
	for arg.kind == convertExpr && copiesBits(arg) {
		arg = arg.a
	}
	g.harmless = arg
	if arg.kind == updateExpr {
		g.noteCounting(arg)
	}
}

// simpleFormat words a call that writes to standard output as a printf with a literal format.
func simpleFormat(call *expr) (format string, args []*expr, ok bool) {
	if call.routine == 0 {
		return "", nil, false
	}
	isOutput := func(stream *expr) bool { return stream.kind == constantExpr && stream.number == cabi.StandardOutput }
	switch name := libc.Routines[call.routine-1].Name; {
	case name == "printf":
		format, ok = call.args[0].literalText()
		return format, call.args[1:], ok
	case name == "fprintf" && isOutput(call.args[0]):
		format, ok = call.args[1].literalText()
		return format, call.args[2:], ok
	case name == "puts":
		return "%s\n", call.args, true
	case name == "fputs" && isOutput(call.args[1]):
		return "%s", call.args[:1], true
	case name == "putchar", (name == "putc" || name == "fputc") && isOutput(call.args[1]):
		return "%c", call.args[:1], true
	}
	return "", nil, false
}
