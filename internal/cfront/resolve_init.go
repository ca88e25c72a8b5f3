package cfront

import (
	"cmp"
	"slices"

	"modernc.org/cc/v4"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
)

// initialiser flattens an initialiser into assignments to a variable's parts. What they leave out is 0.
type initialiser struct {
	*resolver
	assignments []*expr
	// wentBack is set once a designator may have broken the rising order of the assignments.
	wentBack bool
	// length is how many elements the variable needs, if it is an array.
	length int64
}

// position is a place in a struct or array that is being filled.
type position struct {
	whole *expr
	index int64
}

func (r *resolver) initialise(v *variable, init *cc.Initializer) []*expr {
	if init.Case == cc.InitializerExpr {
		return r.initialiseFrom(v, func(in *initialiser, whole *expr) { in.assign(whole, r.expr(init.AssignmentExpression)) })
	}
	return r.initialiseFrom(v, func(in *initialiser, whole *expr) { in.fill(whole, init.InitializerList) })
}

func (r *resolver) initialiseFrom(v *variable, read func(in *initialiser, whole *expr)) []*expr {
	lacksLength := v.typ.kind == arrayKind && v.typ.length == unknownLength
	if lacksLength {
		v.typ = arrayOf(v.typ.elem, unknownLength) // the type may be a typedef's
	} else if !v.typ.isComplete() {
		emit.Fail(v.span, "%s has the type %s, whose size is not known here", v.name, v.typ)
	}
	in := initialiser{resolver: r}
	v.initialised = true
	read(&in, v.expr(v.span))
	if lacksLength {
		v.typ.length = in.length
	}
	if in.wentBack { // gcc evaluates them in the order of the members
		slices.SortStableFunc(in.assignments, func(a, b *expr) int {
			first, _ := constantOffset(a.a)
			second, _ := constantOffset(b.a)
			return cmp.Compare(first, second)
		})
	}
	isFixed := v.typ.isConst && !v.typ.isVolatile && v.typ.isArithmetic() && len(in.assignments) == 1
	if isFixed && in.assignments[0].b.kind == constantExpr {
		v.known = in.assignments[0].b
	}
	return in.assignments
}

// fill reads a list in braces. Inner braces may be left out, so it keeps a stack of the parts that are open.
func (in *initialiser) fill(whole *expr, list *cc.InitializerList) {
	defer in.descend()()
	if list != nil && list.Designation == nil && list.Initializer.Case == cc.InitializerExpr {
		if !whole.typ.isAggregate() || isText(whole.typ) && isStringLiteral(list.Initializer.AssignmentExpression) {
			in.assign(whole, in.expr(list.Initializer.AssignmentExpression))
			return
		}
	}
	if !whole.typ.isAggregate() {
		if list == nil {
			in.assign(whole, newConstant(intType, 0, whole.span))
		} else {
			in.fill(whole, list.Initializer.InitializerList)
		}
		return
	}
	open := []position{{whole, 0}}
	for ; list != nil; list = list.InitializerList {
		var repeats int64
		if list.Designation != nil {
			open, repeats = in.designate(whole, list.Designation.DesignatorList)
		}
		for open = in.place(open, list.Initializer); repeats > 0; repeats-- {
			open = in.place(open, list.Initializer)
		}
	}
}

// place puts one item at the next position, and moves on.
func (in *initialiser) place(open []position, item *cc.Initializer) []position {
	var value *expr
	if item.Case == cc.InitializerExpr {
		value = in.expr(item.AssignmentExpression)
	}
	for {
		top := &open[len(open)-1]
		part := in.partAt(*top)
		switch {
		case part == nil && len(open) == 1:
			at := in.at(item.Token)
			if value != nil {
				at = value.span
			}
			in.warn(at, "there are more values than %s has room for, and this one is dropped", top.whole.root().variable.name)
			return open
		case part == nil:
			open = open[:len(open)-1]
			open[len(open)-1].advance()
		case value == nil:
			in.forget(part)
			in.fill(part, item.InitializerList)
			top.advance()
			return open
		case part.typ.isAggregate() && !fillsWhole(part.typ, value):
			open = append(open, position{part, 0})
		default:
			in.assign(part, value)
			top.advance()
			return open
		}
	}
}

// forget drops what earlier items gave to a part that is now given a list of its own.
func (in *initialiser) forget(part *expr) {
	start, _ := constantOffset(part)
	if len(in.assignments) == 0 {
		return
	}
	if latest, _ := constantOffset(in.assignments[len(in.assignments)-1].a); latest < start && !in.wentBack {
		return
	}
	kept := in.assignments[:0]
	for _, assignment := range in.assignments {
		if offset, _ := constantOffset(assignment.a); offset < start || offset >= start+part.typ.size() || part.isBitField() {
			kept = append(kept, assignment)
		}
	}
	in.assignments = kept
}

func (p *position) advance() {
	p.index++
	if p.whole.typ.isUnion() {
		p.index = int64(len(p.whole.typ.record.fields))
	}
}

