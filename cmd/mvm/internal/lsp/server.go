// Package lsp is a language server. Everything that it says about a program comes from the compiler.
package lsp

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sourcegraph/jsonrpc2"
	"github.com/tliron/glsp"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

type languageServer struct {
	protocol.Handler
	documents                     map[protocol.DocumentUri]*document
	initialized, shutDown, exited bool
}

// codeNotInitialized is the protocol's error for a request that comes before initialize.
const codeNotInitialized = -32002

// Serve answers a client until it leaves. The error says how it left, if not as the protocol asks.
func Serve(in io.Reader, out io.Writer, version string) error {
	s := &languageServer{documents: map[protocol.DocumentUri]*document{}}
	s.Handler = protocol.Handler{
		Initialize: func(*glsp.Context, *protocol.InitializeParams) (any, error) {
			s.initialized = true
			info := &protocol.InitializeResultServerInfo{Name: "mvm", Version: &version}
			return protocol.InitializeResult{Capabilities: s.capabilities(), ServerInfo: info}, nil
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
	messages := &stream{in: bufio.NewReader(in), out: out}
	handler := jsonrpc2.HandlerWithError(s.answer).SuppressErrClosed()
	<-jsonrpc2.NewConn(context.Background(), messages, handler).DisconnectNotify()
	switch {
	case !s.exited:
		return messages.err
	case !s.shutDown:
		return errors.New("the editor sent exit without shutdown")
	}
	return nil
}

// outOfTurn is the error for a message that the server's stage of life does not allow, or nil.
func (s *languageServer) outOfTurn(method string) error {
	isInitialize := method == protocol.MethodInitialize
	switch {
	case s.shutDown:
		return &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the server has been shut down"}
	case s.initialized && isInitialize:
		return &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "the server has been initialized already"}
	case !s.initialized && !isInitialize:
		return &jsonrpc2.Error{Code: codeNotInitialized, Message: "the server has not been initialized"}
	}
	return nil
}

// answer takes one message at a time, and turns a fault in one into an error for it alone.
func (s *languageServer) answer(
	ctx context.Context, client *jsonrpc2.Conn, request *jsonrpc2.Request,
) (result any, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			result, err = nil, fmt.Errorf("internal error in %s: %v", request.Method, fault)
		}
	}()
	if request.Method == protocol.MethodExit {
		s.exited = true
		return nil, client.Close()
	}
	if err := s.outOfTurn(request.Method); err != nil {
		if request.Notif {
			return nil, nil
		}
		return nil, err
	}
	call := &glsp.Context{Method: request.Method, Params: []byte("{}")}
	call.Notify = func(method string, params any) { client.Notify(ctx, method, params) }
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
	capabilities.TextDocumentSync = protocol.TextDocumentSyncOptions{
		OpenClose: new(true),
		Change:    new(protocol.TextDocumentSyncKindFull),
		Save:      true,
	}
	capabilities.CompletionProvider = &protocol.CompletionOptions{TriggerCharacters: []string{"."}}
	capabilities.SemanticTokensProvider = protocol.SemanticTokensOptions{
		Full: true,
		Legend: protocol.SemanticTokensLegend{
			TokenTypes:     tokenTypeNames(),
			TokenModifiers: []string{"readonly", "static", "defaultLibrary"},
		},
	}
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
	params := protocol.PublishDiagnosticsParams{URI: uri, Diagnostics: list}
	call.Notify(protocol.ServerTextDocumentPublishDiagnostics, params)
}

// document is empty for a file that is not open.
func (s *languageServer) document(uri protocol.DocumentUri) *document {
	if d := s.documents[uri]; d != nil {
		return d
	}
	return analyse(uri, "", nil)
}
