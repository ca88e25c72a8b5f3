package tests

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Any bytes give a program or a located error, and whatever compiles can be run, checked and formatted.
func FuzzFrontEnd(f *testing.F) {
	for _, pattern := range []string{"cases/*.mon", "language/*.mon", "baci/*.cm"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			source, _ := os.ReadFile(path)
			f.Add(source, strings.HasSuffix(path, ".cm"))
		}
	}
	f.Add([]byte("\xff\xfei\x00"), false)
	f.Fuzz(func(t *testing.T, source []byte, baci bool) {
		file, err := lang.Decode(filepath.Join("no such folder", "fuzzed.mon"), source, "")
		if err != nil || strings.Contains(file.Text, `"/`) || strings.Contains(file.Text, `..`) {
			return // an import must not lead to the machine's own files
		}
		if baci {
			file.Dialect = lang.BACI
		}
		if tree, _ := lang.Parse(file); tree != nil {
			if _, problems := lang.Format(file); problems != nil {
				t.Errorf("it parses, but %v", problems)
			}
		}
		program, problems := compiler.Compile(file, compiler.Options{})
		for _, problem := range problems {
			if problem.Span.Line() == 0 || problem.Span.Column() == 0 || strings.Contains(problem.Message, "%!") {
				t.Errorf("a bad diagnostic: %v", problem)
			}
		}
		if (program == nil) != lang.HasErrors(problems) {
			t.Fatalf("a program and an error, or neither: %v", problems)
		}
		if program != nil && len(program.Memory) < 1<<12 {
			exercise(t, program)
		}
	})
}

func exercise(t *testing.T, program *vm.Program) {
	ctx := context.Background()
	for pc := range program.Code {
		program.Disassemble(int32(pc))
	}
	m := vm.New(program, vm.Modes{})
	m.KeepOutput = true
	m.Reset()
	result := (&sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: 2000}).Run(ctx, m)
	if result.Stop == sched.OutOfSteps || result.Work > 2000 {
		return
	}
	checked := check.Search(ctx, program, check.Options{Outcomes: true, MaxStates: 200, MaxMemory: 16 << 20})
	if checked.Limit == check.NoLimit && result.Failure != nil && checked.Verdicts[result.Failure.Kind].Schedule == nil {
		t.Errorf("run met a %s that check did not", result.Failure.Kind)
	}
	if checked.Limit == check.NoLimit && result.Failure == nil && !strings.Contains("\x00"+strings.Join(checked.Outcomes, "\x00")+"\x00", "\x00"+string(m.Out)+"\x00") {
		t.Errorf("run printed %q, but check lists %q", m.Out, checked.Outcomes)
	}
	for _, schedule := range checked.Failures() {
		if replay := (trace.Player{}).Play(ctx, m, schedule); replay.Failure == nil || replay.Failure.Kind != schedule.Kind {
			t.Errorf("the schedule of a %s does not replay", schedule.Kind)
		}
	}
}
