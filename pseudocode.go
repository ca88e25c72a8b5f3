package mvm

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"mvm/compiler"
	"mvm/internal/shell"
	"mvm/internal/textbook"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/vm"
)

const textbookDialect = "textbook"

func compileTextbook(s *source) compiled {
	reading, diagnostics := textbook.Read(s.file, textbook.Options{Start: s.setup.Start, Defines: s.setup.Defines})
	if reading == nil {
		return compiled{diagnostics: diagnostics}
	}
	options := s.compilerOptions()
	options.Tree = reading.Tree
	made := compiled{translation: reading.Source}
	made.code, made.diagnostics = compiler.Compile(s.file, options)
	made.diagnostics = append(made.diagnostics, diagnostics...)
	for _, assumed := range reading.Assumptions {
		assumption := explain.Assumption{Line: assumed.Span.Line(), Message: assumed.Message}
		made.assumptions = append(made.assumptions, assumption)
	}
	return made
}

// Translation is the .mon program that pseudo-code was read as, with the assumptions as comments.
// It is empty for any other dialect.
func (p *Program) Translation() string { return p.translation }

// isPseudocode decides for a source whose name leaves its dialect open. A whole .mon program stays one.
func isPseudocode(s *source) bool {
	if hasOwnExtension(s.file.Name) {
		return false
	}
	if s.setup.Start != "" {
		return true
	}
	if !textbook.Resembles(s.file) {
		return false
	}
	native := s.compilerOptions()
	native.StaleDefines = true
	code, _ := compiler.Compile(s.file, native)
	if code == nil {
		return true
	}
	// What is left is a list of statements that can be read either way.
	if startsProcesses(code) || s.options.Script || s.options.Recorded != nil || compileTextbook(s).code == nil {
		return false
	}
	s.options.Dialect = textbookDialect // so that its schedules say which way
	return true
}

// hasOwnExtension also knows the x.mon.txt that Notepad saves.
func hasOwnExtension(name string) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".txt"))
	return extension == ".c" || extension == ".h" || slices.Contains(Extensions(), extension)
}

func startsProcesses(code *vm.Program) bool {
	hasMain := slices.ContainsFunc(code.Funcs, func(f *vm.Func) bool { return f.Name == "main" && !f.TopLevel })
	return hasMain || slices.ContainsFunc(code.Code, func(in vm.Instr) bool {
		return in.Op == vm.Spawn || in.Op == vm.Cobegin
	})
}

// wholeProgram is found in a text that was surely written as .mon, where a fault is a typo.
var wholeProgram = regexp.MustCompile(`(?s)\bvoid\s+main\s*\(.*\bcobegin\s*\{`)

// compileMon ends the errors of a .mon file that would read as pseudo-code with the command that reads it so.
func compileMon(s *source) compiled {
	made := compileNative(s)
	isGuessed := s.setup.Dialect == "" && !wholeProgram.MatchString(s.file.Text)
	if made.code == nil && isGuessed && textbook.Resembles(s.file) && compileTextbook(s).code != nil {
		command := shell.Join("mvm", "check", s.file.Name, "--dialect", textbookDialect)
		hint := &lang.Diagnostic{Message: "this would read as textbook pseudo-code: " + command, Warning: true}
		made.diagnostics = append(made.diagnostics, hint)
	}
	return made
}
