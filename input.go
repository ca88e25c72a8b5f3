package mvm

import (
	"context"
	"io"
	"regexp"
	"slices"
	"strings"

	"mvm/internal/input"
	"mvm/runtime/explain"
	"mvm/runtime/trace"
	"mvm/vm"
)

func (p *Program) shareInput(ctx context.Context, stdin io.Reader) *input.Shared {
	if p.setup.Input != "" {
		stdin = strings.NewReader(p.setup.Input)
	}
	return input.Share(ctx, stdin)
}

// longestCarriedInput is the most that a schedule holds. More must be given to the replay again.
const longestCarriedInput = 64 << 10

// setupToRecord adds the input that was read, so that a schedule replays with nothing else at hand.
func (w *work) setupToRecord() trace.Setup {
	setup := w.setup
	if read := w.input.SoFar(); setup.Input == "" && len(read) <= longestCarriedInput {
		setup.Input = string(read)
	}
	return setup
}

var usesArgument = regexp.MustCompile(`\bargv\s*\[\s*[1-9]`)

// noteInput comes last. A scanf that finds nothing is no error in C, so the lack would only show as something else.
func (w *work) noteInput() {
	result, size := w.result, len(w.input.SoFar())
	hasError := slices.ContainsFunc(result.Findings, func(f *explain.Finding) bool { return f.Kind == vm.RuntimeError })
	if hasError && w.code.IsC() && len(w.setup.Args) == 0 && usesArgument.MatchString(w.code.Files[0].Text) {
		result.Notes = append(result.Notes, explain.Note{Message: "The program uses arguments, and was given none. They go after --."})
	}
	var message string
	switch {
	case size > longestCarriedInput && len(result.Findings) > 0 && w.setup.Input == "":
		message = "The input is too long for a schedule to hold; give it to mvm replay again."
	case !w.code.IsC() || !w.input.MetEnd():
		return
	case size == 0 && (result.Run == nil || hasError):
		message = "The program reads its standard input, and that was empty. Give it some, as with --input '3 4'."
	case hasError:
		message = "The program came to the end of its input. If it needs more, that may be why it fails."
	default:
		return
	}
	result.Notes = append(result.Notes, explain.Note{Message: message})
}
