package service

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"

	"mvm"
	"mvm/lang"
	"mvm/runtime/report"
	"mvm/vm"
)

// Work is a program with its settings, as the page's fields hold them.
type Work struct {
	Source string `json:"source"`
	// Dialect is empty if it is to be guessed.
	Dialect string            `json:"dialect,omitempty"`
	Modes   map[string]string `json:"modes,omitempty"`
	// Defines is like "N=5 ROUNDS=2".
	Defines string `json:"defines,omitempty"`
	Start   string `json:"start,omitempty"`
	Args    string `json:"args,omitempty"`
	Input   string `json:"input,omitempty"`
	// Random gives Run a seeded schedule, and Quantum is for round robin.
	Random  bool `json:"random,omitempty"`
	Quantum int  `json:"quantum,omitempty"`
	// These are as in mvm.CheckOptions.
	All          bool `json:"all,omitempty"`
	Outcomes     bool `json:"outcomes,omitempty"`
	IgnoreGrowth bool `json:"ignoreGrowth,omitempty"`
}

// Analysis is what the compiler makes of a text.
type Analysis struct {
	// Dialect is what the text was read as, and Guessed what it is taken for unless one is chosen.
	Dialect  string `json:"dialect"`
	Guessed  string `json:"guessed"`
	Compiles bool   `json:"compiles"`
	// Alternative is a dialect in which the text compiles, if it does not in this one.
	Alternative string    `json:"alternative,omitempty"`
	Problems    []Problem `json:"problems"`
	// Modes are those in force, the dialect's defaults included.
	Modes map[string]string `json:"modes,omitempty"`
}

// Problem is an error or a warning.
type Problem struct {
	// Line is 0 if it has no place in the text. From and To count UTF-16 units from the start of that line.
	Line    int    `json:"line"`
	From    int    `json:"from"`
	To      int    `json:"to"`
	Message string `json:"message"`
	Warning bool   `json:"warning"`
}

// loaded is a text as one dialect reads it. The program is nil if it does not compile.
type loaded struct {
	program  *mvm.Program
	analysis Analysis
}

// reader reads one text in any dialect, and compiles it at most once in each.
type reader struct {
	work     Work
	readings map[string]*loaded
}

func load(work Work) *loaded {
	r := &reader{work, map[string]*loaded{}}
	guessed := r.guess()
	chosen := work.Dialect
	if chosen == "" {
		chosen = guessed
	}
	reading := r.as(chosen)
	reading.analysis.Guessed = guessed
	if reading.program == nil {
		reading.analysis.Alternative = r.firstThatCompiles(guessed, mon, baci, textbook)
	}
	return reading
}

func (r *reader) as(dialect string) *loaded {
	if r.readings[dialect] == nil {
		r.readings[dialect] = compile(r.work, dialect)
	}
	return r.readings[dialect]
}

// firstThatCompiles is empty if none does.
func (r *reader) firstThatCompiles(dialects ...string) string {
	for _, dialect := range dialects {
		if r.as(dialect).program != nil {
			return dialect
		}
	}
	return ""
}

func compile(work Work, dialect string) *loaded {
	const mostProblems = 50
	name := fileName(dialect)
	program, err := work.compile(name, dialect)
	analysis := Analysis{Dialect: dialect, Compiles: err == nil, Problems: []Problem{}}
	var diagnostics []*lang.Diagnostic
	var inSource *mvm.SourceError
	switch {
	case errors.As(err, &inSource):
		diagnostics = inSource.Diagnostics
	case err != nil:
		diagnostics = []*lang.Diagnostic{{Message: err.Error()}}
	default:
		diagnostics = program.Warnings()
		analysis.Modes = map[string]string{}
		for _, mode := range vm.ModeNames() {
			analysis.Modes[mode] = program.Setup().Modes.Get(mode)
		}
	}
	for _, diagnostic := range diagnostics[:min(len(diagnostics), mostProblems)] {
		analysis.Problems = append(analysis.Problems, locate(diagnostic, name))
	}
	return &loaded{program, analysis}
}

// compile leaves out the settings that the dialect has no use for, as the page hides their fields.
func (w Work) compile(name, dialect string) (*mvm.Program, error) {
	options := mvm.Options{Dialect: dialect, Modes: w.Modes, Defines: map[string]string{}}
	for _, define := range strings.Fields(strings.NewReplacer("-D", " ", ",", " ", " = ", "=").Replace(w.Defines)) {
		constant, value, complete := strings.Cut(define, "=")
		if !complete {
			return nil, fmt.Errorf("under Settings, write each constant as in N=5, not as %q", define)
		}
		options.Defines[constant] = value
	}
	switch dialect {
	case textbook:
		options.Start = strings.Trim(w.Start, ` '"`)
	case c:
		options.Args = strings.Fields(w.Args)
	}
	return mvm.LoadString(name, w.Source, options)
}

func locate(diagnostic *lang.Diagnostic, ownFile string) Problem {
	problem := Problem{Message: report.Clean(reword(diagnostic.Message)), Warning: diagnostic.Warning}
	span := diagnostic.Span
	switch {
	case span.File == nil:
	case span.File.Name != ownFile:
		problem.Message = report.Clean(span.String()) + ": " + problem.Message
	default:
		problem.Line = span.Line()
		problem.From = utf16Length(span.File.Text[span.File.LineStart(problem.Line):span.Start])
		problem.To = problem.From + utf16Length(span.File.Text[span.Start:max(span.Start, span.End)])
	}
	return problem
}

func utf16Length(text string) int { return len(utf16.Encode([]rune(text))) }
