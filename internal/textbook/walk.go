package textbook

import "slices"

// bodies lists all the code: each routine, main, and what initialises each monitor.
func (r *reader) bodies() []*routine {
	list := append(slices.Clip(r.routines), r.main)
	for _, m := range r.monitors {
		list = append(list, m.init)
	}
	return list
}

// statementsOf includes what belongs to main or a monitor but stands apart from its body.
func (r *reader) statementsOf(owner *routine) []*stmt {
	switch {
	case owner == r.main:
		return slices.Concat(owner.body, r.after, r.claims)
	case owner.monitor != nil && owner == owner.monitor.init:
		return slices.Concat(owner.body, owner.monitor.claims)
	}
	return owner.body
}

// eachWhole visits every expression that is not part of another, with the routine in whose scope it is.
func (r *reader) eachWhole(visit func(e *expr, in *routine)) {
	visitAll := func(list []*expr, in *routine) {
		for _, e := range list {
			visit(e, in)
		}
	}
	for _, v := range r.globals {
		visitAll(v.exprs(), r.main)
	}
	for _, defined := range r.records {
		for _, v := range defined.fields {
			visitAll(v.exprs(), r.main)
		}
	}
	for _, m := range r.monitors {
		for _, v := range m.fields {
			visitAll(v.exprs(), m.init)
		}
	}
	for _, in := range r.bodies() {
		eachStmt(r.statementsOf(in), func(s *stmt) { visitAll(s.exprs(), in) })
	}
	for _, l := range r.launches {
		visitAll(l.exprs(), r.main)
	}
}

// eachPart visits every expression of the program.
func (r *reader) eachPart(visit func(e *expr, in *routine)) {
	r.eachWhole(func(whole *expr, in *routine) { whole.walk(func(e *expr) { visit(e, in) }) })
}

// walk visits e and then everything inside it.
func (e *expr) walk(visit func(*expr)) {
	if e == nil {
		return
	}
	visit(e)
	e.object.walk(visit)
	for _, part := range e.parts {
		part.walk(visit)
	}
}

// walkUp visits everything inside e and then e, so what a visit puts in is not visited again.
func (e *expr) walkUp(visit func(*expr)) {
	if e == nil {
		return
	}
	e.object.walkUp(visit)
	for _, part := range e.parts {
		part.walkUp(visit)
	}
	visit(e)
}

func (e *expr) has(matches func(*expr) bool) (found bool) {
	e.walk(func(part *expr) { found = found || matches(part) })
	return found
}

// eachStmt visits statements in the order of the text, outer ones first.
func eachStmt(list []*stmt, visit func(*stmt)) {
	for _, s := range list {
		visit(s)
		eachStmt(s.first, visit)
		eachStmt(s.body, visit)
		eachStmt(s.orElse, visit)
	}
}

func anyStmt(list []*stmt, matches func(*stmt) bool) (found bool) {
	eachStmt(list, func(s *stmt) { found = found || matches(s) })
	return found
}

// eachList visits a list of statements and every list inside it.
func eachList(list []*stmt, visit func([]*stmt)) {
	visit(list)
	eachStmt(list, func(s *stmt) {
		visit(s.body)
		visit(s.orElse)
	})
}

func eachExpr(list []*stmt, visit func(*expr)) {
	eachStmt(list, func(s *stmt) {
		for _, e := range s.exprs() {
			e.walk(visit)
		}
	})
}

func anyExpr(list []*stmt, matches func(*expr) bool) (found bool) {
	eachExpr(list, func(e *expr) { found = found || matches(e) })
	return found
}

// codeOf leaves out comments and prose.
func codeOf(list []*stmt) []*stmt {
	return slices.DeleteFunc(slices.Clone(list), func(s *stmt) bool { return !s.isCode() })
}
