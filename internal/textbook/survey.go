package textbook

import "slices"

// usage is what the code does with a variable. The guesses about its type, sharing and value rest on it.
type usage struct {
	reads, writes, waits, signals int
	users                         []*routine
	rank                          int                // how many subscripts it is given
	subscripts                    []*expr            // the first of them, at each use
	values                        []*expr            // what is assigned to it
	comparisons                   []*expr            // in which it is one side
	steppers                      map[int][]*routine // those that change it, by direction
	valuesToTry                   int                // see rangeOf

	tested bool // a condition reads it
	// steers is set if its value can reach a condition, a subscript of what steers, or a claim.
	steers    bool
	isBound   bool // it is a size, a modulus, a limit or a semaphore's first value
	selects   bool // it is used in a subscript
	spunOn    bool // a loop tests it without assigning it
	readFirst bool // some routine may read it before assigning it
	rises     bool
	falls     bool
	swapped   bool // a loop tests it and exchanges it
	isCell    bool // an atomic instruction works on it
	isLock    bool
}

// isOneSided is true of what is only read or only written, only waited on or only signalled, or counted for nothing.
func (u *usage) isOneSided() bool {
	if u.waits+u.signals > 0 {
		return u.waits == 0 || u.signals == 0
	}
	return u.reads == 0 || u.writes == 0 || !u.steers && (u.rises || u.falls)
}

// surveyor walks one routine in the order in which it runs.
type surveyor struct {
	in       *routine
	assigned map[*variable]bool // surely, by now
	undo     []*variable
	// feeds lists, for a variable or a routine's result, those whose values go into it.
	feeds map[any][]any
}

// steering stands in feeds for everything that decides what a process does.
type steering struct{}

// survey fills in every variable's usage, afresh.
func (r *reader) survey() {
	for _, v := range r.allVariables() {
		v.usage = usage{}
	}
	feeds := map[any][]any{}
	for _, in := range r.bodies() {
		s := &surveyor{in: in, assigned: map[*variable]bool{}, feeds: feeds}
		s.statements(r.statementsOf(in))
	}
	s := &surveyor{in: r.main, assigned: map[*variable]bool{}, feeds: feeds}
	for _, v := range r.allVariables() {
		if v.owner == nil {
			s.declaration(v)
		}
	}
	for _, l := range r.launches {
		for _, e := range l.exprs() {
			s.bound(e)
		}
	}
	reached := map[any]bool{}
	for queue := []any{steering{}}; len(queue) > 0; queue = queue[1:] {
		if reached[queue[0]] {
			continue
		}
		reached[queue[0]] = true
		switch source := queue[0].(type) {
		case *variable:
			source.steers = true
		case *routine:
			source.steers = true
		}
		queue = append(queue, feeds[queue[0]]...)
	}
}

func (s *surveyor) statements(list []*stmt) {
	for _, next := range list {
		s.statement(next)
	}
}

// branch surveys statements that may not run, and returns what they would assign.
func (s *surveyor) branch(list []*stmt) []*variable {
	mark := len(s.undo)
	s.statements(list)
	newly := slices.Clone(s.undo[mark:])
	for _, v := range newly {
		delete(s.assigned, v)
	}
	s.undo = s.undo[:mark]
	return newly
}

func (s *surveyor) markAssigned(v *variable) {
	if !s.assigned[v] {
		s.assigned[v], s.undo = true, append(s.undo, v)
	}
}

func (s *surveyor) statement(next *stmt) {
	switch next.kind {
	case declareStmt:
		for _, v := range next.variables {
			s.declaration(v)
		}
	case ifStmt, switchStmt:
		s.test(next.value)
		inBoth := map[*variable]bool{}
		for _, v := range s.branch(next.body) {
			inBoth[v] = true
		}
		for _, v := range s.branch(next.orElse) {
			if inBoth[v] {
				s.markAssigned(v)
			}
		}
	case whileStmt, doStmt, forStmt:
		s.loop(next)
	case invariantStmt, caseStmt:
		s.test(next.value)
	case jumpStmt:
		s.read(next.value, s.in)
	default:
		for _, e := range next.exprs() {
			s.read(e, nil)
		}
		s.statements(next.body)
	}
}

func (s *surveyor) declaration(v *variable) {
	for _, size := range v.dims {
		s.bound(size)
	}
	if v.isSemaphore() || v.waits > 0 {
		s.bound(v.value)
	} else if v.value != nil {
		s.read(v.value, v)
	}
	if v.value != nil && v.owner != nil {
		v.values = append(v.values, v.value)
	}
}

func (s *surveyor) bound(e *expr) {
	s.read(e, steering{})
	e.walk(func(part *expr) {
		if part.variable != nil {
			part.variable.isBound = true
		}
	})
}

func (s *surveyor) test(e *expr) {
	s.read(e, steering{})
	e.walk(func(part *expr) {
		if part.variable != nil {
			part.variable.tested = true
		}
	})
}

func (s *surveyor) loop(loop *stmt) {
	s.statements(loop.first)
	if loop.kind == doStmt {
		s.statements(loop.body)
	}
	s.test(loop.value)
	if loop.kind != doStmt {
		updates := slices.Clone(loop.body)
		for _, e := range loop.extra {
			updates = append(updates, evaluate(e))
		}
		s.branch(updates)
	}
	changed := map[*variable]operation{}
	eachExpr([]*stmt{loop}, func(e *expr) {
		if e.kind == assignExpr || e.isStep() {
			changed[e.parts[0].place()] = "="
		}
		for _, arg := range e.parts {
			if e.op == opSwap {
				changed[arg.place()] = opSwap
			}
		}
	})
	loop.value.walk(func(e *expr) {
		if v := e.variable; v != nil {
			v.spunOn = v.spunOn || changed[v] == ""
			v.swapped = v.swapped || changed[v] == opSwap
		}
	})
}

