package cfront

import (
	"modernc.org/cc/v4"

	"mvm/internal/emit"
	"mvm/lang"
)

// functionState is what the resolver knows of the function that it is in.
type functionState struct {
	function *function
	labels   map[string]*label
	loops    int
	switches []openSwitch
	region   *region
	// jumps is set after the first goto or label, beyond which the order of the text proves nothing.
	jumps bool
}

type openSwitch struct {
	*stmt
	outerScope  *scope
	outerRegion *region
}

// region is code that is entered only at its top, such as one arm of an if. A
// variable that was assigned in a region that is still open surely has a value.
// Only the others cost a check when they are read.
type region struct {
	parent *region
	closed bool
}

// wholeFunction is where parameters are set. It never closes.
var wholeFunction = &region{}

func (r *resolver) inRegion(work func()) {
	outer := r.region
	r.region = &region{parent: outer}
	defer func() {
		r.closeRegionsInside(outer)
		r.region = outer
	}()
	work()
}

func (r *resolver) closeRegionsInside(outer *region) {
	for open := r.region; open != outer && open != nil; open = open.parent {
		open.closed = true
	}
}

func (r *resolver) noteAssignment(v *variable) {
	if !r.jumps && (v.setIn == nil || v.setIn.closed) {
		v.setIn = r.region
	}
}

func (r *resolver) noteRead(v *variable) {
	if v.duration == automatic && (v.setIn == nil || v.setIn.closed) {
		v.mayBeUnset = true
	}
}

// noteEntry says that a jump from a scope and a region may arrive here, past all that they have since opened.
func (r *resolver) noteEntry(from *scope, fromRegion *region) {
	for s := r.scope; s != from; s = s.parent {
		for _, v := range s.variables {
			v.skippable = true
		}
	}
	r.closeRegionsInside(fromRegion)
	r.region = &region{parent: r.region}
}

func (r *resolver) block(n *cc.CompoundStatement) *stmt {
	s := &stmt{kind: blockStmt, span: covering(r.at(n.Token), r.at(n.Token2))}
	r.inScope(func() { s.list = r.blockItems(n) })
	return s
}

func (r *resolver) blockItems(n *cc.CompoundStatement) (list []*stmt) {
	for items := n.BlockItemList; items != nil; items = items.BlockItemList {
		r.guarded(func() {
			switch item := items.BlockItem; item.Case {
			case cc.BlockItemDecl:
				list = append(list, r.declaration(item.Declaration)...)
			case cc.BlockItemStmt:
				list = append(list, r.statement(item.Statement))
			case cc.BlockItemFuncDef:
				emit.Fail(r.at(item.Declarator.NameTok()), "a function cannot be defined inside another; is a } missing before it?")
			default:
				emit.Fail(r.at(item.LabelDeclaration.Token), "mvm does not model __label__")
			}
		})
	}
	return list
}

// guarded lets an error end only one statement.
func (r *resolver) guarded(work func()) {
	loops, switches, depth := r.loops, len(r.switches), r.depth
	if !r.Attempt(work) {
		r.loops, r.switches, r.depth = loops, r.switches[:switches], depth
	}
}

func (r *resolver) statement(n *cc.Statement) *stmt {
	defer r.descend()()
	switch n.Case {
	case cc.StatementCompound:
		return r.block(n.CompoundStatement)
	case cc.StatementLabeled:
		return r.labelled(n.LabeledStatement)
	case cc.StatementSelection:
		return r.selection(n.SelectionStatement)
	case cc.StatementIteration:
		return r.iteration(n.IterationStatement)
	case cc.StatementJump:
		return r.jump(n.JumpStatement)
	case cc.StatementAsm:
		return r.assembly(n.AsmStatement.Asm)
	}
	if n.ExpressionStatement.ExpressionList == nil {
		return &stmt{kind: blockStmt, span: r.at(n.ExpressionStatement.Token)}
	}
	e := r.wholeValue(n.ExpressionStatement.ExpressionList)
	if e.kind == addressExpr && e.a.kind == functionExpr {
		r.warn(e.span, "this does nothing; to call %s, put its arguments in ( ) after it", e.a.function.name)
		e = newConstant(intType, 0, e.span)
	}
	return evaluating(e)
}

// wholeValue resolves an expression that is no part of another.
func (r *resolver) wholeValue(node cc.ExpressionNode) *expr {
	e := r.value(node)
	r.checkOrder(e)
	return e
}

func evaluating(e *expr) *stmt { return &stmt{kind: exprStmt, span: e.span, value: e} }

// assembly accepts what does nothing on this machine, which never reorders a thread's own instructions.
func (r *resolver) assembly(n *cc.Asm) *stmt {
	at := covering(r.at(n.Token), r.at(n.Token4))
	hasOutputs := n.AsmArgList != nil && n.AsmArgList.AsmExpressionList != nil
	if code := n.Token3.SrcStr(); !hasOutputs && (code == `""` || code == `"nop"` || code == `"pause"`) {
		return &stmt{kind: blockStmt, span: at}
	}
	return evaluating(refusal(voidType, at, "mvm cannot run assembly code; use stdatomic.h or the __sync built-ins in place of asm"))
}

// nested resolves a statement that may not run.
func (r *resolver) nested(n *cc.Statement) (s *stmt) {
	r.inRegion(func() { r.inScope(func() { s = r.statement(n) }) })
	return s
}

