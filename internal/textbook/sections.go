package textbook

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"mvm/lang"
)

// spot is a statement in its routine, with what surrounds it.
type spot struct {
	*stmt
	in            *routine
	before, after *stmt // the nearest code or prose in the same list
	guarded       bool  // something before it in the routine may hold a process back
	followed      bool  // something after it in the routine is code
	inSpin        bool  // in a loop that holds no code
}

// words is the text of a comment, prose, or a call that only does private work. It is empty for code.
func (s *stmt) words() string {
	call := s.call()
	if s.kind == exprStmt && s.value.is(assignExpr, "=") {
		call = s.value.parts[1]
	}
	switch {
	case !s.isCode():
		return s.text
	case call != nil && call.isUndefinedCall(), call != nil && call.kind == proseExpr:
		return call.text
	}
	return ""
}

// holdsBack reports whether a statement may make a process wait.
func holdsBack(s *stmt) bool {
	if s == nil {
		return false
	}
	if s.isLoop() && !s.isEndless() {
		return true
	}
	return slices.ContainsFunc(s.exprs(), func(e *expr) bool {
		return e.has(func(e *expr) bool { return e.waits() || e.op == opBlock || e.target != nil || e.op.isInstruction() })
	})
}

// spotsOf lists a routine's statements in the order of the text.
func spotsOf(in *routine) (spots []*spot) {
	guarded := false
	var visit func(list []*stmt, inSpin bool)
	visit = func(list []*stmt, inSpin bool) {
		var before *stmt
		var waiting []*spot
		for _, s := range list {
			here := &spot{stmt: s, in: in, before: before, guarded: guarded, inSpin: inSpin}
			if s.kind != commentStmt && s.kind != labelStmt {
				for _, earlier := range waiting {
					earlier.after = s
				}
				before, waiting = s, nil
			}
			spots, waiting = append(spots, here), append(waiting, here)
			guarded = guarded || holdsBack(s) || s.kind == ifStmt
			visit(s.body, s.isLoop() && !s.isEndless() && s.kind != forStmt && len(codeOf(s.body)) == 0)
			visit(s.orElse, false)
		}
	}
	visit(in.body, false)
	followed := false
	for _, here := range slices.Backward(spots) {
		here.followed = followed
		followed = followed || here.isCode() && here.words() == ""
	}
	return spots
}

// marking collects what the assumptions will say.
type marking struct {
	critical, remainder, reading, writing, eating, grouped []lang.Span
}

// markSections turns the words that stand for a section into markers.
func (r *reader) markSections() {
	var m marking
	spots := map[*routine][]*spot{}
	for _, in := range r.routines {
		spots[in] = spotsOf(in)
	}
	r.inferRoles(spots)
	settled := map[*routine]bool{} // their bare labels give way to reading, writing or eating
	for _, l := range r.launches {
		if !settled[l.routine] && r.markRole(l, spots, &m) {
			for _, in := range reach(l.routine) {
				settled[in] = true
			}
		}
	}
	for _, in := range r.routines {
		if !settled[in] && in.primitive == "" {
			for _, here := range criticalSpots(spots[in]) {
				r.mark(here, &stmt{kind: criticalStmt})
				m.critical = append(m.critical, here.at)
			}
		}
	}
	r.markGroups(&m)
	r.refuseUnmarkedWriters(&m)
	r.markRemainders(spots, &m)
	r.describeSections(m)
	if !utf8.ValidString(r.file.Text) {
		r.warn(r.top(), "some comments are not UTF-8, so a section that they mark is missed; try --encoding gbk or euc-kr")
	}
}

