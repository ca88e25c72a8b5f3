package report

import (
	"fmt"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/explain"
)

// OneLine writes an output as expectations do, with " / " between its lines.
func OneLine(output string) string {
	return strings.ReplaceAll(strings.TrimRight(output, "\n"), "\n", " / ")
}

func outcomeLabel(output string) string {
	return words.Either(OneLine(output) == "", "(nothing)", strings.ReplaceAll(OneLine(output), "\t", " "))
}

// Outcomes adds every possible output.
func (p *Printer) Outcomes(outcomes []explain.Outcome, complete bool) {
	if len(outcomes) == 0 {
		p.Line("%s", words.Either(complete, "No run ends normally, so there are no outcomes.", "No outcome was found so far."))
		return
	}
	p.Line("%s%s:", words.Count(int64(len(outcomes)), "possible output"), words.Either(complete, "", " so far"))
	for _, outcome := range outcomes {
		p.Line("  %s", outcomeLabel(outcome.Output))
	}
}

// Histogram adds how often fuzz saw each output.
func (p *Printer) Histogram(outcomes []explain.Outcome) {
	const mostBars, longestBar = 40, 24
	if len(outcomes) == 0 {
		p.Line("No run ended, so there are no outcomes.")
		return
	}
	width := max(len(words.Grouped(outcomes[0].Count)), len("runs"))
	rows := [][]string{{fmt.Sprintf("%*s", width, "runs"), "", "seed", "output"}}
	for _, outcome := range outcomes[:min(len(outcomes), mostBars)] {
		bar := strings.Repeat("#", int(max(1, outcome.Count*longestBar/outcomes[0].Count)))
		rows = append(rows, []string{fmt.Sprintf("%*s", width, words.Grouped(outcome.Count)), bar, fmt.Sprint(*outcome.Seed), words.Shorten(outcomeLabel(outcome.Output), 200)})
	}
	p.Columns("  ", rows)
	if more := len(outcomes) - mostBars; more > 0 {
		p.Line("  … and %s; --json lists them all.", words.Count(int64(more), "rarer output"))
	}
}

// CompareOutputs orders outputs as a person would, with 9 before 10.
func CompareOutputs(a, b string) int {
	digits := func(text string) int { return len(text) - len(strings.TrimLeft(text, "0123456789")) }
	for a != "" && b != "" {
		x, y := max(digits(a), 1), max(digits(b), 1)
		if digits(a) > 0 && digits(b) > 0 && x != y {
			return x - y
		}
		if order := strings.Compare(a[:x], b[:y]); order != 0 {
			return order
		}
		a, b = a[x:], b[y:]
	}
	return len(a) - len(b)
}
