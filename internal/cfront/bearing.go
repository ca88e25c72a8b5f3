package cfront

import (
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/libc"
)

// This file finds how far the results of rand and of the clock can reach, so that a
// search need not try values that change nothing. In
//
//	int item = rand() % 100;  buffer[in] = item;  ...  printf("%d", buffer[out]);
//
// the value is only shown, and trying four of them would multiply the states for nothing.
//
// Demand flows backwards: a test demands its operands, an assignment passes what is
// demanded of its target on to its source, and so on until nothing changes. All the
// elements of an array count as one holder, as does a member in all structs of its
// type, and everything of one scalar type that a pointer can reach. That can only demand too much.

// demand is the ways in which a value may matter.
type demand uint8

const (
	shown demand = 1 << iota
	steers
	// summed is for an operand of signed arithmetic, which overflows if it is as large as rand() can be.
	summed
	// truncated is for a floating number that becomes an integer, which fails if it comes of a division by 0.
	truncated
	// validated is for the nanoseconds of a deadline. The clock keeps them in range, and rand may not.
	validated
)

func (d demand) bearing() cabi.Bearing {
	switch {
	case d&steers != 0:
		return cabi.OnControl
	case d&shown != 0:
		return cabi.OnOutput
	}
	return cabi.OnSleep
}

// holder is where values are kept: a variable, a function's result, a member, or memory of some scalar.
type holder struct {
	variable *variable
	result   *function
	// The library's files have types of their own, so a member goes by its name and offset.
	member   string
	offset   int64
	inMemory bool
	scalar   cabi.Scalar
}

type bearings struct {
	of      map[holder]demand
	ofCalls map[*expr]demand
	// limits holds the constant that a call of rand is compared with, where that is its only use.
	limits  map[*expr]int64
	changed bool
	// punned is set once memory may be read as another type than it was written as.
	punned bool
	// viaVoid is the first type whose address has become a void *, or come from one.
	viaVoid *ctype
	// timeSteers is set once the clock can reach a test, after which the length of each sleep can too.
	timeSteers bool
	update     *expr // the innermost one
}

func findBearings(functions, callable []*function, statics []*variable) *bearings {
	b := &bearings{of: map[holder]demand{}, ofCalls: map[*expr]demand{}, limits: map[*expr]int64{}}
	for _, f := range callable {
		b.raise(holder{result: f}, steers)
	}
	for b.changed = true; b.changed; {
		b.changed = false
		for _, f := range functions {
			b.statement(f, f.body)
		}
		for _, v := range statics {
			b.values(v.inits, 0)
		}
	}
	return b
}

func (b *bearings) raise(h holder, d demand) {
	if b.of[h]|d != b.of[h] {
		b.of[h] |= d
		b.changed = true
	}
}

func (b *bearings) set(flag *bool) {
	b.changed = b.changed || !*flag
	*flag = true
}

func (b *bearings) merge(one, other holder) {
	b.raise(one, b.of[other])
	b.raise(other, b.of[one])
}

// memory is the holder of all that a pointer to a type can reach.
func (b *bearings) memory(t *ctype) holder {
	h := holder{inMemory: true, scalar: withoutArrays(t).scalar}
	if b.punned {
		b.merge(h, holder{})
	}
	return h
}

// holderOf also demands whatever decides which place is meant.
func (b *bearings) holderOf(place *expr) holder {
	switch place.kind {
	case derefExpr:
		b.value(place.a, steers)
		return b.memory(place.typ)
	case indexExpr:
		b.value(place.b, steers)
		return b.holderOf(place.a)
	case memberExpr:
		b.holderOf(place.a)
		h := holder{member: place.field.name, offset: place.field.offset}
		if place.a.typ.record.isUnion {
			b.set(&b.punned)
		}
		// A pointer to a struct is also one to its first member. Nobody reads a time as another type.
		if (b.punned || place.field.offset == 0) && !strings.HasPrefix(h.member, "tv_") {
			b.merge(h, b.memory(place.typ))
		}
		return h
	case temporaryExpr:
		b.values(place.inits, 0)
	case variableExpr:
	default:
		b.value(place, 0)
	}
	return holder{variable: place.variable}
}

