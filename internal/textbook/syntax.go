package textbook

import (
	"slices"
	"strconv"

	"mvm/lang"
)

type exprKind uint8

const (
	nameExpr    exprKind = iota
	numberExpr           // also true and false
	quotedExpr           // a string or a character, with its quotes
	prefixExpr           // text parts[0]
	postfixExpr          // parts[0] text
	binaryExpr           // parts[0] text parts[1]
	assignExpr           // parts[0] text parts[1]
	choiceExpr           // parts[0] ? parts[1] : parts[2]
	callExpr             // object.text(parts...)
	indexExpr            // parts[0][parts[1]]
	memberExpr           // parts[0].text
	parenExpr            // (parts...)
	listExpr             // {parts...}
	proseExpr            // words where a value belongs
)

// expr is an expression. The passes rewrite it in place, and it keeps its position.
type expr struct {
	kind   exprKind
	text   string
	parts  []*expr
	object *expr
	at     lang.Span

	variable *variable // what a name stands for
	target   *routine  // what a call runs, if the text defines it
	op       operation // what a call does, if the vocabulary knows it
}

type stmtKind uint8

const (
	exprStmt stmtKind = iota
	proseStmt
	commentStmt
	labelStmt
	declareStmt
	blockStmt
	ifStmt
	whileStmt
	doStmt
	forStmt
	switchStmt
	caseStmt
	jumpStmt // break, continue or return
	atomicStmt
	criticalStmt
	remainderStmt
	invariantStmt
	cobeginStmt
	routineStmt
	monitorStmt
)

// stmt is a statement, a declaration or a comment.
type stmt struct {
	kind stmtKind
	at   lang.Span
	// text is the words of prose, a comment, a label or a jump; on a critical section, "shared" or a group.
	text         string
	value        *expr // the expression, or the condition
	extra        []*expr
	first        []*stmt // what a for loop starts with; extra is its update
	body, orElse []*stmt
	variables    []*variable
	routine      *routine
	forks        *launch // on eating, the philosophers

	beside   bool // a comment after code on its line
	afterGap bool // a blank line comes before
	initial  bool // introduced by a word such as "initially"
	together bool // a block of waits or signals that are one operation
	implied  bool // a marker that the text does not have
	braced   bool // a monitor whose end is certain
}

// variable is a variable, constant, parameter or field, declared or not.
type variable struct {
	name  string
	at    lang.Span
	typ   string // as .mon spells it, or empty while unknown
	mark  string // * or &
	dims  []*expr
	value *expr

	declared, constant bool
	saidShared         bool
	qualifier          string // static or atomic
	assumedSize        bool   // the text gives it no value
	setByCode          bool   // a semaphore that statements give its value
	number             int    // of a constant, if isKnown
	isKnown            bool
	owner              *routine // of a local or a parameter
	monitor            *monitor
	usage
}

func (v *variable) isSemaphore() bool { return v.typ == "semaphore" || v.typ == "binary_semaphore" }

// routine is a function, a monitor's procedure, or the bare code of one process.
type routine struct {
	name    string
	at      lang.Span // the header
	whole   lang.Span
	result  string
	params  []*variable
	body    []*stmt
	monitor *monitor
	title   string // a comment that may say whose code this is

	bare, atomic bool
	driver       bool      // supplied by the reader
	primitive    operation // set on the book's own definition of wait, swap and the like
	called       bool
	isProcess    bool
	operations   []*expr        // see operationsOf
	conditional  map[*expr]bool // see isConditional
	isMaximum    bool           // supplied for max(array)
	steers       bool           // its result does; see usage
	role         role
	locals       map[string]*variable
	added        []*variable // locals that the text does not declare
	index        *variable   // a parameter that the text does not declare
}

type monitor struct {
	name   string
	at     lang.Span
	fields []*variable
	init   *routine
	claims []*stmt
}

// record is a struct.
type record struct {
	name   string
	at     lang.Span
	fields []*variable
}

// macro is a #define.
type macro struct {
	name   string
	at     lang.Span
	params []string
	value  *expr
}

func named(text string, at lang.Span) *expr { return &expr{kind: nameExpr, text: text, at: at} }

func (v *variable) use(at lang.Span) *expr {
	return &expr{kind: nameExpr, text: v.name, at: at, variable: v}
}

func number(n int, at lang.Span) *expr { return &expr{kind: numberExpr, text: strconv.Itoa(n), at: at} }

func always(at lang.Span) *expr { return &expr{kind: numberExpr, text: "true", at: at} }

func binary(left *expr, op string, right *expr) *expr {
	return &expr{kind: binaryExpr, text: op, parts: []*expr{left, right}, at: left.at}
}

func prefixed(op string, operand *expr) *expr {
	return &expr{kind: prefixExpr, text: op, parts: []*expr{operand}, at: operand.at}
}

func element(array, index *expr) *expr {
	return &expr{kind: indexExpr, parts: []*expr{array, index}, at: array.at}
}

