package textbook

import (
	"fmt"
	"slices"
)

// inferRoles knows a reader, a writer and a philosopher by what they do, when their names do not say.
func (r *reader) inferRoles(spots map[*routine][]*spot) {
	hasReader := false
	for _, l := range r.launches {
		process := l.routine
		if process.role == noRole && l.from != nil && len(workSpots(spots[process], eatingTerms)) > 0 {
			process.role = philosopherRole
		}
		if process.role == noRole && l.from != nil && takesTwoOfAnArray(process) {
			process.role = philosopherRole
		}
		reads := len(workSpots(spots[process], readingTerms)) > 0 || readingTerms.start(phraseOf(process.name))
		if process.role == noRole && reads && lightswitch(process) != nil {
			process.role = readerRole
		}
		hasReader = hasReader || process.role == readerRole
	}
	for _, l := range r.launches {
		process := l.routine
		writes := len(workSpots(spots[process], writingTerms)) > 0 || writingTerms.start(phraseOf(process.name))
		if process.role == noRole && hasReader && writes {
			process.role = writerRole
		}
	}
}

func takesTwoOfAnArray(process *routine) bool {
	taken := map[*variable]int{}
	return anyExpr(process.body, func(e *expr) bool {
		if !e.waits() || withoutAddress(e.parts[0]).kind != indexExpr {
			return false
		}
		taken[e.subject()]++
		return taken[e.subject()] > 1 && e.subject().signals > 1 && e.has(func(e *expr) bool {
			return e.is(binaryExpr, "%")
		})
	})
}

// lightswitch is the counter by which the first of a group takes a semaphore for all of them, or nil.
func lightswitch(in *routine) (counter *variable) {
	takenBy := map[*variable]*variable{} // for a semaphore, the counter
	for _, part := range reach(in) {
		eachStmt(part.body, func(s *stmt) {
			code := codeOf(s.body)
			if s.kind != ifStmt || len(code) != 1 || code[0].call().subject() == nil || part.monitor != nil {
				return
			}
			call := code[0].call()
			s.value.walk(func(e *expr) {
				v := e.variable
				switch {
				case v == nil || !v.rises || !v.falls:
				case call.waits():
					takenBy[call.subject()] = v
				case takenBy[call.subject()] == v && counter == nil && testsForNobody(s.value, v):
					counter = v
				}
			})
		})
	}
	return counter
}

// testsForNobody tells count == 0 from a barrier's count == n.
func testsForNobody(test *expr, counter *variable) bool {
	return !test.has(func(e *expr) bool {
		if !e.isComparison() || !e.has(func(part *expr) bool { return part.variable == counter }) {
			return false
		}
		n, known := constantValue(e.parts[1])
		return known && n > 1
	})
}

// markRole marks the reading of a reader, the writing of a writer or the eating of a philosopher.
func (r *reader) markRole(l *launch, spots map[*routine][]*spot, m *marking) bool {
	process := l.routine
	verbs, places := readingTerms, &m.reading
	switch {
	case process.role == writerRole:
		verbs, places = writingTerms, &m.writing
	case process.role == philosopherRole && ownIndex(process) != nil:
		verbs, places = eatingTerms, &m.eating
	case process.role != readerRole:
		return false
	}
	var found []*spot
	for _, here := range spots[process] {
		if here.kind == criticalStmt && !here.implied {
			return false
		}
		if here.kind == criticalStmt {
			found = append(found, here)
		}
	}
	for _, in := range reach(process) {
		if found == nil && in.monitor == nil {
			found = workSpots(spots[in], verbs)
		}
	}
	if found == nil {
		found = criticalSpots(spots[process])
	}
	if found == nil && process.role != philosopherRole {
		found = soleWork(spots[process])
	}
	for _, here := range found {
		marker := &stmt{kind: criticalStmt}
		if process.role == readerRole {
			marker.text = "shared"
		}
		if process.role == philosopherRole {
			marker.forks = l
		}
		if !here.implied {
			*places = append(*places, here.at)
		}
		r.mark(here, marker)
	}
	return found != nil
}

