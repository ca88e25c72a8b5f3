package lang

import (
	"strings"
	"unicode"
)

// TokenKind is the lexical class of a token.
type TokenKind uint8

const (
	EndOfFile TokenKind = iota
	Word
	Keyword
	Number
	Character
	Quoted
	Punctuation
	EndOfDirective // the line end that closes a #define
	Comment        // also lines that are passed over: #include <...>, #!, code fences
)

// Token is one word of the source.
type Token struct {
	Kind TokenKind
	// Text is the token as meant: look-alike characters are already replaced.
	Text string
	Span Span

	role role
	// partsItems marks a << of cout, which ends an expression.
	partsItems bool
	match      int32 // for an opening bracket, the index of its partner, or 0
}

// role tells the formatter how the parser read a token.
type role uint8

const (
	plainRole role = iota
	prefixRole
	postfixRole
	infixRole
	listRole      // a brace of an initialiser list
	headerEndRole // the parenthesis after a macro's parameters
)

func (t *Token) is(text string) bool { return t.Text == text }

func isKeyword(word string) bool {
	switch word {
	case "if", "else", "while", "do", "for", "switch", "case", "default", "break", "continue", "return",
		"int", "char", "void", "struct", "enum", "typedef", "const", "static", "volatile", "extern",
		"monitor", "condition", "semaphore":
		return true
	}
	return false
}

// asMeant maps the characters that slides and Chinese input methods put in
// place of ASCII punctuation.
func asMeant(r rune) rune {
	switch {
	case r < 0x80:
		return r
	case r >= '！' && r <= '～':
		return r - '！' + '!'
	}
	switch r {
	case '“', '”', '„', '‟', '″':
		return '"'
	case '‘', '’', '‚', '′':
		return '\''
	case '‐', '‑', '‒', '–', '—', '―', '−', '﹣':
		return '-'
	case '∗':
		return '*'
	case '【':
		return '['
	case '】':
		return ']'
	case '、':
		return ','
	case '。':
		return '.'
	case '\u037e':
		return ';'
	}
	return r
}

func isInvisible(r rune) bool { return r >= 0x80 && unicode.Is(unicode.Cf, r) }

func isBlank(r rune) bool {
	const endOfDOSFile = 0x1a
	return unicode.IsSpace(r) || isInvisible(r) || r == endOfDOSFile
}

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool {
	return startsName(r) || unicode.IsDigit(r) || r >= 0x80 && unicode.IsMark(r)
}

// Keywords lists the words of the syntax, those that are reserved only in context included.
func Keywords() []string {
	return strings.Fields(`if else while do for switch case default break continue return struct enum typedef const static
		monitor cobegin parbegin spawn daemon atomic critical shared remainder invariant import`)
}
