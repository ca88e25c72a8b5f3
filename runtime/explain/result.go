package explain

import (
	"mvm/runtime/check"
	"mvm/runtime/fuzz"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Result is what a run or a search found, put into words. Package mvm makes it, and package report renders it.
type Result struct {
	// Findings are the failures, at most one of each kind.
	Findings []*Finding
	// Incomplete says why the work shows less than it was meant to. It is empty if it does not.
	Incomplete string
	// Interrupted is set if the caller cancelled the work.
	Interrupted bool
	// Summary says in sentences how much was tried.
	Summary []string
	// Smaller is a flag such as "-D N=4", with which a check that could not finish may do so.
	Smaller string
	Notes   []Note
	Reading Reading

	// Requirements has the verdict on each, from a check.
	Requirements []Requirement
	// Outcomes is nil unless they were asked for.
	Outcomes []Outcome
	// Output is what a single run printed, unless that was passed on as it came.
	Output string
	// Seed is that of a seeded run, or of the first run of a fuzz.
	Seed *uint64

	// One of these has the bare facts, unless the work was given up while waiting for input.
	Run    *trace.Replay
	Fuzz   *fuzz.Result
	Search *check.Result

	// These are what was run, so that any of its schedules can be played again.
	Program *vm.Program
	Setup   trace.Setup
	Input   vm.InputSource
}

// Verdict is "failed" if there are findings, else "incomplete" if there is a reason for that, else "ok".
func (r *Result) Verdict() string {
	switch {
	case len(r.Findings) > 0:
		return "failed"
	case r.Incomplete != "":
		return "incomplete"
	}
	return "ok"
}

// NewMachine makes a machine on which the result's schedules fit.
func (r *Result) NewMachine() *vm.Machine {
	m := vm.New(r.Program, r.Setup.Modes)
	m.Input = r.Input
	return m
}

// Outcome is an output of the program. From fuzz it has a count, and a seed that produces it.
type Outcome struct {
	Output string  `json:"output"`
	Count  int64   `json:"count,omitempty"`
	Seed   *uint64 `json:"seed,omitempty"`
}

// Note is something that a reader should know beside the verdict. It changes no verdict.
type Note struct {
	Message string `json:"message"`
	// File and Line are set if it has a place.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

// Reading is how a text was understood. Every verdict rests on its assumptions.
type Reading struct {
	// As names the language in prose, such as "textbook pseudo-code".
	As          string
	Assumptions []Assumption
}

// Assumption is a guess that was needed to make a program of a text.
type Assumption struct {
	// Line is the one that it is about, or 0.
	Line int `json:"line"`
	// Message is shown without the line, so it names any lines that matter.
	Message string `json:"message"`
}
