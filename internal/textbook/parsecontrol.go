package textbook

import (
	"slices"

	"mvm/lang"
)

// control reads a statement that starts with a keyword or a brace, or returns nil.
func (p *parser) control() []*stmt {
	first, next := p.peek(), p.rest.at(1)
	endsHere := next.first || next.is(";") || next.is("}")
	opens := next.first || next.is("{") || next.is(":")
	var s *stmt
	switch word := first.word(); {
	case first.is("{"):
		s = &stmt{kind: blockStmt, body: p.braced()}
	case word == "if":
		s = p.ifStatement()
	case word == "else":
		refuse(first.at, "this else has no if; look for a ; after the if's condition, or missing braces")
	case word == "while":
		p.take(1)
		s = &stmt{kind: whileStmt, value: p.condition()}
		s.body = p.loopBody(first, s.value)
	case word == "await":
		p.take(1)
		s = &stmt{kind: whileStmt, value: prefixed("!", p.condition())}
	case word == "for":
		s = p.forStatement()
	case loopWords.has(word) && (opens || next.word() == "forever"), word == "repeat" && p.usesUntil,
		word == "do" && p.whileFollows():
		s = p.doStatement()
	case word == "switch" && next.is("("):
		p.take(1)
		s = &stmt{kind: switchStmt, value: p.condition(), body: p.braced()}
	case word == "goto":
		refuse(first.at, "goto is not supported; write a loop, with break or continue")
	case (word == "break" || word == "continue") && endsHere:
		p.take(1)
		s = &stmt{kind: jumpStmt, text: word}
	case atomicWords.has(word) && next.is("{"):
		p.take(1)
		s = &stmt{kind: atomicStmt, body: p.braced()}
	case cobeginWords.has(word):
		s = p.cobegin()
	default:
		return nil
	}
	return []*stmt{s}
}

// condition reads what follows if or while, with or without parentheses.
func (p *parser) condition() *expr {
	keyword := p.last
	inner, rest, inParentheses := p.rest.inside(0)
	after := rest.at(0)
	goesOn := !after.first && (after.isInfix() && !prefixSigns.has(after.text) || after.is(")"))
	if inParentheses && p.peek().is("(") && !goesOn {
		p.take(len(inner) + 2)
	} else {
		inner = p.take(p.rest.find(func(t token) bool {
			endsLine := t.first && t.at != p.peek().at || t.kind == endToken
			return endsLine || t.is(":") || t.is(";") || t.is("{") || t.is("}") || afterCondition.has(t.word())
		}))
	}
	if len(inner) == 0 {
		refuse(keyword.at, "this %s has no condition", keyword.text)
	}
	return p.test(inner)
}

func (t token) isInfix() bool {
	return t.kind == signToken && lang.Precedence(t.text) > 0 || wordOperators[t.word()] != ""
}

func (p *parser) test(r run) *expr {
	e := expression(r, p.equalsCompares)
	if e == nil && (looksLikeCode(r) || r.has("[", "(", ")")) {
		refuse(r.span(), "cannot read this condition; check its brackets and operators")
	}
	if e == nil {
		return proseValue(r)
	}
	e.walk(func(part *expr) {
		if part.kind == listExpr && len(part.parts) != 2 {
			refuse(part.at, "these square brackets follow no array")
		}
		if part.is(assignExpr, "=") && part.parts[1].kind != callExpr {
			refuse(part.at, "= assigns; to compare, write ==")
		}
	})
	return e
}

// body reads what a header governs.
func (p *parser) body(header token) []*stmt {
	byIndentation := p.accept(":") || p.acceptWord("then")
	if next := p.rest.at(1); p.peek().word() == "do" && !p.peek().first && (next.word() != "nothing" || next.first) {
		p.take(1)
		byIndentation = true
	}
	next := p.peek()
	switch {
	case next.is("{"):
		return p.braced()
	case p.accept(";"):
		return nil
	case !next.first && byIndentation && !p.usesSemicolons:
		return p.statements(func() bool { return p.peek().first || p.peek().word() == "else" })
	case next.first && (byIndentation || !p.usesSemicolons) && (next.indent > header.indent || p.commentIsBody(header)):
		return p.indented(header)
	case p.atClose():
		return p.commentsAhead(anyIndent)
	}
	list := append(p.commentsAhead(anyIndent), p.statement()...)
	if after := p.peek(); next.first && next.indent > header.indent && after.indent == next.indent && !p.atClose() {
		p.warn(after.at, "this line is indented, but with no braces the %s governs only the one before", header.text)
	}
	return list
}

