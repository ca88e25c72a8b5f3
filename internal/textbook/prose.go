package textbook

import (
	"slices"
	"strings"

	"mvm/lang"
)

// checkProse stops at words that would be passed over as private work, but stand for synchronization.
func (r *reader) checkProse() {
	for _, in := range r.routines {
		if !r.runs(in) {
			continue
		}
		for _, here := range spotsOf(in) {
			if here.kind != commentStmt && here.kind != labelStmt && here.words() != "" {
				r.checkWords(here)
			}
			if here.kind == ifStmt || here.isLoop() {
				r.checkCondition(here.stmt)
			}
		}
	}
	for _, l := range r.launches {
		refuseUndefinedGuards(l.routine)
		refuseSectionBehindLoop(l.routine)
	}
}

func refuseSectionBehindLoop(process *routine) {
	loop := slices.IndexFunc(process.body, (*stmt).isEndless)
	if loop < 0 {
		return
	}
	eachStmt(process.body[loop+1:], func(s *stmt) {
		if isCritical(s) {
			refuse(s.at,
				"no process gets here, since the loop on line %d never ends; is a } misplaced, or a break missing?",
				process.body[loop].at.Line())
		}
	})
}

// runs reports whether some process may call a routine.
func (r *reader) runs(in *routine) bool { return in.isProcess || in.called }

func (r *reader) checkWords(here *spot) {
	p := waitingPlaces.cut(phraseOf(here.words()))
	isOperation := func(s *stmt) bool { return s.call() != nil && s.value.op.synchronizes() }
	isBesideOperation := isOperation(here.before) || isOperation(here.after)
	const advice = "this reads as synchronization, which cannot be passed over as private work; " +
		"write it as code, such as wait(S) or a loop"
	switch {
	case here.inSpin && idleTerms.in(p):
		*here.stmt = stmt{kind: commentStmt, text: here.at.Text(), at: here.at}
	case labelOf(here.words()).names():
	case here.call() != nil && isPairName(here.value.text) && !endingTerms.start(p) && !beginningTerms.start(p):
		refuse(here.at, "%s is not defined, so nothing is known of how it synchronizes; add its code", here.value.text)
	case blockingTerms.in(p):
		refuse(here.at, advice)
	case waitingWords.in(p) && (waitingWords.start(p) || !isASCII(string(p))) && !isBesideOperation:
		refuse(here.at, advice)
	case waitingWords.in(p):
		r.refuseProseOnVariables(here)
		r.warn(here.at, "this is read as private work, which waits for nothing and wakes nobody")
	default:
		r.refuseProseOnVariables(here)
	}
}

// refuseProseOnVariables stops at "increment count", "P mutex" and "flag[i] true".
func (r *reader) refuseProseOnVariables(here *spot) {
	if here.kind != proseStmt {
		return
	}
	text := strings.Map(asMeant, here.text)
	words := strings.FieldsFunc(text, func(c rune) bool { return !isNamePart(c) || !isASCII(string(c)) })
	isCodeWord := func(word string) bool {
		return r.lookUp(word, here.in) != nil || truthWords[keyOf(word)] != "" || isSuffix(word)
	}
	isAllCode := isASCII(text) && !slices.ContainsFunc(words, func(word string) bool { return !isCodeWord(word) })
	changes := changingTerms.in(phraseOf(text))
	for i, word := range words {
		v := r.lookUp(word, here.in)
		if v == nil && len(words) == 1 {
			v = r.runTogether(word)
		}
		if v == nil || !v.steers || v.constant || v.owner != nil && v.writes == 0 {
			continue
		}
		isOperation := v.waits+v.signals > 0 && (word != v.name || i > 0 && operationOf(words[i-1]).synchronizes())
		if isOperation || changes || isAllCode {
			refuse(here.at, "this may change %s, so it cannot be passed over as private work; write it as code", v.name)
		}
	}
}

// runTogether is the semaphore in a word such as waitmutex, or nil.
func (r *reader) runTogether(word string) *variable {
	const longestOperation = 12
	for cut := 1; cut < min(len(word), longestOperation); cut++ {
		v := r.byName[strings.TrimPrefix(word[cut:], "_")]
		if v != nil && len(v.name) > 2 && v.waits+v.signals > 0 && operationOf(word[:cut]).synchronizes() {
			return v
		}
	}
	return nil
}

// isUnknown is true of a value that only the words give.
func isUnknown(e *expr) bool { return e.kind == proseExpr || e.isUndefinedCall() }

