package main

import (
	"fmt"
	"strconv"

	"mvm/runtime/fuzz"
)

func (b bench) fuzzRate() {
	const runs = 1_000_000
	command := func(jobs string) []string {
		return []string{b.mvm, "fuzz", "--json", "--seed", "1", "--runs", strconv.Itoa(runs), "--jobs", jobs, b.example("mutex/lost_update_fixed.mon")}
	}
	results := b.medians(command("1"), command("2"))
	heading("Jobs", "Runs a second", "Speed-up")
	for i, result := range results {
		row(strconv.Itoa(i+1), fmt.Sprintf("%.2f million", float64(reportOf(result, "ok").Runs)/result.seconds/1e6), fmt.Sprintf("%.2f", results[0].seconds/result.seconds))
	}
}

func (b bench) strategies() {
	const starts, mostRuns, seedSpacing = 20, 10_000, 1_000_003
	heading(append([]string{"Program"}, fuzz.StrategyNames()...)...)
	for _, name := range []string{"reorder_10", "reorder_100", "twostage_100", "wronglock", "held_back"} {
		cells := []string{name}
		for _, strategy := range fuzz.StrategyNames() {
			var runs, found int64
			for start := range starts {
				result := reportOf(b.once(b.mvm, "fuzz", "--json", "--strategy", strategy, "--runs", strconv.Itoa(mostRuns),
					"--seed", strconv.Itoa((start+1)*seedSpacing), b.workload("fuzz/"+name+".mon")), "ok", "failed")
				if runs += result.Runs; result.Verdict == "failed" {
					found++
				}
			}
			if found == starts {
				cells = append(cells, fmt.Sprintf("%.1f", float64(runs)/starts))
			} else {
				cells = append(cells, fmt.Sprintf("%d of %d", found, starts))
			}
		}
		row(cells...)
	}
}