// builtin is a call of one of .mon's own functions.
func builtin(op operation, at lang.Span, args ...*expr) *expr {
	return &expr{kind: callExpr, text: string(op), op: op, parts: args, at: at}
}

func (r *routine) call(at lang.Span, args ...*expr) *expr {
	r.called = true
	return &expr{kind: callExpr, text: r.name, target: r, op: r.primitive, parts: args, at: at}
}

func evaluate(e *expr) *stmt { return &stmt{kind: exprStmt, value: e, at: e.at} }

func assign(target, value *expr) *stmt {
	return evaluate(&expr{kind: assignExpr, text: "=", parts: []*expr{target, value}, at: target.at})
}

func declare(v *variable) *stmt { return &stmt{kind: declareStmt, variables: []*variable{v}, at: v.at} }

func forever(at lang.Span, body ...*stmt) *stmt {
	return &stmt{kind: whileStmt, value: always(at), body: body, at: at}
}

// counting is for (int counter = from; counter < limit; counter++) body.
func counting(counter *variable, from, limit *expr, body ...*stmt) *stmt {
	at := counter.at
	counter.typ, counter.value = "int", from
	step := &expr{kind: postfixExpr, text: "++", parts: []*expr{counter.use(at)}, at: at}
	test := binary(counter.use(at), "<", limit)
	return &stmt{kind: forStmt, first: []*stmt{declare(counter)}, value: test, extra: []*expr{step}, body: body, at: at}
}

// become replaces e by another expression, at e's position.
func (e *expr) become(other *expr) {
	at := e.at
	*e = *other
	e.at = at
}

func (e *expr) clone() *expr {
	if e == nil {
		return nil
	}
	twin := *e
	twin.object, twin.parts = e.object.clone(), nil
	for _, part := range e.parts {
		twin.parts = append(twin.parts, part.clone())
	}
	return &twin
}

// bare strips parentheses.
func (e *expr) bare() *expr {
	for e.kind == parenExpr && len(e.parts) == 1 {
		e = e.parts[0]
	}
	return e
}

func (e *expr) is(kind exprKind, texts ...string) bool {
	return e != nil && e.kind == kind && slices.Contains(texts, e.text)
}

func (e *expr) isComparison() bool { return e.is(binaryExpr, "==", "!=", "<", "<=", ">", ">=") }

func (e *expr) isStep() bool { return e.is(prefixExpr, "++", "--") || e.is(postfixExpr, "++", "--") }

func (e *expr) isUndefinedCall() bool { return e.kind == callExpr && e.target == nil && e.op == "" }

// root is the name that a place such as &a[i].f starts from, or nil.
func (e *expr) root() *expr {
	for e.kind == indexExpr || e.kind == memberExpr || e.kind == parenExpr || e.is(prefixExpr, "&", "*") {
		e = e.parts[0]
	}
	if e.kind != nameExpr {
		return nil
	}
	return e
}

// place is the variable that holds a place, or nil.
func (e *expr) place() *variable {
	if root := e.root(); root != nil {
		return root.variable
	}
	return nil
}

func withoutAddress(e *expr) *expr {
	if e.is(prefixExpr, "&") {
		return e.parts[0]
	}
	return e
}

// exprs lists the expressions of a statement, without those of the statements inside it.
func (s *stmt) exprs() (list []*expr) {
	if s.value != nil {
		list = append(list, s.value)
	}
	for _, v := range s.variables {
		list = append(list, v.exprs()...)
	}
	return append(list, s.extra...)
}

func (v *variable) exprs() (list []*expr) {
	for _, e := range append(slices.Clip(v.dims), v.value) {
		if e != nil {
			list = append(list, e)
		}
	}
	return list
}

func (s *stmt) isLoop() bool { return s.kind == whileStmt || s.kind == doStmt || s.kind == forStmt }

// isCode is false for what only describes the program.
func (s *stmt) isCode() bool {
	return s.kind != commentStmt && s.kind != proseStmt && s.kind != labelStmt
}

// call is the call that a statement consists of, or nil.
func (s *stmt) call() *expr {
	if s != nil && s.kind == exprStmt && s.value.kind == callExpr {
		return s.value
	}
	return nil
}

// isEndless reports whether s is a loop with no way out.
func (s *stmt) isEndless() bool {
	if !s.isLoop() {
		return false
	}
	if s.value != nil {
		if n, known := constantValue(s.value); !known || n == 0 {
			return false
		}
	}
	returns := anyStmt(s.body, func(inner *stmt) bool { return inner.kind == jumpStmt && inner.text == "return" })
	return !returns && !breaksOut(s.body)
}

func breaksOut(list []*stmt) bool {
	return slices.ContainsFunc(list, func(s *stmt) bool {
		if s.isLoop() || s.kind == switchStmt {
			return false
		}
		return s.kind == jumpStmt && s.text == "break" || breaksOut(s.body) || breaksOut(s.orElse)
	})
}
