package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file is what BACI copies and .mon does not: arrays and semaphores.

// baciParameter settles how a parameter is passed. Declared is its type before an array became a pointer.
func (c *compiler) baciParameter(p parameter, written *lang.Param, declared *vm.Type) parameter {
	at, isPlain := paramSpan(written), len(written.Marks)+len(written.Dims) == 0
	isArray := isCopiedArray(declared) && elementOf(declared).Kind < vm.ConditionType
	isCopyable := declared.Kind == vm.SemaphoreType || isArray
	switch {
	case isPlain && isCopyable && c.adopts(rulesAt(at).copiesParameters, at):
		p.typ = declared
	case p.typ.Kind == vm.StringType, p.reference && p.typ.Elem.Kind == vm.StringType:
		p.typ, p.reference = pointerTo(c.types.char), false
	case p.reference && p.typ.Elem.Kind == vm.ArrayType:
		if isCopiedArray(p.typ.Elem) {
			p.wholeArray = p.typ.Elem
		}
		p.typ, p.reference = pointerTo(p.typ.Elem.Elem), false
	case c.synchronizes(p.typ):
		p.typ, p.reference = pointerTo(p.typ), true
	}
	return p
}

// stringTypeName tells string[20] from an array of char. BACI passes the one by reference, and copies the other.
const stringTypeName = "string"

func isCopiedArray(t *vm.Type) bool { return t.Kind == vm.ArrayType && t.Name != stringTypeName }

// warnOfCopies points out the parameters whose being copies changes what a function does.
func (c *compiler) warnOfCopies(f *function) {
	for _, param := range f.params {
		if param.name == nil {
			continue
		}
		name, at := param.name.String(), param.name.Span()
		switch {
		case elementOf(param.typ).Kind == vm.SemaphoreType:
			c.Warn(at, "with no &, BACI gives each call its own copy of the semaphore, so %s keeps nobody out and "+
				"wakes nobody; write & before its name", name)
		case param.typ.Kind == vm.ArrayType && assignsOrAwaits(f.block, name):
			c.Warn(at, "with no &, BACI gives each call its own copy of the array, so changes to %s are not seen "+
				"on the other side; write & before its name", name)
		}
	}
}

func assignsOrAwaits(block *lang.Block, name string) bool {
	all := usages{}
	all.scan(block, false, func(id *lang.Ident) bool { return id.Name == name })
	found := all.of(name).assigned
	eachStmt(block, func(stmt lang.Stmt) {
		loop, isWhile := stmt.(*lang.While)
		found = found || isWhile && isEmptyStatement(loop.Body) && mentions(loop.Cond, name)
	})
	return found
}

// pushCopy puts a copy of a semaphore or an array in the next registers.
func (b *body) pushCopy(e lang.Expr, t *vm.Type) value {
	copied := place{typ: t, span: e.Span(), offset: b.Allocate(t.Size), dynamic: vm.NoRegister}
	defer b.Release(b.Top)
	b.copyWhole(copied, b.whole(e, t))
	return registerValue(t, copied.offset)
}

// whole locates a semaphore or an array of a type.
func (b *body) whole(e lang.Expr, t *vm.Type) place {
	p := b.wholePlace(e)
	if !sameLayout(p.typ, t) {
		emit.Fail(e.Span(), "got %s, want %s", describe(p.typ), describe(t))
	}
	return p
}

// wholePlace is place, except that a reference to an array, which is kept as a pointer to its start, gives the array.
func (b *body) wholePlace(e lang.Expr) place {
	p := b.place(e)
	if !p.isRegister() || p.local == nil || p.local.wholeArray == nil {
		return p
	}
	t, pointer := p.local.wholeArray, b.load(p)
	b.EmitNamed(vm.Instr{Op: vm.BoundPtr, A: b.register(b.integer(int(t.Len) - 1)), B: pointer.register}, p.text())
	return b.pointee(pointer, e).part(t, 0)
}

// assignsArray reports whether an assignment copies a whole array.
func (b *body) assignsArray(e *lang.Assign) bool {
	rules := rulesAt(e.Span())
	if !rules.assignsArrays || e.Op != "" || !b.isPlace(e.Target) {
		return false
	}
	if id, isName := lang.Unparen(e.Target).(*lang.Ident); isName {
		if l := b.resolve(id).local; l != nil && l.wholeArray != nil {
			return b.adopts(rules.copiesParameters, e.Span())
		}
	}
	t := b.placeTypeOf(e.Target)
	return isCopiedArray(t) && !b.synchronizes(t)
}

func (b *body) assignArray(e *lang.Assign) value {
	target := b.holdPlace(b.wholePlace(e.Target), e.Value)
	refuseCopy(target)
	if target.readOnly {
		emit.Fail(target.span, "%s is const, so it cannot be changed", target.text())
	}
	b.copyWhole(target, b.whole(e.Value, target.typ))
	return b.nothing()
}

