package lang

import (
	"reflect"
	"slices"

	"github.com/alecthomas/participle/v2/lexer"
)

// parseDefine is written by hand, since a space decides it: #define F(x) has a parameter and #define F (x) has none.
func (p *parser) parseDefine(lex *lexer.PeekingLexer) *Define {
	lex.Next()
	name := p.requireName(lex)
	d := &Define{Name: name}
	if open := p.peek(lex); open.is("(") && open.Span.Start == name.Span().End {
		p.next(lex).role = postfixRole
		d.Params = &MacroParams{Names: p.macroParams(lex)}
		p.at(cursor(lex) - 1).role = headerEndRole
	}
	switch first := p.peek(lex); {
	case first.is("{"):
		d.Body = apply[Block](p, lex)
	case first.is("do"):
		lex.Next()
		if !p.peek(lex).is("{") {
			p.expected(`"{"`, cursor(lex))
		}
		loop := &Do{Body: apply[Block](p, lex)}
		p.require(lex, "while")
		p.require(lex, "(")
		loop.Cond = p.sequence(lex)
		p.require(lex, ")")
		loop.span = p.spanFrom(first, lex)
		d.Body = loop
	case first.is("if") || first.is("while") || first.is("for") || first.is("return"):
		panic(Errorf(first.Span, "a macro that is a statement needs braces around it, as in #define %s { ... }", name))
	case first.Kind == Keyword && p.at(cursor(lex)+1).Kind == EndOfDirective:
		panic(Errorf(first.Span, "a macro is a value or a statement; for a type, write typedef int %s;", name))
	default:
		d.Value = p.climb(lex, assignLevel)
	}
	if end := p.peek(lex); end.is(";") && p.at(cursor(lex)+1).Kind != EndOfDirective {
		panic(Errorf(end.Span, "a macro of several statements needs braces around them, as in #define %s { ... }", name))
	} else if end.Kind != EndOfDirective {
		p.expected("the end of the line", cursor(lex))
	}
	lex.Next()
	return d
}

func (p *parser) requireName(lex *lexer.PeekingLexer) *Ident {
	if p.peek(lex).Kind != Word {
		p.expected("a name", cursor(lex))
	}
	return p.ident(p.next(lex))
}

func (p *parser) macroParams(lex *lexer.PeekingLexer) []*Ident {
	params := []*Ident{}
	for !p.peek(lex).is(")") {
		if len(params) > 0 && !p.peek(lex).is(",") {
			p.expected(`")"`, cursor(lex))
		}
		if len(params) > 0 {
			lex.Next()
		}
		param := p.requireName(lex)
		if slices.ContainsFunc(params, func(earlier *Ident) bool { return earlier.Name == param.Name }) {
			panic(Errorf(param.span, "this macro already has a parameter %s", param))
		}
		params = append(params, param)
	}
	lex.Next()
	return params
}

// Rewrite copies a part of a tree. It offers replace each expression and statement, outer ones first;
// what that returns, unless it is nil, is taken in its place as it is. If at is not the zero
// Span, the nodes that are copied are put there.
func Rewrite(root Node, at Span, replace func(Node) Node) Node {
	r := rewriter{at, replace}
	if replacement := replace(root); replacement != nil {
		return replacement
	}
	return r.copy(reflect.ValueOf(root)).Interface().(Node)
}

type rewriter struct {
	at      Span
	replace func(Node) Node
}

var exprType, stmtType = reflect.TypeFor[Expr](), reflect.TypeFor[Stmt]()

func (r rewriter) copy(v reflect.Value) reflect.Value {
	switch kind := v.Kind(); {
	case kind != reflect.Interface && kind != reflect.Pointer && kind != reflect.Slice, v.IsNil():
		return v
	case kind == reflect.Slice:
		items := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		for i := range v.Len() {
			items.Index(i).Set(r.copy(v.Index(i)))
		}
		return items
	case kind == reflect.Pointer:
		return r.copyStruct(v.Elem())
	}
	if v.Type() == exprType || v.Type() == stmtType {
		if replacement := r.replace(v.Interface().(Node)); replacement != nil {
			return reflect.ValueOf(replacement)
		}
	}
	return r.copy(v.Elem())
}

func (r rewriter) copyStruct(original reflect.Value) (pointer reflect.Value) {
	pointer = reflect.New(original.Type())
	copied := pointer.Elem()
	copied.Set(original)
	for i := range copied.NumField() {
		if field := copied.Field(i); field.CanSet() {
			field.Set(r.copy(field))
		}
	}
	if n, hasSpan := pointer.Interface().(interface{ setSpan(Span) }); hasSpan && r.at.File != nil {
		n.setSpan(r.at)
	}
	return pointer
}
