package compiler

import (
	"slices"

	"mvm/internal/emit"
	"mvm/lang"
)

// A #define whose value is known while compiling is a constant. Any other is a
// macro: each top-level statement is copied with its macros replaced before it is declared.
//
// Trees are pasted, not text, so with
//
//	#define SQUARE(x) x * x
//
// SQUARE(a + 1) is (a + 1) * (a + 1). C would make a + 1 * a + 1 of it, so that
// gets a warning. The pasted nodes take the position of the use, which is then
// the line that reports show.

// maxPastedNodes bounds what macros add to a program, since each can double the one before.
const maxPastedNodes = 1 << 20

// macros are those defined so far. As in C, one lasts from its line to the end of the program.
type macros struct {
	byName map[string]*symbol
	pasted int
}

// expander replaces the macros in one top-level statement.
type expander struct {
	*compiler
	// localConstants are the names that the statement itself declares as constants.
	localConstants map[string]bool
	// active are the macros being pasted. As in C, their names stand for themselves meanwhile.
	active []*symbol
	// arguments were expanded before they were pasted, and must not be again.
	arguments map[lang.Node]bool
	depth     int
}

func (c *compiler) expandMacros(stmt lang.Stmt) lang.Stmt {
	x := &expander{compiler: c, localConstants: map[string]bool{}, arguments: map[lang.Node]bool{}}
	hasDefine := false
	eachStmt(stmt, func(inner lang.Stmt) {
		switch inner := inner.(type) {
		case *lang.Define:
			hasDefine = true
		case *lang.Declaration:
			x.noteConstants(inner)
		}
	})
	if !hasDefine && len(c.macros.byName) == 0 {
		return stmt
	}
	expanded := x.expand(stmt).(lang.Stmt)
	checkNesting(expanded, 3*lang.MaxNesting)
	eachExpr(expanded, c.warnOfRegrouping)
	return expanded
}

func (x *expander) noteConstants(d *lang.Declaration) {
	if enum := d.Type.Enum; enum != nil {
		for _, item := range enum.Values {
			if item != nil {
				x.localConstants[item.Name.String()] = true
			}
		}
	}
	for _, declarator := range d.Declarators {
		if qualified(d.Type, "const") && len(declarator.Dims) == 0 {
			x.localConstants[declarator.Name.String()] = true
		}
	}
}

func (x *expander) expand(n lang.Node) lang.Node { return lang.Rewrite(n, lang.Span{}, x.replace) }

// replace gives what stands in a node's place, or nil if it is no macro.
func (x *expander) replace(n lang.Node) (replacement lang.Node) {
	if x.arguments[n] {
		return n
	}
	switch n := n.(type) {
	case *lang.Define:
		return x.define(n)
	case *lang.ExprStmt:
		if len(n.Exprs) != 1 {
			return nil
		}
		if macro, args := x.macroUsedBy(n.Exprs[0]); macro != nil && macro.macro.Body != nil {
			return x.paste(macro, macro.macro.Body, n.Exprs[0], args)
		}
	case lang.Expr:
		macro, args := x.macroUsedBy(n)
		if macro == nil {
			return nil
		}
		if macro.macro.Body != nil {
			emit.Fail(n.Span(), "the macro %s is a statement, so it has no value", macro.name)
		}
		return x.paste(macro, macro.macro.Value, n, args)
	}
	return nil
}

// define returns a constant's line with its macros replaced. It notes a macro's, and leaves an empty statement.
func (x *expander) define(d *lang.Define) lang.Stmt {
	name := d.Name.String()
	earlier := x.macros.byName[name]
	if earlier != nil && !x.interactive && !sameDefinition(earlier.macro, d) {
		emit.Fail(d.Name.Span(), "%s is already declared, at %s", name, whereFrom(earlier.span, d.Name.Span()))
	}
	if d.Params == nil && d.Value != nil {
		constant := *d
		x.active = append(x.active, earlier)
		constant.Value = x.expand(d.Value).(lang.Expr)
		x.active = x.active[:len(x.active)-1]
		if x.mayBeConstant(constant.Value) {
			delete(x.macros.byName, name)
			x.localConstants[name] = true
			return &constant
		}
	}
	if x.macros.byName == nil {
		x.macros.byName = map[string]*symbol{}
	}
	macro := &symbol{kind: macroSymbol, name: name, span: d.Name.Span(), macro: d}
	x.macros.byName[name] = macro
	x.index.noteDeclaration(x.globals, macro)
	return &lang.ExprStmt{}
}

func sameDefinition(first, second *lang.Define) bool {
	return first.Span().Text() == second.Span().Text()
}

// mayBeConstant is isConstant for a place whose scope is not known yet.
func (x *expander) mayBeConstant(e lang.Expr) bool {
	constant := true
	lang.Inspect(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Ident:
			constant = constant && (x.localConstants[e.Name] || x.isConstant(x.globals, e))
		case *lang.Call:
			if x.isConstant(x.globals, e) { // as len(array) is
				return false
			}
		case *lang.Assign, *lang.Index, *lang.Member, *lang.Spawn:
			constant = false
		}
		return constant
	})
	return constant
}