// copyWhole copies cell by cell, but in one step, as BACI does with one instruction.
func (b *body) copyWhole(to, from place) {
	if to.typ.Size > maxCopiedCells {
		failTooLargeToCopy(from.span, to.typ)
	}
	needsAtomic := (from.space != inRegisters || to.space != inRegisters) && to.typ.Kind == vm.ArrayType
	if needsAtomic {
		b.At = from.span
		b.Emit(vm.Atomic, 0, 0, 0)
	}
	for i := range to.typ.Size {
		mark := b.Top
		var cell value
		if element := elementOf(to.typ); element.Kind == vm.SemaphoreType {
			cell = b.semaphoreValue(mark, from.part(element, i))
		} else {
			cell = b.load(from.part(b.types.int, i))
		}
		if to.local == nil && to.isRegister() { // an argument
			b.move(to.offset+i, cell)
		} else {
			b.store(to.part(b.types.int, i), cell)
		}
		b.Release(mark)
	}
	if needsAtomic {
		b.Emit(vm.AtomicEnd, 0, 0, 0)
	}
}

// A private semaphore is a number in a register. No other process can reach it, so
// its operations are private arithmetic, and a wait that finds it 0 never ends.

// notePrivateSemaphores looks whether a function has one. If any does, a pointer to a semaphore may lead to one.
func (c *compiler) notePrivateSemaphores(f *function) {
	if c.hasPrivateSemaphores || f.block == nil || !rulesAt(f.span).privateSemaphores {
		return
	}
	found := false
	for _, param := range f.params {
		found = found || elementOf(param.typ).Kind == vm.SemaphoreType
	}
	eachStmt(f.block, func(stmt lang.Stmt) {
		d, isDeclaration := stmt.(*lang.Declaration)
		if !isDeclaration || d.Type.Name == nil {
			return
		}
		sym := c.lookup(f.scope, d.Type.Name, namesType)
		isSemaphore := sym != nil && sym.typ != nil && elementOf(sym.typ).Kind == vm.SemaphoreType
		found = found || isSemaphore && f != c.main()
	})
	c.hasPrivateSemaphores = found
	c.redefined = c.redefined || found // at a prompt, earlier functions must allow for it too
}

func (b *body) allowsPrivateSemaphore(v variable) bool {
	isSemaphore := elementOf(v.typ).Kind == vm.SemaphoreType
	return isSemaphore && b.function != nil && b.hasPrivateSemaphores && rulesAt(v.Name.Span()).privateSemaphores
}

// onSemaphore emits one form of an operation, or both and a test if only the running program knows where it is.
func (b *body) onSemaphore(p place, shared func(), private func(count place)) {
	defer b.Release(b.Top)
	count := p.part(b.types.int, 0)
	switch {
	case p.space == inRegisters:
		private(count)
	case p.space == viaPointer && b.hasPrivateSemaphores:
		const privateBit = 1 << 31 // of an address
		isPrivate, end := b.NewLabel(), b.NewLabel()
		pointer := value{typ: b.types.int, register: p.dynamic, variable: true}
		b.jumpOnTruth(b.arithmetic(b.Top, vm.And, pointer, constantValue(b.types.int, privateBit)), true, isPrivate)
		shared()
		b.Jump(end)
		b.Bind(isPrivate)
		private(count)
		b.Bind(end)
	default:
		shared()
	}
}

// waitPrivately blocks, if it must, on a shared semaphore that nothing can signal.
func (b *body) waitPrivately(count place) {
	hasPermit := b.NewLabel()
	b.jumpOnTruth(b.load(count), true, hasPermit)
	never := b.AddGlobal(count.text()+" (private)", b.types.semaphore, lang.Span{})
	b.emitAt(vm.Wait, vm.NoRegister, place{span: count.span, offset: never, dynamic: vm.NoRegister})
	b.Bind(hasPermit)
	b.addTo(count, -1)
}

func (b *body) signalPrivately(count place, kind vm.CellKind) {
	end := b.NewLabel()
	switch kind {
	case vm.BinaryCell:
		b.jumpOnTruth(b.load(count), true, end)
	case vm.StrictBinaryCell:
		b.failUnless("==", b.load(count), 0, "signal on the binary semaphore "+count.text()+", which is already 1")
	}
	b.addTo(count, 1)
	b.Bind(end)
}

func (b *body) setPrivately(count place, kind vm.CellKind, n value) {
	n.variable = true // it is used again
	b.failUnless(">=", n, 0, "the semaphore "+count.text()+" cannot start below 0")
	if kind >= vm.BinaryCell {
		b.failUnless("<=", n, 1, "the binary semaphore "+count.text()+" cannot be above 1")
	}
	b.store(count, n)
}

func (b *body) failUnless(relation emit.Relation, v value, limit int, message string) {
	holds := b.NewLabel()
	b.compareAndJump(relation, v, b.integer(limit), holds)
	b.failWith(vm.RuntimeError, message)
	b.Bind(holds)
}
