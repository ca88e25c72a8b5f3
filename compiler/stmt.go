package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// exit is a construct that break, continue or return may have to leave.
type exit struct {
	// cleanup is the instruction that closes it, or Nop.
	cleanup           vm.Op
	breaks, continues bool
	end, next         emit.Label
	cobegin           *lang.Cobegin
}

func (b *body) statements(stmts []lang.Stmt) {
	for _, stmt := range stmts {
		b.statement(stmt)
	}
}

func (b *body) block(block *lang.Block) {
	b.inScope(block.Span(), func() { b.statements(block.Stmts) })
}

// nested compiles the body of an if or a loop.
func (b *body) nested(stmt lang.Stmt) {
	if block, ok := stmt.(*lang.Block); ok {
		b.block(block)
	} else {
		b.inScope(stmt.Span(), func() { b.statement(stmt) })
	}
}

func (b *body) statement(stmt lang.Stmt) {
	b.At = stmt.Span()
	if d, ok := stmt.(*lang.Declaration); ok {
		b.Attempt(func() { b.declareAll(b.scope, nil, d, b.localVariable) })
		return
	}
	b.guarded(func() { b.executable(stmt) })
}

func (b *body) executable(stmt lang.Stmt) {
	if b.inCobegin {
		b.checkInCobegin(stmt)
	}
	switch stmt := stmt.(type) {
	case *lang.ExprStmt:
		b.expressionStatement(stmt)
	case *lang.Block:
		if b.inCobegin && !rulesAt(stmt.Span()).cobeginRunsStatements {
			b.enlistBlock(stmt)
		} else {
			b.block(stmt)
		}
	case *lang.If:
		b.ifStatement(stmt)
	case *lang.While:
		b.loop(stmt.Cond, nil, stmt.Body)
	case *lang.Do:
		b.doLoop(stmt)
	case *lang.For:
		b.forLoop(stmt)
	case *lang.Switch:
		b.switchStatement(stmt)
	case *lang.Jump:
		b.jumpStatement(stmt)
	case *lang.Return:
		b.returnStatement(stmt)
	case *lang.Cobegin:
		b.cobegin(stmt)
	case *lang.Atomic:
		b.coordinates = true
		b.Emit(vm.Atomic, 0, 0, 0)
		b.enclosed(stmt.Body, vm.AtomicEnd)
	case *lang.Critical:
		b.critical(stmt)
	case *lang.Remainder:
		if stmt.Body != nil {
			b.block(stmt.Body)
		}
		b.At = stmt.Span()
		b.Emit(vm.Remainder, 0, 0, 0)
	case *lang.Define:
		b.declareDefine(b.scope, stmt)
	case *lang.Case:
		emit.Fail(stmt.Span(), "a case belongs directly inside a switch")
	case *lang.Invariant:
		emit.Fail(stmt.Span(), "an invariant belongs at top level or in a monitor; to test something here, write assert(...)")
	case *lang.BareFunction:
		emit.Fail(stmt.Name.Span(), "%s is defined inside another function; is a ; or a } missing?", stmt.Name)
	default:
		emit.Fail(stmt.Span(), "this belongs at top level, outside any function; is a } missing before it?")
	}
}

func (b *body) expressionStatement(stmt *lang.ExprStmt) {
	for _, e := range stmt.Exprs {
		if b.inCobegin && b.becomesProcess(e) {
			b.startProcess(lang.Unparen(e).(*lang.Call), vm.Enlist, 0)
		} else {
			b.effect(e)
		}
	}
}

// enclosed compiles a block that ends with cleanup however it is left.
func (b *body) enclosed(block *lang.Block, cleanup vm.Op) {
	b.exits = append(b.exits, exit{cleanup: cleanup})
	b.block(block)
	b.At = block.Close.Span()
	b.unwind(len(b.exits) - 1)
	b.exits = b.exits[:len(b.exits)-1]
}

// unwind closes the constructs from the innermost out to exits[depth].
func (b *body) unwind(depth int) {
	for i := len(b.exits) - 1; i >= depth; i-- {
		if b.exits[i].cobegin != nil {
			emit.Fail(b.At, "a cobegin cannot be left early; it must reach its end to start its processes")
		}
		if b.exits[i].cleanup != vm.Nop {
			b.Emit(b.exits[i].cleanup, 0, 0, 0)
		}
	}
}

func (b *body) critical(stmt *lang.Critical) {
	first, operands, sharing := b.Top, stmt.Resources, vm.Exclusive
	switch {
	case stmt.Shared:
		sharing = vm.AmongReaders
	case stmt.Group != nil:
		operands, sharing = append([]lang.Expr{stmt.Group}, operands...), vm.WithinGroup
	}
	b.guarded(func() {
		for _, operand := range operands {
			b.push(operand, b.types.int)
		}
	})
	b.At = stmt.Span()
	b.Emit(vm.CriticalEnter, first, int32(len(operands)), int32(sharing))
	b.enclosed(stmt.Body, vm.CriticalLeave)
}

