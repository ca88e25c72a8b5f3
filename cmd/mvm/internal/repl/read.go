package repl

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"mvm/internal/words"
	"mvm/lang"
)

// errDropped is what a line reader gives for Ctrl-C.
var errDropped = errors.New("the line was dropped")

// lineReader reads a line, after showing a prompt if a person is there to see it.
type lineReader func(prompt string) (string, error)

const (
	firstPrompt = "mvm> "
	morePrompt  = "...> "
	inputPrompt = "input> "
)

// ServeStream reads inputs from a pipe or a file, without prompts.
func (s *Session) ServeStream(in io.Reader) {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, lang.MaxSourceBytes)
	s.serve(false, func(string) (string, error) {
		if lines.Scan() {
			return strings.TrimPrefix(lines.Text(), "\ufeff"), nil
		}
		if lines.Err() != nil {
			s.complain("cannot read the input: %v", lines.Err())
		}
		return "", io.EOF
	})
}

// serve gathers lines into complete inputs. At a keyboard, an empty line says that no else will follow.
func (s *Session) serve(keyboard bool, read lineReader) {
	s.read, s.keyboard = read, keyboard
	var input pendingInput
	submit := func() {
		if text := input.text.String(); text != "" {
			input = pendingInput{}
			s.handle(text)
		}
	}
	s.Flush()
	for !s.done {
		line, err := s.nextLine(words.Either(input.text.Len() > 0, morePrompt, firstPrompt))
		trimmed := strings.TrimSpace(line)
		switch {
		case errors.Is(err, errDropped):
			input = pendingInput{}
			continue
		case err != nil:
			submit()
			return
		case isCommand(trimmed) && !input.inComment:
			submit()
			s.handle(line)
			continue
		case input.mayTakeElse && (keyboard && trimmed == "" || rulesOutElse(trimmed)):
			submit()
		}
		if trimmed == "" && input.text.Len() == 0 {
			continue
		}
		input.add(line)
		if s.isComplete(&input) || input.text.Len() > lang.MaxSourceBytes {
			submit()
		}
	}
}

func (s *Session) nextLine(prompt string) (string, error) {
	if line := s.unread; line != "" {
		s.unread = ""
		return line, nil
	}
	return s.read(prompt)
}

// isCommand tells ":step" from the second half of a c ? a : b that was broken over lines.
func isCommand(line string) bool {
	return strings.HasPrefix(line, ":") && !strings.HasPrefix(line, ": ") && !strings.HasSuffix(line, ";")
}

func rulesOutElse(line string) bool {
	tokens, _ := lang.Tokens(lang.NewFile("", line))
	return len(tokens) > 0 && tokens[0].Kind != lang.EndOfFile && tokens[0].Text != "else"
}

type pendingInput struct {
	text strings.Builder
	// braces counts those that are open, a line at a time, so that a long paste is parsed only once.
	braces      int
	inComment   bool
	mayTakeElse bool
}

func (in *pendingInput) add(line string) {
	in.text.WriteString(line + "\n")
	if in.inComment {
		line = "/*" + line
	}
	file := lang.NewFile("", line)
	tokens, comments := lang.Tokens(file)
	scanned := int32(0)
	for _, token := range append(tokens, comments...) {
		scanned = max(scanned, token.Span.End)
		if token.Text == "{" {
			in.braces++
		} else if token.Text == "}" {
			in.braces--
		}
	}
	in.inComment = strings.HasPrefix(strings.TrimSpace(file.Text[scanned:]), "/*")
}

// isComplete reports whether an input should be handled now. One with an error is, once its braces are closed.
func (s *Session) isComplete(in *pendingInput) bool {
	in.mayTakeElse = false
	if in.braces > 0 || in.inComment {
		return false
	}
	tree, problems := s.parse(in.text.String())
	if tree == nil {
		return !problems[len(problems)-1].Incomplete
	}
	in.mayTakeElse = len(tree.Stmts) > 0 && takesElse(tree.Stmts[len(tree.Stmts)-1])
	return !in.mayTakeElse
}
