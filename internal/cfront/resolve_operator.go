package cfront

import (
	"fmt"
	"strings"

	"modernc.org/cc/v4"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
)

func newConstant(t *ctype, number int64, at lang.Span) *expr {
	return &expr{kind: constantExpr, typ: t, span: at, number: number}
}

func (v *variable) expr(at lang.Span) *expr {
	return &expr{kind: variableExpr, typ: v.typ, span: at, variable: v}
}

// refusal stands for what the machine cannot model. It is an error only if main can reach it.
func refusal(t *ctype, at lang.Span, format string, args ...any) *expr {
	return &expr{kind: refusedExpr, typ: t, span: at, text: fmt.Sprintf(format, args...)}
}

// describe names a type with its article, as in "an int".
func describe(t *ctype) string {
	name := t.unqualified().String()
	switch {
	case t.kind == voidKind:
		return "void"
	case t.kind == functionKind:
		return "a function"
	case strings.Contains("aeiou", name[:1]) && !strings.HasPrefix(name, "union"):
		return "an " + name
	}
	return "a " + name
}

// decayed makes a value of an expression.
func (r *resolver) decayed(e *expr) *expr {
	switch {
	case e.typ.kind == arrayKind:
		return pointerInto(e, pointerTo(e.typ.elem), e.span)
	case e.typ.kind == functionKind:
		return pointerInto(e, pointerTo(e.typ), e.span)
	case e.typ.kind == structKind && !e.typ.isComplete():
		emit.Fail(e.span, "%s is not defined here", e.typ)
	case e.kind == variableExpr && e.variable.known != nil:
		return newConstant(e.typ.unqualified(), e.variable.known.number, e.span)
	case e.kind == variableExpr:
		r.noteRead(e.variable)
	}
	return e
}

// promotedType is that of an operand after the integer promotions, which for a bit-field go by its width.
func promotedType(e *expr) *ctype {
	place := e
	for place.kind == commaExpr {
		place = place.b
	}
	if place.kind == assignExpr || place.kind == updateExpr {
		place = place.a
	}
	switch {
	case !place.isBitField() || place.field.bits > 32:
		return promoted(e.typ)
	case place.field.bits == 32 && !e.typ.scalar.IsSigned():
		return unsignedType
	}
	return intType
}

// converted changes a scalar's type, if that takes anything.
func (r *resolver) converted(e *expr, t *ctype) *expr {
	if e.typ.kind == t.kind && e.typ.name == t.name && e.typ.scalar == t.scalar && e.typ.elem == t.elem {
		return e
	}
	return folded(&expr{kind: convertExpr, typ: t.unqualified(), span: e.span, a: e})
}

// folded works out an operation on constants. One that would fail is left for the run to find.
func folded(e *expr) *expr {
	for _, operand := range [...]*expr{e.a, e.b} {
		if operand != nil && operand.element != nil && operand.kind != callExpr && e.element == nil {
			e.element = operand.element
		}
	}
	if e.a.kind != constantExpr || e.b != nil && e.b.kind != constantExpr || e.typ.kind == voidKind ||
		e.typ.kind == foreignKind {
		return e
	}
	var number int64
	var err error
	switch {
	case e.kind == binaryExpr:
		number, err = e.operator.In(e.a.typ.scalar).Apply(e.a.number, e.b.number)
	case e.kind == negateExpr:
		number = e.a.number ^ signBit(e.typ)
	case e.kind == offsetExpr:
		number = e.a.number + e.b.number*e.number
	case e.typ.kind == boolKind:
		number, err = cabi.NotEqual.In(e.a.typ.scalar).Apply(e.a.number, 0)
	default:
		number, err = cabi.Converted(e.a.number, e.a.typ.scalar, e.typ.scalar)
	}
	if err != nil {
		return e
	}
	return &expr{kind: constantExpr, typ: e.typ, span: e.span, number: number, element: e.element}
}

func signBit(t *ctype) int64 { return 1 << (8*t.size() - 1) }

