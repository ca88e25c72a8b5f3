package explain

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mvm/internal/words"
	"mvm/lang"
	"mvm/vm"
)

// coverage turns the instructions that a search reached into functions and statements.
type coverage struct {
	program *vm.Program
	reached []bool
}

func (c coverage) line(pc int32) string {
	return words.Line(c.program.Sites[pc].Span, c.program.Files[0])
}

func (c coverage) isUsers(pc int32) bool {
	site := &c.program.Sites[pc]
	return site.Span.File == c.program.Files[0] && site.Span.End > 0 && site.Role != vm.ProtocolRole
}

// endlessLoopBefore finds the loop at whose end the reached code before an instruction stops.
func (c coverage) endlessLoopBefore(pc int32) (closing int32, found bool) {
	entry := c.program.FuncAt(pc).Entry
	for pc > entry && !c.reached[pc] {
		pc--
	}
	in := &c.program.Code[pc]
	return pc, in.Op.IsJump() && in.C <= pc
}

// routines lists the user's functions that could be processes: they use what is shared, and no function but main calls them.
func (c coverage) routines() (routines []*vm.Func) {
	calledByOthers := map[*vm.Func]bool{}
	for pc, in := range c.program.Code {
		if caller := c.program.FuncAt(int32(pc)); in.Op == vm.Call && caller.Name != "main" {
			callee := c.program.FuncAt(in.C)
			calledByOthers[callee] = calledByOthers[callee] || callee != caller
		}
	}
	for _, f := range c.program.Funcs[1:] {
		isOwn := c.isUsers(f.End-1) && !f.TopLevel && !f.Method && f.Name != "main"
		if isOwn && !calledByOthers[f] && !c.isInvariant(f) && c.does(f, isShared, map[*vm.Func]bool{}) {
			routines = append(routines, f)
		}
	}
	return routines
}

func (c coverage) isInvariant(f *vm.Func) bool {
	return slices.ContainsFunc(c.program.Invariants, func(index int32) bool { return c.program.Funcs[index] == f })
}

func isShared(in vm.Instr) bool {
	return in.Op >= vm.Load && in.Op <= vm.SemValue || synchronizesAt(in)
}

func synchronizesAt(in vm.Instr) bool {
	switch in.Op {
	case vm.Block, vm.Wakeup, vm.CriticalEnter:
		return true
	}
	return in.Op >= vm.TestAndSet && in.Op <= vm.Signal
}

// does reports whether a function, or one that it calls, has such an instruction.
func (c coverage) does(f *vm.Func, matches func(vm.Instr) bool, seen map[*vm.Func]bool) bool {
	if seen[f] {
		return false
	}
	seen[f] = true
	return slices.ContainsFunc(c.program.Code[f.Entry:f.End], func(in vm.Instr) bool {
		return matches(in) || in.Op == vm.Call && c.does(c.program.FuncAt(in.C), matches, seen)
	})
}

// neverCalled lists the routines that synchronize, or spin on a variable, and that no schedule reaches.
func (c coverage) neverCalled() []*vm.Func {
	return slices.DeleteFunc(c.routines(), func(f *vm.Func) bool {
		testsShared := false
		for pc := f.Entry; pc < f.End; pc++ {
			testsShared = testsShared || c.program.Code[pc].Op.IsLoad() && c.program.Sites[pc].Role == vm.TestRole
		}
		return c.reached[f.Entry] || !testsShared && !c.does(f, synchronizesAt, map[*vm.Func]bool{})
	})
}

func (c coverage) noteOneProcess() Note {
	const opening = "Only one process ever ran, so no interleaving was tried."
	routines := c.routines()
	if len(routines) == 0 {
		return Note{Message: opening}
	}
	return Note{Message: opening + " To start some: " + spellingOf(c.program).starts(routines)}
}

func (c coverage) noteNeverCalled(idle []*vm.Func) Note {
	var names []string
	for _, f := range idle {
		names = append(names, f.Name+"()")
	}
	note := noteAt(c.program.Sites[idle[0].Entry].Span, "%s never called, so %s not tested.",
		words.List(names)+words.Either(len(idle) > 1, " are", " is"), words.Either(len(idle) > 1, "they were", "it was"))
	// A function of C is compiled only if the program does start or call it somewhere.
	if !c.program.IsC() {
		note.Message += " To start " + words.Either(len(idle) > 1, "them", "it") + ": " + cobeginFor(idle)
	}
	return note
}

