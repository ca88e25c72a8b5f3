package textbook

import "slices"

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
		return e.has(func(e *expr) bool {
			return e.waits() || e.op == opBlock || e.target != nil || e.op.isInstruction()
		})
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
