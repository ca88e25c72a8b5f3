package textbook

import (
	"slices"
	"strconv"
	"strings"
)

// assumedSize is small enough to check, and large enough that one, two and many differ.
const assumedSize = 3

func (v *variable) setConstant(n int) {
	v.constant, v.isKnown, v.number, v.value = true, true, n, number(n, v.at)
}

// findSizes makes a constant of each name that never changes, and gives a size that has no value one.
func (r *reader) findSizes() {
	for _, v := range slices.Clone(r.globals) {
		if v.value != nil && v.value.kind == proseExpr {
			v.value = nil
		}
		_, isGiven := r.options.Defines[v.name]
		isFixed := v.writes+v.waits+v.signals == 0 && v.rank == 0 && len(v.dims) == 0 && isNumberType(v.typ)
		switch {
		case !isFixed:
		case v.value != nil || isGiven:
			v.constant = v.constant || !v.value.has(isUnknown) && (isGiven || v.reads > 0 && !v.saidShared)
		case r.valueInComments(v) != nil && v.steers:
			v.constant, v.value = true, r.valueInComments(v)
		case v.steers && r.isSize(v):
			v.setConstant(assumedSize)
			v.assumedSize = true
		case v.steers:
			r.settleUnset(v)
		}
	}
	r.workOutConstants()
}

// isSize reports whether a name is used as a bound: directly, or as what a counter is compared with or starts from.
func (r *reader) isSize(v *variable) bool {
	isCounter := func(e *expr) bool { return e.variable != nil && (e.variable.rises || e.variable.falls) }
	boundsCounter := slices.ContainsFunc(v.comparisons, func(e *expr) bool {
		return e.has(isCounter) || !e.is(binaryExpr, "==", "!=") && isSizeName(v.name)
	})
	startsCounter := slices.ContainsFunc(r.allVariables(), func(other *variable) bool {
		mentions := func(e *expr) bool { return e.has(func(e *expr) bool { return e.variable == v }) }
		isStart := mentions(other.value) || slices.ContainsFunc(other.values, mentions)
		isLimit := other.writes == 0 && (other.isBound || other.tested && isSizeName(v.name))
		return isStart && (other.rises || other.falls || isLimit)
	})
	return v.isBound || boundsCounter || startsCounter
}

// settleUnset deals with a name that decides something, though nothing gives it a value.
func (r *reader) settleUnset(v *variable) {
	isCompared := len(v.comparisons) > 0
	switch {
	case v.declared && len(r.launches) > 1:
	case neighbourNames.has(keyOf(v.name)):
		refuse(v.at, "%s has no value; define it, as in #define LEFT (i+4)%%5 and #define RIGHT (i+1)%%5", v.name)
	case isSizeName(v.name) || !v.tested && !v.selects || r.isAssignedSomewhere(v):
		r.refuseUnvalued(v)
	case v.selects:
		refuse(v.at, "nothing sets %s; if it is the number of the process, call it i", v.name)
	case isCompared && v.spunOn:
		refuse(v.at, "nothing sets %s, which this loop waits for; add the process that does", v.name)
	default:
		// A word by itself, as in "if (hungry)", is a condition in prose.
		r.eachPart(func(e *expr, _ *routine) {
			if e.variable == v {
				e.kind, e.variable = proseExpr, nil
			}
		})
		r.dropGlobal(v)
	}
}

// refuseUnvalued stops at a name such as LOCK. Only the author knows which state a variable starts in.
func (r *reader) refuseUnvalued(v *variable) {
	for _, holder := range r.allVariables() {
		var states []string
		for _, value := range holder.values {
			if value.variable.isUnset() && !slices.Contains(states, value.text) && len(states) < maxParams {
				states = append(states, value.text)
			}
		}
		if len(states) > 1 && slices.Contains(states, v.name) {
			refuse(v.at, "%s have no values; add enum { %s }; with the one that %s starts at first",
				listed(states), strings.Join(append(states[len(states)-1:], states[:len(states)-1]...), ", "),
				holder.name)
		}
	}
	refuse(v.at, "%s has no value; give it one, as in #define %[1]s 1", v.name)
}

// isAssignedSomewhere is true of a name such as locked in "state = locked", which stands for a constant.
func (r *reader) isAssignedSomewhere(v *variable) bool {
	isState := func(e *expr) bool {
		return e.variable != nil && e.variable != v && e.variable.writes > 0
	}
	return slices.ContainsFunc(v.comparisons, func(e *expr) bool { return e.has(isState) })
}

