package cfront

import (
	"modernc.org/cc/v4"

	"mvm/internal/cabi"
	"mvm/internal/emit"
)

// A declarator is read from the outside in: in int *a[3], the * applies to int first, and then the [3].

func (r *resolver) typeName(name *cc.TypeName) *ctype {
	return r.abstractType(r.specifierQualifiers(name.SpecifierQualifierList).typ, name.AbstractDeclarator)
}

func (r *resolver) pointerType(t *ctype, p *cc.Pointer) *ctype {
	for count := 0; p != nil; p, count = p.Pointer, count+1 {
		if count == maxNesting {
			emit.Fail(r.at(p.Token), "this type is nested too deeply; the limit is %d levels", maxNesting)
		}
		var q qualifiers
		for list := p.TypeQualifiers; list != nil; list = list.TypeQualifiers {
			q.add(list.TypeQualifier)
		}
		t = pointerTo(t).with(q)
	}
	return t
}

func (r *resolver) declaredType(t *ctype, d *cc.Declarator) *ctype {
	defer r.descend()()
	t = r.pointerType(t, d.Pointer)
	for part := d.DirectDeclarator; part != nil; part = part.DirectDeclarator {
		r.current = r.at(part.Token)
		switch part.Case {
		case cc.DirectDeclaratorIdent:
		case cc.DirectDeclaratorDecl:
			return r.declaredType(t, part.Declarator)
		case cc.DirectDeclaratorFuncParam:
			t = r.functionType(t, part.ParameterTypeList)
		case cc.DirectDeclaratorFuncIdent:
			t = r.functionType(t, nil)
			t.params = r.namedParameters(part.IdentifierList)
		default:
			t = r.arrayType(t, part.AssignmentExpression, part.Case == cc.DirectDeclaratorStar)
		}
	}
	return t
}

func (r *resolver) abstractType(t *ctype, d *cc.AbstractDeclarator) *ctype {
	if d == nil {
		return t
	}
	defer r.descend()()
	t = r.pointerType(t, d.Pointer)
	for part := d.DirectAbstractDeclarator; part != nil; part = part.DirectAbstractDeclarator {
		r.current = r.at(part.Token)
		switch part.Case {
		case cc.DirectAbstractDeclaratorDecl:
			return r.abstractType(t, part.AbstractDeclarator)
		case cc.DirectAbstractDeclaratorFunc:
			t = r.functionType(t, part.ParameterTypeList)
		default:
			t = r.arrayType(t, part.AssignmentExpression, part.Case == cc.DirectAbstractDeclaratorArrStar)
		}
	}
	return t
}

// arrayType makes an array. If its size varies, the assignment that works it out joins r.sizes.
func (r *resolver) arrayType(elem *ctype, node cc.ExpressionNode, star bool) *ctype {
	if !elem.isComplete() {
		emit.Fail(r.current, "an array cannot hold %s, whose size is not known here", elem)
	}
	t := arrayOf(elem, unknownLength)
	if star {
		t.sizeHolder = &variable{typ: sizeType}
	}
	if node == nil {
		return t
	}
	length := r.value(node)
	switch {
	case !length.typ.isInteger():
		emit.Fail(length.span, "the length of an array must be an integer, and this is %s", describe(length.typ))
	case length.kind != constantExpr || elem.hasVariableSize():
		t.sizeHolder = &variable{name: "(size)", typ: sizeType, span: length.span}
		size := r.arithmetic(cabi.Times, r.converted(length, sizeType), r.sizeOf(elem, length.span), length.span)
		if elem.hasVariableSize() { // two negative lengths must not make a good size
			inner := r.converted(r.sizeOf(elem, length.span), longType)
			sign := r.arithmetic(cabi.ShiftRight, inner, newConstant(intType, 63, length.span), length.span)
			size = r.arithmetic(cabi.BitOr, size, sign, length.span)
		}
		r.sizes = append(r.sizes, &expr{kind: assignExpr, typ: sizeType, span: length.span,
			a: t.sizeHolder.expr(length.span), b: size})
	case length.number < 0:
		emit.Fail(length.span, "the length of an array cannot be negative, and this is %d", length.number)
	case length.number > cabi.MaxObjectBytes/max(elem.size(), 1):
		emit.Fail(length.span, "the array is too large; the limit is %d MiB", (cabi.MaxObjectBytes+1)>>20)
	default:
		t.length = length.number
	}
	return t
}

// takeSizes gives the pending work on variable-length arrays to the code that is being resolved.
func (r *resolver) takeSizes() []*expr {
	sizes := r.sizes
	r.sizes = nil
	for _, size := range sizes {
		if r.function == nil {
			emit.Fail(size.span, "outside a function, the length of an array must be a constant")
		}
		size.a.variable.skippable = true // since it has no declaration of its own
		r.function.locals = append(r.function.locals, size.a.variable)
	}
	return sizes
}

// functionType reads parameters in a scope of their own. Each keeps in inits the sizes that its type needs.
func (r *resolver) functionType(result *ctype, list *cc.ParameterTypeList) *ctype {
	if result.kind == arrayKind || result.kind == functionKind {
		emit.Fail(r.current, "a function cannot return %s", describe(result))
	}
	t := &ctype{kind: functionKind, elem: result.unqualified()}
	if list == nil || list.ParameterList == nil {
		return t
	}
	t.prototyped, t.variadic = true, list.Case == cc.ParameterTypeListVar
	pending := r.sizes
	r.inScope(func() {
		for item := list.ParameterList; item != nil; item = item.ParameterList {
			r.sizes = nil
			param := r.parameter(item.ParameterDeclaration)
			switch {
			case param.typ.kind != voidKind:
				t.params = append(t.params, param)
			case param.name != "" || list.ParameterList.ParameterList != nil:
				emit.Fail(param.span, "a parameter cannot have the type void")
			}
		}
		// A struct that is first named among parameters is meant to be the one that the file goes on to define.
		for name, tagged := range r.scope.tags {
			r.scope.parent.bindTag(name, tagged)
		}
	})
	r.sizes = pending
	return t
}

func (r *resolver) parameter(d *cc.ParameterDeclaration) *variable {
	base := r.declarationSpecifiers(d.DeclarationSpecifiers).typ
	param := &variable{span: r.current, defined: true}
	if d.Declarator == nil {
		param.typ = adjusted(r.abstractType(base, d.AbstractDeclarator))
		return param
	}
	param.name, param.span = d.Declarator.Name(), r.at(d.Declarator.NameTok())
	param.typ = adjusted(r.declaredType(base, d.Declarator))
	param.inits, param.setIn = r.sizes, wholeFunction
	r.declare(param.name, &symbol{variable: param, span: param.span})
	return param
}

// adjusted is the type that a parameter really has.
func adjusted(t *ctype) *ctype {
	switch t.kind {
	case arrayKind:
		return pointerTo(t.elem)
	case functionKind:
		return pointerTo(t)
	}
	return t
}

// namedParameters reads the old form f(a, b), in which each is an int until a declaration says otherwise.
func (r *resolver) namedParameters(list *cc.IdentifierList) (params []*variable) {
	for ; list != nil; list = list.IdentifierList {
		name := list.Token2
		if name.Seq() == 0 {
			name = list.Token
		}
		params = append(params, &variable{name: name.SrcStr(), typ: intType, span: r.at(name), defined: true,
			setIn: wholeFunction})
	}
	return params
}