// checkCondition lets a condition in words go either way, unless it is there to test what others have done.
func (r *reader) checkCondition(s *stmt) {
	var unknown *expr
	s.value.walk(func(e *expr) {
		if isUnknown(e) {
			unknown = firstOf(unknown, e)
		}
	})
	if unknown == nil {
		return
	}
	branches := slices.Concat(s.body, s.orElse)
	sleeps := anyExpr(branches, func(e *expr) bool { return e.op == opBlock || e.op == opWakeup })
	synchronizes := anyExpr(branches, func(e *expr) bool { return e.op.synchronizes() || e.target != nil })
	usesCondition := anyExpr(branches, func(e *expr) bool { return e.subject() != nil && e.subject().monitor != nil })
	p := phraseOf(s.value.at.Text())
	spins := s.isLoop() && len(codeOf(s.body)) == 0 && (stateTerms.in(p) || !anyStmt(s.body, isWork))
	if spins || sleeps || usesCondition || synchronizes && stateTerms.in(p) || isLopsided(s) {
		refuse(unknown.at,
			"this condition decides who waits, but no code computes it; write it with variables, as in count == 0")
	}
}

func isWork(s *stmt) bool {
	return s.kind != commentStmt && !phraseOf(s.words()).isSpent() && !idleTerms.in(phraseOf(s.words()))
}

// isLopsided is true of "if (...) wait(S);", which leaves S taken or not.
func isLopsided(s *stmt) bool {
	code := codeOf(s.body)
	return s.kind == ifStmt && len(codeOf(s.orElse)) == 0 && len(code) == 1 && code[0].call().subject() != nil
}

// refuseUndefinedGuards stops where only words stand between a process and its critical section.
func refuseUndefinedGuards(process *routine) {
	var guard *spot
	hasCode := false
	for _, here := range spotsOf(process) {
		isWords := here.kind != commentStmt && !phraseOf(here.words()).isSpent()
		if isCritical(here.stmt) && !here.guarded && guard != nil && !isIdle(guard) && !synchronizes(process) {
			refuse(guard.at, "only this guards the critical section, and it is not defined; put its code here")
		}
		if isWords || labelOf(here.words()).kind == protocolLabel {
			guard = here
		} else if here.kind == exprStmt {
			guard = nil
		}
		hasCode = hasCode || here.kind == exprStmt || holdsBack(here.stmt)
	}
	if !hasCode && isMarked(process) && process.bare {
		refuse(process.at, "this is only the outline of a process; put in the code of its entry and exit sections")
	}
}

// isIdle reports whether words before an unguarded section are plainly work, so that the section truly has no guard.
func isIdle(guard *spot) bool {
	l := labelOf(guard.words())
	return l.kind == remainderLabel || guard.kind == proseStmt && !l.names() && !beginningTerms.in(phraseOf(guard.text))
}

// lowerPrivateWork turns prose and undefined calls into comments. Where their value matters, every one is tried.
func (r *reader) lowerPrivateWork() {
	var work, choices []lang.Span
	marked := map[int]bool{} // lines that are already said to be sections
	for _, in := range r.bodies() {
		loops := anyStmt(in.body, (*stmt).isEndless)
		eachStmt(in.body, func(s *stmt) {
			if s.kind == ifStmt && s.orElse == nil && in.isProcess {
				r.lowerLeaving(s, loops)
			}
			if isCritical(s) {
				marked[s.at.Line()] = true
			}
			if isPrivateWork(s) {
				if !phraseOf(s.words()).isSpent() && !labelOf(s.words()).names() {
					work = append(work, s.at)
				}
				*s = stmt{kind: commentStmt, text: s.at.Text(), at: s.at}
			}
			settle := func(e *expr, into *variable, steers bool) {
				if lowerValue(e, into, steers) && steers {
					choices = append(choices, e.at)
				}
			}
			for _, v := range s.variables {
				if len(v.dims) > 0 && !v.steers && v.value.has(isUnknown) {
					v.value = nil
				}
				settle(v.value, v, v.steers)
			}
			if s.kind == exprStmt && s.value.kind == assignExpr && s.value.parts[0].place() != nil {
				settle(s.value.parts[1], s.value.parts[0].place(), s.value.parts[0].place().steers)
			}
			for _, e := range s.exprs() {
				settle(e, nil, s.kind != exprStmt && (s.kind != jumpStmt || in.steers))
			}
		})
	}
	for _, v := range r.allVariables() {
		if v.owner == nil && v.value.has(isUnknown) {
			v.value = nil
		}
	}
	work = slices.DeleteFunc(work, func(at lang.Span) bool { return marked[at.Line()] })
	r.assumeOfLines(work, "is private work", "are private work")
	r.assumeOfLines(choices, "may go any way, and every way is tried", "may go any way, and every way is tried")
}

