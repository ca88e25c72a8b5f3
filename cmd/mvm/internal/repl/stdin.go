package repl

import (
	"io"
	"strings"
	"sync"
)

// programInput is the standard input of the session's program. The user is asked for a line when the
// program needs one. The lines are kept, so that going back, :fuzz and :check all see the same bytes.
type programInput struct {
	// ask gets the next line. It is nil while there is nobody to ask.
	ask func() (line string, ok bool)

	mutex sync.Mutex
	data  []byte
	// ended stays set once the program has met the end, since its steps must meet it again when they are redone.
	ended bool
}

// ByteAt implements vm.InputSource.
func (in *programInput) ByteAt(offset int64) (byte, bool) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	for offset >= int64(len(in.data)) {
		line, ok := "", false
		if !in.ended && in.ask != nil {
			line, ok = in.ask()
		}
		if !ok {
			in.ended = true
			return 0, false
		}
		in.data = append(in.data, line+"\n"...)
	}
	return in.data[offset], true
}

// reader gives the input from its start.
func (in *programInput) reader() io.Reader { return &inputReader{source: in} }

type inputReader struct {
	source *programInput
	offset int64
}

// Read gives one byte at a time, so that no line is asked for before it is needed.
func (r *inputReader) Read(into []byte) (int, error) {
	b, ok := r.source.ByteAt(r.offset)
	if !ok {
		return 0, io.EOF
	}
	r.offset++
	return copy(into, []byte{b}), nil
}

// newInput starts the program's input again, with some text already typed.
func (s *Session) newInput(typed string) *programInput {
	return &programInput{data: []byte(typed), ask: s.askForInput}
}

// askForInput reads a line for the program. A command is not one: it ends the input, and is carried out next.
func (s *Session) askForInput() (string, bool) {
	if s.read == nil || s.restoring || s.unread != "" {
		return "", false
	}
	s.writeOutput()
	if s.keyboard {
		s.endOutputLine()
	}
	s.Flush()
	line, err := s.read(inputPrompt)
	if isCommand(strings.TrimSpace(line)) {
		s.unread = line
		return "", false
	}
	return line, err == nil
}
