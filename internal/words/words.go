// Package words has the small turns of English that reports share: counts, plurals and lists.
package words

import (
	"fmt"
	"strconv"
	"strings"

	"mvm/lang"
)

// Count writes a number with its noun, such as "1 step" or "12,000 steps".
func Count(n int64, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "s"):
		noun += "es"
	default:
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Grouped writes a number with commas between its thousands.
func Grouped(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Times is "once", "twice", "3 times" and so on.
func Times(n int) string {
	switch n {
	case 1:
		return "once"
	case 2:
		return "twice"
	}
	return Count(int64(n), "time")
}

// List joins names as a sentence would, and cuts a long list short.
func List(names []string) string {
	const most = 5
	switch count := len(names); {
	case count > most:
		return strings.Join(names[:most-2], ", ") + " and " + Count(int64(count-most+2), "other")
	case count > 1:
		return strings.Join(names[:count-1], ", ") + " and " + names[count-1]
	}
	return strings.Join(names, "")
}

// Either picks one of two wordings.
func Either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

// Shorten cuts text to at most so many characters, of which the last is then an ellipsis.
func Shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}

// Line is a span's line number, after its file's name unless that is main, the file that the user named.
func Line(at lang.Span, main *lang.File) string {
	switch at.File {
	case nil:
		return ""
	case main:
		return strconv.Itoa(at.Line())
	}
	return fmt.Sprintf("%s:%d", at.File.Name, at.Line())
}

// Compare orders texts as a person would, with 9 before 10.
func Compare(a, b string) int {
	digits := func(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }
	for a != "" && b != "" {
		x, y := max(digits(a), 1), max(digits(b), 1)
		if digits(a) > 0 && digits(b) > 0 && x != y {
			return x - y
		}
		if order := strings.Compare(a[:x], b[:y]); order != 0 {
			return order
		}
		a, b = a[x:], b[y:]
	}
	return len(a) - len(b)
}

// OneLine writes an output as expectations do, with " / " between its lines.
func OneLine(output string) string {
	return strings.ReplaceAll(strings.TrimRight(output, "\n"), "\n", " / ")
}
