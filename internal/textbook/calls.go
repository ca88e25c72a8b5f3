package textbook

import (
	"slices"
	"strings"
)

// resolveCalls gives each call its routine or its operation. What has neither is undefined.
func (r *reader) resolveCalls() {
	r.routines = slices.DeleteFunc(r.routines, isDescription)
	for _, defined := range r.routines {
		defined.primitive = r.primitiveOf(defined)
	}
	wakes := false
	for _, in := range r.bodies() {
		eachStmt(in.body, func(s *stmt) {
			r.spellOutLightswitch(s)
			splitSemaphoreList(s)
			if s.value.is(assignExpr, "=") && isHeadCount(s.value.parts[1]) { // which leaves a size with no value
				*s = stmt{kind: commentStmt, text: s.at.Text(), at: s.at}
			}
			if name := strings.TrimSpace(s.text); s.kind == proseStmt && r.findRoutine(name, in) != nil && name != in.name {
				*s = *evaluate(&expr{kind: callExpr, text: name, at: s.at})
			}
		})
	}
	r.eachPart(func(e *expr, in *routine) {
		if isHeadCount(e) {
			e.kind = nameExpr
		}
		if e.kind == callExpr {
			r.resolveCall(e, in)
			wakes = wakes || e.op == opWakeup
		}
	})
	r.eachPart(func(e *expr, _ *routine) {
		isDelay := keyOf(e.text) == "sleep" && (!wakes || len(e.parts) == 1 && e.parts[0].kind == numberExpr)
		if e.op == opBlock && isDelay {
			e.op = ""
		}
	})
}

func isHeadCount(e *expr) bool {
	return e.kind == callExpr && e.parts == nil && headCounts.has(keyOf(e.text))
}

// isDescription is true of a definition of wait or the like that is only words. The built-in one serves.
func isDescription(defined *routine) bool {
	return operationOf(defined.name).synchronizes() && len(defined.params) > 0 && len(codeOf(defined.body)) == 0
}

// primitiveOf tells the book's own wait from a process that is merely called P.
func (r *reader) primitiveOf(defined *routine) operation {
	op := operationOf(defined.name)
	switch {
	case defined.monitor != nil || defined.bare:
	case op.isInstruction():
		return op
	case (op == opWait || op == opSignal) && len(defined.params) == 1 && !indexNames.has(defined.params[0].name):
		return op
	}
	return ""
}

// findRoutine looks in the caller's monitor, then at top level, then in any monitor.
func (r *reader) findRoutine(name string, in *routine) *routine {
	var found *routine
	for _, candidate := range r.routines {
		switch {
		case candidate.name != name || candidate.bare:
		case candidate.monitor == in.monitor:
			return candidate
		case found == nil || candidate.monitor == nil:
			found = candidate
		}
	}
	return found
}

func (r *reader) resolveCall(e *expr, in *routine) {
	if e.target != nil || e.op != "" {
		return
	}
	if e.object != nil {
		r.resolveMethod(e, in)
		return
	}
	op, target := operationOf(e.text), r.findRoutine(e.text, in)
	if target == nil && op != "" { // Wait is defined, and wait is called
		at := slices.IndexFunc(r.routines, func(other *routine) bool { return other.primitive == op })
		if at >= 0 {
			target = r.routines[at]
		}
	}
	isProcessNamedSo := target != nil && target.primitive == "" && (op == opWait || op == opSignal) && len(e.parts) > 0
	if target != nil && !isProcessNamedSo {
		e.target, e.op = target, target.primitive
		target.called = target.called || target != in
		return
	}
	e.op = op
	r.checkOperation(e, in)
}

func (r *reader) resolveMethod(e *expr, in *routine) {
	root := e.object.root()
	for _, candidate := range r.routines {
		isProcedure := candidate.monitor != nil && candidate.monitor != in.monitor && candidate.name == e.text
		if isProcedure && root != nil && (e.target == nil || candidate.monitor.name == root.text) {
			e.target = candidate
		}
	}
	if e.target != nil {
		e.target.called, e.object = true, nil
		return
	}
	op := operationOf(e.text)
	if in.monitor != nil && keyOf(e.text) == "empty" {
		op = opIsEmpty
	}
	if op.synchronizes() || op == opIsEmpty || op == opMessage {
		e.op, e.parts, e.object = op, append([]*expr{e.object}, e.parts...), nil
		r.checkOperation(e, in)
	}
}

