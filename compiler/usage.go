package compiler

import (
	"slices"

	"mvm/lang"
)

// This file tells a variable that processes speak through from one that each only works in. In
//
//	turn = j;                              key = true;
//	while (flag[j] && turn == j);          while (key) key = test_and_set(&lock);
//
// both turn and key are set before they are read. But the first loop can end only
// if another process changes turn, while the second changes key itself. So key should be
// private. This is a guess from the text, and serves only for hints.

// usage sums up how some code uses a variable.
type usage struct {
	assigned bool
	// listens is set if it is read before the routine sets it, and awaited if a loop waits for it to change.
	listens, awaited bool
	// picks is set if it is an index, as j is in flag[j].
	picks bool
	// stepsLoop is set if a loop both tests and assigns it, and keepsResult if it is given
	// what was read from elsewhere. Merely signing it, as owner = me does, is neither.
	stepsLoop, keepsResult bool
	read                   bool
	// unguarded is set if it is used outside atomic blocks, and outside any wait(S) ... signal(S).
	unguarded bool
	isTruth   bool
}

// isShared reports whether a read seems meant to see what another process wrote.
func (u *usage) isShared() bool { return u.listens || u.awaited && !u.picks }

// isScratch reports whether every process should have its own.
func (u *usage) isScratch() bool {
	return !u.isShared() && u.read && (u.stepsLoop || u.keepsResult || u.picks)
}

// usages are kept by name.
type usages map[string]*usage

func (all usages) of(name string) *usage {
	if all[name] == nil {
		all[name] = &usage{}
	}
	return all[name]
}

// usageScan reads one routine from top to bottom.
type usageScan struct {
	usages
	// follows picks the mentions that count.
	follows func(*lang.Ident) bool
	// isSet holds the names that are assigned on every path to here, and trail lists them in order.
	isSet map[string]bool
	trail []string
	// assignments counts those passed so far, for each name.
	assignments map[string]int
	// testedBy counts the loops around here that test each name.
	testedBy    map[string]int
	signalled   map[string]bool // anywhere in the routine
	held        []string        // semaphores that were waited on, and will be signalled
	atomicDepth int
}

// scan adds how a routine uses names.
func (all usages) scan(routine lang.Stmt, atomic bool, follows func(*lang.Ident) bool) {
	s := &usageScan{usages: all, follows: follows, isSet: map[string]bool{},
		assignments: map[string]int{}, testedBy: map[string]int{}, signalled: map[string]bool{}}
	if atomic {
		s.atomicDepth = 1
	}
	eachExpr(routine, func(e lang.Expr) {
		if semaphore := operandOfCall(e, signalNames); semaphore != "" {
			s.signalled[semaphore] = true
		}
	})
	s.walk(routine)
}

var (
	waitNames   = []string{"wait", "P", "p", "down"}
	signalNames = []string{"signal", "V", "v", "up"}
)

// operandOfCall is the text of S in f(S) or S.f(), if f is one of some names.
func operandOfCall(e lang.Expr, names []string) string {
	call, isCall := e.(*lang.Call)
	if !isCall {
		return ""
	}
	switch callee := call.Callee.(type) {
	case *lang.Ident:
		if len(call.Args) == 1 && slices.Contains(names, callee.Name) {
			return withoutAmpersand(call.Args[0]).Span().Text()
		}
	case *lang.Member:
		if slices.Contains(names, callee.Name.Name) {
			return callee.Object.Span().Text()
		}
	}
	return ""
}

func (s *usageScan) walk(stmt lang.Stmt) { walker{s.statement, s.expression}.walk(stmt) }

func (s *usageScan) statement(stmt lang.Stmt) bool {
	switch stmt := stmt.(type) {
	case *lang.If:
		s.expression(stmt.Cond)
		s.perhaps(func() { s.walk(stmt.Then) })
		s.perhaps(func() { s.walk(stmt.Else) })
	case *lang.Switch:
		s.expression(stmt.Value)
		s.perhaps(func() { s.walk(stmt.Body) })
	case *lang.While:
		s.loop(stmt.Cond, stmt.Body, nil)
	case *lang.For:
		s.walk(stmt.Init)
		s.loop(stmt.Cond, stmt.Body, stmt.Update)
	case *lang.Do:
		s.loopTesting(stmt.Cond, func() {
			s.walk(stmt.Body)
			s.expression(stmt.Cond)
		})
	case *lang.Atomic:
		s.atomicDepth++
		s.walk(stmt.Body)
		s.atomicDepth--
	default:
		return true
	}
	return false
}

// perhaps scans code that may be skipped, so that what it assigns does not count afterwards.
func (s *usageScan) perhaps(scan func()) {
	before, held := len(s.trail), slices.Clone(s.held)
	scan()
	for _, name := range s.trail[before:] {
		delete(s.isSet, name)
	}
	s.trail, s.held = s.trail[:before], held
}

func (s *usageScan) loop(cond lang.Expr, body lang.Stmt, update []lang.Expr) {
	s.loopTesting(cond, func() {
		walker{expression: s.expression}.exprs(cond)
		s.perhaps(func() {
			s.walk(body)
			walker{expression: s.expression}.exprs(update...)
		})
	})
}

