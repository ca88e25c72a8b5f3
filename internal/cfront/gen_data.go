package cfront

import (
	"cmp"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/vm"
)

// storage is where a variable is kept.
type storage uint8

const (
	inRegisters storage = iota // of its function's frame
	inGlobal                   // in shared cells at a fixed address
	inConstant                 // in no cell, since it never changes
	inThread                   // at the bottom of each thread's stack
	inBlock                    // in the heap, with a pointer to it in a register
)

// home is a variable's place.
type home struct {
	storage storage
	// at is its first register, its first cell, or the register that points to its block.
	at     int32
	object int32
	local  *emit.Local
}

// firstThreadRegister leaves room, below the thread-local variables, for the parameters of the function that a
// thread starts in.
const firstThreadRegister = 4

// layOutStatics places the globals, in the order of the source, and gives them their first values.
func (c *compiler) layOutStatics() {
	variables := slices.Concat(c.statics, c.localsThatCanBeGlobals())
	slices.SortStableFunc(variables, func(a, b *variable) int {
		rank := func(v *variable) uint { return uint(slices.Index(c.Program.Files, v.span.File)) }
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.span.Start, b.span.Start))
	})
	names := map[string]bool{}
	for _, v := range variables {
		element := v.typ.innermost()
		switch {
		case v.duration == perThread:
			v.home = home{storage: inThread, at: firstThreadRegister + c.threadCells + 1}
			c.threadCells += 1 + c.storedShape(v.typ).described.Size
		case v.literal != nil, v.duration == static && element.isConst && !element.isVolatile && !element.isAtomic:
			c.placeConstant(v)
		default:
			if names[v.name] && v.owner != nil {
				v.name = v.owner.name + "." + v.name
			}
			names[v.name] = true
			c.placeGlobal(v)
		}
	}
	for _, v := range variables {
		c.Attempt(func() { c.fillStatic(v) })
	}
	if c.errno != nil {
		c.image.Errno, _ = c.staticPointer(c.errno)
	}
}

// localsThatCanBeGlobals lists main's shared locals if they last as long as the program. As
// globals they need no allocation, and the checker can tell which of them a thread may touch.
func (c *compiler) localsThatCanBeGlobals() (locals []*variable) {
	if !c.mainLastsToTheEnd() {
		return nil
	}
	for _, v := range slices.Concat(c.main.params, c.main.locals) {
		if v.isUsed && c.needsSharedMemory(v) && !v.typ.hasVariableSize() {
			v.owner, locals = c.main, append(locals, v)
		}
	}
	return locals
}

func (c *compiler) mainLastsToTheEnd() bool {
	return c.mainsReturnEndsAll() && !c.canEndItsThread(c.main)
}

// mainsReturnEndsAll is false if main is also called by the program, or handlers then run on the stack where its locals were.
func (c *compiler) mainsReturnEndsAll() bool {
	return c.main.calls == 1 && !c.main.isCallable && c.exitHandlers == nil
}

// largestPrivate is the most cells that a variable may take of a frame.
const largestPrivate = vm.MaxFrameCells / 8

func (c *compiler) needsSharedMemory(v *variable) bool {
	return v.escapes || v.typ.hasVariableSize() || c.cells(v.typ) > largestPrivate
}

func (c *compiler) placeConstant(v *variable) {
	s, cells := c.storedShape(v.typ), v.literal
	if cells == nil {
		cells = make([]int64, s.described.Size)
	}
	object := cabi.Object[vm.Type]{Name: v.name, Layout: s.layout, Type: s.described, Bytes: v.typ.size(), Constant: cells}
	v.home = home{storage: inConstant, object: c.addObject(v.span, object)}
}

func (c *compiler) placeGlobal(v *variable) {
	s := c.storedShape(v.typ)
	v.home = home{storage: inGlobal, at: c.AddGlobal(v.name, s.described, v.span)}
	if s.layout.HoldsPointers {
		c.image.PointerCells = append(c.image.PointerCells, cabi.CellRange{First: v.at, End: v.at + s.described.Size})
	}
}

