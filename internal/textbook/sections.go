package textbook

import (
	"slices"
	"unicode/utf8"

	"mvm/lang"
)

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
		r.warn(r.top(),
			"some comments are not UTF-8, so a section that they mark is missed; try --encoding gbk or euc-kr")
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
	return !anyStmt(call.target.body, func(inner *stmt) bool {
		return holdsBack(inner) || labelOf(inner.words()).marks()
	})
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

func isMarked(process *routine) bool {
	return slices.ContainsFunc(reach(process), func(in *routine) bool { return anyStmt(in.body, isCritical) })
}

func isCritical(s *stmt) bool { return s.kind == criticalStmt }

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
			besideWork := in.role == noRole && here.before != nil &&
				(here.before.words() != "" || here.before.kind == remainderStmt)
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
