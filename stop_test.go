package mvm_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"mvm"
)

// No limit but the context's would end these for hours, so the test needs no clock: it ends, or it hangs.
func TestEndlessWorkStops(t *testing.T) {
	const source = `int x; void count() { while (x >= 0) x = x + 1; } cobegin { count(); count(); }`
	program := load(t, "t.mon", source, mvm.Options{})
	works := map[string]func(context.Context) (*mvm.Result, error){
		"run": func(ctx context.Context) (*mvm.Result, error) { return program.Run(ctx, mvm.RunOptions{}) },
		"fuzz": func(ctx context.Context) (*mvm.Result, error) {
			return program.Fuzz(ctx, mvm.FuzzOptions{Runs: mvm.UntilStopped, Jobs: 3})
		},
		"check": func(ctx context.Context) (*mvm.Result, error) {
			return program.Check(ctx, mvm.CheckOptions{IgnoreGrowth: true, MaxMemory: 1 << 30})
		},
	}
	const after = 200 * time.Millisecond
	for name, work := range works {
		for _, cancels := range []bool{false, true} {
			var ctx context.Context
			var cancel context.CancelFunc
			if cancels {
				ctx, cancel = context.WithCancel(t.Context())
				later(after, cancel)
			} else {
				ctx, cancel = context.WithTimeout(t.Context(), after)
			}
			started := time.Now()
			result, err := work(ctx)
			t.Logf("%s, cancelled %t: %s", name, cancels, time.Since(started))
			cancel()
			if err != nil || result.Interrupted != cancels || len(result.Findings) > 0 {
				t.Errorf("%s, cancelled %t: got %+v, %v", name, cancels, result, err)
			}
		}
	}
}

func TestUnderWebAssembly(t *testing.T) {
	if runtime.GOARCH == "wasm" {
		t.Skip("this is that run")
	}
	if os.Getenv("MVM_REQUIRE_TOOLS") == "" {
		t.Skip("it needs node, and compiles the standard library again; set MVM_REQUIRE_TOOLS=1")
	}
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	runner := filepath.Join(strings.TrimSpace(string(root)), "lib", "wasm", "wasm_exec_node.js")
	test := filepath.Join(t.TempDir(), "mvm.wasm")
	build := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-o", test)
	build.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	node := exec.CommandContext(ctx, "node", runner, test, "-test.v")
	node.Env = []string{} // the runner has little room for one
	output, err := node.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "--- PASS: TestEndlessWorkStops") {
		t.Errorf("%v", err)
	}
	t.Logf("%s", output)
}
