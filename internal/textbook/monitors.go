package textbook

import "slices"

func (r *reader) addMonitor(s *stmt) {
	m := &monitor{name: s.text, at: firstLine(s.at)}
	m.init = &routine{name: "init", at: m.at, whole: s.at, monitor: m}
	r.monitors = append(r.monitors, m)
	for _, member := range s.body {
		switch member.kind {
		case declareStmt:
			for _, v := range member.variables {
				if v.constant {
					r.addGlobal(v)
				} else {
					v.monitor, m.fields = m, append(m.fields, v)
				}
			}
		case invariantStmt:
			m.claims = append(m.claims, member)
		case routineStmt:
			procedure := member.routine
			if initNames.has(keyOf(procedure.name)) || procedure.name == m.name {
				m.init.body, m.init.at = append(m.init.body, procedure.body...), procedure.at
			} else if procedure.name == "main" || !s.braced && r.isClient(procedure, m) {
				r.addRoutine(procedure)
			} else {
				procedure.monitor = m
				r.addRoutine(procedure)
			}
		case monitorStmt, cobeginStmt:
			refuse(firstLine(member.at), "this cannot stand inside a monitor; is a } missing above it?")
		default:
			if member.isCode() {
				m.init.body = append(m.init.body, member)
			}
		}
	}
	r.dropProtocol(m)
	if len(m.fields) > maxNames || len(r.monitors) > maxRoutines {
		refuseNames(m.at)
	}
}

// dropProtocol reads a monitor that spells out its own protocol, with enter(IM), wait(x, x_count, IM) and
// leave(IM). Those are Hoare's rules, which a monitor has anyway, and x is a condition.
func (r *reader) dropProtocol(m *monitor) {
	conditions := map[string]bool{}
	isModule := func(e *expr) bool { return e.is(nameExpr, "IM", "im") }
	for _, procedure := range r.routines {
		eachStmt(procedure.body, func(s *stmt) {
			call := s.call()
			switch {
			case procedure.monitor != m || call == nil || !slices.ContainsFunc(call.parts, isModule):
			case protocolCalls.has(call.text):
				*s = stmt{kind: commentStmt, at: s.at}
			case operationOf(call.text).synchronizes() && call.parts[0].root() != nil:
				conditions[call.parts[0].root().text], call.parts = true, call.parts[:1]
			}
		})
	}
	for _, v := range m.fields {
		if conditions[v.name] {
			v.typ, v.value = "condition", nil
		}
	}
	eachStmt(m.init.body, func(s *stmt) {
		if s.value.is(assignExpr, "=") && conditions[s.value.parts[0].root().text] {
			*s = stmt{kind: commentStmt, at: s.at}
		}
	})
}

// isClient tells a process from a procedure where no brace shows the end of the monitor.
func (r *reader) isClient(candidate *routine, m *monitor) bool {
	callsProcedure := anyExpr(candidate.body, func(e *expr) bool {
		return e.kind == callExpr && r.routineNamed(e.text, m) != nil
	})
	return callsProcedure && (roleOf(candidate.name) != noRole || anyStmt(candidate.body, (*stmt).isEndless))
}

// refuseLooseConditions refuses conditions that no monitor holds, since nothing says what lock goes with them.
func (r *reader) refuseLooseConditions() {
	for _, v := range r.globals {
		if v.typ == "condition" {
			refuse(v.at, "the condition %s is outside any monitor; put monitor M { } around it and its procedures",
				v.name)
		}
	}
}
