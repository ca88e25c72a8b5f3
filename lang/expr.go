package lang

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

const (
	assignLevel = iota + 1
	conditionalLevel
	firstBinaryLevel
)

// Precedence is greater for an infix operator that binds more tightly, and 0 for anything else.
func Precedence(operator string) int {
	switch operator {
	case "=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=":
		return assignLevel
	case "?":
		return conditionalLevel
	case "||":
		return firstBinaryLevel
	case "&&":
		return firstBinaryLevel + 1
	case "|":
		return firstBinaryLevel + 2
	case "^":
		return firstBinaryLevel + 3
	case "&":
		return firstBinaryLevel + 4
	case "==", "!=":
		return firstBinaryLevel + 5
	case "<", "<=", ">", ">=":
		return firstBinaryLevel + 6
	case "<<", ">>":
		return firstBinaryLevel + 7
	case "+", "-":
		return firstBinaryLevel + 8
	case "*", "/", "%":
		return firstBinaryLevel + 9
	}
	return 0
}

func isPrefix(t *Token) bool {
	switch t.Text {
	case "-", "+", "!", "~", "*", "&", "++", "--":
		return true
	}
	return false
}

func startsExpr(t *Token) bool {
	switch t.Kind {
	case Word, Number, Character, Quoted:
		return true
	}
	return isPrefix(t) || t.is("(") || t.is("spawn")
}

func (p *parser) parseExpr(lex *lexer.PeekingLexer) (Expr, error) {
	first := p.peek(lex)
	if !startsExpr(first) && !(first.is("{") && p.at(cursor(lex)-1).is("=")) {
		return nil, participle.NextMatch
	}
	if at := cursor(lex); at >= 2 && p.at(at-1).is("(") && (p.at(at-2).is("while") || p.at(at-2).is("if")) {
		return p.sequence(lex), nil
	}
	return p.initialiser(lex), nil
}

// sequence parses an expression in which a comma is C's operator.
func (p *parser) sequence(lex *lexer.PeekingLexer) Expr {
	first, depth := p.peek(lex), p.depth
	left := p.climb(lex, assignLevel)
	for p.peek(lex).is(",") {
		p.descend(p.next(lex))
		right := p.climb(lex, assignLevel)
		left = &Binary{p.finish(first, lex), ",", left, right}
	}
	p.depth = depth
	return left
}

func (p *parser) require(lex *lexer.PeekingLexer, text string) *Token {
	if !p.peek(lex).is(text) {
		p.expected(`"`+text+`"`, cursor(lex))
	}
	return p.next(lex)
}

func (p *parser) finish(first *Token, lex *lexer.PeekingLexer) expr {
	return expr{node{p.spanFrom(first, lex)}}
}

func (p *parser) initialiser(lex *lexer.PeekingLexer) Expr {
	open := p.peek(lex)
	if !open.is("{") {
		return p.climb(lex, assignLevel)
	}
	p.descend(open)
	p.next(lex).role = listRole
	var items []Expr
	for !p.peek(lex).is("}") {
		items = append(items, p.initialiser(lex))
		if !p.peek(lex).is(",") {
			break
		}
		lex.Next()
	}
	p.require(lex, "}").role = listRole
	p.depth--
	return &List{p.finish(open, lex), items}
}

// climb parses the operators that bind at least as tightly as level.
func (p *parser) climb(lex *lexer.PeekingLexer, level int) Expr {
	first, depth := p.peek(lex), p.depth
	left := p.unary(lex)
	for Precedence(p.peek(lex).Text) >= level && !p.peek(lex).partsItems {
		operator := p.next(lex)
		operator.role = infixRole
		p.descend(operator)
		switch binds := Precedence(operator.Text); binds {
		case assignLevel:
			value := p.climb(lex, assignLevel)
			left = &Assign{p.finish(first, lex), strings.TrimSuffix(operator.Text, "="), left, value}
		case conditionalLevel:
			then := p.climb(lex, assignLevel)
			p.require(lex, ":").role = infixRole
			otherwise := p.climb(lex, conditionalLevel)
			left = &Conditional{p.finish(first, lex), left, then, otherwise}
		default:
			right := p.climb(lex, binds+1)
			left = &Binary{p.finish(first, lex), operator.Text, left, right}
		}
	}
	p.depth = depth
	return left
}

func (p *parser) unary(lex *lexer.PeekingLexer) Expr {
	first := p.peek(lex)
	defer func(depth int) { p.depth = depth }(p.depth)
	switch name := p.at(cursor(lex) + 1); {
	case isPrefix(first):
		p.descend(first)
		p.next(lex).role = prefixRole
		operand := p.unary(lex)
		return &Unary{p.finish(first, lex), first.Text, operand, false}
	case first.is("(") && p.isCast(cursor(lex)):
		p.descend(first)
		for !p.peek(lex).is(")") {
			name = p.next(lex)
		}
		p.next(lex).role = prefixRole
		operand := p.unary(lex)
		return &Cast{p.finish(first, lex), p.ident(name), operand}
	case first.is("spawn") && first.Kind == Keyword:
		lex.Next()
		daemon := name.is("daemon") && p.at(cursor(lex)+1).Kind == Word
		if daemon {
			p.next(lex).Kind = Keyword
		}
		started := p.postfix(lex)
		call, ok := started.(*Call)
		if !ok {
			panic(Errorf(started.Span(), "spawn needs a call, as in spawn f();"))
		}
		return &Spawn{p.finish(first, lex), daemon, call}
	}
	return p.postfix(lex)
}

