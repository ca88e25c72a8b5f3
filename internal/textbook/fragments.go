package textbook

import "slices"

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
		refuse(lone.at,
			"this is one process with no critical section; mark that with the line // critical section, or %s", advice)
	case lone.bare && lone.title == "":
		r.refuseRunTogether(lone)
	}
	r.refuseOneWayFlags(lone)
}

// refuseUnheadedPieces stops where bare code is broken up by definitions, so that its pieces may be one
// process or several.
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
			refuse(s.at,
				"this is a second critical section; if it is another process's, put a heading above each, such as P0:")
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