// partAt is the element or member at a position, or nil past the end.
func (in *initialiser) partAt(p position) *expr {
	t := p.whole.typ
	if t.kind == structKind {
		if p.index >= int64(len(t.record.fields)) {
			return nil
		}
		return member(p.whole, t.record.fields[p.index], p.whole.span)
	}
	if t.length == unknownLength && p.whole.kind != variableExpr {
		emit.Fail(p.whole.span, "mvm cannot give a first value to the flexible member %s", p.whole.field.name)
	}
	if t.length != unknownLength && p.index >= t.length || t.elem.size() == 0 && t.length == unknownLength {
		return nil
	}
	if p.index >= cabi.MaxObjectBytes/max(t.elem.size(), 1) {
		emit.Fail(p.whole.span, "the array is too large; the limit is %d MiB", (cabi.MaxObjectBytes+1)>>20)
	}
	if p.whole.kind == variableExpr {
		in.length = max(in.length, p.index+1)
	}
	return &expr{kind: indexExpr, typ: t.elem, span: p.whole.span, a: p.whole,
		b: newConstant(longType, p.index, p.whole.span)}
}

// maxRange bounds gcc's [first ... last].
const maxRange = 1 << 20

// designate follows .member and [index]. For a range it also says how many more elements get the value.
func (in *initialiser) designate(whole *expr, list *cc.DesignatorList) (open []position, repeats int64) {
	in.wentBack = true
	for part := whole; list != nil; list = list.DesignatorList {
		d := list.Designator
		at := in.at(d.Token)
		if d.ConstantExpression == nil {
			open = in.designateMember(open, part, d)
		} else {
			first := in.integerConstant(d.ConstantExpression, "an index in an initialiser").number
			if d.ConstantExpression2 != nil {
				repeats = in.integerConstant(d.ConstantExpression2, "an index in an initialiser").number - first
			}
			if repeats < 0 || repeats > maxRange || repeats > 0 && list.DesignatorList != nil {
				emit.Fail(at, "mvm takes a range only as the last designator, and of 1 to %d elements", maxRange)
			}
			if part.typ.kind != arrayKind || first < 0 || in.partAt(position{part, first + repeats}) == nil {
				emit.Fail(at, "there is no element %d in %s", first+repeats, describe(part.typ))
			}
			open = append(open, position{part, first})
		}
		part = in.partAt(open[len(open)-1])
	}
	return open, repeats
}

func (in *initialiser) designateMember(open []position, part *expr, d *cc.Designator) []position {
	name := d.Token2
	if d.Case == cc.DesignatorField2 {
		name = d.Token
	}
	for _, f := range in.memberPath(part, name.SrcStr(), in.at(name)) {
		for index, candidate := range part.typ.record.fields {
			if candidate == f {
				open = append(open, position{part, int64(index)})
			}
		}
		part = member(part, f, part.span)
	}
	return open
}

func isText(t *ctype) bool { return t.kind == arrayKind && t.elem.kind == integerKind }

func isStringLiteral(node cc.ExpressionNode) bool {
	primary, ok := node.(*cc.PrimaryExpression)
	return ok && (primary.Case == cc.PrimaryExpressionString || primary.Case == cc.PrimaryExpressionLString)
}

// fillsWhole reports whether a value is meant for the whole of a struct or an array, and not for its first scalar.
func fillsWhole(t *ctype, value *expr) bool {
	if t.kind == structKind {
		return compatible(t, value.typ)
	}
	return isText(t) && value.kind == variableExpr && value.variable.literal != nil &&
		t.elem.size() == value.typ.elem.size()
}

func (in *initialiser) assign(part, value *expr) {
	if part.typ.kind != arrayKind {
		in.checkOrder(value)
		value = in.assigned(in.decayed(value), part.typ, "")
		in.add(part, value, covering(part.span, value.span))
		return
	}
	if !fillsWhole(part.typ, value) {
		emit.Fail(value.span, "an array is given its values in braces, as in {1, 2, 3}, or as a string if it holds chars")
	}
	characters := value.variable.literal
	if part.typ.length != unknownLength && int64(len(characters))-1 > part.typ.length {
		in.warn(value.span, "the string has %d characters, and there is room for only %d", len(characters)-1, part.typ.length)
	}
	for i, c := range characters {
		if element := in.partAt(position{part, int64(i)}); element != nil {
			in.add(element, newConstant(element.typ, element.typ.scalar.Cut(c), value.span), part.span)
		}
	}
}

func (in *initialiser) add(part, value *expr, at lang.Span) {
	in.assignments = append(in.assignments, &expr{kind: assignExpr, typ: part.typ, span: at, a: part, b: value})
}

// constantOffset is how many bytes into its root a place lies, if every index on the way is a constant.
func constantOffset(e *expr) (offset int64, ok bool) {
	for ; e.kind == memberExpr || e.kind == indexExpr; e = e.a {
		switch {
		case e.kind == memberExpr:
			offset += e.field.offset
		case e.b.kind == constantExpr && !e.typ.hasVariableSize():
			offset += e.b.number * e.typ.size()
		default:
			return 0, false
		}
	}
	return offset, true
}
