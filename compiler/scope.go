package compiler

import (
	"strconv"
	"strings"
	"unicode/utf8"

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
	if isBACI(name.Span()) && (found == nil || found.span.File == nil) {
		found = c.baci.find(name.String(), filter)
	}
	if found != nil {
		c.index.noteUse(name.Span(), found)
	}
	return found
}

// resolve is lookup for a name that must exist.
func (c *compiler) resolve(s *scope, id *lang.Ident) *symbol {
	found := c.lookup(s, id, nil)
	if found == nil {
		c.failUnknown(s, id)
	}
	if found.kind == brokenSymbol {
		emit.Abandon()
	}
	return found
}

func (c *compiler) failUnknown(s *scope, id *lang.Ident) {
	name := id.Name
	if c.Full() {
		emit.Abandon()
	}
	if macro := c.macros.byName[name]; macro != nil {
		failUnpastedMacro(macro, id)
	}
	if c.prototypes[name] != nil {
		emit.Fail(id.Span(), "%s is declared, but never defined", name)
	}
	if advice := baciAdvice(name); advice != "" && isBACI(id.Span()) {
		emit.Fail(id.Span(), "%s", advice)
	}
	var monitor *composite
	for _, candidate := range c.composites {
		if candidate.isMonitor() && candidate.scope.names[name] != nil && (monitor == nil || candidate.typ.Name < monitor.typ.Name) {
			monitor = candidate
		}
	}
	if monitor != nil && monitor.scope.names[name].kind == functionSymbol {
		emit.Fail(id.Span(), "%s is a procedure of the monitor %s; write %[2]s.%[1]s(...)", name, monitor.typ.Name)
	} else if monitor != nil {
		emit.Fail(id.Span(), "%s is private to the monitor %s; use it from one of the monitor's procedures", name, monitor.typ.Name)
	}
	if advice := lang.Advice(name); advice != "" {
		emit.Fail(id.Span(), "%s is not declared; %s", name, advice)
	}
	if s.find("struct "+name, nil) != nil {
		emit.Fail(id.Span(), "%s is a type, not a value", name)
	}
	suggestion := s.suggest(name, nil)
	if text := id.Span().File.Text[id.Span().End:]; c.interactive && suggestion == "" && strings.HasPrefix(text, "(") {
		suggestion = "; to define it later, give its prototype first, as in void " + name + "();"
	}
	emit.Fail(id.Span(), "%s is not declared%s", name, suggestion)
}

// declare adds a name to a scope.
func (c *compiler) declare(s *scope, name lang.Name, sym *symbol) *symbol {
	text := name.String()
	if (text == "wait" || text == "signal") && (sym.kind != functionSymbol || sym.owner == nil) {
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

// suggest gives "; did you mean x?" for the visible name closest to a misspelt one, or "".
func (s *scope) suggest(name string, filter func(*symbol) bool) string {
	const longestCompared = 64
	typed := []rune(strings.ToLower(name))
	best, bestDistance := "", min(len(typed)/3, 3)+1
	for ; s != nil && len(typed) <= longestCompared; s = s.parent {
		inScope := ""
		for key, sym := range s.names {
			if sym.kind == brokenSymbol || filter != nil && !filter(sym) || max(len(key)-len(name), len(name)-len(key)) > 3*utf8.UTFMax {
				continue
			}
			distance := editDistance(typed, []rune(strings.ToLower(sym.name)))
			if sym.name != name && (distance < bestDistance || distance == bestDistance && inScope != "" && sym.name < inScope) {
				best, inScope, bestDistance = sym.name, sym.name, distance
			}
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	twoBack, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(previous[j], row[j-1], previous[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = previous[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], twoBack[j-2]+1)
			}
		}
		twoBack, previous, row = previous, row, twoBack
	}
	return previous[len(b)]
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
