package cfront

import (
	"fmt"

	"modernc.org/cc/v4"

	"mvm/internal/emit"
	"mvm/internal/words"
)

func (r *resolver) call(n *cc.PostfixExpression) *expr {
	callee, known := r.callee(n.PostfixExpression)
	e := &expr{kind: callExpr, span: covering(callee.span, r.at(n.Token2)), a: callee}
	for list := n.ArgumentExpressionList; list != nil; list = list.ArgumentExpressionList {
		e.args = append(e.args, r.value(list.AssignmentExpression))
	}
	if known != nil && known.generic {
		e.typ = voidType
	} else {
		r.passArguments(e)
	}
	if known != nil && known.check != nil {
		known.check(r, e)
	}
	return e
}

// callee resolves what is called, to a function or a pointer. It also says if that names an intrinsic.
func (r *resolver) callee(node cc.ExpressionNode) (callee *expr, known *intrinsic) {
	if primary, ok := node.(*cc.PrimaryExpression); ok && primary.Case == cc.PrimaryExpressionIdent {
		name, at := primary.Token.SrcStr(), r.at(primary.Token)
		if r.lookup(name) == nil {
			callee = r.named(name, r.declareImplicitly(name, at), at)
		}
	}
	if callee == nil {
		callee = r.expr(node)
	}
	if callee.kind != functionExpr {
		return r.decayed(callee), nil
	}
	if found, ok := intrinsics[callee.function.name]; ok && !r.definitions[callee.function.name] {
		return callee, &found
	}
	return callee, nil
}

// signature is the type of the function that a call calls.
func (e *expr) signature() *ctype {
	if e.a.typ.kind == pointerKind {
		return e.a.typ.elem
	}
	return e.a.typ
}

func (r *resolver) passArguments(call *expr) {
	t, name := call.signature(), call.a.span.Text()
	if t.kind != functionKind {
		emit.Fail(call.a.span, "%s is %s, and not a function", name, describe(call.a.typ))
	}
	call.typ = t.elem
	if t.elem.kind != voidKind && !t.elem.isComplete() {
		emit.Fail(call.span, "%s returns %s, whose size is not known here", name, t.elem)
	}
	if t.prototyped && (len(call.args) < len(t.params) || len(call.args) > len(t.params) && !t.variadic) {
		emit.Fail(call.span, "%s takes %s%s, and is given %d",
			name, words.Either(t.variadic, "at least ", ""), words.Count(int64(len(t.params)), "argument"), len(call.args))
	}
	for i, arg := range call.args {
		wanted := promotedType(arg)
		switch {
		case t.prototyped && i < len(t.params):
			wanted = t.params[i].typ
		case wanted.kind == floatingKind:
			wanted = doubleType
		case wanted.kind == voidKind:
			emit.Fail(arg.span, "%s gives no value to pass to %s", arg.span.Text(), name)
		}
		if arg.typ != wanted {
			call.args[i] = r.assigned(arg, wanted, fmt.Sprintf(" as argument %d of %s", i+1, name))
		}
	}
}
