package service

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"mvm"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
)

const (
	// shownSteps is how many steps of a run the page is given.
	shownSteps = 2000
	// longestShared is the longest schedule that goes into a link, or is taken from one.
	longestShared = 200_000
)

// Report is the result of a run or a search.
type Report struct {
	// Page is what the HTML report's view draws.
	Page json.RawMessage `json:"page"`
	// Schedules has one entry for each of the page's.
	Schedules []Shared `json:"schedules"`
	// Output is the end of what a single run printed.
	Output string `json:"output"`
}

// Shared is a schedule in the form that a link holds.
type Shared struct {
	// Text is empty if the schedule is too long, or the run was stopped.
	Text string `json:"text"`
	// Steppable is set if it can be taken over by hand.
	Steppable bool `json:"steppable"`
}

// job is a request whose program compiles.
type job struct {
	Request
	ctx     context.Context
	program *mvm.Program
	meter   *meter
}

func (j *job) input() io.Reader { return strings.NewReader(j.Work.Input) }

// console shows standard error among the output, as a terminal does.
func (j *job) console() mvm.Console {
	return mvm.Console{Input: j.input(), Output: j.meter, Errors: j.meter}
}

func (j *job) run() (*mvm.Result, error) {
	options := mvm.RunOptions{Console: j.console(), Quantum: j.Work.Quantum, Record: true}
	if j.Work.Random {
		options.Seed = &j.Seed
	}
	return j.program.Run(j.ctx, options)
}

func (j *job) fuzz() (*mvm.Result, error) {
	return j.program.Fuzz(j.ctx, mvm.FuzzOptions{
		Input: j.input(), Seed: j.Seed, Jobs: 1, Outcomes: j.Work.Outcomes,
		Progress: func(done, planned int64) { j.meter.count(Progress{Done: done, Planned: planned}) },
	})
}

func (j *job) check() (*mvm.Result, error) {
	return j.program.Check(j.ctx, mvm.CheckOptions{
		Input: j.input(), MaxMemory: j.MaxMemory,
		All: j.Work.All, Outcomes: j.Work.Outcomes, IgnoreGrowth: j.Work.IgnoreGrowth,
		Progress: func(states, bytes int64) { j.meter.count(Progress{Done: states, Bytes: bytes}) },
	})
}

func (j *job) replay() (*mvm.Result, error) {
	schedule, err := parseSchedule(j.Schedule, longestShared)
	if err != nil {
		return nil, err
	}
	options := mvm.ReplayOptions{Console: j.console(), Record: true, MaxSteps: shownSteps}
	result := j.program.Replay(j.ctx, schedule, options)
	if result.Run != nil && result.Run.Parted > 0 {
		const parted = "The link's schedule fits this program only up to step %d. From there it went on round robin."
		result.Summary = append(result.Summary, fmt.Sprintf(parted, result.Run.Parted-1))
	}
	return result, nil
}

func parseSchedule(text string, mostSteps int64) (*trace.Schedule, error) {
	schedule, err := trace.ParseAtMost(text, int(mostSteps))
	if err != nil {
		return nil, err
	}
	if length(schedule) > mostSteps {
		return nil, fmt.Errorf("this schedule has more than %d steps, which is too many", mostSteps)
	}
	return schedule, nil
}

func length(schedule *trace.Schedule) int64 { return int64(len(schedule.Steps)) + schedule.Tail }

func (j *job) report(result *mvm.Result, err error) (*Report, error) {
	if err != nil {
		return nil, err
	}
	rewordResult(result)
	made := &Report{Schedules: []Shared{}, Output: j.meter.read().Output}
	for _, finding := range result.Findings {
		made.Schedules = append(made.Schedules, share(finding.Replay))
	}
	if result.Run != nil && len(result.Findings) == 0 {
		made.Schedules = append(made.Schedules, share(result.Run))
	}
	made.Page, err = report.PageJSON(result, report.Hints{}, shownSteps)
	return made, err
}

func share(replay *trace.Replay) Shared {
	schedule := replay.Schedule
	if schedule == nil || length(schedule) > longestShared || replay.Stop == sched.Interrupted {
		return Shared{}
	}
	isListed := schedule.Tail == 0 && replay.Parted == 0
	return Shared{Text: schedule.String(), Steppable: isListed && length(schedule) <= longestByHand}
}
