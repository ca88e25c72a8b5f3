package lsp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"mvm/compiler"
	"mvm/lang"
)

func (s *languageServer) hover(_ *glsp.Context, params *protocol.HoverParams) (*protocol.Hover, error) {
	d := s.document(params.TextDocument.URI)
	symbol, at := d.symbolAt(params.Position)
	if symbol == nil {
		return nil, nil
	}
	paragraphs := []string{symbol.Detail, sharing(symbol.Kind), docComment(symbol.Span)}
	// Plain text, so that nothing in a comment is taken for markup.
	text := strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\n\n")
	contents := protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: text}
	return &protocol.Hover{Contents: contents, Range: new(d.rangeOf(at))}, nil
}

func sharing(kind compiler.SymbolKind) string {
	switch kind {
	case compiler.SharedVariable:
		return "Shared by all processes: each use is a step of its own."
	case compiler.PrivateVariable:
		return "Private to its process."
	case compiler.MonitorVariable:
		return "In a monitor: only the process inside can use it."
	case compiler.StructField:
		return "A field: shared or private as its struct is."
	}
	return ""
}

// docComment is the comments on the lines just above a declaration, or failing that, the one that ends its line.
func docComment(name lang.Span) string {
	if name.File == nil {
		return ""
	}
	_, comments := lang.Tokens(name.File)
	var lines []string
	trailing, wanted := "", name.Line()-1
	for _, comment := range slices.Backward(comments) {
		first, last := comment.Span.Line(), name.File.LineOf(int(comment.Span.End)-1)
		alone := strings.TrimSpace(name.File.Text[name.File.LineStart(first):comment.Span.Start]) == ""
		text := strings.TrimSuffix(strings.TrimPrefix(strings.TrimLeft(comment.Text, "/*"), " "), "*/")
		if first == name.Line() && comment.Span.Start > name.Start {
			trailing = text
		} else if last == wanted && alone && comment.Text[0] == '/' {
			lines, wanted = append(lines, text), first-1
		}
	}
	if len(lines) == 0 {
		return strings.TrimSpace(trailing)
	}
	slices.Reverse(lines)
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

func (s *languageServer) definition(_ *glsp.Context, params *protocol.DefinitionParams) (any, error) {
	d := s.document(params.TextDocument.URI)
	symbol, _ := d.symbolAt(params.Position)
	if symbol == nil || symbol.Span.File == nil || symbol.Span.File.Library {
		return nil, nil
	}
	location := protocol.Location{URI: d.uri, Range: d.rangeOf(symbol.Span)}
	if symbol.Span.File != d.indexed {
		location.URI = d.uriOf(symbol.Span.File)
	}
	return location, nil
}

// visible lists the symbols that can be named at an offset, the innermost of each name only.
func (d *document) visible(offset int32) map[string]*compiler.Symbol {
	symbols := map[string]*compiler.Symbol{}
	for _, symbol := range d.index.Symbols {
		scope, earlier := symbol.Scope, symbols[symbol.Name]
		inScope := scope.File == nil || scope.File == d.indexed && scope.Start <= offset && offset <= scope.End
		declared := symbol.Kind != compiler.PrivateVariable || symbol.Span.End < offset
		innermost := earlier == nil || earlier.Scope.Start <= scope.Start
		if inScope && declared && innermost && !strings.HasPrefix(symbol.Name, "__") {
			symbols[symbol.Name] = symbol
		}
	}
	return symbols
}

// memberPath finds the names before the cursor in text such as "a[i].b->par".
func memberPath(line string) []string {
	const name = `[\pL_][\pL\pN_]*`
	line = regexp.MustCompile(`\[[^\]]*\]`).ReplaceAllString(strings.ReplaceAll(line, "->", "."), "")
	path := regexp.MustCompile(`(` + name + `\.)+(` + name + `)?$`).FindString(line)
	names := strings.Split(path, ".")
	return names[:len(names)-1]
}

func (s *languageServer) completion(_ *glsp.Context, params *protocol.CompletionParams) (any, error) {
	d := s.document(params.TextDocument.URI)
	offset := offsetOf(d.file, params.Position)
	_, comments := lang.Tokens(d.file)
	if slices.ContainsFunc(comments, func(comment lang.Token) bool {
		return int(comment.Span.Start) < offset && offset <= int(comment.Span.End)
	}) {
		return []protocol.CompletionItem{}, nil
	}
	symbols := d.visible(int32(offset))
	path := memberPath(d.file.Text[d.file.LineStart(d.file.LineOf(offset)):offset])
	for _, name := range path {
		object := symbols[name]
		symbols = map[string]*compiler.Symbol{}
		if object != nil {
			for _, member := range object.Members {
				if member.Kind != compiler.MonitorVariable && member.Kind != compiler.Constant {
					symbols[member.Name] = member
				}
			}
		}
	}
	items := []protocol.CompletionItem{}
	for _, symbol := range symbols {
		kind := appearanceOf(symbol.Kind).completion
		items = append(items, protocol.CompletionItem{Label: symbol.Name, Kind: &kind, Detail: &symbol.Detail})
	}
	for _, word := range lang.Keywords() {
		if len(path) == 0 && symbols[word] == nil {
			items = append(items, protocol.CompletionItem{Label: word, Kind: new(protocol.CompletionItemKindKeyword)})
		}
	}
	slices.SortFunc(items, func(a, b protocol.CompletionItem) int { return strings.Compare(a.Label, b.Label) })
	return items, nil
}

func (s *languageServer) symbols(_ *glsp.Context, params *protocol.DocumentSymbolParams) (any, error) {
	d := s.document(params.TextDocument.URI)
	outline := []protocol.DocumentSymbol{}
	if d.stale {
		return outline, nil
	}
	tree, _ := lang.Parse(d.indexed)
	for _, symbol := range d.index.Symbols {
		if symbol.Span.File == d.indexed && symbol.Scope.File == nil {
			outline = append(outline, d.outline(symbol, tree.Stmts))
		}
	}
	return outline, nil
}

func (d *document) outline(symbol *compiler.Symbol, stmts []lang.Stmt) protocol.DocumentSymbol {
	item := protocol.DocumentSymbol{
		Name:           symbol.Name,
		Detail:         &symbol.Detail,
		Kind:           appearanceOf(symbol.Kind).outline,
		SelectionRange: d.rangeOf(symbol.Span),
	}
	item.Range = item.SelectionRange
	byEnd := func(stmt lang.Stmt, end int32) int { return int(stmt.Span().End - end) }
	at, _ := slices.BinarySearchFunc(stmts, symbol.Span.End, byEnd)
	if at == len(stmts) {
		return item
	}
	item.Range = d.rangeOf(stmts[at].Span())
	var body *lang.Block
	switch stmt := stmts[at].(type) {
	case *lang.Monitor:
		body = stmt.Body
	case *lang.Declaration:
		if stmt.Type.Struct != nil && symbol.Kind == compiler.TypeName {
			body = stmt.Type.Struct.Body
		}
	}
	for _, member := range d.index.Symbols {
		if body != nil && member.Scope == body.Span() {
			item.Children = append(item.Children, d.outline(member, body.Stmts))
		}
	}
	return item
}

func (s *languageServer) format(
	_ *glsp.Context, params *protocol.DocumentFormattingParams,
) ([]protocol.TextEdit, error) {
	file := s.document(params.TextDocument.URI).file
	text, problems := lang.Format(file)
	if problems != nil || text == file.Text {
		return []protocol.TextEdit{}, nil
	}
	return []protocol.TextEdit{{Range: protocol.Range{End: positionOf(file, len(file.Text))}, NewText: text}}, nil
}
