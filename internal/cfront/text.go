package cfront

import (
	"iter"
	"strings"

	"mvm/lang"
)

func isNameByte(c byte) bool {
	return c == '_' || c == '$' || c >= 0x80 || c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z'
}

// cutName splits off the name or number that some text starts with.
func cutName(text string) (name, rest string) {
	end := 0
	for end < len(text) && isNameByte(text[end]) {
		end++
	}
	return text[:end], text[end:]
}

// occurrences gives each place where a whole name stands in some text.
func occurrences(text, name string) iter.Seq[int] {
	return func(yield func(int) bool) {
		for from := 0; name != ""; {
			found := strings.Index(text[from:], name)
			if found < 0 {
				return
			}
			start := from + found
			from = start + len(name)
			isWhole := (start == 0 || !isNameByte(text[start-1])) && (from == len(text) || !isNameByte(text[from]))
			if isWhole && !yield(start) {
				return
			}
		}
	}
}

// blank overwrites all but line ends with spaces.
func blank(text []byte) {
	for i, c := range text {
		if c != '\n' {
			text[i] = ' '
		}
	}
}

// separate finds a file's directives, and gives its text without them, its comments or the insides of its literals.
func separate(file *lang.File) (code string, directives []lang.Span) {
	text, kept := file.Text, []byte(file.Text)
	directive, lineIsEmpty := -1, true
	for i := 0; i <= len(text); {
		if i == len(text) || text[i] == '\n' {
			if directive >= 0 {
				blank(kept[directive:i])
				directives = append(directives, lang.Span{File: file, Start: int32(directive), End: int32(i)})
			}
			directive, lineIsEmpty, i = -1, true, i+1
			continue
		}
		next := i + 1
		switch rest := text[i:]; {
		case strings.HasPrefix(rest, "\\\n"):
			next = i + 2
		case strings.HasPrefix(rest, "//"):
			next = endOfRun(text, i+2, '\n')
			blank(kept[i:next])
		case strings.HasPrefix(rest, "/*"):
			comment, _, _ := strings.Cut(rest[2:], "*/")
			next = min(i+len(comment)+4, len(text))
			blank(kept[i:next])
		case rest[0] == '"' || rest[0] == '\'':
			next = endOfRun(text, i+1, rest[0])
			blank(kept[i+1 : next])
			if next < len(text) && text[next] == rest[0] {
				next++
			}
			lineIsEmpty = false
		case rest[0] == '#' && lineIsEmpty:
			directive, lineIsEmpty = i, false
		case rest[0] != ' ' && rest[0] != '\t':
			lineIsEmpty = false
		}
		i = next
	}
	return string(kept), directives
}

// endOfRun finds the next closing byte or line end that no backslash escapes.
func endOfRun(text string, from int, closing byte) int {
	for i := from; i < len(text); i++ {
		switch text[i] {
		case closing, '\n':
			return i
		case '\\':
			i++
		}
	}
	return len(text)
}