// noteElement tells a call that returns void * what its result is going to point to, in case that is a new block.
func noteElement(e *expr, pointer *ctype) {
	for e.kind == convertExpr && e.typ.pointsTo(voidKind) {
		e = e.a
	}
	if e.kind == callExpr && e.typ.pointsTo(voidKind) && pointer.kind == pointerKind &&
		pointer.elem.innermost().isComplete() {
		e.element = pointer.elem
	}
}

// assigned converts a value as an assignment does. The role, such as " as argument 1 of f", goes into messages.
func (r *resolver) assigned(e *expr, t *ctype, role string) *expr {
	from := e.typ
	isNull := e.kind == constantExpr && e.number == 0
	switch {
	case from.kind == voidKind:
		emit.Fail(e.span, "%s gives no value, and %s is wanted%s", e.span.Text(), describe(t), role)
	case t.kind == structKind && compatible(from, t):
		return e
	case t.kind == structKind && from.kind == structKind && from.record.name == t.record.name && from.size() == t.size():
		return e // the same struct, as a header that the program did not include declares it
	case t.isArithmetic() && from.isArithmetic(), t.kind == boolKind && from.kind == pointerKind:
	case t.kind == pointerKind && from.kind == pointerKind:
		noteElement(e, t)
	case t.kind == pointerKind && from.isInteger() && isNull:
	case t.kind == pointerKind && from.isInteger(), t.isInteger() && from.kind == pointerKind:
		r.warn(e.span, "%s is %s, and %s is wanted%s; write a cast if that is meant", e.span.Text(), describe(from),
			describe(t), role)
	case t.kind == pointerKind && e.isPlace() &&
		(compatible(from, t.elem) || t.elem.kind == voidKind && from.kind == structKind):
		emit.Fail(e.span, "%s is %s, and a pointer is wanted%s; write &%[1]s", e.span.Text(), describe(from), role)
	default:
		emit.Fail(e.span, "%s is %s, and %s is wanted%s", e.span.Text(), describe(from), describe(t), role)
	}
	return r.converted(e, t)
}

// condition checks that a value can be true or false.
func (r *resolver) condition(e *expr) *expr {
	if !e.typ.isScalar() {
		emit.Fail(e.span, "%s is %s, which cannot be true or false", e.span.Text(), describe(e.typ))
	}
	if e.typ.kind == floatingKind {
		return r.converted(e, boolType)
	}
	return e
}

func negation(e *expr, at lang.Span) *expr {
	return folded(&expr{kind: binaryExpr, operator: cabi.Equal, typ: intType, span: at, a: e,
		b: newConstant(e.typ, 0, at)})
}

func operatorNamed(symbol string) cabi.Operator {
	operator := cabi.Plus
	for operator.String() != symbol {
		operator++
	}
	return operator
}

func (r *resolver) infix(left cc.ExpressionNode, symbol cc.Token, right cc.ExpressionNode) *expr {
	a, b := r.value(left), r.value(right)
	return r.binary(operatorNamed(symbol.SrcStr()), a, b, covering(a.span, b.span))
}

func (r *resolver) binary(operator cabi.Operator, a, b *expr, at lang.Span) *expr {
	left, right := a.typ.kind == pointerKind, b.typ.kind == pointerKind
	wantsIntegers := operator >= cabi.Modulo && !operator.Compares()
	switch {
	case a.typ.isInteger() && b.typ.isInteger(), a.typ.isArithmetic() && b.typ.isArithmetic() && !wantsIntegers:
		return r.arithmetic(operator, a, b, at)
	case operator == cabi.Plus && left && b.typ.isInteger():
		return r.offset(a, b, 1, at)
	case operator == cabi.Plus && right && a.typ.isInteger():
		return r.offset(b, a, 1, at)
	case operator == cabi.Minus && left && b.typ.isInteger():
		return r.offset(a, b, -1, at)
	case operator == cabi.Minus && left && right:
		bytes := folded(&expr{kind: binaryExpr, operator: operator, typ: longType, span: at, a: a, b: b})
		return r.arithmetic(cabi.Over, bytes, r.converted(r.stride(a), longType), at)
	case operator.Compares() && (left || a.typ.isInteger()) && (right || b.typ.isInteger()):
		a, b = r.converted(a, voidPointerType), r.converted(b, voidPointerType)
		return folded(&expr{kind: binaryExpr, operator: operator, typ: intType, span: at, a: a, b: b})
	}
	emit.Fail(at, "%s cannot be applied to %s and %s", operator, describe(a.typ), describe(b.typ))
	return nil
}

