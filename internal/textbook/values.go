package textbook

import (
	"cmp"
	"slices"
	"strings"
)

// valueInComments is the first value that a comment gives: one beside the declaration, above it, or naming
// the variable.
func (r *reader) valueInComments(v *variable) *expr {
	line := v.at.Line()
	var general *expr
	isOtherVariable := func(name string) bool { return len(name) > 1 && r.byName[name] != nil }
	for _, c := range r.valueComments() {
		names := strings.FieldsFunc(c.text, func(c rune) bool { return !isNamePart(c) || !isASCII(string(c)) })
		text := c.text
		if at := slices.Index(names, v.name); at >= 0 && (len(v.name) > 1 || isUpper(v.name)) {
			_, text, _ = strings.Cut(text, v.name)
			text = strings.TrimSpace(text)
		} else if c.first && slices.ContainsFunc(names, isOtherVariable) {
			continue
		}
		found := givenValue.FindStringSubmatch(text)
		// Among the code, "s = 0" tells what happens there.
		if found == nil || found[3] != "" && c.at.Start > r.launches[0].routine.at.Start {
			continue
		}
		word := strings.ToLower(cmp.Or(found[1], found[2], found[3]))
		value := &expr{kind: numberExpr, text: cmp.Or(numberWords[word], word), at: v.at}
		if isSizeName(word) {
			value = r.sizeNamed(cmp.Or(found[1], found[2]), v).use(v.at)
		}
		switch {
		case text != c.text, v.declared && c.at.Line() == line:
			return value
		case v.declared && c.first && c.at.Last().Line() == line-1:
			general = value
		case v.isSemaphore() && strings.Contains(string(phraseOf(c.text)), " all  semaphores "):
			general = firstOf(general, value)
		}
	}
	return general
}

// valueComments are the comments, and the prose outside the processes, that may give a value.
func (r *reader) valueComments() []token {
	if r.givers == nil {
		r.givers = []token{}
		for _, c := range r.comments {
			if len(r.givers) < maxNames &&
				(givenValue.MatchString(c.text) || c.first && strings.Contains(c.text, "=")) {
				r.givers = append(r.givers, c)
			}
		}
	}
	return r.givers
}

// sizeNamed finds a size, or makes one that the code does not mention.
func (r *reader) sizeNamed(name string, user *variable) *variable {
	for _, v := range r.globals {
		if keyOf(v.name) == keyOf(name) && v != user && v.writes+v.waits == 0 {
			return v
		}
	}
	for r.byName[name] != nil {
		name += "_"
	}
	size := r.addGlobal(&variable{name: name, at: user.at, typ: "int", assumedSize: true})
	size.setConstant(assumedSize)
	r.workOutConstants()
	return size
}

// chooseFirstValues gives a value to each semaphore and shared variable that has none.
func (r *reader) chooseFirstValues() {
	var guessed, plain, said []*variable
	for _, v := range slices.Clone(r.globals) {
		isSemaphore := v.waits+v.signals > 0
		switch {
		case v.constant || v.setByCode && isSemaphore:
		case v.value != nil:
			if v.value.kind == listExpr && len(v.value.parts) == 1 && len(v.dims) > 0 &&
				spell(v.value.parts[0]) == "1" {
				r.assume(v.at, "every element of %s starts at 1", v.name)
			}
			if !v.declared && !isSemaphore {
				plain = append(plain, v)
			}
		case r.valueInComments(v) != nil:
			v.value = r.valueInComments(v)
			said = append(said, v)
		case isSemaphore:
			v.value = number(truth(v.isLock || r.isUsedAsLock(v)), v.at)
			guessed = append(guessed, v)
		case len(v.users) > 0 && isNumberType(v.typ):
			v.value = r.restingValue(v)
			if !v.declared || v.value != nil {
				plain = append(plain, v)
			}
		}
	}
	r.openDeadEnds(guessed)
	r.warnOfWideDoors()
	r.describeValues(said, "starts at %s, as a comment says", "start at %s, as a comment says")
	r.describeValues(plain, "is shared, and starts at %s", "are shared, and start at %s")
	r.describeValues(guessed, "is a semaphore that starts at %s", "are semaphores that start at %s")
}

// warnOfWideDoors explains the failure to come where the text says "critical section" of a place for several.
func (r *reader) warnOfWideDoors() {
	for _, v := range r.globals {
		width, _ := constantValue(v.value)
		isOnlyGuard := !slices.ContainsFunc(r.launches, func(l *launch) bool {
			operations := r.operationsOf(l.routine)
			return !isMarked(l.routine) || len(operations) != 2 || operations[0].subject() != v
		})
		if width > 1 && v.waits > 0 && isOnlyGuard {
			r.warn(v.at, "%s lets %d processes in at once, but a critical section is judged as being for one", v.name,
				width)
		}
	}
}

