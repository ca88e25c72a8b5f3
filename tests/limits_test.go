package tests

import (
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/internal/input"
	"mvm/lang"
	"mvm/vm"
)

// capped runs a program with at most 4 GB of address space, where that can be arranged.
func capped(t *testing.T, source string, args ...string) (output string, status int) {
	args = append(args, writeFile(t, "limit.mon", source))
	command := exec.CommandContext(t.Context(), binary, args...)
	if runtime.GOOS == "linux" {
		command = exec.CommandContext(t.Context(), "sh", append([]string{"-c", `ulimit -v 4000000 && exec "$0" "$@"`, binary}, args...)...)
	}
	command.Dir = t.TempDir()
	printed, err := command.CombinedOutput()
	return string(printed), exitStatus(err)
}

func TestBothSidesOfEachLimit(t *testing.T) {
	t.Parallel()
	template := func(text string) func(int) string { return func(n int) string { return fmt.Sprintf(text, n) } }
	for _, limit := range []struct {
		name    string
		most    int
		source  func(size int) string
		status  int
		refusal string
	}{
		{name: "source size", most: lang.MaxSourceBytes, status: 2, refusal: "limit of 8 MiB",
			source: func(n int) string { return "print();" + strings.Repeat(" ", n-len("print();")) }},
		{name: "tokens", most: lang.MaxTokens, status: 2, refusal: "words and signs",
			source: func(n int) string { return "print();" + strings.Repeat("/**/", n-4) }},
		{name: "nesting", most: lang.MaxNesting - 2, status: 2, refusal: "nests deeper",
			source: func(n int) string { return "print(" + strings.Repeat("!", n) + "1);" }},
		{name: "shared memory", most: vm.MaxSharedCells, status: 2, refusal: "shared memory is too large", source: template("int a[%d - 1], b; b = 1;")},
		{name: "one frame", most: vm.MaxFrameCells, status: 2, refusal: "variables of main are too large", source: template("void main() { int a[%d]; }")},
		{name: "call depth", most: vm.MaxCallDepth, status: 1, refusal: "recursion too deep", source: template("void f(int n) { if (n > 1) f(n - 1); } f(%d);")},
		{name: "all stacks", most: vm.MaxStackCells / 1_000_000, status: 1, refusal: "out of stack",
			source: template("void f(int n) { int a[1000000]; if (n > 1) f(n - 1); } f(%d);")},
		{name: "processes", most: vm.MaxProcesses, status: 1, refusal: "too many processes",
			source: template("void f() { block(); } for (int i = 1; i < %d; i++) spawn daemon f();")},
		{name: "atomic block", most: vm.MaxAtomicTurns, status: 1, refusal: "an atomic block went round",
			source: template("atomic { int i = 0; while (i < %d) i++; }")},
		{name: "copied struct", most: 1024, status: 2, refusal: "too large to copy", source: template("struct T { int a[%d]; } x, y; x = y;")},
	} {
		t.Run(limit.name, func(t *testing.T) {
			t.Parallel()
			if output, status := capped(t, limit.source(limit.most), "run"); status != 0 {
				t.Errorf("at the limit, exit status %d: %.500s", status, output)
			}
			if output, status := capped(t, limit.source(limit.most+1), "run"); status != limit.status || !strings.Contains(output, limit.refusal) {
				t.Errorf("past the limit, exit status %d: %.500s", status, output)
			}
		})
	}
}

func TestCapturedOutputLimit(t *testing.T) {
	t.Parallel()
	source := `for (int i = 0; i < %d; i++) printf("%%1000d%%24d", 1, 1);`
	if _, status := capped(t, fmt.Sprintf(source, vm.MaxOutputBytes/1024), "run", "--json"); status != 0 {
		t.Errorf("at the limit, exit status %d", status)
	}
	if output, status := capped(t, fmt.Sprintf(source, vm.MaxOutputBytes/1024+1), "run", "--json"); status != 3 || !strings.Contains(output, "64 MiB") {
		t.Errorf("past the limit, exit status %d: %.300s", status, output)
	}
}

func TestRunawayProgramsAreRefusedByEveryCommand(t *testing.T) {
	t.Parallel()
	for source, want := range map[string]int{
		strings.Repeat("(", 500_000):                                    2,
		strings.Repeat("!", 900_000):                                    2,
		"int a[100000][100000]; void main() { }":                        2,
		"void f() { f(); } f();":                                        1,
		"int x; void f() { x++; f(); } f();":                            1,
		"semaphore s = 0; void f() { wait(s); } while (1) spawn f();":   1,
		"void f() { } cobegin { while (true) f(); }":                    1,
		"void f() { int a[1000]; a[1] = 1; f(); } f();":                 1,
		"int x; atomic { while (true) x = 1 - x; }":                     1,
		"bool spin() { while (true); } invariant spin(); print(1);":     1,
		"void main() { int spins = 0; while (true) spins++; print(); }": 1,
	} {
		for _, command := range []string{"run", "fuzz", "check"} {
			t.Run(fmt.Sprintf("%s %.30s", command, source), func(t *testing.T) {
				t.Parallel()
				if output, status := capped(t, source, command); status != want || strings.Contains(output, "goroutine ") {
					t.Errorf("exit status %d, want %d: %.500s", status, want, output)
				}
			})
		}
	}
}

// Two bytes decide it: the last that the program may see, and the first that it may not.
func TestStandardInputEndsAtItsLimit(t *testing.T) {
	t.Parallel()
	const documented = 64 << 20
	shared := input.Share(t.Context(), strings.NewReader(strings.Repeat("x", documented+1)))
	_, atLimit := shared.ByteAt(documented - 1)
	_, pastLimit := shared.ByteAt(documented)
	if !atLimit || pastLimit {
		t.Errorf("the last byte can be read: %t; the next: %t", atLimit, pastLimit)
	}
}

// Each copy of the struct takes about two thousand instructions.
func TestInstructionLimit(t *testing.T) {
	t.Parallel()
	const documented = 4_194_304
	source := func(copies int) string {
		return "struct T { int a[1024]; } x, y; void unused() {" + strings.Repeat("x = y;", copies) + "} void main() { }"
	}
	length := func(copies int) int {
		program, _ := compiler.Compile(lang.NewFile("t.mon", source(copies)), compiler.Options{})
		return len(program.Code)
	}
	most := (documented - length(0)) / (length(2) - length(1))
	if output, status := capped(t, source(most), "run"); status != 0 {
		t.Errorf("at the limit, exit status %d: %.500s", status, output)
	}
	// The few instructions that close a function are never refused, so one more copy may still fit.
	output, status := capped(t, source(most+2), "run")
	if status != 2 || !strings.Contains(output, "4194304 instructions") {
		t.Errorf("past the limit, exit status %d: %.500s", status, output)
	}
}
