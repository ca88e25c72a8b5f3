package tests

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/fuzz"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

var (
	firstProgram = flag.Uint64("first-program", 0, "the seed of the first generated program")
	programCount = flag.Uint64("programs", 400, "how many programs each property is tried on")
)

// subject is a generated program in some modes.
type subject struct {
	program *vm.Program
	modes   vm.Modes
	seed    uint64
}

func (s subject) machine() *vm.Machine {
	m := vm.New(s.program, s.modes)
	m.KeepOutput = true
	m.Reset()
	return m
}

// forEachProgram tries a property, which says whether the program was small enough to judge.
func forEachProgram(t *testing.T, property func(t *testing.T, s subject) bool) {
	t.Parallel()
	judged := uint64(0)
	for seed := *firstProgram; seed < *firstProgram+*programCount; seed++ {
		g := newGenerator(seed)
		text, modes := g.program(), g.modes()
		program, problems := compiler.Compile(lang.NewFile("generated.mon", text), compiler.Options{Monitors: modes.Monitors})
		if program == nil {
			t.Errorf("does not compile: %v", problems)
		} else if property(t, subject{program, modes, seed}) {
			judged++
		}
		if t.Failed() {
			t.Fatalf("program %d, in %+v:\n%s", seed, modes, text)
		}
	}
	if judged < *programCount/2 {
		t.Errorf("only %d of %d programs were small enough to judge", judged, *programCount)
	}
}

func search(s subject, options check.Options) *check.Result {
	options.Modes, options.All, options.MaxStates, options.MaxMemory = s.modes, true, 6000, 32<<20
	return check.Search(context.Background(), s.program, options)
}

func summary(r *check.Result) string {
	text := fmt.Sprintf("outcomes %q;", r.Outcomes)
	for kind, verdict := range r.Verdicts {
		if verdict.Schedule != nil {
			text += " " + vm.FailureKind(kind).String()
		} else if verdict.Judged {
			text += " !" + vm.FailureKind(kind).String()
		}
	}
	if r.Bounded() {
		text += fmt.Sprintf(" bound=%d", r.Bound)
	}
	return text
}

func mustReplay(t *testing.T, s subject, schedule *trace.Schedule) {
	t.Helper()
	decoded, err := trace.Parse(schedule.String())
	if err != nil {
		t.Errorf("the schedule of a %s: %v", schedule.Kind, err)
		return
	}
	replay := trace.Player{}.Play(context.Background(), vm.New(s.program, decoded.Setup.Modes), decoded)
	if replay.Failure == nil || replay.Failure.Kind != schedule.Kind || replay.Parted != 0 {
		t.Errorf("the schedule %s of a %s replays to %+v, parting at %d", schedule, schedule.Kind, replay.Failure, replay.Parted)
	}
}

func TestReductionsKeepVerdictsAndSchedulesReplay(t *testing.T) {
	forEachProgram(t, func(t *testing.T, s subject) bool {
		outcomes := s.seed%3 == 0
		full, reduced := search(s, check.Options{Outcomes: outcomes, NoReduce: true}), search(s, check.Options{Outcomes: outcomes})
		for _, schedule := range append(full.Failures(), reduced.Failures()...) {
			mustReplay(t, s, schedule)
		}
		if full.Limit != check.NoLimit || reduced.Limit != check.NoLimit {
			return false
		}
		if summary(full) != summary(reduced) {
			t.Errorf("without reductions: %s\nwith reductions:    %s", summary(full), summary(reduced))
		}
		return true
	})
}

func TestCheckFindsWhateverFuzzFinds(t *testing.T) {
	forEachProgram(t, func(t *testing.T, s subject) bool {
		outcomes := s.seed%3 == 0
		checked := search(s, check.Options{Outcomes: outcomes})
		if checked.Limit != check.NoLimit {
			return false
		}
		fuzzed := fuzz.Search(context.Background(), s.program, fuzz.Options{Modes: s.modes, Seed: s.seed, Runs: 24, MaxSteps: 200, Jobs: 1, Outcomes: outcomes})
		if schedule := fuzzed.Schedule; schedule != nil {
			if mustReplay(t, s, schedule); checked.Verdicts[schedule.Kind].Schedule == nil {
				t.Errorf("fuzz found a %s, but check says: %s", schedule.Kind, summary(checked))
			}
		}
		for _, outcome := range fuzzed.Outcomes {
			if !slices.Contains(checked.Outcomes, outcome.Output) {
				t.Errorf("fuzz saw %q, but check says: %s", outcome.Output, summary(checked))
			}
		}
		return true
	})
}

