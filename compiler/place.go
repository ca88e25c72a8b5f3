package compiler

import (
	"math"
	"slices"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// space is where a place lies.
type space uint8

const (
	inRegisters space = iota
	inShared
	viaPointer // shared or private; only the running program knows
	inMonitor  // a variable of the monitor whose procedure is running
	inNode     // in the heap; see node.go
)

// place is a variable, or a part of one, that has been located but not read.
type place struct {
	typ    *vm.Type
	span   lang.Span
	space  space
	offset int32
	// dynamic is the register that holds the index or the pointer, or vm.NoRegister.
	dynamic int32
	// bound is what an index must stay below. The instruction that uses the place checks it.
	bound int32
	// dynamicIsVariable is set if that register is a variable's own, and so may change.
	dynamicIsVariable bool

	root     *symbol // the variable that it is part of, if that is known
	local    *local  // the private variable that it is part of, or the pointer that leads to it
	origins  []*local
	readOnly bool
	// name replaces the source text in a disassembly.
	name string
}

// alreadyChecked is the bound of an index that is known to be good.
const alreadyChecked = math.MaxInt32

// maxCopiedCells bounds a struct that is assigned, passed or returned, since each cell takes an instruction.
const maxCopiedCells = 1024

func failTooLargeToCopy(at lang.Span, t *vm.Type) {
	emit.Fail(at, "%s is too large to copy or print whole; the limit is %d cells. Use a pointer or a loop",
		describe(t), maxCopiedCells)
}

func globalPlace(sym *symbol, at lang.Span) place {
	return place{typ: sym.typ, span: at, space: inShared, offset: sym.offset, dynamic: vm.NoRegister,
		root: sym, readOnly: sym.readOnly}
}

func localPlace(l *local, at lang.Span) place {
	return place{typ: l.Type, span: at, offset: l.Register, dynamic: vm.NoRegister, local: l}
}

func (p place) part(t *vm.Type, offset int32) place {
	p.typ, p.offset = t, p.offset+offset
	return p
}

func (p place) text() string {
	if p.name != "" {
		return p.name
	}
	return p.span.Text()
}

// isRegister reports whether the place is a fixed register.
func (p place) isRegister() bool { return p.space == inRegisters && p.dynamic == vm.NoRegister }

func (b *body) place(e lang.Expr) place {
	var p place
	switch e := lang.Unparen(e).(type) {
	case *lang.Ident:
		p = b.variablePlace(e)
	case *lang.Index:
		p = b.element(e)
	case *lang.Member:
		b.expect(e.Object, asObject)
		p = b.field(b.object(e.Object), e.Name)
	case *lang.Unary:
		if e.Op != "*" {
			emit.Fail(e.Span(), "%s is not a variable", e.Span().Text())
		}
		p = b.pointee(b.value(e.Operand), e.Operand)
	default:
		emit.Fail(e.Span(), "%s is not a variable", e.Span().Text())
	}
	p.span = e.Span()
	return p
}

// isPlace reports whether place would accept the form of an expression.
func (b *body) isPlace(e lang.Expr) bool {
	switch e := lang.Unparen(e).(type) {
	case *lang.Ident:
		return b.resolve(e).kind != constantSymbol
	case *lang.Index, *lang.Member:
		return true
	case *lang.Unary:
		return e.Op == "*"
	}
	return false
}

func (b *body) variablePlace(id *lang.Ident) place {
	sym, at := b.resolve(id), id.Span()
	switch sym.kind {
	case globalSymbol:
		if b.compiler.globals.names[id.Name] == sym {
			b.mentions[id] = true
		}
		return globalPlace(sym, at)
	case localSymbol:
		if sym.local.body != b {
			b.failOutOfReach(id)
		}
		p := localPlace(sym.local, at)
		if sym.local.reference {
			p = b.pointee(b.read(b.Top, p), id)
		}
		p.readOnly = sym.readOnly && p.typ.Kind != vm.PointerType
		return p
	case fieldSymbol:
		if b.function == nil || b.function.owner != sym.owner {
			b.failOutOfReach(id)
		}
		p := b.self(at).part(sym.typ, sym.offset)
		p.readOnly = sym.readOnly
		return p
	}
	failNotVariable(sym, id)
	return place{}
}

func failNotVariable(sym *symbol, id *lang.Ident) {
	switch sym.kind {
	case constantSymbol:
		emit.Fail(id.Span(), "%s is a constant, not a variable", id.Name)
	case typeSymbol:
		emit.Fail(id.Span(), "%s is a type, not a value", id.Name)
	}
	emit.Fail(id.Span(), "%s is a function; to call it, write %[1]s(...)", id.Name)
}

func (b *body) failOutOfReach(id *lang.Ident) {
	if b.mustFold {
		emit.Fail(id.Span(), "%s is a variable, and a constant is needed here; use a number, a const or a #define", id.Name)
	}
	emit.Fail(id.Span(), "%s cannot be used here; pass it as an argument", id.Name)
}

// self is the struct or monitor whose method this is.
func (b *body) self(at lang.Span) place {
	p := place{typ: b.function.owner.typ, span: at, space: viaPointer, dynamic: selfRegister}
	if b.monitor() != nil {
		p.space = inMonitor
	} else if b.isNode(p.typ) {
		p.space = inNode
	}
	return p
}

func (b *body) pointee(pointer value, e lang.Expr) place {
	requirePointer(pointer.typ, e)
	p := place{typ: pointer.typ.Elem, span: e.Span(), space: viaPointer,
		dynamic: b.register(pointer), dynamicIsVariable: pointer.variable, origins: pointer.origins}
	if isLink(pointer.typ) {
		p.space = inNode
	}
	if id, ok := lang.Unparen(e).(*lang.Ident); ok {
		p.readOnly = b.resolve(id).readOnly
	}
	return p
}

func requirePointer(t *vm.Type, e lang.Expr) {
	if t.Kind != vm.PointerType {
		emit.Fail(e.Span(), "%s is %s, not an array or pointer", e.Span().Text(), describe(t))
	}
}

// object locates what stands before a dot or a bracket, following a pointer if it is one.
func (b *body) object(e lang.Expr) place {
	p, pointer := b.placeOrPointer(e)
	if pointer.typ != nil {
		return b.pointee(pointer, e)
	}
	return p
}

func (b *body) placeOrPointer(e lang.Expr) (p place, pointer value) {
	mark := b.Top
	if !b.isPlace(e) {
		v := b.value(e)
		if v.typ.Kind == vm.StructType {
			return place{typ: v.typ, span: e.Span(), offset: v.register, dynamic: vm.NoRegister, readOnly: true}, value{}
		}
		return p, v
	}
	p = b.place(e)
	if p.typ.Kind == vm.PointerType {
		return p, b.read(mark, p)
	}
	return p, value{}
}

func (b *body) field(object place, name *lang.Ident) place {
	owner, atPrompt := b.composites[object.typ], b.interactive && b.Info.TopLevel && b.mayPeek
	if atPrompt {
		// The prompt may look at everything, the protocol's own variables included.
		for _, field := range slices.Backward(object.typ.Fields) {
			if field.Name == name.Name {
				return object.part(field.Type, field.Offset)
			}
		}
	}
	if owner == nil {
		emit.Fail(name.Span(), "%s is %s, which has no field %s", object.text(), describe(object.typ), name.Name)
	}
	sym := b.member(owner, name, asValue)
	switch {
	case sym.kind == functionSymbol:
		emit.Fail(name.Span(), "%s is a function; to call it, write %s.%[1]s(...)", name.Name, object.text())
	case owner == b.monitor():
		emit.Fail(name.Span(), "inside the monitor, write just %s; another instance's %[1]s is private to it", name.Name)
	case owner.isMonitor():
		emit.Fail(name.Span(), "%s is private to the monitor %s; add a procedure that uses it, and call that",
			name.Name, owner.typ.Name)
	case sym.kind != fieldSymbol:
		emit.Fail(name.Span(), "%s is not a field of %s", name.Name, owner.typ.Name)
	}
	object.readOnly = object.readOnly || sym.readOnly
	return object.part(sym.typ, sym.offset)
}

func (b *body) member(owner *composite, name *lang.Ident, use nameUse) *symbol {
	sym := owner.scope.names[name.Name]
	if sym == nil {
		members := scope{names: owner.scope.names}
		suggestion := members.suggest(name.Name, func(member *symbol) bool {
			if use == asFunction {
				return member.kind == functionSymbol
			}
			return member.kind == fieldSymbol && !owner.isMonitor()
		})
		emit.Fail(name.Span(), "%s has no %s%s", owner.typ.Name, name.Name, suggestion)
	}
	if sym.kind == brokenSymbol {
		emit.Abandon()
	}
	b.index.noteUse(name.Span(), sym)
	return sym
}

func (b *body) element(e *lang.Index) place {
	b.expect(e.Array, asArray)
	array, pointer := b.placeOrPointer(e.Array)
	if pointer.typ != nil {
		refuseLinkAsArray(pointer.typ, e.Array.Span())
		array = b.pointee(pointer, e.Array)
	} else if array.typ.Kind != vm.ArrayType {
		emit.Fail(e.Array.Span(), "%s is %s, not an array", array.text(), describe(array.typ))
	}
	array = b.holdPlace(array, e.Index)
	index := b.number(e.Index)
	b.At, array.span = e.Span(), e.Span()
	if pointer.typ != nil {
		index = value{typ: index.typ, register: b.register(index), variable: index.variable}
		b.EmitNamed(vm.Instr{Op: vm.BoundPtr, A: index.register, B: array.dynamic, C: array.typ.Size}, array.text())
		return b.advance(array, index)
	}
	length := array.typ.Len
	array.typ = array.typ.Elem
	if index.isConstant && index.number >= 0 && index.number < int64(length) {
		return array.part(array.typ, int32(index.number)*array.typ.Size)
	}
	index = value{typ: index.typ, register: b.register(index), variable: index.variable}
	if array.space == inRegisters {
		b.pin(array)
	}
	if array.dynamic == vm.NoRegister && array.typ.Size == 1 {
		array.dynamic, array.bound, array.dynamicIsVariable = index.register, length, index.variable
		return array
	}
	b.EmitNamed(vm.Instr{Op: vm.Bound, A: index.register, B: length}, array.text())
	return b.advance(array, index)
}

// advance moves a place on by a checked number of elements.
func (b *body) advance(p place, index value) place {
	if p.space == inNode {
		return b.advanceInNode(p, index)
	}
	p = b.checkIndex(p)
	mark := b.Top
	if p.typ.Size > 1 {
		index = b.arithmetic(mark, vm.Mul, index, constantValue(b.types.int, int64(p.typ.Size)))
	}
	if p.dynamic != vm.NoRegister {
		index = b.arithmetic(mark, vm.Add, registerValue(b.types.int, p.dynamic), index)
	}
	p.dynamic, p.dynamicIsVariable = index.register, index.variable
	if p.space == inRegisters || p.space == inShared {
		p.bound = alreadyChecked
	}
	return p
}

// checkIndex emits the check that the instruction using the place would have made.
func (b *body) checkIndex(p place) place {
	if p.bound > 0 && p.bound != alreadyChecked {
		b.EmitNamed(vm.Instr{Op: vm.Bound, A: p.dynamic, B: p.bound}, p.text())
		p.bound = alreadyChecked
	}
	return p
}

// pin notes that a private variable is reached by an index or a pointer.
func (b *body) pin(p place) {
	if p.local == nil {
		emit.Fail(p.span, "store this result in a variable first")
	}
	p.local.Pinned = true
	p.local.changes++
}

// holdPlace keeps a place's index or pointer safe from what evaluating next may do.
func (b *body) holdPlace(p place, next lang.Expr) place {
	if p.dynamicIsVariable {
		held := b.hold(value{typ: b.types.int, register: p.dynamic, variable: true}, next)
		p.dynamic, p.dynamicIsVariable = held.register, held.variable
	}
	return p
}

// emitAt emits an instruction whose operands B, C and D address a place.
func (b *body) emitAt(op vm.Op, a int32, p place) {
	if b.Role != vm.ProtocolRole {
		b.At = p.span
	}
	if p.space == inNode {
		b.emitInNode(op, a, p)
		return
	}
	b.EmitNamed(vm.Instr{Op: op, A: a, B: p.offset, C: p.dynamic, D: p.bound}, p.text())
}
