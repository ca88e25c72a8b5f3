package compiler

import (
	"slices"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

type basicTypes struct {
	void, int, bool, char, string *vm.Type
	semaphore, binary, queue      *vm.Type
	condition                     *vm.Type
}

func newBasicTypes() basicTypes {
	scalar := func(kind vm.TypeKind, name string, cell vm.CellKind) *vm.Type {
		return &vm.Type{Kind: kind, Name: name, Size: 1, Cell: cell}
	}
	t := basicTypes{
		void:      &vm.Type{Kind: vm.VoidType, Name: "void"},
		int:       scalar(vm.IntType, "int", vm.PlainCell),
		bool:      scalar(vm.BoolType, "bool", vm.PlainCell),
		char:      scalar(vm.CharType, "char", vm.PlainCell),
		string:    scalar(vm.StringType, "string", vm.PlainCell),
		semaphore: scalar(vm.SemaphoreType, "semaphore", vm.CountingCell),
		binary:    scalar(vm.SemaphoreType, "binary_semaphore", vm.BinaryCell),
		queue:     scalar(vm.SemaphoreType, "semaphore", vm.MonitorQueueCell),
	}
	t.condition = &vm.Type{Kind: vm.ConditionType, Name: "condition", Size: 2, Fields: []vm.Field{
		{Name: "sleeping", Type: t.queue, Offset: vm.ConditionSleeping},
		{Name: "sleeping_count", Type: t.int, Offset: vm.ConditionCount},
	}}
	return t
}

func pointerTo(elem *vm.Type) *vm.Type { return &vm.Type{Kind: vm.PointerType, Size: 1, Elem: elem} }

func arrayOf(elem *vm.Type, length int64, at lang.Span) *vm.Type {
	if length < 1 {
		emit.Fail(at, "an array needs at least 1 element, not %d", length)
	}
	if length > vm.MaxSharedCells || length*int64(elem.Size) > vm.MaxSharedCells {
		emit.Fail(at, "this array is too large; the limit is %d cells", vm.MaxSharedCells)
	}
	return &vm.Type{Kind: vm.ArrayType, Elem: elem, Len: int32(length), Size: int32(length) * elem.Size}
}

func isNumber(t *vm.Type) bool { return t.Kind >= vm.IntType && t.Kind <= vm.EnumType }

func isScalar(t *vm.Type) bool { return t.Kind >= vm.IntType && t.Kind <= vm.PointerType }

func elementOf(t *vm.Type) *vm.Type {
	for t.Kind == vm.ArrayType {
		t = t.Elem
	}
	return t
}

// sameLayout reports whether a pointer to one type may stand for a pointer to the other.
func sameLayout(a, b *vm.Type) bool {
	switch {
	case a.Kind != b.Kind:
		return false
	case a.Kind == vm.ArrayType, a.Kind == vm.PointerType:
		return a.Len == b.Len && sameLayout(a.Elem, b.Elem)
	case a.Kind >= vm.StructType:
		return a == b
	}
	return true
}

// synchronizes reports whether a type holds a semaphore, condition or monitor, and so cannot be private or copied.
func (c *compiler) synchronizes(t *vm.Type) bool {
	t = elementOf(t)
	if t.Kind == vm.StructType {
		return c.composites[t].synchronizes
	}
	return t.Kind == vm.SemaphoreType || t.Kind > vm.StructType
}

// describe names a type with its article, for messages.
func describe(t *vm.Type) string {
	switch {
	case t.Kind == vm.VoidType:
		return "no value"
	case t.Kind == vm.ArrayType:
		return "an array (" + t.String() + ")"
	case t.Kind == vm.PointerType:
		return "a pointer (" + t.String() + ")"
	case t.Kind == vm.MonitorType:
		return "a monitor (" + t.Name + ")"
	case t.Kind == vm.StructType:
		return "a struct (" + t.Name + ")"
	case t.Kind == vm.EnumType:
		return "an enum"
	case t.Kind == vm.IntType:
		return "an int"
	}
	return "a " + t.Name
}

func qualified(spec *lang.TypeSpec, word string) bool {
	return slices.Contains(spec.Qualifiers, word) || slices.Contains(spec.Trailing, word)
}

func namesType(s *symbol) bool { return s.kind == typeSymbol || s.alsoType || s.kind == brokenSymbol }

// baseType resolves the part of a declaration before the names, defining the struct or enum in it.
func (c *compiler) baseType(s *scope, spec *lang.TypeSpec) *vm.Type {
	var t *vm.Type
	switch {
	case spec.Struct != nil && spec.Struct.Body != nil:
		t = c.defineStruct(s, spec.Struct)
	case spec.Struct != nil:
		t = c.taggedType(s, spec.Struct.Tag)
	case spec.Enum != nil && spec.Enum.Values != nil:
		t = c.defineEnum(s, spec.Enum)
	case spec.Enum != nil:
		t = c.taggedType(s, spec.Enum.Tag)
	default:
		t = c.namedType(s, spec.Name)
	}
	if spec.Capacity != nil {
		at := spec.Capacity.Span()
		if !rulesAt(at).mutableStrings || t.Kind != vm.StringType {
			emit.Fail(at, "an array's size goes after its name, as in int a[3];")
		}
		t = arrayOf(c.types.char, min(c.constantNumber(s, spec.Capacity), vm.MaxSharedCells)+1, at)
		t.Name = stringTypeName
	}
	return t
}

func (c *compiler) taggedType(s *scope, tag lang.Name) *vm.Type {
	if found := s.find("struct "+tag.String(), nil); found != nil {
		c.index.noteUse(tag.Span(), found)
		return found.typ
	}
	return c.namedType(s, tag)
}

func (c *compiler) namedType(s *scope, name lang.Name) *vm.Type {
	found := c.lookup(s, name, namesType)
	if found == nil {
		found = s.find("struct "+name.String(), nil)
		if found != nil {
			c.index.noteUse(name.Span(), found)
		}
	}
	switch advice := lang.Advice(name.String()); {
	case found != nil && found.kind == brokenSymbol:
		emit.Abandon()
	case found != nil:
		return found.typ
	case advice != "":
		emit.Fail(name.Span(), "%s is not a type here; %s", name, advice)
	case s.find(name.String(), nil) != nil:
		emit.Fail(name.Span(), "%s is not a type; is a ; or an operator missing after it?", name)
	}
	emit.Fail(name.Span(), "there is no type %s%s", name, s.suggest(name.String(), namesType))
	return nil
}

// declaredType applies a declarator's marks and dimensions. An empty first
// dimension takes its length from the initialiser, or makes a parameter a pointer.
func (c *compiler) declaredType(s *scope, spec *lang.TypeSpec, base *vm.Type, d *lang.Declarator,
	at lang.Span, isParam bool) *vm.Type {
	t := base
	isAtomic := qualified(spec, "atomic") && d.Params == nil
	if isAtomic && !c.isNode(t) {
		if !isNumber(t) {
			emit.Fail(at, "only an int, bool, char or enum can be atomic, not %s", describe(t))
		}
		atomic := *t
		atomic.Cell, atomic.Name = vm.AtomicCell, "atomic "+t.Name
		t = &atomic
	}
	for _, mark := range d.Marks {
		switch {
		case mark == "const":
		case mark == "&" && (!isParam || !rulesAt(at).hasReferences):
			emit.Fail(at, "there are no references; make it a pointer, as in int *x, and pass &x")
		case t.Kind == vm.PointerType:
			emit.Fail(at, "there are no pointers to pointers")
		case t.Kind == vm.VoidType:
			emit.Fail(at, "there is no void *; a pointer needs the type of what it points to")
		case t.Kind == vm.CharType && mark == "*" && qualified(spec, "const"):
			t = c.types.string
		default:
			t = c.pointerTo(t)
		}
	}
	if isAtomic && isLink(t) {
		t.Cell = vm.AtomicCell
	}
	if !qualified(spec, "typedef") {
		c.refuseNodeVariable(t, at)
	}
	if len(d.Dims) > 0 && (t.Kind == vm.PointerType && !isLink(t) || t.Kind == vm.VoidType) {
		emit.Fail(at, "there are no arrays of %s", t)
	}
	for i, dim := range slices.Backward(d.Dims) {
		switch {
		case dim.Size != nil:
			t = arrayOf(t, c.constantNumber(s, dim.Size), dim.Size.Span())
		case i == 0 && isParam:
			return pointerTo(t)
		case i == 0:
			t = arrayOf(t, c.impliedLength(s, d, t), at)
		default:
			emit.Fail(at, "only the first size of an array may be left out")
		}
	}
	if isParam && t.Kind == vm.ArrayType {
		return pointerTo(t.Elem)
	}
	return t
}

func (c *compiler) impliedLength(s *scope, d *lang.Declarator, elem *vm.Type) int64 {
	switch value := d.Value.(type) {
	case *lang.List:
		count := int64(0)
		for items := value.Items; len(items) > 0; count++ {
			items = items[min(c.itemsFor(s, elem, items), len(items)):]
		}
		return count
	case *lang.StringLiteral:
		return int64(len(value.Value)) + 1
	}
	emit.Fail(d.Name.Span(), "%s needs a size, as in %[1]s[10], or a list of values", d.Name)
	return 0
}

func (c *compiler) defineEnum(s *scope, spec *lang.EnumSpec) *vm.Type {
	t := &vm.Type{Kind: vm.EnumType, Name: "enum", Size: 1}
	if spec.Tag != nil {
		t.Name = spec.Tag.String()
		c.declareAs(s, "struct "+t.Name, spec.Tag, &symbol{kind: typeSymbol, typ: t})
	}
	next := int64(0)
	for _, item := range spec.Values {
		if item == nil {
			continue
		}
		c.Attempt(func() {
			if item.Value != nil {
				next = c.constantNumber(s, item.Value)
			}
			c.declare(s, item.Name, &symbol{kind: constantSymbol, typ: t, value: next})
			t.Values = append(t.Values, vm.EnumValue{Name: item.Name.String(), Value: next})
		})
		declareBroken(s, item.Name)
		next++
	}
	return t
}
