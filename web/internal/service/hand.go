package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"mvm"
	"mvm/runtime/report"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

const (
	// longestByHand bounds a run by hand, all of which is played again for each step.
	longestByHand = shownSteps
	// mostWorded is how many answers to a choice are each tried, so that they can be offered in words.
	mostWorded = 12
	// goalTime is spent on learning whether a program can be broken.
	goalTime = 10 * time.Second
)

// Hand is a place in a run by hand, and perhaps a step to take from there.
type Hand struct {
	// At is how many of the schedule's steps have been taken. The rest can be redone.
	At   int   `json:"at"`
	Step *Step `json:"step"`
	// Kinds are the failures that the program is known to have.
	Kinds []string `json:"kinds"`
}

// Step is a move, with the answers so far to the choices within it.
type Step struct {
	Move    vm.Move `json:"move"`
	Answers []int64 `json:"answers"`
}

// Position is where a run by hand has got to.
type Position struct {
	Schedule string `json:"schedule"`
	At       int    `json:"at"`
	Length   int    `json:"length"`
	// State is running, ended or failed, or full if no more steps are allowed.
	State string          `json:"state"`
	Page  json.RawMessage `json:"page"`
	// Options are the processes that are alive, and their buffered stores.
	Options []Option `json:"options"`
	// Question is set if the step was not taken, because it needs another answer.
	Question *Question `json:"question,omitempty"`
}

// Option is a move that the reader may make, or a process that cannot move.
type Option struct {
	Move    vm.Move `json:"move"`
	Name    string  `json:"name"`
	Text    string  `json:"text"`
	Line    string  `json:"line"`
	Enabled bool    `json:"enabled"`
	// Last is set if this is the move that was made last.
	Last bool `json:"last"`
}

// Question is a choice within a step, such as the value of random or which waiter to wake.
type Question struct {
	Count int64 `json:"count"`
	// Outcomes says what each answer would lead to. It is empty if there are too many.
	Outcomes []string `json:"outcomes"`
}

// Goal is whether a program can be broken, and how.
type Goal struct {
	// Verdict is "failed" if it can, "ok" if it cannot, and otherwise "incomplete".
	Verdict string   `json:"verdict"`
	Kinds   []string `json:"kinds"`
	// Way shows the first of the kinds in so many steps. It is empty if those are too many.
	Way   string `json:"way"`
	Steps int    `json:"steps"`
}

func (j *job) goal() (*Goal, error) {
	ctx, cancel := context.WithTimeout(j.ctx, goalTime)
	defer cancel()
	result, err := j.program.Check(ctx, mvm.CheckOptions{Input: j.input(), MaxMemory: j.MaxMemory})
	if err != nil {
		return nil, err
	}
	goal := &Goal{Verdict: result.Verdict(), Kinds: []string{}}
	for _, finding := range result.Findings {
		goal.Kinds = append(goal.Kinds, finding.Kind.String())
	}
	if len(result.Findings) > 0 {
		first := result.Findings[0].Replay
		if way := share(first); way.Steppable {
			goal.Way, goal.Steps = way.Text, len(first.Schedule.Steps)
		}
	}
	return goal, nil
}

func (j *job) position() (*Position, error) {
	var steps []trace.Step
	if j.Schedule != "" {
		schedule, err := parseSchedule(j.Schedule, longestByHand)
		if err != nil {
			return nil, err
		}
		steps = schedule.Steps
	}
	stepper := j.program.Stepper(j.input())
	position := &Position{}
	for position.At < min(j.Hand.At, len(steps)) && !hasBreach(stepper) {
		if _, err := stepper.Step(steps[position.At]); err != nil {
			return nil, fmt.Errorf("the schedule does not fit this program at step %d", position.At+1)
		}
		position.At++
	}
	if j.Hand.Step != nil {
		step := trace.Step{Move: j.Hand.Step.Move, Answers: j.Hand.Step.Answers}
		position.Question = ask(stepper, step)
		if position.Question == nil {
			if _, err := stepper.Step(step); err != nil {
				return nil, errors.New("that process cannot move now")
			}
			steps = append(steps[:position.At], step)
			position.At++
		}
	}
	position.Schedule = (&trace.Schedule{Setup: j.program.Setup(), Steps: steps}).String()
	position.Length = len(steps)
	return position, j.describe(stepper, position, steps[:position.At])
}