// criticalSpots picks the places that stand for a routine's critical section. The surest kind of sign wins,
// so "// enter the critical section" above a wait counts for nothing beside a plain "critical section".
func criticalSpots(spots []*spot) []*spot {
	var ranks [3][]*spot
	hasGuard := slices.ContainsFunc(spots, func(here *spot) bool { return holdsBack(here.stmt) })
	held := afterGuards(spots)
	for _, here := range spots {
		if here.kind == criticalStmt {
			return nil
		}
		l, isComment := labelOf(here.words()), here.kind == commentStmt || here.kind == labelStmt
		if isDefinedSection(here.stmt) {
			ranks[0] = append(ranks[0], here)
		}
		// A comment above the first wait is a title for what follows.
		isTitle := isComment && hasGuard && !here.guarded
		switch {
		case l.kind != criticalLabel || l.form == ends || here.inSpin && l.form != whole:
		case l.form == whole && isTitle && !here.beside:
			if held != nil {
				ranks[2] = append(ranks[2], held)
			}
		case l.form == whole && !here.beside, l.form == mentions && !isComment && isPlainMention(here):
			ranks[0] = append(ranks[0], here)
		case l.form == whole && canStandInside(here):
			ranks[1] = append(ranks[1], here)
		case l.form == begins && !here.beside && !isTitle && !holdsBack(here.after) && (hasGuard || isComment):
			ranks[2] = append(ranks[2], here)
		}
	}
	for _, found := range ranks {
		if len(found) > 0 {
			return withoutRepeats(found, spots)
		}
	}
	return nil
}

// isDefinedSection is true of a call such as critical_section() whose routine the text defines.
func isDefinedSection(s *stmt) bool {
	call := s.call()
	if call == nil || call.target == nil || !labelOf(call.text).marks() {
		return false
	}
	return !anyStmt(call.target.body, func(inner *stmt) bool { return holdsBack(inner) || labelOf(inner.words()).marks() })
}

func isPlainMention(here *spot) bool {
	p := phraseOf(here.words())
	return here.guarded && here.followed && !holdsBack(here.after) && !waitingWords.in(p) && !endingTerms.in(p)
}

// canStandInside judges "// critical section" at the end of a line, by the code on that line.
func canStandInside(here *spot) bool {
	s := here.before
	switch {
	case s == nil || s.at.Last().Line() != here.at.Line():
		return false
	case holdsBack(s):
		return !holdsBack(here.after) && here.followed
	case s.kind != exprStmt || s.words() != "":
		return s.kind == proseStmt || s.kind == exprStmt
	}
	changed := s.value.kind != callExpr && s.value.parts[0].place() != nil
	return changed && !s.value.parts[0].place().spunOn && !s.value.parts[0].place().isCell
}

// afterGuards is the last of the waits that come first in some statements.
func afterGuards(spots []*spot) (last *spot) {
	for _, here := range spots {
		if holdsBack(here.stmt) && !holdsBack(here.after) {
			if here.call().waits() {
				return here
			}
			return nil
		}
	}
	return nil
}

// withoutRepeats keeps one of several signs that no code separates, and rather a statement than a comment.
func withoutRepeats(found, all []*spot) (kept []*spot) {
	isFound := map[*spot]bool{}
	for _, here := range found {
		isFound[here] = true
	}
	separated := true
	for _, here := range all {
		switch {
		case isFound[here] && separated:
			kept, separated = append(kept, here), false
		case isFound[here] && kept[len(kept)-1].kind == commentStmt && here.kind != commentStmt:
			kept[len(kept)-1] = here
		case !isFound[here] && (holdsBack(here.stmt) || here.call().signals() || len(here.body) > 0):
			separated = true
		}
	}
	return kept
}

// mark puts a marker in place of words, around a call, or after a wait.
func (r *reader) mark(here *spot, marker *stmt) {
	if l := labelOf(here.words()); l.misspelt != "" {
		r.warn(here.at, "read %q as %q", l.misspelt, l.meant)
	}
	original := *here.stmt
	marker.at = original.at
	switch {
	case original.kind == criticalStmt:
		marker.body, marker.implied = original.body, original.implied
	case original.call().waits():
		marker = &stmt{kind: blockStmt, at: original.at, body: []*stmt{&original, marker}}
	case original.kind == exprStmt && (original.words() == "" || original.call() == nil):
		marker.body = []*stmt{&original}
	case !labelOf(original.words()).marks() && marker.kind == criticalStmt:
		marker.body = []*stmt{{kind: commentStmt, text: original.at.Text(), at: original.at}}
		if !original.isCode() {
			marker.body[0].text = original.text
		}
	}
	*here.stmt = *marker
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
		return taken[e.subject()] > 1 && e.subject().signals > 1 && e.has(func(e *expr) bool { return e.is(binaryExpr, "%") })
	})
}