func (b *bearings) statement(in *function, s *stmt) {
	if s == nil {
		return
	}
	switch s.kind {
	case exprStmt:
		b.value(s.value, 0)
	case returnStmt:
		b.value(s.value, b.of[holder{result: in}])
	default:
		b.value(s.value, steers)
	}
	b.values(s.inits, 0)
	b.value(s.step, 0)
	b.statement(in, s.body)
	b.statement(in, s.other)
	for _, inner := range s.list {
		b.statement(in, inner)
	}
}

func (b *bearings) values(list []*expr, d demand) {
	for _, e := range list {
		b.value(e, d)
	}
}

func (b *bearings) value(e *expr, d demand) {
	switch {
	case e == nil:
		return
	case e.isPlace():
		b.raise(b.holderOf(e), d)
		return
	}
	switch e.kind {
	case addressExpr:
		b.merge(b.holderOf(e.a), b.memory(e.a.typ))
	case convertExpr:
		b.noteCast(e)
		if e.a.typ.kind == floatingKind && e.typ.isInteger() {
			d |= truncated
		}
		b.value(e.a, d)
	case binaryExpr:
		b.operands(e, d)
	case negateExpr:
		b.value(e.a, d)
	case conditionalExpr:
		b.value(e.a, steers)
		b.values([]*expr{e.b, e.c}, d)
	case commaExpr:
		b.value(e.a, 0)
		b.value(e.b, d)
	case assignExpr:
		b.value(e.b, d|b.of[b.holderOf(e.a)])
	case updateExpr:
		outer := b.update
		b.update = e
		b.value(e.c, 0)
		b.value(e.b, d|b.of[b.holderOf(e.a)])
		b.update = outer
	case currentExpr:
		b.value(b.update.a, d)
	case operandExpr:
		b.value(b.update.c, d)
	case callExpr:
		b.call(e, d)
	case blockExpr:
		// A return in here belongs to a function that is not known, so its value may do anything.
		b.raise(holder{}, steers)
		b.statement(nil, e.body)
		b.value(e.a, d)
	default:
		b.values([]*expr{e.a, e.b, e.c}, steers)
	}
}

// noteCast looks for a pointer that leads to another kind of thing than it did. Of a void *, or an
// integer that holds an address, that cannot be told, so they are trusted only while all have one type behind them.
func (b *bearings) noteCast(e *expr) {
	isFreshBlock := e.a.kind == callExpr && e.a.routine > 0 && libc.Routines[e.a.routine-1].Traits&libc.Allocates != 0
	if isFreshBlock || e.a.kind == constantExpr || e.typ.kind == boolKind || e.typ.kind == voidKind {
		return
	}
	behind := func(t *ctype) *ctype {
		if t.kind == pointerKind {
			return withoutArrays(t.elem)
		}
		return voidType
	}
	b.noteReadAs(behind(e.typ), behind(e.a.typ))
}

func (b *bearings) noteReadAs(one, other *ctype) {
	if other.kind == voidKind {
		one, other = other, one
	}
	switch {
	case other.kind == voidKind, one.kind == functionKind, other.kind == functionKind, one == other:
	case one.kind == voidKind && b.viaVoid == nil:
		b.viaVoid = other
	case one.kind == voidKind:
		b.noteReadAs(b.viaVoid, other)
	case one.kind == pointerKind && other.kind == pointerKind:
		// With a void ** behind a void *, this could go round for ever.
		if b.viaVoid != nil && b.viaVoid.kind == pointerKind && !isSameData(one, other) {
			b.set(&b.punned)
			return
		}
		b.noteReadAs(withoutArrays(one.elem), withoutArrays(other.elem))
	case !isSameData(one, other):
		b.set(&b.punned)
	}
}

func isSameData(one, other *ctype) bool {
	for one.kind == pointerKind && other.kind == pointerKind {
		one, other = withoutArrays(one.elem), withoutArrays(other.elem)
	}
	if one.record == nil || other.record == nil {
		return one.record == other.record && one.scalar == other.scalar
	}
	// The library has a struct timespec of its own, for one.
	return slices.EqualFunc(one.record.fields, other.record.fields, func(a, b *field) bool {
		return a == b || a.name == b.name && a.offset == b.offset && a.typ.scalar == b.typ.scalar && a.typ.scalar != 0
	})
}

func withoutArrays(t *ctype) *ctype {
	for t.kind == arrayKind {
		t = t.elem
	}
	return t
}

