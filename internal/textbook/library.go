package textbook

import "slices"

// lowerLibraryCalls gives the calls that books take for granted their .mon form.
func (r *reader) lowerLibraryCalls() {
	for _, in := range r.bodies() {
		eachStmt(in.body, func(s *stmt) {
			if s.value.is(prefixExpr, "!") && s.value.parts[0].bare().op == opCompare {
				r.lowerSuccess(s.value.parts[0].bare())
			}
			if s.kind == ifStmt && s.value.op == opCompare {
				r.lowerSuccess(s.value)
			}
			if s.together {
				lowerTogether(s)
			}
			if s.forks != nil {
				r.nameForks(s, in)
			}
		})
	}
	r.eachPart(func(e *expr, _ *routine) {
		if e.kind == callExpr && e.target == nil {
			r.lowerCall(e)
		}
	})
}

// nameForks makes eating a critical section over the two forks beside a seat.
func (r *reader) nameForks(s *stmt, in *routine) {
	own := ownIndex(in)
	if own == nil {
		refuse(s.at, "cannot tell which philosopher eats here; move this line into %s", s.forks.routine.name)
	}
	seats := number(r.membersOf(s.forks.routine), s.at)
	if s.forks.copies() > 1 && s.forks.count.kind == nameExpr {
		seats = s.forks.count.clone()
	}
	next := binary(own.use(s.at), "+", number(1, s.at))
	s.extra = []*expr{binary(own.use(s.at), "%", seats), binary(next, "%", seats)}
	if n, _ := constantValue(s.forks.from); s.forks.from != nil && n == 0 {
		s.extra[0] = own.use(s.at)
	}
}

// lowerSuccess reads a compare-and-swap that is tested as a truth as saying whether it swapped.
func (r *reader) lowerSuccess(call *expr) {
	if call.target != nil {
		return
	}
	r.assume(call.at, "%s on line %d is true if it swaps", call.text, call.at.Line())
	call.become(binary(call.clone(), "==", call.parts[1].clone()))
}

func (r *reader) lowerCall(e *expr) {
	switch e.op {
	case opLock:
		e.op = opWait
	case opUnlock:
		e.op = opSignal
	case opTestAndSet:
		if n, known := constantValue(e.parts[len(e.parts)-1]); len(e.parts) == 2 && known && n == 1 {
			e.parts = e.parts[:1]
		}
	case opTestSet:
		r.assume(e.at, "%s sets its variable to 1, and is true if that was 0", e.text)
		e.become(prefixed("!", builtin(opTestAndSet, e.at, e.parts...)))
	case opFetchAdd:
		if len(e.parts) == 1 {
			e.parts = append(e.parts, number(1, e.at))
		}
	case opMax:
		r.lowerMaximum(e)
	case opBlock:
		e.parts = nil
	case opWakeup:
		r.lowerWakeup(e)
	case opSemaphore:
		refuse(e.at, "a semaphore is made inside a process here; make it at top level")
	}
}

// lowerMaximum reads max(number[0], ..., number[n-1]) as a loop, which reads one element a step.
func (r *reader) lowerMaximum(e *expr) {
	if len(e.parts) == 2 && !e.has(isUnknown) {
		return
	}
	var array *variable
	for _, v := range r.globals {
		isNamed := e.has(func(part *expr) bool {
			return part.variable == v || part.kind == proseExpr && phraseOf(v.name) == phraseOf(firstWord(part.text))
		})
		if isNamed && (v.rank > 0 || len(v.dims) > 0) {
			array = firstOf(array, v)
		}
	}
	if array == nil {
		refuse(e.at, "cannot read this; max takes two numbers, or an array")
	}
	name := "max_of_" + array.name
	if r.routineNamed(name, nil) == nil {
		r.addRoutine(maximumOf(array, name, e))
		r.assume(e.at, "max reads the elements of %s one at a time", array.name)
	}
	e.become(r.routineNamed(name, nil).call(e.at))
}

func firstWord(text string) string {
	for i, c := range text {
		if !isNamePart(c) {
			return text[:i]
		}
	}
	return text
}

func maximumOf(array *variable, name string, call *expr) *routine {
	at := call.at
	made := &routine{name: name, at: at, whole: at, locals: map[string]*variable{}, isMaximum: true}
	largest := &variable{name: "largest", at: at, typ: "int", owner: made}
	k := &variable{name: "place", at: at, owner: made}
	step := assign(largest.use(at), builtin(opMax, at, largest.use(at), element(array.use(at), k.use(at))))
	made.body = []*stmt{
		declare(largest),
		counting(k, number(0, at), builtin("len", at, array.use(at)), step),
		{kind: jumpStmt, text: "return", value: largest.use(at), at: at},
	}
	return made
}

