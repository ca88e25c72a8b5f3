package lang

import "strings"

// wanted words what participle expected, whose own messages name Go types.
func wanted(err error) string {
	_, rest, found := strings.Cut(err.Error(), "(expected ")
	if !found {
		return "something else"
	}
	rest = strings.TrimLeft(rest, "(")
	first := strings.TrimRight(strings.Fields(rest)[0], ")?*")
	switch {
	case strings.HasPrefix(first, `")`):
		return `")"`
	case strings.HasPrefix(rest, `Block | ";"`):
		return `";"`
	case strings.HasPrefix(first, `"`):
		return first
	}
	switch strings.ToLower(first) {
	case "expr":
		return "a value"
	case "stmt":
		return "a statement"
	case "block", "openbrace":
		return `"{"`
	case "closebrace":
		return `"}"`
	case "name", "declarator", "enumerator":
		return "a name"
	case "param", "typespec", "structspec", "typename":
		return "a type"
	case "<endofdirective>":
		return "the end of the line"
	}
	return "something else"
}

// expected ends the parse because the token at index is not what must come.
func (p *parser) expected(want string, index int) {
	got := p.at(index)
	problem := p.foreignStatement(index)
	if problem == nil {
		problem = p.describeMismatch(want, index)
	}
	problem.Incomplete = got.Kind == EndOfFile
	panic(problem)
}

func (p *parser) describeMismatch(want string, index int) *Diagnostic {
	got, before := p.at(index), p.at(max(index-1, 0))
	afterPrevious := Span{before.Span.File, before.Span.End, before.Span.End}
	onLaterLine := got.Kind == EndOfFile || got.Span.Line() > before.Span.Line()
	usedAsName := want == `";"` && (before.Kind == Keyword || before.is("}")) && p.at(index+1).Kind == Punctuation
	inFunctionHeader := p.depth == 1 && p.startsDeclaration(p.statementStart) && p.at(p.statementStart+2).is("(")
	switch {
	case got.Kind == EndOfFile && want == `"}"`:
		return missing("}", Errorf(p.unclosedBrace().Span, "this { is never closed with }"))
	case got.is(";") && want == "the end of the line":
		return Errorf(got.Span, "a #define line has no ; at its end")
	case want == `";"` && index > 1 && p.at(index-2).is(",") && p.at(max(p.statementStart-2, 0)).is("for"):
		return Errorf(p.at(index-2).Span, "the three parts of a for are separated by ; and not by commas")
	case got.is(".") && before.Kind == Number:
		return Errorf(before.Span.To(got.Span), "there are no fractions; use whole numbers")
	case got.Kind == Keyword && !onLaterLine && (want == "a name" || usedAsName):
		return Errorf(got.Span, "%s is a reserved word; choose another name", got.Text)
	case want == `";"` && before.is(")") && inFunctionHeader:
		return Errorf(afterPrevious, "missing { to start the function's body, or ; to end its prototype")
	case want == `";"` && (onLaterLine || got.is("}") || got.Kind == Word || got.Kind == Keyword):
		return missing(";", Errorf(afterPrevious, "missing ; after %s", describe(before)))
	case onLaterLine && index > p.statementStart:
		return Errorf(afterPrevious, "expected %s after %s", want, describe(before))
	}
	return Errorf(got.Span, "expected %s, but found %s", want, describe(got))
}

func missing(token string, problem *Diagnostic) *Diagnostic {
	problem.Missing = token
	return problem
}

// refuseForeignStatement catches lines from other books that would pass for a declaration.
func (p *parser) refuseForeignStatement(start int) {
	switch first, second := p.at(start), p.at(start+1); {
	case (first.is("critical") || first.is("remainder")) && second.is("section"):
		panic(Errorf(first.Span, "write critical { } for the critical section, and remainder; for the remainder section"))
	case first.is("using") && second.is("namespace"):
		panic(Errorf(first.Span, "there are no namespaces; remove this line"))
	}
}

// foreignStatement blames a word from another language in the statement that failed.
func (p *parser) foreignStatement(index int) *Diagnostic {
	for _, i := range []int{p.statementStart, index, max(index-1, p.statementStart)} {
		token := p.at(i)
		if token.Kind != Word || token.Span.Line() > p.at(max(index-1, p.statementStart)).Span.Line() {
			continue
		}
		switch token.Text {
		case "def", "func", "function", "fn", "procedure", "var", "let", "begin", "then", "coend", "parend",
			"repeat", "forever", "until", "loop", "await", "elif", "elsif", "and", "or", "not", "mod",
			"shared", "class", "goto", "unsigned", "short", "Monitor", "new":
			after := p.at(i + 1)
			isVariable := after.is("=") || after.is("[") || after.is("++") || after.is(".")
			if !isVariable && (i != index-1 || i == p.statementStart || token.is("not")) {
				return Errorf(token.Span, "%s is not part of this language; %s", token.Text, Advice(token.Text))
			}
		}
	}
	return nil
}

// unclosedBrace guesses by indentation which brace lost its partner.
func (p *parser) unclosedBrace() *Token {
	indent := func(t *Token) int {
		line := t.Span.File.LineText(t.Span.Line())
		return len(line) - len(strings.TrimLeft(line, " \t"))
	}
	guess := p.at(p.statementStart)
	for i := p.statementStart; i < len(p.tokens); i++ {
		if token := &p.tokens[i]; token.is("{") && (token.match == 0 || indent(p.at(int(token.match))) < indent(token)) {
			guess = token
		}
	}
	return guess
}

func describe(t *Token) string {
	switch t.Kind {
	case EndOfFile:
		return "the end of the file"
	case EndOfDirective:
		return "the end of the line"
	case Quoted:
		return "a string"
	}
	const longest = 40
	if runes := []rune(t.Text); len(runes) > longest {
		return `"` + string(runes[:longest]) + `…"`
	}
	return `"` + t.Text + `"`
}
