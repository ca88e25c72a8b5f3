package lang

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// MaxTokens bounds a file's tokens and comments, and with them the memory that parsing takes.
const MaxTokens = 2_000_000

type scanner struct {
	file        *File
	text        string
	at          int
	inDirective bool
	tokens      []Token
	comments    []Token
	lookAlike   *Diagnostic
	warnings    []*Diagnostic
}

// scan cuts a file into tokens. After an error the scanner holds those before it.
func scan(f *File) (s *scanner, problem *Diagnostic) {
	s = &scanner{file: f, text: f.Text, tokens: make([]Token, 0, min(len(f.Text)/3, MaxTokens)+1)}
	defer catch(&problem)
	for s.at < len(s.text) {
		s.scanToken()
	}
	s.endDirective()
	s.emit(EndOfFile, s.at, "")
	return s, nil
}

// catch turns a panic with a Diagnostic into a result: the first syntax error ends the work.
func catch(problem **Diagnostic) {
	switch thrown := recover().(type) {
	case nil:
	case *Diagnostic:
		*problem = thrown
	default:
		panic(thrown)
	}
}

// Tokens lists a file's tokens and comments, as far as they can be read.
func Tokens(f *File) (tokens, comments []Token) {
	s, _ := scan(f)
	return s.tokens, s.comments
}

func (s *scanner) span(start int) Span { return Span{s.file, int32(start), int32(s.at)} }

func (s *scanner) emit(kind TokenKind, start int, text string) {
	if len(s.tokens)+len(s.comments) == MaxTokens && kind != EndOfFile {
		panic(Errorf(s.span(start), "this file is too long; the limit is %d words and signs", MaxTokens))
	}
	token := Token{Kind: kind, Text: text, Span: s.span(start)}
	if kind == Comment {
		s.comments = append(s.comments, token)
	} else {
		s.tokens = append(s.tokens, token)
	}
}

func (s *scanner) peek() rune {
	r, _ := utf8.DecodeRuneInString(s.text[s.at:])
	return asMeant(r)
}

// take consumes one character of code, and notes the first look-alike.
func (s *scanner) take() rune {
	typed, size := utf8.DecodeRuneInString(s.text[s.at:])
	s.at += size
	meant := asMeant(typed)
	if meant != typed && s.lookAlike == nil {
		s.lookAlike = Errorf(s.span(s.at-size), "read %c as %c, and other pasted punctuation likewise; mvm fmt -w mends it",
			typed, meant)
		s.lookAlike.Warning = true
	}
	return meant
}

// accept consumes ASCII text, however it was typed.
func (s *scanner) accept(text string) bool {
	at := s.at
	for _, want := range text {
		r, size := utf8.DecodeRuneInString(s.text[at:])
		if asMeant(r) != want {
			return false
		}
		at += size
	}
	for s.at < at {
		s.take()
	}
	return true
}

func (s *scanner) restOfLine() string {
	line, _, _ := strings.Cut(s.text[s.at:], "\n")
	return line
}

func (s *scanner) skipLine(start int, opening string) {
	rest := s.restOfLine()
	s.at += len(rest)
	s.emit(Comment, start, opening+strings.TrimRight(rest, " \t"))
}

// warnOfSplicedComment finds the first // comment that ends in a backslash, with code on the line after it.
func (s *scanner) warnOfSplicedComment() {
	if s.text[s.at-1] != '\\' || s.at == len(s.text) || s.file.Dialect != Mon || len(s.warnings) > 0 {
		return
	}
	// In Shift-JIS or GBK, the same byte can be the second half of a character.
	if before, size := utf8.DecodeLastRuneInString(s.text[:s.at-1]); before == utf8.RuneError && size == 1 {
		return
	}
	next, _, _ := strings.Cut(s.text[s.at+1:], "\n")
	next = strings.TrimSpace(next)
	if next != "" && !strings.HasPrefix(next, "//") {
		warning := Errorf(s.span(s.at-1), "in C this backslash would make the next line part of the comment; "+
			"here that line is code. Remove the backslash")
		warning.Warning = true
		s.warnings = append(s.warnings, warning)
	}
}

func (s *scanner) endDirective() {
	if s.inDirective {
		s.inDirective = false
		s.emit(EndOfDirective, s.at, "\n")
	}
}

func (s *scanner) scanToken() {
	start, r := s.at, s.peek()
	switch {
	case r == '\n':
		s.endDirective()
		s.at++
	case isBlank(r):
		s.take()
	case startsName(r):
		word := s.scanWord()
		if isKeyword(word) {
			s.emit(Keyword, start, word)
		} else {
			s.emit(Word, start, word)
		}
	case r >= '0' && r <= '9':
		s.emit(Number, start, s.scanWord())
	case r == '"':
		s.emit(Quoted, start, s.scanQuoted())
	case r == '\'':
		s.emit(Character, start, s.scanQuoted())
	case r == '#':
		s.scanDirective()
	case s.accept("//"):
		s.skipLine(start, "//")
		s.warnOfSplicedComment()
	case s.accept("/*"):
		s.scanBlockComment(start)
	case s.accept("\\\n"):
	case s.atFence():
		s.skipLine(start, "")
	default:
		s.scanPunctuation()
	}
}

func (s *scanner) atFence() bool {
	rest := s.text[s.at:]
	return strings.HasPrefix(rest, "```") || strings.HasPrefix(rest, "~~~") && (s.at == 0 || s.text[s.at-1] == '\n')
}

func (s *scanner) scanBlockComment(start int) {
	length := strings.Index(s.text[s.at:], "*/")
	if length < 0 {
		problem := Errorf(s.span(start), "this comment is never closed with */")
		problem.Incomplete = true
		panic(problem)
	}
	body := s.text[s.at : s.at+length+2]
	s.at += len(body)
	s.emit(Comment, start, "/*"+body)
}

