package textbook

import "slices"

// adoptPrimitives makes the book's own test_and_set, swap, wait and signal atomic, as the book means them,
// and passes by address whatever a routine is meant to change.
func (r *reader) adoptPrimitives() {
	var adopted []string
	var first *routine
	for _, defined := range r.routines {
		if defined.primitive == opWait || defined.primitive == opSignal {
			r.adoptSemaphore(defined)
		}
		saidAtomic := isPairName(defined.name) && defined.monitor == nil && r.saysAtomic(defined)
		if defined.primitive != "" || saidAtomic || defined.atomic {
			if !defined.atomic && defined.called {
				adopted = append(adopted, defined.name)
				first = firstOf(first, defined)
			}
			makeAtomic(defined)
		} else if defined.called && isPairName(defined.name) && testsThenSets(defined) {
			r.assume(defined.at, "%s is not atomic (if it is meant to be, write atomic before it)", defined.name)
		}
		passByAddress(defined)
	}
	if first != nil {
		r.assume(first.at, "%s %s atomic", listed(adopted), agree(len(adopted), "is", "are"))
	}
	r.eachPart(func(e *expr, _ *routine) {
		if e.target != nil {
			r.matchArguments(e)
		}
	})
}

func firstOf[T any](earlier, later *T) *T {
	if earlier != nil {
		return earlier
	}
	return later
}

// saysAtomic looks for a comment on a routine that says so, where the routine uses no atomic instruction.
func (r *reader) saysAtomic(defined *routine) bool {
	return !synchronizes(defined) && slices.ContainsFunc(r.comments, func(c token) bool {
		isNear := c.at.Line() == defined.at.Line() || c.at.Line() == defined.at.Line()-1
		return isNear && atomicTerms.in(phraseOf(c.text)) && !negations.in(phraseOf(c.text))
	})
}

// testsThenSets is true of "while (!free); free = false;", which some books show as a mistake and others as a lock.
func testsThenSets(defined *routine) bool {
	code := codeOf(defined.body)
	if defined.monitor != nil || len(code) != 2 || code[0].kind != whileStmt || !code[1].value.is(assignExpr, "=") {
		return false
	}
	set := code[1].value.parts[0].place()
	return !synchronizes(defined) && code[0].value.has(func(e *expr) bool { return set != nil && e.variable == set })
}

// makeAtomic makes a routine one step, except that others run while it spins:
//
//	a; while (c); b;   becomes   atomic { a; } while (true) atomic { if (!c) { b; return; } }
func makeAtomic(defined *routine) {
	spin := slices.IndexFunc(defined.body, func(s *stmt) bool {
		return s.kind == whileStmt && len(codeOf(s.body)) == 0
	})
	if spin < 0 {
		defined.atomic = true
		return
	}
	before, loop, after := defined.body[:spin:spin], defined.body[spin], defined.body[spin+1:]
	if code := codeOf(after); len(code) == 0 || code[len(code)-1].kind != jumpStmt {
		after = append(after, &stmt{kind: jumpStmt, text: "return", at: defined.whole.Last()})
	}
	attempt := &stmt{kind: ifStmt, value: prefixed("!", loop.value), body: after, at: loop.at}
	if len(codeOf(before)) > 0 {
		before = []*stmt{{kind: atomicStmt, body: before, at: defined.at}}
	}
	defined.atomic = false
	defined.body = append(before, forever(loop.at, &stmt{kind: atomicStmt, body: []*stmt{attempt}, at: loop.at}))
}

