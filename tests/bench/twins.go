package main

import (
	"fmt"
	"log"
)

// twins compares each workload with the same program in C. Two of those that are checked race on purpose.
func (b bench) twins() {
	heading("run", ".mon", "C", "Ratio")
	for _, name := range []string{"buffer", "collatz", "fib", "sieve"} {
		results := b.medians(
			[]string{b.mvm, "run", b.workload("run/" + name + ".mon")},
			[]string{b.mvm, "run", b.workload("run/" + name + ".c")})
		mon, c := results[0], results[1]
		if mon.output != c.output {
			log.Fatalf("%s: the .mon program printed %q and its twin %q", name, mon.output, c.output)
		}
		row(name, mon.time(), c.time(), fmt.Sprintf("%.2f", c.seconds/mon.seconds))
	}
	fmt.Println()
	heading("check, in states", ".mon", "C", "Ratio")
	for _, name := range []string{"counter", "filter", "philosophers"} {
		states := func(extension string) int64 {
			return reportOf(b.once(b.mvm, "check", "--json", "--races=false", b.workload("check/"+name+extension)), "ok").States
		}
		mon, c := states(".mon"), states(".c")
		row(name, fmt.Sprint(mon), fmt.Sprint(c), fmt.Sprintf("%.2f", float64(c)/float64(mon)))
	}
	fmt.Println()
	results := b.medians(
		[]string{b.mvm, "check", b.example("mutex/peterson.mon")},
		[]string{b.mvm, "disasm", b.workload("startup/hundred_lines.c")})
	heading("Peterson's whole check", "Loading 100 lines of C", "Ratio")
	row(results[0].time(), results[1].time(), fmt.Sprintf("%.2f", results[1].seconds/results[0].seconds))
}
