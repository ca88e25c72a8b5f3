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
			name := strings.TrimSuffix(strings.TrimSuffix(s.text, " lock"), " the") // as in "acquire the lock"
			if s.kind == proseStmt && name != in.name && r.findRoutine(name, in) != nil {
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
	wanted := map[operation]int{opTestAndSet: 1, opTestSet: 1, opCompare: 3, opFetchAdd: 1, opSwap: 2}[e.op]
	if wanted > 0 && (len(e.parts) < wanted || subject == nil) {
		refuse(e.at, "%s needs %d %s, and first a variable", e.text, wanted, agree(wanted, "argument", "arguments"))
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

func (r *reader) dropGlobal(v *variable) {
	r.globals = slices.DeleteFunc(r.globals, func(other *variable) bool { return other == v })
	delete(r.byName, v.name)
}
