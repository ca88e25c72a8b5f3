package cfront

import (
	"slices"

	"mvm/internal/libc"
	"mvm/lang"
)

// Two questions are answered here, both by going over the functions until nothing changes.
//
// Can a local's address outlive its call, or reach another thread? If not, the local
// stays in registers and costs no steps. An address is followed through plain local
// pointers, and into calls. It escapes when it is stored anywhere else, cast to an
// integer, returned by its own function or given to a thread:
//
//	int a, b;
//	scanf("%d", &a);                 // a is private
//	pthread_create(&t, 0, f, &b);    // t is private too, but b escapes
//
// So a pointer to a private variable is never in memory, and never dangles.
//
// Can a value be unset? Copying one is harmless, so being unset spreads along
// assignments, arguments and results. Only where such a value is used is it checked.

// variableFlow is what is learnt about a variable.
type variableFlow struct {
	isUsed bool
	// addressed is set if it is reached by a pointer, and indexed if by an index that needs checking.
	addressed, indexed bool
	escapes            bool
	mayBeUnset         bool
	// holds is what a plain local pointer may point into.
	holds []origin
	// For a parameter, these say what may become of the pointer that it is given.
	argumentEscapes, argumentIsReturned bool
}

// functionFlow is what is learnt about a function.
type functionFlow struct {
	isReached, isCallable bool
	callableIndex         int32
	calls                 int
	returnsUnset          bool
	// standIn is what a pointer to a function of the library leads to.
	standIn *function
}

// origin is where a pointer came from: the address of a local, or the argument for a parameter.
type origin struct {
	variable   *variable
	isArgument bool
}

type follower struct {
	*compiler
	function *function
	changed  bool
}

func (c *compiler) followValues() {
	for _, f := range c.reached {
		f.returnsUnset = f != c.main && f.body.mayFallOff()
		for _, param := range f.params {
			param.holds = []origin{{param, true}}
			param.argumentEscapes = param.addressed || !param.typ.isScalar()
			param.mayBeUnset = f.isCallable || f.startsThread
		}
	}
	follow := follower{compiler: c, changed: true}
	for follow.changed {
		follow.changed = false
		// Callers are found before their callees, so facts about pointers mostly travel against that order.
		for _, f := range slices.Backward(c.reached) {
			follow.function = f
			follow.statement(f.body)
		}
		for _, f := range c.reached {
			follow.function = f
			follow.statement(f.body)
		}
	}
	for _, v := range c.statics {
		if v.duration == perThread && v.escapes {
			c.Report(lang.Errorf(v.span, "the address of the thread-local variable %s may be kept or reach another thread, "+
				"which mvm does not model", v.name))
		}
	}
}

// mayFallOff reports whether the end of a statement can be reached, or may be.
func (s *stmt) mayFallOff() bool {
	switch {
	case s == nil:
		return true
	case s.kind == returnStmt:
		return false
	case s.kind == ifStmt:
		return s.body.mayFallOff() || s.other.mayFallOff()
	case s.kind == blockStmt && len(s.list) > 0:
		return s.list[len(s.list)-1].mayFallOff()
	}
	return true
}

// mayBeUnset reports whether an expression may give cabi.Unset, or a struct that holds it.
func (e *expr) mayBeUnset() bool {
	switch e.kind {
	case convertExpr:
		return copiesBits(e) && e.a.mayBeUnset()
	case conditionalExpr:
		return e.b.mayBeUnset() || e.c.mayBeUnset()
	case commaExpr, assignExpr:
		return e.b.mayBeUnset()
	case blockExpr:
		return e.a != nil && e.a.mayBeUnset()
	case callExpr:
		return e.routine == 0 && e.intrinsic == nil && (e.callee() == nil || e.callee().returnsUnset)
	}
	if !e.isPlace() {
		return false
	}
	v := e.root().variable
	return v == nil || v.mayBeUnset || v.addressed
}

// copiesBits holds for a conversion between integers and pointers, which passes an unset value on.
func copiesBits(e *expr) bool {
	return e.typ.kind != boolKind && e.typ.kind != floatingKind && e.a.typ.kind != floatingKind
}

func (f *follower) set(fact *bool, holds bool) {
	if holds && !*fact {
		*fact, f.changed = true, true
	}
}

func (f *follower) escape(origins []origin) {
	for _, o := range origins {
		f.set(&o.variable.argumentEscapes, o.isArgument)
		f.set(&o.variable.escapes, !o.isArgument)
	}
}

