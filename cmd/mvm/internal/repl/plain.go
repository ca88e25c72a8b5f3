package repl

import (
	"bufio"
	"io"
	"os"
	"strings"

	"mvm/runtime/report"
)

// plainLines reads from a terminal on which lines cannot be edited. There Ctrl-C arrives as a signal, and not as a key.
func (s *Session) plainLines(interrupts <-chan os.Signal) lineReader {
	type typed struct {
		line string
		err  error
	}
	keyboard := bufio.NewReader(os.Stdin)
	// A read cannot be cancelled, so one that Ctrl-C left behind serves the next prompt.
	var pending chan typed
	return func(prompt string) (string, error) {
		select {
		case <-interrupts: // that one was for the program
		default:
		}
		s.Out.Write(report.Plain, prompt)
		s.Flush()
		if pending == nil {
			pending = make(chan typed, 1)
			go func(into chan<- typed) {
				line, err := keyboard.ReadString('\n')
				into <- typed{strings.TrimRight(line, "\r\n"), err}
			}(pending)
		}
		select {
		case <-interrupts:
			s.say("")
			return "", errDropped
		case got := <-pending:
			pending = nil
			if got.err != nil && got.line == "" {
				s.say("")
				return "", io.EOF
			}
			return got.line, nil
		}
	}
}
