package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// read gives the value in a place. The registers from mark hold only what located it.
func (b *body) read(mark int32, p place) value {
	switch {
	case p.typ.Kind == vm.ArrayType:
		return b.addressOf(p)
	case p.typ.Kind == vm.SemaphoreType && b.canReadSemaphore(p.span):
		return b.semaphoreValue(mark, p)
	case b.synchronizes(p.typ):
		b.failSynchronizing(p)
	case isScalar(p.typ) && !p.isRegister():
		b.Release(mark)
	}
	return b.load(p)
}

func (b *body) canReadSemaphore(at lang.Span) bool { return b.mayPeek || rulesAt(at).readsSemaphores }

func (b *body) failSynchronizing(p place) {
	name := p.text()
	switch p.typ.Kind {
	case vm.SemaphoreType:
		emit.Fail(p.span, "%s is a semaphore, which has no value to read or set; "+
			"use wait(%[1]s) and signal(%[1]s), or sem_init(&%[1]s, n) to start it", name)
	case vm.ConditionType:
		emit.Fail(p.span, "%s is a condition, which has no value; use %[1]s.wait(), %[1]s.signal() or %[1]s.empty()", name)
	}
	emit.Fail(p.span, "%s is %s, which cannot be copied; pass a pointer, as in &%[1]s", name, describe(p.typ))
}

// load copies a place into new registers, a cell at a time, unless it is in registers already.
func (b *body) load(p place) value {
	if p.isRegister() {
		v := value{typ: p.typ, register: p.offset, variable: true}
		if p.local != nil {
			p.local.Steers = true
			if p.typ.Kind == vm.PointerType && !isLink(p.typ) {
				v.origins = []*local{p.local}
			}
		}
		return v
	}
	if p.typ.Size > maxCopiedCells {
		failTooLargeToCopy(p.span, p.typ)
	}
	b.noteAccess(p, false)
	first := b.Allocate(p.typ.Size)
	for i := range p.typ.Size {
		b.emitAt(p.accessOp(vm.Get, vm.Load, vm.LoadPtr), first+i, p.part(p.typ, i))
	}
	return registerValue(p.typ, first)
}

// accessOp picks the form of load or store that suits the place.
func (p place) accessOp(private, shared, pointer vm.Op) vm.Op {
	switch {
	case p.space == inRegisters:
		return private
	case p.space == viaPointer, p.space == inNode:
		return pointer
	case p.space == inMonitor:
		return shared + (vm.LoadField - vm.Load)
	case p.dynamic != vm.NoRegister:
		return shared + (vm.LoadAt - vm.Load)
	}
	return shared
}

// store writes a value of the place's type, and returns where that value can still be found.
func (b *body) store(p place, v value) value {
	if p.typ.Size > maxCopiedCells {
		failTooLargeToCopy(p.span, p.typ)
	}
	if p.isRegister() {
		p.local.changes++
		b.noteAssignment(p.local, v, p.span)
		b.move(p.offset, v)
		return value{typ: p.typ, register: p.offset, variable: true, origins: v.origins}
	}
	b.noteAccess(p, true)
	if p.space == inShared && b.operand(v).IsImmediate() {
		op := vm.StoreAtImm
		if p.dynamic == vm.NoRegister {
			op = vm.StoreImm
		}
		b.emitAt(op, int32(v.number), p)
		return v
	}
	first := b.register(v)
	for i := range p.typ.Size {
		b.emitAt(p.accessOp(vm.Set, vm.Store, vm.StorePtr), first+i, p.part(p.typ, i))
	}
	return v
}

