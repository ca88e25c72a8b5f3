package service

import (
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mvm"
	"mvm/programs"
	"mvm/runtime/trace"
	"mvm/vm"
)

func send(t *testing.T, ctx context.Context, request Request) Response {
	t.Helper()
	encoded, _ := json.Marshal(request)
	var response Response
	if err := json.Unmarshal(new(Service).Handle(ctx, encoded), &response); err != nil {
		t.Fatal(err)
	}
	return response
}

func example(t *testing.T, name string) Work {
	examples := NewCatalogue().Examples
	index := slices.IndexFunc(examples, func(e Example) bool { return e.Name == name })
	if index < 0 {
		t.Fatalf("there is no example %s", name)
	}
	return examples[index].Work
}

func TestGuess(t *testing.T) {
	const counter = "int counter; void add() { counter++; } void main() { cobegin { add(); add(); } }"
	const threads = "void *f(void *a) { return a; } int main() { pthread_t t; pthread_create(&t, 0, f, 0); }"
	const bare = "do {\n flag[i] = true;\n while (flag[j]);\n critical section\n flag[i] = false;\n} while (true);"
	const parbegin = "semaphore s = 1; void P(int i) { semWait(s); semSignal(s); } void main() { parbegin(P(1), P(2)); }"
	for _, test := range []struct{ why, source, want string }{
		{"nothing", "", mon},
		{"a whole program", counter, mon},
		{"a misspelt name is no pseudo-code", strings.Replace(counter, "counter++", "countr++", 1), mon},
		{"nor is a missing semicolon", strings.Replace(counter, "++;", "++", 1), mon},
		{"a comment is no mark", "// cout << x; #include <stdio.h>\n" + counter, mon},
		{"statements", "print(1 + 2);", mon},
		{"cout", strings.Replace(counter, "counter++", "cout << counter", 1), baci},
		{"cout with an error", strings.Replace(counter, "counter++", "cout << countr", 1), baci},
		{"BACI without processes", "main() { cout << 1 << endl; }", baci},
		{"a header", "#include <pthread.h>\n" + threads, c},
		{"a forgotten header", threads, c},
		{"C that is half typed", "#include <stdio.h>\nint ma", c},
		{"bare code", bare, textbook},
		{"parbegin", parbegin, textbook},
		{"pseudo-code with an error", "semaphore s = 1;\nP1() { wiat(s); critical section; signal(s); }", textbook},
	} {
		if got := load(Work{Source: test.source}).analysis.Dialect; got != test.want {
			t.Errorf("%s: taken for %s, want %s", test.why, got, test.want)
		}
	}
}

