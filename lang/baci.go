package lang

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"
)

// This file is where BACI's C-- is written differently from .mon. What it means is in compiler/dialect.go.

// pascalHeading is how a program starts in BACI's other language.
var pascalHeading = regexp.MustCompile(`(?im)^\s*program\s+\w+\s*[;(]`)

// isPascalFile is asked only of a file that does not parse.
func isPascalFile(f *File) bool {
	return strings.EqualFold(filepath.Ext(f.Name), ".pm") || f.Dialect == BACI && pascalHeading.MatchString(f.Text)
}

func pascalError(at Span) *Diagnostic {
	return Errorf(at, "this is BACI's Pascal, which is not supported; only its C-- is")
}

func (p *parser) isBACI() bool { return p.tree.File.Dialect == BACI }

// freeBACINames makes names of the keywords that BACI does not reserve, wherever they are used as names.
func freeBACINames(tokens []Token) {
	definesInvariant := false
	for i := 0; i+1 < len(tokens); i++ {
		token, next := &tokens[i], &tokens[i+1]
		followsType := i > 0 && (tokens[i-1].is("int") || tokens[i-1].is("char") || tokens[i-1].is("void"))
		opensType := next.Kind == Word || next.Kind == Keyword || next.is("{")
		isName := false
		switch token.Text {
		case "semaphore", "condition":
			isName = true
		case "static", "struct", "enum":
			isName = !opensType
		case "volatile":
			isName = !opensType && !(followsType && next.is("*"))
		case "int", "char": // jBACI's casts are calls
			isName = next.is("(")
		case "invariant":
			definesInvariant = definesInvariant || followsType
			isName = definesInvariant
		}
		if isName {
			token.Kind = Word
		}
	}
}

// baciStatement parses a statement that only BACI has, or returns nil.
func (p *parser) baciStatement(lex *lexer.PeekingLexer) Stmt {
	first, second := p.peek(lex), p.at(cursor(lex)+1)
	switch first.Text {
	case "cout":
		if second.is("<<") {
			return p.output(lex)
		}
	case "sprintf", "create", "makevisible", "moveto", "moveby", "changecolor",
		"postnote", "readnote", "removenote", "readnoteeq", "removenoteeq":
		// These calls are statements by themselves, and the ; that usually follows is an empty one.
		after := p.at(int(second.match) + 1)
		startsStatement := after.Kind == Word || after.Kind == Keyword || after.is("}") || after.is("++") || after.is("--")
		if second.is("(") && second.match > 0 && startsStatement {
			callee := p.ident(p.next(lex))
			args := p.arguments(lex)
			return &ExprStmt{Exprs: []Expr{&Call{p.finish(first, lex), callee, args}}}
		}
	}
	return nil
}

// output parses cout << a == b << c, where << only parts whole expressions.
func (p *parser) output(lex *lexer.PeekingLexer) Stmt {
	first, depth := p.peek(lex), p.depth
	for i := cursor(lex); i < len(p.tokens) && !p.at(i).is(";"); i = max(i, int(p.at(i).match)) + 1 {
		p.at(i).partsItems = p.at(i).is("<<")
	}
	var chain Expr = p.ident(p.next(lex))
	for p.peek(lex).is("<<") {
		operator := p.next(lex)
		operator.role = infixRole
		p.descend(operator)
		item := p.climb(lex, assignLevel)
		chain = &Binary{p.finish(first, lex), "<<", chain, item}
	}
	p.depth = depth
	line := &ExprStmt{Exprs: []Expr{chain}}
	for p.peek(lex).is(",") {
		lex.Next()
		line.Exprs = append(line.Exprs, p.climb(lex, assignLevel))
	}
	p.require(lex, ";")
	return line
}

// noteMatch parses the x= of readnote('a', x=), which asks for a note with the value that x has. It may return nil.
func (p *parser) noteMatch(lex *lexer.PeekingLexer) Expr {
	name, after := p.peek(lex), p.at(cursor(lex)+2)
	if !p.isBACI() || name.Kind != Word || !p.at(cursor(lex)+1).is("=") || !after.is(",") && !after.is(")") {
		return nil
	}
	variable := p.ident(p.next(lex))
	p.next(lex).role = postfixRole
	return &Unary{p.finish(name, lex), "=", variable, true}
}

// scanBracketedInclude reads the rest of #include <name>, and reports whether
// that names a file of a BACI program. Any other header is passed over.
func (s *scanner) scanBracketedInclude(directive Span, bracket int) bool {
	name, _, isClosed := strings.Cut(s.restOfLine(), ">")
	extension := strings.ToLower(filepath.Ext(name))
	if s.file.Dialect != BACI || !isClosed || extension != ".cm" && extension != ".inc" {
		return false
	}
	s.tokens = append(s.tokens, Token{Kind: Keyword, Text: "#include", Span: directive})
	s.at += len(name) + len(">")
	s.emit(Quoted, bracket, "<"+name+">")
	return true
}