// workSpots finds where a process reads, writes or eats: a statement that starts with the verb, or else a
// comment that says nothing more. Of several, those that its waits protect are meant.
func workSpots(spots []*spot, verbs terms) []*spot {
	var statements, comments []*spot
	for _, here := range spots {
		words := here.words()
		call := here.call()
		if call != nil && call.target != nil && call.target.monitor == nil && !isPairName(call.text) {
			if phraseOf(call.text) == " eat " || !synchronizes(call.target) {
				words = call.text
			}
		}
		p := fillerTerms.cut(phraseOf(firstClause(words)))
		if !verbs.in(p) || withoutRoles(p) != p && here.kind == commentStmt {
			continue
		}
		isPure := objectTerms.cut(verbs.cut(p)).isSpent()
		isHangul := !isASCII(string(p)) && p[0] >= 0xea && p[0] <= 0xed // whose verbs come last
		switch {
		case here.kind != commentStmt && here.kind != labelStmt && (isPure || isHangul || verbs.start(withoutRoles(p))):
			statements = append(statements, here)
		case isPure && here.guarded && here.followed && (!here.beside || canStandInside(here)):
			comments = append(comments, here)
		}
	}
	protected := slices.DeleteFunc(slices.Clone(statements), func(here *spot) bool {
		return !here.guarded || !here.followed
	})
	switch {
	case len(protected) > 0:
		return withoutRepeats(protected, spots)
	case len(comments) > 0:
		return withoutRepeats(comments, spots)
	}
	return statements
}

// soleWork is the one piece of private work between a routine's waits and its signals, if there is just one.
func soleWork(spots []*spot) []*spot {
	found := slices.DeleteFunc(slices.Clone(spots), func(here *spot) bool {
		isWork := here.words() != "" && here.kind != commentStmt && here.kind != labelStmt &&
			!labelOf(here.words()).names()
		return !isWork || !here.guarded || !here.followed || here.inSpin
	})
	if found = withoutRepeats(found, spots); len(found) != 1 {
		return nil
	}
	return found
}

// markGroups lets processes share a section if the first of them takes it for all, as cars do on a narrow bridge.
func (r *reader) markGroups(m *marking) {
	var counters []*variable
	for _, l := range r.launches {
		counter := lightswitch(l.routine)
		if counter == nil || l.routine.role == readerRole || l.routine.role == writerRole {
			continue
		}
		l.routine.role = crowdRole
		if !slices.Contains(counters, counter) {
			counters = append(counters, counter)
		}
		held := map[*variable]int{}
		eachStmt(l.routine.body, func(s *stmt) {
			if v := s.call().subject(); v != nil {
				held[v] += truth(s.value.waits()) - truth(s.value.signals())
			}
			locks := 0
			for _, count := range held {
				locks += truth(count > 0)
			}
			if at := slices.Index(m.critical, s.at); isCritical(s) && at >= 0 && locks <= 1 {
				s.text = fmt.Sprintf("group(%d)", slices.Index(counters, counter))
				m.critical, m.grouped = slices.Delete(m.critical, at, at+1), append(m.grouped, s.at)
			}
		})
	}
}

// refuseUnmarkedWriters keeps "mutual exclusion holds" from being said of readers alone, or writers alone.
func (r *reader) refuseUnmarkedWriters(m *marking) {
	if len(m.reading)+len(m.writing) == 0 {
		return
	}
	for _, l := range r.launches {
		verb := map[role]string{readerRole: "read", writerRole: "write"}[l.routine.role]
		if verb != "" && !isMarked(l.routine) {
			refuse(l.routine.at, "cannot tell where %s does its work; add the line %s(); there", l.routine.name, verb)
		}
	}
}
