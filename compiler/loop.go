package compiler

import (
	"math"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// loopBody compiles what break and continue apply to.
func (b *body) loopBody(loop *emit.Loop, stmt lang.Stmt, end emit.Label) {
	b.MarkTop(loop)
	next := b.NewLabel()
	b.exits = append(b.exits, exit{breaks: true, continues: true, end: end, next: next})
	b.nested(stmt)
	b.exits = b.exits[:len(b.exits)-1]
	b.Bind(next)
}

// repeatedBody is loopBody, and reports whether the body left one of a for's counters alone.
func (b *body) repeatedBody(loop *emit.Loop, stmt lang.Stmt, end emit.Label, counters []*local) (counts bool) {
	at := b.At
	var changes []int
	for _, counter := range counters {
		changes = append(changes, counter.changes)
	}
	b.loopBody(loop, stmt, end)
	b.At = at
	b.MarkBottom(loop)
	for i, counter := range counters {
		counts = counts || counter.changes == changes[i]
	}
	return counts
}

// loop puts the test at the bottom. There is one copy of it, so a process
// that waits in the loop is always at the same instruction.
func (b *body) loop(cond lang.Expr, update []lang.Expr, stmt lang.Stmt) {
	loop := b.BeginLoop()
	top, test, end := b.NewLabel(), b.NewLabel(), b.NewLabel()
	onlyTests := isEmptyStatement(stmt) && len(update) == 0 && !b.Program.HasRemainder
	if cond != nil && !onlyTests {
		b.Jump(test)
	}
	b.Bind(top)
	counts := b.repeatedBody(loop, stmt, end, b.counters(cond, update))
	for _, e := range update {
		b.guarded(func() { b.effect(e) })
	}
	b.Bind(test)
	if cond != nil {
		b.test(cond, true, top)
	} else {
		b.Jump(top)
	}
	b.Bind(end)
	b.EndLoop(loop, counts)
}

func isEmptyStatement(stmt lang.Stmt) bool {
	line, ok := stmt.(*lang.ExprStmt)
	return ok && len(line.Exprs) == 0
}

// counters are the private variables that a for's update steps and its test reads.
func (b *body) counters(cond lang.Expr, update []lang.Expr) (counters []*local) {
	if cond == nil {
		return nil
	}
	for _, e := range update {
		id, isName := lang.Unparen(steppedBy(e)).(*lang.Ident)
		if !isName || !mentions(cond, id.Name) {
			continue
		}
		if sym := b.lookup(b.scope, id, nil); sym != nil && sym.kind == localSymbol && !sym.local.reference {
			counters = append(counters, sym.local)
		}
	}
	return counters
}

// steppedBy is the k of k++, k -= c, k = k + c and the like, or nil.
func steppedBy(e lang.Expr) lang.Expr {
	switch e := lang.Unparen(e).(type) {
	case *lang.Unary:
		if e.Op == "++" || e.Op == "--" {
			return e.Operand
		}
	case *lang.Assign:
		if e.Op == "+" || e.Op == "-" {
			return e.Target
		}
		sum, isBinary := lang.Unparen(e.Value).(*lang.Binary)
		if e.Op != "" || !isBinary {
			return nil
		}
		adds := sum.Op == "+" && (sameName(sum.Left, e.Target) || sameName(sum.Right, e.Target))
		if adds || sum.Op == "-" && sameName(sum.Left, e.Target) {
			return e.Target
		}
	}
	return nil
}

func sameName(x, y lang.Expr) bool {
	first, isName := lang.Unparen(x).(*lang.Ident)
	second, isNameToo := lang.Unparen(y).(*lang.Ident)
	return isName && isNameToo && first.Name == second.Name
}

func mentions(e lang.Expr, name string) (found bool) {
	lang.Inspect(e, func(e lang.Expr) bool {
		id, isName := e.(*lang.Ident)
		found = found || isName && id.Name == name
		return !found
	})
	return found
}

func (b *body) doLoop(stmt *lang.Do) {
	loop := b.BeginLoop()
	top, end := b.NewLabel(), b.NewLabel()
	b.Bind(top)
	b.loopBody(loop, stmt.Body, end)
	b.test(stmt.Cond, false, end)
	b.MarkBottom(loop)
	b.Jump(top)
	b.Bind(end)
	b.EndLoop(loop, false)
}

func (b *body) forLoop(stmt *lang.For) {
	b.inScope(stmt.Span(), func() {
		inCobegin := b.inCobegin
		b.inCobegin = false
		switch stmt.Init.(type) {
		case *lang.Declaration, *lang.ExprStmt:
			b.statement(stmt.Init)
		default:
			emit.Fail(stmt.Init.Span(), "a for loop starts with a declaration or an expression")
		}
		b.At, b.inCobegin = stmt.Span(), inCobegin
		count, ok := b.countingInstruction(stmt)
		if !ok {
			b.loop(stmt.Cond, stmt.Update, stmt.Body)
			return
		}
		loop := b.BeginLoop()
		top, end := b.NewLabel(), b.NewLabel()
		b.test(stmt.Cond, false, end)
		b.Bind(top)
		counts := b.repeatedBody(loop, stmt.Body, end, b.counters(stmt.Cond, stmt.Update))
		b.At = stmt.Update[0].Span()
		count.C = int32(top)
		b.EmitNamed(count, "")
		b.Bind(end)
		b.EndLoop(loop, counts)
	})
}

// countingInstruction fuses "i < n; i++" and "i < N; i += n", where the variables are private.
func (b *body) countingInstruction(stmt *lang.For) (in vm.Instr, ok bool) {
	cond, isBinary := stmt.Cond.(*lang.Binary)
	if !isBinary || len(stmt.Update) != 1 || cond.Op != "<" && cond.Op != "<=" {
		return in, false
	}
	counter := b.privateInt(cond.Left)
	if counter == nil || counter.readOnly {
		return in, false
	}
	in = vm.Instr{Op: vm.CountImm, A: counter.local.Register}
	switch update := stmt.Update[0].(type) {
	case *lang.Unary:
		if update.Op != "++" || b.privateInt(update.Operand) != counter {
			return in, false
		}
		if limit := b.privateInt(cond.Right); limit != nil {
			return vm.Instr{Op: vm.Count, A: in.A, B: limit.local.Register}, cond.Op == "<"
		}
	case *lang.Assign:
		stride := b.privateInt(update.Value)
		if update.Op != "+" || b.privateInt(update.Target) != counter || stride == nil {
			return in, false
		}
		stride.local.Steers = true
		in.Op, in.D = vm.CountBy, stride.local.Register
	default:
		return in, false
	}
	if !b.isConstant(b.scope, cond.Right) {
		return in, false
	}
	var limit value
	b.guarded(func() { limit = b.value(cond.Right) })
	if !limit.isConstant || !isNumber(limit.typ) || limit.number <= math.MinInt32 || limit.number >= math.MaxInt32 {
		return in, false
	}
	if cond.Op == "<=" {
		limit.number++
	}
	in.B = int32(limit.number)
	return in, true
}

// privateInt is the local int that e names, or nil.
func (b *body) privateInt(e lang.Expr) *symbol {
	if id, ok := e.(*lang.Ident); ok {
		sym := b.lookup(b.scope, id, nil)
		if sym != nil && sym.kind == localSymbol && sym.typ.Kind == vm.IntType && sym.local.body == b {
			return sym
		}
	}
	return nil
}
