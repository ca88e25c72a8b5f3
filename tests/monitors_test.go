package tests

import (
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/fuzz"
	"mvm/runtime/trace"
	"mvm/vm"
)

// The program is right only under Hoare's monitors. Asking for Mesa's in either place must show that.
func TestMonitorsAreMesasIfEitherOptionSaysSo(t *testing.T) {
	t.Parallel()
	file, err := lang.ReadFile("../programs/monitors/mesa_if.mon", "")
	if err != nil {
		t.Fatal(err)
	}
	for _, compiledFor := range []vm.MonitorKind{vm.Hoare, vm.Mesa} {
		for _, searchedWith := range []vm.MonitorKind{vm.Hoare, vm.Mesa} {
			program, _ := compiler.Compile(file, compiler.Options{Monitors: compiledFor})
			modes := vm.Modes{Monitors: searchedWith}
			schedules := check.Search(t.Context(), program, check.Options{Modes: modes}).Failures()
			if fuzzed := fuzz.Search(t.Context(), program, fuzz.Options{Modes: modes, Runs: 500}); fuzzed.Schedule != nil {
				schedules = append(schedules, fuzzed.Schedule)
			}
			want := 0
			if compiledFor == vm.Mesa || searchedWith == vm.Mesa {
				want = 2
			}
			if len(schedules) != want {
				t.Errorf("compiled for %d and searched with %d: %d failures, want %d", compiledFor, searchedWith, len(schedules), want)
			}
			for _, schedule := range schedules {
				replay := trace.Player{}.Play(t.Context(), vm.New(program, modes), schedule)
				if replay.Failure == nil || schedule.Setup.Modes.Monitors != vm.Mesa {
					t.Errorf("compiled for %d and searched with %d: %s does not replay as Mesa", compiledFor, searchedWith, schedule)
				}
			}
		}
	}

	// A session's code grows, so it has no second form.
	_, program, _ := compiler.NewSession(file, compiler.Options{})
	m := vm.New(program, vm.Modes{Monitors: vm.Mesa})
	m.Reset()
	if m.Crash == nil || !strings.Contains(m.Crash.Message, "compiled for Hoare") {
		t.Errorf("a session's program started with the crash %+v", m.Crash)
	}
}