// arithmetic applies an operator to two numbers.
func (r *resolver) arithmetic(operator cabi.Operator, a, b *expr, at lang.Span) *expr {
	// gcc turns -a + b into b - a, and a - -b into a + b, which changes the order of their calls.
	switch sameType := a.typ == b.typ; {
	case operator == cabi.Plus && sameType && a.negated() != nil && hasCall(b):
		return r.arithmetic(cabi.Minus, b, a.negated(), at)
	case operator == cabi.Minus && sameType && b.negated() != nil && hasCall(b):
		return r.arithmetic(cabi.Plus, a, b.negated(), at)
	}
	e := &expr{kind: binaryExpr, operator: operator, span: at}
	if operator == cabi.ShiftLeft || operator == cabi.ShiftRight {
		e.a, e.b = r.converted(a, promotedType(a)), r.converted(b, promotedType(b))
	} else {
		common := commonType(promotedType(a), promotedType(b))
		e.a, e.b = r.converted(a, common), r.converted(b, common)
	}
	e.typ, e.wraps = e.a.typ.unqualified(), a.isCastAddress() || b.isCastAddress()
	if operator.Compares() {
		e.typ = intType
	}
	return folded(e)
}

// isCastAddress holds for (long)p. Our addresses are far larger than a real machine's, so their sums must not overflow.
func (e *expr) isCastAddress() bool {
	return e.kind == convertExpr && e.a.typ.kind == pointerKind && e.typ.scalar == cabi.Long
}

// negated is x if an expression is the integer -x, and otherwise nil.
func (e *expr) negated() *expr {
	if e.kind == binaryExpr && e.operator == cabi.Minus && e.a.typ.isInteger() && e.a.kind == constantExpr &&
		e.a.number == 0 {
		return e.b
	}
	return nil
}

// stride is the size of what a pointer points to.
func (r *resolver) stride(pointer *expr) *expr {
	elem := pointer.typ.elem
	if !elem.isComplete() && elem.kind != voidKind && elem.kind != functionKind {
		emit.Fail(pointer.span, "%s points to %s, whose size is not known here", pointer.span.Text(), elem)
	}
	size := r.sizeOf(elem, pointer.span)
	size.element = nil
	return size
}

// offset moves a pointer forwards or, with a direction of -1, backwards.
func (r *resolver) offset(pointer, count *expr, direction int64, at lang.Span) *expr {
	e := &expr{kind: offsetExpr, typ: pointer.typ.unqualified(), span: at, a: pointer, b: count, number: direction}
	if size := r.stride(pointer); size.kind == constantExpr {
		e.number *= size.number
	} else {
		e.b = r.arithmetic(cabi.Times, r.converted(count, longType), r.converted(size, longType), at)
	}
	return folded(e)
}

func (r *resolver) logical(kind exprKind, left, right cc.ExpressionNode) *expr {
	a := r.condition(r.value(left))
	var b *expr
	r.inRegion(func() { b = r.condition(r.value(right)) })
	at := covering(a.span, b.span)
	switch {
	case a.kind != constantExpr || holdsStatements(b):
		return &expr{kind: kind, typ: intType, span: at, a: a, b: b}
	case kind == andExpr && a.number == 0:
		return newConstant(intType, 0, at)
	case kind == orExpr && a.number != 0:
		return newConstant(intType, 1, at)
	}
	return folded(&expr{kind: convertExpr, typ: intType, span: at, a: r.converted(b, boolType)})
}

// holdsStatements reports whether an expression could hold a label, and so must not be dropped.
func holdsStatements(e *expr) bool {
	return e.contains(func(part *expr) bool { return part.kind == blockExpr })
}

