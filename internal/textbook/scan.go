package textbook

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"mvm/lang"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	numberToken
	quotedToken
	signToken // any other character, so that prose can hold anything
	commentToken
)

const ellipsis = "..."

type token struct {
	kind tokenKind
	text string // as meant: ASCII for look-alike punctuation, and a comment without its marks
	at   lang.Span

	// These are as read, which with columns is not as written.
	order, line, column int
	indent              int  // the column of the first token of its line
	first               bool // nothing comes before it on its line
	afterGap            bool
	match               int // for an opening bracket, how many tokens further its partner is, or 0
}

// word is a word in lower case, and empty for any other token.
func (t token) word() string {
	if t.kind != wordToken {
		return ""
	}
	return strings.ToLower(t.text)
}

func (t token) is(sign string) bool { return t.kind == signToken && t.text == sign }

// letter is one character of the text, as meant.
type letter struct {
	meant  rune
	offset int32
}

type scanner struct {
	file             *lang.File
	letters          []letter // with one more, for the end of the text
	next             int
	line, column     int
	lastLine         int // of the last token or comment
	tokens, comments []token
	columnHeads      []lang.Span
}

const tabWidth = 4

// scan cuts any text into tokens and comments.
func scan(file *lang.File) *scanner {
	s := &scanner{file: file, line: 1}
	for offset, typed := range file.Text {
		s.letters = append(s.letters, letter{asMeant(typed), int32(offset)})
	}
	s.letters = append(s.letters, letter{0, int32(len(file.Text))})
	s.unfoldColumns()
	for !s.atEnd() {
		s.scanToken()
	}
	end := token{at: s.spanFrom(s.next), order: s.next, line: s.line + 1, first: true, indent: -1}
	s.tokens = append(s.tokens, end)
	return s
}

// asMeant undoes what word processors and input methods do to ASCII.
func asMeant(typed rune) rune {
	if typed < utf8.RuneSelf {
		return typed
	}
	if meant, known := lookAlikes[typed]; known {
		return meant
	}
	switch {
	case unicode.IsSpace(typed), unicode.In(typed, unicode.Cf, unicode.No): // ① numbers a line
		return ' '
	case unicode.Is(unicode.Pd, typed):
		return '-'
	}
	if plain := norm.NFKC.String(string(typed)); len(plain) == 1 {
		return rune(plain[0])
	}
	return typed
}

func (s *scanner) atEnd() bool { return s.next >= len(s.letters)-1 }

func (s *scanner) peek(ahead int) rune { return s.letters[min(s.next+ahead, len(s.letters)-1)].meant }

func (s *scanner) advance(count int) {
	for ; count > 0 && !s.atEnd(); count-- {
		switch s.peek(0) {
		case '\n':
			s.line, s.column = s.line+1, 0
		case '\t':
			s.column += tabWidth - s.column%tabWidth
		default:
			s.column++
		}
		s.next++
	}
}

func (s *scanner) sees(text string) bool {
	for i, want := range []rune(text) {
		if s.peek(i) != want {
			return false
		}
	}
	return true
}

func (s *scanner) skipWhile(matches func(rune) bool) {
	for !s.atEnd() && matches(s.peek(0)) {
		s.advance(1)
	}
}

func (s *scanner) skipLine() { s.skipWhile(func(r rune) bool { return r != '\n' }) }

func (s *scanner) spanFrom(start int) lang.Span { return s.spanOf(s.letters[start], s.letters[s.next]) }

func (s *scanner) spanOf(first, after letter) lang.Span {
	return lang.Span{File: s.file, Start: first.offset, End: max(first.offset, after.offset)}
}

// through is the span from first to last. With columns, last may stand higher on the page.
func through(first, last lang.Span) lang.Span {
	first.End = max(first.End, last.End)
	return first
}

func (s *scanner) textFrom(start int) string { return textOf(s.letters[start:s.next]) }

func textOf(letters []letter) string {
	var text strings.Builder
	for _, l := range letters {
		text.WriteRune(l.meant)
	}
	return text.String()
}

