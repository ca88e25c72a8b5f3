package textbook

import "strings"

func (p *parser) monitor() *stmt {
	keyword := p.take(1)[0]
	name := p.take(1)[0]
	for next := p.peek(); !next.first && next.kind == wordToken && len(name.text) < 100; next = p.peek() {
		name.text += "_" + p.take(1)[0].text
	}
	if p.peek().is("(") && p.peek().match == 1 {
		p.take(2)
	}
	s := &stmt{kind: monitorStmt, text: name.text}
	if p.accept(":") && !p.peek().is("{") {
		s.body = p.indented(keyword)
	} else if p.peek().is("{") {
		s.body, s.braced = p.braced(), true
	} else {
		// With no braces it runs to "end monitor", or to the block that gives its first values.
		ended := false
		s.body = p.statements(func() bool {
			if ended || p.peek().word() == "end" || p.peek().word() == "endmonitor" {
				return true
			}
			ended = p.peek().is("{")
			return false
		})
	}
	if word := p.peek().word(); word == "end" || word == "endmonitor" {
		p.take(p.simpleLength())
	}
	return s
}

// routine reads a routine if one starts here.
func (p *parser) routine() []*stmt {
	first := p.peek()
	isQualifier := first.word() == "atomic" && !p.rest.at(1).is("{")
	if first.kind != wordToken || statementWords.has(first.word()) && !isQualifier {
		return nil
	}
	length := p.rest.find(func(t token) bool {
		isNamePart := t.kind == wordToken || t.kind == numberToken || t.is("*") || t.is("-") || t.is("(") || t.is("[")
		return !isNamePart || t.first && t.at != first.at
	})
	header, after := p.rest[:length], p.rest[length]
	open := header.index("(")
	hasParams := open > 0 && header[open].match > 0
	introduced := routineWords.has(first.word()) || first.word() == "void"
	isIndented := after.first && after.indent > first.indent
	switch {
	case after.is(";") && p.rest.at(length+1).is("{") && hasParams && introduced:
		length++ // a stray semicolon, which some books print
	case after.is("{") && (!after.first || hasParams || length <= 2):
		if !hasParams && labelOf(header.span().Text()).names() {
			return nil
		}
	case hasParams && after.is(":") && (introduced || !operationOf(first.text).synchronizes()):
	case hasParams && open > 1 && introduced && isIndented:
	default:
		return nil
	}
	p.take(length)
	r := &routine{at: header.span()}
	if hasParams {
		params, _, _ := header.inside(open)
		r.params, header = p.parameters(params), header[:open]
	}
	p.nameRoutine(r, header)
	if len(r.params) > 0 || hasParams && length > open+2 {
		refuseAsKeyword(r.name, first.at)
	}
	r.body = p.within(false, func() []*stmt {
		p.accept(":")
		if p.peek().is("{") {
			return p.braced()
		}
		return p.indented(first)
	})
	r.whole = through(first.at, p.last.at)
	return []*stmt{{kind: routineStmt, routine: r}}
}

func (p *parser) nameRoutine(r *routine, header run) {
	var words []string
	for i := 0; i < len(header); i += 1 + header[i].match {
		t := header[i]
		typ := p.typeNamed(t.text)
		isLast := i == len(header)-1
		switch {
		case t.kind == signToken:
		case isLast && len(words) == 0:
			words = append(words, t.text)
		case t.word() == "atomic":
			r.atomic = true
		case typ != "" && len(words) == 0:
			r.result = typ
		case !routineWords.has(t.word()) && !qualifierWords.has(t.word()):
			words = append(words, t.text)
		}
	}
	// In "Item remove()" the first word is a type; in "Philosopher i" and "initialization code" it is not.
	returnsValue := len(words) == 2 && header.last().text == words[1] && !isSuffix(words[1])
	if returnsValue && !initNames.has(keyOf(words[0]+words[1])) && roleOf(words[0]) == noRole {
		words = words[1:]
	}
	r.name = identifier(strings.Join(words, "_"))
}

// isSuffix reports whether a word only tells one process from its like, as in "reader i" and "Thread 2".
func isSuffix(word string) bool { return len(word) == 1 || isDigit(rune(word[0])) }

func (p *parser) parameters(r run) (params []*variable) {
	for _, item := range r.split(",") {
		end := item.find(func(t token) bool { return t.is("=") || t.is(":") || t.is("[") })
		if end < 0 {
			end = len(item)
		}
		name := item.at(end - 1)
		if item.at(end).is("[") && item.last().kind == wordToken { // char[] name
			name = item.last()
		}
		if name.kind != wordToken || name.word() == "void" || len(item) == 1 && typeOf(name.text) == "int" {
			continue // also the rest of (i = 0, 1, ..., 4)
		}
		v := &variable{name: name.text, at: name.at, declared: true}
		for i, t := range item {
			switch typ := p.typeNamed(t.text); {
			case t.is("*") || t.is("&"):
				v.mark = t.text
			case t.is("["):
				v.dims = append(v.dims, nil)
			case typ != "" && typ != "void" && i != end-1:
				v.typ = typ
			}
		}
		if len(params) == maxParams {
			refuse(v.at, "this is too many parameters to read as pseudo-code; the limit is %d", maxParams)
		}
		params = append(params, v)
		if item.at(end).is("=") {
			break
		}
	}
	return params
}
