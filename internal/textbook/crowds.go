package textbook

import (
	"fmt"
	"slices"
	"strings"
)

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
		l.count = number(needed, l.at)
		if !isCrowd || needed > mostThatEnd || loops && needed > mostThatLoop {
			refuse(comparison.at,
				"it takes %d of %s to try both outcomes of this test; say how many to start, as in --start '%s'",
				needed, l.routine.name, r.startFlag())
		}
		if !comparison.has(func(e *expr) bool { return e.variable != nil && e.variable.assumedSize }) {
			r.warn(comparison.at, "%d of %s are started, so that this test can go both ways; --start changes that",
				needed, l.routine.name)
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
			testedFirst[e] = !e.has(func(part *expr) bool {
				return steps[part.variable] != 0
			}) || e.parts[0].kind == postfixExpr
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

// countProcesses says how many of each process there are, where the text does not.
func (r *reader) countProcesses() {
	for _, l := range r.launches {
		name := l.routine.name
		isNumbered := isDigit(rune(name[len(name)-1])) || r.hasSibling(l)
		isTemplate := strings.HasSuffix(name, "_i") || name == "Pi" || name == "Pn" ||
			l.routine.role == noRole && roleOf(strings.TrimSuffix(name, "i")) != noRole
		switch {
		case l.count != nil:
		case l.counted:
			l.count = number(1, l.at)
		case l.from != nil:
			l.count = r.familySize(l)
			l.counted = l.other != "" || l.count.at != l.at
		case len(r.launches) == 1, l.routine.role.isCrowd() && !isNumbered, isTemplate:
			l.count = number(2, l.at)
		default:
			l.count = number(1, l.at)
		}
		if l.other != "" && l.copies() > 2 {
			refuse(l.at, "nothing sets %s, and there are %d processes, so it cannot be the other one", l.other,
				l.copies())
		}
		if l.copies() < 1 || l.copies() > maxCopies {
			refuse(l.at, "this would start %d processes; the number must be from 1 to %d", l.copies(), maxCopies)
		}
	}
	r.continueFamilies()
}

// familySize is how many processes the text implies: as many as the arrays that they index, or their % 5, say.
func (r *reader) familySize(l *launch) *expr {
	var byArray, byModulus, byLoop *expr
	isPair := l.other != ""
	isIndex := func(e *expr) bool {
		return e.variable != nil && e.variable.owner != nil && slices.Contains(e.variable.owner.params, e.variable)
	}
	for _, in := range reach(l.routine) {
		eachExpr(in.body, func(e *expr) {
			switch {
			case e.is(binaryExpr, "-") && e.parts[0].is(numberExpr, "1") && isIndex(e.parts[1]):
				isPair = true
			case e.kind == indexExpr && e.parts[0].variable != nil && isIndex(e.parts[1]) &&
				len(e.parts[0].variable.dims) > 0:
				byArray = firstOf(byArray, e.parts[0].variable.dims[0])
			case e.is(binaryExpr, "%") && e.parts[0].bare().kind == binaryExpr && e.parts[0].has(isIndex):
				byModulus = firstOf(byModulus, e.parts[1])
			}
		})
		eachStmt(in.body, func(s *stmt) {
			if s.kind == forStmt && s.value.is(binaryExpr, "<") && s.value.parts[0].place() != nil {
				if counter := s.value.parts[0].place(); counter.selects {
					byLoop = firstOf(byLoop, s.value.parts[1])
				}
			}
		})
	}
	size := firstOf(firstOf(byArray, byModulus), byLoop)
	if size != nil && size.variable != nil && size.variable.assumedSize && isPair &&
		r.options.Defines[size.text] == "" {
		size.variable.setConstant(2)
	}
	n, known := constantValue(size)
	switch {
	case l.other != "" && known && n != 2 && byArray == nil:
		refuse(l.at, "nothing sets %s, and there are %d processes, so it cannot be the other one", l.other, n)
	case isPair:
	case known:
		return size.clone()
	case l.routine.role == philosopherRole:
		return number(5, l.at)
	}
	return number(2, l.at)
}

// continueFamilies numbers the members of --start 'P,P' as those of 'P*2'.
func (r *reader) continueFamilies() {
	next := map[*routine]int{}
	for _, l := range r.launches {
		if l.from != nil && next[l.routine] > 0 {
			l.from = number(next[l.routine], l.at)
		}
		next[l.routine] += l.copies()
	}
}

// hasSibling reports whether another process plays the same role, as with customer_A and customer_B.
func (r *reader) hasSibling(l *launch) bool {
	stem := func(l *launch) phrase { return phraseOf(strings.TrimRight(l.routine.name, "ABCDabcd_甲乙丙丁")) }
	return slices.ContainsFunc(r.launches, func(other *launch) bool { return other != l && stem(other) == stem(l) })
}

// membersOf counts the processes that run a routine.
func (r *reader) membersOf(process *routine) (count int) {
	for _, l := range r.launches {
		if l.routine == process {
			count += l.copies()
		}
	}
	return count
}
