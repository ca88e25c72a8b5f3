// Package compiler checks a program and turns it into bytecode.
//
// It first pastes macros and declares every top-level name, so that functions can
// be used before their definition. Then one walk over each function checks types
// and emits code together. An error abandons only its own statement, so one run
// reports many. Package emit, which other front ends share, holds the code and links it.
//
// Each mention of a shared variable becomes one load or store, in source order.
// Only private work is folded, fused or moved. So for a shared a and private i,
//
//	a[i] += 2;    is    load r1, a[i];  add r1, r1, 2;  store r1, a[i]
//
// The walk speaks of a place, which is a variable that has been located but not
// read, and of a value, which is a constant or the contents of registers. Where
// only a type is needed, typeof.go finds it. dialect.go says how BACI differs,
// and hints.go warns of programs that are probably not what was meant.
package compiler

import (
	"maps"
	"slices"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// Options are what a program is compiled with besides its text.
type Options struct {
	// Defines overrides top-level constants, as -D NAME=VALUE does.
	Defines map[string]string
	// StaleDefines makes it only a warning if the program lacks one of them.
	StaleDefines bool
	Monitors     vm.MonitorKind
	// FirstBACIRules reads BACI code as the first release did, for a schedule or a session that it saved.
	FirstBACIRules bool
	// Encoding is that of imported files; see lang.Decode.
	Encoding string
	// ReadFile reads an imported file. If it is nil, imports come from the operating system's files.
	ReadFile func(path string) (*lang.File, error)
	// Tree stands for the text of the file that is compiled, which is then not parsed.
	// Its spans may be any parts of that text.
	Tree *lang.Tree
}

// Compile makes a program of a file and its imports. After an error the program is nil.
// Errors come before warnings, each in source order.
func Compile(file *lang.File, options Options) (*vm.Program, []*lang.Diagnostic) {
	c := newCompiler(options)
	c.compileFile(file)
	if !c.Failed() && !c.hasStart() {
		c.reportNothingToRun(file)
	}
	if c.Failed() {
		return nil, c.SortedDiagnostics()
	}
	noteMonitors(c.Program, file, options)
	return c.Program, c.SortedDiagnostics()
}

type compiler struct {
	*emit.Builder
	options Options
	types   basicTypes

	universe, globals *scope
	baci              *scope // the dialect's names, once a file needs them
	composites        map[*vm.Type]*composite
	imported          map[string]bool // by path; false while the file is still being read
	usedDefines       map[string]bool
	statics           map[*lang.Declarator]*symbol
	macros            macros
	prototypes        map[string]*lang.Declarator

	functions     []*function // all that have been declared
	compiled      int         // how many of them have a body
	bodies        []*body     // all that have been finished
	undeclared    usages      // nil until an error needs it
	unchecked     []*function // invariants that have yet to be linked
	startup       []startupItem
	hasStatements bool

	// What BACI's rules need to remember.
	conjunctions         []*lang.Binary
	globalDeclarators    []*lang.Declarator
	hasPrivateSemaphores bool
	warnedOfFirstRules   bool

	interactive bool   // at a prompt, where names can be declared again
	redefined   bool   // the current input did so
	index       *Index // nil unless an editor asked
}

func newCompiler(options Options) *compiler {
	c := &compiler{
		options:     options,
		Builder:     emit.NewBuilder(),
		types:       newBasicTypes(),
		composites:  map[*vm.Type]*composite{},
		imported:    map[string]bool{},
		usedDefines: map[string]bool{},
		statics:     map[*lang.Declarator]*symbol{},
		prototypes:  map[string]*lang.Declarator{},
	}
	c.universe = c.newUniverse()
	c.globals = newScope(c.universe)
	return c
}

// compileFile returns the code of process 0, or nil after a syntax error.
func (c *compiler) compileFile(file *lang.File) *body {
	stmts, ok := c.load(file)
	if !ok {
		return nil
	}
	start := c.compileTopLevel(stmts, lang.Span{File: file}, true)
	c.Program.Main, c.Program.Initialised = start.ID, start.Info.Entry+start.initialised
	if len(stmts) > 0 { // an empty session may yet declare them
		c.reportUnusedDefines()
	}
	c.giveHints()
	return start
}

func (c *compiler) compileTopLevel(stmts []lang.Stmt, at lang.Span, callMain bool) *body {
	for _, stmt := range stmts {
		c.Attempt(func() { c.declareTopLevel(stmt) })
	}
	c.compileFunctions()
	start := c.compileStartup(at, callMain)
	c.compileFunctions()
	if !c.Failed() {
		c.link()
	}
	return start
}

func (c *compiler) compileFunctions() {
	for _, f := range c.functions[c.compiled:] {
		c.notePrivateSemaphores(f)
	}
	for ; c.compiled < len(c.functions); c.compiled++ {
		c.compileFunction(c.functions[c.compiled])
	}
}

func (c *compiler) main() *function {
	if found := c.globals.names["main"]; found != nil {
		return found.function
	}
	return nil
}

func (c *compiler) reportUnusedDefines() {
	for _, name := range slices.Sorted(maps.Keys(c.options.Defines)) {
		if !c.usedDefines[name] && !c.Failed() {
			isConstant := func(s *symbol) bool { return s.kind == constantSymbol && s.span.File != nil }
			suggestion := c.globals.suggest(name, isConstant)
			problem := lang.Errorf(lang.Span{}, "-D %s: the program has no top-level const or #define of that name%s",
				name, suggestion)
			if c.macros.byName[name] != nil {
				problem.Message = "-D " + name + ": that is a macro, and only a constant can be changed"
			}
			problem.Warning = c.options.StaleDefines
			c.Report(problem)
		}
	}
}

// link adds the finished bodies to the program, and then checks what depends on the call graph.
func (c *compiler) link() {
	c.Link()
	for _, f := range c.unchecked {
		if !f.body.OnlyReads() {
			c.Report(lang.Errorf(f.claim.Span(), "an invariant may only read; it cannot change anything, wait, print "+
				"or enter a monitor. An invariant about a monitor goes inside it"))
		}
	}
	c.unchecked = nil
}
