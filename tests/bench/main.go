// Command bench builds mvm, runs it beside Lua and SPIN, and prints the tables of docs/performance.md.
//
//	go run ./tests/bench [-rounds N] [run] [check] [ordinary] [promela] [hard] [startup] [c] [fuzz] [strategies] [growth] [capacity]
//
// With no argument it does all of them. It needs lua5.4, spin and gcc.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// bench knows where things are.
type bench struct {
	root, scratch, mvm string
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if *rounds < 1 {
		log.Fatal("-rounds must be at least 1")
	}
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		log.Fatalf("run this from inside the project: %v", err)
	}
	scratch, err := os.MkdirTemp("", "mvm-bench-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	b := bench{root: filepath.Dir(strings.TrimSpace(string(module))), scratch: scratch, mvm: filepath.Join(scratch, "mvm")}
	b.once("go", "build", "-C", b.root, "-o", b.mvm, "./cmd/mvm")
	parts := map[string]func(){
		"run": b.againstLua, "check": b.againstSpin, "ordinary": b.ordinary, "promela": b.ordinaryAgainstSpin, "hard": b.hard,
		"startup": b.startup, "c": b.twins, "fuzz": b.fuzzRate, "strategies": b.strategies, "growth": b.growth, "capacity": b.capacity,
	}
	wanted := flag.Args()
	all := []string{"run", "check", "ordinary", "promela", "hard", "startup", "c", "fuzz", "strategies", "growth", "capacity"}
	if len(wanted) == 0 {
		wanted = all
	}
	for _, name := range wanted {
		if !slices.Contains(all, name) {
			log.Fatalf("got %q, want one of %s", name, strings.Join(all, ", "))
		}
		fmt.Printf("\n## %s\n\n", name)
		parts[name]()
	}
}

func (b bench) workload(name string) string { return filepath.Join(b.root, "tests", "bench", name) }

func (b bench) example(name string) string { return filepath.Join(b.root, "programs", name) }

func heading(cells ...string) {
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }
