package textbook

import (
	"fmt"
	"slices"
	"strings"
)

// refuseFragments stops at one process's code whose partner is on another page. Two copies of it would
// get a verdict that says nothing about the algorithm.
func (r *reader) refuseFragments() {
	doesSomething := func(s *stmt) bool { return s.kind == exprStmt || isCritical(s) || holdsBack(s) }
	if !slices.ContainsFunc(r.routines, func(in *routine) bool { return anyStmt(in.body, doesSomething) }) {
		refuse(r.launches[0].at, "there is only private work here, and so nothing to check")
	}
	if len(r.launches) > 1 {
		r.refuseUnheadedPieces()
		return
	}
	l := r.launches[0]
	lone := l.routine
	if r.options.Start != "" || lone.driver && lone.role != readerRole {
		return
	}
	const advice = "add the code of the other processes"
	for _, v := range r.globals {
		if v.waits == 0 && v.signals > 0 {
			refuse(v.at, "nothing waits for %s; %s", v.name, advice)
		}
		if v.signals == 0 && v.waits > 0 && !isMarked(lone) {
			refuse(v.at, "nothing signals %s; %s", v.name, advice)
		}
	}
	switch {
	case lone.role == readerRole || lone.role == producerRole || lone.role == consumerRole || lightswitch(lone) != nil:
		refuse(lone.at, "this is only one side of the problem; %s", advice)
	case l.from != nil:
	case !isMarked(lone) && len(r.operationsOf(lone)) == 0 && len(r.monitors) == 0 && anyStmt(lone.body, holdsBack):
		refuse(lone.at, "this is one process with no critical section; mark that with the line // critical section, or %s", advice)
	case lone.bare && lone.title == "":
		r.refuseRunTogether(lone)
	}
	r.refuseOneWayFlags(lone)
}

// refuseUnheadedPieces stops where bare code is broken up by definitions, so that its pieces may be one process or several.
func (r *reader) refuseUnheadedPieces() {
	for _, l := range r.launches {
		process := l.routine
		isLoose := process.bare && process.title == "" && !anyStmt(process.body, (*stmt).isEndless)
		if isLoose && !l.started && r.options.Start == "" {
			refuse(process.at, "cannot tell whose code this is; put a heading above it, such as P0:")
		}
	}
}

// refuseRunTogether stops at bare code that looks like that of several processes with no headings between them.
func (r *reader) refuseRunTogether(lone *routine) {
	sections, loops := 0, isEndless(lone)
	eachStmt(lone.body, func(s *stmt) {
		sections += truth(isCritical(s))
		if isCritical(s) && sections == 2 && !loops {
			refuse(s.at, "this is a second critical section; if it is another process's, put a heading above each, such as P0:")
		}
	})
	counts := anyStmt(lone.body, func(s *stmt) bool { return s.kind == ifStmt })
	for _, e := range r.operationsOf(lone) {
		n, known := constantValue(e.subject().value)
		if known && n == 0 && !counts {
			refuse(e.at, "cannot tell which process does this; put a heading above the code of each, such as P0:")
		}
	}
}

// refuseOneWayFlags stops at a spin on what only a missing partner would set, or set back.
func (r *reader) refuseOneWayFlags(lone *routine) {
	passed, setOnLeaving := false, assignedAfterSection(lone)
	eachStmt(lone.body, func(s *stmt) {
		passed = passed || isCritical(s)
		if s.kind != whileStmt || passed {
			return
		}
		s.value.walk(func(e *expr) {
			v := e.variable
			if v == nil || v.owner != nil || v.isCell || v.isBound || !v.spunOn {
				return
			}
			isFlag := v.typ == "bool" || v.rank > 0 || len(v.comparisons) == 0
			if v.writes == 0 && isFlag {
				refuse(e.at, "nothing sets %s, which this loop waits for; add the process that does", v.name)
			}
			if v.writes != 1 || len(v.values) != 1 || !setOnLeaving[v] {
				return
			}
			left, isConstant := constantValue(v.values[0])
			if stays, known := valueGiven(s.value, v, left); isConstant && known && stays != 0 {
				refuse(e.at, "nothing sets %s back to let this process in; add the process that does", v.name)
			}
		})
	})
}

func assignedAfterSection(process *routine) map[*variable]bool {
	passed, assigned := false, map[*variable]bool{}
	eachStmt(process.body, func(s *stmt) {
		passed = passed || isCritical(s)
		if passed && s.kind == exprStmt && s.value.kind == assignExpr {
			assigned[s.value.parts[0].place()] = true
		}
	})
	return assigned
}

// sizeCrowds starts enough copies of a process for its counter to reach what it is compared with. With two
// customers and five chairs, the branch that turns a customer away would never be tried.
func (r *reader) sizeCrowds() {
	const mostThatEnd, mostThatLoop = 6, 4 // more may be too many to check
	for _, l := range r.launches {
		needed, comparison := r.copiesNeeded(l)
		loops, isCrowd := isEndless(l.routine), l.copies() > 1
		if l.counted || needed <= l.copies() || loops && !isCrowd {
			continue
		}
		before := l.count
		l.count = number(needed, l.at)
		if !isCrowd || needed > mostThatEnd || loops && needed > mostThatLoop {
			refuse(comparison.at, "it takes %d of %s to try both outcomes of this test; say how many to start, as in --start '%s'",
				needed, l.routine.name, r.startFlag())
		}
		if !comparison.has(func(e *expr) bool { return e.variable != nil && e.variable.assumedSize }) {
			r.warn(comparison.at, "it takes %d of %s, not %s, to try both outcomes of this test, so %[1]d are started; --start changes that",
				needed, l.routine.name, spell(before))
		}
	}
}

