package cfront

import (
	"math"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/vm"
)

// exit is a loop or a switch that can be left, or else something that must be emitted on the way out.
type exit struct {
	breaks, continues bool
	end, next         emit.Label
	cleanup           func()
}

// unwind emits the cleanups of all but the outermost exits.
func (g *generator) unwind(keep int) {
	for i := len(g.exits) - 1; i >= keep; i-- {
		if g.exits[i].cleanup != nil {
			g.exits[i].cleanup()
		}
	}
}

// within emits a statement inside an exit.
func (g *generator) within(way exit, s *stmt) {
	g.exits = append(g.exits, way)
	g.nested(s)
	g.exits = g.exits[:len(g.exits)-1]
}

func (g *generator) nested(s *stmt) { g.InScope(func() { g.statement(s) }) }

func (g *generator) statement(s *stmt) {
	if s == nil {
		return
	}
	g.beforeStatement(s)
	g.At = s.span
	switch s.kind {
	case exprStmt:
		g.effect(s.value)
	case declareStmt:
		g.declaration(s)
	case blockStmt:
		g.InScope(func() {
			for _, inner := range s.list {
				g.statement(inner)
			}
		})
	case ifStmt:
		g.ifStatement(s)
	case loopStmt:
		g.loop(s)
	case doStmt:
		g.doLoop(s)
	case switchStmt:
		g.switchStatement(s)
	case labelStmt:
		g.Bind(g.labelFor(s.label))
		g.statement(s.body)
	case gotoStmt:
		g.Jump(g.labelFor(s.label))
	case breakStmt, continueStmt:
		g.leave(s)
	case returnStmt:
		g.returnFrom(s.span, s.value)
	case criticalStmt:
		g.critical(s)
	case remainderStmt:
		g.Emit(vm.Remainder, 0, 0, 0)
	}
}

func (g *generator) labelFor(l *label) emit.Label {
	if _, known := g.labels[l]; !known {
		g.labels[l] = g.NewLabel()
	}
	return g.labels[l]
}

func (g *generator) declaration(s *stmt) {
	switch v := s.variable; {
	case !v.isUsed:
	case v.typ.hasVariableSize():
		// In a loop, the array of the round before ends here.
		g.EmitNamed(vm.Instr{Op: cabi.Release, A: v.at}, v.name)
		mark := g.Top
		g.allocateBlock(v, g.value(s.value))
		g.Release(mark)
	default:
		g.bringIntoBeing(v, s.inits)
	}
}

func (g *generator) leave(s *stmt) {
	for i := len(g.exits) - 1; i >= 0; i-- {
		way := g.exits[i]
		switch {
		case s.kind == breakStmt && way.breaks:
			g.unwind(i)
			g.Jump(way.end)
			return
		case s.kind == continueStmt && way.continues:
			g.unwind(i)
			g.Jump(way.next)
			return
		}
	}
	emit.Fail(s.span, "a break or continue cannot stand in the test of its own loop")
}

// test is branch for the condition of a statement.
func (g *generator) test(e *expr, when bool, to emit.Label) {
	role := g.Role
	g.Role = vm.TestRole
	g.branch(e, when, to)
	g.Role = role
}

func (g *generator) ifStatement(s *stmt) {
	otherwise := g.NewLabel()
	g.test(s.value, false, otherwise)
	g.nested(s.body)
	if s.other == nil {
		g.Bind(otherwise)
		return
	}
	end := g.NewLabel()
	g.Jump(end)
	g.Bind(otherwise)
	g.nested(s.other)
	g.Bind(end)
}

func (g *generator) switchStatement(s *stmt) {
	mark, end := g.Top, g.NewLabel()
	role := g.Role
	g.Role = vm.TestRole
	subject, otherwise := protected(g.value(s.value)), end
	g.Role = role
	for _, l := range s.cases {
		switch {
		case l.isDefault:
			otherwise = g.labelFor(l)
		case l.low == l.high:
			g.JumpIf("==", subject, constant(l.low), g.labelFor(l))
		default:
			outside := g.NewLabel()
			g.JumpIf("<", subject, constant(l.low), outside)
			g.JumpIf("<=", subject, constant(l.high), g.labelFor(l))
			g.Bind(outside)
		}
	}
	g.Jump(otherwise)
	g.Release(mark)
	g.within(exit{breaks: true, end: end}, s.body)
	g.Bind(end)
}

