package mvm

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/check"
	"mvm/runtime/explain"
)

// CheckOptions steer [Program.Check].
type CheckOptions struct {
	// Input is the program's standard input. It is read once, and every run sees the same bytes.
	Input io.Reader
	// All goes on after a failure, to give every requirement its verdict.
	All bool
	// Outcomes lists every possible output.
	Outcomes bool
	// NoReduce turns the reductions off. The verdicts stay the same.
	NoReduce bool
	// MaxStates and MaxMemory, in bytes, end the search without a verdict, unless they are 0.
	MaxStates, MaxMemory int64
	// IgnoreGrowth searches on although a variable seems to grow without end. It needs some other limit.
	IgnoreGrowth bool
	// Jobs is how many cores to use; 0 means all. The result does not depend on it.
	Jobs int
	// Progress is called now and then.
	Progress func(states, bytes int64)
}

// Check tries every schedule. An error is a fault in mvm, never in the program.
func (p *Program) Check(ctx context.Context, options CheckOptions) (*Result, error) {
	w := p.begin(ctx, options.Input)
	search := check.Search(w.ctx, p.code, check.Options{
		Modes: p.setup.Modes, Input: w.input,
		All: options.All, Outcomes: options.Outcomes, NoReduce: options.NoReduce,
		MaxStates: options.MaxStates, MaxMemory: options.MaxMemory, StopOnGrowth: !options.IgnoreGrowth,
		Jobs: options.Jobs, Progress: options.Progress,
	})
	if w.input.CutShort() {
		return w.abandoned(), nil
	}
	result := w.result
	result.Search = search
	result.Requirements = explain.Requirements(p.code, p.setup.Modes, search)
	result.Summary = explain.Coverage(search)
	result.Smaller = explain.Smaller(p.code, p.setup.Defines, search, w.takesConstant)
	result.Interrupted = search.Limit == check.Interrupt
	if search.Limit != check.NoLimit {
		if p.code.IsC() && !result.Interrupted {
			result.Summary = append(result.Summary, explain.WhatToShrink(p.code, p.setup, w.takesConstant)...)
		}
		result.Incomplete = strings.Join(result.Summary, " ")
	}
	// Chance comes first, since another value may start the thread or enter the section.
	reason := cmp.Or(explain.LeftToChance(search), explain.NeverStarted(p.code, p.setup, search),
		explain.NeverEntered(p.code, search), explain.LeftUnbuffered(p.setup.Modes, search))
	if reason != "" {
		result.Incomplete = reason
		result.Summary = append(result.Summary, reason)
	}
	result.Notes = append(w.remarks(search.Observed.Exits), explain.Notes(p.code, p.setup.Modes, search)...)
	if options.Outcomes {
		result.Outcomes = []explain.Outcome{}
		for _, output := range slices.SortedFunc(slices.Values(search.Outcomes), words.Compare) {
			result.Outcomes = append(result.Outcomes, explain.Outcome{Output: output})
		}
	}
	for _, schedule := range search.Failures() {
		if err := w.addFinding(schedule); err != nil {
			return nil, err
		}
	}
	w.noteInput()
	return result, nil
}
