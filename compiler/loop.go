package compiler

import (
	"math"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// wentRound emits the instruction that tells the machine so, and returns its place or -1.
func (b *body) wentRound() int {
	if !b.Program.HasRemainder {
		return -1
	}
	b.Emit(vm.WentRound, 0, 0, 0)
	return b.Here() - 1
}

func (b *body) noteLoop(from, mark int) {
	if mark >= 0 {
		b.NoteWaitLoop(from, mark)
	}
}

// loopBody compiles what break and continue apply to.
func (b *body) loopBody(stmt lang.Stmt, end emit.Label) {
	next := b.NewLabel()
	b.exits = append(b.exits, exit{breaks: true, continues: true, end: end, next: next})
	b.nested(stmt)
	b.exits = b.exits[:len(b.exits)-1]
	b.Bind(next)
}

// loop puts the test at the bottom. There is one copy of it, so a process
// that waits in the loop is always at the same instruction.
func (b *body) loop(cond lang.Expr, update []lang.Expr, stmt lang.Stmt) {
	at, from := b.At, b.Here()
	top, test, end := b.NewLabel(), b.NewLabel(), b.NewLabel()
	if empty, ok := stmt.(*lang.ExprStmt); cond != nil && (!ok || len(empty.Exprs)+len(update) > 0 || b.Program.HasRemainder) {
		b.Jump(test)
	}
	b.Bind(top)
	b.loopBody(stmt, end)
	b.At = at
	mark := -1
	if len(update) == 0 {
		mark = b.wentRound()
	}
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
	b.noteLoop(from, mark)
}

func (b *body) doLoop(stmt *lang.Do) {
	from := b.Here()
	top, end := b.NewLabel(), b.NewLabel()
	b.Bind(top)
	b.loopBody(stmt.Body, end)
	b.test(stmt.Cond, false, end)
	mark := b.wentRound()
	b.Jump(top)
	b.Bind(end)
	b.noteLoop(from, mark)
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
		top, end := b.NewLabel(), b.NewLabel()
		b.test(stmt.Cond, false, end)
		b.Bind(top)
		b.loopBody(stmt.Body, end)
		b.At = stmt.Update[0].Span()
		count.C = int32(top)
		b.EmitNamed(count, "")
		b.Bind(end)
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
		if sym := b.lookup(b.scope, id, nil); sym != nil && sym.kind == localSymbol && sym.typ.Kind == vm.IntType && sym.local.body == b {
			return sym
		}
	}
	return nil
}
