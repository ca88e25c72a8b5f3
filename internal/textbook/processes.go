package textbook

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mvm/lang"
)

// launch is one routine that main starts, once or several times.
type launch struct {
	routine *routine
	name    string // until the routine is known
	at      lang.Span
	args    []*expr
	// count is how many there are; it is nil until that is known.
	count *expr
	// from is the first index of a family, whose members each get their own as the first argument.
	from   *expr
	other  string // the name that stands for the other of two
	daemon bool
	number *variable // where its process number is kept, if others wake it

	counted    bool // the text or --start says how many
	ifUncalled bool // defined inside a cobegin
	started    bool // by a cobegin
	mirrored   bool // the text has only process 0
}

func (l *launch) exprs() []*expr {
	return slices.DeleteFunc(append(slices.Clone(l.args), l.count, l.from), func(e *expr) bool { return e == nil })
}

func (l *launch) copies() int {
	n, _ := constantValue(l.count)
	return n
}

// launchEach makes a process of each statement of a cobegin.
func (r *reader) launchEach(list []*stmt) {
	for i, s := range list {
		call, inner := s.call(), codeOf(s.body)
		switch {
		case s.kind == commentStmt, s.kind == labelStmt:
		case s.kind == proseStmt:
			// P(1), ..., P(n) stands for any number.
			if strings.Trim(strings.Map(asMeant, s.text), ".… ") == "" && i > 0 && list[i-1].call() != nil {
				r.launches[len(r.launches)-1].args = nil
				r.launches[len(r.launches)-1].ifUncalled = true
			} else if len(strings.Fields(s.text)) == 1 || strings.ContainsAny(s.text, ",|") {
				for name := range strings.FieldsFuncSeq(s.text, func(r rune) bool { return !isNamePart(r) }) {
					r.launches = append(r.launches, &launch{name: name, at: s.at})
				}
			}
		case call != nil && call.object == nil:
			r.launches = append(r.launches, &launch{name: call.text, at: s.at, args: call.parts})
		case s.kind == forStmt && len(inner) == 1 && inner[0].call() != nil:
			r.launches = append(r.launches, familyOf(s, inner[0].call()))
		default:
			process := r.bareProcess(fmt.Sprintf("P%d", len(r.launches)+1), []*stmt{s})
			r.launches = append(r.launches, &launch{routine: process, at: process.at, started: true})
		}
	}
	if len(r.launches) > maxRoutines {
		refuse(r.launches[maxRoutines].at, "this is too many processes to read as pseudo-code; the limit is %d",
			maxRoutines)
	}
}

// familyOf reads for (i = 0; i < n; i++) f(i).
func familyOf(loop *stmt, call *expr) *launch {
	l := &launch{name: call.text, at: call.at, counted: true}
	var from *expr
	if len(loop.first) == 1 && len(loop.first[0].exprs()) == 1 {
		from = lastValue(loop.first[0].exprs()[0])
	}
	first, known := constantValue(from)
	isPlain := len(loop.extra) == 1 && loop.extra[0].text == "++" && loop.value.is(binaryExpr, "<", "<=")
	if !known || !isPlain || len(call.parts) > 1 || len(call.parts) == 1 && call.parts[0].kind != nameExpr {
		refuse(firstLine(loop.at), "cannot tell which processes this loop starts; write for (i = 0; i < n; i++) f(i);")
	}
	l.count = loop.value.parts[1]
	if surplus := first - truth(loop.value.text == "<="); surplus != 0 {
		l.count = binary(l.count, "-", number(surplus, l.at))
	}
	if len(call.parts) == 1 {
		l.from = from
	}
	return l
}

// findProcesses settles which routines run as processes.
func (r *reader) findProcesses() {
	r.settleLaunches()
	r.callInitialisers()
	if len(r.launches) == 0 {
		for _, candidate := range r.routines {
			if r.standsAlone(candidate) {
				r.launches = append(r.launches, &launch{routine: candidate, at: candidate.at})
			}
		}
	} else {
		r.refuseStrayCode()
	}
	if len(r.launches) == 0 {
		r.driveRoutines()
	}
	if r.options.Start != "" {
		r.startAsTold()
	}
	if len(r.launches) == 0 {
		r.refuseNoProcess()
	}
	for _, l := range r.launches {
		l.routine.isProcess = true
	}
}

// settleLaunches finds the routines that a cobegin names, and drops the repeats in P(1), P(2), ..., P(n).
func (r *reader) settleLaunches() {
	open, named := map[*routine]bool{}, map[*routine]int{}
	for _, l := range r.launches {
		if l.routine != nil {
			continue
		}
		l.routine = r.findRoutine(l.name, r.main)
		if l.routine == nil {
			refuse(l.at, "%s is started, but not defined; add its code", l.name)
		}
		named[l.routine]++
		isOpen := l.ifUncalled || slices.ContainsFunc(l.args, mentionsIndex)
		open[l.routine] = open[l.routine] || isOpen
	}
	seen := map[*routine]bool{}
	r.launches = slices.DeleteFunc(r.launches, func(l *launch) bool {
		repeated := open[l.routine] && seen[l.routine]
		isHelper := l.name == "" && l.ifUncalled && (l.routine.called || named[l.routine] > 0)
		if open[l.routine] {
			l.args = nil
		} else if len(l.args) > 0 || named[l.routine] > 1 {
			l.counted = true
		}
		seen[l.routine] = seen[l.routine] || !isHelper
		return repeated || isHelper
	})
	// parbegin(f, f) is f twice.
	first := map[*routine]*launch{}
	r.launches = slices.DeleteFunc(r.launches, func(l *launch) bool {
		if l.args != nil || l.count != nil || named[l.routine] < 2 || open[l.routine] {
			return false
		}
		if earlier := first[l.routine]; earlier != nil {
			earlier.count = number(earlier.copies()+1, earlier.at)
			return true
		}
		first[l.routine], l.count = l, number(1, l.at)
		return false
	})
}

