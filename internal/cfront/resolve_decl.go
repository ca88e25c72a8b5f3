package cfront

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"mvm/internal/emit"
	"mvm/lang"
)

// declaration declares some names, and returns the statements that bring any locals into being.
func (r *resolver) declaration(d *cc.Declaration) (list []*stmt) {
	r.sizes = nil
	switch d.Case {
	case cc.DeclarationAssert:
		r.staticAssert(d.StaticAssertDeclaration)
		return nil
	case cc.DeclarationAuto:
		inferred := r.value(d.Initializer.AssignmentExpression).typ.unqualified()
		return r.declareOne(specifiers{typ: inferred}, d.Declarator, d.Initializer)
	}
	r.current = r.at(d.Token)
	s := r.declarationSpecifiers(d.DeclarationSpecifiers)
	r.readAttributes(&s.attributes, d.AttributeSpecifierList)
	for items := d.InitDeclaratorList; items != nil; items = items.InitDeclaratorList {
		item := items.InitDeclarator
		if item == nil || item.Declarator == nil {
			continue
		}
		r.readAttributes(&s.attributes, item.AttributeSpecifierList)
		if !r.Attempt(func() { list = append(list, r.declareOne(s, item.Declarator, item.Initializer)...) }) {
			if name := item.Declarator.Name(); r.scope.names[name] == nil {
				r.scope.bind(name, &symbol{})
			}
		}
	}
	return list
}

func (r *resolver) staticAssert(d *cc.StaticAssertDeclaration) {
	if claim := r.integerConstant(d.ConstantExpression, "a static assertion"); claim.number == 0 {
		emit.Fail(claim.span, "the static assertion fails: %s", claim.span.Text())
	}
}

func (r *resolver) declareOne(s specifiers, d *cc.Declarator, init *cc.Initializer) (list []*stmt) {
	name, at := d.Name(), r.at(d.NameTok())
	t := r.declaredType(s.typ, d)
	for _, size := range r.takeSizes() {
		list = append(list, &stmt{kind: exprStmt, span: at, value: size})
	}
	isLocal := r.function != nil && !s.isExtern
	switch {
	case s.isTypedef:
		r.declareTypedef(name, t, at)
	case t.kind == functionKind && init != nil:
		emit.Fail(at, "%s is a function, and cannot be given a value", name)
	case t.kind == functionKind:
		r.declareFunction(name, t, at)
	case t.kind == voidKind && !s.isExtern:
		emit.Fail(at, "the variable %s cannot have the type void", name)
	case isLocal && !s.isStatic && !s.isThreadLocal:
		list = append(list, r.declareLocal(&variable{name: name, typ: t, span: at, defined: true}, init))
	default:
		r.declareStatic(&variable{name: name, typ: t, span: at, duration: static, owner: r.function}, s, init)
	}
	return list
}

func (r *resolver) declareTypedef(name string, t *ctype, at lang.Span) {
	if earlier := r.scope.names[name]; earlier != nil && earlier.typedef != nil && compatible(earlier.typedef, t) {
		return
	}
	named := *t
	if t.kind != arrayKind {
		named.alias = name
	}
	r.declare(name, &symbol{typedef: &named, span: at})
}

func (r *resolver) declareFunction(name string, t *ctype, at lang.Span) *function {
	meaning := r.linked[name]
	if meaning == nil || r.givesWay(meaning, at) && (meaning.function == nil || !compatible(meaning.function.typ, t)) {
		meaning = &symbol{function: &function{name: name, typ: t, span: at, unit: r}, span: at}
		r.linked[name] = meaning
	}
	f := meaning.function
	switch {
	case f == nil:
		emit.Fail(at, "%s is already a variable, declared %s", name, where(meaning.span, at))
	case f.implicit && (t.elem.kind == voidKind || compatible(t.elem, intType)):
		f.typ, f.implicit = t, false
	case f.implicit:
		emit.Fail(at, "%s is called %s before it is declared, so it was taken to return int; declare it before that call",
			name, where(meaning.span, at))
	case !compatible(f.typ, t):
		emit.Fail(at, "%s is declared here as %s, but %s as %s", name, t, where(meaning.span, at), f.typ)
	case t.prototyped && f.body == nil:
		f.typ = t
	}
	r.declare(name, meaning)
	return f
}

