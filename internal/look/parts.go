package look

import (
	"fmt"
	"strings"

	"mvm/internal/cabi"
	"mvm/lang"
	"mvm/vm"
)

// This file goes from a value to its members and elements, and to what it points to.

func (v *Value) part(suffix string, t *vm.Type, offset int32) *Value {
	inner := &Value{within: v, offset: offset}
	inner.Name, inner.Type, inner.Cells = v.Name+suffix, t, v.Cells[offset:][:t.Size]
	if v.Addr > 0 {
		inner.Addr = v.Addr + offset
	}
	return inner
}

func (v *Value) isArray() bool { return v.Type.Kind == vm.ArrayType }

func (v *Value) isPointer() bool { return v.Type.Scalar == cabi.Pointer }

func (v *Value) at(index int32) *Value {
	return v.part(fmt.Sprintf("[%d]", index), v.Type.Elem, index*v.Type.Elem.Size)
}

// field finds a member, which may be one of a struct that has no name.
func (v *Value) field(name string) *Value {
	for _, field := range v.Type.Fields {
		if field.Name == name {
			return v.part("."+name, field.Type, field.Offset)
		}
		if field.Name == "" {
			if found := v.part("", field.Type, field.Offset).field(name); found != nil {
				return found
			}
		}
	}
	return nil
}

// holding is the member or element that holds a cell, or nil for a scalar.
func (v *Value) holding(cell int32) *Value {
	if v.isArray() {
		return v.at(cell / v.Type.Elem.Size)
	}
	for _, field := range v.Type.Fields {
		if cell < field.Offset+field.Type.Size {
			return v.part("."+field.Name, field.Type, field.Offset)
		}
	}
	return nil
}

func (s *scope) member(e *lang.Member) (*Value, error) {
	object, err := s.evaluate(e.Object)
	if err == nil && (object.isPointer() || object.isArray()) {
		object, err = s.follow(object, e.Object)
	}
	if err != nil {
		return nil, err
	}
	if found := object.field(e.Name.Name); found != nil {
		return found, nil
	}
	var names []string
	for _, field := range object.Type.Fields {
		if field.Name != "" && !strings.Contains(field.Name, "(") {
			names = append(names, field.Name)
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no members to show", object.Name)
	}
	return nil, fmt.Errorf("%s has no member %s to show; it has %s", object.Name, e.Name, strings.Join(names, ", "))
}

func (s *scope) element(e *lang.Index) (*Value, error) {
	first, err := s.dereference(e.Array)
	if err != nil {
		return nil, err
	}
	index, err := s.number(e.Index)
	if err != nil {
		return nil, err
	}
	if index.Type.Scalar.IsFloating() || index.isPointer() {
		return nil, fmt.Errorf("the index %s is not an integer", e.Index.Span().Text())
	}
	array, count := first.within, index.Cells[0]
	if array == nil || !array.isArray() {
		if count != 0 {
			return nil, fmt.Errorf("%s is out of bounds: %s is no part of an array", e.Span().Text(), first.Name)
		}
		return first, nil
	}
	before := int64(first.offset / first.Type.Size)
	if count < -before || count >= int64(array.Type.Len)-before {
		return nil, fmt.Errorf("%s is out of bounds: %s has %d elements", e.Span().Text(), array.Name, array.Type.Len)
	}
	return array.at(int32(before + count)), nil
}

func (s *scope) dereference(e lang.Expr) (*Value, error) {
	pointer, err := s.evaluate(e)
	if err != nil {
		return nil, err
	}
	return s.follow(pointer, e)
}

// follow gives the first element of an array, or what a pointer leads to. A void * leads to the largest
// part there that is no array.
func (s *scope) follow(pointer *Value, e lang.Expr) (*Value, error) {
	text := e.Span().Text()
	if pointer.isArray() && pointer.Type.Size > 0 {
		return pointer.at(0), nil
	}
	if !pointer.isPointer() {
		return nil, fmt.Errorf("%s is neither a pointer nor an array", text)
	}
	shown, wanted := s.m.Show(pointer.Type, pointer.Cells[0]), pointer.Type.Elem
	whole, cell, exists := s.m.Pointee(s.thread, pointer.Cells[0])
	if !exists {
		return nil, fmt.Errorf("%s is %s, so there is nothing to look at", text, shown)
	}
	for v := (&Value{Contents: whole}); v != nil; v = v.holding(cell) {
		cell -= v.offset
		if cell == 0 && (wanted == nil && !v.isArray() || wanted != nil && isSameType(v.Type, wanted)) {
			return v, nil
		}
	}
	return nil, fmt.Errorf("%s is %s, which was not made as the type that it points to", text, shown)
}

func isSameType(a, b *vm.Type) bool {
	if a.Kind == vm.ArrayType && b.Kind == vm.ArrayType {
		return a.Len == b.Len && isSameType(a.Elem, b.Elem)
	}
	return a == b || a.Scalar != 0 && a.Scalar == b.Scalar
}
