package compiler

import (
	"strconv"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

type symbolKind uint8

const (
	brokenSymbol symbolKind = iota // its declaration had an error, so its uses get none
	constantSymbol
	typeSymbol
	globalSymbol
	localSymbol
	fieldSymbol
	functionSymbol
	builtinSymbol
	macroSymbol // in no scope
)

// symbol is what a name stands for.
type symbol struct {
	kind     symbolKind
	name     string
	span     lang.Span
	typ      *vm.Type
	value    int64 // of a constant
	offset   int32 // a global's address, or a field's place in its owner
	readOnly bool
	// bare is the value of a #define that has no parentheses around its operator.
	bare *lang.Binary
	// alsoType marks a monitor's name, which is both an instance and a type.
	alsoType bool
	local    *local
	function *function
	macro    *lang.Define
	builtin  builtin
	// receiver is the monitor of a procedure that BACI calls without naming it.
	receiver  *symbol
	ambiguous bool // several monitors have a procedure of that name
	owner     *composite
	usage     *semaphoreUsage
	entry     *Symbol // in the editor's index
}

type scope struct {
	parent *scope
	names  map[string]*symbol
	depth  int
	extent lang.Span // where its names are visible; zero for everywhere
}

func newScope(parent *scope) *scope {
	s := &scope{parent: parent}
	if parent != nil {
		s.depth = parent.depth + 1
	}
	return s
}

func (s *scope) put(name string, sym *symbol) {
	if s.names == nil {
		s.names = map[string]*symbol{}
	}
	s.names[name] = sym
}

// find returns the nearest symbol of that name which passes the filter, or nil.
func (s *scope) find(name string, filter func(*symbol) bool) *symbol {
	for ; s != nil; s = s.parent {
		if sym := s.names[name]; sym != nil && (filter == nil || filter(sym)) {
			return sym
		}
	}
	return nil
}

// lookup is find, with the dialect's names between the program's and the built-in ones.
func (c *compiler) lookup(s *scope, name lang.Name, filter func(*symbol) bool) *symbol {
	found := s.find(name.String(), filter)
	if rulesAt(name.Span()).hasOwnNames && (found == nil || found.span.File == nil) {
		found = c.baci.find(name.String(), filter)
	}
	if found != nil {
		c.index.noteUse(name.Span(), found)
	}
	return found
}

// resolve is lookup for a name that must exist, and that stands where a value would.
func (b *body) resolve(id *lang.Ident) *symbol {
	if b.mustFold {
		return b.resolveAs(id, asConstant)
	}
	return b.resolveAs(id, asValue)
}

func (b *body) resolveAs(id *lang.Ident, use nameUse) *symbol {
	found := b.lookup(b.scope, id, nil)
	if found == nil {
		b.failUnknown(id, use)
	}
	if found.kind == brokenSymbol {
		emit.Abandon()
	}
	return found
}

// expect fails, with advice that suits the use, if e is a name that is not declared, or an element of one.
func (b *body) expect(e lang.Expr, use nameUse) {
	switch e := lang.Unparen(e).(type) {
	case *lang.Ident:
		b.resolveAs(e, use)
	case *lang.Index:
		if use == asSemaphore {
			b.expect(e.Array, asSemaphores)
		}
	}
}

// declare adds a name to a scope.
func (c *compiler) declare(s *scope, name lang.Name, sym *symbol) *symbol {
	text := name.String()
	isReserved := (text == "wait" || text == "signal") && !rulesAt(name.Span()).freesNames
	isMethod := sym.kind == functionSymbol && sym.owner != nil
	if isReserved && !isMethod {
		emit.Fail(name.Span(), "%s is built in and cannot be declared again; choose another name, such as my_%[1]s", text)
	}
	return c.declareAs(s, text, name, sym)
}

func (c *compiler) declareAs(s *scope, key string, name lang.Name, sym *symbol) *symbol {
	sym.name, sym.span = name.String(), name.Span()
	if earlier := s.names[key]; earlier != nil && earlier.kind != brokenSymbol {
		if !c.interactive || s != c.globals {
			emit.Fail(name.Span(), "%s is already declared, at %s", sym.name, whereFrom(earlier.span, name.Span()))
		}
		c.redefined = true
		if earlier.function != nil {
			earlier.function.superseded = true
		}
	}
	s.put(key, sym)
	c.index.noteDeclaration(s, sym)
	return sym
}

// declareBroken keeps a failed declaration from causing an error at every use.
func declareBroken(s *scope, name lang.Name) {
	if name != nil && s.names[name.String()] == nil && name.String() != "wait" && name.String() != "signal" {
		s.put(name.String(), &symbol{kind: brokenSymbol, name: name.String(), span: name.Span()})
	}
}

func whereFrom(target, from lang.Span) string {
	if target.File == from.File {
		return "line " + strconv.Itoa(target.Line())
	}
	return target.File.Name + ":" + strconv.Itoa(target.Line())
}

func (c *compiler) newUniverse() *scope {
	s, t := newScope(nil), &c.types
	for name, typ := range map[string]*vm.Type{
		"void": t.void, "int": t.int, "long": t.int, "bool": t.bool, "boolean": t.bool, "char": t.char, "string": t.string,
		"semaphore": t.semaphore, "binary_semaphore": t.binary, "condition": t.condition,
	} {
		s.put(name, &symbol{kind: typeSymbol, name: name, typ: typ})
	}
	for name, truth := range map[string]int64{"true": 1, "TRUE": 1, "false": 0, "FALSE": 0} {
		s.put(name, &symbol{kind: constantSymbol, name: name, typ: t.bool, value: truth})
	}
	s.put("NULL", &symbol{kind: constantSymbol, name: "NULL", typ: t.int})
	for name, b := range builtins() {
		s.put(name, &symbol{kind: builtinSymbol, name: name, builtin: b})
	}
	return s
}
