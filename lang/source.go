// Package lang turns the bytes of a source file into a syntax tree.
//
// Decode finds the text in the bytes, the scanner cuts it into tokens, and
// Parse builds the tree: declarations and statements from the participle tags
// in ast.go, expressions by precedence climbing. Format prints a tree's tokens
// in the standard style. Nothing here knows what a name means.
package lang

import (
	"fmt"
	"path/filepath"
	"sort"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// Dialect selects the surface language.
type Dialect uint8

const (
	Mon  Dialect = iota // the native language
	BACI                // BACI's C--
)

// dialectOf picks the dialect that a file's extension implies.
func dialectOf(path string) Dialect {
	if strings.EqualFold(filepath.Ext(path), ".cm") {
		return BACI
	}
	return Mon
}

// File is decoded source text whose lines end in "\n".
type File struct {
	Name    string
	Text    string
	Dialect Dialect
	// Library marks built-in code, whose errors are also blamed on the caller.
	Library bool

	lineStarts []int
	crlf       bool
	savedAs    encoding.Encoding // nil for plain UTF-8
}

// NewFile wraps text that is already UTF-8.
func NewFile(name, text string) *File {
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	f := &File{Name: name, Text: text, Dialect: dialectOf(name), lineStarts: []int{0}}
	for i := range len(text) {
		if text[i] == '\n' {
			f.lineStarts = append(f.lineStarts, i+1)
		}
	}
	return f
}

// LineCount is the number of lines, counting an empty last one.
func (f *File) LineCount() int { return len(f.lineStarts) }

// LineStart is the offset of a line, counted from 1.
func (f *File) LineStart(line int) int { return f.lineStarts[line-1] }

// LineText is a line, counted from 1, without its line end.
func (f *File) LineText(line int) string {
	if line < len(f.lineStarts) {
		return f.Text[f.lineStarts[line-1] : f.lineStarts[line]-1]
	}
	return f.Text[f.lineStarts[line-1]:]
}

// LineOf is the line, counted from 1, that holds a byte offset.
func (f *File) LineOf(offset int) int { return sort.SearchInts(f.lineStarts, offset+1) }

// Span is a range of bytes in a file. The zero Span is nowhere.
type Span struct {
	File       *File
	Start, End int32
}

// Line counts from 1; it is 0 for the zero Span.
func (s Span) Line() int {
	if s.File == nil {
		return 0
	}
	return s.File.LineOf(int(s.Start))
}

// Column counts characters from 1; it is 0 for the zero Span.
func (s Span) Column() int {
	if s.File == nil {
		return 0
	}
	return utf8.RuneCountInString(s.File.Text[s.File.LineStart(s.Line()):s.Start]) + 1
}

// Text is the source in the span, on one line.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	text := s.File.Text[s.Start:s.End]
	if strings.Contains(text, "\n") {
		return strings.Join(strings.Fields(text), " ")
	}
	return text
}

// To is the span from the start of s to the end of last.
func (s Span) To(last Span) Span { return Span{s.File, s.Start, last.End} }

// Last is the final byte of the span, such as a block's closing brace.
func (s Span) Last() Span {
	_, size := utf8.DecodeLastRuneInString(s.File.Text[s.Start:s.End])
	return Span{s.File, s.End - int32(size), s.End}
}

func (s Span) String() string {
	if s.File == nil {
		return "mvm"
	}
	return fmt.Sprintf("%s:%d:%d", s.File.Name, s.Line(), s.Column())
}

// Diagnostic is an error or a warning about the source.
type Diagnostic struct {
	Span    Span
	Message string
	Warning bool
	// Incomplete means that more input could mend the error.
	Incomplete bool
	// Missing is the token that would mend the error, if that is known:
	// a ";" at the start of Span, or a "}" for the brace at Span.
	Missing string
}

func (d *Diagnostic) Error() string { return d.Span.String() + ": " + d.Message }

// Errorf makes an error located at a span.
func Errorf(at Span, format string, args ...any) *Diagnostic {
	return &Diagnostic{Span: at, Message: fmt.Sprintf(format, args...)}
}

// HasErrors reports whether any diagnostic is more than a warning.
func HasErrors(list []*Diagnostic) bool {
	for _, d := range list {
		if !d.Warning {
			return true
		}
	}
	return false
}
