// Package mvm is the engine behind the mvm command, its prompt and its playground.
//
// [Load] reads a program in any of the dialects, and binds it to its modes. The
// [Program] can then be run once, fuzzed, checked under every schedule, replayed,
// or stepped by hand. Each of these gives a [Result]: the verdict, and for each
// failure a schedule and an explanation, all as data. Package report turns a
// Result into text, JSON or HTML.
//
// The engine touches neither the terminal nor the operating system's files: source
// comes from an [fs.FS], and input and output go through the options. So it also
// runs in a browser. Everything that can take long takes a context, whose deadline
// is the time limit. When the context ends, the Result says how far the work got.
package mvm

import (
	"io/fs"
	"strings"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Result is what a run or a search found, put into words.
type Result = explain.Result

// Program is compiled code, bound to the modes that it runs under. Many goroutines may use one at once.
type Program struct {
	code        *vm.Program
	setup       trace.Setup
	dialect     *dialect
	warnings    []*lang.Diagnostic
	assumptions []explain.Assumption
	translation string
	// source is nil for a program that a session has compiled piece by piece.
	source *source
}

// SourceError is the error for a program that does not compile.
type SourceError struct {
	// Diagnostics has the errors, and then any warnings.
	Diagnostics []*lang.Diagnostic
}

func (e *SourceError) Error() string {
	var lines []string
	for _, problem := range e.Diagnostics {
		if !problem.Warning {
			lines = append(lines, problem.Error())
		}
	}
	return strings.Join(lines, "\n")
}

// Load reads and compiles a program. What it imports or includes comes from files too.
// If the fault is in the program's text, the error is a [*SourceError].
func Load(files fs.FS, name string, options Options) (*Program, error) {
	file, err := Read(files, name, options)
	if err != nil {
		return nil, err
	}
	return Compile(files, file, options)
}

// LoadString is Load for a text that imports only standard modules. The name's extension suggests the dialect.
func LoadString(name, text string, options Options) (*Program, error) {
	file, err := lang.Decode(name, []byte(text), "")
	if err != nil {
		return nil, err
	}
	return Compile(nil, file, options)
}

// Compile is Load for a file that has been read already. files may be nil if it imports none.
func Compile(files fs.FS, file *lang.File, options Options) (*Program, error) {
	source, err := newSource(files, file, options)
	if err != nil {
		return nil, err
	}
	made := source.dialect.compile(source)
	program, err := source.bind(made)
	if err == nil {
		program.translation, program.source = made.translation, source
	}
	return program, err
}

// Analyse finds a file's errors and warnings, and what its names mean, without needing it to be a
// whole program. The index is nil after a syntax error, and empty for a dialect that has none.
func Analyse(files fs.FS, file *lang.File, options Options) (*compiler.Index, []*lang.Diagnostic) {
	source, err := newSource(files, file, options)
	switch {
	case err != nil:
		return nil, []*lang.Diagnostic{{Message: err.Error()}}
	case source.dialect.native:
		return compiler.Analyse(source.file, source.compilerOptions())
	}
	return &compiler.Index{}, source.dialect.compile(source).diagnostics
}

// Open is Compile for a prompt: the file need not be a whole program, and the session compiles
// more statements onto its end. The session is nil for a dialect that cannot be added to.
func Open(files fs.FS, file *lang.File, options Options) (*Program, *compiler.Session, error) {
	source, err := newSource(files, file, options)
	if err != nil {
		return nil, nil, err
	}
	var session *compiler.Session
	var made compiled
	if source.dialect.native {
		session, made.code, made.diagnostics = compiler.NewSession(source.file, source.compilerOptions())
	} else {
		made = source.dialect.compile(source)
	}
	// Routines that make no program as pseudo-code may still be good .mon, to be called from the prompt.
	if made.code == nil && source.dialect.name == textbookDialect && source.setup.Dialect == "" {
		options.Dialect = "mon"
		if program, session, err := Open(files, file, options); err == nil {
			return program, session, nil
		}
	}
	program, err := source.bind(made)
	return program, session, err
}

// Code is the bytecode, with the files that it came from. It must not be changed.
func (p *Program) Code() *vm.Program { return p.code }

// Dialect names the language that the program was read as; see [Dialects].
func (p *Program) Dialect() string { return p.dialect.name }

// Setup is what the options and the dialect's defaults came to. The program's schedules carry it.
func (p *Program) Setup() trace.Setup { return p.setup }

// Warnings are what the compiler found doubtful.
func (p *Program) Warnings() []*lang.Diagnostic { return p.warnings }

// Reading says what was guessed in order to make a program of the text.
func (p *Program) Reading() explain.Reading {
	return explain.Reading{As: p.dialect.title, Assumptions: p.assumptions}
}
