package report

import (
	"fmt"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/explain"
)

func outcomeLabel(output string) string {
	return words.Either(words.OneLine(output) == "", "(nothing)", strings.ReplaceAll(words.OneLine(output), "\t", " "))
}

// outcomes adds every possible output.
func (p *Printer) outcomes(outcomes []explain.Outcome, complete bool) {
	if len(outcomes) == 0 {
		p.Line("%s", words.Either(complete,
			"No run ends normally, so there are no outcomes.",
			"No outcome was found so far."))
		return
	}
	p.Line("%s%s:", words.Count(int64(len(outcomes)), "possible output"), words.Either(complete, "", " so far"))
	for _, outcome := range outcomes {
		p.Line("  %s", outcomeLabel(outcome.Output))
	}
}

// histogram adds how often fuzz saw each output.
func (p *Printer) histogram(outcomes []explain.Outcome) {
	const mostBars, longestBar = 40, 24
	if len(outcomes) == 0 {
		p.Line("No run ended, so there are no outcomes.")
		return
	}
	width := max(len(words.Grouped(outcomes[0].Count)), len("runs"))
	rows := [][]string{{fmt.Sprintf("%*s", width, "runs"), "", "seed", "output"}}
	for _, outcome := range outcomes[:min(len(outcomes), mostBars)] {
		bar := strings.Repeat("#", int(max(1, outcome.Count*longestBar/outcomes[0].Count)))
		runs := fmt.Sprintf("%*s", width, words.Grouped(outcome.Count))
		label := words.Shorten(outcomeLabel(outcome.Output), 200)
		rows = append(rows, []string{runs, bar, fmt.Sprint(*outcome.Seed), label})
	}
	p.Columns("  ", rows)
	if more := len(outcomes) - mostBars; more > 0 {
		p.Line("  … and %s; --json lists them all.", words.Count(int64(more), "rarer output"))
	}
}
