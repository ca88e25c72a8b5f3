package cfront

import "slices"

// C does not say in which order operands and arguments are evaluated. If one of them
// changes a variable that another uses, as in f(i, i++), the program has no meaning, and
// what gcc happens to print depends on its optimiser. So that gets a warning.

// uses lists the mentions of plain variables in an expression: all of them, and those that change one.
type uses struct{ all, changes []*expr }

// mostUses keeps the work linear in a very long expression.
const mostUses = 32

func (u uses) with(other uses) uses {
	all, changes := slices.Concat(u.all, other.all), slices.Concat(u.changes, other.changes)
	return uses{all[:min(len(all), mostUses)], changes[:min(len(changes), mostUses)]}
}

// checkOrder warns of what is unsequenced in a whole expression.
func (r *resolver) checkOrder(e *expr) {
	if hasChange(e) {
		r.usesOf(e)
	}
}

func hasChange(e *expr) bool {
	return e.contains(func(part *expr) bool { return part != e && (part.kind == assignExpr || part.kind == updateExpr) })
}

func (r *resolver) usesOf(e *expr) (found uses) {
	switch {
	case e == nil, e.kind == blockExpr, e.kind == temporaryExpr, e.kind == addressExpr && e.a.kind == variableExpr:
		return found
	case e.kind == variableExpr:
		return uses{all: []*expr{e}}
	case e.kind == andExpr, e.kind == orExpr, e.kind == commaExpr, e.kind == conditionalExpr:
		return r.usesOf(e.a).with(r.usesOf(e.b)).with(r.usesOf(e.c))
	case (e.kind == assignExpr || e.kind == updateExpr) && e.a.kind == variableExpr:
		own, value := uses{[]*expr{e.a}, []*expr{e.a}}, e.b
		if e.kind == updateExpr {
			value = e.c
		}
		found = r.usesOf(value)
		// A call, a comma and the like finish their changes before they give a value.
		if !value.contains(isSequencePoint) {
			r.warnOfClash(found.changes, own.all)
		}
		return found.with(own)
	}
	for _, part := range append([]*expr{e.a, e.b, e.c}, e.args...) {
		next := r.usesOf(part)
		r.warnOfClash(found.changes, next.all)
		r.warnOfClash(next.changes, found.all)
		found = found.with(next)
	}
	return found
}

func isSequencePoint(e *expr) bool {
	return e.kind == callExpr || e.kind == andExpr || e.kind == orExpr || e.kind == commaExpr || e.kind == conditionalExpr
}

func (r *resolver) warnOfClash(changes, others []*expr) {
	for _, change := range changes {
		if slices.ContainsFunc(others, func(other *expr) bool { return other.variable == change.variable }) {
			r.warn(change.span, "%s is changed here and also used elsewhere in the same expression; C does not say "+
				"which comes first, so another compiler may give another result", change.variable.name)
		}
	}
}
