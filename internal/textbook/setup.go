package textbook

import (
	"slices"
	"strings"
)

// setupLength counts the statements at the start of bare code that give first values.
// In "lock = false; while (TestAndSet(&lock)); ..." the first does; in "flag[0] = true; turn = 1; ..." none.
func setupLength(list []*stmt) (count int) {
	onlyZeros := true
	spins := slices.ContainsFunc(list, func(s *stmt) bool { return s.kind == whileStmt && !s.isEndless() })
	for i, s := range list {
		if s.afterGap || s.isEndless() || s.kind == labelStmt {
			count = i
		}
		if !s.isCode() && (s.beside || !labelOf(s.text).isPlace()) {
			continue
		}
		if !givesFirstValue(s) || spins && raisesFlag(s) {
			if onlyZeros && !raisesFlag(s) {
				return i
			}
			return count
		}
		n, known := 0, false
		if s.kind == exprStmt && s.value.kind == assignExpr {
			n, known = constantValue(lastValue(s.value))
		}
		onlyZeros = onlyZeros && (!known || n == 0)
		if !known || s.initial {
			count = i + 1
		}
	}
	return len(list)
}

// raisesFlag is true of flag[0] = true and want1 = true.
func raisesFlag(s *stmt) bool {
	if !s.value.is(assignExpr, "=") || s.kind != exprStmt || s.initial || mentionsIndex(s.value) {
		return false
	}
	target := s.value.parts[0]
	n, known := constantValue(s.value.parts[1])
	return known && n == 1 && (target.kind == indexExpr || target.text != strings.TrimRight(target.text, "01"))
}

func givesFirstValue(s *stmt) bool {
	switch {
	case s.kind == forStmt && !s.isEndless():
		return !anyStmt(s.body, func(inner *stmt) bool {
			return inner.isLoop() || inner.call() != nil && !isSemInit(inner)
		})
	case s.kind != exprStmt:
		return false
	case s.initial, isSemInit(s):
		return true
	case !s.value.is(assignExpr, "="):
		return false
	}
	value := lastValue(s.value)
	_, isConstant := constantValue(value)
	isSize := value.kind == nameExpr && !otherNames.has(value.text) && isSizeName(value.text) || value.kind == proseExpr
	isMade := value.has(func(e *expr) bool {
		return e.kind == listExpr ||
			e.kind == callExpr && (operationOf(e.text) == opSemaphore || isUpper(e.text) && e.parts == nil)
	})
	return (isConstant || isSize || isMade) && !mentionsIndex(s.value)
}

func isSemInit(s *stmt) bool { return s.call() != nil && operationOf(s.value.text) == opSemInit }

func mentionsIndex(e *expr) bool {
	return e.has(func(e *expr) bool { return e.kind == nameExpr && (indexNames.has(e.text) || otherNames.has(e.text)) })
}

// lastValue is the 0 of a = b = 0.
func lastValue(e *expr) *expr {
	for e.is(assignExpr, "=") {
		e = e.parts[1]
	}
	return e
}

// foldFirstValues moves the plain assignments that come before the processes into the declarations.
func (r *reader) foldFirstValues() {
	for _, v := range r.globals {
		if v.value != nil {
			r.giveValue(v, v.value)
		}
	}
	r.main.body = slices.DeleteFunc(r.main.body, r.foldSetup)
	// What is left runs in main, where a semaphore is set by sem_init.
	waitedOn := map[*variable]bool{}
	r.eachPart(func(e *expr, _ *routine) { waitedOn[e.subject()] = e.target == nil })
	eachExpr(r.main.body, func(e *expr) {
		if e.is(assignExpr, "=") && e.parts[0].place() != nil && waitedOn[e.parts[0].place()] {
			e.become(builtin(opSemInit, e.at, e.parts...))
		}
		if e.op == opSemInit && e.parts[0].place() != nil {
			e.parts[0].place().setByCode = true
		}
	})
}

// foldSetup folds "x = 1", "sem_init(&s, 1)" and "for (...) a[k] = 0", and reports whether it did.
func (r *reader) foldSetup(s *stmt) bool {
	if s.kind == forStmt {
		s.body = slices.DeleteFunc(s.body, r.foldSetup)
		return len(codeOf(s.body)) == 0
	}
	if s.kind != exprStmt {
		return s.kind == blockStmt && len(s.body) == 0
	}
	var targets []*expr
	value := s.value
	if value.op == opSemInit {
		targets, value = value.parts[:1], value.parts[len(value.parts)-1]
	}
	for ; value.is(assignExpr, "="); value = value.parts[1] {
		targets = append(targets, value.parts[0])
	}
	varies := value.has(func(e *expr) bool {
		isSet := e.variable != nil && (e.variable.owner != nil || indexNames.has(e.text))
		return isSet && value.kind != binaryExpr || e.target != nil || e.variable != nil && e.variable.owner != nil
	})
	n, isNumber := constantValue(value)
	isWhole := func(target *expr) bool {
		target = withoutAddress(target)
		if target.kind == memberExpr && countFields.has(target.text) {
			target = target.parts[0]
		}
		v := target.place()
		if v == nil || v.owner != nil || target.kind != nameExpr && target.kind != indexExpr {
			return false
		}
		changesNothing := isNumber && n == 0 && v.value == nil && !v.isSemaphore() && !v.setByCode
		return target.kind == nameExpr || target.parts[1].kind == nameExpr && !isSizeName(target.parts[1].text) ||
			changesNothing
	}
	if len(targets) == 0 || varies || slices.ContainsFunc(targets, func(e *expr) bool { return !isWhole(e) }) {
		for _, target := range targets {
			if v := target.place(); v != nil {
				v.setByCode = true
			}
		}
		return false
	}
	for _, target := range targets {
		r.giveValue(target.place(), value.clone())
	}
	return true
}

// giveValue also reads Semaphore(1), Lock() and [0] * n.
func (r *reader) giveValue(v *variable, value *expr) {
	if value.is(binaryExpr, "*") && value.parts[0].kind == listExpr && len(value.parts[0].parts) == 1 {
		v.dims, value = []*expr{value.parts[1]}, value.parts[0].parts[0]
	}
	value.walk(func(e *expr) {
		switch {
		case e.op == opSemaphore && len(e.parts) == 0:
			e.become(number(0, e.at))
		case e.op == opSemaphore && e.parts[0].kind == quotedExpr: // a name comes first
			e.become(e.parts[len(e.parts)-1])
		case e.op == opSemaphore:
			e.become(e.parts[0])
		case e.kind == callExpr && lockTypes.has(keyOf(e.text)):
			e.become(number(1, e.at))
		default:
			return
		}
		v.typ, v.declared = "semaphore", true
	})
	v.value = value
}
