package check

import (
	"context"
	"slices"

	"mvm/internal/ending"
	"mvm/lang"
	"mvm/runtime/fuzz"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// tryOtherDraws follows a whole search that tried only a few values of some rand(). It makes runs that may
// draw any value. They can fail, or come to code that the search did not, which shows that it was not whole.
func (s *search) tryOtherDraws(ctx context.Context) {
	const mostRuns, mostSteps, allWork = 256, 1 << 14, 1 << 19
	m := s.newMachine()
	m.NoteCoverage()
	scheduler := fuzz.NewScheduler(&fuzz.Survey{}, fuzz.Uniform) // which needs to know nothing of the program
	work := int64(0)
	for seed := uint64(0); seed < mostRuns && work < allWork && !s.hasFailed && ctx.Err() == nil; seed++ {
		scheduler.Seed(seed)
		m.Reset()
		recorder := &trace.Recorder{Policy: scheduler}
		runner := sched.Runner{Policy: recorder, MaxSteps: mostSteps, MaxWork: allWork - work, PastRaces: s.found[vm.Race] != nil}
		result := runner.Run(ctx, m)
		work += result.Work
		if result.Failure != nil {
			s.find(result.Failure.Kind, finding{sample: &sample{recorder.Steps, result.Failure}})
		}
	}
	s.observed.MissedByDraws = s.addCoverageOf(m)
}

// addCoverageOf counts as reached what a machine has come to. It gives the first place in the user's text that is new.
func (s *search) addCoverageOf(m *vm.Machine) (first lang.Span) {
	for pc, wasReached := range s.observed.Reached {
		if wasReached || !m.Covered(int32(pc)) {
			continue
		}
		s.observed.Reached[pc] = true
		at := s.program.Sites[pc].Span
		if at.File != nil && !at.File.Library && (first.File == nil || at.Start < first.Start) {
			first = at
		}
	}
	return first
}

func (s *search) reachesSampledDraw() bool {
	return slices.ContainsFunc(ending.SampledDraws(s.program), func(pc int32) bool { return s.observed.Reached[pc] })
}