// workOutConstants finds each constant's number, and puts it before those that use it.
func (r *reader) workOutConstants() {
	var ordered []*variable
	seen := map[*variable]bool{}
	var visit func(v *variable)
	visit = func(v *variable) {
		if !v.constant || v.owner != nil || seen[v] {
			return
		}
		seen[v] = true
		if text, isGiven := r.options.Defines[v.name]; isGiven {
			n, err := strconv.Atoi(strings.NewReplacer("true", "1", "false", "0").Replace(text))
			if err != nil {
				refuse(v.at, "-D %s=%s: in pseudo-code the value must be a number", v.name, text)
			}
			v.setConstant(n)
			v.assumedSize = false
		}
		v.value.walk(func(e *expr) {
			if e.variable != nil {
				visit(e.variable)
			}
		})
		v.number, v.isKnown = constantValue(v.value)
		v.constant = v.isKnown || v.declared && v.value != nil && v.value.kind == listExpr
		ordered = append(ordered, v)
	}
	for _, v := range r.globals {
		visit(v)
	}
	r.globals = append(ordered, slices.DeleteFunc(r.globals, func(v *variable) bool { return seen[v] })...)
}

// sizeArrays gives a size to each array that has none, from how it is indexed.
func (r *reader) sizeArrays() {
	for _, v := range r.allVariables() {
		isParameter := v.owner != nil && slices.Contains(v.owner.params, v)
		if isParameter && v.rank > len(v.dims) && v.mark == "" {
			v.dims = make([]*expr, v.rank)
		}
		if isParameter || v.mark != "" {
			continue
		}
		for len(v.dims) < v.rank {
			v.dims = append(v.dims, nil)
		}
		for i := range v.dims {
			if v.dims[i] == nil {
				v.dims[i] = r.sizeOf(v)
			}
		}
		spreadValue(v)
	}
}

func (r *reader) sizeOf(array *variable) *expr {
	if array.value != nil && array.value.kind == listExpr && len(array.value.parts) > 1 {
		return number(len(array.value.parts), array.at)
	}
	size, largest := number(1, array.at), 1
	consider := func(e *expr, more int) {
		if n, known := constantValue(e); known && n+more > largest {
			size, largest = e.clone(), n+more
			if more > 0 {
				size = number(n+more, array.at)
			}
		}
	}
	byProcess := false
	seen := map[*variable]bool{}
	var examine func(subscript *expr)
	examine = func(subscript *expr) {
		consider(subscript, 1)
		if subscript = subscript.bare(); subscript.is(binaryExpr, "%") {
			consider(subscript.parts[1], 0)
			return
		}
		subscript.walk(func(e *expr) {
			v := e.variable
			if v == nil || v.constant || seen[v] {
				return
			}
			seen[v] = true
			byProcess = byProcess || v.owner != nil || !v.rises
			for _, value := range v.values {
				examine(value)
			}
			for _, limit := range v.comparisons {
				consider(limit.parts[1], truth(limit.text == "<="))
			}
		})
	}
	for _, subscript := range array.subscripts {
		examine(subscript)
	}
	for _, l := range r.launches {
		from, _ := constantValue(l.from)
		if byProcess && l.from != nil {
			consider(l.count, from)
		} else if byProcess && len(l.args) > 0 {
			consider(l.args[0], 1)
		}
	}
	for v := range seen {
		if largest == 1 && v.rises {
			refuse(array.at, "%s has no size; declare it, as in int %[1]s[N];", array.name)
		}
	}
	return size
}

// spreadValue gives every element the value that the text gives to the array as a whole.
func spreadValue(v *variable) {
	if v.typ == "semaphore_record" && v.value != nil && len(v.dims) == 0 {
		v.value = &expr{kind: listExpr, parts: []*expr{v.value}, at: v.value.at}
	}
	if len(v.dims) != 1 || v.value == nil {
		return
	}
	item := v.value
	if item.kind == listExpr {
		isOpen := item.has(isUnknown) // {1, 1, ...}
		if len(item.parts) == 0 || len(item.parts) > 1 && !isOpen {
			return
		}
		item = item.parts[0]
	}
	count, _ := constantValue(v.dims[0])
	if n, known := constantValue(item); known && n == 0 && !v.isSemaphore() {
		v.value = nil
		return
	}
	if count > maxCopies {
		refuse(v.at, "%s has too many elements to give each a value; the limit is %d", v.name, maxCopies)
	}
	v.value = &expr{kind: listExpr, at: v.value.at, parts: slices.Repeat([]*expr{item}, max(count, 0))}
}
