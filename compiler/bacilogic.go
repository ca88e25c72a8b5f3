package compiler

import (
	"cmp"
	"slices"
	"strings"

	"mvm/lang"
	"mvm/vm"
)

// This file is BACI's && and ||, which are C's & and |, and the warnings for programs that can tell.

// isEagerLogic reports whether an operator is one of them. An assertion is ours and not BACI's, so it keeps C's rule.
func (b *body) isEagerLogic(e *lang.Binary) bool {
	isLogic := e.Op == "&&" || e.Op == "||"
	return isLogic && b.Role != vm.ClaimRole && b.adopts(rulesAt(e.Span()).eagerLogic, e.Span())
}

func (b *body) eagerLogic(e *lang.Binary) value {
	mark := b.Top
	left := b.hold(b.bitsOf(e.Left), e.Right)
	right := b.bitsOf(e.Right)
	b.At = e.Span()
	b.warnOfEagerness(e)
	b.warnOfPascalGrouping(e)
	op := vm.Or
	if e.Op == "&&" {
		op = vm.And
		b.conjunctions = append(b.conjunctions, e)
	}
	result := b.arithmetic(mark, op, left, right)
	if left.typ.Kind == vm.BoolType && right.typ.Kind == vm.BoolType {
		result.typ = b.types.bool
	}
	return result
}

func (b *body) bitsOf(e lang.Expr) value {
	v := b.condition(e)
	if v.typ.Kind == vm.PointerType {
		return b.convert(v, b.types.bool, e.Span())
	}
	return v
}

// warnOfEagerness finds a right side that does something, or that the left side is there to guard.
func (b *body) warnOfEagerness(e *lang.Binary) {
	matters := false
	lang.Inspect(e.Right, func(part lang.Expr) bool {
		switch part := part.(type) {
		case *lang.Assign:
			matters = true
		case *lang.Call:
			matters = matters || !isQuery(part)
		case *lang.Unary:
			matters = matters || part.Op == "++" || part.Op == "--"
		case *lang.Index:
			matters = matters || limits(e.Left, part.Index, "<", "<=", ">", ">=")
		case *lang.Binary:
			divides := part.Op == "/" || part.Op == "%"
			matters = matters || divides && limits(e.Left, part.Right, "<", "<=", ">", ">=", "==", "!=")
		}
		return !matters
	})
	if matters {
		b.Warn(e.Right.Span(), "BACI evaluates both sides of %s, so this runs whatever the left side gives; "+
			"to skip it as C does, use an if", e.Op)
	}
}

// isQuery reports whether a call is of a built-in that changes nothing.
func isQuery(e *lang.Call) bool {
	switch e.Callee.Span().Text() {
	case "empty", "which_proc", "stringCompare", "stringLength", "int", "char":
		return true
	}
	return false
}

// limits reports whether a guard compares a variable, which an operand uses, by one of some relations.
func limits(guard, operand lang.Expr, relations ...string) (found bool) {
	lang.Inspect(guard, func(e lang.Expr) bool {
		comparison, isBinary := e.(*lang.Binary)
		if isBinary && slices.Contains(relations, comparison.Op) {
			for _, side := range []lang.Expr{comparison.Left, comparison.Right} {
				id, isName := lang.Unparen(side).(*lang.Ident)
				found = found || isName && mentions(operand, id.Name)
			}
		}
		return !found
	})
	return found
}

func isComparison(e lang.Expr) bool {
	level := lang.Precedence(operatorOf(e))
	return level == lang.Precedence("==") || level == lang.Precedence("<")
}

// warnOfPascalGrouping finds a && b == c, which jBACI takes as (a && b) == c.
// With a comparison on each side it refuses it.
func (b *body) warnOfPascalGrouping(e *lang.Binary) {
	if isComparison(e.Left) == isComparison(e.Right) || operatorOf(e.Left) == "&&" || operatorOf(e.Left) == "||" {
		return
	}
	comparison := e.Left
	if isComparison(e.Right) {
		comparison = e.Right
	}
	b.Warn(comparison.Span(), "this comparison is made first, as in C, but jBACI would do the %s first; "+
		"put it in parentheses, and both agree", e.Op)
}

