package textbook

import (
	"fmt"
	"slices"
)

// shapeLoops settles which processes go on for ever, and keeps the states of those that do finite.
func (r *reader) shapeLoops() {
	r.repeatProtocols()
	r.repeatServers()
	r.boundCounters()
	ending := slices.DeleteFunc(slices.Clone(r.launches), func(l *launch) bool { return isEndless(l.routine) })
	servesCrowd := slices.ContainsFunc(ending, func(l *launch) bool { return l.copies() > 1 })
	if len(ending) == 0 || len(r.launches)-len(ending) > 1 && !servesCrowd {
		return
	}
	for _, l := range r.launches {
		l.daemon = isEndless(l.routine) && !anyStmt(l.routine.body, isRemainder)
	}
}

func isRemainder(s *stmt) bool { return s.kind == remainderStmt }

// repeatProtocols puts back the loop that notes leave out around an entry section, an exit section and a
// remainder. Run once, a test-and-set lock would starve nobody.
func (r *reader) repeatProtocols() {
	if !r.onlyCompetes() || len(codeOf(r.after)) > 0 {
		return
	}
	var repeated []string
	for _, l := range r.launches {
		process := l.routine
		hasRemainder := slices.ContainsFunc(reach(process), func(in *routine) bool {
			return anyStmt(in.body, isRemainder)
		})
		isSpinLock := len(r.launches) == 1 && len(r.operationsOf(process)) == 0 && anyStmt(process.body, holdsBack)
		isCounted := slices.ContainsFunc(process.body, func(s *stmt) bool {
			return s.isLoop() && anyStmt(s.body, isCritical)
		})
		if isMarked(process) && !isEndless(process) && !isCounted && (hasRemainder || isSpinLock) {
			process.repeat()
			repeated = append(repeated, process.name)
		}
	}
	if len(repeated) == len(r.launches) {
		repeated = []string{"each process"}
	}
	if len(repeated) > 0 {
		r.assume(r.launches[0].at, "%s %s", listed(repeated),
			agree(len(repeated), "repeats its code", "repeat their code"))
	}
}

func (process *routine) repeat() {
	count := 0
	for count < len(process.body) && process.body[count].kind == declareStmt &&
		!process.body[count].variables[0].declared {
		count++
	}
	process.body = append(process.body[:count:count], forever(process.whole, process.body[count:]...))
}

// repeatServers puts back the loop of a process that starts by waiting to be called on. Without it a barber
// would serve one customer of the crowd, and a smoker would leave an endless agent waiting.
func (r *reader) repeatServers() {
	hasCrowd := slices.ContainsFunc(r.launches, func(l *launch) bool {
		return l.copies() > 1 && l.from == nil || l.routine.role.isCrowd()
	})
	hasEndless := slices.ContainsFunc(r.launches, func(l *launch) bool { return isEndless(l.routine) })
	isLock := map[*variable]bool{}
	for _, v := range r.globals {
		isLock[v] = v.waits > 0 && r.isUsedAsLock(v)
	}
	for _, l := range r.launches {
		operations := r.operationsOf(l.routine)
		first := slices.IndexFunc(operations, func(e *expr) bool { return !isLock[e.subject()] })
		if first < 0 || isEndless(l.routine) || l.routine.role.isCrowd() {
			continue
		}
		isCalledOn, isSingle := operations[first].waits(), l.copies() == 1
		answers := slices.ContainsFunc(operations, func(e *expr) bool { return e.signals() && !isLock[e.subject()] })
		switch {
		case isCalledOn && (isSingle && hasCrowd || l.from != nil && hasEndless && answers):
			l.routine.repeat()
			r.assume(l.at, "%s repeats its code, for as long as others call on it", l.routine.name)
		case isSingle && hasCrowd && r.options.Start == "":
			refuse(l.at, "cannot tell how many others %s serves; say what to start, as in --start '%s'",
				l.routine.name, r.startFlag())
		}
	}
}

// boundCounters deals with numbers that grow for ever, and would give the program endlessly many states.
func (r *reader) boundCounters() {
	if !slices.ContainsFunc(r.launches, func(l *launch) bool { return isEndless(l.routine) }) {
		return
	}
	takesTickets, onlyCompetes := false, r.onlyCompetes()
	var dropped []*variable
	for _, in := range r.routines {
		takesTickets = takesTickets || in.isMaximum || in.primitive == opFetchAdd
		eachStmt(in.body, func(s *stmt) {
			takesTickets = takesTickets || s.value.has(func(e *expr) bool { return e.op == opFetchAdd })
			if s.kind != exprStmt || direction(s.value) == 0 {
				return
			}
			v := s.value.parts[0].place()
			if v != nil && !v.steers && !v.selects && v.mark == "" && (v.rises != v.falls || onlyCompetes) {
				*s = stmt{kind: commentStmt, text: s.at.Text(), at: s.at}
				if !slices.Contains(dropped, v) {
					dropped = append(dropped, v)
				}
			}
		})
	}
	const growing = " without bound and %s nothing, so %s changes are left out"
	r.assumeOfNames(dropped, "grows"+fmt.Sprintf(growing, "decides", "its"),
		"grow"+fmt.Sprintf(growing, "decide", "their"))
	if takesTickets {
		r.limitRounds()
	}
}

func (r *reader) limitRounds() {
	// Three bakers who each go round twice have millions of states.
	rounds := 2
	if len(r.launches) > 2 || r.launches[0].copies() > 2 {
		rounds = 1
	}
	limit := r.sizeNamed("ROUNDS", &variable{at: r.launches[0].at})
	if limit.assumedSize {
		limit.setConstant(rounds)
	}
	for _, l := range r.launches {
		for _, s := range l.routine.body {
			if s.isEndless() {
				*s = *counting(&variable{name: "round_", at: s.at, owner: l.routine}, number(0, s.at), limit.use(s.at),
					s.body...)
			}
		}
	}
	r.assume(limit.at, "tickets grow without bound, so each process goes round only %s times", limit.name)
}
