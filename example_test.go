package mvm_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"mvm"
	"mvm/runtime/report"
	"mvm/runtime/trace"
	"mvm/vm"
)

const counter = `int counter;
void add() { counter++; }
void main() {
    cobegin { add(); add(); }
    assert(counter == 2);
}`

// Check a program, and print why it fails.
func Example() {
	program, err := mvm.LoadString("counter.mon", counter, mvm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := program.Check(context.Background(), mvm.CheckOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, finding := range result.Findings {
		fmt.Printf("%s: %s\n%s\n", finding.Span, finding.Message, finding.Notes[0])
	}
	// Output:
	// counter.mon:5:5: assertion failed: counter == 2, but counter is 1
	// A lost update: add()#1 read counter at step 2 and wrote it at step 5, so the write by add()#2 at step 4 was lost.
}

// Load a file under a memory model, and print the report that the command gives.
func ExampleLoad() {
	options := mvm.Options{Modes: map[string]string{"memory": "tso"}}
	program, err := mvm.Load(os.DirFS("programs"), "memory/peterson_barriers.mon", options)
	if err != nil {
		log.Fatal(err)
	}
	result, err := program.Fuzz(context.Background(), mvm.FuzzOptions{Seed: 1, Runs: 100})
	if err != nil {
		log.Fatal(err)
	}
	printer := report.Printer{Out: os.Stdout}
	printer.Result(result, report.Hints{})
	// Output:
	// No failure in 100 runs, from seed 1.
	// The program never ended, so each run was given up after its steps; --max-steps N allows more.
	// Progress, starvation and bounded waiting were not judged; only check can.
	// This is not a proof.
}

// Lose an update by hand.
func ExampleStepper() {
	program, err := mvm.LoadString("counter.mon", counter, mvm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	stepper := program.Stepper(nil)
	for _, process := range []int32{0, 1, 2, 1, 2, 0} {
		moment, err := stepper.Step(trace.Step{Move: vm.StepOf(process)})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(stepper.Narrator().Describe(moment))
	}
	fmt.Println(stepper.Result().Verdict())
	// Output:
	// starts add()#1 and add()#2
	// reads counter (0)
	// reads counter (0)
	// writes counter = 1; ends
	// writes counter = 1; ends; wakes main
	// reads counter (1)
	// failed
}
