package vm

import (
	"fmt"
	"sort"
	"strconv"
	"strings"

	"mvm/internal/cabi"
)

// TypeKind is the shape of a type.
type TypeKind uint8

const (
	VoidType TypeKind = iota
	IntType
	BoolType
	CharType
	EnumType
	StringType
	PointerType
	SemaphoreType
	ArrayType
	StructType
	ConditionType
	MonitorType
)

// Type describes a value's layout, so that tools can name and print its cells.
type Type struct {
	Kind   TypeKind
	Name   string
	Size   int32    // cells
	Cell   CellKind // of a scalar or semaphore
	Elem   *Type    // of an array or pointer
	Len    int32    // of an array
	Fields []Field  // by rising offset
	Values []EnumValue
	// Scalar is set for a scalar of C, whose unsigned and floating numbers and pointers are all of the kind IntType.
	Scalar cabi.Scalar
}

// Field is a part of a struct, monitor or condition.
type Field struct {
	Name   string
	Type   *Type
	Offset int32
}

// EnumValue is one named constant of an enum.
type EnumValue struct {
	Name  string
	Value int64
}

// Offsets of the hidden variables in a monitor and in a condition.
const (
	MonitorMutex, MonitorNext, MonitorNextCount = 0, 1, 2
	ConditionSleeping, ConditionCount           = 0, 1
)

func (t *Type) String() string {
	switch t.Kind {
	case PointerType:
		return t.Elem.String() + " *"
	case ArrayType:
		dims := ""
		for ; t.Kind == ArrayType; t = t.Elem {
			dims += fmt.Sprintf("[%d]", t.Len)
		}
		return t.String() + dims
	}
	return t.Name
}

func (t *Type) fieldAt(offset int32) *Field {
	return &t.Fields[sort.Search(len(t.Fields), func(i int) bool { return t.Fields[i].Offset > offset })-1]
}

// partAt finds the element or field that holds an offset.
func (t *Type) partAt(offset int32) (inner *Type, start int32) {
	if t.Kind == ArrayType {
		return t.Elem, offset - offset%t.Elem.Size
	}
	field := t.fieldAt(offset)
	return field.Type, field.Offset
}

func (t *Type) hasParts() bool { return t.Kind == ArrayType || len(t.Fields) > 0 }

// Part is a shared variable or a piece of one.
type Part struct {
	Name string
	Type *Type
	Addr int32
}

// PathTo lists the parts that hold a shared cell, from its variable down to the cell.
func (p *Program) PathTo(addr int32) []Part {
	global := p.GlobalAt(addr)
	return pathWithin(Part{global.Name, global.Type, global.Addr}, addr)
}

func pathWithin(at Part, addr int32) []Part {
	path := []Part{at}
	for at.Type.hasParts() {
		inner, start := at.Type.partAt(addr - at.Addr)
		suffix := "[" + strconv.Itoa(int(start/inner.Size)) + "]"
		if at.Type.Kind != ArrayType {
			suffix = "." + at.Type.fieldAt(start).Name
		}
		at = Part{at.Name + suffix, inner, at.Addr + start}
		path = append(path, at)
	}
	return path
}

// CellAt names a shared cell, such as flag[1] or M.x.sleeping.
func (p *Program) CellAt(addr int32) Part {
	path := p.PathTo(addr)
	return path[len(path)-1]
}

// Enclosing is the innermost part of a kind that holds a shared cell.
func (p *Program) Enclosing(addr int32, kind TypeKind) (part Part, found bool) {
	for _, candidate := range p.PathTo(addr) {
		if candidate.Type.Kind == kind {
			part, found = candidate, true
		}
	}
	return part, found
}

// Show writes one cell's value as the program would, but with strings and chars quoted.
func (p *Program) Show(t *Type, value int64) string {
	if t.Scalar != 0 {
		if text, done := p.showC(t, value); done {
			return text
		}
	}
	switch t.Kind {
	case BoolType:
		return strconv.FormatBool(value != 0)
	case CharType:
		if value < 0 {
			return fmt.Sprintf(`'\x%02x'`, byte(value))
		}
		return strconv.QuoteRune(rune(value))
	case StringType:
		return strconv.Quote(p.text(value))
	case SemaphoreType:
		value = max(value, 0)
	case PointerType:
		return p.showPointer(t, value)
	case EnumType:
		for _, named := range t.Values {
			if named.Value == value {
				return named.Name
			}
		}
	}
	return strconv.FormatInt(value, 10)
}

func (p *Program) text(id int64) string {
	if uint64(id) >= uint64(len(p.Strings)) {
		return ""
	}
	return p.Strings[id]
}

func (p *Program) showPointer(t *Type, value int64) string {
	addr := int32(value)
	if value == 0 {
		return "NULL"
	}
	if isPastEnd(value) {
		return "&(past the end)"
	}
	if addr <= 0 || int(addr) >= len(p.Memory) {
		return "&(private)"
	}
	for _, part := range p.PathTo(addr) {
		if part.Addr != addr {
			continue
		}
		if part.Type.Kind == ArrayType && value>>32 > 1 && part.Type.Elem.Size == t.Elem.Size {
			return part.Name
		}
		if part.Type.Kind == t.Elem.Kind && part.Type.Size == t.Elem.Size {
			return "&" + part.Name
		}
	}
	return "&" + p.CellAt(addr).Name
}

// ShowAll writes a whole value, with at most limit elements of each array.
func (p *Program) ShowAll(t *Type, cells []int64, limit int32) string {
	return showAll(t, cells, limit, p.Show)
}

func showAll(t *Type, cells []int64, limit int32, show func(*Type, int64) string) string {
	var items []string
	switch {
	case t.Kind == ArrayType && t.Elem.Kind == CharType:
		return strconv.Quote(string(appendChars(nil, cells[:min(t.Len, 4*limit)])))
	case t.Kind == ArrayType:
		for i := range min(t.Len, limit) {
			items = append(items, showAll(t.Elem, cells[i*t.Elem.Size:], limit, show))
		}
		if t.Len > limit {
			items = append(items, fmt.Sprintf("… %d more", t.Len-limit))
		}
	case t.Kind >= StructType:
		for _, field := range t.Fields {
			if field.Name != cabi.Padding {
				items = append(items, field.Name+" = "+showAll(field.Type, cells[field.Offset:], limit, show))
			}
		}
	default:
		return show(t, cells[0])
	}
	return "{" + strings.Join(items, ", ") + "}"
}

func appendChars(out []byte, cells []int64) []byte {
	for _, c := range cells {
		if c == 0 || c == cabi.Unset {
			break
		}
		out = append(out, byte(c))
	}
	return out
}
