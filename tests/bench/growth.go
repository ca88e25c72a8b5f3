package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func manyLines(lines int) string {
	var text strings.Builder
	const linesPerFunction = 5
	for i := range lines / linesPerFunction {
		fmt.Fprintf(&text, "int g%d;\nint f%[1]d(int n) {\n    if (n > %[1]d) g%[1]d += n;\n    return g%[1]d;\n}\n", i)
	}
	return text.String() + "void main() { print(f0(1)); }\n"
}

func manyProcesses(count int) string {
	return fmt.Sprintf(`semaphore mutex = 1; int total;
void add() { for (int i = 0; i < 200; i++) { wait(mutex); total++; signal(mutex); } }
void main() { cobegin { for (int i = 0; i < %d; i++) add(); } print(total); }`, count)
}

func manySteps(rounds int) string {
	return fmt.Sprintf(`int total;
void add() { for (int i = 0; i < %d; i++) total++; }
void main() { cobegin { add(); add(); } print(total); }`, rounds/4)
}

func (b bench) source(name, text string) string {
	path := filepath.Join(b.scratch, name+".mon")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		log.Fatal(err)
	}
	return path
}

func (b bench) growth() {
	generated := func(generate func(int) string, command ...string) func(int) []string {
		return func(size int) []string {
			return slices.Concat([]string{b.mvm}, command, []string{"--json", b.source(fmt.Sprint("size", size), generate(size))})
		}
	}
	heading("What grows", "From", "Time", "Memory", "Ten times that", "Memory", "Time grows", "Memory grows")
	for _, axis := range []struct {
		name, verdict string
		size          int
		command       func(size int) []string
	}{
		{name: "source lines", verdict: "ok", size: 10_000, command: generated(manyLines, "run")},
		{name: "processes, in run", verdict: "ok", size: 1000, command: generated(manyProcesses, "run")},
		{name: "processes, in fuzz", verdict: "ok", size: 1000, command: generated(manyProcesses, "fuzz", "--seed", "1", "--runs", "2")},
		{name: "steps", verdict: "ok", size: 10_000_000, command: generated(manySteps, "run")},
		{name: "states", verdict: "incomplete", size: 500_000, command: b.searchUpTo},
	} {
		results := b.medians(axis.command(axis.size), axis.command(10*axis.size))
		small, large := results[0], results[1]
		reportOf(small, axis.verdict)
		reportOf(large, axis.verdict)
		row(axis.name, fmt.Sprint(axis.size), small.time(), small.memory(), large.time(), large.memory(),
			fmt.Sprintf("%.1f", large.seconds/small.seconds), fmt.Sprintf("%.1f", large.mebibytes/small.mebibytes))
	}
}

func (b bench) searchUpTo(states int) []string {
	return []string{b.mvm, "check", "--json", "-D", "N=6", "--max-memory", "4G", "--max-states", fmt.Sprint(states), b.workload("check/filter.mon")}
}

func (b bench) capacity() {
	result := b.once(b.searchUpTo(50_000_000)...)
	heading("States", "Time", "Memory")
	row(fmt.Sprint(reportOf(result, "incomplete").States), result.time(), result.memory())
}
