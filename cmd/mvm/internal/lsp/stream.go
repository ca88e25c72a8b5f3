package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sourcegraph/jsonrpc2"
)

// longestMessage has room for the largest source file, with every character escaped.
const longestMessage = 64 << 20

// stream is a jsonrpc2.ObjectStream that answers a malformed message with an error, and goes on to the next.
// The library's own stream would close the connection.
type stream struct {
	in  *bufio.Reader
	out io.Writer
	// err is why reading stopped, unless the client just left.
	err error
}

func (s *stream) Close() error { return nil }

func (s *stream) WriteObject(message any) error {
	return jsonrpc2.VSCodeObjectCodec{}.WriteObject(s.out, message)
}

func (s *stream) ReadObject(message any) error {
	for {
		body, err := s.readBody()
		if err != nil {
			if err != io.EOF {
				s.err = err
			}
			return io.EOF
		}
		var envelope struct {
			ID json.RawMessage `json:"id"`
		}
		switch {
		case !json.Valid(body):
			s.refuse(nil, jsonrpc2.CodeParseError, "the message is not JSON")
		case json.Unmarshal(body, &envelope) != nil, string(body) == "null", json.Unmarshal(body, message) != nil:
			s.refuse(envelope.ID, jsonrpc2.CodeInvalidRequest, "the message is not a request, notification or response")
		default:
			return nil
		}
	}
}

func (s *stream) refuse(id json.RawMessage, code int64, why string) {
	s.WriteObject(struct {
		Version string          `json:"jsonrpc"`
		ID      json.RawMessage `json:"id"`
		Error   jsonrpc2.Error  `json:"error"`
	}{"2.0", id, jsonrpc2.Error{Code: code, Message: why}})
}

var errCutShort = errors.New("the input ended in the middle of a message")

// readBody gives the body of the next message whose header says how long it is.
func (s *stream) readBody() ([]byte, error) {
	for {
		length, err := s.readHeader()
		switch {
		case err != nil:
			return nil, err
		case length < 0:
			s.refuse(nil, jsonrpc2.CodeParseError, "the header has no valid Content-Length")
		case length > longestMessage:
			s.refuse(nil, jsonrpc2.CodeInvalidRequest, fmt.Sprintf("the message is over %d MiB", longestMessage>>20))
			if _, err := io.CopyN(io.Discard, s.in, length); err != nil {
				return nil, errCutShort
			}
		default:
			body := make([]byte, length)
			if _, err := io.ReadFull(s.in, body); err != nil {
				return nil, errCutShort
			}
			return bytes.TrimSpace(body), nil
		}
	}
}

// readHeader reads to an empty line, and gives the Content-Length or -1. That may
// stand anywhere in a line, since what is left of a broken message may precede it.
func (s *stream) readHeader() (length int64, err error) {
	const field = "content-length:"
	length = -1
	for started := false; ; {
		line, err := s.in.ReadString('\n')
		line = strings.ToLower(strings.TrimSpace(line))
		switch {
		case err != nil && (started || line != ""):
			return 0, errCutShort
		case err != nil:
			return 0, err
		case line == "" && started:
			return length, nil
		}
		started = started || line != ""
		if at := strings.LastIndex(line, field); at >= 0 {
			if length, err = strconv.ParseInt(strings.TrimSpace(line[at+len(field):]), 10, 64); err != nil {
				length = -1
			}
		}
	}
}
