package tests

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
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
	programCount = flag.Uint64("programs", 300, "how many programs each property is tried on")
)

// subject is a generated program in some modes.
type subject struct {
	program *vm.Program
	modes   vm.Modes
	seed    uint64
	text    string
}

func (s subject) machine() *vm.Machine {
	m := vm.New(s.program, s.modes)
	m.KeepOutput = true
	m.Reset()
	return m
}

func compileGenerated(t *testing.T, text string, modes vm.Modes) *vm.Program {
	program, problems := compiler.Compile(lang.NewFile("generated.mon", text), compiler.Options{Monitors: modes.Monitors})
	if program == nil {
		t.Fatalf("%v in\n%s", problems, text)
	}
	return program
}

// forEachProgram tries a property, which says whether the program was small enough to judge.
func forEachProgram(t *testing.T, property func(t *testing.T, s subject) bool) {
	t.Parallel()
	judged := uint64(0)
	for seed := *firstProgram; seed < *firstProgram+*programCount; seed++ {
		g := newGenerator(seed)
		text, modes := g.program(), g.modes()
		if property(t, subject{compileGenerated(t, text, modes), modes, seed, text}) {
			judged++
		}
		if t.Failed() {
			t.Fatalf("program %d, in %+v:\n%s", seed, modes, text)
		}
	}
	t.Logf("%d of %d programs were small enough to judge", judged, *programCount)
	if judged < *programCount/2 {
		t.Errorf("only %d of %d programs were small enough to judge", judged, *programCount)
	}
}

func search(s subject, options check.Options) *check.Result {
	options.Modes, options.All, options.MaxStates, options.MaxMemory = s.modes, true, 3000, 32<<20
	return check.Search(context.Background(), s.program, options)
}

func summary(r *check.Result) string {
	text := fmt.Sprintf("outcomes %q;", r.Outcomes)
	for kind, verdict := range r.Verdicts {
		if verdict.Schedule != nil {
			text += " " + vm.FailureKind(kind).String()
		} else if verdict.Judged || strings.HasPrefix(verdict.Reason, "no two") {
			// Whether two contenders are seen together, of which one never enters, depends on the reductions.
			text += " !" + vm.FailureKind(kind).String()
		}
	}
	if r.Bounded() && r.Bound > 0 {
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
		full := search(s, check.Options{Outcomes: outcomes, NoReduce: true})
		reduced := search(s, check.Options{Outcomes: outcomes})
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

func TestCheckAgreesWithTheOracle(t *testing.T) {
	forEachProgram(t, func(t *testing.T, s subject) bool {
		truth := consultOracle(s)
		if truth == nil {
			return false
		}
		checked := search(s, check.Options{})
		if checked.Limit != check.NoLimit {
			t.Errorf("the oracle finishes in %d states, but check does not", len(truth.states))
		}
		for kind := vm.Assertion; kind < vm.FailureKinds; kind++ {
			verdict := checked.Verdicts[kind]
			isAsked := kind != vm.UnboundedWaiting || !strings.Contains(verdict.Reason, "shared or names")
			if isAsked && truth.kinds[kind] != (verdict.Schedule != nil) {
				t.Errorf("for the oracle %s is %v, but check says: %s", kind, truth.kinds[kind], summary(checked))
			}
		}
		if checked.Bounded() && checked.Bound != truth.bound {
			t.Errorf("the oracle's bound is %d, but check says: %s", truth.bound, summary(checked))
		}
		if s.seed%3 != 0 {
			return true
		}
		if outcomes, finished := naiveOutcomes(s); finished {
			checked = search(s, check.Options{Outcomes: true})
			if checked.Limit == check.NoLimit && !slices.Equal(outcomes, checked.Outcomes) {
				t.Errorf("the outcomes are %q, but check says: %s", outcomes, summary(checked))
			}
		}
		return true
	})
}

func TestAPrintingProcessHidesNoFailure(t *testing.T) {
	const ticker = "void ticker() { while (true) print(0); }\n"
	forEachProgram(t, func(t *testing.T, s subject) bool {
		// A process that never gives way, or that takes a number which the program counts on, is not unrelated.
		s.modes.Scheduler, s.modes.Preempt = vm.RoundRobin, false
		if s.program.Uses(vm.Pid, vm.Wakeup) {
			return true
		}
		truth := consultOracle(s)
		if truth == nil {
			return false
		}
		s.program = compileGenerated(t, strings.Replace(s.text, atStart, "spawn ticker();", 1)+ticker, s.modes)
		beside := search(s, check.Options{})
		if beside.Limit != check.NoLimit {
			return false
		}
		found := func(kind vm.FailureKind) bool { return beside.Verdicts[kind].Schedule != nil }
		for kind := vm.Assertion; kind <= vm.Race; kind++ {
			if kind != vm.Livelock && truth.kinds[kind] && !found(kind) {
				t.Errorf("the %s is hidden: %s", kind, summary(beside))
			}
		}
		if truth.stuckInWait && !found(vm.Deadlock) && !found(vm.Livelock) {
			t.Errorf("a stuck process is hidden: %s", summary(beside))
		}
		return true
	})
}

func finalState(m *vm.Machine) []byte {
	m.EndWithoutDelay()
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

// standsStill picks out the endings that two runs of one schedule may notice at different steps.
func standsStill(run sched.Result) bool {
	return run.Stop == sched.Idling || run.Failure != nil && run.Failure.Kind == vm.Livelock
}

func TestFastPathMatchesSingleSteps(t *testing.T) {
	ctx := context.Background()
	forEachProgram(t, func(t *testing.T, s subject) bool {
		quantum := 1 + int(s.seed%9)
		fast, slow := s.machine(), s.machine()
		first := (&sched.Runner{Policy: sched.NewRoundRobin(quantum), MaxSteps: 60}).Run(ctx, fast)
		second := (&sched.Runner{Policy: sched.NewRoundRobin(quantum), MaxSteps: 60, OnStep: func(vm.Move) bool { return true }}).Run(ctx, slow)
		if standsStill(first) || standsStill(second) {
			return true
		}
		if first.Steps != second.Steps || first.Stop != second.Stop || !bytes.Equal(finalState(fast), finalState(slow)) {
			t.Errorf("in bursts: %+v; in single steps: %+v", first, second)
		}
		return true
	})
}