// loopTesting scans a loop, and notes which of the names in its test it assigns.
func (s *usageScan) loopTesting(cond lang.Expr, scan func()) {
	before := map[string]int{}
	if cond != nil {
		lang.Inspect(cond, func(e lang.Expr) bool {
			if id, isName := e.(*lang.Ident); isName && s.follows(id) {
				before[id.Name] = s.assignments[id.Name]
			}
			return true
		})
	}
	for name := range before {
		s.testedBy[name]++
	}
	scan()
	for name, count := range before {
		s.testedBy[name]--
		u := s.of(name)
		switch {
		case s.assignments[name] > count:
			u.stepsLoop = true
		case s.testedBy[name] > 0: // the k of an outer for may say what an inner loop waits for
		case !s.isYardstick(name, cond):
			u.awaited = true
		}
	}
}

// isYardstick reports whether a test compares a name with a variable that the routine has not set,
// which must be what it waits for.
func (s *usageScan) isYardstick(name string, cond lang.Expr) (found bool) {
	isUnset := func(e lang.Expr) bool {
		id, isName := e.(*lang.Ident)
		return isName && s.follows(id) && !s.isSet[id.Name]
	}
	lang.Inspect(cond, func(e lang.Expr) bool {
		if pair, isBinary := e.(*lang.Binary); isBinary && isComparison(pair) {
			found = found || rootName(pair.Left) == name && isUnset(pair.Right) ||
				rootName(pair.Right) == name && isUnset(pair.Left)
		}
		return !found
	})
	return found
}

func (s *usageScan) expression(whole lang.Expr) {
	lang.Inspect(whole, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Ident:
			s.read(e)
		case *lang.Assign:
			s.expression(e.Value)
			s.change(e.Target, e.Op != "", e.Value)
			return false
		case *lang.Unary:
			if e.Op == "++" || e.Op == "--" || e.Op == "&" {
				s.change(e.Operand, true, nil)
				return false
			}
		case *lang.Index:
			if id, isName := e.Index.(*lang.Ident); isName && s.follows(id) {
				s.of(id.Name).picks = true
			}
		case *lang.Call:
			s.call(e)
		}
		return true
	})
}

func (s *usageScan) call(e *lang.Call) {
	if semaphore := operandOfCall(e, waitNames); s.signalled[semaphore] {
		s.held = append(s.held, semaphore)
	}
	if semaphore := operandOfCall(e, signalNames); semaphore != "" {
		s.held = slices.DeleteFunc(s.held, func(held string) bool { return held == semaphore })
	}
	callee, isName := e.Callee.(*lang.Ident)
	if !isName {
		return
	}
	switch callee.Name {
	case "swap", "test_and_set", "compare_and_swap", "fetch_and_add": // which need no &
		for i, arg := range e.Args {
			if id, isName := arg.(*lang.Ident); isName && (i == 0 || callee.Name == "swap") {
				s.change(id, true, nil)
			}
		}
	}
}

func (s *usageScan) mention(id *lang.Ident) *usage {
	u := s.of(id.Name)
	u.unguarded = u.unguarded || s.atomicDepth == 0 && len(s.held) == 0
	return u
}

func (s *usageScan) read(id *lang.Ident) {
	if s.follows(id) {
		u := s.mention(id)
		u.read = true
		u.listens = u.listens || !s.isSet[id.Name]
	}
}

// change notes an assignment. Its value is nil for one such as x++.
func (s *usageScan) change(target lang.Expr, readsFirst bool, value lang.Expr) {
	id, isName := lang.Unparen(target).(*lang.Ident)
	if !isName || readsFirst {
		s.expression(target)
	}
	if element, isElement := target.(*lang.Index); isElement {
		id, isName = element.Array.(*lang.Ident)
	}
	if !isName || !s.follows(id) {
		return
	}
	u := s.mention(id)
	u.assigned = true
	s.assignments[id.Name]++
	if !s.isSet[id.Name] {
		s.isSet[id.Name] = true
		s.trail = append(s.trail, id.Name)
	}
	if value != nil {
		u.keepsResult = u.keepsResult || !readsFirst && s.fetches(value, id.Name)
		u.isTruth = u.isTruth || isTruthLiteral(value)
	}
}

// fetches reports whether a value comes from a call, an array or another variable that some routine assigns.
func (s *usageScan) fetches(value lang.Expr, into string) (found bool) {
	lang.Inspect(value, func(e lang.Expr) bool {
		switch e := e.(type) {
		case *lang.Index:
			found = true
		case *lang.Call:
			found = found || e.Callee.Span().Text() != "pid" && e.Callee.Span().Text() != "which_proc"
			return false
		case *lang.Ident:
			found = found || s.follows(e) && e.Name != into
		}
		return !found
	})
	return found
}

func isTruthLiteral(e lang.Expr) bool {
	id, isName := e.(*lang.Ident)
	return isName && slices.Contains([]string{"true", "false", "TRUE", "FALSE"}, id.Name)
}
