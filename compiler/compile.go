// Package compiler checks a program and turns it into bytecode.
//
// It first declares every top-level name, so that functions can be used before
// their definition. Then one walk over each function checks types and emits
// code together. An error abandons only its own statement, so one run reports
// many. Last, link lays the functions out and settles what depends on the call
// graph.
//
// Each mention of a shared variable becomes one load or store, in source order.
// Only private work is folded, fused or moved.
package compiler

import (
	"cmp"
	"maps"
	"slices"
	"strings"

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
	// Encoding is that of imported files; see lang.Decode.
	Encoding string
	// ReadFile reads an imported file. If it is nil, imports come from the operating system's files.
	ReadFile func(path string) (*lang.File, error)
	// Tree stands for the text of the file that is compiled, which is then not parsed.
	// Its spans may be any parts of that text.
	Tree *lang.Tree
}

// maxDiagnostics keeps a file of nonsense from costing more than a short one.
const maxDiagnostics = 50

// Compile makes a program of a file and its imports. After an error the program is nil.
// Errors come before warnings, each in source order.
func Compile(file *lang.File, options Options) (*vm.Program, []*lang.Diagnostic) {
	c := newCompiler(options)
	if c.compileFile(file); !c.failed() && c.main() == nil && !c.hasStatements {
		c.reportNothingToRun(file)
	}
	if c.failed() {
		return nil, c.sortedDiagnostics()
	}
	return c.program, c.sortedDiagnostics()
}

type compiler struct {
	options     Options
	program     *vm.Program
	diagnostics []*lang.Diagnostic
	types       basicTypes

	universe, globals *scope
	baci              *scope // the dialect's names, once a file needs them
	composites        map[*vm.Type]*composite
	strings           map[string]int64
	imported          map[string]bool // by path; false while the file is still being read
	usedDefines       map[string]bool
	statics           map[*lang.Declarator]*symbol
	prototypes        map[string]*lang.Declarator

	functions     []*function // all that have been declared
	compiled      int         // how many of them have a body
	unlinked      []*body
	startup       []startupItem
	hasStatements bool
	instructions  int
	catching      int // attempts in progress

	interactive bool   // at a prompt, where names can be declared again
	redefined   bool   // the current input did so
	index       *Index // nil unless an editor asked
}

func newCompiler(options Options) *compiler {
	c := &compiler{
		options: options,
		program: &vm.Program{
			Code: []vm.Instr{{Op: vm.End}}, Sites: []vm.Site{{}}, Funcs: []*vm.Func{{Name: "end", End: 1}},
			Memory: []int64{0}, Cells: []vm.CellKind{vm.PlainCell}, Strings: []string{""},
		},
		types:       newBasicTypes(),
		composites:  map[*vm.Type]*composite{},
		strings:     map[string]int64{"": 0},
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
	c.program.Main, c.program.Initialised = start.id, start.info.Entry+start.initialised
	if len(stmts) > 0 { // an empty session may yet declare them
		c.reportUnusedDefines()
	}
	c.warnOfUnsetSemaphores()
	return start
}

func (c *compiler) compileTopLevel(stmts []lang.Stmt, at lang.Span, callMain bool) *body {
	for _, stmt := range stmts {
		c.attempt(func() { c.declareTopLevel(stmt) })
	}
	c.compileFunctions()
	start := c.compileStartup(at, callMain)
	c.compileFunctions()
	if !c.failed() {
		c.link()
	}
	return start
}

func (c *compiler) compileFunctions() {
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

func (c *compiler) reportNothingToRun(file *lang.File) {
	if strings.TrimSpace(file.Text) == "" {
		c.report(lang.Errorf(lang.Span{File: file}, "the file is empty; a program needs void main() { }"))
	} else {
		c.report(lang.Errorf(lang.Span{File: file}, "there is nothing to run; add void main() { }"))
	}
}

func (c *compiler) reportUnusedDefines() {
	for _, name := range slices.Sorted(maps.Keys(c.options.Defines)) {
		if !c.usedDefines[name] && !c.failed() {
			isConstant := func(s *symbol) bool { return s.kind == constantSymbol && s.span.File != nil }
			problem := lang.Errorf(lang.Span{}, "-D %s: the program has no top-level const or #define of that name%s", name, c.globals.suggest(name, isConstant))
			problem.Warning = c.options.StaleDefines
			c.report(problem)
		}
	}
}

// abandon is the panic that ends the current statement. Its error is nil if one was already reported.
type abandon struct{ problem *lang.Diagnostic }

func fail(at lang.Span, format string, args ...any) {
	panic(abandon{lang.Errorf(at, format, args...)})
}

// attempt runs work and reports whether it came through without an error.
func (c *compiler) attempt(work func()) (ok bool) {
	c.catching++
	defer func() {
		c.catching--
		switch thrown := recover().(type) {
		case nil:
		case abandon:
			if thrown.problem != nil {
				c.report(thrown.problem)
			}
		default:
			panic(thrown)
		}
	}()
	work()
	return true
}

func (c *compiler) report(problem *lang.Diagnostic) {
	count := 0
	for _, earlier := range c.diagnostics {
		if earlier.Span == problem.Span && earlier.Message == problem.Message {
			return
		}
		if earlier.Warning == problem.Warning {
			count++
		}
	}
	if count < maxDiagnostics {
		c.diagnostics = append(c.diagnostics, problem)
	}
}

func (c *compiler) warn(at lang.Span, format string, args ...any) {
	warning := lang.Errorf(at, format, args...)
	warning.Warning = true
	c.report(warning)
}

func (c *compiler) failed() bool { return lang.HasErrors(c.diagnostics) }

func (c *compiler) sortedDiagnostics() []*lang.Diagnostic {
	rank := func(d *lang.Diagnostic) int {
		file := slices.Index(c.program.Files, d.Span.File)
		if d.Warning {
			return len(c.program.Files) + 1 + file
		}
		return file
	}
	slices.SortStableFunc(c.diagnostics, func(a, b *lang.Diagnostic) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Span.Start, b.Span.Start))
	})
	return c.diagnostics
}

func (c *compiler) intern(text string) int64 {
	id, known := c.strings[text]
	if !known {
		id = int64(len(c.program.Strings))
		c.strings[text] = id
		c.program.Strings = append(c.program.Strings, text)
	}
	return id
}

func isBACI(at lang.Span) bool { return at.File != nil && at.File.Dialect == lang.BACI }
