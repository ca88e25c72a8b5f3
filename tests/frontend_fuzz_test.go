package tests

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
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
	f.Fuzz(tryFrontEnd)
}

// Swapping whole tokens gets past the parser far more often than changing bytes does.
func TestMutatedPrograms(t *testing.T) {
	t.Parallel()
	files := allPrograms(t)
	tokensOf := func(random *rand.Rand) (*lang.File, []lang.Token) {
		file := files[random.IntN(len(files))]
		tokens, _ := lang.Tokens(file)
		return file, tokens
	}
	for seed := *firstProgram; seed < *firstProgram+4**programCount && !t.Failed(); seed++ {
		random := rand.New(rand.NewPCG(seed, 2))
		file, tokens := tokensOf(random)
		for range 1 + random.IntN(3) {
			donor := tokens
			if random.IntN(3) == 0 {
				_, donor = tokensOf(random)
			}
			at, from := random.IntN(len(tokens)), random.IntN(len(donor))
			if length := random.IntN(16); length > 8 {
				tokens = slices.Insert(tokens, at, slices.Clone(donor[from:min(from+length-8, len(donor))])...)
			} else if same := slices.IndexFunc(donor[from:], func(token lang.Token) bool { return token.Kind == tokens[at].Kind }); same >= 0 {
				tokens[at] = donor[from+same]
			}
		}
		var source []byte
		for _, token := range tokens {
			source = append(append(source, token.Text...), " \n"[random.IntN(16)/15*random.IntN(2)])
		}
		if tryFrontEnd(t, source, file.Dialect == lang.BACI); t.Failed() {
			t.Logf("mutation %d:\n%s", seed, source)
		}
	}
}

func tryFrontEnd(t *testing.T, source []byte, baci bool) {
	defer func() {
		if fault := recover(); fault != nil {
			t.Errorf("panic: %v\n%s", fault, debug.Stack())
		}
	}()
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
