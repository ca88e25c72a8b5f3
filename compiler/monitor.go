package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file lowers monitors to semaphores: mutex guards entry, a signaller
// sleeps on next, and next_count says how many do. Each piece of the protocol
// is one atomic block, so nobody can come between a signal and the wait after it.

// compileGate makes what a caller outside the monitor runs: enter, call the procedure, leave.
func (c *compiler) compileGate(f *function) *body {
	b := c.newBody(f.owner.typ.Name+"."+f.name, f.scope)
	b.function, b.At, b.Role, b.Info.Result = f, f.span, vm.ProtocolRole, f.result.Size
	b.inScope(lang.Span{}, func() {
		b.declareParameters(f, false)
		b.guarded(func() {
			b.emitAt(vm.Wait, vm.NoRegister, b.hidden(vm.MonitorMutex))
			params := b.Top
			base := b.Allocate(1 + params)
			for i := range params {
				b.Emit(vm.Copy, base+1+i, i, 0)
			}
			b.emitCall(f, false, base)
			b.Release(base)
			b.Allocate(f.result.Size)
			b.At = f.block.Close.Span()
			b.protocol(vm.MonitorLeave, f.owner.typ.Name, func() {
				if f != f.owner.init {
					b.checkMonitorInvariants()
				}
				b.handOver()
			})
			switch f.result.Kind {
			case vm.VoidType:
				b.Emit(vm.ReturnVoid, 0, 0, 0)
			case vm.StructType:
				b.Emit(vm.ReturnBlock, base, f.result.Size, 0)
			default:
				b.Emit(vm.Return, base, 0, 0)
			}
		})
	})
	b.finish()
	return b
}

// hidden is one of the protocol's variables in the current monitor.
func (b *body) hidden(offset int32) place {
	monitor := b.monitor().typ
	field := monitor.Fields[offset]
	p := b.self(b.At).part(field.Type, field.Offset)
	p.name = monitor.Name + "." + field.Name
	return p
}

// conditionParts are a condition's queue and its count.
func (b *body) conditionParts(condition place) (sleeping, count place) {
	if condition.typ.Kind != vm.ConditionType {
		emit.Fail(condition.span, "got %s, want a condition", describe(condition.typ))
	}
	if b.monitor() == nil {
		emit.Fail(condition.span, "a condition can be used only by the procedures of its monitor")
	}
	name := condition.text()
	condition.space = inMonitor
	sleeping, count = condition.part(b.types.queue, vm.ConditionSleeping), condition.part(b.types.int, vm.ConditionCount)
	sleeping.name, count.name = name+".sleeping", name+".sleeping_count"
	return sleeping, count
}

func (b *body) protocol(action vm.MonitorAction, subject string, work func()) {
	role, top := b.Role, b.Top
	b.Role = vm.ProtocolRole
	if b.MonitorInvariants == nil {
		for _, invariant := range b.monitor().invariants {
			b.MonitorInvariants = append(b.MonitorInvariants, invariant.entry(false))
		}
	}
	b.EmitNamed(vm.Instr{Op: vm.Protocol, A: int32(action)}, subject)
	work()
	b.Emit(vm.AtomicEnd, 0, 0, 0)
	b.Role, b.Top = role, top
}

func (b *body) addTo(counter place, amount int64) {
	defer b.Release(b.Top)
	b.store(counter, b.arithmetic(b.Top, vm.Add, b.load(counter), constantValue(b.types.int, amount)))
}

func (b *body) jumpIfZero(counter place, to emit.Label) {
	defer b.Release(b.Top)
	b.jumpOnTruth(b.load(counter), false, to)
}

func (b *body) checkMonitorInvariants() {
	for _, invariant := range b.monitor().invariants {
		base := b.Allocate(2)
		b.Emit(vm.Copy, base+1, selfRegister, 0)
		b.emitCall(invariant, false, base)
		b.Release(base)
	}
}

// handOver gives the monitor to a suspended signaller if there is one, and otherwise frees it.
func (b *body) handOver() {
	if b.options.Monitors == vm.Mesa {
		b.emitAt(vm.Signal, 0, b.hidden(vm.MonitorMutex))
		return
	}
	free, end := b.NewLabel(), b.NewLabel()
	b.jumpIfZero(b.hidden(vm.MonitorNextCount), free)
	b.emitAt(vm.Signal, 0, b.hidden(vm.MonitorNext))
	b.Jump(end)
	b.Bind(free)
	b.emitAt(vm.Signal, 0, b.hidden(vm.MonitorMutex))
	b.Bind(end)
}

func (b *body) conditionWait(condition place, key int32) value {
	sleeping, count := b.conditionParts(condition)
	b.protocol(vm.ConditionWait, condition.text(), func() {
		b.checkMonitorInvariants()
		b.addTo(count, 1)
		b.handOver()
		b.emitAt(vm.Wait, key, sleeping)
		if b.options.Monitors == vm.Mesa {
			b.emitAt(vm.Wait, vm.NoRegister, b.hidden(vm.MonitorMutex))
		} else {
			b.addTo(count, -1)
		}
	})
	return b.nothing()
}

func (b *body) broadcast(condition place, _ []lang.Expr) value {
	return b.conditionSignal(condition, vm.ConditionBroadcast)
}

func (b *body) conditionSignal(condition place, action vm.MonitorAction) value {
	sleeping, count := b.conditionParts(condition)
	b.protocol(action, condition.text(), func() {
		again, end := b.NewLabel(), b.NewLabel()
		var waiters, sent int32
		if action == vm.ConditionBroadcast {
			waiters, sent = b.load(count).register, b.register(constantValue(b.types.int, 0))
		}
		b.Bind(again)
		b.jumpIfZero(count, end)
		if b.options.Monitors == vm.Mesa {
			b.addTo(count, -1)
			b.emitAt(vm.Signal, 0, sleeping)
		} else {
			b.checkMonitorInvariants()
			b.addTo(b.hidden(vm.MonitorNextCount), 1)
			b.emitAt(vm.Signal, 0, sleeping)
			b.emitAt(vm.Wait, vm.NoRegister, b.hidden(vm.MonitorNext))
			b.addTo(b.hidden(vm.MonitorNextCount), -1)
		}
		if action == vm.ConditionBroadcast {
			b.Emit(vm.Count, sent, waiters, int32(again))
		}
		b.Bind(end)
	})
	return b.nothing()
}

func (b *body) isEmpty(condition place, _ []lang.Expr) value {
	_, count := b.conditionParts(condition)
	return b.unary(vm.Not, b.load(count), b.types.bool)
}