func hasBreach(stepper *mvm.Stepper) bool { return sched.Breach(stepper.Narrator().Machine) != nil }

// ask is nil if a step has all the answers that it needs.
func ask(stepper *mvm.Stepper, step trace.Step) *Question {
	question := &Question{Count: stepper.Choices(step), Outcomes: []string{}}
	if question.Count == 0 {
		return nil
	}
	if question.Count > mostWorded {
		return question
	}
	for answer := range question.Count {
		moment, _ := stepper.Step(trace.Step{Move: step.Move, Answers: append(slices.Clone(step.Answers), answer)})
		question.Outcomes = append(question.Outcomes, report.Clean(stepper.Narrator().Describe(moment)))
		stepper.Undo()
	}
	return question
}

func (j *job) describe(stepper *mvm.Stepper, position *Position, taken []trace.Step) (err error) {
	result := j.judge(stepper)
	switch {
	case len(result.Findings) > 0:
		position.State = "failed"
	case len(stepper.Moves()) == 0:
		position.State = "ended"
	case position.At >= longestByHand:
		position.State = "full"
	default:
		position.State = "running"
	}
	position.Options = options(stepper)
	for i := range position.Options {
		option := &position.Options[i]
		option.Enabled = option.Enabled && position.State == "running"
		option.Last = len(taken) > 0 && taken[len(taken)-1].Move == option.Move && !option.Move.IsFlush()
	}
	rewordResult(result)
	position.Page, err = report.PageJSON(result, report.Hints{}, shownSteps)
	return err
}

// judge also looks for those of the program's known failures that no single step shows.
func (j *job) judge(stepper *mvm.Stepper) *mvm.Result {
	result := stepper.Result()
	if len(result.Findings) > 0 {
		return result
	}
	for kind := range vm.FailureKinds {
		lasts := kind.NeedsLoop() || kind == vm.Deadlock || kind == vm.Livelock
		if !lasts || !slices.Contains(j.Hand.Kinds, kind.String()) {
			continue
		}
		if proved := stepper.Forever(j.ctx, kind); proved != nil {
			return proved
		}
	}
	return result
}

func options(stepper *mvm.Stepper) []Option {
	const mostOptions = 200
	narrator, moves := stepper.Narrator(), stepper.Moves()
	list := []Option{}
	for _, p := range narrator.Machine.Processes() {
		if !p.Alive() || len(list) >= mostOptions {
			continue
		}
		name := report.Clean(narrator.Cast.NameOf(p.ID))
		option := Option{Move: vm.StepOf(p.ID), Name: name, Line: report.Clean(narrator.PositionLine(p))}
		option.Enabled = slices.Contains(moves, option.Move)
		switch {
		case option.Enabled:
			option.Text = narrator.NextStep(p)
		case p.Status == vm.Ready && !narrator.Machine.Stalled(p) && len(moves) > 0:
			option.Text = "is ready, but the scheduler's rule picks another"
		default:
			option.Text = narrator.Status(p)
		}
		option.Text = report.Clean(option.Text)
		list = append(list, option)
		for entry, store := range narrator.Buffer(p) {
			if flush := vm.FlushOf(p.ID, entry); slices.Contains(moves, flush) {
				text := report.Clean("let " + store + " reach memory")
				list = append(list, Option{Move: flush, Name: name + "’s buffer", Text: text, Enabled: true})
			}
		}
	}
	return list
}
