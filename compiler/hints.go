package compiler

import (
	"slices"
	"strings"

	"mvm/lang"
	"mvm/vm"
)

// This file warns of programs that compile, but are probably not the algorithm that their author has in mind.

// outline is what the hints need to know of a body.
type outline struct {
	source lang.Stmt // nil for code that the compiler made up
	// mentions are those of top-level variables.
	mentions map[*lang.Ident]bool
	calls    []*function
	starts   []start
	// coordinates is set if it has an atomic block, or uses a built-in that synchronizes.
	coordinates   bool
	loads, stores bool // of what may be shared, and is not atomic
}

// start is a place where a process is started.
type start struct {
	function *function
	wrapper  *body         // instead of function
	cobegin  *lang.Cobegin // nil for spawn
	inLoop   bool
}

func (b *body) noteStart(f *function, wrapper *body, op vm.Op) {
	s := start{function: f, wrapper: wrapper}
	for _, exit := range slices.Backward(b.exits) {
		if exit.cobegin != nil && op == vm.Enlist {
			s.cobegin = exit.cobegin
			break
		}
		s.inLoop = s.inLoop || exit.continues
	}
	b.starts = append(b.starts, s)
	if f != nil {
		f.used = true
	}
}

func (b *body) noteAccess(p place, stores bool) {
	if p.space != inRegisters && p.typ.Cell != vm.AtomicCell {
		b.stores = b.stores || stores
		b.loads = b.loads || !stores
	}
}

// runTogether reports whether two processes that are alive at once may both run one of some bodies.
func (c *compiler) runTogether(bodies []*body, callers map[*body][]*body) bool {
	reaches := map[*body]bool{}
	for work := slices.Clone(bodies); len(work) > 0; work = work[1:] {
		if !reaches[work[0]] {
			reaches[work[0]] = true
			work = append(work, callers[work[0]]...)
		}
	}
	started := map[*lang.Cobegin]int{}
	for _, b := range c.bodies {
		for _, s := range b.starts {
			first := s.wrapper
			if first == nil {
				first = s.function.body
			}
			if reaches[first] && s.inLoop {
				return true
			}
			if reaches[first] {
				started[s.cobegin]++
			}
		}
	}
	for cobegin, count := range started {
		if count > 1 || cobegin != nil && started[nil] > 0 {
			return true
		}
	}
	return false
}

func (c *compiler) giveHints() {
	c.warnOfUnsetSemaphores()
	if c.Failed() {
		return
	}
	callers := map[*body][]*body{}
	for _, b := range c.bodies {
		for _, f := range b.calls {
			callers[f.body] = append(callers[f.body], b)
		}
	}
	for _, f := range c.functions {
		if f.block != nil && !f.span.File.Library {
			c.warnOfIdleInit(f)
			c.warnOfCopies(f)
			c.warnOfDivisiblePrimitive(f, callers)
		}
	}
	c.warnOfSharedScratch(callers)
	c.warnOfBitwiseAnd()
}

// plainName makes TestAndSet and test_and_set the same.
func plainName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

func (c *compiler) warnOfIdleInit(f *function) {
	names := []string{"init", "initialize", "initialise", "initialization", "initializationcode"}
	inMonitor := f.owner != nil && f.owner.isMonitor()
	// With no main, the file may be a module whose importer calls it.
	if inMonitor && f != f.owner.init && !f.used && c.hasStart() && slices.Contains(names, plainName(f.name)) {
		c.Warn(f.span, "%s is an ordinary procedure, and nothing calls it, so it never runs; "+
			"to have it run before main, write init { ... } with no type or parentheses", f.name)
	}
}

// warnOfDivisiblePrimitive finds a book's definition of an indivisible operation, copied as an ordinary function.
func (c *compiler) warnOfDivisiblePrimitive(f *function, callers map[*body][]*body) {
	remedy := "write atomic before its definition"
	switch plainName(f.name) {
	case "testandset", "testset", "tas", "tsl", "ts", "compareandswap", "cas", "compareandexchange", "fetchandadd":
	case "swap", "exchange", "xchg":
		if !f.swapsWithPrivate { // it may only sort an array
			return
		}
	case "down", "up", "p", "v", "semwait", "semsignal", "sempost", "semwaitb", "semsignalb":
		if len(f.params) != 1 || f.params[0].typ.Kind != vm.PointerType { // P(int i) is a process
			return
		}
		remedy = "remove it, declare a semaphore, and use the built-in wait and signal"
	default:
		return
	}
	b := f.body
	isDivisible := f.owner == nil && !f.atomic && b.loads && b.stores && !b.coordinates && len(b.calls) == 0
	if isDivisible && c.runTogether([]*body{b}, callers) {
		c.Warn(f.span, "this %s is an ordinary function, so another process can come between its steps, "+
			"whereas books mean it to be indivisible; %s", f.name, remedy)
	}
}

func (c *compiler) warnOfSharedScratch(callers map[*body][]*body) {
	const mostJudged = 50 // each costs a walk over the call graph
	all, users := usages{}, map[string][]*body{}
	for _, b := range c.bodies {
		for id := range b.mentions {
			if list := users[id.Name]; len(list) == 0 || list[len(list)-1] != b {
				users[id.Name] = append(list, b)
			}
			if b.source == nil {
				all.of(id.Name).listens = true
			}
		}
		if b.source != nil && len(b.mentions) > 0 {
			isAtomic := b.function != nil && b.function.atomic || b.monitor() != nil
			all.scan(b.source, isAtomic, func(id *lang.Ident) bool { return b.mentions[id] })
		}
	}
	judged := 0
	for _, global := range c.Program.Globals {
		u := all[global.Name]
		isCandidate := u != nil && u.isScratch() && u.unguarded && isNumber(global.Type) && global.Type.Cell != vm.AtomicCell
		if !isCandidate || c.globals.names[global.Name].offset != global.Addr || judged == mostJudged {
			continue
		}
		judged++
		if c.runTogether(users[global.Name], callers) {
			c.Warn(global.Span, "%s is declared at top level, so all processes share it, but each uses it as its own "+
				"working variable; declare it inside %s", global.Name, namesOf(users[global.Name]))
		}
	}
}

func namesOf(bodies []*body) string {
	if len(bodies) > 2 {
		return "each function that uses it"
	}
	var names []string
	for _, b := range bodies {
		names = append(names, b.Info.Name)
	}
	return strings.Join(names, " and ")
}
