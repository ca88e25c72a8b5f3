package lang

import (
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
)

// outputLine is code, and the comment that ends its line.
type outputLine struct {
	code, comment string
}

// lines lays the tokens and comments out. It also returns the tokens of the lines that came out too long.
func (l *layout) lines() (lines []outputLine, overlong map[int]bool) {
	w := lineWriter{overlong: map[int]bool{}}
	comments := l.comments
	for i := range l.tokens {
		token := &l.tokens[i]
		for ; len(comments) > 0 && comments[0].Span.Start < token.Span.Start; comments = comments[1:] {
			indent := l.indents[i]
			if token.is("}") {
				indent++
			}
			w.comment(&comments[0], indent, l.placements[i] == onSameLine && token.is("{"))
		}
		switch token.Kind {
		case EndOfDirective:
			w.mustBreak = true
		case EndOfFile:
			w.endLine()
		default:
			w.token(l, i)
		}
	}
	return w.lines, w.overlong
}

type lineWriter struct {
	lines    []outputLine
	overlong map[int]bool

	code      strings.Builder
	trailing  string
	onLine    []int // tokens
	last      *Token
	lastLine  int // in the source
	mustBreak bool
}

func (w *lineWriter) endLine() {
	if w.code.Len() > 0 {
		w.lines = append(w.lines, outputLine{w.code.String(), w.trailing})
	}
	if w.code.Len() > longestLine && displayWidth(w.code.String()) > longestLine {
		for _, i := range w.onLine {
			w.overlong[i] = true
		}
	}
	w.code.Reset()
	w.trailing, w.onLine, w.mustBreak = "", w.onLine[:0], false
}

func (w *lineWriter) startLine(next *Token, indent int) {
	w.endLine()
	if w.last != nil && next.Span.Line() > w.lastLine+1 && !w.last.is("{") && !next.is("}") {
		w.lines = append(w.lines, outputLine{})
	}
	w.code.WriteString(strings.Repeat(indentUnit, indent))
}

func (w *lineWriter) wrote(token *Token) {
	w.last, w.lastLine = token, token.Span.File.LineOf(int(token.Span.End)-1)
}

func (w *lineWriter) comment(comment *Token, indent int, beforeBrace bool) {
	toLineEnd := !strings.HasPrefix(comment.Text, "/*")
	switch {
	case w.last == nil || w.mustBreak || comment.Span.Line() > w.lastLine:
		w.startLine(comment, indent)
		w.code.WriteString(comment.Text)
	case toLineEnd:
		w.trailing = comment.Text
	case w.last.is("(") || w.last.is("["):
		w.code.WriteString(comment.Text)
	default:
		w.code.WriteString(" " + comment.Text)
	}
	w.wrote(comment)
	// A brace may join its header's line, ahead of the comment that ends it.
	w.mustBreak = toLineEnd && !(beforeBrace && w.trailing != "")
}

func (w *lineWriter) token(l *layout, i int) {
	token, placement := &l.tokens[i], l.placements[i]
	if w.last == nil || w.mustBreak || placement == onNewLine || placement == asWritten && token.Span.Line() > w.lastLine {
		w.startLine(token, l.indents[i])
	} else if w.last.Kind == Comment && !token.is(";") && !token.is(")") && !token.is(",") || spaced(l.tokens[:i], token) {
		w.code.WriteByte(' ')
	}
	text := token.Text
	if token.Kind == Word {
		text = strings.Map(func(r rune) rune {
			if isInvisible(r) {
				return -1
			}
			return asMeant(r)
		}, token.Span.Text())
	}
	w.code.WriteString(text)
	w.onLine, w.mustBreak = append(w.onLine, i), w.trailing != ""
	w.wrote(token)
}

// spaced reports whether a space goes between the last of some tokens and the next.
func spaced(earlier []Token, next *Token) bool {
	if len(earlier) == 0 {
		return true
	}
	last := &earlier[len(earlier)-1]
	isMark := last.role == plainRole && (last.is("*") || last.is("&"))
	switch {
	case len(earlier) > 1 && earlier[len(earlier)-2].is("#define"):
		opensParams := next.role == postfixRole
		return !opensParams
	case last.role == headerEndRole:
		return true
	case last.role == prefixRole || isMark:
		// Two signs side by side would read as another operator.
		return last.Text[0] == next.Text[0] && strings.Contains("+-&", last.Text[:1])
	case last.is("(") || last.is("[") || last.is(".") || last.is("->") || last.is("{") && last.role == listRole:
		return false
	case next.role == postfixRole, next.is("}") && next.role == listRole, next.is(":") && next.role == plainRole:
		return false
	case next.is("("):
		return last.Kind != Word
	}
	return !slices.Contains([]string{",", ";", ")", "]", "[", ".", "->"}, next.Text)
}

func displayWidth(text string) int {
	return (&runewidth.Condition{StrictEmojiNeutral: true}).StringWidth(text[strings.LastIndex(text, "\n")+1:])
}

// render joins the lines, with the comments of neighbouring ones in a column.
func render(lines []outputLine) string {
	var text strings.Builder
	column := 0
	for i, line := range lines {
		if line.comment != "" && (i == 0 || lines[i-1].comment == "") {
			column = 0
			for j := i; j < len(lines) && lines[j].comment != ""; j++ {
				column = max(column, displayWidth(lines[j].code)+2)
			}
		}
		text.WriteString(line.code)
		if line.comment != "" {
			text.WriteString(strings.Repeat(" ", column-displayWidth(line.code)) + line.comment)
		}
		text.WriteByte('\n')
	}
	return text.String()
}
