package compiler

import (
	"mvm/lang"
	"mvm/vm"
)

// startupItem is one piece of what process 0 does before main: a top-level
// statement, a global to initialise, or an invariant to bring into force.
type startupItem struct {
	stmt      lang.Stmt
	global    *symbol
	value     lang.Expr
	scope     *scope
	invariant *function
}

// compileStartup makes the code of process 0. The declarations before the first
// statement take effect first, then every monitor's init, and only then do
// invariants apply; the rest follows in source order.
func (c *compiler) compileStartup(at lang.Span, callMain bool) *body {
	items := c.startup
	c.startup = nil
	b := c.newBody("main", c.globals)
	b.At, b.Info.TopLevel = at, true
	if c.interactive {
		b.Info.Name = "prompt"
	}
	leading := 0
	for leading < len(items) && items[leading].stmt == nil {
		leading++
	}
	for _, item := range items[:leading] {
		b.initialiseGlobal(item)
	}
	for _, item := range items {
		b.runMonitorInits(item)
	}
	for _, item := range items[:leading] {
		b.arm(item)
	}
	statements := &lang.Block{}
	b.source = statements
	b.initialised = int32(b.Here())
	for _, item := range items[leading:] {
		if item.stmt != nil {
			statements.Stmts = append(statements.Stmts, item.stmt)
			b.topLevelStatement(item.stmt)
		}
		b.initialiseGlobal(item)
		b.arm(item)
	}
	// Static variables in top-level blocks were declared just now.
	for _, item := range c.startup {
		b.initialiseGlobal(item)
	}
	c.startup = nil
	if main := c.main(); main != nil && callMain {
		b.At, b.Role = main.span, vm.ProtocolRole
		b.emitCall(main, false, b.Allocate(1))
	}
	b.Emit(vm.ReturnVoid, 0, 0, 0)
	b.finish()
	return b
}

func (b *body) initialiseGlobal(item startupItem) {
	if item.value == nil {
		return
	}
	b.Attempt(func() {
		defer func(outer *scope) { b.scope = outer }(b.scope)
		b.scope, b.At = item.scope, item.global.span
		b.initialise(globalPlace(item.global, item.global.span), item.value, true)
	})
}

func (b *body) runMonitorInits(item startupItem) {
	if item.global == nil {
		return
	}
	hasInit := func(t *composite) bool { return t.hasInit }
	b.eachComposite(item.global.typ, item.global.offset, hasInit, func(t *composite, addr int32) {
		if t.init != nil {
			defer b.Release(b.Top)
			b.At = item.global.span
			base := b.Allocate(2)
			b.LoadConstant(base+1, vm.Pointer(addr, 1), "&"+b.Program.CellAt(addr).Name)
			b.emitCall(t.init, true, base)
		}
	})
}

func (b *body) arm(item startupItem) {
	if item.invariant != nil {
		b.At = item.invariant.span
		b.Arm(item.invariant.entry(false))
	}
}

// topLevelStatement also prints the value of an expression typed at a prompt.
func (b *body) topLevelStatement(stmt lang.Stmt) {
	line, isExpression := stmt.(*lang.ExprStmt)
	if isExpression && b.interactive && len(line.Exprs) == 1 && !rulesAt(line.Span()).hasStreams {
		b.guarded(func() { b.echo(line.Exprs[0]) })
		return
	}
	b.statement(stmt)
}
