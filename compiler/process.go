package compiler

import (
	"slices"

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
		entry = b.wrapBuiltin(e).linked
	} else {
		target := b.callee(e)
		if target.self != nil {
			args = append(args, b.settle(mark, target.self()))
		}
		entry = target.function.entry(target.self != nil && target.function.owner.isMonitor())
		args = append(args, b.pushArguments(target.function, e)...)
	}
	for _, arg := range args {
		for _, origin := range arg.origins {
			if origin.Type.Kind != vm.PointerType {
				emit.Fail(e.Span(), "%s is private to this process, so a new one cannot be given a pointer to it; declare it at top level", origin.Name)
			}
		}
	}
	b.Allocate(1)
	b.At = e.Span()
	b.Start(op, entry, mark, flags)
	b.Release(mark)
}

// wrapBuiltin makes a function of a call such as print(i), so that it can be a
// process. It pushes the private variables that the call mentions as the arguments.
func (b *body) wrapBuiltin(e *lang.Call) *body {
	wrapper := b.newBody(e.Callee.Span().Text(), b.scope)
	wrapper.At = e.Span()
	wrapper.inScope(lang.Span{}, func() {
		var captured []*symbol
		lang.Inspect(e, func(e lang.Expr) bool {
			id, ok := e.(*lang.Ident)
			if !ok {
				return true
			}
			if sym := b.resolve(b.scope, id); sym.kind == localSymbol && isScalar(sym.typ) && !sym.local.reference && !slices.Contains(captured, sym) {
				captured = append(captured, sym)
				b.push(id, sym.typ)
				l := wrapper.addLocal(sym.name, sym.typ, wrapper.Allocate(1))
				wrapper.scope.put(sym.name, &symbol{kind: localSymbol, name: sym.name, span: sym.span, typ: sym.typ, local: l, entry: sym.entry})
				wrapper.MakeParam(l.Local)
			}
			return true
		})
		wrapper.effect(e)
		wrapper.Emit(vm.ReturnVoid, 0, 0, 0)
	})
	wrapper.finish()
	return wrapper
}

func (b *body) cobegin(stmt *lang.Cobegin) {
	mark := b.Allocate(1)
	b.Emit(vm.Gather, mark, 0, 0)
	b.exits, b.inCobegin = append(b.exits, exit{isCobegin: true}), true
	b.block(stmt.Body)
	b.exits, b.inCobegin = b.exits[:len(b.exits)-1], false
	b.At = stmt.Span()
	b.Emit(vm.Cobegin, mark, 0, 0)
}

// checkInCobegin refuses what looks concurrent but would run in the caller, before any process starts.
func (b *body) checkInCobegin(stmt lang.Stmt) {
	const advice = "in a cobegin only calls become processes; put this in a function and call that"
	switch stmt := stmt.(type) {
	case *lang.Block, *lang.Cobegin, *lang.Atomic, *lang.Critical, *lang.Remainder:
		emit.Fail(stmt.Span(), advice)
	case *lang.ExprStmt:
		for _, e := range stmt.Exprs {
			var changed lang.Expr
			switch e := lang.Unparen(e).(type) {
			case *lang.Call:
				continue
			case *lang.Assign:
				changed = e.Target
			case *lang.Unary:
				changed = e.Operand
			}
			if id, ok := changed.(*lang.Ident); !ok || b.resolve(b.scope, id).kind != localSymbol {
				emit.Fail(e.Span(), advice)
			}
		}
	}
}
