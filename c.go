package mvm

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"mvm/internal/cfront"
	"mvm/internal/textbook"
	"mvm/lang"
	"mvm/vm"
)

func cDialect() *dialect {
	return &dialect{
		name: "c", title: "C", extensions: []string{".c"},
		syntax: lang.Mon, takesInclude: true, takesArgs: true, compile: compileC,
		defaults: vm.Modes{Races: true, Semaphores: vm.Busy}, // C leaves a race undefined, and POSIX promises no order
	}
}

func compileC(s *source) compiled {
	code, diagnostics := cfront.Compile(s.file, cfront.Options{
		Defines: s.setup.Defines, Include: s.setup.Include, Args: s.setup.Args, ReadFile: s.importer(),
	})
	return compiled{code: code, diagnostics: diagnostics}
}

// isC reports whether a source is to be read as C. A .c file that is not C, but compiles as .mon, has always been
// read so. Where the name says nothing, pthread.h does.
func isC(s *source) bool {
	mon, _ := dialectNamed("mon")
	isMon := func() bool { return compileNative(s.in(mon)).code != nil }
	compilesAsC := func() bool { return compileC(s.in(cDialect())).code != nil }
	switch extension := strings.ToLower(filepath.Ext(s.file.Name)); {
	case extension == ".c":
		// The .mon compiler is the quicker to say no, and nearly always does.
		return !isMon() || compilesAsC()
	case slices.Contains(Extensions(), extension), s.setup.Start != "", !includesThreads.MatchString(s.file.Text):
		return false
	}
	return !isMon() && (compilesAsC() || !textbook.Resembles(s.file))
}

var includesThreads = regexp.MustCompile(`(?m)^\s*#\s*include\s*<pthread\.h>`)

// refuseModes keeps a mode that means nothing to the source's dialect from seeming to have had an effect.
func (s *source) refuseModes() error {
	modes, name := s.setup.Modes, s.file.Name
	if s.dialect.name != "c" {
		if modes.Spurious {
			return fmt.Errorf("%s is read as %s, and --spurious is for pthread_cond_wait in C", name, s.dialect.title)
		}
		return nil
	}
	for _, mode := range []string{"semaphores", "monitors", "on-deadlock"} {
		if modes.Get(mode) != s.dialect.defaults.Get(mode) {
			return fmt.Errorf("%s is read as C, which takes no --%s: POSIX says how its locks and conditions behave", name, mode)
		}
	}
	return nil
}
