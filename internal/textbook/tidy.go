package textbook

import (
	"regexp"
	"slices"

	"mvm/lang"
)

// tidy takes out what a page adds to code, and puts back what it loses.
func tidy(tokens, comments []token) []token {
	tokens = joinSplitNames(dropLineNumbers(tokens, comments))
	for i := range tokens {
		t := &tokens[i]
		t.first = i == 0 || tokens[i-1].line < t.line
		if t.kind == endToken {
			break
		}
		t.indent = t.column
		if !t.first {
			t.indent = tokens[i-1].indent
		}
	}
	matchBrackets(tokens)
	return tokens
}

var stepName = regexp.MustCompile(`^[a-z]\d+$`)

// dropLineNumbers takes away a number, or a step's name such as p3:, at the start of a line.
func dropLineNumbers(tokens, comments []token) (kept []token) {
	isStepName := func(i int) bool {
		return tokens[i].first && stepName.MatchString(tokens[i].text) && tokens[i+1].is(":") && !tokens[i+2].first
	}
	steps := 0
	for i := range tokens {
		if isStepName(i) {
			steps++
		}
	}
	const fewestSteps = 4 // fewer may be the names of processes
	hasCode := map[int]bool{}
	for i := 0; i < len(tokens); i++ {
		t := tokens[i]
		continues := len(kept) > 0 && kept[len(kept)-1].is(",") && !tokens[min(i+1, len(tokens)-1)].startsName()
		if t.first && t.kind == numberToken && !continues || steps >= fewestSteps && isStepName(i) {
			if next := tokens[i+1]; !next.first && (next.is(".") || next.is(":") || next.is(")")) {
				i++
			}
			tokens[i+1].afterGap = tokens[i+1].afterGap || t.afterGap
			continue
		}
		kept, hasCode[t.line] = append(kept, t), true
	}
	for i := range comments {
		comments[i].first = comments[i].first || !hasCode[comments[i].line]
	}
	return kept
}

func (t token) startsName() bool { return t.kind == wordToken && !statementWords.has(t.word()) }

// joinSplitNames mends names whose underscores were lost in copying from a PDF, as in
// "read count++" and "test and set(&lock)". One sure place is enough to join a name everywhere.
func joinSplitNames(tokens []token) (joined []token) {
	at := func(i int) token { return tokens[max(0, min(i, len(tokens)-1))] }
	isPart := func(t token) bool {
		return t.startsName() && isASCII(t.text) && typeOf(t.text) == "" && !notNameParts.has(t.word())
	}
	isPair := func(i int) bool { return isPart(at(i)) && isPart(at(i+1)) && !at(i+1).first }
	split := map[string]bool{}
	for i := range tokens {
		stepped := (at(i+2).is("++") || at(i+2).is("--")) && (at(i).first || at(i-1).kind != wordToken)
		waitedOn := at(i+2).is(")") && (at(i-1).is("&") || at(i-1).is("(") && operationOf(at(i-2).text) == opWait)
		bound := at(i-1).is("%") && !at(i+2).startsName()
		if isPair(i) && (stepped || waitedOn || bound) {
			split[at(i).text+" "+at(i+1).text] = true
		}
	}
	for i := 0; i < len(tokens); i++ {
		t, length := tokens[i], 1
		if at(i+1).word() == "and" && at(i+3).is("(") && operationOf(t.text+"and"+at(i+2).text) != "" {
			length = 3
		} else if isPair(i) && split[t.text+" "+at(i+1).text] {
			length = 2
		}
		for _, part := range tokens[i+1 : i+length] {
			t.text, t.at = t.text+"_"+part.text, through(t.at, part.at)
		}
		joined = append(joined, t)
		i += length - 1
	}
	return joined
}

// matchBrackets pairs round and square brackets. None reaches across a brace, so a stray one in prose does little harm.
func matchBrackets(tokens []token) {
	var open []int
	for i, t := range tokens {
		switch {
		case t.is("(") || t.is("["):
			open = append(open, i)
		case t.is("{") || t.is("}"):
			open = nil
		case len(open) > 0 && (t.is(")") || t.is("]")):
			last := open[len(open)-1]
			open = open[:len(open)-1]
			if tokens[last].is("(") == t.is(")") {
				tokens[last].match = i - last
			}
		}
	}
}

// run is the tokens of one statement, or of a part of one.
type run []token

func (r run) span() lang.Span { return through(r[0].at, r[len(r)-1].at) }

func (r run) has(signs ...string) bool {
	return slices.ContainsFunc(r, func(t token) bool { return t.kind == signToken && slices.Contains(signs, t.text) })
}

// find is the first token outside all brackets that matches, or -1.
func (r run) find(matches func(token) bool) int {
	braces := 0
	for i := 0; i < len(r); i += 1 + r[i].match {
		switch {
		case braces == 0 && matches(r[i]):
			return i
		case r[i].is("{"):
			braces++
		case r[i].is("}"):
			braces--
		}
	}
	return -1
}

func (r run) index(sign string) int { return r.find(func(t token) bool { return t.is(sign) }) }

// split cuts at each sign outside all brackets.
func (r run) split(sign string) (parts []run) {
	for len(r) > 0 {
		cut := r.index(sign)
		if cut < 0 {
			break
		}
		parts, r = append(parts, r[:cut]), r[cut+1:]
	}
	return append(parts, r)
}

// inside is what the bracket at an index encloses, and what follows it.
func (r run) inside(open int) (inner, rest run, ok bool) {
	closing := open + r[open].match
	if closing == open || closing >= len(r) {
		return nil, nil, false
	}
	return r[open+1 : closing], r[closing+1:], true
}

// at is the token at an index, or an end token outside the run.
func (r run) at(i int) token {
	if i < 0 || i >= len(r) {
		return token{}
	}
	return r[i]
}

func (r run) last() token { return r.at(len(r) - 1) }
