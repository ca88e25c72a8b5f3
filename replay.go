package mvm

import (
	"cmp"
	"context"

	"mvm/runtime/explain"
	"mvm/runtime/trace"
)

// ReplayOptions steer [Program.Replay].
type ReplayOptions struct {
	Console
	// MaxSteps is how long to go on round robin after the schedule; 0 means [trace.DefaultOverrun].
	MaxSteps int64
	// Record lists the steps really taken, which an HTML report needs if the program has changed.
	Record bool
}

// Replay follows a schedule for as long as it fits, under the program's own modes.
// To have those of the schedule, load the program with its Setup as [Options.Recorded].
func (p *Program) Replay(ctx context.Context, schedule *trace.Schedule, options ReplayOptions) *Result {
	w := p.begin(ctx, options.Input)
	own := *schedule
	own.Setup = p.setup
	m := w.result.NewMachine()
	output := w.connect(m, options.Console)
	player := trace.Player{Overrun: cmp.Or(options.MaxSteps, trace.DefaultOverrun), Output: output, Record: options.Record}
	player.OnMoment = func(r *trace.Replay, moment trace.Moment) {
		if options.OnStep != nil && moment.Number > 0 {
			options.OnStep(explain.Narrator{Machine: m, Cast: r.Cast}, moment)
		}
		output.drain()
	}
	replay := player.Play(w.ctx, m, &own)
	if w.input.CutShort() {
		return w.abandoned()
	}
	w.input.BeforeWaiting = nil
	return w.concludeRun(replay, output)
}
