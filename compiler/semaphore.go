package compiler

import (
	"math"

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
	b.onSemaphore(object, func() { b.emitAt(vm.Wait, vm.NoRegister, object) }, b.waitPrivately)
	return b.nothing()
}

func (b *body) signal(object place, rest []lang.Expr) value {
	if object.typ.Kind == vm.ConditionType {
		if len(rest) > 0 {
			emit.Fail(rest[0].Span(), "only a semaphore's signal takes a count; to wake all that wait, write %s.broadcast()",
				object.text())
		}
		return b.conditionSignal(object, vm.ConditionSignal)
	}
	requireSemaphore(object)
	object.root.noteSemaphoreUse(b, vm.Signal)
	if len(rest) > 0 {
		b.signalRepeatedly(object, rest[0])
	} else {
		b.emitSignal(object)
	}
	return b.nothing()
}

func (b *body) emitSignal(semaphore place) {
	ceiling := int32(0)
	if semaphore.dynamic == vm.NoRegister && semaphore.typ.Cell == vm.CountingCell {
		ceiling = math.MaxInt32
	}
	b.onSemaphore(semaphore,
		func() { b.emitAt(vm.Signal, ceiling, semaphore) },
		func(count place) { b.signalPrivately(count, semaphore.typ.Cell) })
}

// signalRepeatedly is a loop, so each signal is a step of its own. It counts up to 0 from minus the count.
func (b *body) signalRepeatedly(semaphore place, count lang.Expr) {
	defer b.Release(b.Top)
	n, zero := b.number(count), b.integer(0)
	if n.isConstant && n.number < 0 {
		emit.Fail(count.Span(), "a semaphore cannot be signalled %d times", n.number)
	}
	b.At = count.Span()
	again, end := b.NewLabel(), b.NewLabel()
	n.variable = true // it is used twice
	sent := b.settle(b.Top, b.arithmetic(b.Top, vm.Sub, zero, n))
	b.compareAndJump("==", n, zero, end)
	if !n.isConstant {
		b.compareAndJump(">", n, zero, again)
		b.failWith(vm.RuntimeError, "a semaphore cannot be signalled fewer than 0 times")
	}
	b.Bind(again)
	b.emitSignal(semaphore)
	b.Emit(vm.CountImm, sent.register, 0, int32(again))
	b.Bind(end)
}

func (b *body) tryWait(object place, _ []lang.Expr) value {
	b.requireSharedSemaphore(object, "try_wait")
	took := registerValue(b.types.bool, b.Allocate(1))
	b.emitTry("try_wait", object, took.register)
	return took
}

// emitTry is atomic { took = S > 0; if (took) wait(S); }. Reading S is what
// keeps the checker from treating a signal on S as independent of this.
func (b *body) emitTry(name string, semaphore place, took int32) {
	end := b.NewLabel()
	b.EmitNamed(vm.Instr{Op: vm.Atomic}, name)
	b.emitAt(vm.SemValue, took, semaphore)
	b.Emit(vm.ToBool, took, took, 0)
	b.Emit(vm.JumpEqImm, took, 0, int32(end))
	b.emitAt(vm.Wait, vm.NoRegister, semaphore)
	b.Bind(end)
	b.Emit(vm.AtomicEnd, 0, 0, 0)
}

// timedWait tries, sleeps and tries again. To a search a sleep is only a chance
// to switch, so the second try may come at any time, before a signal or after it;
// and the process is never blocked. A run in virtual time cuts the sleep short: see vm.Machine.Awaits.
func (b *body) timedWait(object place, rest []lang.Expr) value {
	b.requireSharedSemaphore(object, "timed_wait")
	at := b.At
	ticks := b.register(b.number(rest[0]))
	took, end := registerValue(b.types.bool, b.Allocate(1)), b.NewLabel()
	b.At = at
	b.emitTry("timed_wait", object, took.register)
	b.jumpOnTruth(took, true, end)
	b.At = at
	b.Emit(vm.Sleep, ticks, 1, 0)
	b.emitTry("timed_wait", object, took.register)
	b.Bind(end)
	return took
}

// requireSharedSemaphore is for the operations that have no form for a condition, or for a private semaphore.
func (b *body) requireSharedSemaphore(p place, operation string) {
	if p.typ.Kind == vm.ConditionType {
		emit.Fail(p.span, "%s takes a semaphore; a wait on the condition %s ends only with a signal", operation, p.text())
	}
	requireSemaphore(p)
	problem := operation + " takes a shared semaphore, but " + p.text() + " is private to this process"
	if p.space == inRegisters {
		emit.Fail(p.span, "%s", problem)
	}
	b.onSemaphore(p, func() {}, func(place) { b.failWith(vm.RuntimeError, problem) })
}

// semInit also takes POSIX's sem_init(&S, 0, n).
func (b *body) semInit(object place, rest []lang.Expr) value {
	requireSemaphore(object)
	object.root.noteSemaphoreUse(b, vm.SemInit)
	var count value
	for _, arg := range rest {
		count = b.number(arg)
	}
	b.setSemaphore(object, count)
	return b.nothing()
}

func (b *body) setSemaphore(semaphore place, n value) {
	b.onSemaphore(semaphore,
		func() { b.emitAt(vm.SemInit, b.register(n), semaphore) },
		func(count place) { b.setPrivately(count, semaphore.typ.Cell, n) })
}

// semaphoreValue reads a semaphore into the register mark. Those from there on hold only what located it.
func (b *body) semaphoreValue(mark int32, semaphore place) value {
	if b.Top == mark {
		b.Allocate(1)
	}
	b.onSemaphore(semaphore,
		func() { b.emitAt(vm.SemValue, mark, semaphore) },
		func(count place) { b.move(mark, b.load(count)) })
	b.Release(mark + 1)
	return registerValue(b.types.int, mark)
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
	signalsFirst := op == vm.Signal && (usage.lastUser != b || b.signalMayComeFirst(usage))
	usage.mayRise = usage.mayRise || op == vm.SemInit || signalsFirst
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
			c.Warn(sym.span, "%s has no value, so it starts at 0, and everything that uses it waits first; for a lock, add %s",
				sym.name, example)
		}
	}
}
