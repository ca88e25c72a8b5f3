package cfront

import (
	"modernc.org/cc/v4"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
)

// value resolves an expression whose value is wanted, so that an array or a function becomes a pointer.
func (r *resolver) value(node cc.ExpressionNode) *expr { return r.decayed(r.expr(node)) }

func (r *resolver) integerConstant(node cc.ExpressionNode, what string) *expr {
	e := r.value(node)
	if e.kind != constantExpr || !e.typ.isInteger() {
		emit.Fail(e.span, "%s must be a constant integer", what)
	}
	return e
}

// expr resolves an expression. The result may be a place.
func (r *resolver) expr(node cc.ExpressionNode) *expr {
	defer r.descend()()
	switch n := node.(type) {
	case *cc.PrimaryExpression:
		return r.primary(n)
	case *cc.PostfixExpression:
		return r.postfix(n)
	case *cc.UnaryExpression:
		return r.unary(n)
	case *cc.CastExpression:
		return r.cast(n)
	case *cc.MultiplicativeExpression:
		return r.infix(n.MultiplicativeExpression, n.Token, n.CastExpression)
	case *cc.AdditiveExpression:
		return r.infix(n.AdditiveExpression, n.Token, n.MultiplicativeExpression)
	case *cc.ShiftExpression:
		return r.infix(n.ShiftExpression, n.Token, n.AdditiveExpression)
	case *cc.RelationalExpression:
		return r.infix(n.RelationalExpression, n.Token, n.ShiftExpression)
	case *cc.EqualityExpression:
		return r.infix(n.EqualityExpression, n.Token, n.RelationalExpression)
	case *cc.AndExpression:
		return r.infix(n.AndExpression, n.Token, n.EqualityExpression)
	case *cc.ExclusiveOrExpression:
		return r.infix(n.ExclusiveOrExpression, n.Token, n.AndExpression)
	case *cc.InclusiveOrExpression:
		return r.infix(n.InclusiveOrExpression, n.Token, n.ExclusiveOrExpression)
	case *cc.LogicalAndExpression:
		return r.logical(andExpr, n.LogicalAndExpression, n.InclusiveOrExpression)
	case *cc.LogicalOrExpression:
		return r.logical(orExpr, n.LogicalOrExpression, n.LogicalAndExpression)
	case *cc.ConditionalExpression:
		return r.conditional(n)
	case *cc.AssignmentExpression:
		return r.assignment(n)
	case *cc.ConstantExpression:
		return r.expr(n.ConditionalExpression)
	case *cc.ExpressionList:
		return r.comma(n)
	}
	emit.Fail(r.current, "a value is missing here")
	return nil
}

func (r *resolver) comma(list *cc.ExpressionList) *expr {
	e := r.expr(list.AssignmentExpression)
	for list = list.ExpressionList; list != nil; list = list.ExpressionList {
		defer r.descend()()
		e = sequence(r.decayed(e), r.value(list.AssignmentExpression))
	}
	return e
}

func sequence(first, then *expr) *expr {
	return &expr{kind: commaExpr, typ: then.typ, span: covering(first.span, then.span), a: first, b: then}
}

func (r *resolver) primary(n *cc.PrimaryExpression) *expr {
	if n.Case == cc.PrimaryExpressionGeneric {
		return r.generic(n.GenericSelection)
	}
	at, text := r.at(n.Token), n.Token.SrcStr()
	r.current = at
	switch n.Case {
	case cc.PrimaryExpressionIdent:
		return r.named(text, r.lookup(text), at)
	case cc.PrimaryExpressionInt:
		return integerLiteral(text, at)
	case cc.PrimaryExpressionFloat:
		return floatingLiteral(text, at)
	case cc.PrimaryExpressionChar, cc.PrimaryExpressionLChar:
		return characterLiteral(text, at)
	case cc.PrimaryExpressionString, cc.PrimaryExpressionLString:
		return r.stringLiteral(text, at)
	case cc.PrimaryExpressionStmt:
		return r.statementExpression(n.CompoundStatement, covering(at, r.at(n.Token2)))
	}
	inner := r.expr(n.ExpressionList)
	inner.span = covering(at, r.at(n.Token2))
	return inner
}

