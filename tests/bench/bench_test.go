package main

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/fuzz"
	"mvm/runtime/sched"
	"mvm/vm"
)

func eachProgram(b *testing.B, pattern string, measure func(*testing.B, *vm.Program)) {
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		b.Run(strings.TrimSuffix(filepath.Base(path), ".mon"), func(b *testing.B) {
			file, err := lang.ReadFile(path, "")
			if err != nil {
				b.Fatal(err)
			}
			program, problems := compiler.Compile(file, compiler.Options{})
			if program == nil {
				b.Fatal(problems)
			}
			b.ReportAllocs()
			measure(b, program)
		})
	}
}

func BenchmarkRun(b *testing.B) {
	eachProgram(b, "run/*.mon", func(b *testing.B, program *vm.Program) {
		m, runner := vm.New(program, vm.Modes{}), sched.Runner{Policy: sched.NewRoundRobin(0)}
		for b.Loop() {
			m.Reset()
			if result := runner.Run(context.Background(), m); result.Stop != sched.Ended {
				b.Fatal(result)
			}
		}
	})
}

func BenchmarkCheck(b *testing.B) {
	eachProgram(b, "check/*.mon", func(b *testing.B, program *vm.Program) {
		for b.Loop() {
			if result := check.Search(context.Background(), program, check.Options{}); len(result.Failures()) > 0 {
				b.Fatal(result.Failures())
			}
		}
	})
}

// One operation is one run.
func BenchmarkFuzz(b *testing.B) {
	eachProgram(b, "../cases/atomic_counter.mon", func(b *testing.B, program *vm.Program) {
		if result := fuzz.Search(context.Background(), program, fuzz.Options{Runs: int64(b.N), Jobs: 1}); result.Schedule != nil {
			b.Fatal(result)
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	file := lang.NewFile("lines.mon", manyLines(50_000))
	b.ReportAllocs()
	for b.Loop() {
		if program, problems := compiler.Compile(file, compiler.Options{}); program == nil {
			b.Fatal(problems)
		}
	}
}
