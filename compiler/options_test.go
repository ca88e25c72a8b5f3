package compiler

import (
	"io/fs"
	"path/filepath"
	"testing"

	"mvm/lang"
)

func TestImportsComeThroughReadFile(t *testing.T) {
	reads := 0
	read := func(path string) (*lang.File, error) {
		if filepath.ToSlash(path) != "lab/two.mon" {
			return nil, fs.ErrNotExist
		}
		reads++
		return lang.NewFile(path, "const int TWO = 2;"), nil
	}
	file := lang.NewFile("lab/t.mon", `import "./two.mon"; import "../lab/two.mon"; print(TWO);`)
	if program, problems := Compile(file, Options{ReadFile: read}); program == nil || reads != 1 {
		t.Errorf("got %v after %d reads, want a program after 1", problems, reads)
	}
}

func TestATreeStandsForTheText(t *testing.T) {
	tree, _ := lang.Parse(lang.NewFile("made.mon", "print(1);"))
	if program, problems := Compile(lang.NewFile("notes.txt", "not a program"), Options{Tree: tree}); program == nil {
		t.Error(problems)
	}
}

func TestIncludedPathsHaveNoEscapes(t *testing.T) {
	for _, line := range []string{`#include "sub\new.inc"`, `#include "sub\\new.inc"`, `#include <sub\new.inc>`, `import ".\sub\new.inc";`} {
		asked := ""
		read := func(path string) (*lang.File, error) {
			asked = filepath.ToSlash(path)
			return lang.NewFile(path, "int n;"), nil
		}
		program, problems := Compile(lang.NewFile("t.cm", line+"\nmain() { n = 1; }"), Options{ReadFile: read})
		if program == nil || asked != "sub/new.inc" {
			t.Errorf("%s read %q: %v", line, asked, problems)
		}
	}
}
