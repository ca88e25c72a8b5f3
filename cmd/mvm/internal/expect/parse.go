// Package expect holds programs against the expectations in their comments.
package expect

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/lang"
	"mvm/vm"
)

// Expectation is one comment such as "// expect --memory tso: mutual-exclusion".
type Expectation struct {
	Line int // 0 if it came from the command line
	Text string

	key, want string
	options   mvm.Options
	// For the key expect:
	ok, hasBound    bool
	bound           int
	present, absent []vm.FailureKind
}

// Parse reads the text of a comment, after its //. It returns nil and no error for an ordinary comment.
func Parse(text string) (*Expectation, error) {
	text = strings.TrimSpace(text)
	words, want, hasColon := splitHead(text)
	if len(words) == 0 || !strings.HasPrefix(text, words[0]) { // a key in quotes is none
		return nil, nil
	}
	e := &Expectation{Text: text, key: words[0], want: strings.TrimPrefix(want, " ")}
	hasOnlyFlags := len(words) == 1 || strings.HasPrefix(words[1], "-")
	isKey := slices.Contains([]string{"expect", "outcomes", "output", "error"}, e.key)
	wellShaped, lowerKey := hasColon && hasOnlyFlags, strings.ToLower(e.key)
	switch {
	case wellShaped && isKey:
	case e.key == "expect" && hasColon && len(words) == 3 && words[1] == "<":
		return e, errors.New("give the input itself, as in // expect --input '3 4': ok")
	case e.key == "expect" && len(words) > 1 && (hasOnlyFlags || resembleVerdicts(words[1:])):
		return e, errors.New("a colon is missing before the verdicts, as in // expect: ok")
	case wellShaped && strings.HasPrefix(lowerKey, "expect") && resembleVerdicts(strings.Fields(want)):
		return e, fmt.Errorf("write expect, not %s", e.key)
	case wellShaped && slices.Contains([]string{"output", "outputs", "outcome", "outcomes"}, lowerKey):
		return e, errDoubtful
	default:
		return nil, nil
	}
	var err error
	e.options, err = flags.Parse(words[1:])
	switch {
	case err != nil:
		return e, err
	case e.key == "expect":
		return e, e.parseVerdicts(strings.Fields(want))
	case e.key == "error" && e.want == "":
		return e, errors.New("error: needs some text that the message must contain")
	}
	return e, nil
}

// headWord is a word in quotes, as a shell would need round 'reader*3', or else one that a space or a colon ends.
// A keyboard for Chinese or Japanese gives the wide colon.
var (
	headWord = regexp.MustCompile(`^[\s\pZ]*(?:(--[a-z-]+=)?(?:'([^']*)'|"([^"]*)")([\s\pZ:：]|$)|([^\s\pZ:：]+))`)
	colon    = regexp.MustCompile(`^[\s\pZ]*[:：]`)
)

// splitHead gives the words before the first colon that is not in quotes, and the text after it.
func splitHead(text string) (words []string, rest string, hasColon bool) {
	for match := headWord.FindStringSubmatch(text); match != nil; match = headWord.FindStringSubmatch(text) {
		flag, single, double, ender, bare := match[1], match[2], match[3], match[4], match[5]
		words, text = append(words, flag+single+double+bare), text[len(match[0])-len(ender):]
	}
	found := colon.FindString(text)
	return words, text[len(found):], found != ""
}

// errDoubtful is for a comment that may be only prose. It counts if the file has no expectation besides.
var errDoubtful = errors.New("write output: or outcomes:, in small letters")

// resembleVerdicts tells misspelt verdicts from prose by how each word starts.
func resembleVerdicts(words []string) bool {
	for _, word := range words {
		word = strings.ToLower(strings.TrimPrefix(word, "!"))
		startsLike := func(kind string) bool { return strings.HasPrefix(word, kind[:2]) }
		if !slices.ContainsFunc(append(kindNames(), "bound"), startsLike) {
			return false
		}
	}
	return len(words) > 0
}

func kindNames() (names []string) {
	for kind := range vm.FailureKinds {
		names = append(names, kind.String())
	}
	return names
}

func (e *Expectation) parseVerdicts(words []string) error {
	if len(words) == 0 {
		return errors.New("expect: needs ok, or a kind of failure")
	}
	for _, word := range words {
		name, negated := strings.CutPrefix(word, "!")
		number, isBound := strings.CutPrefix(word, "bound=")
		bound, err := strconv.Atoi(number)
		switch kind := slices.Index(kindNames(), name); {
		case word == "ok":
			e.ok = true
		case isBound && err == nil && bound >= 0:
			e.hasBound, e.bound = true, bound
		case kind <= 0:
			return fmt.Errorf("%q is not a verdict; use bound=N, or %s, or ! and a kind",
				word, strings.Join(kindNames(), ", "))
		case negated:
			e.absent = append(e.absent, vm.FailureKind(kind))
		default:
			e.present = append(e.present, vm.FailureKind(kind))
		}
	}
	for _, kind := range e.present {
		if e.ok || slices.Contains(e.absent, kind) {
			return fmt.Errorf("%s contradicts the rest of the line", kind)
		}
	}
	return nil
}

// Find lists a file's expectations, and the results of those that are malformed.
func Find(file *lang.File) (found []*Expectation, malformed []Result) {
	tokens, comments := lang.Tokens(file)
	// A file that cannot be scanned to its end may still expect that very error.
	scanned := 0
	if len(comments) > 0 {
		scanned = comments[len(comments)-1].Span.Line()
	}
	var doubtful []Result
	note := func(line int, text string) {
		if e, err := Parse(strings.TrimLeft(text, "/")); err == errDoubtful {
			doubtful = append(doubtful, Result{Line: line, Expectation: e.Text, Verdict: Malformed, Detail: err.Error()})
		} else if err != nil {
			malformed = append(malformed, Result{Line: line, Expectation: e.Text, Verdict: Malformed, Detail: err.Error()})
		} else if e != nil {
			e.Line, found = line, append(found, e)
		}
	}
	for _, comment := range comments {
		if text, ok := strings.CutPrefix(comment.Text, "//"); ok {
			note(comment.Span.Line(), text)
		} else if text, ok := strings.CutPrefix(comment.Text, "/*"); ok && !strings.Contains(text, "\n") {
			note(comment.Span.Line(), strings.TrimSuffix(text, "*/"))
		}
	}
	if len(tokens) == 0 || tokens[len(tokens)-1].Kind != lang.EndOfFile {
		for line := scanned + 1; line <= file.LineCount(); line++ {
			note(line, lineComment(file.LineText(line)))
		}
	}
	if len(found) == 0 {
		malformed = append(malformed, doubtful...)
	}
	return found, malformed
}

// HasAny reports whether a text has an expectation in a comment, and so is meant as a program.
func HasAny(file *lang.File) bool {
	found, _ := Find(file)
	return len(found) > 0
}

// lineComment is the text after // or, as pseudo-code also has it, after #.
func lineComment(line string) string {
	if _, text, ok := strings.Cut(line, "//"); ok {
		return text
	}
	_, text, _ := strings.Cut(line, "#")
	return text
}
