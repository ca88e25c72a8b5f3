package textbook

import (
	"slices"
	"strconv"
	"strings"
)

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

// expandMacros makes a constant of each #define that can be one, and puts the others in where they are used.
func (r *reader) expandMacros() {
	pasted, budget := map[string]*macro{}, maxExpanded
	expand := func(e *expr) {
		m := pasted[e.text]
		switch {
		case m == nil:
		case e.kind == callExpr && m.params == nil && m.value.kind == nameExpr: // #define P sem_wait
			e.text = m.value.text
		case e.kind == nameExpr && m.params == nil, e.kind == callExpr && len(e.parts) == len(m.params):
			e.become(m.expansion(e, &budget))
		}
	}
	isCalled := map[string]bool{}
	r.eachPart(func(e *expr, _ *routine) { isCalled[e.text] = isCalled[e.text] || e.kind == callExpr })
	var constants []*variable
	for _, m := range r.macros {
		m.value.walkUp(expand)
		varies := m.value.has(func(e *expr) bool {
			known := r.byName[e.text]
			isConstant := known != nil && known.constant || known == nil && isSizeName(e.text)
			return e.kind == nameExpr && !isConstant || e.kind == callExpr || e.kind == quotedExpr
		})
		if varies || m.params != nil || isCalled[m.name] {
			pasted[m.name] = m
		} else if r.byName[m.name] == nil {
			v := r.addGlobal(&variable{name: m.name, at: m.at, typ: "int", value: m.value, declared: true, constant: true})
			constants = append(constants, v)
		}
	}
	r.globals = append(constants, r.globals[:len(r.globals)-len(constants)]...)
	r.eachWhole(func(e *expr, _ *routine) { e.walkUp(expand) })
	r.eachPart(func(e *expr, _ *routine) { orderPairs(e, &budget) })
}

func (m *macro) expansion(use *expr, budget *int) *expr {
	value := m.value.clone()
	value.walkUp(func(e *expr) {
		if i := slices.Index(m.params, e.text); i >= 0 && e.kind == nameExpr {
			*e = *use.parts[i].clone()
		}
		spend(budget, e, use)
	})
	return value
}

// spend charges for a part that was copied, so that macros of macros cannot grow without bound.
func spend(budget *int, copied, use *expr) {
	copied.walk(func(*expr) { *budget-- })
	if *budget < 0 {
		refuse(use.at, "this expands to more than can be read as pseudo-code")
	}
}

// orderPairs spells out the bakery algorithm's (a, b) < (c, d).
func orderPairs(e *expr, budget *int) {
	isPair := func(e *expr) bool { return (e.kind == parenExpr || e.kind == listExpr) && len(e.parts) == 2 }
	if !e.is(binaryExpr, "<", ">", "<=", ">=", "<<") || !isPair(e.parts[0]) || !isPair(e.parts[1]) {
		return
	}
	spend(budget, e, e)
	left, right, op := e.parts[0].parts, e.parts[1].parts, strings.Replace(e.text, "<<", "<", 1)
	tie := binary(binary(left[0].clone(), "==", right[0].clone()), "&&", binary(left[1], op, right[1]))
	e.become(binary(binary(left[0], op[:1], right[0]), "||", tie))
}

func isUpper(name string) bool { return name != "" && name[0] >= 'A' && name[0] <= 'Z' }

// isSizeName is true of n, m, N, BUFFER_SIZE and the like.
func isSizeName(name string) bool {
	return name == "n" || name == "m" || name == "k" || isUpper(name) && name == strings.ToUpper(name)
}

// constantValue works an expression out, if it has only numbers and constants.
func constantValue(e *expr) (int, bool) { return valueGiven(e, nil, 0) }

// valueGiven works an expression out, with every place in one variable holding a given value.
func valueGiven(e *expr, given *variable, held int) (int, bool) {
	if e == nil {
		return 0, false
	}
	if given != nil && (e.kind == nameExpr || e.kind == indexExpr) && e.place() == given {
		return held, true
	}
	switch e = e.bare(); e.kind {
	case numberExpr:
		n, err := strconv.Atoi(e.text)
		if err != nil {
			n = truth(e.text == "true")
		}
		return n, true
	case nameExpr:
		if e.variable != nil && e.variable.constant {
			return e.variable.number, e.variable.isKnown
		}
		return truth(shortTruths[e.text] == "true"), e.variable == nil && shortTruths[e.text] != ""
	case prefixExpr:
		n, known := valueGiven(e.parts[0], given, held)
		return map[string]int{"-": -n, "+": n, "!": truth(n == 0)}[e.text], known && e.is(prefixExpr, "-", "+", "!")
	case binaryExpr:
		a, knowsLeft := valueGiven(e.parts[0], given, held)
		b, knowsRight := valueGiven(e.parts[1], given, held)
		n, known := compute(a, e.text, b)
		return n, known && knowsLeft && knowsRight
	}
	return 0, false
}

func truth(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func compute(a int, op string, b int) (int, bool) {
	if b == 0 && (op == "/" || op == "%") {
		return 0, false
	}
	switch op {
	case "+":
		return a + b, true
	case "-":
		return a - b, true
	case "*":
		return a * b, true
	case "/":
		return a / b, true
	case "%":
		return a % b, true
	}
	return compare(a, op, b)
}

func compare(a int, op string, b int) (int, bool) {
	switch op {
	case "==":
		return truth(a == b), true
	case "!=":
		return truth(a != b), true
	case "<":
		return truth(a < b), true
	case "<=":
		return truth(a <= b), true
	case ">":
		return truth(a > b), true
	case ">=":
		return truth(a >= b), true
	case "&&":
		return truth(a != 0 && b != 0), true
	case "||":
		return truth(a != 0 || b != 0), true
	}
	return 0, false
}