var (
	entryName = regexp.MustCompile(`(?i)^(enter|entry|lock|acquire)`)
	exitName  = regexp.MustCompile(`(?i)^(leave|exit|unlock|release)`)
)

// cobeginFor starts each routine once, or a lone one twice. An entry and an exit protocol go round a critical section.
func cobeginFor(routines []*vm.Func) string {
	const mostShown = 4
	if len(routines) == 2 && entryName.MatchString(routines[0].Name) && exitName.MatchString(routines[1].Name) {
		return fmt.Sprintf("void user(int i) { while (true) { %s critical { } %s remainder; } } and, in main, cobegin { user(0); user(1); }",
			callOf(routines[0], "i"), callOf(routines[1], "i"))
	}
	if len(routines) == 1 {
		routines = []*vm.Func{routines[0], routines[0]}
	}
	var calls []string
	for i, f := range routines[:min(len(routines), mostShown)] {
		calls = append(calls, callOf(f, strconv.Itoa(i)))
	}
	return "in main, write cobegin { " + strings.Join(calls, " ") + " }"
}

func callOf(f *vm.Func, index string) string {
	var args []string
	for i, param := range f.Params {
		args = append(args, words.Either(i == 0 && param.Type.Kind == vm.IntType, index, param.Name))
	}
	return f.Name + "(" + strings.Join(args, ", ") + ");"
}

// unreachedStatements gives the first such statement of each line. It leaves out what the compiler
// added, what only a failing claim would reach, and the functions that another note speaks of.
func (c coverage) unreachedStatements(told []*vm.Func) []lang.Span {
	reachedStarts := map[int32]bool{}
	for pc := range int32(len(c.reached)) {
		if c.reached[pc] && c.isUsers(pc) {
			reachedStarts[c.program.Sites[pc].Span.Start] = true
		}
	}
	byLine := map[int]lang.Span{}
	for pc := range int32(len(c.reached)) {
		site, in := &c.program.Sites[pc], &c.program.Code[pc]
		isAdded := in.Op == vm.Fail || in.Op == vm.Nop || in.Op == vm.WentRound || site.Role == vm.ClaimRole
		if c.reached[pc] || !c.isUsers(pc) || isAdded || isBegun(site.Span, reachedStarts) {
			continue
		}
		if _, known := byLine[site.Span.Line()]; !known && startsStatement(site.Span) && !slices.Contains(told, c.program.FuncAt(pc)) {
			byLine[site.Span.Line()] = site.Span
		}
	}
	var statements []lang.Span
	for _, line := range slices.Sorted(maps.Keys(byLine)) {
		statements = append(statements, byLine[line])
	}
	return statements
}

// isBegun reports whether some part of the statement that starts at a place was reached, as is the call in x = f(); that never returns.
func isBegun(at lang.Span, reachedStarts map[int32]bool) bool {
	for offset := at.Start; int(offset) < len(at.File.Text); offset++ {
		if reachedStarts[offset] {
			return true
		}
		if strings.IndexByte(";{}\n", at.File.Text[offset]) >= 0 {
			break
		}
	}
	return false
}

// startsStatement tells a statement from a part of an expression, or a closing brace, by the text around its start.
func startsStatement(at lang.Span) bool {
	text := at.File.Text
	if int(at.Start) >= len(text) || text[at.Start] == '}' || text[at.Start] == '{' {
		return false
	}
	lineStart := at.File.LineStart(at.Line())
	before := strings.TrimSpace(text[lineStart:at.Start])
	if before == "" {
		before = codeOnLineBefore(at)
	}
	if strings.Count(before, "(") > strings.Count(before, ")") && strings.HasSuffix(before, ";") {
		return false // it is a clause of a for
	}
	endsClause := strings.HasSuffix(before, "else") || strings.HasSuffix(before, "do") || strings.HasSuffix(before, "*/")
	return before == "" || endsClause || strings.ContainsAny(before[len(before)-1:], ";{}):")
}

// codeOnLineBefore looks past lines such as #ifdef and #pragma.
func codeOnLineBefore(at lang.Span) string {
	for line := at.Line() - 1; line >= 1; line-- {
		code, _, _ := strings.Cut(at.File.LineText(line), "//")
		if code = strings.TrimSpace(code); !strings.HasPrefix(code, "#") {
			return code
		}
	}
	return ""
}
