// Package lsp is a language server. Everything that it says about a program comes from the compiler.
package lsp

import (
	"context"
	"fmt"
	"io"

	"github.com/sourcegraph/jsonrpc2"
	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

type languageServer struct {
	protocol.Handler
	documents        map[protocol.DocumentUri]*document
	shutDown, exited bool
}

// Serve answers a client until it leaves, and reports whether it left as the protocol asks.
func Serve(in io.ReadCloser, out io.Writer, version string) (orderly bool) {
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
	// glsp's own transport is left out: it brings in network servers, and does not build for Windows.
	stream := jsonrpc2.NewBufferedStream(struct {
		io.ReadCloser
		io.Writer
	}{in, out}, jsonrpc2.VSCodeObjectCodec{})
	<-jsonrpc2.NewConn(context.Background(), stream, jsonrpc2.HandlerWithError(s.answer).SuppressErrClosed()).DisconnectNotify()
	return s.shutDown || !s.exited
}

// answer takes one message at a time, and turns a fault in one into an error for it alone.
func (s *languageServer) answer(ctx context.Context, client *jsonrpc2.Conn, request *jsonrpc2.Request) (result any, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			result, err = nil, fmt.Errorf("internal error in %s: %v", request.Method, fault)
		}
	}()
	if request.Method == protocol.MethodExit {
		s.exited = true
		return nil, client.Close()
	}
	call := &glsp.Context{Method: request.Method, Params: []byte("{}"), Notify: func(method string, params any) { client.Notify(ctx, method, params) }}
	if request.Params != nil {
		call.Params = *request.Params
	}
	result, validMethod, validParams, err := s.Handle(call)
	switch {
	case request.Notif:
		return nil, nil
	case !validMethod:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "not supported: " + request.Method}
	case !validParams:
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: fmt.Sprint(err)}
	}
	return result, err
}

func (s *languageServer) capabilities() protocol.ServerCapabilities {
	capabilities := s.CreateServerCapabilities()
	capabilities.TextDocumentSync = protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true}
	capabilities.CompletionProvider = &protocol.CompletionOptions{TriggerCharacters: []string{"."}}
	capabilities.SemanticTokensProvider = protocol.SemanticTokensOptions{Full: true,
		Legend: protocol.SemanticTokensLegend{TokenTypes: tokenTypeNames(), TokenModifiers: []string{"readonly", "static", "defaultLibrary"}}}
	return capabilities
}

func (s *languageServer) didOpen(call *glsp.Context, params *protocol.DidOpenTextDocumentParams) error {
	s.update(call, params.TextDocument.URI, params.TextDocument.Text)
	return nil
}

func (s *languageServer) didChange(call *glsp.Context, params *protocol.DidChangeTextDocumentParams) error {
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
	s.update(call, uri, text)
	return nil
}

// didSave looks at every document again, since any of them may import the saved one.
func (s *languageServer) didSave(call *glsp.Context, _ *protocol.DidSaveTextDocumentParams) error {
	for uri, d := range s.documents {
		s.update(call, uri, d.file.Text)
	}
	return nil
}

func (s *languageServer) didClose(call *glsp.Context, params *protocol.DidCloseTextDocumentParams) error {
	delete(s.documents, params.TextDocument.URI)
	publish(call, params.TextDocument.URI, []protocol.Diagnostic{})
	return nil
}

func (s *languageServer) update(call *glsp.Context, uri protocol.DocumentUri, text string) {
	d := analyse(uri, text, s.documents[uri])
	s.documents[uri] = d
	publish(call, uri, d.diagnostics())
}

func publish(call *glsp.Context, uri protocol.DocumentUri, list []protocol.Diagnostic) {
	call.Notify(protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: list})
}

// document is empty for a file that is not open.
func (s *languageServer) document(uri protocol.DocumentUri) *document {
	if d := s.documents[uri]; d != nil {
		return d
	}
	return analyse(uri, "", nil)
}
