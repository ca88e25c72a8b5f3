package main

import (
	"fmt"
	"log"
	"path/filepath"
	"regexp"
	"strings"
)

func (b bench) againstLua() {
	heading("Program", "mvm", "Lua 5.4", "Ratio", "mvm memory", "Lua memory")
	var ratios []float64
	for _, name := range []string{"buffer", "collatz", "fib", "sieve"} {
		results := b.medians([]string{b.mvm, "run", b.workload("run/" + name + ".mon")}, []string{"lua5.4", b.workload("run/" + name + ".lua")})
		mvm, lua := results[0], results[1]
		if mvm.output != lua.output {
			log.Fatalf("%s: mvm printed %q and Lua %q", name, mvm.output, lua.output)
		}
		ratios = append(ratios, mvm.seconds/lua.seconds)
		row(name, mvm.time(), lua.time(), fmt.Sprintf("%.2f", mvm.seconds/lua.seconds), mvm.memory(), lua.memory())
	}
	row("geometric mean", "", "", fmt.Sprintf("%.2f", geometricMean(ratios)), "", "")
}

const compileVerifier = "gcc -O2 -DSAFETY -DNOFAIR -o pan pan.c"

// spinStates reads pan's report, which must be of a whole search that found nothing.
func spinStates(s sample) string {
	states := regexp.MustCompile(`(\d+) states, stored`).FindStringSubmatch(s.output)
	if states == nil || !strings.Contains(s.output, "errors: 0") || strings.Contains(s.output, "too small") {
		log.Fatalf("SPIN does not agree:\n%s", s.output)
	}
	return states[1]
}

func (b bench) againstSpin() {
	heading("Model", "mvm", "SPIN", "Ratio", "mvm memory", "SPIN memory", "mvm states", "SPIN states")
	var ratios []float64
	for _, model := range []struct{ name, depth, table string }{
		{name: "counter", depth: "-m100", table: "-w20"},
		{name: "filter", depth: "-m300000", table: "-w22"},
		{name: "philosophers", depth: "-m400000", table: "-w20"},
	} {
		b.once("spin", "-a", b.workload("check/"+model.name+".pml"))
		b.once(strings.Fields(compileVerifier)...)
		results := b.medians([]string{b.mvm, "check", "--json", b.workload("check/" + model.name + ".mon")}, []string{filepath.Join(b.scratch, "pan"), model.depth, model.table})
		mvm, spin := results[0], results[1]
		ratios = append(ratios, mvm.seconds/spin.seconds)
		row(model.name, mvm.time(), spin.time(), fmt.Sprintf("%.3f", mvm.seconds/spin.seconds), mvm.memory(), spin.memory(), fmt.Sprint(reportOf(mvm, "ok").States), spinStates(spin))
	}
	row("geometric mean", "", "", fmt.Sprintf("%.3f", geometricMean(ratios)), "", "", "", "")
}

func (b bench) startup() {
	results := b.medians(
		[]string{b.mvm, "check", "--json", b.example("mutex/peterson.mon")},
		[]string{"sh", "-c", `spin -a "$0" && ` + compileVerifier + " && ./pan -m100 -w10", b.workload("startup/peterson.pml")},
		[]string{b.mvm, "check", "--json", b.workload("fuzz/safestack.mon")})
	mvm, spin, safestack := results[0], results[1], results[2]
	reportOf(mvm, "ok")
	spinStates(spin)
	heading("From source to verdict", "mvm", "spin -a, gcc, pan", "Ratio")
	row("Peterson", mvm.time(), spin.time(), fmt.Sprintf("1/%.0f", spin.seconds/mvm.seconds))
	row(fmt.Sprintf("safestack, which fails after %d states", reportOf(safestack, "failed").States), safestack.time(), "", "")
}
