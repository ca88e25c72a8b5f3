package compiler

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"mvm/internal/emit"
	"mvm/lang"
	"mvm/stdlib"
)

// load parses a file and returns its statements, with those of each import in the import's place.
func (c *compiler) load(file *lang.File) (stmts []lang.Stmt, ok bool) {
	tree, problems := c.parse(file)
	c.Program.Files = append(c.Program.Files, file)
	for _, problem := range problems {
		c.Report(problem)
	}
	if tree == nil {
		return nil, false
	}
	key := c.importKey(file.Name)
	c.imported[key] = false
	stmts, ok = c.expandImports(tree, tree.Stmts)
	c.imported[key] = true
	return stmts, ok
}

func (c *compiler) expandImports(tree *lang.Tree, list []lang.Stmt) (stmts []lang.Stmt, ok bool) {
	c.Program.HasRemainder = c.Program.HasRemainder || tree.HasRemainder
	if rulesOf(tree.File).hasOwnNames {
		c.loadBACI()
	}
	ok = true
	for _, stmt := range list {
		directive, isImport := stmt.(*lang.Import)
		if !isImport {
			stmts = append(stmts, stmt)
			continue
		}
		var file *lang.File
		ok = c.Attempt(func() { file = c.readImport(directive) }) && ok
		if file != nil {
			more, loaded := c.load(file)
			stmts, ok = append(stmts, more...), ok && loaded
		}
	}
	return stmts, ok
}

// importKey is the same for every path to one file.
func (c *compiler) importKey(path string) string {
	if c.options.ReadFile != nil {
		return filepath.Clean(path)
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path, _ = filepath.Abs(resolved)
	}
	return path
}

func (c *compiler) parse(file *lang.File) (*lang.Tree, []*lang.Diagnostic) {
	isNamedFile := len(c.Program.Files) == 0
	if isNamedFile && c.options.Tree != nil {
		return c.options.Tree, nil
	}
	return lang.Parse(file)
}

func (c *compiler) readFile(path string, at lang.Span) (*lang.File, error) {
	if c.options.ReadFile != nil {
		return c.options.ReadFile(path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		emit.Fail(at, "cannot import %s: it is not an ordinary file", path)
	}
	return lang.ReadFile(path, c.options.Encoding)
}

// readImport returns nil for a file that is already loaded.
func (c *compiler) readImport(directive *lang.Import) *lang.File {
	at := directive.Path.Span()
	literal, ok := directive.Path.(*lang.StringLiteral)
	if !ok {
		emit.Fail(at, "the name of what to import goes in double quotes")
	}
	name := literal.Value
	isModule := !directive.Include && !strings.ContainsAny(name, `./\`)
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/")) // so that a program from Windows works anywhere
	if isModule {
		path = "<" + name + ">"
	} else if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(at.File.Name), path)
	}
	if c.isLoaded(path, at) {
		return nil
	}
	if isModule {
		return readModule(name, path, at)
	}
	file, err := c.readFile(path, at)
	if err != nil && name == "gdefs.cm" {
		file, err = lang.NewFile("<gdefs.cm>", drawingConstants), nil
		file.Library = true
	}
	if err != nil {
		emit.Fail(at, "%v", err)
	}
	if c.isLoaded(file.Name, at) { // Options.ReadFile may know it by another name
		return nil
	}
	if directive.Include {
		file.Dialect = at.File.Dialect
	}
	return file
}

// isLoaded fails for a file that is still being loaded.
func (c *compiler) isLoaded(path string, at lang.Span) bool {
	done, seen := c.imported[c.importKey(path)]
	if seen && !done {
		emit.Fail(at, "import cycle: %s is already being imported, and leads back here", path)
	}
	return done
}

func readModule(name, path string, at lang.Span) *lang.File {
	text, err := fs.ReadFile(stdlib.Files, name+".mon")
	if err != nil {
		modules, _ := fs.Glob(stdlib.Files, "*.mon")
		list := strings.ReplaceAll(strings.Join(modules, ", "), ".mon", "")
		emit.Fail(at, "there is no standard module %q; the modules are %s. For a file, write \"./%s.mon\"", name, list, name)
	}
	file := lang.NewFile(path, string(text))
	file.Library = true
	return file
}
