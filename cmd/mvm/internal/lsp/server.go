// Package lsp is a language server. Everything that it says about a program comes from the compiler.
package lsp

import (
	"fmt"
	"os"
	"sync"

	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
	"github.com/tliron/glsp/server"
)

type languageServer struct {
	protocol.Handler
	mutex     sync.Mutex
	documents map[protocol.DocumentUri]*document
	shutDown  bool
}

// Serve answers a client on standard input and output until it leaves.
func Serve(version string) error {
	s := &languageServer{documents: map[protocol.DocumentUri]*document{}}
	s.Handler = protocol.Handler{
		Initialize: func(*glsp.Context, *protocol.InitializeParams) (any, error) {
			return protocol.InitializeResult{Capabilities: s.capabilities(), ServerInfo: &protocol.InitializeResultServerInfo{Name: "mvm", Version: &version}}, nil
		},
		Initialized: func(*glsp.Context, *protocol.InitializedParams) error { return nil },
		SetTrace:    func(*glsp.Context, *protocol.SetTraceParams) error { return nil },
		Shutdown: func(*glsp.Context) error {
			s.shutDown = true
			return nil
		},
		TextDocumentDidOpen:            s.didOpen,
		TextDocumentDidChange:          s.didChange,
		TextDocumentDidSave:            s.didSave,
		TextDocumentDidClose:           s.didClose,
		TextDocumentHover:              s.hover,
		TextDocumentDefinition:         s.definition,
		TextDocumentCompletion:         s.completion,
		TextDocumentDocumentSymbol:     s.symbols,
		TextDocumentSemanticTokensFull: s.semanticTokens,
		TextDocumentFormatting:         s.format,
	}
	return server.NewServer(s, "mvm", false).RunStdio()
}

// Handle takes one message at a time, and turns a fault in one into an error for it alone.
func (s *languageServer) Handle(context *glsp.Context) (result any, validMethod, validParams bool, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	defer func() {
		if fault := recover(); fault != nil {
			result, validMethod, validParams, err = nil, true, true, fmt.Errorf("internal error in %s: %v", context.Method, fault)
		}
	}()
	if context.Method == string(protocol.MethodExit) {
		if s.shutDown {
			os.Exit(0)
		}
		os.Exit(1)
	}
	return s.Handler.Handle(context)
}

func (s *languageServer) capabilities() protocol.ServerCapabilities {
	capabilities := s.CreateServerCapabilities()
	capabilities.TextDocumentSync = protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true}
	capabilities.CompletionProvider = &protocol.CompletionOptions{TriggerCharacters: []string{"."}}
	capabilities.SemanticTokensProvider = protocol.SemanticTokensOptions{Full: true,
		Legend: protocol.SemanticTokensLegend{TokenTypes: tokenTypeNames(), TokenModifiers: []string{"readonly", "static", "defaultLibrary"}}}
	return capabilities
}

func (s *languageServer) didOpen(context *glsp.Context, params *protocol.DidOpenTextDocumentParams) error {
	s.update(context, params.TextDocument.URI, params.TextDocument.Text)
	return nil
}

func (s *languageServer) didChange(context *glsp.Context, params *protocol.DidChangeTextDocumentParams) error {
	uri := params.TextDocument.URI
	text := s.document(uri).file.Text
	for _, change := range params.ContentChanges {
		switch change := change.(type) {
		case protocol.TextDocumentContentChangeEventWhole:
			text = change.Text
		case protocol.TextDocumentContentChangeEvent:
			file := newFile(uri, text)
			start, end := offsetOf(file, change.Range.Start), offsetOf(file, change.Range.End)
			text = file.Text[:start] + change.Text + file.Text[max(start, end):]
		}
	}
	s.update(context, uri, text)
	return nil
}

// didSave looks at every document again, since any of them may import the saved one.
func (s *languageServer) didSave(context *glsp.Context, _ *protocol.DidSaveTextDocumentParams) error {
	for uri, d := range s.documents {
		s.update(context, uri, d.file.Text)
	}
	return nil
}

func (s *languageServer) didClose(context *glsp.Context, params *protocol.DidCloseTextDocumentParams) error {
	delete(s.documents, params.TextDocument.URI)
	publish(context, params.TextDocument.URI, []protocol.Diagnostic{})
	return nil
}

func (s *languageServer) update(context *glsp.Context, uri protocol.DocumentUri, text string) {
	d := analyse(uri, text, s.documents[uri])
	s.documents[uri] = d
	publish(context, uri, d.diagnostics())
}

func publish(context *glsp.Context, uri protocol.DocumentUri, list []protocol.Diagnostic) {
	context.Notify(protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: list})
}

// document is empty for a file that is not open.
func (s *languageServer) document(uri protocol.DocumentUri) *document {
	if d := s.documents[uri]; d != nil {
		return d
	}
	return analyse(uri, "", nil)
}