// staticPointer points to a variable, if that has the same address throughout a thread's life.
func (c *compiler) staticPointer(v *variable) (pointer int64, ok bool) {
	switch v.storage {
	case inConstant:
		return cabi.PointerTo(cabi.ConstantSpace, v.object), true
	case inThread:
		const firstFrame = 1
		return cabi.PointerTo(cabi.PrivateSpace, firstFrame+v.at), true
	case inGlobal:
		if v.object == 0 {
			s := c.storedShape(v.typ)
			v.object = c.addObject(v.span, cabi.Object[vm.Type]{Name: v.name, Layout: s.layout, Type: s.described,
				Bytes: v.typ.size(), Addr: v.at})
			c.image.Exposed = append(c.image.Exposed, v.at)
		}
		return cabi.PointerTo(cabi.StaticSpace, v.object), true
	}
	return 0, false
}

func (c *compiler) fillStatic(v *variable) {
	s := c.storedShape(v.typ)
	switch {
	case v.storage == inConstant:
		c.writeInits(c.image.Objects[v.object].Constant, s.layout, 0, v.inits)
	case v.storage == inThread:
		c.writeInits(make([]int64, s.described.Size), s.layout, 0, v.inits) // only to check that they are constants
	case v.duration == static:
		c.writeInits(c.Program.Memory[v.at:], s.layout, 0, v.inits)
	default:
		for cell := range s.described.Size {
			c.Program.Memory[v.at+cell] = cabi.Unset
		}
	}
}

// writeInits carries out an initialiser, whose variable lies at some bytes into an object.
func (c *compiler) writeInits(cells []int64, layout *cabi.Layout, base int64, inits []*expr) {
	for _, init := range inits {
		offset, _ := constantOffset(init.a)
		if source := init.b.variable; init.typ.kind == structKind && source != nil && source.isFixed() {
			c.writeInits(cells, layout, base+offset, source.inits)
			continue
		}
		first, count := 8*(base+offset), 8*init.typ.size()
		if init.a.isBitField() {
			first, count = first+init.a.field.firstBit, init.a.field.bits
		}
		for value := c.staticValue(init.b); count > 0; {
			cell, start, scalar := layout.Find(first / 8)
			shift := first - 8*start
			taken := min(count, 8*scalar.Width()-shift)
			mask := (int64(1)<<taken - 1) << shift
			cells[cell] = scalar.Cut(cells[cell]&^mask | value<<shift&mask)
			value, first, count = value>>taken, first+taken, count-taken
		}
	}
}

// isFixed reports whether another global may be initialised from a variable, as gcc allows.
func (v *variable) isFixed() bool {
	// One that is itself a copy could be a copy of itself.
	isCopy := slices.ContainsFunc(v.inits, func(init *expr) bool {
		value := init.b
		for value.a != nil && value.kind != addressExpr {
			value = value.a
		}
		return value.variable != nil && value.variable.name != temporaryName ||
			init.b.b != nil && init.b.b.kind != constantExpr
	})
	return v.duration == static && (v.typ.isConst || v.name == temporaryName) && !isCopy
}

// staticValue works out a value of a global's initialiser.
func (c *compiler) staticValue(e *expr) int64 {
	switch e.kind {
	case constantExpr:
		return e.number
	case variableExpr:
		if v := e.variable; v.isFixed() && len(v.inits) == 1 && v.typ.isScalar() {
			return c.staticValue(v.inits[0].b)
		}
	case addressExpr:
		offset, isConstant := constantOffset(e.a)
		switch root := e.a.root(); {
		case root.kind == functionExpr:
			return functionPointer(root.function)
		case root.kind == derefExpr && isConstant:
			return c.staticValue(root.a) + offset
		case root.kind == variableExpr && root.variable.duration == static && isConstant:
			pointer, _ := c.staticPointer(root.variable)
			return pointer + offset
		}
	case convertExpr, offsetExpr, binaryExpr:
		known := *e
		known.a = newConstant(e.a.typ, c.staticValue(e.a), e.a.span)
		if e.b != nil {
			known.b = newConstant(e.b.typ, c.staticValue(e.b), e.b.span)
		}
		if result := folded(&known); result.kind == constantExpr {
			return result.number
		}
		emit.Fail(e.span, "%s cannot be worked out: it overflows, or divides by zero", e.span.Text())
	}
	emit.Fail(e.span, "the first value of a global or static variable must be a constant, and %s is not", e.span.Text())
	return 0
}

func functionPointer(f *function) int64 { return cabi.PointerTo(cabi.FunctionSpace, f.callableIndex) }
