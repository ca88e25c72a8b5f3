package textbook

// parser reads statements. A line end closes a statement as a semicolon does, and
// a body is in braces, or indented, or one statement.
type parser struct {
	*reader
	rest     run
	last     token
	comments []token
	depth    int
	// outer is set where routines and headings may stand: at top level, in a monitor and in a cobegin.
	outer bool

	usesSemicolons, equalsCompares, usesUntil bool
}

func (r *reader) parse() []*stmt {
	s := scan(r.file)
	tokens, comments := s.tokens, s.comments
	r.columnHeads = s.columnHeads
	r.comments = comments
	p := &parser{reader: r, rest: tidy(tokens, comments), comments: comments, outer: true}
	p.noteStyle()
	list := p.statements(func() bool { return false })
	if t := p.peek(); t.kind != endToken {
		refuse(t.at, "this %s closes nothing; is there one too many?", t.text)
	}
	return list
}

func (p *parser) noteStyle() {
	closedLines := 0
	for i, t := range p.rest {
		next := p.rest.at(i + 1)
		if t.is(";") && next.first {
			closedLines++
		}
		p.equalsCompares = p.equalsCompares || t.is(":=") || t.word() == "then"
		p.usesUntil = p.usesUntil || t.first && (t.word() == "until" || t.word() == "forever")
		isBegin := t.word() == "begin" && (next.first || !labelOf(p.lineFrom(i)).names())
		opensStatement := t.first || p.rest[i-1].kind == signToken || pascalOpeners.has(p.rest[i-1].word())
		if isBegin && opensStatement || t.word() == "array" && next.is("[") && p.rest.at(i-1).is(":") {
			refuse(t.at, "this is Pascal, which is not supported; write { } for begin and end, and declare as in C")
		}
	}
	p.usesSemicolons = closedLines >= 2
}

// lineFrom is the next few words.
func (p *parser) lineFrom(i int) string {
	const enough = 4
	end := i + 1
	for end < i+enough && p.rest.at(end).line == p.rest[i].line {
		end++
	}
	return p.rest[i:end].span().Text()
}

func (p *parser) peek() token { return p.rest[0] }

func (p *parser) take(count int) run {
	taken := p.rest[:min(count, len(p.rest)-1)]
	if len(taken) > 0 {
		p.last, p.rest = taken.last(), p.rest[len(taken):]
	}
	return taken
}

func (p *parser) accept(sign string) bool {
	found := p.peek().is(sign)
	if found {
		p.take(1)
	}
	return found
}

func (p *parser) acceptWord(word string) bool {
	found := p.peek().word() == word
	if found {
		p.take(1)
	}
	return found
}

// commentsAhead takes the comments before the next token, as far as they are indented beyond a column.
func (p *parser) commentsAhead(indent int) (list []*stmt) {
	for len(p.comments) > 0 && p.comments[0].order < p.peek().order {
		c := p.comments[0]
		if c.first && c.column <= indent {
			break
		}
		list = append(list, &stmt{kind: commentStmt, text: c.text, at: c.at, beside: !c.first, afterGap: c.afterGap})
		p.comments = p.comments[1:]
	}
	return list
}

const anyIndent = -1

func (p *parser) atClose() bool {
	t := p.peek()
	return t.kind == endToken || t.is("}") || coendWords.has(t.word())
}

// statements reads up to a closing brace, or until done.
func (p *parser) statements(done func() bool) (list []*stmt) {
	for !p.atClose() && !done() {
		list = append(list, p.commentsAhead(anyIndent)...)
		list = append(list, p.statement()...)
	}
	return append(list, p.commentsAhead(anyIndent)...)
}

func (p *parser) indented(header token) (list []*stmt) {
	for !p.atClose() && (!p.peek().first || p.peek().indent > header.indent) {
		list = append(list, p.commentsAhead(anyIndent)...)
		list = append(list, p.statement()...)
	}
	list = append(list, p.commentsAhead(header.indent)...)
	if t := p.peek(); t.indent == header.indent && closingWords.has(t.word()) {
		next := p.rest.at(1)
		if next.first || next.is(";") {
			p.take(1)
		} else if statementWords.has(next.word()) && next.word() != "monitor" {
			p.take(2)
		}
	}
	return list
}

func (p *parser) braced() []*stmt {
	open := p.peek()
	if !p.accept("{") {
		refuse(open.at, "expected { here")
	}
	list := p.statements(func() bool { return false })
	if !p.accept("}") {
		refuse(open.at, "this { is never closed; a } is missing")
	}
	return list
}

// within reads a part of the text in which routines and headings may, or may not, stand.
func (p *parser) within(outer bool, read func() []*stmt) []*stmt {
	defer func(was bool) { p.outer = was }(p.outer)
	p.outer = outer
	return read()
}

// statement reads one statement, which may come to none or several.
func (p *parser) statement() []*stmt {
	first := p.peek()
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > maxNesting {
		refuseNesting(first.at)
	}
	if p.accept(";") {
		return nil
	}
	list := p.declaration()
	if list == nil {
		list = p.within(false, p.control)
	}
	if list != nil {
		list[0].at = through(first.at, p.last.at)
	} else {
		list = p.simple()
	}
	if len(list) > 0 {
		list[0].afterGap = first.afterGap
	}
	return list
}
