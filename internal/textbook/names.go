package textbook

import "slices"

func isNumberType(typ string) bool { return typ == "" || typ == "int" || typ == "bool" }

// chooseTypes makes a semaphore of what is waited on, a bool of what holds only truths, and an int of the rest.
func (r *reader) chooseTypes() {
	r.globals = slices.DeleteFunc(r.globals, func(v *variable) bool {
		return !v.declared && !v.constant && len(v.users) == 0
	})
	r.moveIntoMonitors()
	for _, v := range r.allVariables() {
		switch {
		case v.typ == lockType && v.waits > 0:
			v.typ, v.isLock = "semaphore", true
		case v.typ == "condition" || v.isSemaphore() || v.owner != nil && v.typ != "":
		case v.waits+v.signals > 0 && v.monitor != nil:
			v.typ = "condition"
		case v.waits+v.signals > 0:
			v.typ = r.semaphoreType(v)
		case (v.typ == "" || v.typ == lockType) && holdsTruths(v):
			v.typ = "bool"
		case v.typ == "" || v.typ == lockType || v.typ == "void":
			v.typ = "int"
		}
		if v.owner == nil {
			v.mark = ""
		}
	}
	for _, defined := range r.records {
		for _, field := range defined.fields {
			if field.typ == "" || field.mark != "" || field.typ == lockType {
				field.typ, field.mark = "int", ""
			}
		}
	}
	r.agreeOnTypes()
}

// semaphoreType is binary for one that only semWaitB and semSignalB touch.
func (r *reader) semaphoreType(v *variable) string {
	typ := "semaphore"
	r.eachPart(func(e *expr, _ *routine) {
		if e.subject() == v && binaryOperations.has(keyOf(e.text)) {
			typ = "binary_semaphore"
		}
	})
	return typ
}

func holdsTruths(v *variable) bool {
	isTruth := func(e *expr) bool { return e.is(numberExpr, "true", "false") }
	isNumber := func(e *expr) bool { return e != nil && !isTruth(e) && !e.op.isInstruction() && e.kind != listExpr }
	values := append(slices.Clip(v.values), v.value)
	return slices.ContainsFunc(values, isTruth) && !slices.ContainsFunc(values, isNumber) && !v.rises && !v.falls
}

// moveIntoMonitors makes a field of each undeclared name that only one monitor uses.
func (r *reader) moveIntoMonitors() {
	for _, v := range slices.Clone(r.globals) {
		if v.declared || v.constant || len(v.users) == 0 {
			continue
		}
		m := v.users[0].monitor
		if m != nil && !slices.ContainsFunc(v.users, func(in *routine) bool { return in.monitor != m }) {
			r.dropGlobal(v)
			v.monitor, m.fields = m, append(m.fields, v)
		}
	}
}

// agreeOnTypes gives what is passed by address the type of its parameter, and both sides of a swap one type.
// A page may well pass an int to a boolean *. Where they differ an int serves for both.
func (r *reader) agreeOnTypes() {
	for range 3 { // a change can reach from an argument to a parameter, and on to its other arguments
		r.eachPart(func(e *expr, _ *routine) {
			if e.op == opSwap && e.target == nil {
				agreeOnType(e.parts[0].place(), e.parts[1].place())
			}
			for i, arg := range e.parts {
				isWhole := !arg.has(func(e *expr) bool { return e.kind == memberExpr })
				if e.target != nil && isWhole && (e.target.params[i].mark != "" || len(e.target.params[i].dims) > 0) {
					agreeOnType(arg.place(), e.target.params[i])
				}
			}
		})
	}
}

func agreeOnType(arg, param *variable) {
	switch {
	case arg == nil || param == nil || arg.typ == param.typ:
	case isNumberType(arg.typ) && isNumberType(param.typ) || arg.typ == "char" || param.typ == "char":
		arg.typ, param.typ = "int", "int"
	case param.isSemaphore() && arg.isSemaphore():
		param.typ = arg.typ
	case arg.owner == nil || !arg.declared:
		arg.typ = param.typ
	}
}

// chooseSharing keeps a variable shared unless it is plainly scratch space.
func (r *reader) chooseSharing() {
	var private []*variable
	for _, v := range slices.Clone(r.globals) {
		if !r.isScratch(v) {
			continue
		}
		for _, in := range v.users {
			local := &variable{name: v.name, at: v.at, typ: v.typ}
			rebind(in, v, local)
			in.addLocal(local)
			if v.value != nil {
				in.body = append([]*stmt{assign(local.use(v.at), v.value.clone())}, in.body...)
			}
		}
		r.dropGlobal(v)
		if v.steers {
			private = append(private, v)
		}
	}
	r.assumeOfNames(private, "is private to each process", "are private to each process")
}

func (r *reader) isScratch(v *variable) bool {
	isScalar := v.rank == 0 && len(v.dims) == 0 && isNumberType(v.typ)
	if !isScalar || v.constant || v.saidShared || v.isCell || len(v.users) == 0 || slices.Contains(v.users, r.main) {
		return false
	}
	inRoutines := slices.ContainsFunc(v.users, func(in *routine) bool { return !in.bare && !in.driver })
	isComputed := slices.ContainsFunc(v.values, func(value *expr) bool {
		return value.has(func(e *expr) bool {
			return e.kind == callExpr || e.variable != nil && e.variable.owner == nil && !e.variable.constant
		})
	})
	fromInstruction := slices.ContainsFunc(v.values, func(e *expr) bool { return e.op.isInstruction() })
	switch {
	case v.declared && inRoutines:
		return false
	case v.swapped:
		return true
	case v.declared && v.value != nil:
		return fromInstruction
	case !v.steers && !v.declared && (v.writes == 0 || v.reads == 0 || itemTerms.in(phraseOf(v.name)) && !v.rises):
		return true
	case v.readFirst:
		return false
	case v.declared:
		return fromInstruction || v.selects
	}
	// It would be pointless to store a constant in a private variable and then test it.
	return v.selects || isComputed || !v.tested
}