func (b *bearings) operands(e *expr, d demand) {
	left, right := d&^summed, d&^summed
	switch {
	case e.operator.Compares():
		b.noteLimit(e.a, e.b)
		b.noteLimit(e.b, e.a)
	case e.typ.kind == floatingKind && e.operator == cabi.Over && d&truncated != 0:
		right = steers
	case e.typ.kind == floatingKind:
	case e.operator <= cabi.Times && e.typ.scalar == cabi.Int:
		left, right = d|summed, d|summed
	case e.operator == cabi.Over, e.operator == cabi.Modulo, e.operator == cabi.ShiftLeft, e.operator == cabi.ShiftRight:
		right = steers
	}
	b.value(e.a, left)
	b.value(e.b, right)
}

// noteLimit looks for a comparison such as rand() % 100 < 5.
func (b *bearings) noteLimit(drawn, limit *expr) {
	for drawn.kind == convertExpr && drawn.typ.isInteger() && drawn.typ.size() >= 4 {
		drawn = drawn.a
	}
	if (drawn.calls(drawName) || drawn.calls(randomFunctions...)) && limit.kind == constantExpr && limit.typ.isInteger() {
		b.limits[drawn] = limit.number
	}
}

func (b *bearings) call(e *expr, d demand) {
	callee := e.callee()
	switch {
	case e.intrinsic != nil:
		b.intrinsic(e, d)
	case e.routine > 0 && (callee.name == "memcpy" || callee.name == "memmove" || callee.name == "realloc"):
		// What they copy keeps its holder, unless the casts show that it changes its type.
		b.values(e.args, steers)
	case e.routine > 0 && libc.Routines[e.routine-1].Traits&libc.Prints != 0:
		b.routineReads(e, d|shown)
	case e.routine > 0 && (callee.name == "free" || callee.name == "memset"):
		// Neither reads what its pointer leads to, so the cast to void * is harmless.
		b.value(e.args[0].uncast(), steers)
		b.values(e.args[1:], steers)
	case e.routine > 0:
		b.routineReads(e, steers)
	case callee == nil:
		b.value(e.a, steers)
		b.values(e.args, steers)
	default:
		b.raise(holder{result: callee}, d)
		for i, arg := range e.args {
			if i < len(callee.params) {
				b.value(arg, b.of[holder{variable: callee.params[i]}])
			} else {
				b.value(arg, steers)
			}
		}
	}
}

// routineReads is reads for a routine, which may go through a va_list or a void * to memory of any type.
func (b *bearings) routineReads(call *expr, d demand) {
	b.reads(call.args, d)
	routine := &libc.Routines[call.routine-1]
	isUntyped := func(arg *expr) bool { return arg.typ.pointsTo(voidKind) && arg.kind != constantExpr }
	if routine.Traits&libc.FollowsList != 0 || slices.ContainsFunc(call.args[:routine.Params], isUntyped) {
		b.set(&b.punned)
		b.raise(holder{}, d)
	}
}

// reads demands arguments, and what they point to.
func (b *bearings) reads(args []*expr, d demand) {
	for _, arg := range args {
		b.value(arg, d)
		if arg.typ.kind == pointerKind && arg.typ.elem.scalar != 0 {
			b.value(arg, steers)
			b.raise(b.memory(arg.typ.elem), d)
		}
	}
}

func (b *bearings) intrinsic(e *expr, d demand) {
	b.ofCalls[e] |= d
	var ofTime demand
	if b.timeSteers {
		ofTime = steers
		b.raise(holder{member: "tv_sec"}, steers)
		b.raise(holder{member: "tv_nsec", offset: 8}, steers)
	}
	switch e.callee().name {
	case "__mvm_now":
		if d&steers != 0 {
			b.set(&b.timeSteers)
		}
	case "sleep", "usleep", "__mvm_sleep_for":
		b.values(e.args, ofTime)
	case "srand", "srandom", "srand48", "rand_r":
		b.values(e.args, 0)
	case drawName:
		b.value(e.args[0], steers)
		b.values(e.args[1:], 0)
	default:
		b.reads(e.args, steers)
		if strings.Contains(e.callee().name, "_timed") {
			b.raise(holder{member: "tv_nsec", offset: 8}, validated)
		}
	}
}