// lowerWakeup reads wakeup(consumer) by keeping the number of that process in a variable.
func (r *reader) lowerWakeup(e *expr) {
	var woken *launch
	if len(e.parts) == 1 {
		woken = r.findProcess(e.parts[0].text)
	}
	if woken == nil || r.membersOf(woken.routine) != 1 {
		refuse(e.at,
			"cannot tell which process this wakes; name a process of which there is one, as in wakeup(consumer)")
	}
	if woken.number == nil {
		name := woken.routine.name + "_id"
		woken.number = r.addGlobal(&variable{name: name, at: e.parts[0].at, declared: true, saidShared: true})
	}
	e.parts[0].become(woken.number.use(e.at))
}

func (r *reader) keepsNumbers() bool {
	return slices.ContainsFunc(r.launches, func(l *launch) bool { return l.number != nil })
}

// spellOutLightswitch gives readSwitch.lock(room) and readSwitch.unlock(room) their code:
// the first of a group takes the room, and the last gives it back.
func (r *reader) spellOutLightswitch(s *stmt) {
	call := s.call()
	if call == nil || call.object == nil || call.object.kind != nameExpr || len(call.parts) != 1 {
		return
	}
	op, name, at := operationOf(call.text), call.object.text, s.at
	isSwitch := switchTerms.in(phraseOf(name)) && call.parts[0].root() != nil
	if !isSwitch || op != opLock && op != opUnlock && op != opWait && op != opSignal {
		return
	}
	mutex, inside := name+"_mutex", name+"_inside"
	if r.byName[mutex] == nil && r.byName[inside] == nil {
		r.addGlobal(&variable{name: mutex, at: call.object.at, typ: "semaphore", value: number(1, at), declared: true})
		r.addGlobal(&variable{name: inside, at: call.object.at, typ: "int", declared: true, saidShared: true})
		r.assume(at, "%s is a lightswitch: the first one in waits, and the last one out signals", name)
	}
	step, edge, onRoom := "++", 1, opWait
	if op == opUnlock || op == opSignal {
		step, edge, onRoom = "--", 0, opSignal
	}
	*s = stmt{kind: blockStmt, at: at, body: []*stmt{
		evaluate(builtin(opWait, at, named(mutex, call.object.at))),
		evaluate(&expr{kind: postfixExpr, text: step, parts: []*expr{named(inside, call.object.at)}, at: at}),
		{
			kind: ifStmt, at: at, value: binary(named(inside, call.object.at), "==", number(edge, at)),
			body: []*stmt{evaluate(builtin(onRoom, at, call.parts[0]))},
		},
		evaluate(builtin(opSignal, at, named(mutex, call.object.at))),
	}}
}

// splitSemaphoreList makes a wait of each semaphore in Swait(a, b) or P(a and b), and likewise for signals.
func splitSemaphoreList(s *stmt) {
	call := s.call()
	if call == nil || call.object != nil || len(call.parts) == 0 {
		return
	}
	op, list := operationOf(call.text), call.parts
	switch {
	case op == opWaitAll:
		op = opWait
	case op == opSignalAll:
		op = opSignal
	case (op == opWait || op == opSignal) && list[0].is(binaryExpr, "&&"):
		list = list[0].parts
	default:
		return
	}
	block := stmt{kind: blockStmt, at: s.at, together: true}
	for _, semaphore := range list {
		if semaphore.root() == nil || len(list) > maxParams {
			return
		}
		block.body = append(block.body, evaluate(builtin(op, s.at, semaphore)))
	}
	*s = block
}

// lowerTogether takes all of some semaphores in one step, or none:
//
//	while (true) atomic { if (try_wait(a)) { if (try_wait(b)) break; signal(a); } }
func lowerTogether(s *stmt) {
	at, operations := s.at, s.body
	if operations[0].value.signals() {
		*s = stmt{kind: atomicStmt, at: at, body: operations}
		return
	}
	attempt := []*stmt{{kind: jumpStmt, text: "break", at: at}}
	for i, wait := range slices.Backward(operations) {
		semaphore := wait.value.parts[0]
		if i < len(operations)-1 {
			attempt = append(attempt, evaluate(builtin(opSignal, at, semaphore.clone())))
		}
		attempt = []*stmt{{kind: ifStmt, at: at, value: builtin(opTryWait, at, semaphore), body: attempt}}
	}
	*s = *forever(at, &stmt{kind: atomicStmt, at: at, body: attempt})
}
