package lang

import (
	"slices"
	"sort"
	"strings"
)

const (
	indentUnit = "    "
	// longestLine is the width up to which a body may stay on its header's line.
	longestLine = 100
	mostPasses  = 16
)

// Format returns a file's text in the standard style. It changes only white
// space and look-alike punctuation. For a file that does not parse it returns the errors.
func Format(f *File) (string, []*Diagnostic) {
	original, problems := Parse(f)
	if original == nil {
		return "", problems
	}
	// Breaking one long line can leave another, so the work is repeated until nothing moves.
	tree := original
	for range mostPasses {
		lines, overlong := newLayout(tree, nil).lines()
		if len(overlong) > 0 {
			lines, _ = newLayout(tree, overlong).lines()
		}
		text := render(lines)
		if text == tree.File.Text {
			return text, nil
		}
		formatted := NewFile(f.Name, text)
		formatted.Dialect = f.Dialect
		tree, _ = Parse(formatted)
		isSame := func(a, b Token) bool { return a.Text == b.Text && a.Kind == b.Kind }
		if tree == nil || !slices.EqualFunc(tree.tokens, original.tokens, isSame) {
			break
		}
	}
	return "", []*Diagnostic{Errorf(Span{File: f}, "this file cannot be formatted safely, so it is left as it is")}
}

// placement is where a token goes relative to the one before it.
type placement uint8

const (
	asWritten placement = iota
	onNewLine
	onSameLine
)

// layout decides, for each token of a tree, where it goes and how far in if it starts a line.
type layout struct {
	*Tree
	placements []placement
	indents    []int
	// overlong holds the tokens of lines that are too long to keep their bodies.
	overlong map[int]bool
}

func newLayout(tree *Tree, overlong map[int]bool) *layout {
	l := &layout{tree, make([]placement, len(tree.tokens)), make([]int, len(tree.tokens)), overlong}
	l.statements(tree.Stmts, 0)
	return l
}

// indexAt is the first token that starts at or after an offset.
func (l *layout) indexAt(offset int32) int {
	return sort.Search(len(l.tokens), func(i int) bool { return l.tokens[i].Span.Start >= offset })
}

func (l *layout) first(n Node) int { return l.indexAt(n.Span().Start) }

func oneLine(at Span) bool { return !strings.Contains(at.File.Text[at.Start:at.End], "\n") }

func isEmpty(stmt Stmt) bool {
	empty, ok := stmt.(*ExprStmt)
	return ok && len(empty.Exprs) == 0
}

func (l *layout) statements(stmts []Stmt, level int) {
	for i, stmt := range stmts {
		first := l.first(stmt)
		if _, isLabel := stmt.(*Case); isLabel {
			l.statement(stmt, max(level-1, 0))
		} else {
			l.statement(stmt, level)
		}
		if i > 0 && !isEmpty(stmt) && (l.overlong[first] || !oneLine(stmts[i-1].Span()) || !oneLine(stmt.Span())) {
			l.placements[first] = onNewLine
		}
	}
}

func (l *layout) statement(stmt Stmt, level int) {
	first, end := l.first(stmt), l.indexAt(stmt.Span().End)
	depth := 0
	for i := first; i < end; i++ {
		if l.tokens[i].is("}") {
			depth--
		}
		l.indents[i] = level + max(depth, 1)
		if l.tokens[i].is("}") || l.tokens[i].is("{") || l.tokens[i].is(")") {
			l.indents[i] = level + depth
		}
		if l.tokens[i].is("{") {
			depth++
		}
	}
	l.indents[first] = level
	switch stmt := stmt.(type) {
	case *Block:
		l.block(stmt, level)
	case *Declaration:
		if stmt.Body != nil && len(stmt.Declarators) > 0 {
			l.placements[l.first(stmt.Declarators[0].Name)] = onSameLine
		}
		l.blocks(stmt, level)
	case *Define:
		for i := first + 1; i < end; i++ {
			l.placements[i] = onSameLine
		}
	case *If:
		l.ifStatement(stmt, level)
	case *Do:
		l.body(stmt.Body, level)
		l.sequel(stmt.Body, level)
	case *While:
		l.body(stmt.Body, level)
	case *For:
		l.body(stmt.Body, level)
	default:
		l.blocks(stmt, level)
	}
}

func (l *layout) blocks(stmt Stmt, level int) {
	for _, block := range blocksOf(stmt) {
		if block != nil {
			l.body(block, level)
		}
	}
}

func blocksOf(stmt Stmt) []*Block {
	switch stmt := stmt.(type) {
	case *Declaration:
		if stmt.Type.Struct != nil {
			return []*Block{stmt.Type.Struct.Body, stmt.Body}
		}
		return []*Block{stmt.Body}
	case *BareFunction:
		return []*Block{stmt.Body}
	case *Monitor:
		return []*Block{stmt.Body}
	case *Switch:
		return []*Block{stmt.Body}
	case *Cobegin:
		return []*Block{stmt.Body}
	case *Atomic:
		return []*Block{stmt.Body}
	case *Critical:
		return []*Block{stmt.Body}
	case *Remainder:
		return []*Block{stmt.Body}
	}
	return nil
}

func (l *layout) ifStatement(stmt *If, level int) {
	l.body(stmt.Then, level)
	if stmt.Else == nil {
		return
	}
	l.sequel(stmt.Then, level)
	if chained, ok := stmt.Else.(*If); ok {
		l.statement(chained, level)
		l.placements[l.first(chained)] = onSameLine
	} else {
		l.body(stmt.Else, level)
	}
}

// sequel places the else or while that follows a body.
func (l *layout) sequel(body Stmt, level int) {
	word := l.indexAt(body.Span().End)
	l.indents[word] = level
	if block, isBlock := body.(*Block); isBlock && l.expands(block) {
		l.placements[word] = onSameLine
	} else if !oneLine(body.Span()) || l.overlong[word] {
		l.placements[word] = onNewLine
	}
}

// body places what a header governs.
func (l *layout) body(stmt Stmt, level int) {
	first := l.first(stmt)
	if block, ok := stmt.(*Block); ok {
		l.block(block, level)
		l.placements[first] = onSameLine
		return
	}
	l.statement(stmt, level+1)
	if !isEmpty(stmt) && (l.overlong[first] || !oneLine(stmt.Span())) {
		l.placements[first] = onNewLine
	}
}

func (l *layout) expands(block *Block) bool {
	return !oneLine(block.Span()) || l.overlong[l.first(block)] && len(block.Stmts) > 0
}

func (l *layout) block(block *Block, level int) {
	open, closing := l.first(block), l.first(block.Close)
	l.indents[open], l.indents[closing] = level, level
	l.statements(block.Stmts, level+1)
	if l.expands(block) {
		l.placements[open+1], l.placements[closing] = onNewLine, onNewLine
	}
}
