package textbook

import "slices"

// declaration reads a #define, a type, a monitor or a routine, or returns nil.
func (p *parser) declaration() []*stmt {
	first := p.peek()
	nothing := []*stmt{{kind: commentStmt}}
	word := first.word()
	if word == "typedef" || word == "shared" {
		word = p.rest.at(1).word()
	}
	switch {
	case first.is("#define"):
		p.define()
		return nothing
	case (word == "enum" || word == "struct") && p.rest[:min(len(p.rest), p.simpleLength()+1)].last().is("{"):
		return append(p.compositeType(word), nothing...)
	case first.word() == "typedef":
		r := p.take(p.simpleLength())
		if typeOf(r.last().text) == "" {
			p.types[r.last().text] = p.typeNamed(r.at(1).text)
		}
		return nothing
	case !p.outer:
		return nil
	case word == "class":
		refuse(first.at, "classes are not supported; write a monitor, or routines at top level")
	case word == "type" && p.rest.at(2).is("=") && p.rest.at(3).word() == "monitor":
		p.rest[3].text, p.rest[2] = p.rest[1].text, p.rest[0]
		p.take(2)
		return []*stmt{p.monitor()}
	case interfaceWords.has(word) && p.rest.at(1).kind == wordToken:
		p.take(p.simpleLength())
		return nothing
	case word == "monitor" && !p.rest.at(1).first && p.rest.at(1).kind == wordToken:
		return []*stmt{p.monitor()}
	}
	return p.routine()
}

func (p *parser) define() {
	directive := p.take(1)[0]
	line := p.take(p.rest.find(func(t token) bool { return t.first }))
	if line.last().is(";") {
		line = line[:len(line)-1]
	}
	if line.at(0).kind != wordToken {
		refuse(directive.at, "#define needs a name and a value")
	}
	m, value := &macro{name: line[0].text, at: line[0].at}, line[1:]
	if value.at(0).is("=") {
		value = value[1:]
	}
	if value.at(0).is("(") && value[0].at.Start == m.at.End {
		if params, rest, ok := value.inside(0); ok && len(rest) > 0 {
			for _, param := range params.split(",") {
				m.params = append(m.params, param.last().text)
			}
			value = rest
		}
	}
	m.value = expression(value, false)
	switch {
	case truthWords[line[0].word()] != "":
	case m.value != nil:
		p.macros = append(p.macros, m)
	case len(value) > 0 && !value[0].is(ellipsis) && !value[0].is("?"):
		refuse(value.span(), "cannot read the value of %s; a #define takes one expression", m.name)
	}
}

// compositeType reads an enum or a struct with its body, and returns the variables that are declared with it.
func (p *parser) compositeType(kind string) []*stmt {
	header := p.take(p.simpleLength())
	defined := &record{at: header.span()}
	if header.last().word() != kind {
		defined.name = header.last().text
	}
	if kind == "enum" {
		p.enumerators()
	} else {
		for _, s := range p.within(false, p.braced) {
			defined.fields = append(defined.fields, s.variables...)
		}
	}
	var after run
	if !p.peek().first {
		after = p.take(p.simpleLength())
	}
	names := []string{defined.name}
	if header[0].word() == "typedef" && len(after) > 0 {
		defined.name = after.last().text
		names, after = append(names, defined.name), nil
	}
	typ := "int"
	if kind == "struct" {
		typ, p.records = defined.name, append(p.records, defined)
		if typeOf(typ) != "" || typ == "" {
			typ += "_record"
		}
		defined.name = typ
	}
	for _, name := range names {
		p.types[name] = typ
	}
	if len(after) == 0 {
		return nil
	}
	list := p.declarators(after, variable{typ: typ})
	if list == nil {
		refuse(after.span(), "cannot read the names that this %s declares", kind)
	}
	return list
}

func (p *parser) enumerators() {
	open := p.take(1)[0]
	length := slices.IndexFunc(p.rest, func(t token) bool { return t.is("}") })
	if length < 0 {
		refuse(open.at, "this { is never closed; a } is missing")
	}
	next := 0
	for _, item := range p.take(length).split(",") {
		if len(item) == 0 {
			continue
		}
		known := len(item) == 1
		if value := expression(item[min(2, len(item)):], false); value != nil {
			next, known = constantValue(value)
		}
		if item[0].kind != wordToken || !known {
			refuse(item.span(), "cannot read this constant of the enum")
		}
		if truthWords[item[0].word()] == "" {
			p.macros = append(p.macros, &macro{name: item[0].text, at: item[0].at, value: number(next, item[0].at)})
		}
		next++
	}
	p.take(1)
}

func (p *parser) typeNamed(name string) string {
	if typ, defined := p.types[name]; defined {
		return typ
	}
	return typeOf(name)
}