func (r *reader) startFlag() string {
	var items []string
	for _, l := range r.launches {
		items = append(items, strings.TrimSuffix(fmt.Sprintf("%s*%d", l.routine.name, l.copies()), "*1"))
	}
	return strings.Join(items, ",")
}

// copiesNeeded is how many processes, each counting once, it takes to turn the test that needs most.
func (r *reader) copiesNeeded(l *launch) (needed int, hardest *expr) {
	steps, testedFirst := map[*variable]int{}, map[*expr]bool{}
	var counters []*variable
	inOrder(l.routine, func(e *expr) {
		if step := direction(e); step != 0 && e.parts[0].variable != nil && steps[e.parts[0].variable] == 0 {
			steps[e.parts[0].variable], counters = step, append(counters, e.parts[0].variable)
		}
		if e.isComparison() {
			testedFirst[e] = !e.has(func(part *expr) bool { return steps[part.variable] != 0 }) || e.parts[0].kind == postfixExpr
		}
	})
	for _, v := range counters {
		if v.owner != nil || v.selects {
			continue
		}
		start, _ := constantValue(v.value)
		for _, comparison := range v.comparisons {
			atStart, known := valueGiven(comparison, v, start)
			for count := 1; known && count <= maxCopies; count++ {
				if now, _ := valueGiven(comparison, v, start+count*steps[v]); now == atStart {
					continue
				}
				count += truth(testedFirst[comparison]) - r.othersStepping(l, v, steps[v])
				// One process alone is enough to find a counter where it started.
				if count > max(needed, 1+truth(testedFirst[comparison])) {
					needed, hardest = count, comparison
				}
				break
			}
		}
	}
	return needed, hardest
}

// othersStepping counts the other processes that move a counter the same way.
func (r *reader) othersStepping(l *launch, counter *variable, step int) (count int) {
	for _, other := range r.launches {
		if other != l && slices.Contains(counter.steppers[step], other.routine) {
			count += other.copies()
		}
	}
	return count
}

func isEndless(process *routine) bool {
	return slices.ContainsFunc(reach(process), func(in *routine) bool {
		return anyStmt(in.body, (*stmt).isEndless)
	})
}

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
		hasRemainder := slices.ContainsFunc(reach(process), func(in *routine) bool { return anyStmt(in.body, isRemainder) })
		isSpinLock := len(r.launches) == 1 && len(r.operationsOf(process)) == 0 && anyStmt(process.body, holdsBack)
		isCounted := slices.ContainsFunc(process.body, func(s *stmt) bool { return s.isLoop() && anyStmt(s.body, isCritical) })
		if isMarked(process) && !isEndless(process) && !isCounted && (hasRemainder || isSpinLock) {
			process.repeat()
			repeated = append(repeated, process.name)
		}
	}
	if len(repeated) == len(r.launches) {
		repeated = []string{"each process"}
	}
	if len(repeated) > 0 {
		r.assume(r.launches[0].at, "%s %s", listed(repeated), agree(len(repeated), "repeats its code", "repeat their code"))
	}
}

func (process *routine) repeat() {
	count := 0
	for count < len(process.body) && process.body[count].kind == declareStmt && !process.body[count].variables[0].declared {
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
	r.assumeOfNames(dropped, "grows"+fmt.Sprintf(growing, "decides", "its"), "grow"+fmt.Sprintf(growing, "decide", "their"))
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
				*s = *counting(&variable{name: "round_", at: s.at, owner: l.routine}, number(0, s.at), limit.use(s.at), s.body...)
			}
		}
	}
	r.assume(limit.at, "tickets grow without bound, so each process goes round only ROUNDS times")
}

// describeProcesses puts the processes first among the assumptions.
func (r *reader) describeProcesses() {
	r.describeSizes()
	later := r.assumptions
	r.assumptions = nil
	var singles []string
	for _, l := range r.launches {
		if l.copies() == 1 && !l.daemon {
			singles = append(singles, l.title())
		}
	}
	if len(singles) > 0 {
		r.assume(r.launches[0].at, "%s %s", listed(singles), agree(len(singles), "is one process", "are one process each"))
	}
	for _, l := range r.launches {
		text := fmt.Sprintf("%s %s %s", countInWords(l.copies()), agree(l.copies(), "process runs", "processes run"), l.title())
		from, _ := constantValue(l.from)
		switch {
		case l.mirrored:
			text += ", the second with 0 and 1 exchanged"
		case l.from != nil && l.copies() > 1:
			text += fmt.Sprintf(", with %s = %d %s %d", l.routine.params[0].name, from, agree(l.copies()-1, "and", "to"), from+l.copies()-1)
			if l.other != "" {
				text += ", and " + l.other + " the other"
			}
		}
		if l.daemon {
			text += ", as a daemon: the program ends when the others have"
		}
		if l.copies() > 1 || l.daemon {
			r.assume(l.at, "%s", text)
		}
	}
	r.assumptions = append(r.assumptions, later...)
}

func countInWords(n int) string {
	if words := strings.Fields("no one two three four five six"); n < len(words) {
		return words[n]
	}
	return fmt.Sprint(n)
}

// title names a process as the user would find it.
func (l *launch) title() string {
	process := l.routine
	if !process.bare {
		var args []string
		for _, arg := range l.args {
			args = append(args, spell(arg))
		}
		if l.counted && l.from == nil && len(args) > 0 {
			return process.name + "(" + strings.Join(args, ", ") + ")"
		}
		return process.name
	}
	lines := fmt.Sprintf("lines %d-%d", process.whole.Line(), process.whole.Last().Line())
	if process.whole.Line() == process.whole.Last().Line() {
		lines = fmt.Sprint("line ", process.whole.Line())
	}
	if process.name == "P" && l.copies() > 1 {
		return lines
	}
	return process.name + " (" + lines + ")"
}
