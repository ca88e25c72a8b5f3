package cfront

import (
	"fmt"
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/vm"
)

type typeKind uint8

const (
	voidKind typeKind = iota
	boolKind
	integerKind // enums too
	floatingKind
	pointerKind
	arrayKind
	structKind // unions too
	functionKind
	// foreignKind is for what has a size but cannot be computed with, such as long double.
	foreignKind
)

// ctype is a type of C. It never changes, but for an array that is given its length by its initialiser.
type ctype struct {
	kind   typeKind
	name   string // of a basic type or an enum
	alias  string // the typedef through which it was named
	scalar cabi.Scalar
	bytes  int64 // of a foreign type
	qualifiers

	elem *ctype // of a pointer or an array, or a function's result
	// length is an array's, or unknownLength. A variable-length array keeps its size in sizeHolder.
	length     int64
	sizeHolder *variable

	record *record
	values *[]vm.EnumValue

	params []*variable
	// prototyped is false for f(), which says nothing of the parameters.
	prototyped, variadic bool
}

type qualifiers struct{ isConst, isVolatile, isAtomic bool }

const unknownLength = -1

// record is what all mentions of a struct or union share.
type record struct {
	name        string
	isUnion     bool
	complete    bool
	fields      []*field
	size, align int64
	shape       *shape
}

// field is a member. One with no name is a struct or union whose own members count as its parent's.
type field struct {
	name   string
	typ    *ctype
	offset int64 // bytes
	// A bit-field takes so many bits, from firstBit of the byte at offset.
	bits, firstBit int64
	isBitField     bool
	align          int64 // if asked for
	// word is the bytes that a store to a bit-field rewrites.
	word *byteRange
}

type byteRange struct{ first, end int64 }

func basic(name string, scalar cabi.Scalar) *ctype {
	return &ctype{kind: integerKind, name: name, scalar: scalar}
}

var (
	voidType             = &ctype{kind: voidKind, name: "void"}
	boolType             = &ctype{kind: boolKind, name: "bool", scalar: cabi.Byte}
	charType             = basic("char", cabi.Char)
	signedCharType       = basic("signed char", cabi.Char)
	unsignedCharType     = basic("unsigned char", cabi.Byte)
	shortType            = basic("short", cabi.Short)
	unsignedShortType    = basic("unsigned short", 2)
	intType              = basic("int", cabi.Int)
	unsignedType         = basic("unsigned int", cabi.Unsigned)
	longType             = basic("long", cabi.Long)
	sizeType             = basic("unsigned long", cabi.Size)
	longLongType         = basic("long long", cabi.Long)
	unsignedLongLongType = basic("unsigned long long", cabi.Size)
	floatType            = &ctype{kind: floatingKind, name: "float", scalar: cabi.Float}
	doubleType           = &ctype{kind: floatingKind, name: "double", scalar: cabi.Double}
	longDoubleType       = &ctype{kind: foreignKind, name: "long double", bytes: 16}
	voidPointerType      = pointerTo(voidType)
	stringType           = pointerTo(charType)
)

func pointerTo(elem *ctype) *ctype {
	return &ctype{kind: pointerKind, scalar: cabi.Pointer, elem: elem}
}

func arrayOf(elem *ctype, length int64) *ctype {
	return &ctype{kind: arrayKind, elem: elem, length: length}
}

// with adds qualifiers. Those of an array belong to its elements.
func (t *ctype) with(q qualifiers) *ctype {
	if q == (qualifiers{}) {
		return t
	}
	qualified := *t
	if t.kind == arrayKind {
		qualified.elem = t.elem.with(q)
	} else {
		qualified.qualifiers = qualifiers{t.isConst || q.isConst, t.isVolatile || q.isVolatile, t.isAtomic || q.isAtomic}
	}
	return &qualified
}

func (t *ctype) unqualified() *ctype {
	if t.qualifiers == (qualifiers{}) {
		return t
	}
	plain := *t
	plain.qualifiers = qualifiers{}
	return &plain
}

func (t *ctype) isInteger() bool { return t.kind == integerKind || t.kind == boolKind }

func (t *ctype) isArithmetic() bool {
	return t.isInteger() || t.kind == floatingKind || t.kind == foreignKind
}

func (t *ctype) isScalar() bool    { return t.isArithmetic() || t.kind == pointerKind }
func (t *ctype) isAggregate() bool { return t.kind == arrayKind || t.kind == structKind }
func (t *ctype) isUnion() bool     { return t.kind == structKind && t.record.isUnion }

func (t *ctype) pointsTo(kind typeKind) bool { return t.kind == pointerKind && t.elem.kind == kind }

// hasVariableSize holds for a variable-length array, and for an array of them.
func (t *ctype) hasVariableSize() bool { return t.sizeHolder != nil }

func (t *ctype) isComplete() bool {
	switch t.kind {
	case voidKind, functionKind:
		return false
	case arrayKind:
		return t.length != unknownLength || t.hasVariableSize()
	case structKind:
		return t.record.complete
	}
	return true
}

// innermost is the element of an array, however many dimensions it has.
func (t *ctype) innermost() *ctype {
	for t.kind == arrayKind {
		t = t.elem
	}
	return t
}

// size is in bytes. As in gcc, void and functions have the size 1.
func (t *ctype) size() int64 {
	switch t.kind {
	case voidKind, functionKind:
		return 1
	case arrayKind:
		return max(t.length, 0) * t.elem.size()
	case structKind:
		return t.record.size
	case foreignKind:
		return t.bytes
	}
	return t.scalar.Width()
}

func (t *ctype) align() int64 {
	if inner := t.innermost(); inner.kind == structKind {
		return max(inner.record.align, 1)
	}
	return min(t.innermost().size(), 16)
}

