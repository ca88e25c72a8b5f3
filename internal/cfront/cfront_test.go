package cfront

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"mvm/lang"
	"mvm/runtime/sched"
	"mvm/vm"
)

type textInput string

func (t textInput) ByteAt(offset int64) (byte, bool) {
	if offset < int64(len(t)) {
		return t[offset], true
	}
	return 0, false
}

func mustCompile(t testing.TB, source string, options Options) *vm.Program {
	t.Helper()
	program, diagnostics := Compile(lang.NewFile("a.c", source), options)
	if program == nil {
		t.Fatalf("%s\ndoes not compile: %v", source, diagnostics)
	}
	return program
}

func run(program *vm.Program) (*vm.Machine, sched.Result) {
	m := vm.New(program, vm.Modes{})
	m.KeepOutput, m.Input = true, textInput("12, 2.5 a b;the rest\n")
	m.Reset()
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: 50_000_000}
	return m, runner.Run(context.Background(), m)
}

// Each .out file is what its program printed when gcc 12 built it for x86-64, given the input that run gives.
func TestProgramsPrintWhatGccsDo(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.c")
	if len(paths) == 0 {
		t.Fatal("there are no programs")
	}
	for _, path := range paths {
		source, _ := os.ReadFile(path)
		want, _ := os.ReadFile(strings.TrimSuffix(path, ".c") + ".out")
		m, result := run(mustCompile(t, string(source), Options{}))
		if result.Stop != sched.Ended || string(m.Out) != string(want) {
			t.Errorf("%s ended with %+v, and printed\n%s\nwant\n%s", path, result.Failure, m.Out, want)
		}
	}
}

const headers = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <assert.h>\n"

func TestRunTimeErrors(t *testing.T) {
	const helpers = "struct node { int value; struct node *next; } *kept;\n" +
		"int *local(void) { int x = 1; return &x; }\n" +
		"int maybe(int n) { if (n) return 1; }\n" +
		"int deep(int n) { return deep(n + 1); }\n"
	for body, want := range map[string]string{
		"int *p = 0; *p = 1;":                                         "null pointer: *p follows",
		"int *p; *p = 1;":                                             "uninitialised value: *p follows",
		"int *p = malloc(12); p[3] = 1;":                              "out of bounds: p[3] reaches element 3 of a block",
		"int a[2], *p = a; p[-1] = 1;":                                "out of bounds: p[-1] reaches element -1 of a",
		"int a[2][2], i = 2; a[0][i] = 1;":                            "index 2 is out of range in a[0][i]",
		`char b[4]; strcpy(b, "four");`:                               `out of bounds: strcpy(b, "four") reaches element 4 of b`,
		"int *p = malloc(4); free(p); malloc(4); return *p;":          "use after free: *p",
		"kept = malloc(16); free(kept); malloc(16); kept->value = 1;": "use after free: kept->value",
		"int *p = malloc(4); realloc(p, 8); *p = 1;":                  "use after free: *p",
		"int *p = malloc(4); free(p); free(p);":                       "double free: free(p)",
		"int x; free(&x);":                                            "bad free: free(&x) is given a pointer to x",
		"char *p = malloc(4); free(p + 1);":                           "to byte 1 of a block",
		"int *p = local(); local(); return *p;":                       "use after return: *p",
		`char *s = "text"; s[0] = 'T';`:                               "read-only memory: s[0]",
		"int x, y = x; if (y) return 1;":                              "uninitialised value: y is used",
		"int *p = malloc(8); p[0] = 1; return p[0] + p[1];":           "uninitialised value: p[1] is used",
		"int x; for (int i = 0; i < 0; i++) x = 1; return x + 1;":     "uninitialised value: x is used",
		"goto on; int x = 1; on: return x + 1;":                       "uninitialised value: x is used",
		"return maybe(0) + 1;":                                        "uninitialised value: maybe(0) is used",
		"char b[3]; b[0] = 'a'; puts(b);":                             "uninitialised value: puts(b) reads a byte",
		"int n = 2147483647; n++;":                                    "overflow: 2147483647 + 1 does not fit in an int",
		"int n = 1 << 30; for (int i = 1; i < 2000000000; i += n);":   "overflow: 1073741825 + 1073741824",
		"long n = 1L << 62; n *= 2;":                                  "does not fit in a long",
		"int n = 32; return 1 << n;":                                  "cannot shift by 32",
		"unsigned n = 0; return 1 % n;":                               "division by zero",
		"double d = 1e10; return d;":                                  "overflow: 1e+10 does not fit in an int",
		"void (*f)(void) = (void *)&kept; f();":                       "calls something that is not a function",
		"int n = -1, a[n]; a[0] = 1;":                                 "the array a is given a negative length",
		`printf("%d");`:                                               "has fewer arguments than its format asks for",
		"int n = 3; assert(n == 4);":                                  "n == 4, but n is 3",
		"deep(0);":                                                    "recursion too deep",
		"for (;;) calloc(100000, 1);":                                 "past its limit of 16777216 words",
		"malloc(-1);":                                                 "limit of 128 MiB for one block",
	} {
		m, _ := run(mustCompile(t, headers+helpers+"int main(void) { "+body+" }", Options{}))
		if m.Crash == nil || !strings.Contains(m.Crash.Message, want) {
			t.Errorf("%s\ngot %+v, want %q", body, m.Crash, want)
		}
	}
}