// target locates what an assignment changes.
func (b *body) target(e lang.Expr, operator string) place {
	b.expect(e, asVariable)
	p := b.place(e)
	refuseCopy(p)
	switch name := p.text(); {
	case p.typ.Kind == vm.SemaphoreType && (operator == "--" || operator == "-"):
		emit.Fail(p.span, "%s is a semaphore, so it cannot be changed directly; write wait(%[1]s)", name)
	case p.typ.Kind == vm.SemaphoreType && (operator == "++" || operator == "+"):
		emit.Fail(p.span, "%s is a semaphore, so it cannot be changed directly; write signal(%[1]s)", name)
	case p.typ.Kind == vm.SemaphoreType && rulesAt(p.span).hasOwnNames:
		emit.Fail(p.span, "%s is a semaphore, so it cannot be assigned; write initialsem(%[1]s, n)", name)
	case p.typ.Kind == vm.ArrayType && p.typ.Elem.Kind == vm.CharType && rulesAt(p.span).mutableStrings:
		emit.Fail(p.span, "a string cannot be assigned; write stringCopy(%s, ...)", name)
	case p.typ.Kind == vm.ArrayType:
		emit.Fail(p.span, "%s is an array, which cannot be assigned whole; assign its elements", name)
	case b.synchronizes(p.typ):
		b.failSynchronizing(p)
	case p.readOnly:
		emit.Fail(p.span, "%s is const, so it cannot be changed", name)
	case operator != "" && p.typ.Kind == vm.PointerType:
		emit.Fail(p.span, "there is no pointer arithmetic; use an index, or (*%s) for what it points to", name)
	case operator != "":
		requireNumber(p.typ, p.span)
	}
	return p
}

func (b *body) assign(e *lang.Assign, wanted bool) value {
	b.expect(e.Target, asVariable)
	if b.assignsArray(e) {
		return b.assignArray(e)
	}
	p := b.holdPlace(b.target(e.Target, e.Op), e.Value)
	if e.Op == "" {
		return b.store(p, b.convert(b.value(e.Value), p.typ, e.Value.Span()))
	}
	return b.update(p, change{op: arithmeticOp(e.Op), operand: e.Value, at: e.Span(), wanted: wanted})
}

func (b *body) increment(e *lang.Unary, wanted bool) value {
	step := change{op: arithmeticOp(e.Op[:1]), at: e.Span(), wanted: wanted, givesOld: e.Postfix && wanted}
	return b.update(b.target(e.Operand, e.Op), step)
}

// change is x op= operand, or with no operand, x++ or x--.
type change struct {
	op               vm.Op
	operand          lang.Expr
	at               lang.Span
	wanted, givesOld bool
}

func (b *body) operandOf(c change) value {
	if c.operand == nil {
		return constantValue(b.types.int, 1)
	}
	return b.number(c.operand)
}

func (b *body) update(p place, c change) value {
	if p.typ.Cell == vm.AtomicCell && p.space != inRegisters {
		return b.updateAtomically(p, c)
	}
	steered := p.local != nil && p.local.Steers
	old := b.load(p)
	if c.givesOld && old.variable {
		old = b.settle(b.Top, old)
	} else if c.operand != nil {
		old = b.hold(old, c.operand)
	}
	steeredByOperand := c.operand != nil && !b.isConstant(b.scope, c.operand)
	operand := b.operandOf(c)
	result := b.storeResult(p, c, old, operand)
	const largestTallyStep = 1 << 10
	isSmallStep := !steeredByOperand && (c.op == vm.Add || c.op == vm.Sub) && isWithin(operand, largestTallyStep)
	if p.isRegister() && !c.wanted && isSmallStep {
		p.local.Steers = steered
	}
	return result
}

func isWithin(v value, limit int64) bool {
	return v.isConstant && -limit <= v.number && v.number <= limit
}

func (b *body) storeResult(p place, c change, old, operand value) value {
	b.At = c.at
	result := b.store(p, b.convert(b.arithmetic(b.Top, c.op, old, operand), p.typ, c.at))
	if c.givesOld {
		return old
	}
	return result
}

func (b *body) updateAtomically(p place, c change) value {
	mark := b.Top
	operand := b.operandOf(c)
	b.At = c.at
	if p.typ.Kind != vm.IntType || c.op != vm.Add && c.op != vm.Sub {
		b.Emit(vm.Atomic, 0, 0, 0)
		result := b.storeResult(p, c, b.load(p), operand)
		b.Emit(vm.AtomicEnd, 0, 0, 0)
		return result
	}
	if c.op == vm.Sub {
		operand = b.arithmetic(mark, vm.Sub, constantValue(b.types.int, 0), operand)
	}
	operand.variable = true // needed again below, so it must be copied
	old := b.settle(b.Top, operand)
	b.emitAt(vm.FetchAndAdd, old.register, p)
	old.typ = b.types.int
	if c.givesOld || !c.wanted {
		return old
	}
	return b.arithmetic(old.register, vm.Add, old, operand)
}
