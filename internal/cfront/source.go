package cfront

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"mvm/internal/emit"
	"mvm/internal/libc"
	"mvm/lang"
	"mvm/stdlib"
)

// The folders of stdlib.C, under a name that no user's folder has.
const (
	builtIn       = "<mvm>/"
	headerFolder  = builtIn + "c/include"
	libraryFolder = builtIn + "c/lib"
)

// sourceFile is a file that cc has been given.
type sourceFile struct {
	*lang.File
	// text is what cc saw. It is as long as the file's own.
	text string
	// code is the text with its comments, literals and directives blanked out.
	code string
	// directives are the lines that start with #, each with its continuation lines.
	directives []lang.Span
}

// sources is the file system that cc sees.
type sources struct {
	*compiler
	*sieve
}

type openSource struct {
	fs.File
	text *strings.Reader
}

func (f openSource) Read(into []byte) (int, error) { return f.text.Read(into) }
func (f openSource) Close() error                  { return nil }

func (s sources) Open(name string) (fs.File, error) {
	file, err := s.open(name)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(name, headerFolder) {
		return openSource{text: strings.NewReader(s.sift(file.text))}, nil
	}
	s.notePrograms(file.text)
	return openSource{text: strings.NewReader(file.text)}, nil
}

func (c *compiler) open(name string) (*sourceFile, error) {
	if c.files[name] == nil {
		file, err := c.read(name)
		if err != nil {
			return nil, err
		}
		c.addFile(name, file)
	}
	return c.files[name], nil
}

func (c *compiler) read(name string) (*lang.File, error) {
	if inside, isOurs := strings.CutPrefix(name, builtIn); isOurs {
		text, err := stdlib.C.ReadFile(inside)
		file := lang.NewFile("<"+strings.TrimPrefix(strings.TrimPrefix(inside, "c/include/"), "c/")+">", string(text))
		file.Library = true
		return file, err
	}
	if c.options.ReadFile == nil {
		return nil, fs.ErrNotExist
	}
	file, err := c.options.ReadFile(name)
	if err == nil {
		c.Program.Files = append(c.Program.Files, file)
	}
	return file, err
}

func (c *compiler) addFile(name string, file *lang.File) {
	source := &sourceFile{File: file}
	source.code, source.directives = separate(file)
	source.text = c.prepare(source)
	c.files[name] = source
}

// prepare gives the text that cc is to see. It blanks out each #define and #undef of a name that -D gives.
func (c *compiler) prepare(file *sourceFile) string {
	text := []byte(file.Text)
	if !file.Library && restoreIncludes(file, text) {
		c.refuseForeignInitialisers(file, text)
	}
	for _, directive := range file.directives {
		word, rest := cutName(strings.TrimLeft(directive.Text()[1:], " \t"))
		name, _ := cutName(strings.TrimLeft(rest, " \t"))
		_, overridden := c.options.Defines[name]
		switch {
		case overridden && !file.Library && (word == "define" || word == "undef"):
			blank(text[directive.Start:directive.End])
		case word == "warning":
			c.Warn(directive, "%s", directive.Text())
			blank(text[directive.Start:directive.End])
		}
	}
	return string(text)
}

// parse preprocesses and parses one translation unit.
func (c *compiler) parse(name string, defines map[string]string) *cc.AST {
	s := newSieve()
	s.notePrograms(c.files[name].text + definitions(defines))
	ast, err := c.parseThrough(s, name, defines)
	if s.droppedTooMuch() {
		s.passesAll = true
		ast, err = c.parseThrough(s, name, defines)
	}
	if err != nil {
		c.Report(c.explainSyntaxError(c.files[name], err))
		emit.Abandon()
	}
	return ast
}