func TestCopyingAnUnsetValueIsNoError(t *testing.T) {
	m, result := run(mustCompile(t, headers+`
		struct pair { int set, unset; };
		void *nothing(void) { }
		int first(struct pair p, int unused) { return p.set; }
		int main(void) {
			struct pair a, b;
			int unset, copy = unset;
			long cast = (long)nothing();
			a.set = 7;
			memcpy(&b, &a, sizeof a);
			printf("%d", first(b, copy));
		}`, Options{}))
	if result.Stop != sched.Ended || string(m.Out) != "7" {
		t.Errorf("got %q and %+v", m.Out, result.Failure)
	}
}

func TestDiagnostics(t *testing.T) {
	inMain := func(body string) string { return "int main(void) { " + body + " }" }
	const tenfold = "#define A(x) x x x x x x x x x x\n"
	for source, want := range map[string]string{
		"": "1:1: there is nothing to run",
		"int main(void) { int x = 1\n return x; }":                       "1:26: expected ; after 1",
		"int main(void) { if (1) {\n}":                                   "1:16: this { is never closed",
		"int main(void) { } }":                                           "1:20: this } closes nothing",
		"struct s { int a; }\nint main(void) { }":                        "2:1: this declaration has two types; is a ; missing before it?",
		"#include <nothing.h>":                                           "1:10: mvm has no header <nothing.h>",
		"int main(void) { } enum":                                        "1:20: expected a type",
		`#include "a.c"`:                                                 "does a file include itself?",
		"#error stop here":                                               "1:2: #error stop here",
		"int x, y = x;" + inMain("return y;"):                            "1:12: the first value of a global or static variable must be a constant",
		"void f(int *);" + inMain("int n; f(n, n);"):                     "f takes 1 argument, and is given 2",
		"struct s { int a; } s; void f(struct s *) {}" + inMain("f(s);"): "a pointer is wanted as argument 1 of f; write &s",
		"#define BAD nothing\n" + inMain("return 1 + BAD;"):              "2:29: nothing is not declared",
		inMain("bool b;"):                                                "1:18: there is no type called bool; add #include <stdbool.h>",
		inMain("int count; cuont = 1;"):                                  "1:29: cuont is not declared; did you mean count?",
		inMain("const int c = 1; c = 2;"):                                "1:35: c is const",
		inMain("struct { int a; } *p; p.a = 1;"):                         "p is a pointer, so write -> in place of .",
		inMain("int x = “a”;"):                                           "C takes only straight quotes",
		inMain("switch (1) { case 1: case 1: ; }"):                       "the switch already has this case",
		inMain("long double x = 1;"):                                     "mvm does not model the type long double",
		inMain(`fopen("a", "r");`):                                       "1:18: mvm cannot run fopen: a program has no files",
		inMain(`asm("cli");`):                                            "mvm cannot run assembly code",
		inMain("missing();"):                                             "missing is not defined in the program",
		inMain(`puts("");`):                                              "puts is not declared; add #include <stdio.h>",
		headers + inMain(`printf("%d", 1.5);`):                           "%d needs an integer, and 1.5 is a double",
		headers + inMain(`int n = 0; scanf("%d", n);`):                   "%d needs an address",
		headers + inMain(`int n = 0; printf("%d%d", n, n++);`):           "n is changed here and also used elsewhere",
		tenfold + inMain("A(A(A(A(A(A(A(;)))))))"):                       "macros and includes expand too far",
		tenfold + inMain("return A(A(A(A(A(!))))) 1;"):                   "too long; the limit is about 5000 operators",
		inMain("return " + strings.Repeat("(", 50_000)):                  "brackets are nested too deeply",
	} {
		_, diagnostics := Compile(lang.NewFile("a.c", source), Options{})
		if !strings.Contains(fmt.Sprint(diagnostics), want) {
			t.Errorf("%.200s\ngot %.300v, want %q", source, diagnostics, want)
		}
	}
}

func TestWhatMainCannotReachIsNotRefused(t *testing.T) {
	mustCompile(t, headers+`void unused(void) { long double x = 1; fopen("a", "r"); asm("cli"); } int main(void) { }`, Options{})
}