// declareStatic declares a global, or a local that lasts as long as one.
func (r *resolver) declareStatic(v *variable, s specifiers, init *cc.Initializer) {
	if v.typ.hasVariableSize() {
		emit.Fail(v.span, "%s is static, so its size must be a constant", v.name)
	}
	if s.isThreadLocal {
		v.duration = perThread
	}
	meaning := &symbol{variable: v, span: v.span}
	if r.function == nil || s.isExtern {
		meaning = r.link(meaning)
	}
	r.declare(v.name, meaning)
	at := v.span
	v = meaning.variable
	if s.isStatic && v.defined && v.span.File != at.File && isWholeFile(v.span.File) && isWholeFile(at.File) {
		emit.Fail(at, "%s is also declared %s; files that are included together would share it, so rename one", v.name, where(v.span, at))
	}
	if !v.defined && (init != nil || !s.isExtern) {
		v.defined, v.span = true, at
	}
	if init == nil {
		return
	}
	if v.initialised {
		emit.Fail(at, "%s was already given its first value %s", v.name, where(v.span, at))
	}
	// A compound literal in the initialiser must be static too.
	outer := r.function
	r.function = nil
	defer func() { r.function = outer }()
	v.inits = r.initialise(v, init)
}

// isWholeFile reports whether a file is one that is meant to be compiled by itself.
func isWholeFile(file *lang.File) bool { return strings.HasSuffix(file.Name, ".c") }

// link finds the global that a declaration means, if an earlier one has made it.
func (r *resolver) link(meaning *symbol) *symbol {
	v, earlier := meaning.variable, r.linked[meaning.variable.name]
	switch {
	case earlier == nil, earlier.variable == nil && r.givesWay(earlier, v.span):
		r.linked[v.name] = meaning
		return meaning
	case earlier.variable == nil:
		emit.Fail(v.span, "%s is already a function, declared %s", v.name, where(earlier.span, v.span))
	case !compatible(earlier.variable.typ, v.typ):
		emit.Fail(v.span, "%s is declared here as %s, but %s as %s", v.name, v.typ, where(earlier.span, v.span),
			earlier.variable.typ)
	case v.typ.isComplete():
		earlier.variable.typ = v.typ
	}
	return earlier
}

func (r *resolver) declareLocal(v *variable, init *cc.Initializer) *stmt {
	r.declare(v.name, &symbol{variable: v, span: v.span})
	r.scope.variables = append(r.scope.variables, v)
	r.function.locals = append(r.function.locals, v)
	s := &stmt{kind: declareStmt, span: v.span, variable: v}
	switch {
	case v.typ.hasVariableSize() && init != nil:
		emit.Fail(v.span, "the size of %s is not a constant, so it cannot have an initialiser", v.name)
	case v.typ.hasVariableSize():
		s.value = r.sizeOf(v.typ, v.span)
	case init != nil:
		s.inits = r.initialise(v, init)
		for _, assignment := range s.inits {
			s.span = covering(s.span, assignment.b.span)
		}
		r.noteAssignment(v)
	}
	if !v.typ.isComplete() {
		emit.Fail(v.span, "%s has the type %s, whose size is not known here", v.name, v.typ)
	}
	v.mayBeUnset = v.mayBeUnset || v.typ.isAggregate() && init == nil
	return s
}

const temporaryName = "(temporary)"

// newTemporary makes a variable with no name, which is static outside a function.
func (r *resolver) newTemporary(t *ctype, at lang.Span) *variable {
	v := &variable{name: temporaryName, typ: t, span: at, defined: true, duration: static}
	if r.function != nil {
		v.duration = automatic
		r.function.locals = append(r.function.locals, v)
	}
	return v
}

