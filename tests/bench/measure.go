package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os/exec"
	"slices"
	"time"
)

// Rivals take turns, so that a busy moment hits both.
var rounds = flag.Int("rounds", 7, "how often each command is run")

type sample struct {
	seconds   float64
	mebibytes float64
	output    string
}

func (s sample) time() string {
	if s.seconds < 0.1 {
		return fmt.Sprintf("%.1f ms", s.seconds*1000)
	}
	return fmt.Sprintf("%.2f s", s.seconds)
}

func (s sample) memory() string { return fmt.Sprintf("%.0f MiB", s.mebibytes) }

// once runs a command in the scratch folder. The exit statuses of mvm's verdicts are no error.
func (b bench) once(command ...string) sample {
	process := exec.Command(command[0], command[1:]...)
	process.Dir = b.scratch
	start := time.Now()
	output, err := process.Output()
	seconds := time.Since(start).Seconds()
	exit, exited := errors.AsType[*exec.ExitError](err)
	if exited && (command[0] != b.mvm || exit.ExitCode() == 2) {
		log.Fatalf("%v: %v\n%s%s", command, err, output, exit.Stderr)
	} else if err != nil && !exited {
		log.Fatalf("%v: %v", command, err)
	}
	return sample{seconds, peakMebibytes(process.ProcessState), string(output)}
}

// medians runs commands in turn, and gives for each its median time and greatest memory.
func (b bench) medians(commands ...[]string) []sample {
	samples := make([][]sample, len(commands))
	for range *rounds {
		for i, command := range commands {
			samples[i] = append(samples[i], b.once(command...))
		}
	}
	results := make([]sample, len(commands))
	for i, all := range samples {
		slices.SortFunc(all, func(x, y sample) int { return cmp.Compare(x.seconds, y.seconds) })
		results[i] = all[len(all)/2]
		for _, s := range all {
			results[i].mebibytes = max(results[i].mebibytes, s.mebibytes)
		}
	}
	return results
}

func geometricMean(ratios []float64) float64 {
	sum := 0.0
	for _, ratio := range ratios {
		sum += math.Log(ratio)
	}
	return math.Exp(sum / float64(len(ratios)))
}

// report is the part of mvm's JSON that is needed here.
type report struct {
	Verdict      string
	States, Runs int64
}

// reportOf decodes a sample, whose verdict must be one of those given.
func reportOf(s sample, verdicts ...string) (r report) {
	if err := json.Unmarshal([]byte(s.output), &r); err != nil || !slices.Contains(verdicts, r.Verdict) {
		log.Fatalf("wanted a verdict among %v, got: %s", verdicts, s.output)
	}
	return r
}
