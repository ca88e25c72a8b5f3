package compiler

import "mvm/lang"

// dialect is how a language differs from .mon, whose rules are the zero value. The rest of the
// compiler asks for a rule by name, and never which language it has. A rule
// goes with the file, so the two can import each other. lang/baci.go has what differs in the syntax.
type dialect struct {
	// hasOwnNames puts the dialect's built-ins and types between the program's names and the universe.
	hasOwnNames bool
	// freesNames lets a program declare wait and signal, and lets p(s) mean the built-in beside a variable p.
	freesNames bool
	// advice is the whole message for a name that a program cannot use, or "".
	advice func(name string) string

	impliesInt      bool // f() { } returns an int
	impliesReturn   bool // a function that reaches its end returns 0
	hasReferences   bool // int& x
	hasStreams      bool // cout and cin; a prompt then prints only what it is told to
	mutableStrings  bool // string[20] s is an array of char that ends in 0
	readsSemaphores bool
	// privateSemaphores lets a function declare one, which only its own process can reach.
	privateSemaphores bool
	assignsArrays     bool
	// bareProcedures lets a monitor's procedures be called without its name.
	bareProcedures bool
	// sharesMainsLocals lets main pass its variables by reference to its processes.
	sharesMainsLocals bool

	// The rules below change the steps of programs that the first release compiled. Use them only through adopts.

	// eagerLogic makes && and || evaluate both sides, and work on bits.
	eagerLogic bool
	// copiesParameters makes a copy of a semaphore or an array that is passed with no &.
	copiesParameters bool
	// atomicCannotBlock makes a deadlock of blocking inside an atomic function.
	atomicCannotBlock bool
	// cobeginRunsStatements runs all in a cobegin but the calls of the program's own functions first, in the caller.
	cobeginRunsStatements bool
	// formatsAsC gives sprintf the flag +, and negative numbers in hexadecimal and octal as 32 bits.
	formatsAsC bool
}

var (
	monDialect = dialect{}

	baciDialect = dialect{
		hasOwnNames: true, freesNames: true, advice: baciAdvice,
		impliesInt: true, impliesReturn: true, hasReferences: true, hasStreams: true, mutableStrings: true,
		readsSemaphores: true, privateSemaphores: true, assignsArrays: true,
		bareProcedures: true, sharesMainsLocals: true,
		eagerLogic: true, copiesParameters: true, atomicCannotBlock: true, cobeginRunsStatements: true, formatsAsC: true,
	}

	// baciLibraryDialect is what BACI's built-ins are written in: .mon with its strings.
	baciLibraryDialect = dialect{hasOwnNames: true, hasReferences: true, mutableStrings: true}
)

// rulesAt gives the dialect of the file that holds a span.
func rulesAt(at lang.Span) *dialect { return rulesOf(at.File) }

func rulesOf(file *lang.File) *dialect {
	switch {
	case file == nil || file.Dialect != lang.BACI:
		return &monDialect
	case file.Library:
		return &baciLibraryDialect
	}
	return &baciDialect
}

// adopts reports whether to follow a rule that came after the first release, at a place where it applies.
func (c *compiler) adopts(rule bool, at lang.Span) bool {
	if !rule || !c.options.FirstBACIRules {
		return rule
	}
	if !c.warnedOfFirstRules {
		c.warnedOfFirstRules = true
		c.Warn(at, "what is being replayed was recorded when mvm did not follow BACI here, so it is shown by the "+
			"rules of that time; check the program again for BACI's result")
	}
	return false
}