// variables reads a declaration of variables, or returns nil.
func (p *parser) variables(r run) []*stmt {
	var model variable
	known, words := false, 0
	for ; r.at(words).kind == wordToken; words++ {
		t, next := r[words], r.at(words+1)
		if next.kind != wordToken && !next.is("*") && !(next.is("[") && next.match == 1) {
			break
		}
		typ := p.typeNamed(t.text)
		if p.outer && lockTypes.has(keyOf(t.text)) && typ == "" {
			typ = lockType
		}
		switch word := t.word(); {
		case typ == "semaphore" && model.typ == "binary_semaphore":
		case typ != "":
			model.typ = typ
		case word == "binary":
			model.typ = "binary_semaphore"
		case qualifierWords.has(word):
			model.constant = model.constant || constantWords.has(word)
			model.saidShared = model.saidShared || word == "shared"
			if word == "static" || word == "atomic" {
				model.qualifier = word
			}
		case words == 0 && isASCII(t.text) || known && model.typ == "":
			continue // a type that the text does not define, such as item
		default:
			return nil
		}
		known = true
	}
	rest := r[words:]
	if words == 0 {
		return p.typeAfterNames(r)
	}
	if colon := p.typeAfterNames(rest); colon != nil {
		return colon
	}
	if rest.at(0).is("[") && len(rest) > 2 { // int[] a
		rest = append(run{rest[2], rest[0], rest[1]}, rest[3:]...)
	}
	isPrototype := rest.at(1).is("(") && rest[1].match == len(rest)-2
	if known && isPrototype && !model.isSemaphore() {
		return []*stmt{{kind: commentStmt, at: r.span()}}
	}
	// "item next" may as well be prose, and is harmless as that.
	if !known && !rest.has("=", "[") && !(p.outer && isNearMiss(r[0].word(), "semaphore")) {
		return nil
	}
	if !known && !p.outer && !rest.at(1).is("[") {
		refuseAsKeyword(r[0].text, r[0].at)
		return p.effects(rest)
	}
	if !known && !p.outer {
		return nil
	}
	return p.declarators(rest, model)
}

// typeAfterNames reads "a, b: semaphore = 1".
func (p *parser) typeAfterNames(r run) []*stmt {
	colon := r.index(":")
	typ := p.typeNamed(r.at(colon + 1).text)
	if colon < 1 || typ == "" {
		return nil
	}
	list := p.declarators(r[:colon], variable{typ: typ})
	if list == nil || len(r) == colon+2 {
		return list
	}
	values := (&exprParser{}).items(r[colon+3:])
	if len(values) == 0 {
		return nil
	}
	for i, v := range list[0].variables {
		v.value = values[min(i, len(values)-1)].clone()
	}
	return list
}

func (p *parser) declarators(r run, model variable) []*stmt {
	if len(r) == 0 {
		return nil
	}
	s := &stmt{kind: declareStmt, at: r.span()}
	for _, item := range r.split(",") {
		v, rest := declarator(item, model)
		if v == nil {
			return nil
		}
		chain := []*variable{v}
		switch {
		case len(rest) == 0:
		case rest[0].is("(") && len(rest) > 2: // semaphore s(1)
			v.value = expression(rest, false)
		case rest[0].is("=") && (len(rest) == 1 || len(rest) == 2 && rest[1].is("?")): // left to the reader
			rest = nil
		case (rest[0].is("=") || rest[0].is(":=")) && len(rest) > 1:
			v.value = expression(rest[1:], false)
			if v.value == nil && !looksLikeCode(rest[1:]) && !rest.has("(", "[") && rest[1].kind != numberToken {
				v.value = proseValue(rest[1:])
			}
			// a = b = 0 declares both.
			for v.value.is(assignExpr, "=") && v.value.parts[0].kind == nameExpr {
				other := model
				other.name, other.at, other.declared = v.value.parts[0].text, v.value.parts[0].at, true
				chain, v.value = append(chain, &other), v.value.parts[1]
			}
		}
		if len(rest) > 0 && v.value == nil {
			return nil
		}
		for _, other := range chain[1:] {
			other.value = v.value.clone()
		}
		s.variables = append(s.variables, chain...)
	}
	return []*stmt{s}
}

// declarator reads a name with its marks and sizes. A size that is left out is nil.
func declarator(r run, model variable) (*variable, run) {
	v := model
	for r.at(0).is("*") || r.at(0).is("&") {
		v.mark, r = r[0].text, r[1:]
	}
	if r.at(0).kind != wordToken {
		return nil, nil
	}
	v.name, v.at, v.declared = r[0].text, r[0].at, true
	for r = r[1:]; r.at(0).is("["); {
		inner, rest, ok := r.inside(0)
		if !ok {
			return nil, nil
		}
		size := expression(inner, false)
		if bounds := inner.split(ellipsis); len(bounds) == 2 { // [0..n-1]
			if last := expression(bounds[1], false); last != nil {
				size = binary(last, "+", number(1, last.at))
			}
		}
		v.dims, r = append(v.dims, size), rest
	}
	return &v, r
}
