package textbook

import "slices"

// bindNames gives each name its variable, and makes a global of each that nothing declares.
func (r *reader) bindNames() {
	for _, in := range r.bodies() {
		in.locals = map[string]*variable{}
		declared := slices.Clone(in.params)
		eachStmt(r.statementsOf(in), func(s *stmt) { declared = append(declared, s.variables...) })
		if len(declared) > maxNames {
			refuseNames(declared[maxNames].at)
		}
		for _, v := range declared {
			v.owner = in
			if in.locals[v.name] == nil {
				in.locals[v.name] = v
			}
		}
		r.localiseCounters(in)
	}
	assigned := map[string]bool{}
	r.eachPart(func(e *expr, _ *routine) {
		isChanged := e.kind == assignExpr || e.isStep() || e.waits() || e.signals()
		if isChanged && e.parts[0].root() != nil {
			assigned[e.parts[0].root().text] = true
		}
	})
	r.eachPart(func(e *expr, in *routine) {
		if e.op == opWakeup && len(e.parts) == 1 && r.findProcess(e.parts[0].text) != nil {
			e.parts[0].kind = proseExpr
		}
		if e.kind != nameExpr || e.variable != nil {
			return
		}
		e.variable = r.lookUp(e.text, in)
		if truth := shortTruths[e.text]; e.variable == nil && truth != "" && !assigned[e.text] {
			e.kind, e.text = numberExpr, truth
		} else if e.variable == nil {
			e.variable = r.addGlobal(&variable{name: e.text, at: e.at})
		}
	})
}

func (r *reader) findProcess(name string) *launch {
	for _, l := range r.launches {
		if keyOf(l.routine.name) == keyOf(name) {
			return l
		}
	}
	return nil
}

// localiseCounters gives a routine its own copy of the variable that its for loop counts with.
func (r *reader) localiseCounters(in *routine) {
	eachStmt(in.body, func(s *stmt) {
		if s.kind != forStmt || len(s.first) == 0 || !s.first[0].value.is(assignExpr, "=") {
			return
		}
		counter := s.first[0].value.parts[0]
		known := r.byName[counter.text]
		if counter.kind == nameExpr && in.locals[counter.text] == nil && (known == nil || !known.saidShared) {
			v := &variable{name: counter.text, at: counter.at, typ: "int"}
			in.addLocal(v)
		}
	})
}

// addLocal declares a variable at the start of a routine.
func (in *routine) addLocal(v *variable) {
	v.owner, in.locals[v.name] = in, v
	in.added = append(in.added, v)
}

func (r *reader) lookUp(name string, in *routine) *variable {
	if v := in.locals[name]; v != nil {
		return v
	}
	if in.monitor != nil {
		for _, v := range in.monitor.fields {
			if v.name == name {
				return v
			}
		}
	}
	return r.byName[name]
}

func (r *reader) allVariables() []*variable {
	list := slices.Clone(r.globals)
	for _, m := range r.monitors {
		list = append(list, m.fields...)
	}
	for _, in := range r.bodies() {
		list = slices.Concat(list, in.params, in.added)
		eachStmt(r.statementsOf(in), func(s *stmt) { list = append(list, s.variables...) })
	}
	return list
}