// naiveSearch copies whole machines, and shares with the checker only the machine itself.
func naiveSearch(s subject) (kinds map[vm.FailureKind]bool, outcomes []string, finished bool) {
	kinds = map[vm.FailureKind]bool{}
	seen, outputs := map[string]bool{}, map[string]bool{}
	for queue := []*vm.Machine{s.machine()}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		switch {
		case len(seen) > 1500:
			return nil, nil, false
		case m.Crash != nil:
			kinds[m.Crash.Kind] = true
		case m.Ended():
			outputs[string(m.Out)] = true
		case m.Deadlocked():
			kinds[vm.Deadlock] = true
		case m.Livelocked(10_000):
			kinds[vm.Livelock] = true
		}
		if s.modes.Races && m.Race() != nil {
			kinds[vm.Race] = true
		}
		for _, move := range m.Moves(nil) {
			var odometer vm.Odometer
			for more := true; more; more = odometer.Turn() {
				next := m.Clone()
				next.Chooser = &odometer
				if next.Step(move); next.Last.Overlap != nil {
					kinds[vm.MutualExclusion] = true
				}
				if next.Crash != nil {
					kinds[next.Crash.Kind] = true
				} else if key := string(next.Out) + "\x00" + string(next.Pack(nil, vm.KeepDead|vm.KeepPrinted)); !seen[key] {
					seen[key], queue = true, append(queue, next)
				}
			}
		}
	}
	return kinds, slices.Sorted(maps.Keys(outputs)), true
}

func TestCheckAgreesWithANaiveSearch(t *testing.T) {
	forEachProgram(t, func(t *testing.T, s subject) bool {
		kinds, outcomes, finished := naiveSearch(s)
		if !finished {
			return false
		}
		checked := search(s, check.Options{Outcomes: true})
		agrees := slices.Equal(outcomes, checked.Outcomes)
		for kind := vm.Assertion; kind <= vm.Race; kind++ {
			agrees = agrees && kinds[kind] == (checked.Verdicts[kind].Schedule != nil)
		}
		if !agrees && checked.Limit == check.NoLimit {
			t.Errorf("the naive search found %v and %q, but check says: %s", kinds, outcomes, summary(checked))
		}
		return checked.Limit == check.NoLimit
	})
}

func finalState(m *vm.Machine) []byte {
	if m.Crash != nil {
		return append([]byte(m.Crash.Message), m.Out...)
	}
	return append(m.Pack(nil, vm.KeepDead|vm.KeepPrinted), m.Out...)
}

func TestAnyRunReplaysToTheSameState(t *testing.T) {
	ctx := context.Background()
	forEachProgram(t, func(t *testing.T, s subject) bool {
		scheduler := fuzz.NewScheduler(&fuzz.Survey{}, fuzz.Uniform)
		if s.seed%8 == 0 {
			scheduler = fuzz.NewScheduler(fuzz.NewSurvey(ctx, s.machine()), fuzz.Mix)
		}
		scheduler.Seed(s.seed / 8)
		for _, policy := range []sched.Policy{scheduler, sched.NewRoundRobin(1 + int(s.seed%7))} {
			original, recorder := s.machine(), &trace.Recorder{Policy: policy}
			(&sched.Runner{Policy: recorder, MaxSteps: 300}).Run(ctx, original)
			schedule, err := trace.Parse((&trace.Schedule{Setup: trace.Setup{Modes: s.modes}, Steps: recorder.Steps}).String())
			if err != nil {
				t.Error(err)
				return true
			}
			replay := trace.Player{}.Play(ctx, s.machine(), schedule)
			if replay.Parted != 0 || !bytes.Equal(finalState(original), finalState(replay.Machine)) {
				t.Errorf("under %T, %s parts at %d or ends in another state", policy, schedule, replay.Parted)
			}
		}
		return true
	})
}

func TestFastPathMatchesSingleSteps(t *testing.T) {
	ctx := context.Background()
	forEachProgram(t, func(t *testing.T, s subject) bool {
		quantum := 1 + int(s.seed%9)
		fast, slow := s.machine(), s.machine()
		first := (&sched.Runner{Policy: sched.NewRoundRobin(quantum), MaxSteps: 60}).Run(ctx, fast)
		second := (&sched.Runner{Policy: sched.NewRoundRobin(quantum), MaxSteps: 60, OnStep: func(vm.Move) bool { return true }}).Run(ctx, slow)
		if first.Failure != nil && first.Failure.Kind == vm.Livelock {
			return true // the two may notice it at different steps
		}
		if second.Failure != nil && second.Failure.Kind == vm.Livelock {
			return true
		}
		if first.Steps != second.Steps || first.Stop != second.Stop || !bytes.Equal(finalState(fast), finalState(slow)) {
			t.Errorf("in bursts: %+v; in single steps: %+v", first, second)
		}
		return true
	})
}