// round emits a loop's body, up to where continue leads.
func (g *generator) round(s *stmt, loop *emit.Loop, top, end emit.Label) {
	next := g.NewLabel()
	g.Bind(top)
	g.MarkTop(loop)
	g.within(exit{breaks: true, continues: true, end: end, next: next}, s.body)
	g.Bind(next)
	g.At = s.span
}

// loop puts the test at the bottom. There is one copy of it, so a thread that waits in the loop is always at one
// instruction.
func (g *generator) loop(s *stmt) {
	loop, top, test, end := g.BeginLoop(), g.NewLabel(), g.NewLabel(), g.NewLabel()
	counter := counterOf(s)
	count, isFused := countingInstruction(s, counter)
	isEndless := s.value == nil || s.value.kind == constantExpr && s.value.number != 0
	isBare := s.step == nil && s.body.kind == blockStmt && len(s.body.list) == 0 && !g.Program.HasRemainder
	switch {
	case isFused:
		g.test(s.value, false, end)
	case !isEndless && !isBare:
		g.Jump(test)
	}
	g.round(s, loop, top, end)
	g.MarkBottom(loop)
	if s.step != nil && !isFused {
		g.effect(s.step)
	}
	g.Bind(test)
	switch {
	case isFused:
		count.C = int32(top)
		g.emitAt(s.step, count)
	case isEndless:
		g.At = s.span
		g.Jump(top)
	default:
		g.test(s.value, true, top)
	}
	g.Bind(end)
	g.EndLoop(loop, counter != nil)
}

func (g *generator) doLoop(s *stmt) {
	loop, top, end := g.BeginLoop(), g.NewLabel(), g.NewLabel()
	g.round(s, loop, top, end)
	g.test(s.value, false, end)
	g.MarkBottom(loop)
	if s.value.kind != constantExpr || s.value.number != 0 {
		g.Jump(top)
	}
	g.Bind(end)
	g.EndLoop(loop, false)
}

// privateScalar is the local that an expression names, if only its name can change it.
func privateScalar(e *expr) *variable {
	if v := e.variable; e.kind == variableExpr && v.storage == inRegisters && !v.addressed && v.typ.isScalar() {
		return v
	}
	return nil
}

// counterOf is the local that a for steps and tests, if its body leaves that alone.
func counterOf(s *stmt) *variable {
	if s.step == nil || s.value == nil || s.step.kind != updateExpr && s.step.kind != assignExpr {
		return nil
	}
	counter := s.step.a.variable
	if s.step.a.kind != variableExpr || counter.storage != inRegisters {
		return nil
	}
	leftAlone := true
	s.body.walk(func(e *expr) {
		changes := e.kind == assignExpr || e.kind == updateExpr || e.kind == addressExpr
		leftAlone = leftAlone && !(changes && e.a.variable == counter)
	})
	if leftAlone && s.value.contains(func(e *expr) bool { return e.variable == counter }) {
		return counter
	}
	return nil
}

// countingInstruction fuses "i < n; i++" and "i < N; i += n". Since i was below n, adding 1 cannot overflow.
func countingInstruction(s *stmt, counter *variable) (in vm.Instr, ok bool) {
	test, step := s.value, s.step
	if counter == nil || test.kind != binaryExpr || privateScalar(test.a) != counter || counter.mayBeUnset ||
		counter.skippable {
		return in, false
	}
	scalar := counter.typ.scalar
	if step.kind != updateExpr || step.operator != cabi.Plus || scalar != cabi.Int && scalar != cabi.Long {
		return in, false
	}
	byOne := step.c.kind == constantExpr && step.c.typ.isInteger() && step.c.number == 1
	if limit := privateScalar(test.b); limit != nil {
		return vm.Instr{Op: vm.Count, A: counter.at, B: limit.at}, byOne && test.operator == cabi.Less && !limit.mayBeUnset
	}
	if test.b.kind != constantExpr || test.b.number <= math.MinInt32 || test.b.number >= math.MaxInt32 {
		return in, false
	}
	in = vm.Instr{Op: vm.CountImm, A: counter.at, B: int32(test.b.number)}
	if test.operator == cabi.LessOrEqual {
		in.B++
	} else if test.operator != cabi.Less {
		return in, false
	}
	stride := privateScalar(step.c)
	if byOne || stride == nil || stride.mayBeUnset || stride.typ.scalar != scalar {
		return in, byOne
	}
	stride.local.Steers = true
	in.Op, in.D = vm.CountBy, stride.at
	if scalar == cabi.Int {
		in.Op = cabi.CountByInt
	}
	return in, true
}