func (p *parser) commentIsBody(header token) bool {
	if len(p.comments) == 0 {
		return false
	}
	c := p.comments[0]
	return c.order < p.peek().order && c.first && c.column > header.indent
}

// loopBody also knows the spin loop whose semicolon was left out.
func (p *parser) loopBody(header token, test *expr) []*stmt {
	next := p.peek()
	if !next.first || next.is("{") || next.is(";") || p.atClose() {
		return p.body(header)
	}
	if n, known := constantValue(test); known && n != 0 {
		if next.indent > header.indent {
			return p.indented(header)
		}
		refuse(header.at, "this loop has no body; put its statements in braces, or indent them")
	}
	line := p.rest[:p.simpleLength()]
	labelled := len(line) > 0 && labelOf(line.span().Text()).kind == criticalLabel
	for _, c := range p.comments {
		if c.order > next.order {
			break
		}
		labelled = labelled || c.first && labelOf(c.text).marks()
	}
	changesTest := test.has(func(e *expr) bool {
		return e.kind == nameExpr && line.has("(") && slices.ContainsFunc(line, func(t token) bool {
			return t.text == e.text
		})
	})
	assignsTest := test.has(func(e *expr) bool {
		return e.kind == nameExpr && e.text == next.text
	}) && line.at(1).is("=")
	waits := len(line) > 0 && waitingWords.in(phraseOf(line.span().Text()))
	switch {
	case labelled:
	case next.indent > header.indent, changesTest, waits:
		return p.body(header)
	case assignsTest && len(line) > 3:
		return p.body(header)
	}
	p.assume(header.at, "the loop on line %d has an empty body", header.at.Line())
	return nil
}

func (p *parser) ifStatement() *stmt {
	header := p.take(1)[0]
	s := &stmt{kind: ifStmt, value: p.condition()}
	if p.peek().is(";") && p.rest.at(1).word() != "else" {
		p.warn(p.peek().at, "this ; ends the if, so its condition governs nothing")
	}
	s.body = p.body(header)
	if p.peek().is(";") && p.rest.at(1).word() == "else" {
		p.take(1)
	}
	next := p.peek()
	belongsFurtherOut := next.first && next.indent < header.indent && !p.usesSemicolons && !p.last.is("}")
	if belongsFurtherOut || next.word() != "else" && !elseIfWords.has(next.word()) {
		return s
	}
	s.body = append(s.body, p.commentsAhead(anyIndent)...)
	if p.acceptWord("else") && (p.peek().word() != "if" || p.peek().first) {
		s.orElse = p.body(next)
		return s
	}
	p.depth++
	if p.depth > maxNesting {
		refuseNesting(next.at)
	}
	chained := p.ifStatement()
	p.depth--
	chained.at, s.orElse = through(next.at, p.last.at), []*stmt{chained}
	return s
}

// whileFollows tells "do swap(a, b); while (a);" from "do some work".
func (p *parser) whileFollows() bool {
	length := p.simpleLength()
	next := p.rest[length:]
	if next[0].is(";") {
		next = next[1:]
	}
	return next[0].word() == "while" && p.rest[:length].has("(", "=")
}