// isCast reports whether a parenthesis holds a type. A bare name is one if a value follows with no operator between.
func (p *parser) isCast(open int) bool {
	name, after := p.at(open+1), p.at(open+3)
	switch {
	case name.is("enum"):
		return after.is(")")
	case !p.at(open + 2).is(")"):
		return false
	case name.is("int"), name.is("char"), name.is("bool"), name.is("long"), name.is("void"):
		return true
	}
	startsValue := after.Kind == Word || after.Kind == Number || after.Kind == Character || after.is("(")
	return name.Kind == Word && after.Span.Line() == name.Span.Line() && startsValue
}

func (p *parser) postfix(lex *lexer.PeekingLexer) Expr {
	first := p.peek(lex)
	e := p.primary(lex)
	for {
		switch operator := p.peek(lex); operator.Text {
		case "(":
			p.descend(operator)
			args := p.arguments(lex)
			e = &Call{p.finish(first, lex), e, args}
		case "[":
			p.descend(p.next(lex))
			index := p.climb(lex, assignLevel)
			p.require(lex, "]")
			e = &Index{p.finish(first, lex), e, index}
		case ".", "->":
			p.descend(p.next(lex))
			if p.peek(lex).Kind != Word {
				p.expected("a name", cursor(lex)-fractionOffset(e))
			}
			name := p.ident(p.next(lex))
			e = &Member{p.finish(first, lex), e, name}
		case "++", "--":
			p.descend(operator)
			p.next(lex).role = postfixRole
			e = &Unary{p.finish(first, lex), operator.Text, e, true}
		default:
			return e
		}
	}
}

// fractionOffset moves the blame for 1.5 back to the point.
func fractionOffset(before Expr) int {
	if _, isNumber := before.(*IntLiteral); isNumber {
		return 1
	}
	return 0
}

func (p *parser) arguments(lex *lexer.PeekingLexer) []Expr {
	lex.Next()
	var args []Expr
	for !p.peek(lex).is(")") || len(args) > 0 {
		arg := p.noteMatch(lex)
		if arg == nil {
			arg = p.climb(lex, assignLevel)
		}
		args = append(args, arg)
		if !p.peek(lex).is(",") {
			break
		}
		lex.Next()
	}
	p.require(lex, ")")
	return args
}

func (p *parser) primary(lex *lexer.PeekingLexer) Expr {
	token := p.peek(lex)
	if !startsExpr(token) {
		p.expected("a value", cursor(lex))
	}
	lex.Next()
	switch token.Kind {
	case Word:
		return p.ident(token)
	case Number:
		return &IntLiteral{p.finish(token, lex), numberValue(token), false}
	case Character:
		text := unescape(token)
		if len(text) != 1 {
			panic(Errorf(token.Span, "a char holds one ASCII character; write text in double quotes"))
		}
		return &IntLiteral{p.finish(token, lex), int64(int8(text[0])), true}
	case Quoted:
		if before := p.at(max(cursor(lex)-2, 0)); before.Kind == Keyword && (before.is("#include") || before.is("import")) {
			path := token.Text[1 : len(token.Text)-1] // in which a backslash is no escape
			return &StringLiteral{p.finish(token, lex), path}
		}
		var text strings.Builder
		text.WriteString(unescape(token))
		for p.peek(lex).Kind == Quoted {
			text.WriteString(unescape(p.next(lex)))
		}
		return &StringLiteral{p.finish(token, lex), text.String()}
	}
	p.descend(token)
	inner := p.sequence(lex)
	p.require(lex, ")")
	return &Paren{p.finish(token, lex), inner}
}

func numberValue(t *Token) int64 {
	value, err := strconv.ParseInt(strings.TrimRight(t.Text, "lL"), 0, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		panic(Errorf(t.Span, "this number does not fit in the 64 bits of an int"))
	case err != nil && t.Text[0] == '0' && strings.Trim(t.Text, "0123456789") == "":
		panic(Errorf(t.Span, "a number that starts with 0 is octal, as in C; leave the 0 out"))
	case err != nil:
		panic(Errorf(t.Span, "%s is not a number, and a name cannot start with a digit", describe(t)))
	}
	return value
}

func unescape(t *Token) string {
	const letters, meanings = `ntrabfve\'"?`, "\n\t\r\a\b\f\v\x1b\\'\"?"
	rest := t.Text[1 : len(t.Text)-1]
	var text strings.Builder
	for {
		before, escape, found := strings.Cut(rest, `\`)
		text.WriteString(before)
		if !found || escape == "" {
			return text.String()
		}
		if i := strings.IndexByte(letters, escape[0]); i >= 0 {
			text.WriteByte(meanings[i])
			rest = escape[1:]
			continue
		}
		digits, base, most := "01234567", 8, 3
		number := escape
		if escape[0] == 'x' {
			digits, base, most, number = "0123456789abcdefABCDEF", 16, 2, escape[1:]
		}
		head := number[:min(most, len(number))]
		length := len(head) - len(strings.TrimLeft(head, digits))
		value, err := strconv.ParseUint(number[:length], base, 8)
		if err != nil {
			r, _ := utf8.DecodeRuneInString(escape)
			panic(Errorf(t.Span, `unknown escape \%c; write \\ for a backslash`, r))
		}
		text.WriteByte(byte(value))
		rest = number[length:]
	}
}