// callInitialisers runs a routine named init before the processes.
func (r *reader) callInitialisers() {
	for _, candidate := range slices.Clone(r.routines) {
		if !initNames.has(keyOf(candidate.name)) || len(candidate.params) > 0 {
			continue
		}
		r.main.body = slices.DeleteFunc(r.main.body, func(s *stmt) bool {
			return s.call() != nil && s.value.target == candidate
		})
		calledElsewhere := slices.ContainsFunc(r.routines, func(other *routine) bool {
			return anyExpr(other.body, func(e *expr) bool { return e.target == candidate })
		})
		if !calledElsewhere {
			r.main.body = append(r.main.body, codeOf(candidate.body)...)
			r.routines = slices.DeleteFunc(r.routines, func(other *routine) bool { return other == candidate })
			r.launches = slices.DeleteFunc(r.launches, func(l *launch) bool { return l.routine == candidate })
		}
	}
}

func (r *reader) standsAlone(candidate *routine) bool {
	returnsValue := anyStmt(candidate.body, func(s *stmt) bool {
		return s.kind == jumpStmt && s.value != nil && s.value.kind != numberExpr
	})
	isHelper := candidate.primitive != "" || candidate.monitor != nil || returnsValue && !synchronizes(candidate)
	isInit := strings.Contains(keyOf(candidate.name), "init") && len(candidate.params) > 0
	return candidate.bare || !candidate.called && !isHelper && !isInit && !isPairName(candidate.name)
}

func synchronizes(candidate *routine) bool {
	return anyExpr(candidate.body, func(e *expr) bool { return e.op.synchronizes() })
}

// refuseIdleHalves stops at a routine such as release that nothing calls, beside processes that may depend on it.
func (r *reader) refuseIdleHalves() {
	for _, idle := range r.routines {
		isHalf := isPairName(idle.name) && idle.monitor == nil && !r.runs(idle)
		if isHalf && !r.launches[0].routine.driver && r.options.Start == "" {
			refuse(idle.at, "nothing calls %s; call it, or say what to start, as in --start '%s,%[1]s'",
				idle.name, r.launches[0].routine.name)
		}
	}
}

func (r *reader) refuseStrayCode() {
	for _, candidate := range r.routines {
		started := slices.ContainsFunc(r.launches, func(l *launch) bool { return l.routine == candidate })
		if candidate.bare && !started {
			refuse(candidate.at, "this code is outside the processes that are started; move it into one")
		}
	}
}

func (r *reader) refuseNoProcess() {
	const advice = "add one that does, as in void user() { while (true) { ... } }"
	if len(r.monitors) > 0 {
		refuse(r.monitors[0].at, "no process uses the monitor %s; %s", r.monitors[0].name, advice)
	}
	if len(r.routines) > 0 {
		refuse(r.routines[0].at, "no process calls %s; %s", r.routines[0].name, advice)
	}
	refuse(r.top(), "there is no process here; a process is a routine, or code under a heading such as P0:")
}

// startAsTold replaces the processes by those of --start.
func (r *reader) startAsTold() {
	text := strings.ReplaceAll(r.options.Start, "\n", " ")
	tokens := scan(lang.NewFile("--start", text)).tokens
	matchBrackets(tokens)
	var told []*launch
	for _, item := range run(tokens[:len(tokens)-1]).split(",") {
		e := expression(item, false)
		l := &launch{counted: true}
		if e.is(binaryExpr, "*") {
			e, l.count = e.parts[0], e.parts[1]
		}
		valid := e != nil && (e.kind == nameExpr || e.kind == callExpr) &&
			(l.count == nil || l.count.kind == numberExpr)
		if !valid || l.count != nil && (l.copies() < 1 || l.copies() > maxCopies) || len(told) == maxRoutines {
			refuse(lang.Span{}, "--start %s: write names with counts from 1 to %d, as in --start 'reader*3,writer'",
				strconv.Quote(text), maxCopies)
		}
		l.routine, l.args = r.routineToStart(e.text), e.parts
		l.at = l.routine.at
		if l.count == nil {
			l.count = number(1, l.at)
		}
		for _, part := range l.exprs() {
			part.walk(func(e *expr) { e.at = l.at })
		}
		told = append(told, l)
	}
	r.launches = told
}

func (r *reader) routineToStart(name string) *routine {
	var names []string
	for _, exact := range []bool{true, false} {
		for _, candidate := range r.routines {
			if candidate.name == name || !exact && keyOf(candidate.name) == keyOf(name) {
				return candidate
			}
			if exact && !candidate.called && candidate.primitive == "" {
				names = append(names, candidate.name)
			}
		}
	}
	refuse(lang.Span{}, "--start: the text has no process %s; it has %s", name, listed(names))
	return nil
}
