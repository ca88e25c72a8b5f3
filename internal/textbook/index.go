package textbook

import (
	"slices"
	"strings"
)

// mirrorLoneProcess reads the code of P0 alone as that of both, with i for each 0 and j for each 1.
// Two plain copies of "while (turn != 0); ...; turn = 1;" would be a false alarm.
func (r *reader) mirrorLoneProcess() {
	lone := r.launches[0].routine
	if len(r.launches) > 1 || len(lone.params) > 0 || anyExpr(lone.body, mentionsIndex) || synchronizes(lone) {
		return
	}
	var numbers []*expr
	eachExpr(lone.body, func(e *expr) {
		if (e.kind == indexExpr || isAboutTurn(e)) && e.parts[1].kind == numberExpr {
			numbers = append(numbers, e.parts[1])
		}
	})
	if len(numbers) == 0 {
		return
	}
	for _, n := range numbers {
		if !n.is(numberExpr, "0", "1") {
			refuse(n.at, "this is the code of one process, with its own number in it; add the code of the other")
		}
	}
	for _, n := range numbers {
		n.become(named(map[string]string{"0": "i", "1": "j"}[n.text], n.at))
	}
	r.launches[0].mirrored = true
}

// isUnset reports whether no code gives a global a value.
func (v *variable) isUnset() bool {
	return v != nil && v.owner == nil && !v.constant && v.writes+v.waits+v.signals == 0 && v.value == nil && v.rank == 0
}

// findIndexes gives each process that uses an index that nothing sets its own, as a parameter.
func (r *reader) findIndexes() {
	var index, other *variable
	for _, v := range r.globals {
		// Notes declare "int i = 0, j = 1;" above the one template that both processes run.
		isExample := len(r.launches) == 1 && v.writes == 0 && v.selects && (v.name == "i" || v.name == "j")
		switch {
		case !v.isUnset() && !isExample || !v.steers && !v.selects:
		case otherNames.has(v.name):
			other = firstOf(other, v)
		case indexNames.has(keyOf(v.name)) && (v.steers || v.name == "i" && len(r.launches) == 1):
			index = firstOf(index, v)
		}
	}
	if names := r.processNames(); index == nil && other == nil && len(names) == 2 && len(r.launches) <= 2 {
		index, other = names[0], names[1]
	}
	if r.numberTwins(index, other) {
		return
	}
	if index == nil && other != nil {
		index = &variable{name: "i", at: other.at}
	}
	if other != nil {
		r.defineOther(other, index)
	}
	if index != nil {
		r.passIndex(index)
	}
	for _, l := range r.launches {
		r.chooseArguments(l, other)
	}
	r.survey()
}

// processNames lists the unset names that are subscripts or turns by themselves, as in flag[A] and turn = B.
func (r *reader) processNames() (names []*variable) {
	r.eachPart(func(e *expr, _ *routine) {
		if e.kind != indexExpr && !isAboutTurn(e) {
			return
		}
		if v := e.parts[1].variable; v.isUnset() && !v.isBound && !slices.Contains(names, v) {
			names = append(names, v)
		}
	})
	return names
}

func isAboutTurn(e *expr) bool {
	return (e.is(assignExpr, "=") || e.is(binaryExpr, "==", "!=")) && turnNames.has(keyOf(e.parts[0].text))
}

// numberTwins reads Pi and Pj, each written out, as processes 0 and 1.
func (r *reader) numberTwins(index, other *variable) bool {
	if index == nil || other == nil || len(r.launches) != 2 {
		return false
	}
	for _, l := range r.launches {
		usesBoth := slices.Contains(index.users, l.routine) || slices.Contains(other.users, l.routine)
		if !usesBoth || len(l.routine.params) > 0 {
			return false
		}
	}
	if spellAll(r.launches[0].routine.body) == spellAll(r.launches[1].routine.body) {
		refuse(r.launches[1].at, "both processes have the same code in terms of %s and %s; keep one copy", index.name,
			other.name)
	}
	index.value, other.value = number(0, index.at), number(1, other.at)
	r.launches[0].counted, r.launches[1].counted = true, true
	r.assume(index.at, "%s is 0 and %s is 1", index.name, other.name)
	return true
}

