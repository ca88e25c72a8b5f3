package lsp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"mvm/compiler"
	"mvm/lang"
)

// tokenType is an index into tokenTypeNames.
type tokenType = protocol.UInteger

const (
	keywordToken tokenType = iota
	typeToken
	functionToken
	methodToken
	variableToken
	propertyToken
	numberToken
	stringToken
	commentToken
)

func tokenTypeNames() []string {
	return []string{"keyword", "type", "function", "method", "variable", "property", "number", "string", "comment"}
}

// Token modifiers. A shared variable is marked static, so that a theme can tell it from a private one.
const (
	readOnly protocol.UInteger = 1 << iota
	static
	builtIn
)

// appearance is how each part of the protocol shows a kind of symbol.
type appearance struct {
	token      tokenType
	modifiers  protocol.UInteger
	completion protocol.CompletionItemKind
	outline    protocol.SymbolKind
}

func appearanceOf(kind compiler.SymbolKind) appearance {
	return [...]appearance{
		compiler.SharedVariable:  {variableToken, static, protocol.CompletionItemKindVariable, protocol.SymbolKindVariable},
		compiler.PrivateVariable: {variableToken, 0, protocol.CompletionItemKindVariable, protocol.SymbolKindVariable},
		compiler.MonitorVariable: {propertyToken, 0, protocol.CompletionItemKindField, protocol.SymbolKindField},
		compiler.StructField:     {propertyToken, 0, protocol.CompletionItemKindField, protocol.SymbolKindField},
		compiler.Constant:        {variableToken, readOnly, protocol.CompletionItemKindConstant, protocol.SymbolKindConstant},
		compiler.TypeName:        {typeToken, 0, protocol.CompletionItemKindStruct, protocol.SymbolKindStruct},
		compiler.MonitorName:     {typeToken, 0, protocol.CompletionItemKindClass, protocol.SymbolKindClass},
		compiler.Function:        {functionToken, 0, protocol.CompletionItemKindFunction, protocol.SymbolKindFunction},
		compiler.Method:          {methodToken, 0, protocol.CompletionItemKindMethod, protocol.SymbolKindMethod},
		compiler.Builtin:         {functionToken, builtIn, protocol.CompletionItemKindFunction, protocol.SymbolKindFunction},
	}[kind]
}

func (d *document) classify(token lang.Token) (look appearance, shown bool) {
	if symbol := d.symbolOf(token); symbol != nil {
		return appearanceOf(symbol.Kind), true
	}
	switch token.Kind {
	case lang.Number:
		return appearance{token: numberToken}, true
	case lang.Quoted, lang.Character:
		return appearance{token: stringToken}, true
	case lang.Comment:
		return appearance{token: commentToken}, true
	}
	softKeyword := token.Kind == lang.Word && slices.Contains(lang.Keywords(), token.Text)
	return appearance{token: keywordToken}, token.Kind == lang.Keyword || softKeyword
}

func (s *languageServer) semanticTokens(
	_ *glsp.Context, params *protocol.SemanticTokensParams,
) (*protocol.SemanticTokens, error) {
	d := s.document(params.TextDocument.URI)
	tokens, comments := lang.Tokens(d.file)
	tokens = append(tokens, comments...)
	slices.SortFunc(tokens, func(a, b lang.Token) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	data := []protocol.UInteger{}
	lastLine, lastOffset := 1, 0
	for _, token := range tokens {
		look, shown := d.classify(token)
		if !shown {
			continue
		}
		// A token may not span lines, so a long comment goes a line at a time.
		offset := int(token.Span.Start)
		for piece := range strings.SplitSeq(d.file.Text[offset:token.Span.End], "\n") {
			if line := d.file.LineOf(offset); piece != "" {
				from := max(lastOffset, d.file.LineStart(line))
				down, across := protocol.UInteger(line-lastLine), unitsIn(d.file.Text[from:offset])
				data = append(data, down, across, unitsIn(piece), look.token, look.modifiers)
				lastLine, lastOffset = line, offset
			}
			offset += len(piece) + 1
		}
	}
	return &protocol.SemanticTokens{Data: data}, nil
}
