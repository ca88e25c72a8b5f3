package textbook

import (
	"fmt"
	"slices"
	"strings"

	"mvm/lang"
)

// outline sorts the top level into variables, routines, monitors, the bare code of processes, and
// what only sets things up.
func (r *reader) outline(list []*stmt) {
	r.main = &routine{name: "main", at: r.top(), whole: r.top()}
	r.sortTopLevel(list, false)
	r.refuseLooseConditions()
	if main := r.routineNamed("main", nil); main != nil {
		r.dissolveMain(main)
	}
}

// stretch is consecutive bare statements, with the heading above them if they have one.
type stretch struct {
	heading *stmt
	name    string
	body    []*stmt
}

func (r *reader) sortTopLevel(list []*stmt, inCobegin bool) {
	stretches := []*stretch{{}}
	for i, s := range list {
		current := stretches[len(stretches)-1]
		name, isHeading := headingName(s, list[i+1:])
		if inCobegin && s.kind == proseStmt && !strings.Contains(s.text, " ") {
			isHeading = false // the name of a routine to start
		}
		switch {
		case isHeading && len(current.body) == 0 && s.kind == commentStmt && current.heading != nil && !s.afterGap:
			if current.name == "P" { // "## Thread", and then "# customers"
				current.heading, current.name = s, name
			}
		case isHeading:
			stretches = append(stretches, &stretch{heading: s, name: name})
		case s.kind == routineStmt, s.kind == monitorStmt, s.kind == cobeginStmt:
			r.sortDefinition(s, current, inCobegin)
			stretches = append(stretches, &stretch{})
		case s.kind == invariantStmt:
			r.claims = append(r.claims, s)
		case s.kind == declareStmt:
			current.body = append(current.body, r.declareGlobals(s)...)
		case s.kind == commentStmt && (len(current.body) == 0 && !labelOf(s.text).isPlace() || s.text == ""):
		case s.isEndless() && slices.ContainsFunc(current.body, (*stmt).isEndless):
			stretches = append(stretches, &stretch{body: []*stmt{s}})
		default:
			current.body = append(current.body, s)
		}
	}
	for _, part := range stretches {
		if inCobegin && (part.heading == nil || r.startsRoutines(part.body)) {
			r.launchEach(part.body)
		} else {
			r.sortStretch(part, inCobegin)
		}
	}
}

// headingName says whose code follows, if s is a heading.
func headingName(s *stmt, following []*stmt) (string, bool) {
	switch {
	case s.kind == commentStmt && s.beside:
		return "", false
	case s.kind == commentStmt, s.kind == proseStmt:
		return headingOf(s.text)
	case s.kind != labelStmt:
		return "", false
	}
	if name, ok := headingOf(s.text); ok {
		return name, true
	}
	next := slices.IndexFunc(following, func(s *stmt) bool { return s.kind != commentStmt })
	declares := next < 0 || following[next].kind == declareStmt
	p := phraseOf(s.text)
	isPart := labelOf(s.text).names() || beginningTerms.in(p) || endingTerms.in(p) || p == " entry "
	return identifier(s.text), !declares && !isPart && !setupTerms.in(p)
}

func (r *reader) sortDefinition(s *stmt, before *stretch, inCobegin bool) {
	switch s.kind {
	case routineStmt:
		if before.heading != nil && len(codeOf(before.body)) == 0 {
			s.routine.title = before.heading.text
		}
		r.addRoutine(s.routine)
		if inCobegin {
			r.launches = append(r.launches, &launch{routine: s.routine, at: s.routine.at, ifUncalled: true})
		}
	case monitorStmt:
		r.addMonitor(s)
	case cobeginStmt:
		r.sortTopLevel(s.body, true)
	}
}

func (r *reader) addRoutine(added *routine) {
	if len(r.routines) == maxRoutines {
		refuse(added.at, "this is too many routines to read as pseudo-code; the limit is %d", maxRoutines)
	}
	if earlier := r.routineNamed(added.name, added.monitor); earlier != nil && !added.bare {
		refuse(added.at, "%s is already defined on line %d; check one version at a time", added.name, earlier.at.Line())
	}
	for stem, n := added.name, 2; r.routineNamed(added.name, added.monitor) != nil; n++ {
		added.name = fmt.Sprintf("%s_%d", stem, n)
	}
	if len(added.body) > 0 && added.title == "" && added.body[0].kind == commentStmt {
		added.title = added.body[0].text
	}
	added.role = roleOf(added.name)
	if name, ok := headingOf(added.title); ok && added.role == noRole {
		added.role = roleOf(name)
	}
	r.routines = append(r.routines, added)
	r.hoistSemaphores(added.body)
}

// hoistSemaphores moves them out of a routine, where no other process could reach them.
func (r *reader) hoistSemaphores(list []*stmt) {
	eachStmt(list, func(s *stmt) {
		if s.kind == declareStmt && (s.variables[0].isSemaphore() || s.variables[0].saidShared) {
			*s = stmt{kind: blockStmt, at: s.at, body: r.declareGlobals(s)}
		}
	})
}

func (r *reader) routineNamed(name string, owner *monitor) *routine {
	for _, candidate := range r.routines {
		if candidate.name == name && candidate.monitor == owner {
			return candidate
		}
	}
	return nil
}

