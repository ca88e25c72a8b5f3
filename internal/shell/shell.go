// Package shell writes commands that a user can paste into a terminal.
package shell

import (
	"runtime"
	"strings"
)

// Join makes a command of words, for the shells of the system that mvm runs on.
func Join(words ...string) string {
	if runtime.GOOS == "windows" {
		return join(words, quoteWindows)
	}
	return JoinPOSIX(words...)
}

// JoinPOSIX is Join for sh, whatever the system. Stored text uses it, so that it reads the same everywhere.
func JoinPOSIX(words ...string) string { return join(words, quotePOSIX) }

func join(words []string, quote func(string) string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

func quotePOSIX(word string) string {
	if word != "" && !strings.ContainsAny(word, " \t\n'\"\\$`&|;<>()*?[]{}!#~") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// quoteWindows uses double quotes, the only kind that both cmd.exe and PowerShell know.
// A backslash there is an ordinary character, except in a run that ends at a double quote.
func quoteWindows(word string) string {
	if word != "" && !strings.ContainsAny(word, " \t\n'\"$`&|;,<>()^%!{}#@") {
		return word
	}
	quoted, backslashes := []byte{'"'}, 0
	for _, c := range []byte(word) {
		switch c {
		case '\\':
			backslashes++
		case '"':
			quoted = append(quoted, strings.Repeat(`\`, backslashes+1)...)
			backslashes = 0
		default:
			backslashes = 0
		}
		quoted = append(quoted, c)
	}
	return string(quoted) + strings.Repeat(`\`, backslashes) + `"`
}

// SplitPOSIX takes what JoinPOSIX made apart again.
func SplitPOSIX(line string) (words []string) {
	var word strings.Builder
	inWord, quoted, escaped := false, false, false
	for _, c := range []byte(line + " ") {
		switch {
		case escaped:
			word.WriteByte(c)
			escaped = false
		case c == '\'':
			inWord, quoted = true, !quoted
		case c == '\\' && !quoted:
			inWord, escaped = true, true
		case c != ' ' || quoted:
			word.WriteByte(c)
			inWord = true
		case inWord:
			words = append(words, word.String())
			word.Reset()
			inWord = false
		}
	}
	return words
}
