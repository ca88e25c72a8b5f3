package report

import (
	"mvm/internal/words"
	"mvm/runtime/explain"
)

// Finding adds the whole report of a failure, short of the command that repeats it.
func (p *Printer) Finding(f *explain.Finding) {
	p.Headline(f)
	if table := f.Table(); table != nil {
		p.Line("")
		p.table(table)
		if len(f.Notes) > 0 {
			p.Line("")
		}
	}
	p.Notes(f)
}

// Notes adds the explanation of a failure.
func (p *Printer) Notes(f *explain.Finding) {
	for _, note := range f.Notes {
		p.Paragraph(note)
	}
}

// Headline adds what failed and where.
func (p *Printer) Headline(f *explain.Finding) {
	located := f.Span.End > 0
	p.Write(Bold, words.Either(located, f.Span.String(), f.Span.File.Name)+": ")
	p.Write(Red, f.Message)
	p.Line("")
	if located {
		p.Excerpt(f.Span)
	}
	for _, call := range f.Calls {
		p.Line("  %s", call)
	}
}