// wideNames are the variables, parameters and functions that may give a number other than 0 and 1.
// It goes by names alone, which is good enough for a warning.
type wideNames struct {
	*compiler
	names map[string]bool
}

// warnOfBitwiseAnd finds each && that may be false although both sides are true, as 2 && 1 is.
func (c *compiler) warnOfBitwiseAnd() {
	if len(c.conjunctions) == 0 {
		return
	}
	w := wideNames{c, map[string]bool{}}
	const longestChain = 4 // of assignments that a number is followed through
	for range longestChain {
		for _, d := range c.globalDeclarators {
			w.flow(d.Name.String(), d.Value)
		}
		for _, b := range c.bodies {
			w.scan(b)
		}
	}
	for _, e := range c.conjunctions {
		for _, side := range []lang.Expr{e.Left, e.Right} {
			if w.isWide(side) {
				c.Warn(side.Span(), "BACI's && works on bits, so that 2 && 1 is false, and this may be other than 0 or 1; "+
					"write (%s != 0)", side.Span().Text())
			}
		}
	}
}

func (w wideNames) flow(name string, from lang.Expr) {
	if from != nil && w.isWide(from) {
		w.names[name] = true
	}
}

func (w wideNames) scan(b *body) {
	eachStmt(b.source, func(stmt lang.Stmt) {
		switch stmt := stmt.(type) {
		case *lang.Declaration:
			for _, d := range stmt.Declarators {
				w.flow(d.Name.String(), d.Value)
			}
		case *lang.Return:
			w.flow(b.Info.Name, stmt.Value)
		}
	})
	eachExpr(b.source, func(e lang.Expr) {
		switch e := e.(type) {
		case *lang.Assign:
			w.flow(rootName(e.Target), e.Value)
			if e.Op != "" {
				w.names[rootName(e.Target)] = true
			}
		case *lang.Unary:
			if e.Op == "++" || e.Op == "--" {
				w.names[rootName(e.Operand)] = true
			}
		case *lang.Binary:
			if e.Op == ">>" { // of cin
				w.names[rootName(e.Right)] = true
			}
		case *lang.Call:
			w.flowIntoParameters(e)
		}
	})
}

func (w wideNames) flowIntoParameters(e *lang.Call) {
	id, isName := e.Callee.(*lang.Ident)
	if !isName {
		return
	}
	sym := cmp.Or(w.globals.names[id.Name], w.baci.names[id.Name])
	if sym == nil || sym.function == nil || len(sym.function.params) != len(e.Args) {
		return
	}
	for i, param := range sym.function.params {
		if param.name != nil {
			w.flow(param.name.String(), e.Args[i])
		}
	}
}

// rootName is the a of a[i][j], or "".
func rootName(e lang.Expr) string {
	switch e := lang.Unparen(e).(type) {
	case *lang.Ident:
		return e.Name
	case *lang.Index:
		return rootName(e.Array)
	}
	return ""
}

func (w wideNames) isWide(e lang.Expr) bool {
	switch e := lang.Unparen(e).(type) {
	case *lang.IntLiteral:
		return e.Value != 0 && e.Value != 1
	case *lang.Ident, *lang.Index:
		sym := w.globals.names[rootName(e)]
		if sym != nil && sym.kind == constantSymbol {
			return sym.value != 0 && sym.value != 1
		}
		isCounting := sym != nil && sym.kind == globalSymbol && elementOf(sym.typ).Cell == vm.CountingCell
		return isCounting || w.names[rootName(e)]
	case *lang.Call:
		if rootName(e.Callee) == "random" && len(e.Args) == 1 {
			return e.Args[0].Span().Text() != "2"
		}
		return w.names[rootName(e.Callee)] || strings.HasPrefix(rootName(e.Callee), "string")
	case *lang.Assign:
		return w.isWide(e.Value)
	case *lang.Unary:
		return e.Op != "!"
	case *lang.Binary:
		isOther := e.Op == "-" && e.Left.Span().Text() == "1" // as in j = 1 - i
		switch {
		case isComparison(e), e.Op == "&&", e.Op == "%" && e.Right.Span().Text() == "2":
			return false
		case e.Op == "||", isOther:
			return w.isWide(e.Left) || w.isWide(e.Right)
		}
		return true
	}
	return false
}
