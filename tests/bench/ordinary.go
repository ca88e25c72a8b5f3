package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// This file measures check on programs that were not written for it.

func (b bench) checking(path string, flags ...string) []string {
	return slices.Concat([]string{b.mvm, "check", "--json", "--time", "10m", path}, flags)
}

// statesOf is for a search that must come to a full verdict, whichever that is.
func statesOf(s sample) string { return fmt.Sprint(reportOf(s, "ok", "failed").States) }

func (b bench) ordinary() {
	entries, err := os.ReadDir(b.workload("scale"))
	if err != nil {
		log.Fatal(err)
	}
	var names []string
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), filepath.Ext(entry.Name())))
	}
	heading("Program", "States in .mon", "Time", "States in C", "Time")
	for _, name := range slices.Compact(names) {
		cells := []string{name}
		for _, extension := range []string{".mon", ".c"} {
			path := b.workload("scale/" + name + extension)
			if _, err := os.Stat(path); err != nil {
				cells = append(cells, "", "")
				continue
			}
			result := b.medians(b.checking(path))[0]
			cells = append(cells, statesOf(result), result.time())
		}
		row(cells...)
	}
}

func (b bench) ordinaryAgainstSpin() {
	heading("From source to verdict", "mvm", "spin -a, gcc, pan", "mvm states", "SPIN states")
	for _, model := range []struct{ name, size string }{{"hello_many", "N=20"}, {"own_slot", "N=4"}, {"pipeline_channels", "N=8"}} {
		path := b.workload("scale/" + model.name)
		results := b.medians(
			b.checking(path+".mon", "-D", model.size),
			[]string{"sh", "-c", `spin -D"$1" -a "$0" && ` + compileVerifier + " && ./pan -m10000 -w22", path + ".pml", model.size})
		row(model.name+", "+model.size, results[0].time(), results[1].time(), statesOf(results[0]), spinStates(results[1]))
	}
}

func (b bench) hard() {
	heading("Program", "States", "One core", "Two cores", "Speed-up", "Memory")
	for _, name := range []string{"santa", "bus", "mcs"} {
		path := b.workload("hard/" + name + ".mon")
		results := b.medians(b.checking(path, "--jobs", "1"), b.checking(path, "--jobs", "2"))
		one, two := results[0], results[1]
		row(name, statesOf(two), one.time(), two.time(), fmt.Sprintf("%.2f", one.seconds/two.seconds), two.memory())
	}
}
