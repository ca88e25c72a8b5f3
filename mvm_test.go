package mvm_test

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"mvm"
	"mvm/programs"
	"mvm/runtime/trace"
	"mvm/vm"
)

func load(t *testing.T, name, text string, options mvm.Options) *mvm.Program {
	t.Helper()
	program, err := mvm.LoadString(name, text, options)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func example(t *testing.T, name string) string {
	for _, example := range programs.All() {
		if example.Name == name {
			return example.Source
		}
	}
	t.Fatalf("there is no example %s", name)
	return ""
}

func mustCheck(t *testing.T, program *mvm.Program) *mvm.Result {
	t.Helper()
	result, err := program.Check(t.Context(), mvm.CheckOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func modes(name, value string) mvm.Options { return mvm.Options{Modes: map[string]string{name: value}} }

func TestOneOptionServesTheCompilerAndTheSearch(t *testing.T) {
	for monitors, want := range map[string]string{"hoare": "ok", "mesa": "failed"} {
		program := load(t, "t.mon", example(t, "mesa_if"), modes("monitors", monitors))
		if got := mustCheck(t, program).Verdict(); got != want {
			t.Errorf("under %s monitors the verdict is %s, want %s", monitors, got, want)
		}
	}
}

func TestADialectBringsItsDefaults(t *testing.T) {
	for _, c := range []struct {
		name    string
		options mvm.Options
		want    vm.SemaphoreKind
		again   map[string]string
	}{
		{name: "t.mon", want: vm.FIFO},
		{name: "t.cm", want: vm.Weak},
		{name: "t.mon", options: mvm.Options{Dialect: "baci"}, want: vm.Weak},
		{name: "t.cm", options: mvm.Options{Dialect: "mon"}, want: vm.FIFO},
		{name: "t.cm", options: modes("semaphores", "fifo"), want: vm.FIFO, again: map[string]string{"semaphores": "fifo"}},
	} {
		program := load(t, c.name, "void main() { }", c.options)
		if got := program.Setup().Modes.Semaphores; got != c.want || !maps.Equal(program.Options().Modes, c.again) {
			t.Errorf("%s with %+v has the semaphores %d and the modes %v", c.name, c.options, got, program.Options().Modes)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, options := range map[string]mvm.Options{
		`memory: got "fast"`:    modes("memory", "fast"),
		`no mode "speed"`:       modes("speed", "1"),
		`no dialect "pascal"`:   {Dialect: "pascal"},
		"takes no --start":      {Start: "p*2"},
		"takes no -I":           {Include: []string{"."}},
		"takes no arguments":    {Args: []string{"3"}},
		"-D N: the program has": {Defines: map[string]string{"N": "3"}},
	} {
		if _, err := mvm.LoadString("t.mon", "print(1);", options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestImportsComeOnlyFromTheGivenFiles(t *testing.T) {
	files := fstest.MapFS{
		"lab/main.mon":  {Data: []byte(`import "../lib/two.mon"; print(TWO);`)},
		"lib/two.mon":   {Data: []byte(`const int TWO = 2;`)},
		"lab/stray.mon": {Data: []byte("\nimport \"../programs/mutex/peterson.mon\";")},
	}
	program, err := mvm.Load(files, "lab/main.mon", mvm.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if result, _ := program.Run(t.Context(), mvm.RunOptions{}); result.Output != "2\n" {
		t.Errorf("it printed %q", result.Output)
	}
	// That file is in the test's own folder, but not among the files.
	_, err = mvm.Load(files, "lab/stray.mon", mvm.Options{})
	if invalid, ok := errors.AsType[*mvm.SourceError](err); !ok || invalid.Diagnostics[0].Span.Line() != 2 {
		t.Errorf("got %v, want an error on line 2", err)
	}
	if _, err := mvm.LoadString("t.mon", `import "./programs/mutex/peterson.mon";`, mvm.Options{}); err == nil {
		t.Error("a string imported a file")
	}
}

func TestAScheduleBringsItsSetup(t *testing.T) {
	source := example(t, "mesa_if")
	found := mustCheck(t, load(t, "t.mon", source, modes("monitors", "mesa"))).Findings[0]
	schedule, err := trace.Parse(found.Replay.Schedule.String())
	if err != nil {
		t.Fatal(err)
	}
	schedule.Setup.Defines = map[string]string{"GONE": "1"}
	program := load(t, "t.mon", source, mvm.Options{Recorded: &schedule.Setup})
	if len(program.Warnings()) != 1 {
		t.Errorf("the stale define gave the warnings %v", program.Warnings())
	}
	replayed := program.Replay(t.Context(), schedule, mvm.ReplayOptions{})
	if len(replayed.Findings) != 1 || replayed.Findings[0].Message != found.Message || replayed.Run.Parted != 0 {
		t.Errorf("the replay gave %+v, want %s", replayed, found.Message)
	}
}

func TestWaitingForInputEndsWithTheContext(t *testing.T) {
	program := load(t, "t.cm", "main() { int x; cin >> x; }", mvm.Options{})
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	result, _ := program.Run(ctx, mvm.RunOptions{Console: mvm.Console{Input: silent}})
	if result.Verdict() != "incomplete" || !strings.Contains(result.Incomplete, "waiting for input") {
		t.Errorf("got %+v", result)
	}
}

func TestSteppingByHand(t *testing.T) {
	program := load(t, "t.mon", `int x; print("first"); x = random(3); print(x); assert(x < 2);`, mvm.Options{})
	stepper := program.Stepper(nil)
	finish := func(answer int64) (widths []int64) {
		for len(stepper.Moves()) > 0 {
			step := trace.Step{Move: stepper.Moves()[0]}
			if width := stepper.Choices(step); width > 0 {
				widths, step.Answers = append(widths, width), []int64{answer}
			}
			stepper.Step(step)
		}
		return widths
	}
	if got := stepper.Result().Verdict(); got != "incomplete" || stepper.Undo() {
		t.Errorf("at the start the verdict is %s, or there is a step to undo", got)
	}
	if _, err := stepper.Step(trace.Step{Move: vm.StepOf(7)}); err == nil {
		t.Error("a process that does not exist took a step")
	}
	widths := finish(2)
	failed := stepper.Result()
	for stepper.Undo() {
	}
	finish(1)
	if ended := stepper.Result(); ended.Verdict() != "ok" || ended.Output != "first\n1\n" || stepper.Redo() {
		t.Errorf("the second way gave %s and %q", ended.Verdict(), ended.Output)
	}
	if !slices.Equal(widths, []int64{3}) || failed.Verdict() != "failed" || failed.Output != "first\n2\n" {
		t.Errorf("the first way had the choices %v, and gave %s and %q", widths, failed.Verdict(), failed.Output)
	}
	if again := program.Replay(t.Context(), failed.Run.Schedule, mvm.ReplayOptions{}); again.Verdict() != "failed" {
		t.Errorf("its schedule gives %s", again.Verdict())
	}
}

func TestAScheduleSteppedByHandCarriesItsInput(t *testing.T) {
	const text = `#include <assert.h>
#include <stdio.h>
int main(void) { int n = 0; scanf("%d", &n); assert(n != 7); }`
	stepper := load(t, "t.c", text, mvm.Options{}).Stepper(strings.NewReader("7"))
	for len(stepper.Moves()) > 0 {
		stepper.Step(trace.Step{Move: stepper.Moves()[0]})
	}
	if result := stepper.Result(); result.Verdict() != "failed" || result.Run.Schedule.Setup.Input != "7" {
		t.Errorf("got %s, and a schedule with the input %q", result.Verdict(), result.Run.Schedule.Setup.Input)
	}
}

func TestProcessesThatOnlySeemStuckGetANote(t *testing.T) {
	// The counter makes the states endless, so nobody can prove that the signal never comes.
	program := load(t, "t.mon", `semaphore never = 0; int ticks;
		void waiter() { wait(never); }
		void clock() { while (true) { ticks++; if (ticks < 0) signal(never); } }
		cobegin { waiter(); clock(); }`, mvm.Options{})
	ran, _ := program.Run(t.Context(), mvm.RunOptions{MaxSteps: 500})
	fuzzed, _ := program.Fuzz(t.Context(), mvm.FuzzOptions{Runs: 2, MaxSteps: 500})
	for _, result := range []*mvm.Result{ran, fuzzed} {
		if len(result.Findings) > 0 || len(result.Notes) != 1 || !strings.Contains(result.Notes[0].Message, "waiter() never moved") {
			t.Errorf("the verdict is %s, with the notes %v", result.Verdict(), result.Notes)
		}
	}
}
