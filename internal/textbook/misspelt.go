package textbook

import (
	"slices"
	"strings"
)

// refuseMisspellings stops at a name that would otherwise pass for a new variable or for private work.
func (r *reader) refuseMisspellings() {
	r.eachPart(func(e *expr, _ *routine) {
		if e.isUndefinedCall() {
			r.refuseMisspeltCall(e)
		}
	})
	for _, v := range slices.Clone(r.globals) {
		if !v.declared {
			r.refuseMisspeltName(v)
		}
	}
	r.checkPartners()
}

// checkPartners looks at semaphores that are signalled and never waited on, or the other way round.
func (r *reader) checkPartners() {
	declaresSome := slices.ContainsFunc(r.globals, (*variable).isSemaphore)
	for _, v := range r.globals {
		switch {
		case v.waits+v.signals == 0 || !v.isOneSided() || len(r.launches) == 1:
		case !v.declared && v.value == nil && declaresSome:
			refuse(v.at, "%s is not declared, and nothing %s it; is it misspelt?", v.name,
				agree(truth(v.waits == 0), "waits for", "signals"))
		case v.waits == 0:
			r.warn(v.at, "nothing waits for %s; is a process missing?", v.name)
		}
	}
}

func (r *reader) refuseMisspeltCall(e *expr) {
	key := keyOf(e.text)
	var touched *variable
	for _, arg := range append(slices.Clip(e.parts), e.object) {
		if arg == nil {
			continue
		}
		v := arg.place()
		if v != nil && (v.isSemaphore() || v.waits+v.signals > 0 || arg.is(prefixExpr, "&") && v.tested) {
			touched = v
		}
		if arg.bare().isComparison() || arg.bare().is(binaryExpr, "&&", "||") || arg.is(prefixExpr, "!") {
			refuseAsKeyword(e.text, e.at)
			refuse(e.at, "%s is not defined, and it is given a condition; did you mean if or while?", e.text)
		}
	}
	if len(e.parts) > 0 {
		refuseAsKeyword(e.text, e.at)
	}
	for _, meant := range operationsToSpell {
		if isNearMiss(key, meant) && (len(e.parts) > 0 || e.object != nil) {
			refuse(e.at, "%s is not defined; did you mean %s?", e.text, operations[meant])
		}
	}
	for _, defined := range r.routines {
		isAlike := key == keyOf(defined.name) || isSlip(e.text, defined.name) && !defined.isProcess
		if isAlike && !defined.bare && e.object == nil &&
			(!defined.isProcess || !defined.called && len(defined.params) > 0) {
			refuse(e.at, "%s is not defined; did you mean %s?", e.text, defined.name)
		}
	}
	if touched != nil {
		refuse(e.at,
			"%s is not defined, and may change %s; define it, or write the waits and signals that it stands for",
			e.text, touched.name)
	}
}

// isSlip is isNearMiss, but for names that differ as those of a family do: flag0 and flag1, wantP and wantQ.
func isSlip(a, b string) bool {
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	const shortest = 4
	lastDiffers := len(a) == len(b) && a[:len(a)-1] == b[:len(b)-1]
	isFamily := stem(a) == stem(b) ||
		lastDiffers && !isLookAlike(a[len(a)-1], b[len(b)-1]) && isSuffixLetter(a) && isSuffixLetter(b)
	return isNearMiss(a, b) && max(len(a), len(b)) >= shortest && !isFamily
}

func isLookAlike(a, b byte) bool { return a == 'l' && b == '1' || a == '1' && b == 'l' }

func isSuffixLetter(name string) bool {
	return isUpper(name[len(name)-1:]) || strings.ContainsAny(name[len(name)-1:], "abcijpq")
}

func (r *reader) refuseMisspeltName(v *variable) {
	if v.tested && v.writes == 0 && (isNearMiss(keyOf(v.name), "true") || isNearMiss(keyOf(v.name), "false")) {
		refuse(v.at, "%s is not declared; did you mean true or false?", v.name)
	}
	others := slices.Clone(r.globals)
	for _, m := range r.monitors {
		others = append(others, m.fields...)
	}
	for _, other := range others {
		matters := v.steers || other.steers || v.waits+v.signals+other.waits+other.signals > 0
		isSameKind := (v.waits+v.signals > 0) == (other.waits+other.signals > 0 || other.isSemaphore() ||
			other.typ == "condition")
		switch {
		case other == v, !v.isOneSided() && (!other.declared || len(other.users) > 0 || other.reads > 0):
		case keyOf(other.name) == keyOf(v.name) && (other.declared || !other.isOneSided()) && other.rank == v.rank &&
			isSameKind:
			r.assume(v.at, "%s is %s", v.name, other.name)
			r.merge(v, other)
			return
		case matters && isSameKind && isSlip(v.name, other.name):
			refuse(v.at, "%s is not declared; did you mean %s?", v.name, other.name)
		}
	}
}

// merge takes one variable for another, everywhere.
func (r *reader) merge(v, into *variable) {
	r.eachPart(func(e *expr, _ *routine) {
		if e.variable == v {
			e.variable, e.text = into, into.name
		}
	})
	r.dropGlobal(v)
	r.survey()
}
