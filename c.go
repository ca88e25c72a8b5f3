package mvm

import (
	"fmt"
	"path/filepath"
	"strings"

	"mvm/internal/cfront"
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
// read so.
func isC(s *source) bool {
	if !strings.EqualFold(filepath.Ext(s.file.Name), ".c") {
		return false
	}
	// The .mon compiler is the quicker to say no, and nearly always does.
	mon, _ := dialectNamed("mon")
	return compileNative(s.in(mon)).code == nil || compileC(s.in(cDialect())).code != nil
}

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
