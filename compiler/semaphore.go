package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

func (b *body) wait(object place, rest []lang.Expr) value {
	if object.typ.Kind == vm.ConditionType {
		key := int32(vm.NoRegister)
		if len(rest) > 0 {
			at := b.At
			key = b.register(b.number(rest[0]))
			b.At = at
		}
		return b.conditionWait(object, key)
	}
	requireSemaphore(object)
	if len(rest) > 0 {
		emit.Fail(rest[0].Span(), "only a condition's wait takes a priority")
	}
	object.root.noteSemaphoreUse(b, vm.Wait)
	b.emitAt(vm.Wait, vm.NoRegister, object)
	return b.nothing()
}

func (b *body) signal(object place, _ []lang.Expr) value {
	if object.typ.Kind == vm.ConditionType {
		return b.conditionSignal(object, vm.ConditionSignal)
	}
	requireSemaphore(object)
	object.root.noteSemaphoreUse(b, vm.Signal)
	fixedCounting := int32(0)
	if object.dynamic == vm.NoRegister && object.typ.Cell == vm.CountingCell {
		fixedCounting = 1
	}
	b.emitAt(vm.Signal, fixedCounting, object)
	return b.nothing()
}

// semInit also takes POSIX's sem_init(&S, 0, n).
func (b *body) semInit(object place, rest []lang.Expr) value {
	requireSemaphore(object)
	object.root.noteSemaphoreUse(b, vm.SemInit)
	var count value
	for _, arg := range rest {
		count = b.number(arg)
	}
	b.emitAt(vm.SemInit, b.register(count), object)
	return b.nothing()
}

func requireSemaphore(p place) {
	switch {
	case p.typ.Kind == vm.ArrayType && elementOf(p.typ).Kind >= vm.SemaphoreType:
		emit.Fail(p.span, "%s is a whole array; name one element, as in %[1]s[i]", p.text())
	case p.typ.Kind == vm.IntType:
		emit.Fail(p.span, "%s is an int; declare it as a semaphore", p.text())
	case p.typ.Kind != vm.SemaphoreType:
		emit.Fail(p.span, "got %s, want a semaphore", describe(p.typ))
	}
}

// semaphoreUsage follows a semaphore that was declared without a value.
type semaphoreUsage struct {
	lastUser  *body
	waitScope *scope
	waited    bool
	// mayRise is set if some function signals it before waiting, sets it, or passes it on.
	mayRise bool
}

func (s *symbol) noteSemaphoreUse(b *body, op vm.Op) {
	if s == nil || s.usage == nil {
		return
	}
	usage := s.usage
	usage.mayRise = usage.mayRise || op == vm.SemInit || op == vm.Signal && (usage.lastUser != b || b.signalMayComeFirst(usage))
	if op == vm.Wait {
		usage.lastUser, usage.waited, usage.waitScope = b, true, b.scope
	}
}

// signalMayComeFirst reports whether a signal lies outside the block of the wait before it, as in if and else.
func (b *body) signalMayComeFirst(usage *semaphoreUsage) bool {
	for s := b.scope; s != nil; s = s.parent {
		if s == usage.waitScope {
			return false
		}
	}
	return true
}

func (c *compiler) warnOfUnsetSemaphores() {
	for _, sym := range c.globals.names {
		if sym.usage != nil && sym.usage.waited && !sym.usage.mayRise {
			example := "= 1"
			if sym.typ.Kind == vm.ArrayType {
				example = "= {1, 1, ...}"
			}
			c.Warn(sym.span, "%s has no value, so it starts at 0, and everything that uses it waits first; for a lock, add %s", sym.name, example)
		}
	}
}