// listParameter is the hidden last parameter of a function that takes "...". It points to the further arguments.
const listParameter = "__mvm_arguments"

func (r *resolver) functionDefinition(d *cc.FunctionDefinition) {
	name, at := d.Declarator.Name(), r.at(d.Declarator.NameTok())
	r.current, r.sizes = at, nil
	t := r.declaredType(r.declarationSpecifiers(d.DeclarationSpecifiers).typ, d.Declarator)
	if t.kind != functionKind {
		emit.Fail(at, "%s is not a function, so it cannot have a body; is an = or a () missing?", name)
	}
	r.typeOldParameters(t, d.DeclarationList)
	f := r.declareFunction(name, t, at)
	if f.body != nil {
		emit.Fail(at, "%s is already defined, %s", name, where(f.span, at))
	}
	if t.elem.kind != voidKind && !t.elem.isComplete() {
		emit.Fail(at, "%s returns %s, whose size is not known here", name, t.elem)
	}
	f.span, f.end, f.params = at, r.at(d.CompoundStatement.Token2), slices.Clone(t.params)
	f.body = &stmt{kind: blockStmt, span: at}
	if t.variadic {
		f.params = append(f.params, &variable{name: listParameter, typ: stringType, span: at, setIn: wholeFunction})
	}
	r.functionState = functionState{function: f, labels: map[string]*label{}, region: &region{}}
	r.inScope(func() {
		for _, param := range f.params {
			if !param.typ.isComplete() {
				emit.Fail(param.span, "the parameter %s has the type %s, whose size is not known here", param.name, param.typ)
			}
			r.scope.bind(param.name, &symbol{variable: param, span: param.span})
			r.sizes, param.inits = append(r.sizes, param.inits...), nil
		}
		for _, size := range r.takeSizes() {
			f.body.list = append(f.body.list, &stmt{kind: exprStmt, span: size.span, value: size})
		}
		f.body.list = append(f.body.list, r.blockItems(d.CompoundStatement)...)
	})
}

// typeOldParameters reads the declarations between f(a, b) and its body.
func (r *resolver) typeOldParameters(t *ctype, list *cc.DeclarationList) {
	for ; list != nil; list = list.DeclarationList {
		base := r.declarationSpecifiers(list.Declaration.DeclarationSpecifiers).typ
		for items := list.Declaration.InitDeclaratorList; items != nil; items = items.InitDeclaratorList {
			d := items.InitDeclarator.Declarator
			index := slices.IndexFunc(t.params, func(param *variable) bool { return param.name == d.Name() })
			if index < 0 || t.prototyped {
				emit.Fail(r.at(d.NameTok()), "%s is not a parameter; is a ; or a { missing before it?", d.Name())
			}
			t.params[index].typ = adjusted(r.declaredType(base, d))
		}
	}
}

// declareImplicitly deals with a call of a function that has not been declared, which gcc 12 only warns of.
func (r *resolver) declareImplicitly(name string, at lang.Span) *symbol {
	if meaning := r.linked[name]; meaning != nil {
		return meaning
	}
	f := &function{name: name, typ: &ctype{kind: functionKind, elem: intType}, span: at, unit: r, implicit: true}
	plain := strings.TrimPrefix(name, "__builtin_")
	header := headerThatDeclares(name)
	if header == "" && plain != name {
		header, f.name = headerThatDeclares(plain), plain
	}
	if header != "" && !r.definitions[name] {
		if known := r.resolveBuiltIn(header).linked[f.name]; known != nil && known.function != nil {
			f.typ, f.implicit = known.function.typ, false
		}
		if !strings.HasPrefix(name, "__") {
			r.warn(at, "%s is not declared%s", name, includeAdvice(header))
		}
	} else {
		f.name = name
	}
	r.linked[name] = &symbol{function: f, span: at}
	return r.linked[name]
}