func TestDefinesIncludesAndArguments(t *testing.T) {
	files := map[string]string{"extra/size.h": "#pragma once\n#define N 5\nint twice(void) { return 2 * N + abs(-M); }\n"}
	options := Options{
		Defines: map[string]string{"N": "3", "M": "1"}, Include: []string{"extra"}, Args: []string{"one", "two"},
		ReadFile: func(path string) (*lang.File, error) {
			if text, found := files[path]; found {
				return lang.NewFile(path, text), nil
			}
			return nil, fs.ErrNotExist
		},
	}
	// Only size.h mentions abs, and it is opened after the header that declares that.
	source := headers + "#include <size.h>\n#include \"size.h\"\n" +
		`int main(int argc, char **argv) { printf("%d %d %s %s", twice(), argc, argv[0], argv[2]); }`
	program, diagnostics := Compile(lang.NewFile("a.c", source), options)
	if len(diagnostics) > 0 {
		t.Fatal(diagnostics)
	}
	if m, _ := run(program); string(m.Out) != "7 3 ./a two" {
		t.Errorf("got %q", m.Out)
	}
}

func TestALocalCostsStepsOnlyIfItsAddressEscapes(t *testing.T) {
	const program = `int *kept;
		int *same(int *p) { return p; }
		void work(void) { int a[4] = {0}; char text[8]; strcpy(text, "abc"); *same(a + 1) = strlen(text); ESCAPE; a[2] = a[1]; }
		int main(void) { work(); }`
	for escape, private := range map[string]bool{"0": true, "kept = same(a)": false, "(long)a + 1": false} {
		_, result := run(mustCompile(t, headers+program, Options{Defines: map[string]string{"ESCAPE": escape}}))
		if onlyTheExit := result.Steps == 1; onlyTheExit != private {
			t.Errorf("with %s there are %d steps", escape, result.Steps)
		}
	}
}

// statesAtPrints lists the packed state each time that the program is about to print.
func statesAtPrints(program *vm.Program) (states []string) {
	m := vm.New(program, vm.Modes{})
	for m.Reset(); !m.Over() && len(states) < 3; m.Step(vm.StepOf(0)) {
		if m.Next(m.Processes()[0]).Op == vm.Print {
			states = append(states, string(m.Pack(nil, 0)))
		}
	}
	return states
}

func TestFreedMemoryLeavesNoTrace(t *testing.T) {
	states := statesAtPrints(mustCompile(t, headers+`int *kept;
		int main(void) {
			for (;;) {
				puts("");
				kept = malloc(8);
				int *other = calloc(3, 4);
				*kept = *other = 7;
				free(kept);
				free(other);
				kept = NULL;
			}
		}`, Options{}))
	if len(states) != 3 || states[0] != states[1] || states[1] != states[2] {
		t.Errorf("the rounds differ: %q", states)
	}
}

func TestStatesDoNotDependOnWhoAllocatesFirst(t *testing.T) {
	program := mustCompile(t, headers+`#include <pthread.h>
		void *make(void *size) { char *block = malloc((long)size); puts(""); return block; }
		int main(void) {
			pthread_t a, b;
			pthread_create(&a, NULL, make, (void *)3);
			pthread_create(&b, NULL, make, (void *)5);
			pthread_join(a, NULL);
		}`, Options{})
	after := func(order ...int32) string {
		m := vm.New(program, vm.Modes{})
		for m.Reset(); len(m.Processes()) < 3; {
			m.Step(vm.StepOf(0))
		}
		for _, id := range order {
			for m.Next(m.Processes()[id]).Op != vm.Print {
				m.Step(vm.StepOf(id))
			}
		}
		return string(m.Pack(nil, 0))
	}
	if after(1, 2) != after(2, 1) || after(1, 2) == after() {
		t.Errorf("got %q and %q", after(1, 2), after(2, 1))
	}
}

// FuzzCompile holds that no text makes the front end or the machine panic.
func FuzzCompile(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.c")
	for _, path := range paths {
		source, _ := os.ReadFile(path)
		f.Add(string(source))
	}
	f.Fuzz(func(t *testing.T, source string) {
		program, diagnostics := Compile(lang.NewFile("a.c", source), Options{})
		if program == nil && !lang.HasErrors(diagnostics) {
			t.Fatal("it fails with no error")
		}
		if program != nil {
			m := vm.New(program, vm.Modes{})
			m.Reset()
			(&sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: 10_000}).Run(context.Background(), m)
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	source, _ := os.ReadFile("../../tests/bench/startup/hundred_lines.c")
	for b.Loop() {
		mustCompile(b, string(source), Options{})
	}
}

// The parser goes round for ever if its tokens break off among the qualifiers of a pointer.
func TestALongFileReachesTheParserWhole(t *testing.T) {
	qualifiers := strings.Repeat(" const", 200)
	mustCompile(t, "int main(void) { "+strings.Repeat("{ int *"+qualifiers+" p = 0; }", 250)+"}", Options{})
}
