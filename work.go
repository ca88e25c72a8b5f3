package mvm

import (
	"context"
	"errors"
	"fmt"
	"io"

	"mvm/internal/cooperate"
	"mvm/internal/input"
	"mvm/runtime/explain"
	"mvm/runtime/trace"
	"mvm/vm"
)

// work is one call of Run, Replay, Fuzz or Check.
type work struct {
	*Program
	ctx    context.Context
	input  *input.Shared
	result *Result
}

func (p *Program) begin(ctx context.Context, stdin io.Reader) *work {
	w := &work{Program: p, ctx: cooperate.Context(ctx), input: p.shareInput(ctx, stdin)}
	w.result = p.newResult(w.input)
	return w
}

func (p *Program) newResult(stdin vm.InputSource) *Result {
	return &Result{Program: p.code, Setup: p.setup, Input: stdin, Reading: p.Reading()}
}

// interrupted reports whether the caller cancelled the work, as opposed to setting a time limit that has passed.
func (w *work) interrupted() bool { return errors.Is(w.ctx.Err(), context.Canceled) }

// abandoned is the result of a program that was still waiting for input when the context ended.
// It saw an end of input that was none, so whatever was then found is void.
func (w *work) abandoned() *Result {
	result := w.newResult(w.input)
	result.Interrupted = w.interrupted()
	result.Incomplete = "The time was up while waiting for input."
	if result.Interrupted {
		result.Incomplete = "Interrupted while waiting for input."
	}
	return result
}

// retell replays a schedule that is known to fail, this time with the events that an explanation is made from.
func (w *work) retell(schedule *trace.Schedule) (*trace.Replay, error) {
	schedule.Setup = w.setupToRecord()
	replay := trace.Player{}.Play(context.WithoutCancel(w.ctx), w.result.NewMachine(), schedule)
	if replay.Failure == nil || replay.Failure.Kind != schedule.Kind {
		return nil, fmt.Errorf("internal error: the failure that was found (%s) does not happen when replayed; "+
			"please report this, with the program", schedule.Kind)
	}
	return replay, nil
}

// addFinding explains a schedule that is known to fail.
func (w *work) addFinding(schedule *trace.Schedule) error {
	replay, err := w.retell(schedule)
	if err != nil {
		return err
	}
	w.result.Findings = append(w.result.Findings, explain.Explain(replay))
	return nil
}

// remarks are the notes that any search of a C program has, whatever it finds.
func (w *work) remarks(exits vm.NotableExits) []explain.Note {
	if !w.code.IsC() || w.interrupted() {
		return nil
	}
	notes := explain.RemarksOnSearch(context.WithoutCancel(w.ctx), w.result.NewMachine(), exits)
	return append(notes, explain.WeakOrders(w.code)...)
}