func isNamePart(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

var (
	directive = regexp.MustCompile(`^#[ \t]*(define|include)\b`)
	// expectation is a comment for mvm test, which says nothing about the program.
	expectation = regexp.MustCompile(`(//|#) ?(expect|outcomes|output|error)( -[^:]*)?:.*`)
)

func (s *scanner) scanToken() {
	start, r := s.next, s.peek(0)
	t := token{kind: signToken, order: start, line: s.line, column: s.column}
	t.first, t.afterGap = s.line > s.lastLine, s.line > s.lastLine+1
	switch {
	case unicode.IsSpace(r) || unicode.IsControl(r):
		s.advance(1)
		return
	case s.sees("```") || t.first && s.sees("~~~"):
		s.skipLine()
		return
	case s.sees("//") || s.sees("/*") || r == '#':
		t.kind, t.text = s.scanComment()
	case isDigit(r):
		s.skipWhile(func(r rune) bool { return r < utf8.RuneSelf && isNamePart(r) })
		t.kind, t.text = numberToken, s.textFrom(start)
	case r == '_' || unicode.IsLetter(r):
		s.skipWhile(isNamePart)
		t.kind, t.text = wordToken, norm.NFKC.String(s.textFrom(start))
	case s.scanQuoted():
		t.kind, t.text = quotedToken, s.textFrom(start)
	default:
		t.text = s.scanSign()
	}
	t.at, s.lastLine = s.spanFrom(start), s.line
	if t.kind == commentToken {
		s.comments = append(s.comments, t)
	} else {
		s.tokens = append(s.tokens, t)
	}
}

// scanComment also takes #define, which starts as a comment does.
func (s *scanner) scanComment() (tokenKind, string) {
	start := s.next
	if s.sees("/*") {
		s.advance(2)
		opening := s.spanFrom(start)
		for !s.sees("*/") {
			if s.atEnd() {
				refuse(opening, "this comment is never closed with */")
			}
			s.advance(1)
		}
		s.advance(2)
		return commentToken, strings.Trim(s.textFrom(start), "/* \t\n")
	}
	found := directive.FindStringSubmatch(s.file.Text[s.letters[start].offset:])
	if found != nil && found[1] == "define" {
		s.advance(len(found[0]))
		return signToken, "#define"
	}
	s.skipLine()
	text := expectation.ReplaceAllString(s.textFrom(start), "")
	return commentToken, strings.Trim(text, "/# \t")
}

// scanQuoted leaves alone an apostrophe, and a quote that its line does not close.
func (s *scanner) scanQuoted() bool {
	const longestString, longestCharacter = 1000, 3
	quote, longest := s.peek(0), longestString
	if quote == '\'' {
		longest = longestCharacter
	} else if quote != '"' {
		return false
	}
	for length := 1; length <= longest && s.peek(length) != '\n'; length++ {
		if s.peek(length) == '\\' {
			length++
		} else if s.peek(length) == quote {
			s.advance(length + 1)
			return true
		}
	}
	return false
}

func (s *scanner) scanSign() string {
	start, r := s.next, s.peek(0)
	if r == '…' || s.sees("..") || s.sees(". .") {
		for s.peek(0) == '…' || s.peek(0) == '.' || s.sees(" .") {
			s.advance(1)
		}
		return ellipsis
	}
	for _, sign := range longSigns {
		if s.sees(sign) {
			s.advance(len(sign))
			return spellingOf(sign)
		}
	}
	s.advance(1)
	typed := s.spanFrom(start).Text()
	if !utf8.ValidString(typed) {
		refuse(s.spanFrom(start), "this text is not UTF-8; save it so, or name its encoding, as in --encoding gbk")
	}
	// A word processor makes one long dash of --.
	if (typed == "–" || typed == "—") && strings.ContainsRune(";)\n", s.peek(0)) {
		return "--"
	}
	return spellingOf(string(r))
}

func spellingOf(sign string) string {
	if plain, known := signSpellings[sign]; known {
		return plain
	}
	return sign
}
