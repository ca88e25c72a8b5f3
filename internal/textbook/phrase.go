package textbook

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"mvm/lang"
)

// phrase is text made ready for comparing. Each ASCII word is in lower case with a space on either side,
// so that it matches only whole; "readDataBase()" is " read  data  base ". Chinese and Korean are run
// together, and match anywhere. Digits and punctuation are gone.
type phrase string

func phraseOf(text string) phrase {
	var out strings.Builder
	before, inWord := ' ', false
	for _, r := range text {
		r = asMeant(r)
		isLatin := r < utf8.RuneSelf && unicode.IsLetter(r)
		if inWord && (!isLatin || unicode.IsUpper(r) && unicode.IsLower(before)) {
			out.WriteByte(' ')
			inWord = false
		}
		if isLatin && !inWord {
			out.WriteByte(' ')
			inWord = true
		}
		if unicode.IsLetter(r) {
			out.WriteRune(unicode.ToLower(r))
		}
		before = r
	}
	if inWord {
		out.WriteByte(' ')
	}
	return phrase(out.String())
}

// isSpent reports whether nothing is left but single letters, such as the P and i of P_i.
func (p phrase) isSpent() bool {
	return !slices.ContainsFunc(strings.Fields(string(p)), func(word string) bool { return len(word) > 1 })
}

// terms is a list of words and phrases, the longest first.
type terms []phrase

// termsOf reads a list with commas between its terms.
func termsOf(list string) (t terms) {
	for term := range strings.SplitSeq(list, ",") {
		t = append(t, phraseOf(term))
	}
	slices.SortStableFunc(t, func(a, b phrase) int { return cmp.Compare(len(b), len(a)) })
	return t
}

func (t terms) in(p phrase) bool {
	return slices.ContainsFunc(t, func(term phrase) bool { return strings.Contains(string(p), string(term)) })
}

func (t terms) start(p phrase) bool {
	return slices.ContainsFunc(t, func(term phrase) bool { return strings.HasPrefix(string(p), string(term)) })
}

func (t terms) cut(p phrase) phrase {
	for _, term := range t {
		p = phrase(strings.ReplaceAll(string(p), string(term), ""))
	}
	return p
}

// wordSet is a set of exact words.
type wordSet map[string]bool

func setOf(list string) wordSet {
	set := wordSet{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

func (s wordSet) has(word string) bool { return s[word] }

// keyOf is the same for TestAndSet, test_and_set and testandset.
func keyOf(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

func operationOf(name string) operation { return operations[keyOf(name)] }

func typeOf(name string) string { return typeSpellings[keyOf(name)] }

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// identifier makes a name of any text.
func identifier(text string) string {
	name := strings.Join(strings.FieldsFunc(strings.Map(asMeant, text), func(r rune) bool {
		return !isNamePart(r)
	}), "_")
	if first, _ := utf8.DecodeRuneInString(name); first != '_' && !unicode.IsLetter(first) {
		return "P" + name
	}
	return name
}

// isNearMiss reports whether two words differ by one slip: a letter added, dropped or changed, or two exchanged.
func isNearMiss(a, b string) bool {
	if a == b || min(len(a), len(b)) < 3 || !isASCII(a) || !isASCII(b) {
		return false
	}
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	exchanged := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return exchanged || len(a) <= 1 && len(b) <= 1
}

// refuseAsKeyword stops at a misspelt while or the like.
func refuseAsKeyword(word string, at lang.Span) {
	for _, keyword := range keywordsToSpell {
		if isNearMiss(strings.ToLower(word), keyword) {
			refuse(at, "%s is not defined; did you mean %s?", word, keyword)
		}
	}
}

type labelKind uint8

const (
	noLabel labelKind = iota
	criticalLabel
	remainderLabel
	protocolLabel // the entry or exit section
)

// labelForm is how some words speak of a section.
type labelForm uint8

const (
	whole    labelForm = iota // "critical section"
	begins                    // "enter the critical section"
	ends                      // "critical section ends"
	mentions                  // "ask for the critical section"
)

// label is what a comment, a phrase or a name says of the sections.
type label struct {
	kind labelKind
	form labelForm
	// misspelt is the word that was taken for another.
	misspelt, meant string
}

func (l label) names() bool { return l.kind != noLabel }

// isPlace reports whether the words stand for the critical section or the remainder.
func (l label) isPlace() bool {
	return l.form == whole && (l.kind == criticalLabel || l.kind == remainderLabel)
}

// marks reports whether the words stand for the critical section itself.
func (l label) marks() bool { return l.kind == criticalLabel && l.form == whole }

// firstClause is what comes before an explanation, as in "critical section: one at a time".
func firstClause(text string) string {
	text = strings.NewReplacer(" - ", ",", ". ", ",").Replace(strings.Map(asMeant, text))
	if before, inside, found := strings.Cut(text, "("); found && !phraseOf(before).isSpent() {
		_, after, _ := strings.Cut(inside, ")")
		text = before + after
	}
	for clause := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",:;(\n", r) }) {
		if !phraseOf(clause).isSpent() {
			return clause
		}
	}
	return text
}