func (b *body) ifStatement(stmt *lang.If) {
	if empty, ok := stmt.Then.(*lang.ExprStmt); ok && len(empty.Exprs) == 0 && stmt.Else == nil {
		b.Warn(empty.Span(), "this ; ends the if, so what follows always runs; to wait for a condition, write while")
	}
	directlyInLoop := len(b.exits) > 0 && b.exits[len(b.exits)-1].continues
	if jump, ok := stmt.Then.(*lang.Jump); ok && stmt.Else == nil && directlyInLoop {
		loop := b.exits[len(b.exits)-1]
		if jump.Word == "break" {
			b.test(stmt.Cond, true, loop.end)
		} else {
			b.test(stmt.Cond, true, loop.next)
		}
		return
	}
	otherwise := b.NewLabel()
	b.test(stmt.Cond, false, otherwise)
	b.nested(stmt.Then)
	if stmt.Else == nil {
		b.Bind(otherwise)
		return
	}
	end := b.NewLabel()
	b.Jump(end)
	b.Bind(otherwise)
	b.nested(stmt.Else)
	b.Bind(end)
}

// test is branch for the condition of a statement.
func (b *body) test(cond lang.Expr, when bool, to emit.Label) {
	if assign, ok := cond.(*lang.Assign); ok && assign.Op == "" {
		b.Warn(cond.Span(), "= assigns; to compare, write ==. If you mean to assign, add another pair of parentheses")
	}
	b.guarded(func() {
		b.Role = vm.TestRole
		b.branch(cond, when, to)
		b.Role = vm.PlainRole
	})
}

func (b *body) switchStatement(stmt *lang.Switch) {
	end, subject := b.NewLabel(), b.Allocate(1)
	b.guarded(func() { b.move(subject, b.number(stmt.Value)) })
	// A jump to a case may pass over declarations, so their registers are cleared beforehand.
	clearing, first := b.Here(), b.Top
	b.Emit(vm.Nop, 0, 0, 0)
	targets := map[*lang.Case]emit.Label{}
	b.inScope(stmt.Body.Span(), func() {
		b.guarded(func() { b.dispatch(stmt, value{typ: b.types.int, register: subject, variable: true}, targets, end) })
		b.exits = append(b.exits, exit{breaks: true, end: end})
		for _, inner := range stmt.Body.Stmts {
			if target, isCase := inner.(*lang.Case); !isCase {
				b.statement(inner)
			} else if to, known := targets[target]; known {
				b.Bind(to)
			}
		}
		if b.exits = b.exits[:len(b.exits)-1]; b.Top > first {
			b.Replace(clearing, vm.Instr{Op: vm.Zero, A: first, B: b.Top - first})
		}
	})
	b.Bind(end)
}

func (b *body) dispatch(stmt *lang.Switch, subject value, targets map[*lang.Case]emit.Label, end emit.Label) {
	seen, otherwise := map[int64]bool{}, end
	for _, inner := range stmt.Body.Stmts {
		target, ok := inner.(*lang.Case)
		if !ok {
			continue
		}
		targets[target] = b.NewLabel()
		if target.Default {
			if otherwise != end {
				emit.Fail(target.Span(), "this switch already has a default")
			}
			otherwise = targets[target]
			continue
		}
		number := b.constantNumber(b.scope, target.Value)
		if seen[number] {
			emit.Fail(target.Span(), "this switch already has a case for %d", number)
		}
		seen[number] = true
		b.compareAndJump("==", subject, constantValue(b.types.int, number), targets[target])
	}
	b.Jump(otherwise)
}

func (b *body) jumpStatement(stmt *lang.Jump) {
	for i := len(b.exits) - 1; i >= 0; i-- {
		switch target := b.exits[i]; {
		case stmt.Word == "break" && target.breaks:
			b.unwind(i + 1)
			b.Jump(target.end)
			return
		case stmt.Word == "continue" && target.continues:
			b.unwind(i + 1)
			b.Jump(target.next)
			return
		}
	}
	emit.Fail(stmt.Span(), "%s belongs inside a loop", stmt.Word)
}

func (b *body) returnStatement(stmt *lang.Return) {
	f := b.function
	switch {
	case f == nil:
		emit.Fail(stmt.Span(), "return belongs inside a function")
	case stmt.Value == nil && f.result.Kind != vm.VoidType && !returnsImplicitly(f):
		emit.Fail(stmt.Span(), "%s must return %s", f.name, describe(f.result))
	case stmt.Value == nil:
		b.returnZero()
		return
	case f.result.Kind == vm.VoidType:
		emit.Fail(stmt.Value.Span(), "%s is void, so it cannot return a value", f.name)
	}
	result := b.register(b.convert(b.value(stmt.Value), f.result, stmt.Value.Span()))
	b.At = stmt.Span()
	b.unwind(0)
	if f.result.Kind == vm.StructType {
		b.Emit(vm.ReturnBlock, result, f.result.Size, 0)
	} else {
		b.Emit(vm.Return, result, 0, 0)
	}
}
