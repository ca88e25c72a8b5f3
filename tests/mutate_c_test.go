package tests

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"mvm/internal/cfront"
	"mvm/lang"
	"mvm/runtime/sched"
	"mvm/vm"
)

var cToken = regexp.MustCompile(`(?m)^#.*\n|//.*|"(\\.|[^"\n])*"|'(\\.|[^'\n])*'|\w+|->|[-+*/<>=!&|]=|\+\+|--|&&|\|\||\S`)

// cPunctuation is what most often sends a parser down a wrong path.
var cPunctuation = strings.Fields(`* ( ) [ ] { } ; , : ... = const volatile enum struct union typedef sizeof _Atomic __attribute__ assert( _Generic( asm`)

func mutateC(random *rand.Rand, tokens []string) []string {
	at, from := random.IntN(len(tokens)), random.IntN(len(tokens))
	isWord := func(token string) bool { return token[0] == '_' || token[0]|0x20 >= 'a' && token[0]|0x20 <= 'z' }
	switch random.IntN(8) {
	case 0:
		return slices.Delete(tokens, at, at+1)
	case 1:
		return slices.Insert(tokens, at, cPunctuation[random.IntN(len(cPunctuation))])
	case 2:
		return slices.Insert(tokens, at, slices.Clone(tokens[from:min(from+1+random.IntN(8), len(tokens))])...)
	case 3:
		return append(tokens[:at+1], cPunctuation[random.IntN(len(cPunctuation))])
	}
	if same := slices.IndexFunc(tokens[from:], func(token string) bool { return isWord(token) == isWord(tokens[at]) }); same >= 0 {
		tokens[at] = tokens[from+same]
	}
	return tokens
}

// Broken C gives a located error in our own words, and whatever still compiles can be run.
func TestMutatedC(t *testing.T) {
	t.Parallel()
	threaded, _ := filepath.Glob("posix/*.c")
	sequential, _ := filepath.Glob("../internal/cfront/testdata/*.c")
	paths := slices.Concat(threaded, sequential, sequential, sequential)
	for seed := *firstProgram; seed < *firstProgram+*programCount/2 && !t.Failed(); seed++ {
		random := rand.New(rand.NewPCG(seed, 3))
		original, err := os.ReadFile(paths[random.IntN(len(paths))])
		if err != nil {
			t.Fatal(err)
		}
		tokens := slices.DeleteFunc(cToken.FindAllString(string(original), -1), func(token string) bool { return strings.HasPrefix(token, "//") })
		for range 1 + random.IntN(2) {
			tokens = mutateC(random, tokens)
		}
		source := strings.ReplaceAll(strings.Join(tokens, " "), " #", "\n#")
		if tryC(t, source); t.Failed() {
			t.Logf("mutation %d:\n%s", seed, source)
		}
	}
}

func tryC(t *testing.T, source string) {
	defer func() {
		if fault := recover(); fault != nil {
			t.Errorf("panic: %v\n%s", fault, debug.Stack())
		}
	}()
	program, problems := cfront.Compile(lang.NewFile("mutated.c", source), cfront.Options{})
	for _, problem := range problems {
		leaks := func(sign string) bool { return strings.Contains(problem.Message, sign) }
		if problem.Span.Line() == 0 || slices.ContainsFunc([]string{"%!", ".go:", "TODO"}, leaks) {
			t.Errorf("a bad diagnostic: %v", problem)
		}
	}
	if (program == nil) != lang.HasErrors(problems) {
		t.Fatalf("a program and an error, or neither: %v", problems)
	}
	if program != nil {
		m := vm.New(program, vm.Modes{Races: true, Semaphores: vm.Busy})
		m.Tracing = true
		m.Reset()
		(&sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: 5000}).Run(context.Background(), m)
	}
}