func (r *resolver) named(name string, meaning *symbol, at lang.Span) *expr {
	switch {
	case meaning == nil:
		r.failUndeclared(name, at)
	case meaning.variable != nil:
		return meaning.variable.expr(at)
	case meaning.function != nil:
		return meaning.function.expr(at)
	case meaning.constant != nil:
		return newConstant(meaning.constant.typ, meaning.constant.number, at)
	case meaning.typedef != nil:
		emit.Fail(at, "%s is a type, and a value is wanted here", name)
	}
	emit.Abandon()
	return nil
}

func (r *resolver) generic(n *cc.GenericSelection) *expr {
	t := r.value(n.AssignmentExpression).typ
	var chosen cc.ExpressionNode
	for list := n.GenericAssociationList; list != nil; list = list.GenericAssociationList {
		choice := list.GenericAssociation
		if choice.TypeName == nil {
			chosen = choice.AssignmentExpression
			continue
		}
		if wanted := r.typeName(choice.TypeName); wanted.qualifiers == (qualifiers{}) && compatible(wanted, t) {
			return r.expr(choice.AssignmentExpression)
		}
	}
	if chosen == nil {
		emit.Fail(r.at(n.Token), "this _Generic has no case for %s", t)
	}
	return r.expr(chosen)
}

// statementExpression is gcc's ({ ... }), whose value is that of its last statement.
func (r *resolver) statementExpression(block *cc.CompoundStatement, at lang.Span) *expr {
	if r.function == nil {
		emit.Fail(at, "a block can stand for a value only inside a function")
	}
	pending := r.sizes
	e := &expr{kind: blockExpr, typ: voidType, span: at, body: r.block(block)}
	r.sizes = pending
	if list := e.body.list; len(list) > 0 && list[len(list)-1].kind == exprStmt {
		e.a, e.body.list = list[len(list)-1].value, list[:len(list)-1]
		e.typ = e.a.typ
	}
	return e
}

func (r *resolver) postfix(n *cc.PostfixExpression) *expr {
	switch n.Case {
	case cc.PostfixExpressionCall:
		return r.call(n)
	case cc.PostfixExpressionComplit:
		return r.compoundLiteral(n)
	}
	base := r.expr(n.PostfixExpression)
	at := covering(covering(base.span, r.at(n.Token)), r.at(n.Token2))
	switch n.Case {
	case cc.PostfixExpressionIndex:
		return r.index(base, r.expr(n.ExpressionList), at)
	case cc.PostfixExpressionInc, cc.PostfixExpressionDec:
		e := r.step(base, n.Case == cc.PostfixExpressionInc, at)
		e.postfix = true
		return e
	case cc.PostfixExpressionPSelect:
		base = r.decayed(base)
		if base.typ.kind == structKind {
			emit.Fail(at, "%s is a struct and not a pointer, so write . in place of ->", base.span.Text())
		}
		base = r.dereference(base, base.span)
	}
	path := r.memberPath(base, n.Token2.SrcStr(), at)
	if !base.isPlace() {
		base = r.inTemporary(base)
	}
	for _, f := range path {
		base = member(base, f, at)
	}
	return base
}

func (r *resolver) memberPath(whole *expr, name string, at lang.Span) []*field {
	t := whole.typ
	switch {
	case t.pointsTo(structKind):
		emit.Fail(at, "%s is a pointer, so write -> in place of .", whole.span.Text())
	case t.kind != structKind:
		emit.Fail(at, "%s has no members, so there is no %s in it", describe(t), name)
	case !t.record.complete:
		emit.Fail(at, "%s is not defined here, so its members are not known", t)
	}
	path := t.record.pathTo(name)
	if path == nil {
		emit.Fail(at, "%s has no member called %s", t.unqualified(), name)
	}
	return path
}

func member(whole *expr, f *field, at lang.Span) *expr {
	inherited := qualifiers{isConst: whole.typ.isConst, isVolatile: whole.typ.isVolatile}
	return &expr{kind: memberExpr, typ: f.typ.with(inherited), span: at, a: whole, field: f}
}

// inTemporary gives a value a place.
func (r *resolver) inTemporary(value *expr) *expr {
	v := r.newTemporary(value.typ.unqualified(), value.span)
	fill := &expr{kind: assignExpr, typ: v.typ, span: value.span, a: v.expr(value.span), b: value}
	return &expr{kind: temporaryExpr, typ: v.typ, span: value.span, variable: v, inits: []*expr{fill}}
}

