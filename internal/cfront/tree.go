package cfront

import (
	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
)

type exprKind uint8

const (
	constantExpr exprKind = iota // number, which for a floating type is its bits
	functionExpr                 // function

	// These name a place. Where a value is wanted, the place is read.

	variableExpr  // variable
	temporaryExpr // variable, once inits has filled it: a compound literal, or a struct that needs an address
	derefExpr     // *a
	memberExpr    // a.field
	indexExpr     // a[b], where a is an array and not a pointer

	addressExpr     // &a
	convertExpr     // a as typ
	binaryExpr      // a operator b, which have one type unless it is a shift
	negateExpr      // -a, for a floating number
	offsetExpr      // the pointer a, moved on by b times number bytes
	andExpr         // a && b
	orExpr          // a || b
	conditionalExpr // a ? b : c
	commaExpr       // a, b
	assignExpr      // a = b
	updateExpr      // a = b, where b is made of what a held and of c, which is evaluated first
	currentExpr     // within an update, what its a held
	operandExpr     // within an update, the value of its c
	callExpr        // a(args)
	blockExpr       // ({ body; a; })
	refusedExpr     // something that the machine cannot model; text says what
)

// expr is an expression in which every conversion is explicit.
type expr struct {
	kind     exprKind
	operator cabi.Operator
	// postfix makes an update give the old value, and wraps makes signed arithmetic wrap, as it does for an atomic.
	postfix, wraps bool
	typ            *ctype
	span           lang.Span

	a, b, c *expr
	args    []*expr
	inits   []*expr // assignments to the parts of variable
	number  int64
	// text is the reason for a refusal, or the name for the block that a call gives.
	text string

	variable *variable
	function *function
	field    *field
	body     *stmt

	// element is the type that a sizeof measured, or that the block from a call is going to hold.
	element *ctype
	// intrinsic, or else routine, is set for a call that is no call of compiled code; routine counts from 1.
	intrinsic *intrinsic
	routine   int
	// helper is the function that an intrinsic starts a thread in.
	helper *function
}

func (e *expr) isPlace() bool { return e.kind >= variableExpr && e.kind <= indexExpr }

func (e *expr) isBitField() bool { return e.kind == memberExpr && e.field.isBitField }

// root is the variable, temporary or dereference that a place is part of.
func (e *expr) root() *expr {
	for e.kind == memberExpr || e.kind == indexExpr {
		e = e.a
	}
	return e
}

// callee is the function that a call names, or nil if it goes through a pointer.
func (e *expr) callee() *function { return e.a.function }

// walk visits an expression and then, as they are by then, its parts.
func (e *expr) walk(visit func(*expr)) {
	if e == nil {
		return
	}
	visit(e)
	e.body.walk(visit)
	for _, list := range [...][]*expr{{e.a, e.b, e.c}, e.args, e.inits} {
		for _, part := range list {
			part.walk(visit)
		}
	}
}

// contains reports whether any part of an expression passes a test.
func (e *expr) contains(test func(*expr) bool) (found bool) {
	e.walk(func(part *expr) { found = found || test(part) })
	return found
}

type stmtKind uint8

const (
	exprStmt    stmtKind = iota // value
	declareStmt                 // variable comes into scope; value is its size if that varies, and inits fill it
	blockStmt                   // list
	ifStmt                      // if (value) body else other
	loopStmt                    // while (value) { body; step }; value may be nil
	doStmt                      // do body while (value)
	switchStmt                  // switch (value) body, whose labels are cases
	labelStmt                   // label: body
	gotoStmt                    // goto label
	breakStmt
	continueStmt
	returnStmt    // return value, which may be nil
	criticalStmt  // body, marked as a critical section whose vm.Sharing is value
	remainderStmt // the marker
)

// stmt is a statement.
type stmt struct {
	kind        stmtKind
	span        lang.Span
	value, step *expr
	body, other *stmt
	list        []*stmt
	variable    *variable
	inits       []*expr
	label       *label
	cases       []*label
}

// walk visits every expression in a statement.
func (s *stmt) walk(visit func(*expr)) {
	if s == nil {
		return
	}
	s.value.walk(visit)
	for _, init := range s.inits {
		init.walk(visit)
	}
	s.body.walk(visit)
	s.step.walk(visit)
	s.other.walk(visit)
	for _, inner := range s.list {
		inner.walk(visit)
	}
}

// label is the target of a goto, or a case that takes the values from low to high.
type label struct {
	span      lang.Span
	low, high int64
	isDefault bool
	defined   bool
}

type duration uint8

const (
	automatic duration = iota
	static
	perThread
)

// variable is a variable, a parameter, a literal or a temporary.
type variable struct {
	name     string
	typ      *ctype
	span     lang.Span
	duration duration
	// owner is the function that it is local to, if it is kept among the globals.
	owner *function
	// defined is false for a global that has only been declared extern.
	defined bool
	// initialised is set if it has an initialiser. That of a variable that is not automatic is in inits.
	initialised bool
	inits       []*expr
	// literal holds the characters of a string literal.
	literal []int64
	// known is the value of a const scalar, if that is a constant.
	known *expr

	// setIn is a region in which it has surely been given a value.
	setIn *region
	// skippable is set if a jump can enter its scope without passing its declaration.
	skippable bool

	variableFlow
	home
}

// function is a function of the program or the library.
type function struct {
	name string
	typ  *ctype
	span lang.Span
	// implicit is set while it is known only from a call.
	implicit bool
	unit     *resolver

	// These are set by its definition.
	body   *stmt
	end    lang.Span // the closing brace
	params []*variable
	locals []*variable

	// startsThread is set if a thread begins in it, so that it holds the thread-local variables.
	startsThread bool
	functionFlow
	code *emit.Func
}
