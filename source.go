package mvm

import (
	"cmp"
	"fmt"
	"io/fs"
	"path/filepath"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/trace"
	"mvm/vm"
)

// source is a file on its way to a front end, with all that the front end may depend on.
type source struct {
	// files holds what it imports or includes, and may be nil.
	files   fs.FS
	file    *lang.File
	options Options
	dialect *dialect
	// setup is what the options come to in that dialect.
	setup trace.Setup
}

// newSource settles a file's dialect, and with it the modes.
func newSource(files fs.FS, file *lang.File, options Options) (*source, error) {
	given, err := options.settle(vm.Modes{})
	if err != nil {
		return nil, err
	}
	s := &source{files: files, file: file, options: options, setup: given}
	name := given.Dialect
	if name == "" {
		name = guessDialect(s)
	}
	chosen, err := dialectNamed(name)
	if err != nil {
		return nil, err
	}
	s = s.in(chosen)
	return s, cmp.Or(chosen.refuseUnused(options, file.Name), s.refuseModes())
}

// in is the source as a dialect reads it.
func (s source) in(d *dialect) *source {
	s.dialect = d
	s.setup, _ = s.options.settle(d.defaults) // newSource has seen any error
	if s.file.Dialect != d.syntax {
		file := *s.file
		file.Dialect = d.syntax
		s.file = &file
	}
	return &s
}

func (s *source) bind(made compiled) (*Program, error) {
	if made.code == nil {
		return nil, &SourceError{made.diagnostics}
	}
	setup := s.setup
	setup.RevisedBACI = hasBACI(made.code) && !s.options.usesFirstBACIRules()
	return &Program{
		code: made.code, setup: setup, dialect: s.dialect,
		warnings: made.diagnostics, assumptions: made.assumptions,
	}, nil
}

func (s *source) compilerOptions() compiler.Options {
	return compiler.Options{
		Defines:        s.setup.Defines,
		StaleDefines:   s.options.Recorded != nil,
		Monitors:       s.setup.Modes.Monitors,
		FirstBACIRules: s.options.usesFirstBACIRules(),
		ReadFile:       s.importer(),
	}
}

// linkedFS is a file system in which several paths may lead to one file.
type linkedFS interface {
	// RealPath is the same for all the paths to a file.
	RealPath(name string) string
}

// importer reads the files that the source names. Each keeps the name by which it was first reached.
func (s *source) importer() func(path string) (*lang.File, error) {
	realPath := func(name string) string { return name }
	if linked, ok := s.files.(linkedFS); ok {
		realPath = linked.RealPath
	}
	firstNames := map[string]string{realPath(s.file.Name): s.file.Name}
	return func(path string) (*lang.File, error) {
		// A device or a pipe might never end.
		if info, err := stat(s.files, path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
			return nil, fmt.Errorf("cannot import %s: it is not an ordinary file", path)
		}
		file, err := Read(s.files, path, Options{Encoding: s.setup.Encoding})
		if err != nil {
			return nil, err
		}
		if first, seen := firstNames[realPath(path)]; seen {
			file.Name = first
		}
		firstNames[realPath(path)] = file.Name
		return file, nil
	}
}

func stat(files fs.FS, name string) (fs.FileInfo, error) {
	if files == nil {
		return nil, fs.ErrNotExist
	}
	return fs.Stat(files, filepath.ToSlash(name))
}

// Read decodes a source file in the options' encoding, for a caller that needs its text before [Compile].
func Read(files fs.FS, name string, options Options) (*lang.File, error) {
	setup, err := options.settle(vm.Modes{})
	if err != nil {
		return nil, err
	}
	info, err := stat(files, name)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %s", name, lang.Reason(err))
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name a program in it", name)
	}
	in, err := files.Open(filepath.ToSlash(name))
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %s", name, lang.Reason(err))
	}
	defer in.Close()
	return lang.Read(name, in, setup.Encoding)
}