func (r *resolver) compoundLiteral(n *cc.PostfixExpression) *expr {
	at := covering(r.at(n.Token), r.at(n.Token5))
	v := r.newTemporary(r.typeName(n.TypeName), at)
	if v.typ.hasVariableSize() {
		emit.Fail(at, "a compound literal must have a constant size")
	}
	inits := r.initialiseFrom(v, func(in *initialiser, whole *expr) { in.fill(whole, n.InitializerList) })
	if v.duration == static {
		v.inits = inits
		return v.expr(at)
	}
	return &expr{kind: temporaryExpr, typ: v.typ, span: at, variable: v, inits: inits}
}

func (r *resolver) index(base, index *expr, at lang.Span) *expr {
	if base.typ.isInteger() && (index.typ.kind == arrayKind || index.typ.kind == pointerKind) {
		base, index = index, base
	}
	index = r.decayed(index)
	switch {
	case base.typ.kind != arrayKind && base.typ.kind != pointerKind:
		emit.Fail(base.span, "%s is %s, and only an array or a pointer can be indexed", base.span.Text(), describe(base.typ))
	case !index.typ.isInteger():
		emit.Fail(index.span, "an index must be an integer, and this is %s", describe(index.typ))
	case base.typ.kind == arrayKind:
		return &expr{kind: indexExpr, typ: base.typ.elem, span: at, a: base, b: index}
	}
	return r.dereference(r.offset(r.decayed(base), index, 1, at), at)
}

func (r *resolver) dereference(pointer *expr, at lang.Span) *expr {
	switch {
	case pointer.typ.kind != pointerKind:
		emit.Fail(at, "%s is %s, and not a pointer", pointer.span.Text(), describe(pointer.typ))
	case pointer.kind == addressExpr && pointer.a.kind == functionExpr:
		return pointer.a
	case pointer.kind == addressExpr && compatible(pointer.a.typ, pointer.typ.elem):
		place := *pointer.a
		place.span = at
		return &place
	}
	return &expr{kind: derefExpr, typ: pointer.typ.elem, span: at, a: pointer}
}

func (r *resolver) unary(n *cc.UnaryExpression) *expr {
	at := r.at(n.Token)
	switch n.Case {
	case cc.UnaryExpressionSizeofType, cc.UnaryExpressionAlignofType:
		return r.afterSizes(func() *expr { return r.measure(n, r.typeName(n.TypeName), covering(at, r.at(n.Token3))) })
	case cc.UnaryExpressionLabelAddr:
		return refusal(voidPointerType, at, "mvm does not model the address of a label")
	}
	operand := n.CastExpression
	if operand == nil {
		operand = n.UnaryExpression
	}
	e := r.expr(operand)
	at = covering(at, e.span)
	switch n.Case {
	case cc.UnaryExpressionSizeofExpr, cc.UnaryExpressionAlignofExpr:
		if e.isBitField() {
			emit.Fail(at, "a bit-field has no size in bytes")
		}
		return r.measure(n, e.typ, at)
	case cc.UnaryExpressionInc, cc.UnaryExpressionDec:
		return r.step(e, n.Case == cc.UnaryExpressionInc, at)
	case cc.UnaryExpressionAddrof:
		return r.addressOf(e, at)
	case cc.UnaryExpressionDeref:
		return r.dereference(r.decayed(e), at)
	case cc.UnaryExpressionNot:
		return negation(r.condition(r.decayed(e)), at)
	case cc.UnaryExpressionPlus, cc.UnaryExpressionMinus, cc.UnaryExpressionCpl:
		return r.sign(n.Token.SrcStr(), r.decayed(e), at)
	}
	return refusal(doubleType, at, "mvm does not model complex numbers")
}

// afterSizes makes an expression that names a type first work out that type's variable lengths.
func (r *resolver) afterSizes(resolve func() *expr) *expr {
	pending := r.sizes
	r.sizes = nil
	e := resolve()
	sizes := r.takeSizes()
	for i := len(sizes) - 1; i >= 0; i-- {
		e = sequence(sizes[i], e)
	}
	r.sizes = pending
	return e
}