// isUsedAsLock reports whether each process that uses a semaphore waits on it before it signals it.
func (r *reader) isUsedAsLock(v *variable) bool {
	for _, l := range r.launches {
		var first *expr
		signals := false
		for _, e := range r.operationsOf(l.routine) {
			if e.subject() == v {
				first, signals = firstOf(first, e), signals || e.signals()
			}
		}
		// One that others give back may still be forgotten here.
		if first.signals() || first != nil && !signals && !lockNames.in(phraseOf(v.name)) {
			return false
		}
	}
	return true
}

// operationsOf lists the waits and signals of a process, in order.
func (r *reader) operationsOf(process *routine) []*expr {
	if process.operations == nil {
		process.operations = []*expr{}
		inOrder(process, func(e *expr) {
			if e.subject() != nil && e.subject().owner == nil && e.subject().monitor == nil {
				process.operations = append(process.operations, e)
			}
		})
	}
	return process.operations
}

// restingValue is the first value of a variable that processes spin on, if it is not 0: the one that each
// process leaves in it, as with available, or the least that it can have, as with a turn of 1 or 2.
func (r *reader) restingValue(v *variable) *expr {
	if !v.spunOn || v.setByCode || v.rises || v.falls || len(v.values) < 2 || v.isCell {
		return nil
	}
	var numbers []int
	for _, value := range v.values {
		n, known := constantValue(value)
		if !known {
			return nil
		}
		numbers = append(numbers, n)
	}
	least, last := slices.Index(numbers, slices.Min(numbers)), len(numbers)-1
	isFlag := len(v.users) == 1 || len(r.launches) == 1 || len(numbers) == 2*len(v.users)
	mayGuess := !v.declared || freeNames.has(keyOf(v.name))
	switch {
	case slices.Min(numbers) == slices.Max(numbers):
	case numbers[least] > 0:
		return v.values[least].clone()
	case isFlag && mayGuess && numbers[last] != 0 && numbers[0] == 0 && slices.ContainsFunc(r.routines, isMarked):
		return v.values[last].clone()
	}
	return nil
}

// openDeadEnds checks the semaphores that were guessed to start at 0. If no process can ever get as far as
// signalling one, the guess has no basis, unless its name says that it counts free places.
func (r *reader) openDeadEnds(guessed []*variable) {
	for _, v := range guessed {
		if v.signals == 0 && len(r.launches) == 1 {
			refuse(v.at, "nothing signals %s, and it has no value; add the process that signals it", v.name)
		}
	}
	for range guessed {
		open := r.passable()
		shut := slices.DeleteFunc(slices.Clone(guessed), func(v *variable) bool { return open[v] || v.waits == 0 })
		if len(shut) == 0 {
			return
		}
		room := slices.IndexFunc(shut, func(v *variable) bool {
			return roomTerms.start(phraseOf(v.name)) && v.signals > 0
		})
		if room < 0 {
			refuse(shut[0].at,
				"%s has no value, and at 0 nothing could pass it; declare it, as in semaphore %[1]s = 1;", shut[0].name)
		}
		shut[room].value = r.sizeNamed("N", shut[room]).use(shut[room].at)
	}
}

// passable finds the semaphores that can ever be above 0.
func (r *reader) passable() map[*variable]bool {
	open := map[*variable]bool{}
	for _, v := range r.globals {
		n, known := constantValue(v.value)
		open[v] = !known || n > 0
	}
	reached := map[*routine]int{}
	for moved := true; moved; {
		moved = false
		for _, l := range r.launches {
			for _, e := range r.operationsOf(l.routine)[reached[l.routine]:] {
				if e.waits() && !open[e.subject()] && !r.isConditional(e, l.routine) {
					break
				}
				open[e.subject()] = open[e.subject()] || e.signals()
				reached[l.routine]++
				moved = true
			}
		}
	}
	return open
}

// isConditional reports whether a process may pass by a wait.
func (r *reader) isConditional(wait *expr, process *routine) bool {
	if process.conditional == nil {
		process.conditional = map[*expr]bool{}
		for _, in := range reach(process) {
			eachStmt(in.body, func(s *stmt) {
				if s.kind == ifStmt || s.kind == switchStmt {
					eachExpr([]*stmt{s}, func(e *expr) { process.conditional[e] = true })
				}
			})
		}
	}
	return process.conditional[wait]
}
