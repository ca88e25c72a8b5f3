// Package textbook reads pseudo-code as books and course notes print it.
//
// Such text has no main, declares little, marks the critical section with a comment and says "put it on the
// plate" in prose. Read does what a teacher does: it fills in what is plainly meant, says what it assumed,
// and refuses where it has no basis for a guess. It writes the result as an ordinary .mon program, so the
// compiler knows nothing of any of this, and a translation cannot get another verdict than its original.
//
// Given
//
//	do {
//	    while (TestAndSet(&lock));
//	    // critical section
//	    lock = FALSE;
//	} while (TRUE);
//
// the parser yields a loose tree in which comments and prose are statements too. Each pass, in the order of
// reader.understand, then answers one question and rewrites the tree: which code is a process (two copies of
// this), what each name is (lock is a shared bool), where the sections are. The writer notes which of the
// user's words each part of its output came from, and the parsed output is moved back to those positions.
//
// Every word that the reader knows is in vocabulary.go.
package textbook

import (
	"cmp"
	"slices"
	"strings"

	"mvm/lang"
)

// These limits are far above any page of a book. With them every pass is linear in the length of the text.
const (
	maxBytes    = 64 << 10
	maxNesting  = 100
	maxRoutines = 100
	maxParams   = 20
	maxNames    = 500
	maxCopies   = 1000   // of a process, and semaphores in an array
	maxExpanded = 50_000 // parts of expressions that macros add
)

// Options overrule the reader's guesses.
type Options struct {
	// Start lists the processes, as in "reader*3,writer".
	Start string
	// Defines gives constants and sizes their values, as -D does.
	Defines map[string]string
}

// Assumption is one guess, or several of a kind.
type Assumption struct {
	Span    lang.Span // the first place that it concerns
	Message string
}

// Reading is what some pseudo-code was taken to mean.
type Reading struct {
	// Tree is the program, with the positions of the user's text.
	Tree *lang.Tree
	// Source is the same program as .mon text, with the assumptions as comments.
	Source      string
	Assumptions []Assumption
}

// reader holds the program as it is understood so far.
type reader struct {
	file        *lang.File
	options     Options
	comments    []token
	columnHeads []lang.Span
	givers      []token // see valueComments

	types    map[string]string // the text's own names for types
	macros   []*macro
	records  []*record
	globals  []*variable
	byName   map[string]*variable // the globals
	routines []*routine
	monitors []*monitor
	claims   []*stmt
	// main holds what runs before the processes start; after is what runs when they have ended.
	main     *routine
	after    []*stmt
	launches []*launch

	assumptions []Assumption
	warnings    []*lang.Diagnostic
}

// Read reads a file as pseudo-code. If it refuses, the reading is nil and the first diagnostic says why.
func Read(file *lang.File, options Options) (reading *Reading, diagnostics []*lang.Diagnostic) {
	r := &reader{file: file, options: options, types: map[string]string{}, byName: map[string]*variable{}}
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case refusal:
			reading, diagnostics = nil, []*lang.Diagnostic{thrown.Diagnostic}
		default:
			panic(thrown)
		}
	}()
	if len(file.Text) > maxBytes {
		refuse(r.top(), "this is too long to read as pseudo-code; the limit is %d KiB", maxBytes>>10)
	}
	r.understand()
	slices.SortStableFunc(r.warnings, func(a, b *lang.Diagnostic) int {
		return cmp.Compare(a.Span.Start, b.Span.Start)
	})
	return r.write(), r.warnings
}

func (r *reader) understand() {
	r.outline(r.parse())
	r.expandMacros()
	r.resolveCalls()
	r.findProcesses()
	r.mirrorLoneProcess()
	r.bindNames()
	r.adoptPrimitives()
	r.foldFirstValues()
	r.survey()
	r.refuseMisspellings()
	r.refuseIdleHalves()
	r.findIndexes()
	r.findSizes()
	r.markSections()
	r.checkProse()
	r.countProcesses()
	r.lowerLibraryCalls()
	r.lowerPrivateWork()
	r.survey()
	r.chooseTypes()
	r.chooseSharing()
	r.chooseFirstValues()
	r.refuseFragments()
	r.sizeCrowds()
	r.shapeLoops()
	r.sizeArrays()
	r.describeProcesses()
}

// Resembles reports whether a text speaks of synchronization at all. If it does not, and is no .mon program
// either, the errors of .mon are the more useful ones.
func Resembles(file *lang.File) bool {
	if len(file.Text) > maxBytes || otherLanguage.MatchString(file.Text) {
		return false
	}
	return resemblance.MatchString(strings.Map(asMeant, file.Text))
}

// refusal is the panic that ends a reading.
type refusal struct{ *lang.Diagnostic }

func refuse(at lang.Span, format string, args ...any) {
	panic(refusal{lang.Errorf(at, format, args...)})
}

// top is the start of the file, for what concerns no one line.
func (r *reader) top() lang.Span { return lang.Span{File: r.file} }

func (r *reader) warn(at lang.Span, format string, args ...any) {
	const most = 20
	if len(r.warnings) < most {
		warning := lang.Errorf(at, format, args...)
		warning.Warning = true
		r.warnings = append(r.warnings, warning)
	}
}
