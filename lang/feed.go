package lang

import (
	"errors"
	"io"

	"github.com/alecthomas/participle/v2/lexer"
)

// tokenTypes tells participle the names of the token kinds that the tags use.
type tokenTypes struct{}

func (tokenTypes) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF":            lexer.EOF,
		"Keyword":        lexer.TokenType(Keyword),
		"EndOfDirective": lexer.TokenType(EndOfDirective),
	}
}

func (tokenTypes) Lex(string, io.Reader) (lexer.Lexer, error) {
	return nil, errors.New("the parser is fed tokens, not text")
}

// tokenFeed hands scanned tokens to participle. A position's Offset is the token's index.
type tokenFeed struct {
	tokens []Token
	index  int
}

func (f *tokenFeed) Next() (lexer.Token, error) {
	token := f.tokens[f.index]
	position := lexer.Position{Offset: f.index}
	if token.Kind == EndOfFile {
		return lexer.EOFToken(position), nil
	}
	f.index++
	return lexer.Token{Type: lexer.TokenType(token.Kind), Value: token.Text, Pos: position}, nil
}

func matchBrackets(tokens []Token) {
	var open []int
	for i := range tokens {
		switch text := tokens[i].Text; text {
		case "(", "[", "{":
			open = append(open, i)
		case ")", "]", "}":
			if len(open) > 0 {
				tokens[open[len(open)-1]].match = int32(i)
				open = open[:len(open)-1]
			}
		}
	}
}

// markContextualKeywords promotes a word to a keyword only where it cannot be
// a name, so that programs may still call a variable remainder or spawn.
func markContextualKeywords(tokens []Token) {
	for i := 0; i+1 < len(tokens); i++ {
		if tokens[i].Kind != Word {
			continue
		}
		next := &tokens[i+1]
		startsStatement := i == 0
		if i > 0 {
			switch before := &tokens[i-1]; before.Text {
			case ";", "{", "}", ")", ":", "else", "do", "\n":
				startsStatement = true
			default:
				startsStatement = before.Kind != Punctuation && before.Span.Line() < tokens[i].Span.Line()
			}
		}
		keyword := false
		switch tokens[i].Text {
		case "cobegin", "parbegin":
			keyword = startsStatement && (next.is("{") || next.Kind == Word)
		case "remainder":
			keyword = startsStatement && (next.is("{") || next.is("}") || next.is(";") && !endsConditional(tokens, i) ||
				next.Kind == Word && next.Span.Line() > tokens[i].Span.Line())
		case "critical":
			hasGroup := next.is("group") && tokens[i+2].is("(")
			hasResources := next.is("(") && next.match > 0 && tokens[next.match+1].is("{")
			keyword = startsStatement && (next.is("{") || next.is("shared") || hasGroup || hasResources)
		case "atomic":
			keyword = next.is("{") && startsStatement || next.Kind == Word || next.Kind == Keyword
		case "inline":
			keyword = next.Kind == Word || next.Kind == Keyword
		case "spawn":
			keyword = next.Kind == Word
		case "import":
			keyword = next.Kind == Quoted
		case "invariant":
			keyword = startsStatement && startsExpr(next) && !next.is("++") && !next.is("--")
		}
		if keyword {
			tokens[i].Kind = Keyword
		}
	}
}

// endsConditional tells the variable in "c ? a : remainder;" from the marker in "case 1: remainder;".
func endsConditional(tokens []Token, i int) bool {
	if i == 0 || !tokens[i-1].is(":") {
		return false
	}
	for i--; i >= 0 && !tokens[i].is(";"); i-- {
		if tokens[i].is("?") {
			return true
		}
	}
	return false
}
