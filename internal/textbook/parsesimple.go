package textbook

import "slices"

// simpleLength counts the tokens up to the end of a statement that has no body.
func (p *parser) simpleLength() int {
	braces := 0 // of a list of first values
	for i := 0; ; i += 1 + p.rest[i].match {
		t, before := p.rest[i], p.rest.at(i-1)
		continues := before.is(",") && typeOf(p.rest[0].text) != "" || before.is("=") || before.is("&&") || t.is("&&")
		switch {
		case t.kind == endToken:
			return i
		case t.is("{") && (braces > 0 || before.is("=") || before.is(":=")):
			braces++
		case t.is("}") && braces > 0:
			braces--
		case braces > 0:
		case t.is(";") || t.is("{") || t.is("}") || i > 0 && t.first && !continues:
			return i
		case i > 0 && (coendWords.has(t.word()) || afterStatement.has(t.word()) && before.is(")")):
			return i
		}
	}
}

// simple reads a label, a declaration, expressions or prose.
func (p *parser) simple() []*stmt {
	if label := p.label(); label != nil {
		return []*stmt{label}
	}
	r := p.take(max(1, p.simpleLength()))
	if p.peek().is("{") && !p.peek().first {
		if r[0].is("||") && len(r) == 1 {
			return nil
		}
		return []*stmt{p.markedBlock(r)}
	}
	p.accept(";")
	return p.readRun(r)
}

// label reads a few words and a colon, as in "P0:" and "case 1:".
func (p *parser) label() *stmt {
	const longest = 8
	line := p.rest[:min(longest, len(p.rest))]
	colon := line.find(func(t token) bool { return t.is(":") || t.is(";") || t.is("?") || t.is("=") || t.is("{") })
	if colon < 1 || !line[colon].is(":") || line[colon].line != line[0].line || line[0].kind != wordToken {
		return nil
	}
	words, after := line[:colon], p.rest.at(colon+1)
	isTyped := !after.first && typeOf(after.text) != "" && p.rest.at(colon+2).kind != wordToken
	if looksLikeCode(words) || isTyped {
		return nil
	}
	p.take(colon + 1)
	switch words[0].word() {
	case "case":
		if value := expression(words[1:], false); value != nil {
			return &stmt{kind: caseStmt, value: value, at: words.span()}
		}
		refuse(words.span(), "cannot read this case; it needs a constant")
	case "default":
		return &stmt{kind: caseStmt, at: words.span()}
	}
	return &stmt{kind: labelStmt, text: words.span().Text(), at: words.span()}
}

// markedBlock reads a section that is marked as in .mon, or by its name before the braces.
func (p *parser) markedBlock(header run) *stmt {
	s := &stmt{kind: criticalStmt}
	if header[0].text == "critical" && header.at(1).text == "shared" {
		s.text = "shared"
		header = slices.Delete(slices.Clone(header), 1, 2)
	}
	switch e := expression(header, false); {
	case e.is(callExpr, "critical"):
		s.extra = e.parts
	case labelOf(header.span().Text()).kind == remainderLabel:
		s.kind = remainderStmt
	case !labelOf(header.span().Text()).marks():
		refuseAsKeyword(header[0].text, header[0].at)
		refuse(header.span(), "cannot read this before a {; if it starts a routine, a } is missing above it")
	}
	s.body = p.within(false, p.braced)
	s.at = through(header[0].at, p.last.at)
	return s
}

// readRun reads the tokens of one statement. Prose is what is left when nothing else fits and nothing looks like code.
func (p *parser) readRun(r run) []*stmt {
	if len(r) == 0 {
		return nil
	}
	prose := []*stmt{{kind: proseStmt, text: r.span().Text(), at: r.span()}}
	for len(r) > 0 && r[0].is(ellipsis) {
		r = r[1:]
	}
	for last := r.last(); last.is(ellipsis) || last.is(".") || last.is(":") || last.is(","); last = r.last() {
		r = r[:len(r)-1]
	}
	if len(r) == 0 {
		return prose
	}
	if items := r.split(","); len(items) > 1 && r.has(ellipsis) && p.outer && r.has("(") && typeOf(r[0].text) == "" {
		return p.readEach(items) // P(1), P(2), ..., P(n)
	}
	initial := initiallyWords.has(r[0].word()) && r.has("=", ":=") && r.at(1).kind == wordToken
	if initial || r[0].word() == "set" && r.at(2).is("=") {
		r = r[1:]
	}
	list := p.keywordStatement(r)
	if list == nil {
		list = p.variables(r)
	}
	if list == nil {
		list = p.effects(r)
	}
	if list == nil && looksLikeCode(r) {
		refuseAsKeyword(r[0].text, r[0].at)
		refuse(r.span(), "cannot read this statement; it looks like code, so it is not passed over as prose")
	}
	if list == nil {
		refuseAsLoneKeyword(r)
		return prose
	}
	for _, s := range list {
		s.initial = initial
	}
	return list
}

