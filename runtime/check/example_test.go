package check_test

import (
	"context"
	"fmt"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/check"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Compile a program, run one schedule, try all of them, and replay the one that fails.
func Example() {
	ctx := context.Background()
	program, problems := compiler.Compile(lang.NewFile("counter.mon", `
		int counter;
		void add() { counter++; }
		void main() {
			cobegin { add(); add(); }
			print("counter is", counter);
			assert(counter == 2);
		}`), compiler.Options{})
	if program == nil {
		fmt.Println(problems)
		return
	}

	machine := vm.New(program, vm.Modes{})
	machine.KeepOutput = true
	machine.Reset()
	runner := sched.Runner{Policy: sched.NewRoundRobin(sched.DefaultQuantum)}
	runner.Run(ctx, machine)
	fmt.Printf("run: %s", machine.Out)

	for _, schedule := range check.Search(ctx, program, check.Options{}).Failures() {
		replay := trace.Player{}.Play(ctx, machine, schedule)
		fmt.Printf("check: %s: %s\n", schedule.Kind, replay.Failure.Message)
	}
	// Output:
	// run: counter is 2
	// check: assertion: counter == 2, but counter is 1
}
