package mvm

import (
	"fmt"
	"slices"
	"strings"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/explain"
	"mvm/vm"
)

// dialect is a language with its front end. To add one, give it an entry in dialects and a rule in guessDialect.
type dialect struct {
	// name is what --dialect takes, and title completes "Read as ...".
	name, title string
	// extensions mark its files, in small letters.
	extensions []string
	// syntax is how package lang scans its text.
	syntax lang.Dialect
	// defaults are the modes that it has unless others are given.
	defaults vm.Modes
	// These say which of Options.Start, Include and Args mean something to it.
	takesStart, takesInclude, takesArgs bool
	// native is set if package compiler reads the text itself, and so can index it and add to it at a prompt.
	native  bool
	compile func(*source) compiled
}

// compiled is what a front end makes of a source. After an error the code is nil.
type compiled struct {
	code        *vm.Program
	diagnostics []*lang.Diagnostic
	assumptions []explain.Assumption
	// translation is the .mon text that the source was turned into, if it was.
	translation string
}

func dialects() []*dialect {
	return []*dialect{
		{
			name: "mon", title: "a .mon program", extensions: []string{".mon"},
			syntax: lang.Mon, native: true, compile: compileMon,
		},
		{
			name: "baci", title: "BACI's C--", extensions: []string{".cm"},
			syntax: lang.BACI, native: true, compile: compileNative,
			defaults: vm.Modes{Semaphores: vm.Weak}, // BACI wakes any waiter
		},
		{name: textbookDialect, title: "textbook pseudo-code", syntax: lang.Mon, takesStart: true, compile: compileTextbook},
		cDialect(),
	}
}

// guessDialect names the dialect of a source for which none was given.
// Where the name does not settle it, a rule can try one with s.in(...).
func guessDialect(s *source) string {
	if isC(s) {
		return "c"
	}
	if s.file.Dialect == lang.BACI {
		return "baci"
	}
	if isPseudocode(s) {
		return textbookDialect
	}
	return "mon"
}

func compileNative(s *source) compiled {
	code, diagnostics := compiler.Compile(s.file, s.compilerOptions())
	return compiled{code: code, diagnostics: diagnostics}
}

// Dialects lists the names of the languages that can be loaded.
func Dialects() (names []string) {
	for _, d := range dialects() {
		names = append(names, d.name)
	}
	return names
}

// Extensions lists those, such as ".mon", that mark a file as a program.
func Extensions() (extensions []string) {
	for _, d := range dialects() {
		extensions = append(extensions, d.extensions...)
	}
	return extensions
}

func dialectNamed(name string) (*dialect, error) {
	index := slices.Index(Dialects(), name)
	if index < 0 {
		return nil, fmt.Errorf("there is no dialect %q; the dialects are %s", name, strings.Join(Dialects(), ", "))
	}
	return dialects()[index], nil
}

// refuseUnused keeps an option that the dialect would ignore from seeming to have had an effect.
func (d *dialect) refuseUnused(o Options, fileName string) error {
	var unused string
	switch {
	case o.Start != "" && !d.takesStart:
		unused = "--start"
	case len(o.Include) > 0 && !d.takesInclude:
		unused = "-I"
	case len(o.Args) > 0 && !d.takesArgs:
		unused = "arguments"
	default:
		return nil
	}
	return fmt.Errorf("%s is read as %s, which takes no %s", fileName, d.title, unused)
}