// refuseAsLoneKeyword stops at "esle" and the like, alone on a line.
func refuseAsLoneKeyword(r run) {
	for _, keyword := range loneKeywordsToSpell {
		if len(r) == 1 && isNearMiss(r[0].word(), keyword) {
			refuse(r[0].at, "%s is not defined; did you mean %s?", r[0].text, keyword)
		}
	}
}

func (p *parser) readEach(items []run) (list []*stmt) {
	for _, item := range items {
		list = append(list, p.readRun(item)...)
	}
	return list
}

func (p *parser) keywordStatement(r run) []*stmt {
	switch word := r[0].word(); word {
	case "return", "invariant", "assert":
		value := expression(r[1:], p.equalsCompares)
		switch {
		case word == "return" && (value != nil || len(r) == 1):
			return []*stmt{{kind: jumpStmt, text: word, value: value, at: r.span()}}
		case word == "invariant" && value != nil:
			return []*stmt{{kind: invariantStmt, value: value, at: r.span()}}
		case word == "assert" && value != nil && !r[1].is("("):
			return []*stmt{evaluate(&expr{kind: callExpr, text: word, parts: []*expr{value}, at: r.span()})}
		}
	case "spawn", "import":
		if r.has("(") || r.last().kind == quotedToken {
			refuse(r[0].at, "%s belongs to .mon, and this text does not compile as that; --dialect mon says why", word)
		}
	}
	return nil
}

// effects reads assignments and calls, side by side or with commas between. It returns nil for anything else.
func (p *parser) effects(r run) (list []*stmt) {
	if s := p.proseAssignment(r); s != nil {
		return []*stmt{s}
	}
	for parser := (&exprParser{rest: r}); len(parser.rest) > 0; {
		e := parser.climb(1)
		next := parser.rest.at(0)
		separated := next.is(",") || next.kind == wordToken && operationOf(e.text).synchronizes()
		if parser.failed || len(parser.rest) > 0 && !separated {
			return nil
		}
		if next.is(",") {
			parser.next()
		}
		more := effectsOf(e)
		if more == nil {
			return nil
		}
		list = append(list, more...)
	}
	return list
}

func effectsOf(e *expr) []*stmt {
	switch {
	case e.kind == assignExpr, e.kind == callExpr, e.isStep():
		return []*stmt{evaluate(e)}
	case e.kind == memberExpr && operationOf(e.text).synchronizes(): // x.wait
		return []*stmt{evaluate(&expr{kind: callExpr, text: e.text, object: e.parts[0], at: e.at})}
	case e.is(binaryExpr, "||") && e.parts[1].kind == callExpr: // side by side in a cobegin
		if left := effectsOf(e.parts[0]); left != nil {
			return append(left, evaluate(e.parts[1]))
		}
	case e.is(binaryExpr, "=="):
		refuse(e.at, "== compares, so this statement does nothing; to assign, write =")
	case e.kind == indexExpr && isASCII(e.at.Text()), e.kind == binaryExpr && e.parts[1].kind == numberExpr:
		refuse(e.at, "this statement does nothing; is an = missing?")
	}
	return nil
}

// proseAssignment reads "item = the next thing" and "forks = [Semaphore(1) for i in range(5)]".
func (p *parser) proseAssignment(r run) *stmt {
	equals := r.find(func(t token) bool { return t.is("=") || t.is(":=") })
	if equals < 1 || equals == len(r)-1 {
		return nil
	}
	target, words := expression(r[:equals], false), r[equals+1:]
	if target == nil || target.root() == nil {
		return nil
	}
	value := repeatedValue(words)
	isWords := len(words) > 1 && !slices.ContainsFunc(words, func(t token) bool { return t.kind != wordToken })
	if isWords && expression(words, false) == nil && truthWords[words[0].word()] == "" {
		value = proseValue(words)
	}
	if value == nil {
		return nil
	}
	s := assign(target, value)
	s.at = r.span()
	return s
}

// repeatedValue reads [x for i in range(n)] as [x] * n.
func repeatedValue(r run) *expr {
	inner, rest, ok := r.inside(0)
	loop := inner.find(func(t token) bool { return t.word() == "for" })
	if !ok || len(rest) > 0 || !r[0].is("[") || loop < 1 {
		return nil
	}
	item := expression(inner[:loop], false)
	counted, ok := rangeLoop(inner[loop+1:])
	if item == nil || !ok {
		return nil
	}
	return binary(&expr{kind: listExpr, parts: []*expr{item}, at: r.span()}, "*", counted.value.parts[1])
}