func (t *ctype) String() string { return strings.TrimSpace(t.declaring("")) }

// declaring writes the type around a declarator.
func (t *ctype) declaring(inner string) string {
	name := t.name
	switch {
	case t.alias != "":
		name = t.alias
	case t.kind == pointerKind && t.elem.alias == "" && (t.elem.kind == arrayKind || t.elem.kind == functionKind):
		return t.elem.declaring("(*" + inner + ")")
	case t.kind == pointerKind:
		return t.elem.declaring("*" + inner)
	case t.kind == arrayKind && t.length == unknownLength:
		return t.elem.declaring(inner + "[]")
	case t.kind == arrayKind:
		return t.elem.declaring(fmt.Sprintf("%s[%d]", inner, t.length))
	case t.kind == functionKind:
		var params []string
		for _, param := range t.params {
			params = append(params, param.typ.String())
		}
		return t.elem.declaring(inner + "(" + strings.Join(params, ", ") + ")")
	case t.kind == structKind:
		name = t.record.name
	}
	if t.isConst {
		name = "const " + name
	}
	return name + " " + inner
}

// compatible is C's sameness of types, without regard to the outermost qualifiers.
func compatible(a, b *ctype) bool {
	if a.kind != b.kind {
		return false
	}
	switch a.kind {
	case pointerKind:
		return a.elem.qualifiers == b.elem.qualifiers && compatible(a.elem, b.elem)
	case arrayKind:
		lengthsAgree := a.length == b.length || a.length == unknownLength || b.length == unknownLength
		return lengthsAgree && compatible(a.elem, b.elem)
	case structKind:
		return a.record == b.record
	case functionKind:
		alike := func(x, y *variable) bool { return compatible(x.typ, y.typ) }
		paramsAgree := !a.prototyped || !b.prototyped ||
			a.variadic == b.variadic && slices.EqualFunc(a.params, b.params, alike)
		return paramsAgree && compatible(a.elem, b.elem)
	}
	// An enum is compatible with the integer type that holds it.
	if (a.values == nil) != (b.values == nil) {
		return a.scalar == b.scalar
	}
	return a.name == b.name && a.values == b.values
}

// promoted applies the integer promotions.
func promoted(t *ctype) *ctype {
	switch {
	case !t.isInteger():
		return t.unqualified()
	case t.size() < 4 || t.scalar == cabi.Int:
		return intType
	case t.scalar == cabi.Unsigned:
		return unsignedType
	}
	return t.unqualified()
}

// commonType applies the usual arithmetic conversions.
func commonType(a, b *ctype) *ctype {
	a, b = promoted(a), promoted(b)
	rank := func(t *ctype) int64 {
		order := map[typeKind]int64{floatingKind: 100, foreignKind: 200}[t.kind] + 4*t.size()
		if !t.scalar.IsSigned() {
			order += 2
		}
		if strings.HasSuffix(t.name, "long long") {
			order++
		}
		return order
	}
	if a != b && rank(b) > rank(a) {
		a, b = b, a
	}
	if a.scalar == cabi.Size && b.name == longLongType.name {
		return unsignedLongLongType
	}
	return a
}

func roundUp(n, multiple int64) int64 { return (n + multiple - 1) / multiple * multiple }

// layOut places the fields as the System V ABI does, and drops the bit-fields that have no name.
func (r *record) layOut(fields []*field, packed bool, align int64) {
	var next, end int64 // in bits
	r.align = max(align, 1)
	for _, f := range fields {
		if r.isUnion {
			next = 0
		}
		unit := f.typ.align()
		if packed && !(f.isBitField && f.bits == 0) {
			unit = 1
		}
		unit = max(unit, f.align)
		width := 8 * f.typ.size()
		if f.isBitField {
			width = f.bits
		}
		straddles := !packed && width > 0 && next/(8*unit) != (next+width-1)/(8*unit)
		if !f.isBitField || f.bits == 0 || straddles {
			next = roundUp(next, 8*unit)
		}
		f.offset, f.firstBit = next/8, next%8
		next += width
		end = max(end, next)
		if !f.isBitField || f.name != "" {
			r.align = max(r.align, unit)
			r.fields = append(r.fields, f)
		}
	}
	r.size, r.complete = roundUp(roundUp(end, 8)/8, r.align), true
	r.shareWords(fields)
}

// shareWords gives adjacent bit-fields one word, since C makes them one memory location. A word has at most 8 bytes.
func (r *record) shareWords(fields []*field) {
	var word *byteRange
	for _, f := range fields {
		if !f.isBitField || f.bits == 0 {
			word = nil
			continue
		}
		end := f.offset + f.bytes()
		if word == nil || r.isUnion || end-word.first > 8 {
			word = &byteRange{first: f.offset}
		}
		f.word, word.end = word, max(word.end, end)
	}
}

// pathTo finds a member by name, through any members that have none.
func (r *record) pathTo(name string) []*field {
	for _, f := range r.fields {
		if f.name == name {
			return []*field{f}
		}
		if f.name == "" && !f.isBitField {
			if rest := f.typ.record.pathTo(name); rest != nil {
				return append([]*field{f}, rest...)
			}
		}
	}
	return nil
}

// flexibleMember is a struct's last member if that is an array with no length of its own.
func (r *record) flexibleMember() *field {
	if r.isUnion || len(r.fields) == 0 {
		return nil
	}
	if last := r.fields[len(r.fields)-1]; last.typ.kind == arrayKind && last.typ.length <= 0 {
		return last
	}
	return nil
}

// bytes is how many a field touches.
func (f *field) bytes() int64 {
	if f.isBitField {
		return roundUp(f.firstBit+f.bits, 8) / 8
	}
	return f.typ.size()
}