func (c *compiler) parseThrough(s *sieve, name string, defines map[string]string) (ast *cc.AST, err error) {
	predefined, _ := stdlib.C.ReadFile("c/predefined.h")
	input := []cc.Source{
		{Name: "<predefined>", Value: string(predefined)},
		{Name: commandLine, Value: definitions(defines)},
		{Name: name, Value: c.files[name].text},
		// The parser goes round for ever on a file that ends in "enum", so something harmless always follows.
		{Name: "<end>", Value: `_Static_assert(1, "");`},
	}
	if !c.files[name].Library {
		err = c.gauge(s, name, input)
	}
	if err != nil {
		return nil, err
	}
	err = safely(func() (err error) {
		ast, err = cc.Parse(c.configure(s, name), input)
		return err
	})
	return ast, err
}

// gauge only preprocesses, to see that the parser can be given the result; see depthGauge.
func (c *compiler) gauge(s *sieve, name string, input []cc.Source) error {
	var gauge depthGauge
	err := safely(func() error { return cc.Preprocess(c.configure(s, name), input, &gauge) })
	if gauge.tooDeep != nil {
		emit.Fail(c.files[name].longestLine(), "%v", gauge.tooDeep)
	}
	if err == errParserGaveUp {
		emit.Fail(c.files[name].tokenAt(0), "the includes cannot be followed to an end; does a file include itself?")
	}
	return err
}

func (c *compiler) configure(s *sieve, name string) *cc.Config {
	abi, _ := cc.NewABI("linux", "amd64")
	folders := append(slices.Clone(c.options.Include), headerFolder)
	if strings.HasPrefix(name, builtIn) {
		folders = []string{headerFolder}
	}
	return &cc.Config{
		ABI: abi, FS: sources{c, s}, FSOnly: true, ExpansionLimit: maxExpansion,
		IncludePaths: append([]string{"@"}, folders...), SysIncludePaths: folders,
		PragmaHandler: c.pragmaHandler(),
		HasBuiltin:    func(name string) bool { return libc.Find(name) >= 0 || intrinsics[name].emit != nil },
	}
}

// commandLine is the name of the source that holds what -D defines.
const commandLine = "<command line>"

func definitions(defines map[string]string) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(defines)) {
		fmt.Fprintf(&text, "#define %s %s\n", name, strings.Join(strings.Split(defines[name], "\n"), " "))
	}
	return text.String() + "\n"
}

// safely turns a panic into an error, since cc does not survive all bad input.
func safely(work func() error) (err error) {
	defer func() {
		if recover() != nil {
			err = errParserGaveUp
		}
	}()
	return work()
}

// pragmaHandler deals with #pragma once, and refuses #pragma pack, which would change sizes silently.
func (c *compiler) pragmaHandler() func([]cc.Token) error {
	seen := map[string]bool{}
	return func(tokens []cc.Token) error {
		switch file := tokens[0].Position().Filename; tokens[0].SrcStr() {
		case "once":
			if seen[file] {
				return cc.SkipSource
			}
			seen[file] = true
		case "mvm":
			c.notePragma(tokens)
		case "pack":
			c.Report(lang.Errorf(c.writtenAt(tokens[0]), "mvm does not model #pragma pack; "+
				"write __attribute__((packed)) on the struct instead"))
		}
		return nil
	}
}

// resolveFile parses and resolves the user's file.
func (c *compiler) resolveFile(file *lang.File) *resolver {
	name := filepath.ToSlash(file.Name)
	c.addFile(name, file)
	return c.resolve(name, c.parse(name, c.options.Defines))
}

// resolveBuiltIn resolves a header or a file of the library on its own, once.
func (c *compiler) resolveBuiltIn(name string) *resolver {
	if c.library[name] == nil {
		if _, err := c.open(name); err != nil {
			emit.Fail(lang.Span{}, "the built-in file %s is missing", path.Base(name))
		}
		defines := c.libraryDefines()
		if c.keepsSettings() {
			defines["__MVM_KEEPS_SETTINGS"] = "1"
		}
		c.library[name] = c.resolve(name, c.parse(name, defines))
	}
	return c.library[name]
}

// isMentioned reports whether a name is written in any file that the user's program reads.
func (c *compiler) isMentioned(name string) bool {
	for _, file := range c.files {
		for range occurrences(file.Text, name) {
			return true
		}
	}
	return strings.HasPrefix(name, "_") // such as _GNU_SOURCE, which speaks to the system's headers
}
