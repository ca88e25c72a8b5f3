package textbook

import (
	"slices"
	"strings"
)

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
			v := r.addGlobal(&variable{name: m.name, at: m.at, typ: "int", value: m.value, declared: true,
				constant: true})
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