func spellAll(list []*stmt) string {
	var text strings.Builder
	eachStmt(list, func(s *stmt) { text.WriteString(spell(s.value)) })
	return text.String()
}

// ownIndex is the parameter or local by which a routine knows its process, or nil.
func ownIndex(in *routine) *variable {
	if in.index != nil {
		return in.index
	}
	for _, param := range in.params {
		if param.mark == "" && len(param.dims) == 0 && (indexNames.has(keyOf(param.name)) || param.selects) {
			return param
		}
	}
	return nil
}

func rebind(in *routine, from, to *variable) {
	eachExpr(in.body, func(e *expr) {
		if e.variable == from {
			e.variable, e.text = to, to.name
		}
	})
}

// defineOther starts each routine that uses an unset j with j = 1 - i.
func (r *reader) defineOther(other, index *variable) {
	for _, in := range other.users {
		own := firstOf(ownIndex(in), index)
		local := &variable{name: other.name, at: other.at, typ: "int", owner: in}
		local.value = binary(number(1, other.at), "-", own.use(other.at))
		rebind(in, other, local)
		in.body, in.locals[local.name] = append([]*stmt{declare(local)}, in.body...), local
	}
	r.dropGlobal(other)
}

// passIndex hands the index down from each process to every routine that needs it.
func (r *reader) passIndex(index *variable) {
	usesIndex := func(e *expr) bool { return e.variable == index }
	for changed := true; changed; {
		changed = false
		for _, in := range r.routines {
			if !anyExpr(in.body, usesIndex) {
				continue
			}
			if ownIndex(in) == nil {
				in.index = &variable{name: index.name, at: index.at, typ: "int", owner: in}
				in.params, in.locals[index.name] = append([]*variable{in.index}, in.params...), in.index
				r.eachPart(func(e *expr, _ *routine) {
					if e.target == in {
						e.parts, changed = append([]*expr{index.use(e.at)}, e.parts...), true
					}
				})
			}
			rebind(in, index, ownIndex(in))
		}
	}
	for _, in := range r.bodies()[len(r.routines):] {
		eachExpr(r.statementsOf(in), func(e *expr) {
			if usesIndex(e) {
				refuse(e.at, "nothing gives %s a value here; write a loop, as in for (%[1]s = 0; %[1]s < n; %[1]s++)",
					e.text)
			}
		})
	}
	r.dropGlobal(index)
}

// chooseArguments makes a family of a process that takes an index, and gives any other parameter 0.
func (r *reader) chooseArguments(l *launch, other *variable) {
	process := l.routine
	usesOther := func(in *routine) bool { return other != nil && slices.Contains(other.users, in) }
	if slices.ContainsFunc(reach(process), usesOther) {
		l.other = other.name
	}
	if len(l.args) > 0 || l.from != nil {
		first := l.from
		if first == nil {
			first = l.args[0]
		}
		n, known := constantValue(first)
		if l.other != "" && (!known || n > 1) {
			refuse(l.at, "nothing sets %s; it can be the other process only for processes 0 and 1", l.other)
		}
		if len(l.args)+truth(l.from != nil) != len(process.params) {
			refuse(l.at, "%s is not given the arguments that it takes on line %d", process.name, process.at.Line())
		}
		return
	}
	for i, param := range process.params {
		switch {
		case i == 0 &&
			(param == ownIndex(process) || param.steers && param.mark == "" && !param.isBound && !param.tested):
			l.from = number(0, l.at)
		case param.steers || param.mark != "" || len(param.dims) > 0:
			refuse(param.at, "nothing gives %s its value; say how the processes start, as in --start '%s(0),%[2]s(1)'",
				param.name, process.name)
		default:
			l.args = append(l.args, number(0, l.at))
		}
	}
}