func (r *resolver) conditional(n *cc.ConditionalExpression) *expr {
	test := r.value(n.LogicalOrExpression)
	var yes, no *expr
	if n.ExpressionList == nil { // gcc's a ?: b, which evaluates a once
		test = r.inTemporary(test)
		test.variable.skippable = true
		yes = test.variable.expr(test.span)
	} else {
		r.inRegion(func() { yes = r.value(n.ExpressionList) })
	}
	r.inRegion(func() { no = r.value(n.ConditionalExpression) })
	test = r.condition(test)
	at := covering(test.span, no.span)
	t := mergedType(yes, no, at)
	if t.kind != structKind {
		yes, no = r.converted(yes, t), r.converted(no, t)
	}
	if test.kind != constantExpr || holdsStatements(yes) || holdsStatements(no) || t.kind == structKind {
		return &expr{kind: conditionalExpr, typ: t, span: at, a: test, b: yes, c: no}
	}
	if test.number == 0 {
		yes = no
	}
	return folded(&expr{kind: convertExpr, typ: t, span: at, a: yes})
}

// mergedType is the type of a ?: with these two arms.
func mergedType(yes, no *expr, at lang.Span) *ctype {
	a, b := yes.typ, no.typ
	isNull := func(e *expr) bool { return e.kind == constantExpr && e.number == 0 && e.typ.pointsTo(voidKind) }
	switch {
	case a.kind == voidKind || b.kind == voidKind:
		return voidType
	case a.isArithmetic() && b.isArithmetic():
		return commonType(promotedType(yes), promotedType(no))
	case a.kind == structKind && compatible(a, b), a.kind == pointerKind && (b.isInteger() || isNull(no)):
		return a.unqualified()
	case b.kind == pointerKind && (a.isInteger() || isNull(yes)):
		return b.unqualified()
	case a.kind == pointerKind && b.kind == pointerKind && compatible(a.elem, b.elem):
		return pointerTo(a.elem.with(b.elem.qualifiers))
	case a.kind == pointerKind && b.kind == pointerKind:
		return voidPointerType
	}
	emit.Fail(at, "the two results of ?: do not match: one is %s and the other %s", describe(a), describe(b))
	return nil
}

func (r *resolver) checkAssignable(target *expr) {
	name := target.span.Text()
	switch {
	case target.typ.kind == arrayKind:
		emit.Fail(target.span, "%s is an array, which cannot be assigned as a whole; use a loop, strcpy or memcpy", name)
	case !target.isPlace() || target.typ.kind == functionKind || target.typ.kind == voidKind:
		emit.Fail(target.span, "%s is not a variable, so it cannot be changed", name)
	case target.typ.isConst:
		emit.Fail(target.span, "%s is const, so it cannot be changed", name)
	}
}

func (r *resolver) assignment(n *cc.AssignmentExpression) *expr {
	target, value := r.expr(n.UnaryExpression), r.value(n.AssignmentExpression)
	at := covering(target.span, value.span)
	if n.Case != cc.AssignmentExpressionAssign {
		return r.update(operatorNamed(strings.TrimSuffix(n.Token.SrcStr(), "=")), target, value, at)
	}
	r.checkAssignable(target)
	value = r.assigned(value, target.typ, "")
	if target.kind == variableExpr {
		r.noteAssignment(target.variable)
	}
	return &expr{kind: assignExpr, typ: target.typ.unqualified(), span: at, a: target, b: value}
}

// step is ++ or --.
func (r *resolver) step(target *expr, up bool, at lang.Span) *expr {
	if up {
		return r.update(cabi.Plus, target, newConstant(intType, 1, at), at)
	}
	return r.update(cabi.Minus, target, newConstant(intType, 1, at), at)
}

// update is target op= operand.
func (r *resolver) update(operator cabi.Operator, target, operand *expr, at lang.Span) *expr {
	r.checkAssignable(target)
	if target.kind == variableExpr {
		r.noteRead(target.variable)
	}
	e := &expr{kind: updateExpr, operator: operator, typ: target.typ.unqualified(), span: at, a: target, c: operand}
	current := &expr{kind: currentExpr, typ: e.typ, span: target.span}
	if target.isBitField() {
		current.typ = promotedType(target)
	}
	if operand.kind != constantExpr {
		operand = &expr{kind: operandExpr, typ: promotedType(operand), span: operand.span}
	}
	result := r.binary(operator, current, operand, at)
	result.wraps = target.typ.isAtomic || e.c.isCastAddress()
	e.b = r.assigned(result, e.typ, "")
	return e
}