func TestExamplesAreTakenForWhatTheyAre(t *testing.T) {
	for i, offered := range NewCatalogue().Examples {
		original := programs.All()[i]
		program, err := mvm.LoadString(original.File, original.Source, mvm.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := load(offered.Work).analysis
		if !got.Compiles || got.Dialect != program.Dialect() {
			t.Errorf("%s: %+v, want it to compile as %s", offered.Name, got, program.Dialect())
		}
		if leftOver := regexp.MustCompile(`// (expect.*:|Try: mvm)`).FindString(offered.Work.Source); leftOver != "" {
			t.Errorf("%s still has %q", offered.Name, leftOver)
		}
	}
	if work := example(t, "store_buffering"); work.Modes["memory"] != "tso" || !work.Outcomes {
		t.Errorf("store_buffering lacks the settings that it suggests: %+v", work)
	}
}

func TestProblemsArePlacedInUTF16(t *testing.T) {
	analysis := load(Work{Source: "int x;\nprint(\"😀é\", nobody);", Dialect: mon}).analysis
	problem := analysis.Problems[0]
	if analysis.Compiles || problem.Line != 2 || problem.From != 13 || problem.To != 19 {
		t.Errorf("got %+v", analysis)
	}
}

func TestAnotherDialectIsOffered(t *testing.T) {
	work := example(t, "baci_count")
	work.Dialect = mon
	if got := load(work).analysis; got.Compiles || got.Guessed != baci || got.Alternative != baci {
		t.Errorf("got %+v", got)
	}
}

func TestAdviceNamesNoFlagThatThePageLacks(t *testing.T) {
	const endless = "int x; void f() { while (true) assert(++x != -1); } void main() { cobegin { f(); f(); } }"
	stopped, stop := context.WithCancel(t.Context())
	stop()
	tooLarge := Request{Action: "check", Work: Work{Source: endless, IgnoreGrowth: true}, MaxMemory: 1 << 20}
	for _, test := range []struct {
		ctx     context.Context
		request Request
		want    string
	}{
		{t.Context(), Request{Action: "check", Work: example(t, "lost_update")}, "Go on after a failure"},
		{t.Context(), Request{Action: "check", Work: Work{Source: endless}}, "Search on when"},
		{t.Context(), tooLarge, "this page may use"},
		{stopped, Request{Action: "run", Work: Work{Source: endless}}, "Stopped after"},
	} {
		var page struct{ Summary []string }
		if err := json.Unmarshal(send(t, test.ctx, test.request).Report.Page, &page); err != nil {
			t.Fatal(err)
		}
		summary := strings.Join(page.Summary, " ")
		if !strings.Contains(summary, test.want) || strings.Contains(summary, "--") {
			t.Errorf("got %q, want %q and no flag", summary, test.want)
		}
	}
}

func TestFloodKeepsItsEnd(t *testing.T) {
	work := Work{Source: "for (int i = 0; i <= 100000; i++) print(i);"}
	output := send(t, t.Context(), Request{Action: "run", Work: work}).Report.Output
	isCut := len(output) <= keptOutput+len("…") && strings.HasPrefix(output, "…")
	if !isCut || !strings.HasSuffix(output, "\n100000\n") {
		t.Errorf("got %d bytes, ending in %q", len(output), output[len(output)-20:])
	}
}

func TestStandardErrorIsShown(t *testing.T) {
	work := Work{Source: "#include <stdio.h>\nint main(void) { fputs(\"usage\", stderr); return 0; }"}
	if output := send(t, t.Context(), Request{Action: "run", Work: work}).Report.Output; output != "usage" {
		t.Errorf("got %q", output)
	}
}

func TestHugeSchedulesAreRefused(t *testing.T) {
	for _, huge := range []trace.Schedule{{Tail: 1 << 50}, {Steps: make([]trace.Step, longestShared+1)}} {
		for _, action := range []string{"replay", "hand"} {
			response := send(t, t.Context(), Request{Action: action, Work: example(t, "peterson"), Schedule: huge.String()})
			if !strings.Contains(response.Error, "too many") {
				t.Errorf("%s: got %q", action, response.Error)
			}
		}
	}
}

// The way that the page shows must be one that it then accepts, for every kind of failure.
func TestEveryWayWins(t *testing.T) {
	won := map[string]bool{}
	for _, offered := range NewCatalogue().Examples {
		goal := send(t, t.Context(), Request{Action: "goal", Work: offered.Work, MaxMemory: 4 << 20}).Goal
		if goal.Verdict != "failed" {
			continue
		}
		request := Request{Action: "hand", Work: offered.Work, Schedule: goal.Way, Hand: Hand{goal.Steps, nil, goal.Kinds}}
		response := send(t, t.Context(), request)
		if response.Position == nil || response.Position.State != "failed" {
			t.Errorf("%s: the way to %s does not win: %s", offered.Name, goal.Kinds[0], response.Error)
		}
		won[goal.Kinds[0]] = true
	}
	for _, kind := range []vm.FailureKind{vm.Assertion, vm.MutualExclusion, vm.Deadlock, vm.Progress, vm.Starvation} {
		if !won[kind.String()] {
			t.Errorf("no example showed %s", kind)
		}
	}
}

// byHand makes each named process take a step, in turn.
func byHand(t *testing.T, work Work, kinds []string, names ...string) *Position {
	request := Request{Action: "hand", Work: work, Hand: Hand{Kinds: kinds}}
	position := send(t, t.Context(), request).Position
	for _, name := range names {
		index := slices.IndexFunc(position.Options, func(o Option) bool { return o.Name == name && o.Enabled })
		if index < 0 {
			t.Fatalf("%s cannot take step %d: %+v", name, position.At+1, position.Options)
		}
		request.Schedule, request.Hand.At = position.Schedule, position.At
		request.Hand.Step = &Step{Move: position.Options[index].Move}
		position = send(t, t.Context(), request).Position
	}
	return position
}

func TestOnlyAFairLoopWins(t *testing.T) {
	const p0, p1 = "process(0)", "process(1)"
	kinds := []string{vm.Progress.String(), vm.Starvation.String()}
	// process(1) spins, but only because process(0), whose turn it is, is not being run.
	if got := byHand(t, example(t, "attempt_turns"), kinds, "main", p1, p1, p1); got.State != "running" {
		t.Errorf("an unfair loop is %s", got.State)
	}
	// Round and round, with both getting in.
	round := []string{p0, p0, p0, p0, p0, p0, p0, p1, p1, p1, p1, p1, p1, p1}
	rounds := slices.Concat([]string{"main"}, round, round, round)
	if got := byHand(t, example(t, "peterson"), kinds, rounds...); got.State != "running" {
		t.Errorf("Peterson's algorithm is %s", got.State)
	}
}

func TestChoicesAreAsked(t *testing.T) {
	position := byHand(t, Work{Source: "int x; void main() { x = random(2); }"}, nil, "main")
	want := []string{"random(2) gives 0", "random(2) gives 1"}
	if position.At != 0 || position.Question == nil || !slices.Equal(position.Question.Outcomes, want) {
		t.Errorf("at %d, asked %+v", position.At, position.Question)
	}
}