// doStatement reads do-while, repeat-until, and loop for ever.
func (p *parser) doStatement() *stmt {
	header := p.take(1)[0]
	s := &stmt{kind: doStmt}
	endless := p.acceptWord("forever") || header.word() != "do"
	p.accept(":")
	if header.word() == "repeat" && p.usesUntil && !p.peek().is("{") {
		s.body = p.statements(func() bool { return p.peek().word() == "until" || p.peek().word() == "forever" })
	} else if p.peek().is("{") {
		s.body = p.braced()
	} else if !p.peek().first {
		s.body = p.statement()
	} else {
		s.body = p.indented(header)
	}
	next := p.peek()
	switch {
	case p.acceptWord("until"):
		s.value = prefixed("!", p.condition())
	case p.acceptWord("forever"), endless && (next.word() != "while" || next.first):
		s.value = always(header.at)
	case next.word() == "while" || isNearMiss(next.word(), "while"):
		if next.word() != "while" {
			p.assume(next.at, "%s on line %d is while", next.text, next.at.Line())
		}
		p.take(1)
		s.value = p.condition()
	default:
		refuse(header.at, "this do has no while after its body; for a loop without end, add while (true);")
	}
	p.accept(";")
	return s
}

func (p *parser) forStatement() *stmt {
	header := p.take(1)[0]
	inner, _, ok := p.rest.inside(0)
	if ok {
		p.take(len(inner) + 2)
	} else {
		inner = p.take(p.rest.find(func(t token) bool { return t.first || t.is(":") || t.is("{") || t.word() == "do" }))
	}
	s := &stmt{kind: forStmt}
	if clauses := inner.split(";"); len(clauses) == 3 {
		s.first = p.within(false, func() []*stmt { return p.readRun(clauses[0]) })
		if len(clauses[1]) > 0 {
			s.value = p.test(clauses[1])
		}
		for _, update := range p.readRun(clauses[2]) {
			s.extra = append(s.extra, update.value)
		}
		ok = !slices.Contains(s.extra, nil) && len(codeOf(s.first)) == len(s.first)
	} else {
		s, ok = rangeLoop(inner)
	}
	if !ok {
		refuse(header.at, "cannot read this loop; write it as in for (k = 0; k < n; k++)")
	}
	s.body = p.body(header)
	return s
}

// rangeLoop reads "k = 1 to n" and "k in range(n)".
func rangeLoop(r run) (*stmt, bool) {
	if len(r) < 4 || r[0].kind != wordToken {
		return nil, false
	}
	counter := &variable{name: r[0].text, at: r[0].at, declared: true}
	if to := r.find(func(t token) bool { return t.word() == "to" || t.is(ellipsis) }); to > 2 {
		from, last := expression(r[2:to], false), expression(r[to+1:], false)
		if from == nil || last == nil {
			return nil, false
		}
		s := counting(counter, from, last)
		s.value.text = "<="
		return s, true
	}
	bounds := expression(r[2:], false)
	if !bounds.is(callExpr, "range") || len(bounds.parts) == 0 || len(bounds.parts) > 2 {
		return nil, false
	}
	if len(bounds.parts) == 1 {
		return counting(counter, number(0, bounds.at), bounds.parts[0]), true
	}
	return counting(counter, bounds.parts[0], bounds.parts[1]), true
}

func (p *parser) cobegin() *stmt {
	header := p.take(1)[0]
	s := &stmt{kind: cobeginStmt}
	if inner, _, ok := p.rest.inside(0); ok {
		p.take(len(inner) + 2)
		s.body = p.readEach(inner.split(","))
		return s
	}
	p.accept(":")
	s.body = p.within(true, func() []*stmt {
		if !p.peek().is("{") {
			return p.statements(func() bool { return false })
		}
		// The braces are the cobegin's own unless more blocks follow them.
		open := p.peek()
		first := []*stmt{{kind: blockStmt, body: p.braced()}}
		first[0].at = through(open.at, p.last.at)
		moreFollow := p.peek().is("{") || p.peek().is("||") || p.peek().is(";") && p.rest.at(1).is("{")
		if !moreFollow {
			return first[0].body
		}
		return append(first, p.statements(func() bool { return false })...)
	})
	if coendWords.has(p.peek().word()) {
		p.take(1)
		p.accept(".")
	} else if !p.atClose() && !p.last.is("}") {
		refuse(header.at, "this %s is never closed", header.text)
	}
	return s
}
