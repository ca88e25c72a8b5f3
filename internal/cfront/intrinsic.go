package cfront

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/libc"
	"mvm/vm"
)

// intrinsic is a function of the library that is compiled into instructions where it is called.
type intrinsic struct {
	emit func(g *generator, call *expr) value
	// check, if set, is called once the arguments are resolved.
	check func(r *resolver, call *expr)
	// generic is set if it has no prototype. Then check must convert the arguments, and set the call's type.
	generic bool
	// escapes lists the arguments that may be kept, or given to another thread.
	escapes []int
	// endsThread is set if it ends the thread that calls it, and not the program.
	endsThread bool
	// starts names the function of the library in which it starts a thread.
	starts string
	// needs names a function of the library that other calls may then have to call.
	needs string
}

var intrinsics = map[string]intrinsic{}

func init() {
	intrinsics["assert"] = intrinsic{emit: (*generator).assert, check: func(r *resolver, call *expr) {
		if claim := call.args[0]; claim.kind == convertExpr && claim.a.kind == assignExpr && claim.span.Text()[0] != '(' {
			r.warn(claim.span, "= assigns; to compare, write ==")
		}
	}}
	intrinsics["__assert_fail"] = intrinsic{emit: func(g *generator, call *expr) value {
		claim, _ := call.args[0].literalText()
		g.EmitFail(vm.Claim{Kind: vm.Assertion, Text: claim}, 0)
		return constant(0)
	}}
	intrinsics["exit"] = intrinsic{emit: func(g *generator, call *expr) value { return g.exit(call, g.exitHandlers) }}
	for _, name := range []string{"_exit", "_Exit"} {
		intrinsics[name] = intrinsic{emit: func(g *generator, call *expr) value { return g.exit(call, nil) }}
	}
	for name, message := range map[string]string{
		"abort":                 "the program called abort()",
		"__builtin_trap":        "the program called __builtin_trap()",
		"__builtin_unreachable": "the program came to __builtin_unreachable()",
	} {
		intrinsics[name] = intrinsic{emit: func(g *generator, _ *expr) value { return g.failWith(message) }}
	}
	intrinsics["__mvm_fail"] = intrinsic{emit: func(g *generator, call *expr) value {
		message, _ := call.args[0].literalText()
		return g.failWith(message)
	}}
	for name, op := range map[string]vm.Op{"__mvm_atomic_begin": vm.Atomic, "__mvm_atomic_end": vm.AtomicEnd} {
		intrinsics[name] = intrinsic{emit: func(g *generator, _ *expr) value {
			g.Emit(op, 0, 0, 0)
			return constant(0)
		}}
	}
	intrinsics["__mvm_error_texts"] = intrinsic{emit: (*generator).errorTexts}
	intrinsics["__mvm_program_name"] = intrinsic{emit: (*generator).nameOfProgram}
}

func (g *generator) failWith(message string) value {
	g.EmitFail(vm.Claim{Kind: vm.RuntimeError, Text: message}, 0)
	return constant(0)
}

// exit ends the program, after calling the handlers if there are any.
func (g *generator) exit(call *expr, handlers *function) value {
	status := g.intoAll(call.args, nil)
	g.At, g.Role = call.span, vm.PlainRole
	if handlers != nil {
		g.Call(handlers.target, g.Allocate(1))
	}
	g.emitAt(call, vm.Instr{Op: cabi.Exit, A: status})
	g.Emit(vm.End, 0, 0, 0) // never reached, but it shows the analyses that nothing follows
	return constant(0)
}

const maxWitnesses = 6

// assert keeps the values that the parts of its claim had, for the message. Reading them again would be further steps.
func (g *generator) assert(call *expr) value {
	condition := call.args[0]
	claim, first := vm.Claim{Kind: vm.Assertion, Text: sourceText(condition)}, g.Top
	witnesses, role := g.witnesses, g.Role
	g.witnesses, g.Role = map[*expr]int32{}, vm.ClaimRole
	condition.walk(func(e *expr) {
		text := sourceText(e)
		// What a macro's body mentions has no text of its own.
		isNamed := e.kind == variableExpr || text != claim.Text || e == condition.a
		isRepeat := slices.ContainsFunc(claim.Witnesses,
			func(w vm.Witness) bool { return w.Text == text && e.kind != variableExpr })
		if (e.isPlace() || e.kind == callExpr) && e.typ.scalar != 0 && isNamed && !isRepeat &&
			len(claim.Witnesses) < maxWitnesses {
			claim.Witnesses = append(claim.Witnesses, vm.Witness{Text: text, Type: g.shapeOf(e.typ).described})
			g.witnesses[e] = g.Allocate(1)
			g.LoadConstant(g.witnesses[e], vm.Unevaluated, "(not evaluated)")
		}
	})
	holds := g.NewLabel()
	g.branch(condition, true, holds)
	g.witnesses, g.Role, g.At = witnesses, role, call.span
	g.EmitFail(claim, first)
	g.Bind(holds)
	return constant(0)
}

// errorTexts makes a constant table of what strerror says, with so many rows of so many chars.
func (g *generator) errorTexts(call *expr) value {
	rows, width := call.args[0].number, call.args[1].number
	table := &variable{name: "the text of an error", typ: arrayOf(charType, rows*width),
		literal: make([]int64, rows*width)}
	for number := range rows {
		text := libc.ErrorText(number)
		if int64(len(text)) >= width {
			emit.Fail(call.span, "%q does not fit the table of errors", text)
		}
		for i := range len(text) {
			table.literal[number*width+int64(i)] = int64(text[i])
		}
	}
	g.placeConstant(table)
	return g.address(table.expr(call.span))
}

func (g *generator) nameOfProgram(call *expr) value {
	name := &variable{name: "the name of the program"}
	for _, c := range []byte(programName(g.Program.Files[0]) + "\x00") {
		name.literal = append(name.literal, int64(int8(c)))
	}
	name.typ = arrayOf(charType, int64(len(name.literal)))
	g.placeConstant(name)
	return g.address(name.expr(call.span))
}
