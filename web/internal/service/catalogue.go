package service

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"mvm"
	"mvm/programs"
	"mvm/vm"
)

// Catalogue is what the engine offers. It is built into the page, which so has it before the engine arrives.
type Catalogue struct {
	Dialects []string  `json:"dialects"`
	Modes    []Mode    `json:"modes"`
	Examples []Example `json:"examples"`
}

// Mode is one of the machine's modes. It has no values if it takes a number.
type Mode struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// Example is a built-in program, with the settings that it is meant to be tried under.
type Example struct {
	Topic   string `json:"topic"`
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Work    Work   `json:"work"`
}

// NewCatalogue asks the engine.
func NewCatalogue() Catalogue {
	catalogue := Catalogue{Dialects: mvm.Dialects()}
	for _, name := range vm.ModeNames() {
		catalogue.Modes = append(catalogue.Modes, Mode{name, append([]string{}, vm.ModeValues(name)...)})
	}
	for _, example := range programs.All() {
		summary := strings.TrimSpace(strings.Trim(example.Summary, "/*"))
		catalogue.Examples = append(catalogue.Examples, Example{example.Topic, example.Name, summary, adapt(example.Source)})
	}
	return catalogue
}

var (
	// An example's expectations are for mvm test, and would give its answer away.
	expectationLine = regexp.MustCompile(`(?m)^// (expect|outcomes|output)\b[^:\n]*:.*\n`)
	tryLine         = regexp.MustCompile(`(?m)^// Try: mvm (\w+) [\w.]+([^,\n]*)(.*)$`)
	flagWithValue   = regexp.MustCompile(`(--[a-z-]+|-D)(?: ([^- ]\S*))?`)
)

// adapt turns the command that an example suggests into settings, and the name of a button.
func adapt(source string) Work {
	work := Work{Source: expectationLine.ReplaceAllString(source, ""), Modes: map[string]string{}}
	suggestion := tryLine.FindStringSubmatch(work.Source)
	if suggestion == nil {
		return work
	}
	command, flags, afterwards := suggestion[1], suggestion[2], suggestion[3]
	for _, flag := range flagWithValue.FindAllStringSubmatch(flags, -1) {
		work.set(strings.TrimLeft(flag[1], "-"), flag[2])
	}
	button, known := map[string]string{"run": "Run", "fuzz": "Fuzz", "check": "Check"}[command]
	if !known {
		button, afterwards = "Be the scheduler", ""
	}
	if strings.Contains(afterwards, "--") {
		afterwards += " (in Settings)"
	}
	work.Source = strings.Replace(work.Source, suggestion[0], "// Try: "+button+afterwards, 1)
	return work
}

func (w *Work) set(flag, value string) {
	switch {
	case flag == "D":
		w.Defines = strings.TrimSpace(w.Defines + " " + value)
	case flag == "outcomes":
		w.Outcomes = true
	case flag == "all":
		w.All = true
	case flag == "quantum":
		w.Quantum, _ = strconv.Atoi(value)
	case vm.ModeValues(flag) != nil:
		w.Modes[flag] = cmp.Or(value, "true")
	}
}
