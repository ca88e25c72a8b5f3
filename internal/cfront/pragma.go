package cfront

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// The markers are pragmas, so that the file still builds with gcc. The parser never
// sees them: each is put into the tree afterwards, by its place in the text.

type pragma struct {
	span lang.Span
	// words is what follows "mvm".
	words string
}

func (c *compiler) notePragma(tokens []cc.Token) {
	var words []string
	span := c.writtenAt(tokens[0])
	for _, token := range tokens[1:] {
		if word := strings.TrimSpace(token.SrcStr()); word != "" {
			words, span = append(words, word), covering(span, c.writtenAt(token))
		}
	}
	found := pragma{span, strings.Join(words, " ")}
	if !slices.Contains([]string{"critical", "critical shared", "remainder"}, found.words) {
		c.Report(lang.Errorf(span, "#pragma mvm takes critical, critical shared or remainder"))
	} else if !slices.Contains(c.threads.pragmas, found) {
		c.threads.pragmas = append(c.threads.pragmas, found)
	}
}

// placePragmas works from the last, so that one which comes just before another takes in what that has marked.
func (c *compiler) placePragmas() {
	for _, p := range slices.Backward(c.threads.pragmas) {
		c.Attempt(func() { c.placePragma(p) })
	}
}

func (p pragma) isWithin(from, to lang.Span) bool {
	return from.File == p.span.File && from.Start <= p.span.Start && p.span.End <= to.End
}

func (c *compiler) placePragma(p pragma) {
	for _, meaning := range c.user.linked {
		if f := meaning.function; f != nil && f.body != nil && p.isWithin(f.span, f.end) {
			c.Program.HasRemainder = c.Program.HasRemainder || f.isReached && p.words == "remainder"
			p.mark(p.innermostBlock(f.body))
			return
		}
	}
	emit.Fail(p.span, "#pragma mvm %s must stand on a line of its own, inside a function", p.words)
}

// each visits a statement and, unless visit says no, those inside it, in the order of the text.
func (s *stmt) each(visit func(*stmt) bool) {
	if s == nil || !visit(s) {
		return
	}
	s.body.each(visit)
	s.other.each(visit)
	for _, inner := range s.list {
		inner.each(visit)
	}
}

func (p pragma) innermostBlock(body *stmt) *stmt {
	block := body
	body.each(func(s *stmt) bool {
		if s.kind == blockStmt && p.isWithin(s.span, s.span) {
			block = s
		}
		return true
	})
	return block
}

func (p pragma) mark(block *stmt) {
	var next *stmt
	block.each(func(s *stmt) bool {
		if next == nil && s != block && s.span.File == p.span.File && s.span.Start >= p.span.End {
			next = s
		}
		return next == nil
	})
	rest, index := &stmt{kind: remainderStmt, span: p.span}, slices.Index(block.list, next)
	switch {
	case p.words != "remainder":
		p.markCritical(next)
	case next == nil:
		block.list = append(block.list, rest)
	case index >= 0:
		block.list = slices.Insert(block.list, index, rest)
	default:
		marked := *next
		*next = stmt{kind: blockStmt, span: p.span, list: []*stmt{rest, &marked}}
	}
}

func (p pragma) markCritical(next *stmt) {
	if next == nil || next.kind == declareStmt {
		emit.Fail(p.span, "#pragma mvm critical marks the statement after it; put { } round the whole section")
	}
	next.each(func(s *stmt) bool {
		if s.kind == gotoStmt || s.kind == labelStmt && (s == next || !next.hasCase(s.label)) {
			emit.Fail(s.span, "a critical section cannot hold a goto, or a label that leads into it")
		}
		return true
	})
	sharing := vm.Exclusive
	if p.words == "critical shared" {
		sharing = vm.AmongReaders
	}
	marked := *next
	*next = stmt{kind: criticalStmt, span: p.span, body: &marked, value: newConstant(intType, int64(sharing), p.span)}
}

func (s *stmt) hasCase(l *label) (found bool) {
	s.each(func(inner *stmt) bool {
		found = found || slices.Contains(inner.cases, l)
		return !found
	})
	return found
}

func (g *generator) critical(s *stmt) {
	g.Emit(vm.CriticalEnter, 0, 0, int32(s.value.number))
	leave := func() { g.Emit(vm.CriticalLeave, 0, 0, 0) }
	g.within(exit{cleanup: leave}, s.body)
	g.At = s.span
	leave()
}