// read surveys an expression whose value goes into a variable, a routine's result, steering, or nothing.
func (s *surveyor) read(e *expr, into any) {
	switch {
	case e == nil:
	case e.kind == nameExpr, e.kind == indexExpr, e.kind == memberExpr:
		if v := s.locate(e); v != nil {
			v.reads++
			v.readFirst = v.readFirst || !s.assigned[v]
			s.feeds[into] = append(s.feeds[into], v)
		}
	case e.kind == assignExpr, e.isStep():
		s.assignment(e, into)
	case e.kind == callExpr:
		s.call(e, into)
	case e.is(binaryExpr, "%"):
		s.read(e.parts[0], into)
		s.bound(e.parts[1])
	case e.kind == choiceExpr:
		s.read(e.parts[0], into)
		s.read(e.parts[1], into)
		s.read(e.parts[2], into)
	default:
		for _, part := range e.parts {
			s.read(part, into)
			if e.isComparison() {
				noteComparison(part, e)
			}
		}
	}
}

func noteComparison(side, comparison *expr) {
	for side = side.bare(); side.isStep() || side.is(binaryExpr, "+", "-"); {
		side = side.parts[0].bare()
	}
	if v := side.place(); v != nil {
		v.comparisons = append(v.comparisons, comparison)
	}
}

// locate surveys the subscripts of a place, and returns its variable.
func (s *surveyor) locate(e *expr) *variable {
	v, rank := e.place(), 0
	for ; e.kind != nameExpr && v != nil; e = e.parts[0] {
		if e.kind != indexExpr {
			rank *= truth(e.kind != memberExpr)
			continue
		}
		rank++
		s.read(e.parts[1], v)
		e.parts[1].walk(func(part *expr) {
			if part.variable != nil {
				part.variable.selects = true
			}
		})
		if e.parts[0].kind == nameExpr {
			v.subscripts = append(v.subscripts, e.parts[1])
		}
	}
	if v == nil {
		for _, part := range e.parts {
			s.read(part, nil)
		}
		return nil
	}
	v.rank = max(v.rank, rank)
	if !slices.Contains(v.users, s.in) {
		v.users = append(v.users, s.in)
	}
	return v
}

func (s *surveyor) assignment(e *expr, into any) {
	target := e.parts[0]
	v := target.place()
	if v == nil {
		s.read(target, into)
		return
	}
	if e.kind == assignExpr {
		s.read(e.parts[1], v)
		v.values = append(v.values, lastValue(e.parts[1]))
	}
	if e.text == "=" {
		s.locate(target)
	} else {
		s.read(target, v)
	}
	s.feeds[into] = append(s.feeds[into], v)
	v.writes++
	if v.steppers == nil {
		v.steppers = map[int][]*routine{}
	}
	if !slices.Contains(v.steppers[direction(e)], s.in) {
		v.steppers[direction(e)] = append(v.steppers[direction(e)], s.in)
	}
	v.rises = v.rises || direction(e) > 0
	v.falls = v.falls || direction(e) < 0
	if target.kind == nameExpr {
		s.markAssigned(v)
	}
}

// direction is 1 for x++, x += n and x = x + n, and -1 for their opposites.
func direction(e *expr) int {
	op := e.text
	if e.is(assignExpr, "=") && e.parts[1].bare().kind == binaryExpr {
		sum := e.parts[1].bare()
		if sum.parts[0].place() != nil && sum.parts[0].place() == e.parts[0].place() {
			op = sum.text + "="
		}
	} else if e.kind != assignExpr && !e.isStep() {
		return 0
	}
	return truth(op == "++" || op == "+=") - truth(op == "--" || op == "-=")
}

func (s *surveyor) call(e *expr, into any) {
	s.read(e.object, nil)
	if e.target != nil {
		s.feeds[into] = append(s.feeds[into], e.target)
	}
	for i, arg := range e.parts {
		v := arg.place()
		var param *variable
		if e.target != nil && i < len(e.target.params) {
			param = e.target.params[i]
		}
		switch {
		case v != nil && i == 0 && (e.waits() || e.signals() || e.op == opIsEmpty):
			s.locate(arg)
			s.feeds[steering{}] = append(s.feeds[steering{}], v)
			v.waits += truth(!e.signals())
			v.signals += truth(e.signals())
			v.isLock = v.isLock || e.op == opLock
		case v != nil && i == 0 && e.op == opSemInit:
			s.locate(arg)
		case v != nil && (e.op == opSwap || i == 0 && e.op.isInstruction() || param != nil && param.mark != ""):
			s.read(arg, steering{})
			v.writes++
			v.isCell = v.isCell || e.op.isInstruction() && e.op != opSwap
		case param != nil:
			s.read(arg, param)
		case e.op == opSemInit, e.signals():
			s.bound(arg)
		case e.op == opPrint, e.op == opPrintf, e.op == opAssert, e.op.synchronizes():
			s.read(arg, steering{})
		case e.op != "":
			s.read(arg, into)
		default:
			s.read(arg, nil)
		}
	}
}