// checkOperation takes back the meaning of a word whose arguments do not fit it, and refuses what has none here.
func (r *reader) checkOperation(e *expr, in *routine) {
	var subject *expr
	if len(e.parts) > 0 {
		subject = e.parts[0].root()
	}
	switch e.op {
	case opMessage:
		if len(e.parts) > 1 {
			refuse(e.at, "message passing is not supported in pseudo-code; .mon has import \"channel\";")
		}
		e.op = ""
	case opWaitAll, opSignalAll:
		refuse(e.at, "%s is supported only on a list of semaphores, without amounts", e.text)
	case opThreads:
		refuse(e.at, "%s is not supported in pseudo-code", e.op)
	case opLock, opUnlock:
		if len(e.parts) != 1 || subject == nil || indexNames.has(subject.text) {
			e.op = ""
		}
	case opWait, opSignal, opBroadcast:
		if len(e.parts) == 0 {
			e.op = ""
			return
		}
		if subject == nil {
			refuse(e.at, "%s needs the name of a semaphore or a condition", e.text)
		}
		if e.op == opWait && len(e.parts) > 1 && in.monitor == nil {
			refuse(e.at, "%s takes one semaphore; a condition belongs inside a monitor", e.text)
		}
	case opSemInit:
		if subject == nil || len(e.parts) < 2 {
			refuse(e.at, "%s needs a semaphore and its value", e.text)
		}
	}
	if wanted := map[operation]int{opTestAndSet: 1, opTestSet: 1, opCompare: 3, opFetchAdd: 1, opSwap: 2}[e.op]; wanted > 0 {
		if len(e.parts) < wanted || subject == nil {
			refuse(e.at, "%s needs %d %s, and first a variable", e.text, wanted, agree(wanted, "argument", "arguments"))
		}
	}
}

// reach lists a routine and all that it may call, but for the book's own primitives.
func reach(from *routine) []*routine {
	list := []*routine{from}
	for i := 0; i < len(list); i++ {
		eachExpr(list[i].body, func(e *expr) {
			if e.target != nil && e.target.primitive == "" && !slices.Contains(list, e.target) {
				list = append(list, e.target)
			}
		})
	}
	return list
}

// inOrder visits the expressions that a process runs, with each routine's where it is first called.
func inOrder(from *routine, visit func(*expr)) {
	seen := map[*routine]bool{from: true}
	var enter func(*routine)
	enter = func(current *routine) {
		eachStmt(current.body, func(s *stmt) {
			for _, whole := range s.exprs() {
				whole.walkUp(func(e *expr) {
					visit(e)
					if e.target != nil && e.target.primitive == "" && !seen[e.target] {
						seen[e.target] = true
						enter(e.target)
					}
				})
			}
		})
	}
	enter(from)
}

func (e *expr) waits() bool {
	return e != nil && (e.op == opWait || e.op == opLock || e.op == opTryWait) && len(e.parts) > 0
}

func (e *expr) signals() bool {
	return e != nil && (e.op == opSignal || e.op == opUnlock || e.op == opBroadcast) && len(e.parts) > 0
}

// subject is the semaphore or condition that a call waits on or signals, or nil.
func (e *expr) subject() *variable {
	if !e.waits() && !e.signals() {
		return nil
	}
	return e.parts[0].place()
}

// refuseMisspellings stops at a name that would otherwise pass for a new variable or for private work.
func (r *reader) refuseMisspellings() {
	r.eachPart(func(e *expr, _ *routine) {
		if e.isUndefinedCall() {
			r.refuseMisspeltCall(e)
		}
	})
	for _, v := range slices.Clone(r.globals) {
		if !v.declared {
			r.refuseMisspeltName(v)
		}
	}
	r.checkPartners()
}

// checkPartners looks at semaphores that are signalled and never waited on, or the other way round.
func (r *reader) checkPartners() {
	declaresSome := slices.ContainsFunc(r.globals, (*variable).isSemaphore)
	for _, v := range r.globals {
		switch {
		case v.waits+v.signals == 0 || !v.isOneSided() || len(r.launches) == 1:
		case !v.declared && v.value == nil && declaresSome:
			refuse(v.at, "%s is not declared, and nothing %s it; is it misspelt?", v.name, agree(truth(v.waits == 0), "waits for", "signals"))
		case v.waits == 0:
			r.warn(v.at, "nothing waits for %s; is a process missing?", v.name)
		}
	}
}

