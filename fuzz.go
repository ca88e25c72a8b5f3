package mvm

import (
	"context"
	"fmt"
	"io"

	"mvm/internal/words"
	"mvm/runtime/explain"
	"mvm/runtime/fuzz"
	"mvm/vm"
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
	search, race := w.fuzzPastRaces(fuzz.Options{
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
	result.Notes = w.remarks(search.Exits)
	if search.Schedule == nil && race.Schedule == nil {
		summariseCleanFuzz(result)
		if s := search.Suspicion; s != nil {
			message := fmt.Sprintf("With seed %d, %s", s.Seed, describeSuspicion(s.Cast, s.Failure))
			result.Notes = append(result.Notes, explain.Note{Message: message})
		}
		w.noteInput()
		return result, nil
	}
	for _, found := range []fuzz.Result{search, race} {
		if found.Schedule == nil {
			continue
		}
		if err := w.addFinding(found.Schedule); err != nil {
			return nil, err
		}
		result.Findings[len(result.Findings)-1].Seed = &found.Seed
		result.Summary = append(result.Summary, fmt.Sprintf("Seed %d found this, in run %d.", found.Seed, found.Runs))
	}
	w.noteInput()
	return result, nil
}

// fuzzPastRaces searches a C program that has a race a second time, for anything worse.
func (w *work) fuzzPastRaces(options fuzz.Options) (search, race fuzz.Result) {
	search = fuzz.Search(w.ctx, w.code, options)
	if !w.code.IsC() || search.Schedule == nil || search.Schedule.Kind != vm.Race {
		return search, race
	}
	race, options.Modes.Races = search, false
	search = fuzz.Search(w.ctx, w.code, options)
	search.Runs = max(search.Runs, race.Runs)
	return search, race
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
		say(words.Count(search.Unfinished, "run") + " did not end, and " + words.Either(search.Unfinished == 1, "was", "were") + " given up; --max-steps N allows more steps.")
	}
	if result.Program.HasRemainder {
		say("Progress, starvation and bounded waiting were not judged; only check can.")
	}
	say("This is not a proof.")
}
