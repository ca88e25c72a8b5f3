// Package report turns what package explain says into text, JSON and HTML. All three
// are made from the same events and the same sentences, and none has semantics of its own.
package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"mvm/internal/words"
	"mvm/lang"
)

// Printer writes text for a person. Everything passes through Clean, so that
// nothing from a program can drive the terminal.
type Printer struct {
	Out   io.Writer
	Color bool
	Width int // columns; 0 means defaultWidth
}

const defaultWidth = 100

// Style is a way to make text stand out. The words never depend on it.
type Style string

const (
	Plain  Style = ""
	Bold   Style = "1"
	Faint  Style = "2"
	Red    Style = "1;31"
	Green  Style = "32"
	Yellow Style = "33"
)

// Clean writes control characters, and bytes that are not UTF-8, as escapes. It keeps line ends and tabs.
func Clean(text string) string {
	var clean strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1, r < utf8.RuneSelf && unicode.IsControl(r) && r != '\n' && r != '\t':
			fmt.Fprintf(&clean, `\x%02x`, text[0])
		case r >= utf8.RuneSelf && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)):
			fmt.Fprintf(&clean, `\u%04x`, r)
		default:
			clean.WriteString(text[:size])
		}
		text = text[size:]
	}
	return clean.String()
}

// Write adds text in a style.
func (p *Printer) Write(style Style, text string) {
	text = Clean(text)
	if p.Color && style != Plain {
		text = "\x1b[" + string(style) + "m" + text + "\x1b[0m"
	}
	io.WriteString(p.Out, text)
}

// Line adds a formatted line.
func (p *Printer) Line(format string, args ...any) {
	p.Write(Plain, strings.TrimRight(fmt.Sprintf(format, args...), " ")+"\n")
}

// Paragraph adds a line of prose, broken between words if the width is known.
func (p *Printer) Paragraph(text string) {
	if p.Width <= 0 {
		p.Line("%s", text)
		return
	}
	for _, line := range wrap(text, p.width()) {
		p.Line("%s", line)
	}
}

func (p *Printer) width() int {
	if p.Width <= 0 {
		return defaultWidth
	}
	return max(p.Width, 30)
}

// textWidth takes characters of ambiguous width as narrow, whatever the locale,
// so that reports are the same everywhere.
func textWidth(text string) int {
	return (&runewidth.Condition{StrictEmojiNeutral: true}).StringWidth(Clean(text))
}

func pad(text string, width int) string {
	return text + strings.Repeat(" ", max(width-textWidth(text), 0))
}

func wrap(text string, width int) (lines []string) {
	line := ""
	for i, word := range strings.Split(text, " ") {
		if i > 0 && textWidth(line)+1+textWidth(word) > width {
			lines, line = append(lines, line), word
		} else if i > 0 {
			line += " " + word
		} else {
			line = word
		}
	}
	return append(lines, line)
}

// Columns adds rows with their cells lined up.
func (p *Printer) Columns(indent string, rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row[:max(len(row)-1, 0)] {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], textWidth(cell))
		}
	}
	for _, row := range rows {
		line := indent
		for i, cell := range row {
			if i < len(row)-1 {
				cell = pad(cell, widths[i]+2)
			}
			line += cell
		}
		p.Line("%s", line)
	}
}

// Diagnostics adds compile errors and warnings, each with its line of source.
func (p *Printer) Diagnostics(list []*lang.Diagnostic) {
	for _, d := range list {
		p.Write(Bold, d.Span.String()+": ")
		if d.Warning {
			p.Write(Yellow, "warning: ")
		} else if d.Span.File != nil {
			p.Write(Red, "error: ")
		}
		p.Line("%s", d.Message)
		if d.Span.End > 0 {
			p.Excerpt(d.Span)
		}
	}
}

// Excerpt adds the line that a span starts on, with carets under the span.
func (p *Printer) Excerpt(at lang.Span) {
	const context = 120
	line := at.File.LineText(at.Line())
	start := int(at.Start) - at.File.LineStart(at.Line())
	end := min(start+int(at.End-at.Start), len(line))
	before, marked, after := line[:start], words.Shorten(line[start:end], context), words.Shorten(line[end:], context)
	if runes := []rune(before); len(runes) > context {
		before = "…" + string(runes[len(runes)-context/2:])
	}
	before = expandTabs(before)
	throughMark := expandTabs(before + marked)
	number := strconv.Itoa(at.Line())
	p.Write(Faint, "  "+number+" | ")
	p.Line("%s", expandTabs(throughMark+after))
	p.Write(Faint, "  "+strings.Repeat(" ", len(number))+" | ")
	carets := strings.Repeat("^", max(textWidth(throughMark)-textWidth(before), 1))
	p.Write(Red, strings.Repeat(" ", textWidth(before))+carets)
	p.Line("")
}

func expandTabs(text string) string {
	const tabStop = 4
	parts := strings.Split(text, "\t")
	expanded := parts[0]
	for _, part := range parts[1:] {
		expanded += strings.Repeat(" ", tabStop-textWidth(expanded)%tabStop) + part
	}
	return expanded
}
