package compiler

import (
	"strconv"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

func (b *body) spawn(e *lang.Spawn, flags int32) value {
	if e.Daemon {
		flags |= vm.SpawnDaemon
	}
	mark := b.Top
	b.startProcess(e.Call, vm.Spawn, flags)
	b.Release(mark)
	return registerValue(b.types.int, b.Allocate(1))
}

// startProcess emits a Spawn or an Enlist. The caller evaluates the arguments.
func (b *body) startProcess(e *lang.Call, op vm.Op, flags int32) {
	mark := b.Top
	var entry emit.Callee
	var args []value
	if b.calleeOf(e).function == nil {
		wrapper := b.wrapBuiltin(e)
		entry = wrapper.linked
		b.noteStart(nil, wrapper, op)
	} else {
		target := b.callee(e)
		b.noteStart(target.function, nil, op)
		if target.self != nil {
			args = append(args, b.settle(mark, target.self()))
		}
		entry = target.function.entry(target.self != nil && target.function.owner.isMonitor())
		args = append(args, b.pushArguments(target.function, e)...)
	}
	for _, arg := range args {
		refusePrivatePointer(arg, e.Span())
	}
	b.Allocate(1)
	b.At = e.Span()
	b.Start(op, entry, mark, flags)
	b.Release(mark)
}

func refusePrivatePointer(arg value, at lang.Span) {
	for _, origin := range arg.origins {
		if origin.Type.Kind != vm.PointerType {
			emit.Fail(at, "%s is private to this process, so a new one cannot be given a pointer to it; "+
				"declare it at top level", origin.Name)
		}
	}
}

// wrapBuiltin makes a function of a call such as print(i), so that it can be a process.
func (b *body) wrapBuiltin(e *lang.Call) *body {
	wrapper := b.newBody(e.Callee.Span().Text(), b.scope)
	wrapper.At = e.Span()
	wrapper.inScope(lang.Span{}, func() {
		lang.Inspect(e, func(e lang.Expr) bool {
			if sym := b.uncaptured(wrapper, e); sym != nil && isScalar(sym.typ) && !sym.local.reference {
				b.capture(wrapper, sym, e.Span())
			}
			return true
		})
		wrapper.effect(e)
		wrapper.Emit(vm.ReturnVoid, 0, 0, 0)
	})
	wrapper.finish()
	return wrapper
}

// enlistBlock makes a function of a block in a cobegin, and a process of that.
func (b *body) enlistBlock(block *lang.Block) {
	mark := b.Top
	b.blocks++
	wrapper := b.newBody("block"+strconv.Itoa(b.blocks), b.scope)
	wrapper.At, wrapper.source = block.Span(), block
	b.noteStart(nil, wrapper, vm.Enlist)
	wrapper.inScope(lang.Span{}, func() {
		eachExpr(block, func(e lang.Expr) {
			if sym := b.uncaptured(wrapper, e); sym != nil {
				// A change to the copy would look like sharing, and be lost.
				b.capture(wrapper, sym, e.Span()).local.isCopy = true
			}
		})
		wrapper.block(block)
		wrapper.At = block.Close.Span()
		wrapper.Emit(vm.ReturnVoid, 0, 0, 0)
	})
	wrapper.finish()
	b.Allocate(1)
	b.At = block.Span()
	b.Start(vm.Enlist, wrapper.linked, mark, 0)
	b.Release(mark)
}

// uncaptured is the private variable of b that e names, if the wrapper has no copy of it yet.
func (b *body) uncaptured(wrapper *body, e lang.Expr) *symbol {
	id, isName := e.(*lang.Ident)
	if !isName {
		return nil
	}
	if sym := wrapper.scope.find(id.Name, nil); sym != nil && sym.kind == localSymbol && sym.local.body == b {
		return sym
	}
	return nil
}

// capture pushes a private variable as an argument, and gives the wrapper a parameter of the same name.
func (b *body) capture(wrapper *body, original *symbol, at lang.Span) *symbol {
	b.settle(b.Top, b.load(localPlace(original.local, at)))
	copied := *original
	copied.local = wrapper.addLocal(original.name, original.typ, wrapper.Allocate(original.typ.Size))
	copied.local.reference = original.local.reference
	wrapper.MakeParam(copied.local.Local)
	wrapper.scope.put(original.name, &copied)
	return &copied
}

// refuseCopy fails if a place is part of a variable that a block process has only a copy of.
func refuseCopy(p place) {
	if p.space == inRegisters && p.local != nil && p.local.isCopy {
		emit.Fail(p.span, "this block is a process with its own copy of %s, so a change would be lost; to share %[1]s, "+
			"declare it at top level, or for a private one, declare it in the block", p.local.Name)
	}
}

func (b *body) cobegin(stmt *lang.Cobegin) {
	mark := b.Allocate(1)
	b.Emit(vm.Gather, mark, 0, 0)
	b.exits, b.inCobegin = append(b.exits, exit{cobegin: stmt}), true
	b.block(stmt.Body)
	b.exits, b.inCobegin = b.exits[:len(b.exits)-1], false
	b.At = stmt.Span()
	b.Emit(vm.Cobegin, mark, 0, 0)
}

// becomesProcess reports whether an expression that is a statement of a cobegin does so.
func (b *body) becomesProcess(e lang.Expr) bool {
	call, isCall := lang.Unparen(e).(*lang.Call)
	if !isCall {
		return false
	}
	f := b.calleeOf(call).function
	isBuiltIn := f == nil || rulesAt(f.span) == &baciLibraryDialect
	return !isBuiltIn || !b.adopts(rulesAt(e.Span()).cobeginRunsStatements, e.Span())
}

// checkInCobegin deals with what looks concurrent, but would run in the caller before any process starts.
func (b *body) checkInCobegin(stmt lang.Stmt) {
	isAllowed := rulesAt(stmt.Span()).cobeginRunsStatements
	advice := "in a cobegin only calls and blocks become processes; put this in a block { } of its own"
	if isAllowed {
		advice = "in a cobegin only calls become processes; put this in a function and call that"
	}
	switch stmt := stmt.(type) {
	case *lang.Cobegin, *lang.Atomic, *lang.Critical, *lang.Remainder:
		emit.Fail(stmt.Span(), "%s", advice)
	case *lang.Block:
		if isAllowed {
			b.Warn(stmt.Open.Span(), "in BACI these braces make no process; each call in them is one of its own")
		}
	case *lang.ExprStmt:
		for _, e := range stmt.Exprs {
			switch {
			case b.becomesProcess(e) || b.changesOwnVariable(e):
			case isAllowed:
				b.Warn(e.Span(), "in BACI this is no process; it runs first, before the cobegin starts any")
			default:
				emit.Fail(e.Span(), "%s", advice)
			}
		}
	}
}

// changesOwnVariable reports whether an expression only keeps a count, as a loop around the calls may.
func (b *body) changesOwnVariable(e lang.Expr) bool {
	var changed lang.Expr
	switch e := lang.Unparen(e).(type) {
	case *lang.Assign:
		changed = e.Target
	case *lang.Unary:
		changed = e.Operand
	}
	id, isName := changed.(*lang.Ident)
	if !isName {
		return false
	}
	sym := b.resolve(id)
	isMains := b.sharesLocals() && sym != b.globals.names[id.Name]
	return sym.kind == localSymbol || isMains
}