// adoptSemaphore gives the parameter of the book's wait or signal a type: an int, or a record of a count
// and a queue. The queue is a real semaphore at 0, so that block waits on it and wakeup signals it.
func (r *reader) adoptSemaphore(defined *routine) {
	param := defined.params[0]
	var count *expr
	eachExpr(defined.body, func(e *expr) {
		if (e.kind == assignExpr || e.isStep()) && e.parts[0].kind == memberExpr && e.parts[0].place() == param {
			count = firstOf(count, e.parts[0])
		}
	})
	param.typ = "int"
	if count == nil {
		return
	}
	const sleepers = "sleepers"
	param.typ = r.semaphoreRecord(count, sleepers).name
	queue := func(s *stmt) *expr {
		return &expr{kind: memberExpr, text: sleepers, parts: []*expr{param.use(s.at)}, at: s.at}
	}
	verbs := sleepingTerms
	if defined.primitive == opSignal {
		verbs = wakingTerms
	}
	eachList(defined.body, func(list []*stmt) {
		isInBranch := len(list) > 0 && list[0] != defined.body[0]
		var chosen *stmt // the last statement that says so, or else the last comment in a branch
		for _, s := range list {
			saysSo := verbs.in(phraseOf(s.at.Text()))
			if isQueueing(s) && saysSo || s.kind == commentStmt && saysSo && isInBranch && !isQueueing(chosen) {
				chosen = s
			}
		}
		for _, s := range list {
			if s == chosen {
				*s = *evaluate(builtin(defined.primitive, s.at, queue(s)))
			} else if isQueueing(s) {
				*s = stmt{kind: commentStmt, text: s.at.Text(), at: s.at}
			}
		}
	})
	eachExpr(defined.body, func(e *expr) {
		if e.kind == memberExpr && e.text != count.text && e.text != sleepers {
			refuse(e.at, "of a semaphore's fields only its count can be used here, beside block() and wakeup(P)")
		}
	})
	if !synchronizes(defined) {
		refuse(defined.at, "cannot tell where %s blocks or wakes a process; write block() and wakeup(P)", defined.name)
	}
}

// isQueueing is true of what the book's wait and signal do with their list of processes.
func isQueueing(s *stmt) bool {
	switch {
	case s == nil:
		return false
	case s.kind == declareStmt:
		return s.variables[0].value == nil || s.variables[0].value.has(isUnknown)
	}
	return s.words() != "" && s.kind != commentStmt || s.call() != nil
}

func (r *reader) semaphoreRecord(count *expr, queue string) *record {
	const name = "semaphore_record"
	r.records = slices.DeleteFunc(r.records, func(other *record) bool { return other.name == name })
	made := &record{name: name, at: count.at, fields: []*variable{
		{name: count.text, at: count.at, typ: "int"},
		{name: queue, at: count.at, typ: "semaphore", value: number(0, count.at)},
	}}
	r.records = append(r.records, made)
	return made
}

// passByAddress makes a pointer of each reference, each semaphore, and each parameter that a primitive changes.
func passByAddress(defined *routine) {
	for _, param := range defined.params {
		isDereferenced := anyExpr(defined.body, func(e *expr) bool {
			return e.is(prefixExpr, "*") && e.place() == param
		})
		isChanged := anyExpr(defined.body, func(e *expr) bool {
			return (e.kind == assignExpr || e.isStep()) && e.parts[0].place() == param && defined.primitive != ""
		})
		isWaitedOn := anyExpr(defined.body, func(e *expr) bool { return e.subject() == param })
		if isWaitedOn && param.typ == "" {
			param.typ = "semaphore"
		}
		if len(param.dims) > 0 || param.mark == "" && !isChanged && !isWaitedOn && !isDereferenced {
			continue
		}
		if !isDereferenced && (param.mark != "*" || isChanged) && !isWaitedOn {
			dereference(defined.body, param)
		}
		param.mark = "*"
	}
}

// dereference turns each use of a parameter as a value into *parameter.
func dereference(body []*stmt, param *variable) {
	eachStmt(body, func(s *stmt) {
		for _, whole := range s.exprs() {
			whole.walkUp(func(e *expr) {
				if e.kind == memberExpr && e.parts[0].is(prefixExpr, "*") {
					e.parts[0] = e.parts[0].parts[0]
				}
				if e.variable == param {
					e.become(prefixed("*", param.use(e.at)))
				}
			})
		}
	})
}

// matchArguments adds the & that pseudo-code leaves out.
func (r *reader) matchArguments(call *expr) {
	if len(call.parts) != len(call.target.params) {
		count := len(call.target.params)
		refuse(call.at, "%s takes %d %s on line %d, but is given %d", call.text, count,
			agree(count, "argument", "arguments"), call.target.at.Line(), len(call.parts))
	}
	for i, param := range call.target.params {
		arg := call.parts[i]
		v := arg.place()
		isPointer := arg.is(prefixExpr, "&") || arg.kind == nameExpr && (v.mark != "" || len(v.dims) > 0)
		if param.mark != "" && v != nil && !isPointer {
			call.parts[i] = prefixed("&", arg)
		}
		if param.mark == "" && len(param.dims) == 0 {
			call.parts[i] = withoutAddress(arg)
		}
	}
}
