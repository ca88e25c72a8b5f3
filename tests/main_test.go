// Package tests drives the built command, and tests properties that span packages.
package tests

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var update = flag.Bool("update", false, "rewrite the expected output in scripts and docs")

// binary is the mvm under test. Its folder is first on the PATH.
var binary string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "mvm-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	if binary = filepath.Join(folder, "mvm"); runtime.GOOS == "windows" {
		binary += ".exe"
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "mvm/cmd/mvm").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	os.Setenv("PATH", folder+string(filepath.ListSeparator)+os.Getenv("PATH"))
	m.Run()
}

// dependOnSources looks at the command's sources, so that go test's cache notices when they change.
func dependOnSources() {
	sources, _ := filepath.Glob("../*.go")
	for _, root := range append(sources, "../cmd", "../internal", "../runtime", "../stdlib") {
		filepath.WalkDir(root, func(path string, _ os.DirEntry, _ error) error {
			os.Stat(path)
			return nil
		})
	}
}

func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// mvm runs the command, and returns all that it printed.
func mvm(t *testing.T, stdin string, args ...string) (output string, status int) {
	t.Helper()
	command := exec.CommandContext(t.Context(), binary, args...)
	command.Stdin = strings.NewReader(stdin)
	printed, err := command.CombinedOutput()
	return string(printed), exitStatus(err)
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// Scripts have one more command: "mvm STATUS ARGUMENT..." runs mvm and requires that exit status.
func TestScripts(t *testing.T) {
	t.Parallel()
	dependOnSources()
	root, _ := filepath.Abs("..")
	testscript.Run(t, testscript.Params{
		Dir:           "scripts",
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PROGRAMS", filepath.Join(root, "programs"))
			env.Setenv("TESTS", filepath.Join(root, "tests"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"mvm": func(ts *testscript.TestScript, _ bool, args []string) {
				if got := exitStatus(ts.Exec(binary, args[1:]...)); strconv.Itoa(got) != args[0] {
					ts.Fatalf("got exit status %d, want %s", got, args[0])
				}
			},
		},
	})
}