func (f *follower) statement(s *stmt) {
	if s == nil {
		return
	}
	origins := f.origins(s.value)
	if s.kind == returnStmt {
		f.set(&f.function.returnsUnset, s.value == nil && f.function != f.main || s.value != nil && s.value.mayBeUnset())
		for _, o := range origins {
			f.set(&o.variable.argumentIsReturned, o.isArgument)
			f.set(&o.variable.escapes, !o.isArgument)
		}
	}
	f.origins(s.step)
	for _, init := range s.inits {
		f.origins(init)
	}
	f.statement(s.body)
	f.statement(s.other)
	for _, inner := range s.list {
		f.statement(inner)
	}
}

// origins follows an expression, and says what its value may point into.
func (f *follower) origins(e *expr) []origin {
	if e == nil {
		return nil
	}
	switch e.kind {
	case variableExpr:
		return e.variable.holds
	case addressExpr:
		return f.placeOrigins(e.a)
	case callExpr:
		return f.call(e)
	case assignExpr:
		f.placeOrigins(e.a)
		origins := f.origins(e.b)
		f.assign(e.a, origins, e.b.mayBeUnset())
		return origins
	}
	if e.isPlace() {
		f.placeOrigins(e)
		if e.kind == temporaryExpr {
			return e.variable.holds
		}
		return nil
	}
	f.statement(e.body)
	a, b, c := f.origins(e.a), f.origins(e.b), f.origins(e.c)
	switch {
	case e.kind == convertExpr && e.typ.kind == integerKind:
		f.escape(a)
	case e.kind == binaryExpr && e.a.typ.kind != pointerKind:
		f.escape(slices.Concat(a, b)) // an integer parameter was given an address, by a call through a pointer
	case e.kind == updateExpr && e.typ.kind != pointerKind:
		f.escape(c)
	case e.kind == convertExpr && e.typ.kind == pointerKind, e.kind == offsetExpr, e.kind == updateExpr,
		e.kind == blockExpr:
		return a
	case e.kind == commaExpr:
		return b
	case e.kind == conditionalExpr:
		return slices.Concat(b, c)
	}
	return nil
}

// placeOrigins follows the parts of a place, and says what its address may point into.
func (f *follower) placeOrigins(e *expr) []origin {
	for ; e.kind == memberExpr || e.kind == indexExpr; e = e.a {
		f.origins(e.b)
	}
	for _, init := range e.inits {
		f.origins(init)
	}
	switch {
	case e.kind == derefExpr:
		return f.origins(e.a)
	case e.variable == nil || e.variable.duration == static:
		return nil
	}
	return []origin{{e.variable, false}}
}

func (f *follower) assign(place *expr, origins []origin, unset bool) {
	v := place.root().variable
	if v != nil {
		f.set(&v.mayBeUnset, unset)
	}
	if place.kind != variableExpr || v.duration != automatic || v.addressed {
		f.escape(origins)
		return
	}
	for _, o := range origins {
		if !slices.Contains(v.holds, o) {
			v.holds, f.changed = append(v.holds, o), true
		}
	}
}

func (f *follower) call(e *expr) (result []origin) {
	f.origins(e.a)
	candidates := f.callable
	if e.callee() != nil {
		candidates = []*function{e.callee()}
	}
	for i, arg := range e.args {
		origins, escapes, isReturned := f.origins(arg), false, false
		switch {
		case e.intrinsic != nil:
			escapes = slices.Contains(e.intrinsic.escapes, i)
		case e.routine > 0:
			traits := libc.Routines[e.routine-1].Traits
			escapes = i == 0 && traits&libc.StoresFirst != 0 && e.args[1].kind != constantExpr
			isReturned = i == 0 && traits&libc.ReturnsFirst != 0
		default:
			for _, callee := range candidates {
				if i < len(callee.params) {
					param := callee.params[i]
					f.set(&param.mayBeUnset, arg.mayBeUnset())
					escapes = escapes || param.argumentEscapes
					isReturned = isReturned || param.argumentIsReturned
				}
			}
		}
		if escapes {
			f.escape(origins)
		} else if isReturned {
			result = append(result, origins...)
		}
	}
	if callee := e.callee(); callee != nil && len(callee.params) > len(e.args) {
		for _, missing := range callee.params[len(e.args):] {
			f.set(&missing.mayBeUnset, true)
		}
	}
	return result
}

// canEndItsThread reports whether a function, or one that it calls, has a call such as pthread_exit.
func (c *compiler) canEndItsThread(f *function) (ends bool) {
	work, seen := []*function{f}, map[*function]bool{f: true}
	for i := 0; i < len(work); i++ {
		work[i].body.walk(func(e *expr) {
			if e.kind != callExpr {
				return
			}
			ends = ends || e.intrinsic != nil && e.intrinsic.endsThread
			callees := c.callable
			if e.callee() != nil {
				callees = []*function{e.callee()}
			}
			for _, callee := range callees {
				if callee.body != nil && !seen[callee] {
					work, seen[callee] = append(work, callee), true
				}
			}
		})
	}
	return ends
}
