package textbook

import (
	"strings"

	"mvm/lang"
)

func (w *writer) statements(list []*stmt) {
	for _, s := range list {
		switch {
		case s.kind == blockStmt && !anyStmt(s.body, func(s *stmt) bool { return s.kind == declareStmt }):
			w.statements(s.body)
		case s.kind == declareStmt:
			w.variables(s.variables)
		case !s.isCode() && (s.beside || printable(s.text) == ""):
		case !s.isCode():
			w.line(s.at, func() { w.put("// " + printable(s.text)) })
		default:
			w.line(s.at, func() { w.statement(s) })
		}
	}
}

// header writes a keyword and its condition.
func (w *writer) header(keyword string, test *expr) {
	w.put(keyword + " (")
	w.expr(test.bare(), 0)
	w.put(")")
}

func (w *writer) statement(s *stmt) {
	switch s.kind {
	case exprStmt, jumpStmt, invariantStmt:
		keyword := map[stmtKind]string{jumpStmt: s.text, invariantStmt: "invariant"}[s.kind]
		w.put(keyword + strings.Repeat(" ", truth(keyword != "" && s.value != nil)))
		w.expr(s.value, 0)
		w.put(";")
	case caseStmt:
		w.put(agree(truth(s.value != nil), "case ", "default"))
		w.expr(s.value, 0)
		w.put(":")
	case ifStmt:
		w.header("if", s.value)
		w.governed(s)
		if len(s.orElse) == 1 && s.orElse[0].kind == ifStmt {
			w.put(" else ")
			w.from(s.orElse[0].at, func() { w.statement(s.orElse[0]) })
		} else if len(s.orElse) > 0 {
			w.put(" else ")
			w.block(s.at, s.orElse)
		}
	case whileStmt:
		w.header("while", s.value)
		if len(codeOf(s.body)) == 0 {
			w.put(";")
		} else {
			w.governed(s)
		}
	case doStmt:
		w.put("do")
		w.governed(s)
		w.header(" while", s.value)
		w.put(";")
	case forStmt:
		w.forHeader(s)
		w.governed(s)
	case switchStmt:
		w.header("switch", s.value)
		w.governed(s)
	case blockStmt:
		w.block(s.at, s.body)
	case atomicStmt:
		w.put("atomic")
		w.governed(s)
	case criticalStmt:
		w.put(strings.TrimSpace("critical " + s.text))
		if len(s.extra) > 0 {
			w.put(" ")
			w.list("(", s.extra, ")")
		}
		w.governed(s)
	case remainderStmt:
		w.put("remainder")
		if len(s.body) == 0 {
			w.put(";")
		} else {
			w.governed(s)
		}
	default:
		refuse(firstLine(s.at), "a cobegin inside a process is not read as pseudo-code; write the program as .mon")
	}
}

func (w *writer) governed(s *stmt) {
	w.put(" ")
	w.block(s.at, s.body)
}

func (w *writer) forHeader(s *stmt) {
	w.put("for (")
	for i, first := range s.first {
		w.put(strings.Repeat(", ", min(i, 1)))
		w.expr(first.value, 0)
		for k, v := range first.variables {
			if k > 0 {
				refuse(v.at, "declare %s before the loop", v.name)
			}
			w.variable(v)
		}
	}
	w.put("; ")
	w.expr(s.value, 0)
	w.list("; ", s.extra, ")")
}

func (w *writer) list(open string, items []*expr, closing string) {
	w.put(open)
	for i, item := range items {
		w.put(strings.Repeat(", ", min(i, 1)))
		w.expr(item, 0)
	}
	w.put(closing)
}

// Prefix operators bind more tightly than any infix one, and postfix operators more still.
const (
	prefixLevel  = 100
	postfixLevel = 101
)

func (e *expr) level() int {
	switch e.kind {
	case binaryExpr, assignExpr, choiceExpr:
		return lang.Precedence(e.text)
	case prefixExpr:
		return prefixLevel
	case numberExpr:
		return postfixLevel - truth(strings.HasPrefix(e.text, "-"))
	}
	return postfixLevel
}

// expr writes e, in parentheses unless it binds at least as tightly as level.
func (w *writer) expr(e *expr, level int) {
	if e == nil {
		return
	}
	needsParentheses := e.level() < level
	w.from(e.at, func() {
		w.put(strings.Repeat("(", truth(needsParentheses)))
		w.from(e.at, func() { w.bareExpr(e) })
		w.put(strings.Repeat(")", truth(needsParentheses)))
	})
}

func (w *writer) bareExpr(e *expr) {
	switch e.kind {
	case nameExpr:
		w.put(safeName(e.text))
	case numberExpr, quotedExpr:
		w.put(e.text)
	case prefixExpr:
		w.put(e.text)
		w.expr(e.parts[0], postfixLevel)
	case postfixExpr:
		w.expr(e.parts[0], postfixLevel)
		w.put(e.text)
	case binaryExpr, assignExpr:
		w.expr(e.parts[0], e.level()+truth(e.kind == assignExpr))
		w.put(" " + e.text + " ")
		w.expr(e.parts[1], e.level()+truth(e.kind == binaryExpr))
	case choiceExpr:
		w.expr(e.parts[0], e.level()+1)
		w.put(" ? ")
		w.expr(e.parts[1], 0)
		w.put(" : ")
		w.expr(e.parts[2], e.level())
	case callExpr:
		w.call(e)
	case indexExpr:
		w.expr(e.parts[0], postfixLevel)
		w.list("[", e.parts[1:], "]")
	case memberExpr:
		w.expr(e.parts[0], postfixLevel)
		w.put("." + safeName(e.text))
	case parenExpr:
		w.list("(", e.parts, ")")
	case listExpr:
		w.list("{", e.parts, "}")
	case proseExpr:
		w.put("0")
	}
}

func (w *writer) call(e *expr) {
	args := e.parts
	switch {
	case e.target != nil && e.target.monitor != nil && e.target.monitor != w.inside:
		w.put(e.target.monitor.name + "." + w.names[e.target])
	case e.target != nil:
		w.put(w.names[e.target])
	case e.op == opBroadcast || e.op == opIsEmpty:
		w.expr(withoutAddress(args[0]), postfixLevel)
		w.put("." + string(e.op))
		args = nil
	default:
		w.put(string(e.op))
	}
	w.list("(", args, ")")
}

// spell is an expression as .mon text.
func spell(e *expr) string {
	w := &writer{exact: map[[2]int]lang.Span{}, marks: []mark{{}}}
	w.expr(e, 0)
	return w.text.String()
}
