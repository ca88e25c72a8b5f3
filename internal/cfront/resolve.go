package cfront

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"mvm/internal/emit"
	"mvm/lang"
)

// resolver turns cc's syntax tree of one translation unit into functions and variables.
type resolver struct {
	*compiler
	isLibrary bool
	macros    map[string]*cc.Macro
	globals   *scope
	scope     *scope
	// linked holds the functions and globals that any scope has declared, so that all mean the same one.
	linked   map[string]*symbol
	literals map[string]*variable
	// definitions names every function that the unit defines, even further on.
	definitions map[string]bool

	// These locate the tokens of the current top-level declaration; see spans.go.
	tokens     []*cc.Token
	spans      []lang.Span
	firstToken int
	file       *sourceFile
	cursor     int32
	// current is the latest place that is known, for errors that have no better one.
	current lang.Span
	depth   int

	// sizes are the assignments that work out the variable-length arrays of the type just read.
	sizes []*expr
	functionState
}

// symbol is what a name means. One field is set, or none after an error in its declaration.
type symbol struct {
	variable *variable
	function *function
	typedef  *ctype
	constant *expr
	span     lang.Span
}

type scope struct {
	parent    *scope
	names     map[string]*symbol
	tags      map[string]*ctype
	variables []*variable
}

func (c *compiler) resolve(name string, ast *cc.AST) *resolver {
	r := &resolver{
		compiler: c, isLibrary: strings.HasPrefix(name, builtIn), macros: ast.Macros, file: c.files[name],
		globals: &scope{}, linked: map[string]*symbol{}, literals: map[string]*variable{}, definitions: map[string]bool{},
	}
	for unit := ast.TranslationUnit; unit != nil; unit = unit.TranslationUnit {
		if definition := unit.ExternalDeclaration.FunctionDefinition; definition != nil {
			r.definitions[definition.Declarator.Name()] = true
		}
	}
	for unit := ast.TranslationUnit; unit != nil; unit = unit.TranslationUnit {
		r.scope, r.functionState, r.depth = r.globals, functionState{}, 0
		r.Attempt(func() { r.externalDeclaration(unit.ExternalDeclaration) })
	}
	r.scope, r.functionState = r.globals, functionState{}
	return r
}

func (r *resolver) externalDeclaration(d *cc.ExternalDeclaration) {
	// Most declarations are a built-in header's, and their tokens are rarely asked about.
	from := d.Position().Filename
	if d.FunctionDefinition == nil && strings.HasPrefix(from, "<") && r.isOwnedByHeader(d) {
		r.spans = r.spans[:0]
	} else {
		r.locate(d)
	}
	switch d.Case {
	case cc.ExternalDeclarationFuncDef:
		r.functionDefinition(d.FunctionDefinition)
	case cc.ExternalDeclarationDecl:
		r.declaration(d.Declaration)
	case cc.ExternalDeclarationAsmStmt:
		emit.Fail(r.at(d.AsmStatement.Token), "mvm cannot run assembly code")
	}
}

// isOwnedByHeader tells a header's declaration from a user's that merely starts with a header's macro, such as bool.
func (r *resolver) isOwnedByHeader(d *cc.ExternalDeclaration) bool {
	return d.Declaration != nil && strings.HasPrefix(d.Declaration.Token.Position().Filename, "<")
}

// maxDepth bounds expressions and statements inside one another.
const maxDepth = 10_000

// descend counts one more level, until the function that it returns is called.
func (r *resolver) descend() (ascend func()) {
	r.depth++
	if r.depth > maxDepth {
		emit.Fail(r.current, "this is nested too deeply; the limit is %d levels", maxDepth)
	}
	return func() { r.depth-- }
}

func (r *resolver) inScope(work func()) {
	outer := r.scope
	r.scope = &scope{parent: outer}
	defer func() { r.scope = outer }()
	work()
}

func (r *resolver) lookup(name string) *symbol {
	for s := r.scope; s != nil; s = s.parent {
		if found := s.names[name]; found != nil {
			return found
		}
	}
	return nil
}

func (r *resolver) lookupTag(name string) *ctype {
	for s := r.scope; s != nil; s = s.parent {
		if found := s.tags[name]; found != nil {
			return found
		}
	}
	return nil
}

func (s *scope) bind(name string, meaning *symbol) {
	if s.names == nil {
		s.names = map[string]*symbol{}
	}
	s.names[name] = meaning
}

func (s *scope) bindTag(name string, t *ctype) {
	if s.tags == nil {
		s.tags = map[string]*ctype{}
	}
	s.tags[name] = t
}

// declare gives a name a meaning that it does not have yet in this scope.
func (r *resolver) declare(name string, meaning *symbol) {
	if earlier := r.scope.names[name]; earlier != nil && earlier != meaning && !r.givesWay(earlier, meaning.span) {
		emit.Fail(meaning.span, "%s is already declared, %s", name, where(earlier.span, meaning.span))
	}
	r.scope.bind(name, meaning)
}

// givesWay reports whether a declaration is a built-in header's, and the new one the program's. Our headers
// are not cut up exactly as glibc's are, so the program may have every right to the name.
func (r *resolver) givesWay(earlier *symbol, now lang.Span) bool {
	isBuiltIn := func(at lang.Span) bool { return at.File == nil || at.File.Library }
	return isBuiltIn(earlier.span) && !isBuiltIn(now)
}

// where says where something is, as seen from another place.
func where(at, from lang.Span) string {
	switch {
	case at.File == nil:
		return "by mvm"
	case at.File.Library:
		return "in " + at.File.Name
	case at.File != from.File:
		return "at " + at.String()
	}
	return "on line " + strconv.Itoa(at.Line())
}

// failUndeclared reports a name that means nothing, once.
func (r *resolver) failUndeclared(name string, at lang.Span) {
	advice := includeAdvice(headerThatNames(name))
	for s := r.scope; s != nil && advice == "" && !r.Full(); s = s.parent {
		for _, candidate := range slices.Sorted(maps.Keys(s.names)) {
			if isNearMiss(name, candidate) && advice == "" {
				advice = "; did you mean " + candidate + "?"
			}
		}
	}
	r.scope.bind(name, &symbol{})
	emit.Fail(at, "%s is not declared%s", name, advice)
}

// isNearMiss reports whether two names differ only in case, or by one slip of the finger.
func isNearMiss(a, b string) bool {
	if strings.EqualFold(a, b) {
		return true
	}
	if min(len(a), len(b)) < 3 {
		return false
	}
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) == 1 || len(a) == 2 && b == a[1:]+a[:1]
}

// warn reports what gcc would only warn of. The library is not the user's to mend.
func (r *resolver) warn(at lang.Span, format string, args ...any) {
	if !r.isLibrary {
		r.Warn(at, format, args...)
	}
}
