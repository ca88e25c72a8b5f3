package compiler

import (
	"mvm/lang"
	"mvm/vm"
)

// Session compiles a program piece by piece, as at a prompt. Each Program that
// it returns extends the one before: code and addresses never move, so a
// running machine can take it on with Extend.
type Session struct {
	compiler *compiler
	options  Options
	file     *lang.File
	accepted []sessionInput
}

type sessionInput struct {
	tree *lang.Tree
	stmt lang.Stmt
}

// NewSession starts from a file, or from nothing if that is nil. After an error the session is nil.
func NewSession(file *lang.File, options Options) (*Session, *vm.Program, []*lang.Diagnostic) {
	if file == nil {
		file = lang.NewFile("prompt", "")
	}
	s := &Session{options: options, file: file}
	s.restart()
	if c := s.compiler; c.Failed() {
		return nil, nil, c.SortedDiagnostics()
	}
	return s, s.snapshot(), s.compiler.SortedDiagnostics()
}

func (s *Session) restart() {
	c := newCompiler(s.options)
	s.compiler = c
	c.compileFile(s.file)
	c.interactive = true
	for _, input := range s.accepted {
		s.compile(input)
	}
}

func (s *Session) snapshot() *vm.Program {
	program := *s.compiler.Program
	program.Monitors = monitorCode(&program, s.options)
	return &program
}

// Add compiles one top-level statement of a tree, and returns the function that
// carries it out. A name may be declared again, and existing functions then use
// the new one. After an error the program is nil and the session is as it was.
func (s *Session) Add(tree *lang.Tree, stmt lang.Stmt) (
	program *vm.Program, function int32, diagnostics []*lang.Diagnostic) {
	input := sessionInput{tree, stmt}
	start := s.compile(input)
	diagnostics = s.compiler.SortedDiagnostics()
	if s.compiler.Failed() {
		s.restart()
		return nil, 0, diagnostics
	}
	s.accepted = append(s.accepted, input)
	return s.snapshot(), start.ID, diagnostics
}

func (s *Session) compile(input sessionInput) *body {
	c := s.compiler
	c.Diagnostics, c.redefined = nil, false
	stmts, ok := c.expandImports(input.tree, []lang.Stmt{input.stmt})
	if !ok {
		return nil
	}
	start := c.compileTopLevel(stmts, input.stmt.Span(), false)
	if c.redefined && !c.Failed() {
		c.recompileFunctions(input.stmt.Span())
	}
	return start
}

// recompileFunctions binds earlier functions to what their names mean now.
// One that no longer compiles keeps its old code.
func (c *compiler) recompileFunctions(at lang.Span) {
	warnings := c.Diagnostics
	for _, f := range c.functions {
		if f.superseded || f.claim != nil && f.owner == nil {
			continue
		}
		c.Diagnostics = nil
		body, gate := f.body, f.gate
		c.Tentatively(func() bool {
			c.compileFunction(f)
			return !c.Failed()
		})
		if c.Failed() {
			problem := c.SortedDiagnostics()[0]
			f.body, f.gate = body, gate
			warnings = append(warnings, &lang.Diagnostic{Span: at, Warning: true,
				Message: f.name + " still uses the old definition, because with the new one: " + problem.Message})
		}
	}
	c.Diagnostics, c.compiled = warnings, len(c.functions)
	c.link()
}

// Names lists what can be named at top level, with the procedures and fields of each as NAME.MEMBER.
func (s *Session) Names() []string {
	var names []string
	for scope := s.compiler.globals; scope != nil; scope = scope.parent {
		for _, sym := range scope.names {
			names = append(names, sym.name)
			if owner := s.compiler.composites[sym.typ]; owner != nil && sym.kind == globalSymbol {
				for member := range owner.scope.names {
					names = append(names, sym.name+"."+member)
				}
			}
		}
	}
	return names
}
