package fuzz

import (
	"context"
	"reflect"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/vm"
)

func compile(t *testing.T, source string) *vm.Program {
	program, problems := compiler.Compile(lang.NewFile("t.mon", source), compiler.Options{})
	if program == nil {
		t.Fatal(problems)
	}
	return program
}

func TestResultDoesNotDependOnJobs(t *testing.T) {
	program := compile(t, `int x; void add() { x++; } cobegin { add(); add(); } print(x); assert(random(20000) > 0);`)
	search := func(jobs int) Result {
		return Search(context.Background(), program, Options{Seed: 3, Runs: 1_000_000, Jobs: jobs, Outcomes: true})
	}
	alone := search(1)
	if alone.Schedule == nil || alone.Runs < 1000 || alone.Seed != 3+uint64(alone.Runs)-1 {
		t.Fatalf("the test needs a late failure, got %+v", alone)
	}
	if together := search(5); !reflect.DeepEqual(alone, together) {
		t.Errorf("one job gave %+v, and five %+v", alone, together)
	}
}

func TestARunAllocatesNothing(t *testing.T) {
	ctx := context.Background()
	s := &search{program: compile(t, `semaphore s = 1; int x; bool lock;
		monitor M { condition c; bool done; void await() { if (!done) c.wait(); } void finish() { done = true; c.broadcast(); } }
		void add() { wait(s); x++; signal(s); while (test_and_set(&lock)); critical { print(x); } lock = false; M.await(); }
		cobegin { add(); add(); M.finish(); }`)}
	s.survey = NewSurvey(ctx, s.newMachine())
	w := s.newWorker()
	allocations := testing.AllocsPerRun(1, func() {
		for seed := range uint64(1000) {
			w.run(ctx, seed)
		}
	})
	if allocations > 0 {
		t.Errorf("1000 runs made %.0f allocations", allocations)
	}
}

func TestSpinningDoesNotStallAnyStrategy(t *testing.T) {
	program := compile(t, `int turn; void f(int i) { for (int n = 0; n < 5; n++) { while (turn != i); turn = 1 - i; } } cobegin { f(0); f(1); }`)
	for strategy := PCT; strategy <= Hold; strategy++ {
		if result := Search(context.Background(), program, Options{Strategy: strategy, Runs: 200, MaxSteps: 150}); result.Unfinished > 0 || result.Schedule != nil {
			t.Errorf("%s: %+v", strategy, result)
		}
	}
}
