package mvm

import (
	"context"
	"fmt"
	"io"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
)

// FuzzOptions steer [Program.Fuzz]. The zero value is a search of about a second.
type FuzzOptions struct {
	// Input is the program's standard input. It is read once, and every run sees the same bytes.
	Input io.Reader
	// Seed is that of the first run; the next has Seed+1, and so on.
	Seed uint64
	// Runs is how many schedules to try, or [UntilStopped]. 0 leaves that to the size of the program.
	Runs int64
	// Jobs is how many run at the same time; 0 is one for each core. The result does not depend on it.
	Jobs     int
	Strategy fuzz.Strategy
	// MaxSteps gives a run up; 0 leaves that to the size of the program.
	MaxSteps int64
	// Outcomes counts how often each output came.
	Outcomes bool
	// Progress is called from any goroutine, with the runs done and planned.
	Progress func(done, planned int64)
}

// UntilStopped is as many runs as there is time for before the context ends.
const UntilStopped = 1 << 60

// Fuzz tries many seeded schedules, and shrinks the first that fails. An error is a fault in mvm, never in the program.
func (p *Program) Fuzz(ctx context.Context, options FuzzOptions) (*Result, error) {
	w := p.begin(ctx, options.Input)
	search := fuzz.Search(w.ctx, p.code, fuzz.Options{
		Modes: p.setup.Modes, Input: w.input,
		Seed: options.Seed, Runs: options.Runs, Jobs: options.Jobs, Strategy: options.Strategy,
		MaxSteps: options.MaxSteps, Outcomes: options.Outcomes, Progress: options.Progress,
	})
	if w.input.CutShort() {
		return w.abandoned(), nil
	}
	result := w.result
	result.Fuzz, result.Seed, result.Interrupted = &search, &options.Seed, w.interrupted()
	if options.Outcomes {
		result.Outcomes = []explain.Outcome{}
		for _, o := range search.Outcomes {
			result.Outcomes = append(result.Outcomes, explain.Outcome{Output: o.Output, Count: o.Count, Seed: &o.Seed})
		}
	}
	if search.Schedule == nil {
		summariseCleanFuzz(result)
		if s := search.Suspicion; s != nil {
			message := fmt.Sprintf("With seed %d, %s", s.Seed, describeSuspicion(s.Cast, s.Failure))
			result.Notes = append(result.Notes, explain.Note{Message: message})
		}
		return result, nil
	}
	if err := w.addFinding(search.Schedule); err != nil {
		return nil, err
	}
	result.Summary = []string{fmt.Sprintf("Seed %d found this, in run %d.", search.Seed, search.Runs)}
	return result, nil
}

// summariseCleanFuzz says how much was tried, and how little that shows.
func summariseCleanFuzz(result *Result) {
	search := result.Fuzz
	tried := fmt.Sprintf("No failure in %s, from seed %d.", words.Count(search.Runs, "run"), *result.Seed)
	switch {
	case result.Interrupted:
		tried = "Interrupted. " + tried
		result.Incomplete = tried
	case search.Runs == 0:
		tried = "No run finished within --time, so nothing was tested."
		result.Incomplete = tried
	}
	say := func(sentence string) { result.Summary = append(result.Summary, sentence) }
	say(tried)
	switch search.Unfinished {
	case 0:
	case search.Runs:
		say("The program never ended, so each run was given up after its steps; --max-steps N allows more.")
	default:
		say(words.Count(search.Unfinished, "run") + " did not end, and were given up; --max-steps N allows more steps.")
	}
	if result.Program.HasRemainder {
		say("Progress, starvation and bounded waiting were not judged; only check can.")
	}
	say("This is not a proof.")
}
