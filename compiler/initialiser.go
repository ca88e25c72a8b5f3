package compiler

import (
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// initialValue receives one part of a variable and what it starts as: an
// expression, or if that is nil, a character of a string.
type initialValue func(part *vm.Type, offset int32, e lang.Expr, char int64)

// eachInitialValue matches an initialiser against a type.
func (c *compiler) eachInitialValue(s *scope, t *vm.Type, offset int32, e lang.Expr, visit initialValue) {
	list, isList := e.(*lang.List)
	text, isText := e.(*lang.StringLiteral)
	switch {
	case t.Kind == vm.ConditionType:
		emit.Fail(e.Span(), "a condition has no value; it only queues processes")
	case isText && t.Kind == vm.ArrayType && t.Elem.Kind == vm.CharType:
		lacksRoomForZero := len(text.Value) == int(t.Len) && rulesAt(e.Span()).mutableStrings
		if len(text.Value) > int(t.Len) || lacksRoomForZero {
			emit.Fail(e.Span(), "this text does not fit in %s", t)
		}
		for i := range len(text.Value) {
			visit(t.Elem, offset+int32(i), nil, int64(int8(text.Value[i])))
		}
	case isList:
		c.eachListed(s, t, offset, list.Items, visit)
		isShort := t.Kind == vm.ArrayType && len(list.Items) < int(t.Len)
		if isShort && t.Elem.Kind == vm.SemaphoreType && !allZero(list.Items) {
			c.Warn(e.Span(), "as in C, this sets only the first %d; the other %d semaphores start at 0. "+
				"List a value for each, or call sem_init in a loop", len(list.Items), int(t.Len)-len(list.Items))
		}
	case t.Kind == vm.ArrayType || t.Kind == vm.MonitorType:
		emit.Fail(e.Span(), "%s takes a list of values in braces, as in {1, 2}", describe(t))
	default:
		visit(t, offset, e, 0)
	}
}

func allZero(items []lang.Expr) bool {
	for _, item := range items {
		if literal, ok := item.(*lang.IntLiteral); !ok || literal.Value != 0 {
			return false
		}
	}
	return true
}

func (c *compiler) eachListed(s *scope, t *vm.Type, offset int32, items []lang.Expr, visit initialValue) {
	fields := t.Fields
	if owner := c.composites[t]; owner != nil {
		fields = fields[owner.hidden:]
	}
	for i := int32(0); len(items) > 0; i++ {
		part, at := t, offset
		switch {
		case t.Kind == vm.ArrayType && i < t.Len:
			part, at = t.Elem, offset+i*t.Elem.Size
		case int(i) < len(fields):
			part, at = fields[i].Type, offset+fields[i].Offset
		case i > 0 || t.Kind >= vm.ArrayType:
			emit.Fail(items[0].Span(), "too many values for %s", describe(t))
		}
		count := min(c.itemsFor(s, part, items), len(items))
		if c.lacksBraces(s, part, items[0]) {
			c.eachListed(s, part, at, items[:count], visit)
		} else {
			c.eachInitialValue(s, part, at, items[0], visit)
		}
		items = items[count:]
	}
}

// lacksBraces reports whether an inner array or struct is given as a run of values, as C allows.
func (c *compiler) lacksBraces(s *scope, t *vm.Type, first lang.Expr) bool {
	switch first := first.(type) {
	case *lang.List:
		return false
	case *lang.StringLiteral:
		return t.Kind == vm.StructType || t.Kind == vm.ArrayType && t.Elem.Kind != vm.CharType
	case *lang.Ident:
		if sym := c.lookup(s, first, nil); sym != nil && sym.typ != t {
			return t.Kind == vm.StructType || t.Kind == vm.ArrayType
		}
	case *lang.IntLiteral, *lang.Binary:
		return t.Kind == vm.StructType || t.Kind == vm.ArrayType
	}
	return t.Kind == vm.ArrayType || t.Kind == vm.StructType && c.isConstant(s, first)
}

// itemsFor is how many of a list's items go to the next element, of type t.
func (c *compiler) itemsFor(s *scope, t *vm.Type, items []lang.Expr) int {
	if c.lacksBraces(s, t, items[0]) {
		return int(t.Size)
	}
	return 1
}

// isConstant reports whether an expression's value is known while compiling.
func (c *compiler) isConstant(s *scope, e lang.Expr) bool {
	constant := true
	lang.Inspect(e, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Ident:
			sym := c.lookup(s, e, nil)
			constant = constant && sym != nil && (sym.kind == constantSymbol || sym.kind == builtinSymbol && sym.builtin.folds)
		case *lang.Call:
			if callee, ok := e.Callee.(*lang.Ident); ok && callee.Name == "len" && len(e.Args) == 1 {
				if array, ok := e.Args[0].(*lang.Ident); ok {
					sym := c.lookup(s, array, nil)
					isArray := sym != nil && sym.typ != nil && sym.typ.Kind == vm.ArrayType
					constant = constant && isArray && c.lookup(s, callee, nil).kind == builtinSymbol
					return false
				}
			}
		case *lang.Assign, *lang.Index, *lang.Member, *lang.Spawn, *lang.List:
			constant = false
		}
		return constant
	})
	return constant
}

// constant evaluates an expression while compiling, converted to t unless that is nil.
func (c *compiler) constant(s *scope, e lang.Expr, t *vm.Type) value {
	b := c.newBody("", s)
	b.mustFold = true
	v := b.value(e)
	if t != nil {
		v = b.convert(v, t, e.Span())
	}
	if !v.isConstant || b.Here() > 0 {
		emit.Fail(e.Span(), "%s must be a constant here; use a number, a const or a #define", e.Span().Text())
	}
	return v
}

func (c *compiler) constantNumber(s *scope, e lang.Expr) int64 {
	return c.constant(s, e, c.types.int).number
}

// constantCell is the first value of a cell, which may be a semaphore.
func (c *compiler) constantCell(s *scope, e lang.Expr, t *vm.Type) int64 {
	if t.Kind != vm.SemaphoreType {
		return c.constant(s, e, t).number
	}
	count := c.constantNumber(s, e)
	if count < 0 {
		emit.Fail(e.Span(), "a semaphore cannot start below 0")
	}
	if count > 1 && t.Cell >= vm.BinaryCell {
		emit.Fail(e.Span(), "a binary semaphore is 0 or 1, not %d", count)
	}
	return count
}

// initialise emits the stores that give a variable the values of an initialiser.
// With image set, constants go straight into the program's first memory instead.
func (b *body) initialise(target place, e lang.Expr, image bool) {
	b.eachInitialValue(b.scope, target.typ, 0, e, func(t *vm.Type, offset int32, e lang.Expr, char int64) {
		defer b.Release(b.Top)
		part := target.part(t, offset)
		switch {
		case image && e == nil:
			b.Program.Memory[part.offset] = char
		case image && t.Kind != vm.StructType && b.isConstant(b.scope, e):
			b.Program.Memory[part.offset] = b.constantCell(b.scope, e, t)
		case e == nil:
			b.store(part, constantValue(t, char))
		case t.Kind == vm.SemaphoreType:
			b.setSemaphore(part, b.number(e))
		default:
			b.store(part, b.convert(b.value(e), t, e.Span()))
		}
	})
}
