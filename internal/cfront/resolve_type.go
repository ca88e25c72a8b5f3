package cfront

import (
	"math"
	"strings"

	"modernc.org/cc/v4"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// specifiers is what stands before the declarators of a declaration.
type specifiers struct {
	typ                                          *ctype
	isTypedef, isExtern, isStatic, isThreadLocal bool
	attributes

	// While they are being read:
	words map[cc.TypeSpecifierCase]int
	qualifiers
	at lang.Span
}

// attributes are those of gcc's that change a layout.
type attributes struct {
	packed bool
	align  int64
}

func (r *resolver) declarationSpecifiers(list *cc.DeclarationSpecifiers) specifiers {
	var s specifiers
	for ; list != nil; list = list.DeclarationSpecifiers {
		r.addSpecifier(&s, list.TypeSpecifier, list.TypeQualifier, list.AlignmentSpecifier)
		r.readAttributes(&s.attributes, list.AttributeSpecifierList)
		if storage := list.StorageClassSpecifier; storage != nil {
			s.isTypedef = s.isTypedef || storage.Case == cc.StorageClassSpecifierTypedef
			s.isExtern = s.isExtern || storage.Case == cc.StorageClassSpecifierExtern
			s.isStatic = s.isStatic || storage.Case == cc.StorageClassSpecifierStatic
			s.isThreadLocal = s.isThreadLocal || storage.Case == cc.StorageClassSpecifierThreadLocal
		}
	}
	s.finish()
	return s
}

func (r *resolver) specifierQualifiers(list *cc.SpecifierQualifierList) specifiers {
	var s specifiers
	for ; list != nil; list = list.SpecifierQualifierList {
		r.addSpecifier(&s, list.TypeSpecifier, list.TypeQualifier, list.AlignmentSpecifier)
		r.readAttributes(&s.attributes, list.AttributeSpecifierList)
	}
	s.finish()
	return s
}

func (r *resolver) addSpecifier(s *specifiers, t *cc.TypeSpecifier, q *cc.TypeQualifier, a *cc.AlignmentSpecifier) {
	switch {
	case q != nil:
		s.qualifiers.add(q)
		r.readAttributes(&s.attributes, q.AttributeSpecifierList)
	case a != nil && a.TypeName != nil:
		s.align = r.typeName(a.TypeName).align()
	case a != nil:
		s.align = r.alignment(a.ConstantExpression)
	case t != nil:
		r.addTypeSpecifier(s, t)
	}
}

func (q *qualifiers) add(word *cc.TypeQualifier) {
	q.isConst = q.isConst || word.Case == cc.TypeQualifierConst
	q.isVolatile = q.isVolatile || word.Case == cc.TypeQualifierVolatile
	q.isAtomic = q.isAtomic || word.Case == cc.TypeQualifierAtomic
}

func (r *resolver) alignment(node cc.ExpressionNode) int64 {
	e := r.integerConstant(node, "an alignment")
	if e.number < 0 || e.number > 1<<20 || e.number&(e.number-1) != 0 {
		emit.Fail(e.span, "an alignment must be a power of two, up to %d", 1<<20)
	}
	return e.number
}

// readAttributes notes the attributes that change a layout, and refuses those that change what a program does.
func (r *resolver) readAttributes(into *attributes, list *cc.AttributeSpecifierList) {
	for ; list != nil; list = list.AttributeSpecifierList {
		for values := list.AttributeSpecifier.AttributeValueList; values != nil; values = values.AttributeValueList {
			attribute := values.AttributeValue
			if attribute == nil {
				continue
			}
			switch name := strings.Trim(attribute.Token.SrcStr(), "_"); name {
			case "packed":
				into.packed = true
			case "aligned":
				into.align = 16
				if arguments := attribute.ArgumentExpressionList; arguments != nil {
					into.align = r.alignment(arguments.AssignmentExpression)
				}
			case "constructor", "destructor", "cleanup", "vector_size", "mode", "alias", "transparent_union",
				"scalar_storage_order", "ifunc", "weakref":
				emit.Fail(r.at(attribute.Token), "mvm does not model the attribute %s", name)
			}
		}
	}
}

func (r *resolver) addTypeSpecifier(s *specifiers, t *cc.TypeSpecifier) {
	var named *ctype
	if t.Token.Seq() != 0 {
		s.at = r.at(t.Token)
	}
	switch t.Case {
	case cc.TypeSpecifierStructOrUnion:
		named = r.recordType(t.StructOrUnionSpecifier, &s.attributes)
		s.at = r.at(t.StructOrUnionSpecifier.StructOrUnion.Token)
	case cc.TypeSpecifierEnum:
		named, s.at = r.enumType(t.EnumSpecifier), r.at(t.EnumSpecifier.Token)
	case cc.TypeSpecifierTypeName:
		meaning := r.lookup(t.Token.SrcStr())
		if meaning == nil || meaning.typedef == nil {
			emit.Abandon() // its own declaration was in error
		}
		named = meaning.typedef
	case cc.TypeSpecifierTypeofExpr:
		named = r.expr(t.ExpressionList).typ
	case cc.TypeSpecifierTypeofType:
		named = r.typeName(t.TypeName)
	case cc.TypeSpecifierAtomic:
		named = r.typeName(t.AtomicTypeSpecifier.TypeName).with(qualifiers{isAtomic: true})
	case cc.TypeSpecifierVoid, cc.TypeSpecifierBool, cc.TypeSpecifierChar, cc.TypeSpecifierShort, cc.TypeSpecifierInt,
		cc.TypeSpecifierLong, cc.TypeSpecifierFloat, cc.TypeSpecifierDouble, cc.TypeSpecifierSigned, cc.TypeSpecifierUnsigned:
		if s.words == nil {
			s.words = map[cc.TypeSpecifierCase]int{}
		}
		s.words[t.Case]++
		return
	default:
		named = &ctype{kind: foreignKind, name: t.Token.SrcStr(), bytes: 16}
	}
	if s.typ != nil {
		emit.Fail(s.at, "this declaration has two types; is a ; missing before it?")
	}
	s.typ = named
}

// finish makes one type of the words. With none, it is int.
func (s *specifiers) finish() {
	has := func(word cc.TypeSpecifierCase) bool { return s.words[word] > 0 }
	either := func(signed, unsigned *ctype) *ctype {
		if has(cc.TypeSpecifierUnsigned) {
			return unsigned
		}
		return signed
	}
	bases := s.words[cc.TypeSpecifierVoid] + s.words[cc.TypeSpecifierBool] + s.words[cc.TypeSpecifierChar] +
		s.words[cc.TypeSpecifierInt] + s.words[cc.TypeSpecifierFloat] + s.words[cc.TypeSpecifierDouble]
	switch {
	case bases > 1, s.typ != nil && s.typ.kind != foreignKind && len(s.words) > 0:
		emit.Fail(s.at, "this declaration has two types; is a ; missing before it?")
	case s.typ != nil:
	case has(cc.TypeSpecifierVoid):
		s.typ = voidType
	case has(cc.TypeSpecifierBool):
		s.typ = boolType
	case has(cc.TypeSpecifierFloat):
		s.typ = floatType
	case has(cc.TypeSpecifierDouble) && has(cc.TypeSpecifierLong):
		s.typ = longDoubleType
	case has(cc.TypeSpecifierDouble):
		s.typ = doubleType
	case has(cc.TypeSpecifierChar) && has(cc.TypeSpecifierSigned):
		s.typ = signedCharType
	case has(cc.TypeSpecifierChar):
		s.typ = either(charType, unsignedCharType)
	case has(cc.TypeSpecifierShort):
		s.typ = either(shortType, unsignedShortType)
	case s.words[cc.TypeSpecifierLong] > 1:
		s.typ = either(longLongType, unsignedLongLongType)
	case has(cc.TypeSpecifierLong):
		s.typ = either(longType, sizeType)
	default:
		s.typ = either(intType, unsignedType)
	}
	s.typ = s.typ.with(s.qualifiers)
}

// taggedType finds the struct, union or enum with a tag, or declares it. A definition looks only in its own scope.
func (r *resolver) taggedType(keyword string, tag cc.Token, defines bool, make func(name string) *ctype) *ctype {
	if tag.Seq() == 0 || tag.Ch == '{' {
		return make(keyword)
	}
	name := tag.SrcStr()
	t := r.lookupTag(name)
	if defines {
		t = r.scope.tags[name]
	}
	if t == nil {
		t = make(keyword + " " + name)
		r.scope.bindTag(name, t)
	}
	if t.String() != keyword+" "+name {
		emit.Fail(r.at(tag), "%s is already the tag of %s", name, t)
	}
	return t
}

func (r *resolver) recordType(s *cc.StructOrUnionSpecifier, outer *attributes) *ctype {
	defer r.descend()()
	keyword, defines := s.StructOrUnion.Token.SrcStr(), s.Case == cc.StructOrUnionSpecifierDef
	t := r.taggedType(keyword, s.Token, defines, func(name string) *ctype {
		return &ctype{kind: structKind, record: &record{name: name, isUnion: keyword == "union"}}
	})
	if !defines {
		return t
	}
	at := r.at(s.StructOrUnion.Token)
	if t.record.complete {
		emit.Fail(at, "%s is defined twice", t)
	}
	var fields []*field
	for list := s.StructDeclarationList; list != nil; list = list.StructDeclarationList {
		r.Attempt(func() { fields = r.appendFields(fields, list.StructDeclaration) })
	}
	var own attributes
	r.readAttributes(&own, s.AttributeSpecifierList)
	r.readAttributes(&own, s.AttributeSpecifierList2)
	t.record.layOut(fields, own.packed || outer.packed, own.align)
	if t.size() > cabi.MaxObjectBytes {
		t.record.layOut(nil, false, 0)
		emit.Fail(at, "%s is too large; the limit is %d MiB", t, (cabi.MaxObjectBytes+1)>>20)
	}
	return t
}

func (r *resolver) appendFields(fields []*field, d *cc.StructDeclaration) []*field {
	if d == nil {
		return fields
	}
	if d.Case == cc.StructDeclarationAssert {
		r.staticAssert(d.StaticAssertDeclaration)
		return fields
	}
	s := r.specifierQualifiers(d.SpecifierQualifierList)
	r.readAttributes(&s.attributes, d.AttributeSpecifierList)
	isAnonymous := s.typ.kind == structKind && s.typ.alias == "" && !strings.Contains(s.typ.record.name, " ")
	if d.StructDeclaratorList == nil && isAnonymous {
		return append(fields, &field{typ: s.typ})
	}
	for list := d.StructDeclaratorList; list != nil; list = list.StructDeclaratorList {
		f, at := &field{typ: s.typ, align: s.align}, r.at(d.Token)
		if declarator := list.StructDeclarator.Declarator; declarator != nil {
			f.name, f.typ, at = declarator.Name(), r.declaredType(s.typ, declarator), r.at(declarator.NameTok())
		}
		if width := list.StructDeclarator.ConstantExpression; width != nil {
			f.isBitField, f.bits = true, r.integerConstant(width, "the width of a bit-field").number
		}
		switch {
		case f.isBitField && (!f.typ.isInteger() || f.bits < 0 || f.bits > 8*f.typ.size()):
			emit.Fail(at, "a bit-field must be an integer, and no wider than its type")
		case f.typ.hasVariableSize():
			emit.Fail(at, "the member %s must have a constant size", f.name)
		case !f.typ.isComplete() && f.typ.kind != arrayKind:
			emit.Fail(at, "the member %s has the type %s, whose size is not known here", f.name, f.typ)
		case f.name != "" && (&record{fields: fields}).pathTo(f.name) != nil:
			emit.Fail(at, "there are two members called %s", f.name)
		case s.packed && f.typ.align() > 1:
			emit.Fail(at, "mvm does not model packing one member; put the attribute on the whole struct")
		}
		fields = append(fields, f)
	}
	return fields
}

// enumType follows gcc: an enum is unsigned unless one of its values is negative.
func (r *resolver) enumType(s *cc.EnumSpecifier) *ctype {
	defines := s.Case == cc.EnumSpecifierDef
	t := r.taggedType("enum", s.Token2, defines, func(name string) *ctype {
		return &ctype{kind: integerKind, name: name, scalar: cabi.Unsigned, values: &[]vm.EnumValue{}}
	})
	if defines && len(*t.values) > 0 {
		emit.Fail(r.at(s.Token), "%s is defined twice", t)
	}
	var next, least, most int64
	for list := s.EnumeratorList; list != nil; list = list.EnumeratorList {
		item := list.Enumerator
		if item.ConstantExpression != nil {
			next = r.integerConstant(item.ConstantExpression, "the value of an enum's constant").number
		}
		at, typ := r.at(item.Token), intType
		if next > math.MaxInt32 && next <= math.MaxUint32 {
			typ = unsignedType
		} else if next != int64(int32(next)) {
			typ = longType
		}
		r.declare(item.Token.SrcStr(), &symbol{constant: newConstant(typ, next, at), span: at})
		*t.values = append(*t.values, vm.EnumValue{Name: item.Token.SrcStr(), Value: next})
		least, most, next = min(least, next), max(most, next), next+1
	}
	switch {
	case s.EnumTypeSpecifier != nil:
		t.scalar = r.specifierQualifiers(s.EnumTypeSpecifier.SpecifierQualifierList).typ.scalar
	case least < math.MinInt32 || most > math.MaxUint32 || least < 0 && most > math.MaxInt32:
		t.scalar = cabi.Long
	case least < 0:
		t.scalar = cabi.Int
	}
	return t
}