func (s *scanner) scanWord() string {
	start := s.at
	for s.at < len(s.text) && s.text[s.at] < utf8.RuneSelf && continuesName(rune(s.text[s.at])) {
		s.at++
	}
	if s.at == len(s.text) || s.text[s.at] < utf8.RuneSelf {
		return s.text[start:s.at]
	}
	word := []byte(s.text[start:s.at])
	for r := s.peek(); ; r = s.peek() {
		if continuesName(r) {
			word = utf8.AppendRune(word, s.take())
		} else if isInvisible(r) && !isKeyword(string(word)) {
			s.take()
		} else {
			// NFKC joins accents to their letters and undoes the ligatures of PDFs.
			return norm.NFKC.String(string(word))
		}
	}
}

// scanQuoted returns a literal between straight quotes, with its escapes still in it.
func (s *scanner) scanQuoted() string {
	start := s.at
	straight := s.text[start] < utf8.RuneSelf
	quote := s.take()
	body, curlyEnd := s.at, 0
	for s.at < len(s.text) && s.text[s.at] != '\n' {
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		switch {
		case r == utf8.RuneError && size == 1:
			s.failOnEncoding()
		case r == quote || !straight && asMeant(r) == quote:
			return s.closeQuoted(body)
		case asMeant(r) == quote:
			curlyEnd = s.at
		case r == '\\' && s.at+1 < len(s.text) && s.text[s.at+1] < utf8.RuneSelf && s.text[s.at+1] != '\n':
			size++
		}
		s.at += size
	}
	if curlyEnd > 0 {
		s.at = curlyEnd
		return s.closeQuoted(body)
	}
	panic(Errorf(s.span(start), "the closing %c is missing on this line", quote))
}

func (s *scanner) closeQuoted(body int) string {
	text := s.text[body:s.at]
	quote := string(s.take())
	return quote + text + quote
}

func (s *scanner) failOnEncoding() {
	s.at++
	panic(Errorf(s.span(s.at-1), "this file is not UTF-8 (byte 0x%02X); "+
		"save it as UTF-8, or name its encoding, as in --encoding gbk, --encoding shift_jis or --encoding windows-1252",
		s.text[s.at-1]))
}

func (s *scanner) scanDirective() {
	start := s.at
	s.take()
	if start == 0 && s.accept("!") {
		s.skipLine(start, "#!")
		return
	}
	s.skipSpaces()
	switch word := s.scanWord(); word {
	case "define":
		s.emit(Keyword, start, "#define")
		s.inDirective = true
	case "include":
		end := s.at
		s.skipSpaces()
		if bracket := s.at; s.accept("<") {
			if !s.scanBracketedInclude(Span{s.file, int32(start), int32(end)}, bracket) {
				s.skipLine(start, "#include <")
			}
			return
		}
		s.at = end
		s.emit(Keyword, start, "#include")
	case "if", "ifdef", "ifndef", "else", "endif", "undef", "pragma":
		panic(Errorf(s.span(start), "#%s is not supported; use #define for a constant, and a plain if to test it", word))
	default:
		panic(Errorf(s.span(start), "# starts only #define and #include; a comment starts with //"))
	}
}

func (s *scanner) skipSpaces() {
	for r := s.peek(); r != '\n' && isBlank(r); r = s.peek() {
		s.take()
	}
}

// operators has each operator before any that it starts with.
var operators = [...]string{
	";", "(", ")", ",", "{", "}", "[", "]", "...", ":=", "<<=", ">>=",
	"++", "--", "->", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||",
	"+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
	"+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "<", ">", "=", "?", ":", ".",
}

// atJoinedDashes finds a long dash that a word processor made of --, where a minus would make no sense.
func (s *scanner) atJoinedDashes() bool {
	rest, isDash := strings.CutPrefix(s.text[s.at:], "–")
	if !isDash {
		rest, isDash = strings.CutPrefix(rest, "—")
	}
	if !isDash || len(s.tokens) == 0 {
		return false
	}
	next, _ := utf8.DecodeRuneInString(strings.TrimLeft(rest, " "))
	last := &s.tokens[len(s.tokens)-1]
	startsStatement := func() bool { return last.is(";") || last.is("}") || last.is("{") && !s.inList() }
	return asMeant(next) == ';' || asMeant(next) == ')' || startsName(next) && startsStatement()
}

// inList reports whether the last token, a brace, opens an initialiser.
func (s *scanner) inList() bool {
	for _, token := range slices.Backward(s.tokens) {
		if !token.is("{") {
			return token.is("=") || token.is(",")
		}
	}
	return false
}

func (s *scanner) scanPunctuation() {
	start, first := s.at, s.peek()
	if s.atJoinedDashes() {
		s.take()
		s.emit(Punctuation, start, "--")
		return
	}
	for _, operator := range operators {
		if rune(operator[0]) == first && s.accept(operator) {
			if advice := foreignSymbol(operator); advice != "" {
				panic(Errorf(s.span(start), "%s", advice))
			}
			s.emit(Punctuation, start, operator)
			return
		}
	}
	typed, size := utf8.DecodeRuneInString(s.text[s.at:])
	if typed == utf8.RuneError && size == 1 || !utf8.ValidString(s.restOfLine()) {
		s.failOnEncoding()
	}
	r := s.take()
	if advice := foreignSymbol(string(r)); advice != "" {
		panic(Errorf(s.span(start), "%s", advice))
	}
	panic(Errorf(s.span(start), "the character %q has no meaning here", r))
}
