package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"unicode"

	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/explain"
)

// Document is what --json prints. Its fields are a promise: add, but never rename or remove.
type Document struct {
	Version     int          `json:"version"`
	Verdict     string       `json:"verdict"`
	Failures    []Failure    `json:"failures"`
	Diagnostics []Diagnostic `json:"diagnostics"`
	// Reason says why the verdict is incomplete.
	Reason      string               `json:"reason,omitempty"`
	Notes       []explain.Note       `json:"notes,omitempty"`
	Assumptions []explain.Assumption `json:"assumptions,omitempty"`

	Output   *string           `json:"output,omitempty"`
	Steps    *int64            `json:"steps,omitempty"`
	Parted   int64             `json:"parted,omitempty"`
	Seed     *uint64           `json:"seed,omitempty"`
	Runs     *int64            `json:"runs,omitempty"`
	Outcomes []explain.Outcome `json:"outcomes,omitzero"`
	*Search
}

// Search is the part of a Document that only check fills in.
type Search struct {
	States       int64                 `json:"states"`
	Bound        *int                  `json:"bound"`
	Requirements []explain.Requirement `json:"requirements"`
}

// Failure is a Finding in JSON.
type Failure struct {
	Kind        string   `json:"kind"`
	Message     string   `json:"message"`
	Schedule    string   `json:"schedule"`
	Seed        *uint64  `json:"seed,omitempty"`
	File        string   `json:"file"`
	Line        int      `json:"line,omitempty"`
	Column      int      `json:"column,omitempty"`
	Stack       []string `json:"stack,omitempty"`
	Explanation []string `json:"explanation,omitempty"`
	// Blocked gives the places of a deadlock, which has no one line.
	Blocked []BlockedProcess `json:"blocked,omitempty"`
}

// Diagnostic is a compile error or warning in JSON. Its line is 0 if it has no place.
type Diagnostic struct {
	File     string `json:"file"`
	Line     int    `json:"line"`
	Column   int    `json:"column"`
	Severity string `json:"severity"`
	Message  string `json:"message"`
}

// NewDocument starts a document whose verdict is ok.
func NewDocument() *Document {
	return &Document{Version: 1, Verdict: "ok", Failures: []Failure{}, Diagnostics: []Diagnostic{}}
}

// AddDiagnostics adds errors and warnings.
func (d *Document) AddDiagnostics(list []*lang.Diagnostic) {
	for _, item := range list {
		entry := Diagnostic{
			Line:     item.Span.Line(),
			Column:   item.Span.Column(),
			Severity: words.Either(item.Warning, "warning", "error"),
			Message:  item.Message,
		}
		if item.Span.File != nil {
			entry.File = item.Span.File.Name
		}
		d.Diagnostics = append(d.Diagnostics, entry)
	}
}

// AddResult fills in the verdict, and all that was found.
func (d *Document) AddResult(r *explain.Result, hints Hints) {
	d.Verdict, d.Reason = r.Verdict(), r.Incomplete
	d.Notes, d.Assumptions = r.Notes, r.Reading.Assumptions
	d.Seed, d.Outcomes = r.Seed, r.Outcomes
	switch {
	case r.Run != nil:
		d.Output, d.Steps, d.Parted = &r.Output, &r.Run.Steps, r.Run.Parted
	case r.Fuzz != nil:
		d.Runs = &r.Fuzz.Runs
	case r.Search != nil:
		d.Search = &Search{States: r.Search.States, Requirements: r.Requirements}
		if r.Search.Bounded() {
			d.Bound = &r.Search.Bound
		}
	}
	for i, f := range r.Findings {
		failure := Failure{
			Kind: f.Kind.String(), Message: f.Message, File: f.Span.File.Name,
			Schedule: hints.repeat(r, i).Schedule, Seed: cmp.Or(f.Seed, r.Seed),
			Stack: f.Calls, Explanation: f.Notes, Blocked: blockedIn(f),
		}
		if f.Span.End > 0 {
			failure.Line, failure.Column = f.Span.Line(), f.Span.Column()
		}
		d.Failures = append(d.Failures, failure)
	}
}

// WriteJSON prints a value, escaping even the control characters that JSON allows.
func WriteJSON[T any](out io.Writer, value T) error {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	var safe strings.Builder
	safe.Grow(buffer.Len())
	for _, r := range buffer.String() {
		if r >= 0x7f && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	_, err := io.WriteString(out, safe.String())
	return err
}