func (x *expander) macroUsedBy(e lang.Expr) (macro *symbol, args []lang.Expr) {
	whole := e.Span()
	call, isCall := e.(*lang.Call)
	if isCall {
		e, args = call.Callee, call.Args
	}
	id, isName := e.(*lang.Ident)
	if !isName {
		return nil, nil
	}
	macro = x.macros.byName[id.Name]
	if macro == nil || slices.Contains(x.active, macro) || isCall != (macro.macro.Params != nil) {
		return nil, nil
	}
	if isCall {
		checkArity(call, len(macro.params()), len(macro.params()))
	}
	x.index.noteMacroUse(id.Span(), whole, macro)
	return macro, args
}

// paste copies a macro's body to where it is used. Arguments are expanded first,
// so that MAX(a, MAX(b, c)) works, and then the rest is looked through for other macros.
func (x *expander) paste(macro *symbol, body lang.Node, use lang.Expr, args []lang.Expr) lang.Node {
	x.depth++
	if x.depth > lang.MaxNesting {
		emit.Fail(use.Span(), "macros nest deeper here than the limit of %d levels", lang.MaxNesting)
	}
	count := func(lang.Node) lang.Node {
		x.macros.pasted++
		if x.macros.pasted > maxPastedNodes {
			emit.Fail(use.Span(), "macros make this program too large; the limit is %d pasted words", maxPastedNodes)
		}
		return nil
	}
	arguments := map[string]lang.Node{}
	for i, param := range macro.params() {
		arguments[param.Name] = x.expand(args[i])
	}
	pasted := lang.Rewrite(body, use.Span(), func(n lang.Node) lang.Node {
		if id, isName := n.(*lang.Ident); isName && arguments[id.Name] != nil {
			argument := lang.Rewrite(arguments[id.Name], lang.Span{}, count)
			x.arguments[argument] = true
			return argument
		}
		return count(n)
	})
	x.active = append(x.active, macro)
	pasted = x.expand(pasted)
	x.active = x.active[:len(x.active)-1]
	x.depth--
	return pasted
}

// checkNesting keeps macros from making a tree much deeper than the parser allows.
func checkNesting(n lang.Node, levels int) {
	if levels == 0 {
		emit.Fail(n.Span(), "with its macros pasted, this nests too deeply; break it into smaller parts")
	}
	if e, isExpr := n.(lang.Expr); isExpr {
		lang.Inspect(e, func(inner lang.Expr) bool {
			if inner != e {
				checkNesting(inner, levels-1)
			}
			return inner == e
		})
		return
	}
	walker{
		statement: func(inner lang.Stmt) bool {
			if inner != n {
				checkNesting(inner, levels-1)
			}
			return inner == n
		},
		expression: func(e lang.Expr) { checkNesting(e, levels-1) },
	}.walk(n.(lang.Stmt))
}

// warnOfRegrouping finds an operand that needs parentheses and has none, which only a macro can have put there.
func (c *compiler) warnOfRegrouping(e lang.Expr) {
	var loose lang.Expr
	switch e := e.(type) {
	case *lang.Binary:
		if regroups(e.Op, e.Left, false) {
			loose = e.Left
		} else if regroups(e.Op, e.Right, true) {
			loose = e.Right
		}
	case *lang.Unary:
		inner := operatorOf(e.Operand)
		keepsValue := e.Op == "-" && lang.Precedence(inner) == lang.Precedence("*")
		if inner != "" && !keepsValue {
			loose = e.Operand
		}
	}
	if loose != nil {
		c.Warn(loose.Span(), "a macro keeps %s together here, whereas C would paste it in without parentheses; "+
			"add them to the #define", loose.Span().Text())
	}
}

// operatorOf is an expression's outermost infix operator, or "".
func operatorOf(e lang.Expr) string {
	switch e := e.(type) {
	case *lang.Binary:
		return e.Op
	case *lang.Conditional:
		return "?"
	case *lang.Assign:
		return "="
	}
	return ""
}

// regroups reports whether an operand, written out beside an operator with no parentheses, would mean something else.
func regroups(operator string, operand lang.Expr, onRight bool) bool {
	inner := operatorOf(operand)
	if inner == "" {
		return false
	}
	if outerLevel, innerLevel := lang.Precedence(operator), lang.Precedence(inner); outerLevel != innerLevel {
		return outerLevel > innerLevel
	}
	associates := operator == "+" || operator == inner && slices.Contains([]string{"*", "&&", "||", "&", "|", "^"}, inner)
	return onRight && !associates
}

// failUnpastedMacro explains why a macro's name was left in the program.
func failUnpastedMacro(macro *symbol, id *lang.Ident) {
	form := "with no arguments"
	if macro.macro.Params != nil {
		form = "with its arguments"
	}
	emit.Fail(id.Span(), "%s is a macro, defined at %s; it can be used only after that line, outside itself, and %s",
		id.Name, whereFrom(macro.span, id.Span()), form)
}

// params is empty for a macro that has no parentheses after its name.
func (s *symbol) params() []*lang.Ident {
	if s.macro.Params == nil {
		return nil
	}
	return s.macro.Params.Names
}