// declareGlobals returns, as statements, the first values that must be computed by a process.
func (r *reader) declareGlobals(s *stmt) (computed []*stmt) {
	for _, v := range s.variables {
		needsProcess := v.value.has(func(e *expr) bool {
			known := r.byName[e.text]
			isVariable := e.kind == nameExpr && (indexNames.has(e.text) || known != nil && known.value == nil)
			return isVariable && !v.isSemaphore() || e.kind == callExpr && operationOf(e.text) != opSemaphore
		})
		if needsProcess && !v.constant && v.typ != lockType && v.typ != "condition" {
			computed, v.value = append(computed, assign(named(v.name, v.at), v.value)), nil
		}
		earlier := r.byName[v.name]
		switch {
		case earlier == nil:
			r.addGlobal(v)
		case earlier.typ != v.typ || spell(earlier.value) != spell(v.value):
			refuse(v.at, "%s is already declared on line %d", v.name, earlier.at.Line())
		}
	}
	return computed
}

func refuseNames(at lang.Span) {
	refuse(at, "this is too many names to read as pseudo-code; the limit is %d", maxNames)
}

func (r *reader) addGlobal(v *variable) *variable {
	if len(r.globals) == maxNames {
		refuseNames(v.at)
	}
	r.globals, r.byName[v.name] = append(r.globals, v), v
	return v
}

// sortStretch makes a process of bare code, without the statements at its start that only give first values.
func (r *reader) sortStretch(part *stretch, started bool) {
	body := part.body
	// A title such as "# barber shop" is no heading if semaphores are made under it.
	makesSemaphore := func(e *expr) bool { return e.kind == callExpr && operationOf(e.text) == opSemaphore }
	if anyExpr(body[:setupLength(body)], makesSemaphore) {
		part = &stretch{}
	}
	if part.heading == nil {
		count := setupLength(body)
		r.main.body, body = append(r.main.body, codeOf(body[:count])...), body[count:]
	}
	hasContent := slices.ContainsFunc(body, func(s *stmt) bool {
		return s.isCode() || s.kind == proseStmt && part.heading != nil && labelOf(s.text).marks()
	})
	if !hasContent {
		return
	}
	if part.heading == nil && r.startsRoutines(body) {
		r.launchEach(body)
		return
	}
	process := r.bareProcess(part.name, body)
	if part.heading != nil {
		process.at, process.title = part.heading.at, part.heading.text
		process.role = max(process.role, roleOf(firstClause(part.heading.text)))
	}
	if started {
		r.launches = append(r.launches, &launch{routine: process, at: process.at, started: true})
	}
}

func (r *reader) bareProcess(name string, body []*stmt) *routine {
	if name == "" {
		name = "P"
	}
	if code := codeOf(body); len(code) == 1 && code[0].kind == blockStmt {
		body = code[0].body
	}
	process := &routine{name: name, bare: true, body: body, whole: r.top()}
	first, last := slices.IndexFunc(body, isStep), len(body)-1
	for last > 0 && !isStep(body[last]) {
		last--
	}
	if first >= 0 {
		process.whole = through(body[first].at, body[last].at)
	}
	process.at = firstLine(process.whole)
	r.addRoutine(process)
	return process
}

// isStep is true of what a process does, which includes a comment that stands for a section.
func isStep(s *stmt) bool { return s.kind != commentStmt || labelOf(s.text).isPlace() && !s.beside }

func firstLine(at lang.Span) lang.Span {
	line := at.Line()
	at.End = min(at.End, int32(at.File.LineStart(line)+len(at.File.LineText(line))))
	return at
}

// startsRoutines reports whether some code is only calls of processes, as in "producer(); consumer();".
func (r *reader) startsRoutines(list []*stmt) bool {
	return !slices.ContainsFunc(list, func(s *stmt) bool {
		if !s.isCode() {
			return labelOf(s.text).isPlace()
		}
		if s.kind == forStmt && !s.isEndless() {
			return !r.startsRoutines(s.body)
		}
		call := s.call()
		return call == nil || r.routineNamed(call.text, nil) == nil || isPairName(call.text) ||
			operationOf(call.text).synchronizes() && len(r.routineNamed(call.text, nil).params) == 0
	})
}

// dissolveMain splits main into what comes before the processes, the processes, and what follows.
func (r *reader) dissolveMain(main *routine) {
	isCobegin := func(s *stmt) bool { return s.kind == cobeginStmt }
	at := slices.IndexFunc(main.body, isCobegin)
	if at < 0 && anyStmt(main.body, isCobegin) {
		refuse(main.at, "a cobegin inside a loop or a branch is not read as pseudo-code; write the program as .mon")
	}
	var before []*stmt
	count := 0
	for ; count < len(main.body) && count != at; count++ {
		s := main.body[count]
		isInit := s.call() != nil && initNames.has(keyOf(s.value.text))
		if s.kind == declareStmt {
			before = append(before, r.declareGlobals(s)...)
		} else if at < 0 && s.isCode() && s.kind != blockStmt && !isInit && !givesFirstValue(s) {
			break
		} else if s.isCode() {
			before = append(before, s)
		}
	}
	rest := slices.DeleteFunc(main.body[count:], func(s *stmt) bool { return s.kind == jumpStmt })
	r.main.body, r.main.at = append(r.main.body, before...), main.at
	r.routines = slices.DeleteFunc(r.routines, func(other *routine) bool { return other == main })
	switch {
	case at >= 0:
		r.sortTopLevel(rest[0].body, true)
		r.after = rest[1:]
		if later := slices.IndexFunc(r.after, isCobegin); later >= 0 {
			refuse(r.after[later].at, "a second cobegin is not read as pseudo-code; write the program as .mon")
		}
	case r.startsRoutines(rest):
		r.launchEach(rest)
	default:
		r.bareProcess("main_process", rest)
	}
}