func (r *resolver) selection(n *cc.SelectionStatement) *stmt {
	s := &stmt{kind: ifStmt, span: covering(r.at(n.Token), r.at(n.Token3))}
	if n.Case != cc.SelectionStatementSwitch {
		s.value = r.condition(r.wholeValue(n.ExpressionList))
		s.body = r.nested(n.Statement)
		if n.Statement2 != nil {
			s.other = r.nested(n.Statement2)
		}
		return s
	}
	subject := r.value(n.ExpressionList)
	if !subject.typ.isInteger() {
		emit.Fail(subject.span, "a switch needs an integer, and this is %s", describe(subject.typ))
	}
	s.kind, s.value = switchStmt, r.converted(subject, promotedType(subject))
	r.switches = append(r.switches, openSwitch{s, r.scope, r.region})
	s.body = r.nested(n.Statement)
	r.switches = r.switches[:len(r.switches)-1]
	return s
}

func (r *resolver) labelled(n *cc.LabeledStatement) *stmt {
	s := &stmt{kind: labelStmt, span: r.at(n.Token)}
	if n.Case == cc.LabeledStatementLabel {
		s.label = r.labelNamed(n.Token.SrcStr())
		if s.label.defined {
			emit.Fail(s.span, "the label %s is already used, %s", n.Token.SrcStr(), where(s.label.span, s.span))
		}
		s.label.defined, s.label.span = true, s.span
		outermost := r.region
		for outermost.parent != nil {
			outermost = outermost.parent
		}
		r.noteEntry(r.globals, outermost)
	} else {
		s.label = r.caseLabel(n, s.span)
	}
	if n.Statement != nil {
		s.body = r.statement(n.Statement)
	}
	return s
}

func (r *resolver) labelNamed(name string) *label {
	r.jumps = true
	if r.labels[name] == nil {
		r.labels[name] = &label{}
	}
	return r.labels[name]
}

func (r *resolver) caseLabel(n *cc.LabeledStatement, at lang.Span) *label {
	if len(r.switches) == 0 {
		emit.Fail(at, "this %s is not inside a switch", n.Token.SrcStr())
	}
	open := r.switches[len(r.switches)-1]
	l := &label{span: at, isDefault: n.Case == cc.LabeledStatementDefault, defined: true}
	bound := func(node cc.ExpressionNode) int64 {
		return open.value.typ.scalar.Cut(r.integerConstant(node, "a case").number)
	}
	if !l.isDefault {
		l.low = bound(n.ConstantExpression)
		l.high = l.low
	}
	if n.ConstantExpression2 != nil {
		l.high = bound(n.ConstantExpression2)
	}
	for _, earlier := range open.cases {
		if earlier.isDefault == l.isDefault && earlier.low <= l.high && l.low <= earlier.high {
			emit.Fail(at, "the switch already has this case, %s", where(earlier.span, at))
		}
	}
	open.cases = append(open.cases, l)
	r.noteEntry(open.outerScope, open.outerRegion)
	return l
}

func (r *resolver) iteration(n *cc.IterationStatement) *stmt {
	loop := &stmt{kind: loopStmt, span: r.at(n.Token)}
	whole := &stmt{kind: blockStmt, span: loop.span}
	test, step := n.ExpressionList, cc.ExpressionNode(nil)
	r.inScope(func() {
		switch n.Case {
		case cc.IterationStatementDo:
			loop.kind, loop.body = doStmt, r.loopBody(n.Statement)
		case cc.IterationStatementFor:
			if n.ExpressionList != nil {
				whole.list = append(whole.list, evaluating(r.value(n.ExpressionList)))
			}
			test, step = n.ExpressionList2, n.ExpressionList3
		case cc.IterationStatementForDecl:
			whole.list, step = r.declaration(n.Declaration), n.ExpressionList2
		}
		if test != nil {
			// A break can leave a do before its test.
			r.inRegion(func() { loop.value = r.condition(r.wholeValue(test)) })
			loop.span = covering(loop.span, loop.value.span)
		}
		if step != nil {
			r.inRegion(func() { loop.step = r.value(step) })
		}
		if loop.kind == loopStmt {
			loop.body = r.loopBody(n.Statement)
		}
	})
	if loop.kind == doStmt {
		loop.span = r.at(n.Token)
	}
	whole.list = append(whole.list, loop)
	return whole
}

func (r *resolver) loopBody(n *cc.Statement) *stmt {
	r.loops++
	body := r.nested(n)
	r.loops--
	return body
}

func (r *resolver) jump(n *cc.JumpStatement) *stmt {
	s := &stmt{span: r.at(n.Token)}
	switch n.Case {
	case cc.JumpStatementGoto:
		s.kind, s.label = gotoStmt, r.labelNamed(n.Token2.SrcStr())
	case cc.JumpStatementGotoExpr:
		return evaluating(refusal(voidType, s.span, "mvm does not model a goto through a pointer"))
	case cc.JumpStatementContinue:
		s.kind = continueStmt
		if r.loops == 0 {
			emit.Fail(s.span, "this continue is not inside a loop")
		}
	case cc.JumpStatementBreak:
		s.kind = breakStmt
		if r.loops+len(r.switches) == 0 {
			emit.Fail(s.span, "this break is not inside a loop or a switch")
		}
	default:
		return r.returning(s, n.ExpressionList)
	}
	return s
}

// returning accepts a missing or a needless value, as gcc 12 does.
func (r *resolver) returning(s *stmt, node cc.ExpressionNode) *stmt {
	s.kind = returnStmt
	if node == nil {
		return s
	}
	value, result := r.wholeValue(node), r.function.typ.elem
	s.span = covering(s.span, value.span)
	if result.kind == voidKind {
		return &stmt{kind: blockStmt, span: s.span, list: []*stmt{evaluating(value), s}}
	}
	s.value = r.assigned(value, result, " as the result of "+r.function.name)
	return s
}
