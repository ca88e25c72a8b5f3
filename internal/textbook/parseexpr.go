package textbook

import (
	"strconv"
	"strings"

	"mvm/lang"
)

// exprParser reads an expression from a run. It gives up by setting failed, since the run may be prose.
type exprParser struct {
	rest   run
	last   token
	depth  int
	failed bool
	// equalsCompares is set in a condition of a text that assigns with :=.
	equalsCompares bool
}

// expression reads a whole run, or returns nil.
func expression(r run, equalsCompares bool) *expr {
	p := &exprParser{rest: r, equalsCompares: equalsCompares}
	e := p.climb(1)
	if p.failed || len(p.rest) > 0 {
		return nil
	}
	return e
}

func (p *exprParser) next() token {
	if len(p.rest) == 0 {
		p.failed = true
		return token{}
	}
	p.last, p.rest = p.rest[0], p.rest[1:]
	return p.last
}

func (p *exprParser) descend() {
	p.depth++
	if p.depth > maxNesting {
		refuseNesting(p.last.at)
	}
}

func refuseNesting(at lang.Span) {
	refuse(at, "this nests deeper than the limit of %d levels for pseudo-code", maxNesting)
}

// operator is the infix operator that comes next, as .mon spells it.
func (p *exprParser) operator() string {
	t := p.rest.at(0)
	switch {
	case t.is(":="):
		return "="
	case t.is("=") && p.equalsCompares:
		return "=="
	case t.kind == signToken:
		return t.text
	}
	return wordOperators[t.word()]
}

func (p *exprParser) climb(level int) *expr {
	defer func(depth int) { p.depth = depth }(p.depth)
	first := p.rest.at(0)
	left := p.unary()
	for !p.failed && lang.Precedence(p.operator()) >= level {
		op := p.operator()
		binds := lang.Precedence(op)
		p.next()
		p.descend()
		e := &expr{kind: binaryExpr, text: op, parts: []*expr{left}}
		switch {
		case binds == lang.Precedence("="):
			e.kind, e.parts = assignExpr, append(e.parts, p.climb(binds))
			p.failed = p.failed || left.root() == nil
		case op == "?":
			then := p.climb(1)
			p.failed = !p.next().is(":") || p.failed
			e.kind, e.parts = choiceExpr, append(e.parts, then, p.climb(binds))
		default:
			e.parts = append(e.parts, p.climb(binds+1))
		}
		e.at, left = through(first.at, p.last.at), e
	}
	return left
}

func (p *exprParser) unary() *expr {
	first := p.rest.at(0)
	var operand *expr
	switch {
	case first.word() == "not":
		p.next()
		p.descend()
		first.text, operand = "!", p.climb(lang.Precedence("=="))
	case first.word() == "new" && p.rest.at(1).kind == wordToken:
		p.next()
		return p.postfix()
	case first.kind == signToken && prefixSigns.has(first.text):
		p.next()
		p.descend()
		operand = p.unary()
	default:
		return p.postfix()
	}
	return &expr{kind: prefixExpr, text: first.text, parts: []*expr{operand}, at: through(first.at, p.last.at)}
}

func (p *exprParser) postfix() *expr {
	first := p.rest.at(0)
	e := p.primary()
	for !p.failed {
		switch t := p.rest.at(0); {
		case t.is("(") && e.kind == nameExpr:
			e = &expr{kind: callExpr, text: e.text, parts: p.bracketed()}
		case t.is("(") && e.kind == memberExpr:
			e = &expr{kind: callExpr, text: e.text, object: e.parts[0], parts: p.bracketed()}
		case t.is("["):
			e = &expr{kind: indexExpr, parts: append([]*expr{e}, p.bracketed()...)}
			p.failed = p.failed || len(e.parts) != 2
		case (t.is(".") || t.is("->")) && p.rest.at(1).kind == wordToken:
			p.next()
			e = &expr{kind: memberExpr, text: p.next().text, parts: []*expr{e}}
		case t.is("++") || t.is("--"):
			e = &expr{kind: postfixExpr, text: p.next().text, parts: []*expr{e}}
		default:
			return e
		}
		p.descend()
		e.at = through(first.at, p.last.at)
	}
	return e
}

// bracketed reads a list in round or square brackets. An item that is no expression is prose.
func (p *exprParser) bracketed() []*expr {
	inner, rest, ok := p.rest.inside(0)
	if !ok {
		p.failed = true
		return nil
	}
	p.last, p.rest = p.rest[len(inner)+1], rest
	return p.items(inner)
}

func (p *exprParser) items(r run) (list []*expr) {
	for _, item := range r.split(",") {
		if len(item) == 0 {
			continue
		}
		inner := &exprParser{rest: item, last: item[0], depth: p.depth, equalsCompares: p.equalsCompares}
		inner.descend()
		e := inner.climb(1)
		if inner.failed || len(inner.rest) > 0 {
			e = proseValue(item)
			p.failed = p.failed || looksLikeCode(item)
		}
		list = append(list, e)
	}
	return list
}

func proseValue(r run) *expr { return &expr{kind: proseExpr, text: r.span().Text(), at: r.span()} }

func (p *exprParser) primary() *expr {
	first := p.rest.at(0)
	switch {
	case first.is("(") && first.match == 2 && typeOf(p.rest.at(1).text) == "int" && len(p.rest) > 3: // a cast
		p.rest = p.rest[3:]
		p.descend()
		return p.unary()
	case first.is("(") || first.is("["):
		e := &expr{kind: parenExpr, parts: p.bracketed()}
		if first.is("[") {
			e.kind = listExpr
		}
		e.at = through(first.at, p.last.at)
		if len(e.parts) > 0 {
			return e
		}
	case first.is("{") && p.rest.last().is("}"):
		whole := p.rest
		p.last, p.rest = whole.last(), nil
		return &expr{kind: listExpr, parts: p.items(whole[1 : len(whole)-1]), at: whole.span()}
	case first.kind == wordToken:
		p.next()
		if truth, known := truthWords[first.word()]; known {
			return &expr{kind: numberExpr, text: truth, at: first.at}
		}
		return named(first.text, first.at)
	case first.kind == quotedToken:
		return &expr{kind: quotedExpr, text: p.next().text, at: first.at}
	case first.kind == numberToken:
		if n, err := strconv.ParseInt(strings.TrimRight(p.next().text, "lLuU"), 0, 64); err == nil {
			return number(int(n), first.at)
		}
	}
	p.failed = true
	return &expr{kind: proseExpr}
}

// looksLikeCode reports whether tokens that are no expression were meant as one. Those are never taken for prose.
func looksLikeCode(r run) bool {
	for i, t := range r {
		next := r.at(i + 1)
		isRule := r.at(i-1).text == t.text || next.text == t.text // ---- or ====
		switch {
		case t.kind == signToken && codeSigns.has(t.text) && !isRule:
			return true
		case t.kind == wordToken && next.is("(") && isSynchronizingName(t.text):
			return true
		case t.is(".") && next.kind == wordToken && isSynchronizingName(next.text):
			return true
		case t.is("(") && t.match == 0 && r.at(i-1).kind == wordToken && isASCII(r[i-1].text):
			return true
		}
	}
	return false
}

// isSynchronizingName also knows an operation that is written against Chinese or Korean words.
func isSynchronizingName(name string) bool {
	tail := name[strings.LastIndexFunc(name, func(r rune) bool { return r > 0x7f })+1:]
	return operationOf(strings.ToValidUTF8(tail, "")).synchronizes()
}
