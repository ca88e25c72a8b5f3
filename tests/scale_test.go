package tests

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Every workload has its expectation inside, which must be met within a number of states that no time limit could stand in for.
func TestOrdinaryProgramsNeedFewStates(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob("bench/scale/*.*")
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, ".pml") })
	arguments := append([]string{"test", "--max-states", "200000", "--time", "10m", "bench/hard/santa.mon"}, paths...)
	if output, status := mvm(t, "", arguments...); status != 0 || len(paths) < 12 {
		t.Errorf("%d programs gave:\n%s", len(paths), output)
	}
}

func TestTheReportIsTheSameOnAnyNumberOfCores(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"check/counter", "check/filter", "scale/lab_readers_writers", "fuzz/safestack", "hard/mcs"} {
		report := func(jobs string) string {
			output, _ := mvm(t, "", "check", "bench/"+name+".mon", "--json", "--max-states", "40000", "--jobs", jobs)
			return output
		}
		if alone, together := report("1"), report("4"); alone != together || !strings.Contains(alone, `"states"`) {
			t.Errorf("%s on one core:\n%s\non four:\n%s", name, alone, together)
		}
	}
}
