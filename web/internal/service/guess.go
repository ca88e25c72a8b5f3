package service

import (
	"cmp"
	"regexp"

	"mvm"
)

// The dialects that the guess knows. The engine may have others, which can be chosen by hand.
const (
	mon      = "mon"
	baci     = "baci"
	textbook = "textbook"
	c        = "c"
)

// fileName is what messages call the text.
func fileName(dialect string) string {
	return "program" + cmp.Or(map[string]string{mon: ".mon", baci: ".cm", c: ".c"}[dialect], ".txt")
}

var (
	commentOrString = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"`)

	includesHeader = regexp.MustCompile(`(?m)^\s*#\s*include\s*<`)
	callsLibC      = regexp.MustCompile(`\b(pthread_create|printf|puts|malloc)\s*\(`)
	definesMain    = regexp.MustCompile(`\bmain\s*\([^()]*\)\s*\{`)
	startsAsMon    = regexp.MustCompile(`\b(cobegin\s*\{|spawn\s+\w)`)
	onlyInMon      = regexp.MustCompile(`(?m)^\s*import\b|\b(print|assert|spawn|critical|remainder|invariant)\b`)
	onlyInBACI     = regexp.MustCompile(
		`(?m)\b(cout\s*<<|cin\s*>>|binarysem\b|initialsem\b|waitc\b|signalc\b)|^\s*main\s*\(`)
	startsAsBooks = regexp.MustCompile(`\b(coend|parbegin)\b`)
)

// guess names the dialect of a text that has no file name.
//
// Compiling alone cannot settle it. A text is guessed at while it is being typed, when it seldom compiles, and
// the errors must be those of the language that was meant. And pseudo-code forgives so much that a .mon program
// with a misspelt variable would pass for it, and get the verdict of another program. So telltale marks come first.
func (r *reader) guess() string {
	code := commentOrString.ReplaceAllString(r.work.Source, " ")
	isWhole := definesMain.MatchString(code) && !startsAsBooks.MatchString(code)
	switch {
	case isWhole && startsAsMon.MatchString(code):
		likelier := mon
		if onlyInBACI.MatchString(code) && !onlyInMon.MatchString(code) {
			likelier = baci
		}
		return cmp.Or(r.firstThatCompiles(likelier, mon, baci), likelier)
	case isWhole && (includesHeader.MatchString(code) || callsLibC.MatchString(code)):
		return c
	case isWhole && onlyInBACI.MatchString(code) && r.as(baci).program != nil:
		return baci
	}
	return r.monOrPseudocode(includesHeader.MatchString(code))
}

// monOrPseudocode decides as the engine does for a file whose name does not tell.
func (r *reader) monOrPseudocode(hasHeaders bool) string {
	name := fileName(textbook)
	program, err := mvm.LoadString(name, r.work.Source, mvm.Options{})
	if err == nil {
		return program.Dialect()
	}
	if hasHeaders {
		return c
	}
	// The engine does not say whose errors these are.
	_, asMon := mvm.LoadString(name, r.work.Source, mvm.Options{Dialect: mon})
	if asMon != nil && asMon.Error() == err.Error() {
		return mon
	}
	return textbook
}
