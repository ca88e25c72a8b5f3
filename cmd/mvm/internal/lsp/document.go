package lsp

import (
	"net/url"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"mvm"
	"mvm/compiler"
	"mvm/internal/host"
	"mvm/lang"
)

// document is an open file and what is known about it.
type document struct {
	uri      protocol.DocumentUri
	file     *lang.File
	problems []*lang.Diagnostic
	index    *compiler.Index
	// indexed is the file that the index speaks of. It has the same offsets as
	// file, unless stale is set: then the index is from an earlier text.
	indexed *lang.File
	stale   bool
}

func newFile(uri protocol.DocumentUri, text string) *lang.File {
	return lang.NewFile(filepath.FromSlash(pathOf(uri)), text)
}

// pathOf is the path that a file: URI stands for, with forward slashes. Any other URI is its own name.
func pathOf(uri protocol.DocumentUri) string {
	parsed, err := url.Parse(uri)
	if err != nil || parsed.Scheme != "file" {
		return uri
	}
	onServer := parsed.Host != "" && parsed.Host != "localhost"
	onDrive := len(parsed.Path) > 2 && parsed.Path[2] == ':'
	switch {
	case onServer:
		return "//" + parsed.Host + parsed.Path
	case onDrive:
		return parsed.Path[1:]
	}
	return parsed.Path
}

// uriOf names a file that the document imports. It goes by way of the document's own URI, to keep that one's server.
func (d *document) uriOf(file *lang.File) protocol.DocumentUri {
	base, err := url.Parse(d.uri)
	if err == nil && base.Scheme == "file" {
		if relative, err := filepath.Rel(filepath.Dir(d.file.Name), file.Name); err == nil {
			return base.ResolveReference(&url.URL{Path: filepath.ToSlash(relative)}).String()
		}
	}
	path, _ := filepath.Abs(file.Name)
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

func analyse(uri protocol.DocumentUri, text string, previous *document) *document {
	const mostRepairs = 6
	d := &document{uri: uri, file: newFile(uri, text)}
	d.indexed = d.file
	d.index, d.problems = mvm.Analyse(host.Files{}, d.file, mvm.Options{})
	problems := d.problems
	for range mostRepairs {
		if d.index != nil || problems[0].Span.File != d.indexed {
			break
		}
		d.indexed = newFile(uri, repair(d.indexed, problems[0]))
		d.index, problems = mvm.Analyse(host.Files{}, d.indexed, mvm.Options{})
	}
	if d.index == nil {
		d.index, d.stale = &compiler.Index{}, true
		if previous != nil {
			d.index, d.indexed = previous.index, previous.indexed
		}
	}
	return d
}

// repair makes a half-typed file parse without moving anything: it closes a block that is
// open at the end, puts a semicolon in place of a space, or blanks the line of the error but for its braces.
func repair(file *lang.File, problem *lang.Diagnostic) string {
	if problem.Missing == "}" {
		return file.Text + "\n}"
	}
	at := int(problem.Span.Start)
	if problem.Missing == ";" && at < len(file.Text) && unicode.IsSpace(rune(file.Text[at])) {
		return file.Text[:at] + ";" + file.Text[at+1:]
	}
	start, line := file.LineStart(problem.Span.Line()), []byte(file.LineText(problem.Span.Line()))
	// Keeping what precedes the last brace before the error keeps a function's header.
	kept := strings.LastIndexAny(string(line[:max(int(problem.Span.Start)-start, 0)]), "{;") + 1
	if strings.Trim(string(line[kept:]), " \t{}") == "" {
		kept = 0
	}
	for i := kept; i < len(line); i++ {
		if line[i] != '{' && line[i] != '}' {
			line[i] = ' '
		}
	}
	return file.Text[:start] + string(line) + file.Text[start+len(line):]
}

func (d *document) diagnostics() []protocol.Diagnostic {
	list := []protocol.Diagnostic{}
	for _, problem := range d.problems {
		item := protocol.Diagnostic{Source: new("mvm"), Message: problem.Error()}
		item.Severity = new(protocol.DiagnosticSeverityError)
		if problem.Warning {
			item.Severity = new(protocol.DiagnosticSeverityWarning)
		}
		if problem.Span.File != nil && problem.Span.File.Name == d.file.Name {
			item.Range, item.Message = d.rangeOf(problem.Span), problem.Message
		} else {
			item.Range = d.importOf(problem.Span.File)
		}
		list = append(list, item)
	}
	return list
}

// importOf is where the document names an imported file, or failing that its start.
func (d *document) importOf(file *lang.File) protocol.Range {
	tokens, _ := lang.Tokens(d.file)
	for _, token := range tokens {
		if file != nil && token.Kind == lang.Quoted && strings.HasSuffix(token.Text, filepath.Base(file.Name)+`"`) {
			return d.rangeOf(token.Span)
		}
	}
	return protocol.Range{}
}

// unitsIn counts UTF-16 code units, in which the protocol measures columns.
func unitsIn(text string) (units protocol.UInteger) {
	for _, r := range text {
		units += protocol.UInteger(utf16.RuneLen(r))
	}
	return units
}

func positionOf(file *lang.File, offset int) protocol.Position {
	offset = min(offset, len(file.Text))
	line := file.LineOf(offset)
	before := file.Text[file.LineStart(line):offset]
	return protocol.Position{Line: protocol.UInteger(line - 1), Character: unitsIn(before)}
}

func offsetOf(file *lang.File, at protocol.Position) int {
	if int(at.Line) >= file.LineCount() {
		return len(file.Text)
	}
	line, units := file.LineText(int(at.Line)+1), protocol.UInteger(0)
	for i, r := range line {
		if units >= at.Character {
			return file.LineStart(int(at.Line)+1) + i
		}
		units += protocol.UInteger(utf16.RuneLen(r))
	}
	return file.LineStart(int(at.Line)+1) + len(line)
}

// rangeOf measures in the real text, since repairs keep offsets but not columns.
func (d *document) rangeOf(at lang.Span) protocol.Range {
	file := at.File
	if file == d.indexed {
		file = d.file
	}
	return protocol.Range{Start: positionOf(file, int(at.Start)), End: positionOf(file, int(at.End))}
}

// symbolAt is what the name under or just before a position means.
func (d *document) symbolAt(position protocol.Position) (*compiler.Symbol, lang.Span) {
	offset := int32(offsetOf(d.file, position))
	tokens, _ := lang.Tokens(d.file)
	for _, token := range tokens {
		if token.Kind == lang.Word && token.Span.Start <= offset && offset <= token.Span.End {
			return d.symbolOf(token), token.Span
		}
	}
	return nil, lang.Span{}
}

func (d *document) symbolOf(token lang.Token) *compiler.Symbol {
	if d.stale {
		return nil
	}
	return d.index.Uses[lang.Span{File: d.indexed, Start: token.Span.Start, End: token.Span.End}]
}