func labelOf(text string) (l label) {
	p := phraseOf(firstClause(text))
	for word := range strings.FieldsSeq(string(p)) {
		for _, meant := range sectionWordsToSpell {
			if isNearMiss(word, meant) && word != meant+"s" && l.misspelt == "" {
				l.misspelt, l.meant = word, meant
				p = phrase(strings.Replace(string(p), " "+word+" ", " "+meant+" ", 1))
			}
		}
	}
	var rest phrase
	switch {
	case remainderTerms.in(p):
		l.kind, rest = remainderLabel, criticalTerms.cut(remainderTerms.cut(p))
	case protocolTerms.in(p):
		l.kind, rest = protocolLabel, protocolTerms.cut(p)
	case criticalTerms.in(p):
		l.kind, rest = criticalLabel, criticalTerms.cut(p)
	default:
		return label{}
	}
	switch {
	case withoutFiller(rest).isSpent():
	case withoutFiller(endingTerms.cut(rest)).isSpent():
		l.form = ends
	case withoutFiller(beginningTerms.cut(rest)).isSpent():
		l.form = begins
	default:
		l.form = mentions
	}
	return l
}

func withoutFiller(p phrase) phrase {
	for _, r := range roles {
		p = r.names.cut(p)
	}
	return fillerTerms.cut(processTerms.cut(p))
}

// role is the part that a process plays in one of the classic problems.
type role uint8

const (
	noRole role = iota
	readerRole
	writerRole
	philosopherRole
	crowdRole // customers, passengers and the like
	producerRole
	consumerRole
	singleRole // the barber, the father and the like
)

func (r role) isCrowd() bool { return r == readerRole || r == writerRole || r == crowdRole }

func roleOf(name string) role {
	p := phraseOf(name)
	for _, r := range roles {
		if r.names.in(p) {
			return r.role
		}
	}
	return noRole
}

// headingOf gives the name of the process whose code follows a comment or a line, if it says so.
func headingOf(text string) (name string, ok bool) {
	text = strings.Map(asMeant, text)
	if before, _, found := strings.Cut(text, ":"); found {
		text = before
	}
	if before, _, found := strings.Cut(text, "("); found && before != "" {
		text = before
	}
	var kept []string
	saysProcess := processTerms.in(phraseOf(text))
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !isNamePart(r) }) {
		p := phraseOf(word)
		if isASCII(word) && len(word) > 1 && p != "" && headingFiller.cut(processTerms.cut(p)) == "" {
			continue
		}
		if roleOf(word) == noRole || roleOf(withoutProcessWords(word)) != noRole {
			word = withoutProcessWords(word)
		}
		if word != "" && word != "s" {
			kept = append(kept, word)
		}
	}
	name = strings.Join(kept, "_")
	p := phraseOf(name)
	isRole := roleOf(name) != noRole && withoutFiller(p).isSpent() && !fillerTerms.in(withoutRoles(p))
	isShort := len(kept) <= 1 && (isASCII(name) && !workTerms.in(p) || utf8.RuneCountInString(name) <= 3)
	if labelOf(text).names() || setupTerms.in(p) ||
		!(isRole || processName.MatchString(name) || saysProcess && isShort) {
		return "", false
	}
	return identifier(name), true
}

func withoutRoles(p phrase) phrase {
	for _, r := range roles {
		p = r.names.cut(p)
	}
	return p
}

// withoutProcessWords takes the Chinese and Korean for "process" and the like out of a word.
func withoutProcessWords(word string) string {
	for _, term := range slices.Concat(processTerms, headingFiller) {
		if !isASCII(string(term)) {
			word = strings.ReplaceAll(word, string(term), "")
		}
	}
	return word
}