func (r *resolver) measure(n *cc.UnaryExpression, t *ctype, at lang.Span) *expr {
	if !t.isComplete() && t.kind != voidKind && t.kind != functionKind {
		emit.Fail(at, "the size of %s is not known here", t)
	}
	if n.Case == cc.UnaryExpressionAlignofType || n.Case == cc.UnaryExpressionAlignofExpr {
		return newConstant(sizeType, t.align(), at)
	}
	return r.sizeOf(t, at)
}

func (r *resolver) sizeOf(t *ctype, at lang.Span) *expr {
	size := newConstant(sizeType, t.size(), at)
	if t.hasVariableSize() {
		size = t.sizeHolder.expr(at)
	}
	size.element = t
	return size
}

func (r *resolver) addressOf(e *expr, at lang.Span) *expr {
	switch {
	case e.isBitField():
		emit.Fail(at, "a bit-field has no address")
	case !e.isPlace() && e.kind != functionExpr:
		emit.Fail(at, "%s is a value and not a variable, so it has no address", e.span.Text())
	}
	return pointerInto(e, pointerTo(e.typ), at)
}

// pointerInto is a pointer to the start of a place. It folds the idiom of offsetof, &((T *)0)->member.
func pointerInto(e *expr, t *ctype, at lang.Span) *expr {
	offset, isConstant := constantOffset(e)
	switch root := e.root(); {
	case root.kind == derefExpr && root.a.kind == constantExpr && isConstant:
		return newConstant(t, root.a.number+offset, at)
	case e.kind == derefExpr:
		return &expr{kind: convertExpr, typ: t, span: at, a: e.a}
	}
	return &expr{kind: addressExpr, typ: t, span: at, a: e}
}

func (r *resolver) sign(symbol string, e *expr, at lang.Span) *expr {
	if !e.typ.isArithmetic() || symbol == "~" && !e.typ.isInteger() {
		emit.Fail(at, "%s cannot be applied to %s", symbol, describe(e.typ))
	}
	t := promotedType(e)
	e = r.converted(e, t)
	switch {
	case symbol == "+":
		return folded(&expr{kind: convertExpr, typ: t, span: at, a: e})
	case symbol == "~":
		return r.arithmetic(cabi.BitXor, e, newConstant(t, t.scalar.Cut(-1), at), at)
	case t.isInteger():
		return r.arithmetic(cabi.Minus, newConstant(t, 0, at), e, at)
	}
	return folded(&expr{kind: negateExpr, typ: t, span: at, a: e})
}

func (r *resolver) cast(n *cc.CastExpression) *expr {
	return r.afterSizes(func() *expr {
		t := r.typeName(n.TypeName).unqualified()
		e := r.value(n.CastExpression)
		at := covering(r.at(n.Token), e.span)
		mixesPointerAndReal := t.kind == pointerKind && e.typ.kind == floatingKind ||
			t.kind == floatingKind && e.typ.kind == pointerKind
		switch {
		case t.kind == structKind && compatible(t, e.typ):
			return e
		case t.kind != voidKind && (!t.isScalar() || !e.typ.isScalar() || mixesPointerAndReal):
			emit.Fail(at, "%s cannot be cast to %s", describe(e.typ), t)
		case t.kind == pointerKind && t.elem.kind != voidKind && dropsTopBits(e):
			return &expr{kind: refusedExpr, typ: t, span: at,
				text: "mvm cannot keep a tag in the top bits of a pointer, since its addresses use all 64; the low bits are free"}
		}
		noteElement(e, t)
		return folded(&expr{kind: convertExpr, typ: t, span: at, a: e})
	})
}

// dropsTopBits holds for the ways to take a 48-bit address out of a word: a mask, or a shift up and down again.
func dropsTopBits(e *expr) bool {
	e = e.uncast()
	if e.kind != binaryExpr {
		return false
	}
	isAddressMask := func(mask *expr) bool {
		mask = mask.uncast()
		if mask.kind == variableExpr && mask.variable.known != nil {
			mask = mask.variable.known
		}
		return mask.kind == constantExpr && mask.number>>40 > 0 && mask.number>>60 == 0
	}
	shifted := e.a.uncast()
	return e.operator == cabi.BitAnd && (isAddressMask(e.a) || isAddressMask(e.b)) ||
		e.operator == cabi.ShiftRight && shifted.kind == binaryExpr && shifted.operator == cabi.ShiftLeft
}