// workSpots finds where a process reads, writes or eats: a statement that starts with the verb, or else a
// comment that says nothing more. Of several, those that its waits protect are meant.
func workSpots(spots []*spot, verbs terms) []*spot {
	var statements, comments []*spot
	for _, here := range spots {
		words := here.words()
		if call := here.call(); call != nil && call.target != nil && call.target.monitor == nil && !isPairName(call.text) {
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
	protected := slices.DeleteFunc(slices.Clone(statements), func(here *spot) bool { return !here.guarded || !here.followed })
	switch {
	case len(protected) > 0:
		return withoutRepeats(protected, spots)
	case len(comments) > 0:
		return withoutRepeats(comments, spots)
	}
	return statements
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

// soleWork is the one piece of private work between a routine's waits and its signals, if there is just one.
func soleWork(spots []*spot) []*spot {
	found := slices.DeleteFunc(slices.Clone(spots), func(here *spot) bool {
		isWork := here.words() != "" && here.kind != commentStmt && here.kind != labelStmt && !labelOf(here.words()).names()
		return !isWork || !here.guarded || !here.followed || here.inSpin
	})
	if found = withoutRepeats(found, spots); len(found) != 1 {
		return nil
	}
	return found
}

func isMarked(process *routine) bool {
	return slices.ContainsFunc(reach(process), func(in *routine) bool { return anyStmt(in.body, isCritical) })
}

func isCritical(s *stmt) bool { return s.kind == criticalStmt }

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

// markRemainders marks where a process may stay for ever. Where processes also signal each other, as a
// producer does a consumer, one that stops would be blamed for the other's waiting, so there is none.
func (r *reader) markRemainders(spots map[*routine][]*spot, m *marking) {
	if !slices.ContainsFunc(r.routines, isMarked) || !r.onlyCompetes() {
		return
	}
	for _, in := range r.routines {
		var found []*spot
		for _, here := range spots[in] {
			l := labelOf(here.words())
			besideWork := in.role == noRole && here.before != nil && (here.before.words() != "" || here.before.kind == remainderStmt)
			isWhole := l.form == whole && (!here.beside || besideWork) || l.form == mentions && here.kind == proseStmt
			if l.kind == remainderLabel && isWhole && !here.inSpin {
				found = append(found, here)
			}
		}
		for _, here := range withoutRepeats(found, spots[in]) {
			m.remainder = append(m.remainder, here.at)
			r.mark(here, &stmt{kind: remainderStmt})
		}
	}
}

// onlyCompetes reports whether every process gives back each semaphore that it takes, and no other.
func (r *reader) onlyCompetes() bool {
	return !slices.ContainsFunc(r.launches, func(l *launch) bool {
		takes, gives := map[*variable]bool{}, map[*variable]bool{}
		inOrder(l.routine, func(e *expr) {
			if v := e.subject(); v != nil {
				takes[v], gives[v] = takes[v] || e.waits(), gives[v] || e.signals()
			}
		})
		for v := range takes {
			if takes[v] != gives[v] && v.waits > 0 && v.signals > 0 {
				return true
			}
		}
		return false
	})
}

func (r *reader) describeSections(m marking) {
	if len(m.critical) > 0 {
		lines, count := linesOf(m.critical)
		text := lines + agree(count, " is the critical section", " are critical sections")
		if len(m.remainder) > 0 {
			lines, _ = linesOf(m.remainder)
			text, m.remainder = text+", and "+lines+" the remainder", nil
		}
		r.assume(m.critical[0], "%s", text)
	}
	r.assumeOfLines(m.reading, "is reading, which readers may do together", "are reading, which readers may do together")
	r.assumeOfLines(m.writing, "is writing, which excludes all others", "are writing, which excludes all others")
	r.assumeOfLines(m.eating, "is eating, which neighbours may not do together", "are eating, which neighbours may not do together")
	r.assumeOfLines(m.grouped, "is a section that one group at a time may share", "are sections that one group at a time may share")
	r.assumeOfLines(m.remainder, "is the remainder", "are the remainder")
}