func (r *reader) refuseMisspeltCall(e *expr) {
	key := keyOf(e.text)
	var touched *variable
	for _, arg := range append(slices.Clip(e.parts), e.object) {
		if arg == nil {
			continue
		}
		v := arg.place()
		if v != nil && (v.isSemaphore() || v.waits+v.signals > 0 || arg.is(prefixExpr, "&") && v.tested) {
			touched = v
		}
		if arg.bare().isComparison() || arg.bare().is(binaryExpr, "&&", "||") || arg.is(prefixExpr, "!") {
			refuseAsKeyword(e.text, e.at)
			refuse(e.at, "%s is not defined, and it is given a condition; did you mean if or while?", e.text)
		}
	}
	if len(e.parts) > 0 {
		refuseAsKeyword(e.text, e.at)
	}
	for _, meant := range operationsToSpell {
		if isNearMiss(key, meant) && (len(e.parts) > 0 || e.object != nil) {
			refuse(e.at, "%s is not defined; did you mean %s?", e.text, operations[meant])
		}
	}
	for _, defined := range r.routines {
		isAlike := key == keyOf(defined.name) || isSlip(e.text, defined.name) && !defined.isProcess
		if isAlike && !defined.bare && e.object == nil && (!defined.isProcess || !defined.called && len(defined.params) > 0) {
			refuse(e.at, "%s is not defined; did you mean %s?", e.text, defined.name)
		}
	}
	if touched != nil {
		refuse(e.at, "%s is not defined, and may change %s; define it, or write the waits and signals that it stands for",
			e.text, touched.name)
	}
}

// isSlip is isNearMiss, but for names that differ as those of a family do: flag0 and flag1, wantP and wantQ.
func isSlip(a, b string) bool {
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	const shortest = 4
	lastDiffers := len(a) == len(b) && a[:len(a)-1] == b[:len(b)-1]
	isFamily := stem(a) == stem(b) || lastDiffers && !isLookAlike(a[len(a)-1], b[len(b)-1]) && isSuffixLetter(a) && isSuffixLetter(b)
	return isNearMiss(a, b) && max(len(a), len(b)) >= shortest && !isFamily
}

func isLookAlike(a, b byte) bool { return a == 'l' && b == '1' || a == '1' && b == 'l' }

func isSuffixLetter(name string) bool {
	return isUpper(name[len(name)-1:]) || strings.ContainsAny(name[len(name)-1:], "abcijpq")
}

func (r *reader) refuseMisspeltName(v *variable) {
	if v.tested && v.writes == 0 && (isNearMiss(keyOf(v.name), "true") || isNearMiss(keyOf(v.name), "false")) {
		refuse(v.at, "%s is not declared; did you mean true or false?", v.name)
	}
	others := slices.Clone(r.globals)
	for _, m := range r.monitors {
		others = append(others, m.fields...)
	}
	for _, other := range others {
		matters := v.steers || other.steers || v.waits+v.signals+other.waits+other.signals > 0
		isSameKind := (v.waits+v.signals > 0) == (other.waits+other.signals > 0 || other.isSemaphore() || other.typ == "condition")
		switch {
		case other == v, !v.isOneSided() && (!other.declared || len(other.users) > 0 || other.reads > 0):
		case keyOf(other.name) == keyOf(v.name) && (other.declared || !other.isOneSided()) && other.rank == v.rank && isSameKind:
			r.assume(v.at, "%s is %s", v.name, other.name)
			r.merge(v, other)
			return
		case matters && isSameKind && isSlip(v.name, other.name):
			refuse(v.at, "%s is not declared; did you mean %s?", v.name, other.name)
		}
	}
}

// merge takes one variable for another, everywhere.
func (r *reader) merge(v, into *variable) {
	r.eachPart(func(e *expr, _ *routine) {
		if e.variable == v {
			e.variable, e.text = into, into.name
		}
	})
	r.dropGlobal(v)
	r.survey()
}

func (r *reader) dropGlobal(v *variable) {
	r.globals = slices.DeleteFunc(r.globals, func(other *variable) bool { return other == v })
	delete(r.byName, v.name)
}
