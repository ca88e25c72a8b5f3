package emit

import (
	"cmp"
	"slices"

	"mvm/lang"
)

// maxDiagnostics keeps a file of nonsense from costing more than a short one.
// Errors and warnings are counted apart.
const maxDiagnostics = 50

// Log collects errors and warnings. An error abandons only the innermost
// Attempt, which is usually one statement, so that one run reports many.
type Log struct {
	Diagnostics []*lang.Diagnostic
	attempts    int // in progress
}

// abandoned is the panic that ends an Attempt. Its problem is nil if one was reported before.
type abandoned struct{ problem *lang.Diagnostic }

// Fail ends the current Attempt with an error.
func Fail(at lang.Span, format string, args ...any) {
	panic(abandoned{lang.Errorf(at, format, args...)})
}

// Abandon ends the current Attempt silently, for a fault that follows from an earlier error.
func Abandon() { panic(abandoned{}) }

// Attempt runs work and reports whether it came through without an error.
func (l *Log) Attempt(work func()) (ok bool) {
	l.attempts++
	defer func() {
		l.attempts--
		switch thrown := recover().(type) {
		case nil:
		case abandoned:
			if thrown.problem != nil {
				l.Report(thrown.problem)
			}
		default:
			panic(thrown)
		}
	}()
	work()
	return true
}

// Report adds a diagnostic, unless it is a repeat or there are enough of its kind.
func (l *Log) Report(problem *lang.Diagnostic) {
	alike := 0
	for _, earlier := range l.Diagnostics {
		if earlier.Span == problem.Span && earlier.Message == problem.Message {
			return
		}
		if earlier.Warning == problem.Warning {
			alike++
		}
	}
	if alike < maxDiagnostics {
		l.Diagnostics = append(l.Diagnostics, problem)
	}
}

// Warn reports something that is allowed, but probably not meant.
func (l *Log) Warn(at lang.Span, format string, args ...any) {
	warning := lang.Errorf(at, format, args...)
	warning.Warning = true
	l.Report(warning)
}

// Failed reports whether there has been an error.
func (l *Log) Failed() bool { return lang.HasErrors(l.Diagnostics) }

// Full reports whether it is no longer worth the work to word another error well.
func (l *Log) Full() bool { return len(l.Diagnostics) >= maxDiagnostics && l.Failed() }

// SortedDiagnostics gives the errors and then the warnings, each in source order.
func (b *Builder) SortedDiagnostics() []*lang.Diagnostic {
	files := b.Program.Files
	rank := func(d *lang.Diagnostic) int {
		file := slices.Index(files, d.Span.File)
		if d.Warning {
			return len(files) + 1 + file
		}
		return file
	}
	slices.SortStableFunc(b.Diagnostics, func(x, y *lang.Diagnostic) int {
		return cmp.Or(cmp.Compare(rank(x), rank(y)), cmp.Compare(x.Span.Start, y.Span.Start))
	})
	return b.Diagnostics
}