func isPrivateWork(s *stmt) bool {
	if s.kind == exprStmt && s.words() != "" && s.value.kind == assignExpr {
		filled := s.value.parts[0].variable // as in numbers = produce()
		return filled != nil && len(filled.dims) > 0 && !filled.steers
	}
	return s.kind == proseStmt || s.call() != nil && s.value.isUndefinedCall() && !s.value.has(hasEffect)
}

func hasEffect(e *expr) bool {
	return e.kind == assignExpr || e.isStep() || e.target != nil || e.op.synchronizes()
}

// valuesToTry is how many numbers from 0 it takes to turn each of some comparisons both ways.
func valuesToTry(comparisons []*expr) int {
	const most = 10
	values := 2
	for _, comparison := range comparisons {
		for _, side := range comparison.parts {
			n, known := constantValue(side)
			if known && !side.is(numberExpr, "true", "false") {
				values = max(values, n+truth(comparison.text != "%")+truth(comparison.is(binaryExpr, ">", "<=")))
			}
		}
	}
	if values > most {
		refuse(comparisons[0].at, "no code computes this, and it would take %d values to try it; use smaller numbers",
			values)
	}
	return values
}

// rangeOf is valuesToTry for a variable that is given an unknown value.
func rangeOf(v *variable, unknown *expr) int {
	if v.valuesToTry > 0 {
		return v.valuesToTry
	}
	isOthersCount := func(e *expr) bool {
		other := e.variable
		return other != nil && other != v && other.owner == nil && (other.rises || other.falls)
	}
	if slices.ContainsFunc(v.comparisons, func(e *expr) bool { return e.has(isOthersCount) }) {
		refuse(unknown.at, "%s is compared with a counter, but no code computes it; give it a number", v.name)
	}
	v.valuesToTry = valuesToTry(v.comparisons)
	return v.valuesToTry
}

// lowerValue replaces each unknown value in e, by any number if it steers, and otherwise by 0.
// into is the variable that gets the value, or nil.
func lowerValue(e *expr, into *variable, steers bool) (found bool) {
	isOpen := func(part *expr) bool { return isUnknown(part) || part.op == opRandom && len(part.parts) != 1 }
	if !e.has(isOpen) {
		return false
	}
	values := 0
	if steers {
		var comparisons []*expr
		e.walk(func(part *expr) {
			if (part.isComparison() || part.is(binaryExpr, "%")) && part.has(isOpen) {
				comparisons = append(comparisons, part)
			}
		})
		values = valuesToTry(comparisons)
	}
	if steers && into != nil && !e.bare().is(binaryExpr, "%") {
		values = max(values, rangeOf(into, e))
	}
	e.walk(func(part *expr) {
		for part.isUndefinedCall() && part.has(hasEffect) {
			part.become(sideEffectsOf(part))
		}
		switch {
		case !isOpen(part):
		case steers:
			part.become(builtin(opRandom, part.at, number(values, part.at)))
		default:
			part.become(number(0, part.at))
		}
	})
	return true
}

// sideEffectsOf keeps the take() of consume(take()).
func sideEffectsOf(call *expr) *expr {
	kept := slices.DeleteFunc(slices.Clone(call.parts), func(arg *expr) bool { return !arg.has(hasEffect) })
	if len(kept) != 1 {
		refuse(call.at, "%s is not defined; put the code in its arguments on lines of its own", call.text)
	}
	return kept[0]
}

// lowerLeaving reads "if (full) { signal(mutex); leave(); }" as giving up this visit.
func (r *reader) lowerLeaving(branch *stmt, loops bool) {
	steps := slices.DeleteFunc(slices.Clone(branch.body), func(s *stmt) bool { return s.kind == commentStmt })
	if len(steps) == 0 {
		return
	}
	last := steps[len(steps)-1]
	givesUp := balkingTerms.in(phraseOf(last.words())) || len(steps) == 2 && steps[0].call().signals()
	if !givesUp || !leavingTerms.start(phraseOf(last.words())) {
		return
	}
	jump := "return"
	if loops {
		jump = "continue"
	}
	*last = stmt{kind: jumpStmt, text: jump, at: last.at}
	r.assume(last.at, "at line %d the process gives up, and skips the rest", last.at.Line())
}
