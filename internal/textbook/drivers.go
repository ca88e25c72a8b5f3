package textbook

import (
	"slices"
	"strings"
)

// driveRoutines supplies the processes for a text that has only lock and unlock, or the like.
func (r *reader) driveRoutines() {
	unused := slices.DeleteFunc(slices.Clone(r.routines), func(candidate *routine) bool { return candidate.called })
	take := func(matches func(*routine) bool) *routine {
		at := slices.IndexFunc(unused, matches)
		if at < 0 {
			return nil
		}
		found := unused[at]
		unused = slices.Delete(unused, at, at+1)
		return found
	}
	for _, pair := range pairs {
		isLock := pair.between == noRole
		second := take(func(c *routine) bool {
			return pair.second.MatchString(keyOf(c.name)) || isLock && c.primitive == opSignal
		})
		first := take(func(c *routine) bool {
			return pair.first.MatchString(keyOf(c.name)) || isLock && c.primitive == opWait
		})
		if first != nil && second != nil {
			r.drivePair(first, second, pair.between)
		}
	}
	if len(r.launches) > 0 || len(unused) != 2 || unused[0].monitor == nil {
		return
	}
	fill := take(func(c *routine) bool { return fillingName.MatchString(keyOf(c.name)) })
	empty := take(func(c *routine) bool { return emptyingName.MatchString(keyOf(c.name)) })
	if fill != nil && empty != nil {
		r.drive("producer", fill, evaluate(r.callWithAnything(fill)))
		r.drive("consumer", empty, evaluate(r.callWithAnything(empty)))
		r.assume(fill.at, "a producer calls %s for ever, and a consumer %s", fill.name, empty.name)
	}
}

func (r *reader) drivePair(first, second *routine, between role) {
	driver := map[role]struct{ name, work string }{
		noRole:          {"P", "a critical section"},
		philosopherRole: {"philosopher", "eating"},
		readerRole:      {"reader", "reading"},
		writerRole:      {"writer", "writing"},
	}[between]
	body := []*stmt{
		evaluate(r.callWithAnything(first)),
		{kind: criticalStmt, at: first.whole.Last(), implied: true},
		evaluate(r.callWithAnything(second)),
	}
	if between != readerRole && between != writerRole {
		body = append(body, &stmt{kind: remainderStmt, at: second.whole.Last(), implied: true})
	}
	r.drive(driver.name, first, body...)
	r.assume(first.at, "%s and %s are called in a loop, around %s", first.name, second.name, driver.work)
}

func (r *reader) drive(name string, around *routine, body ...*stmt) {
	driver := &routine{name: name, at: around.at, whole: around.whole, driver: true}
	driver.body = []*stmt{forever(around.at, body...)}
	for r.routineNamed(driver.name, nil) != nil {
		driver.name += "_"
	}
	r.addRoutine(driver)
	r.launches = append(r.launches, &launch{routine: driver, at: driver.at})
}

// callWithAnything passes a lock to a routine that takes one, the caller's index for a number, or an item.
func (r *reader) callWithAnything(callee *routine) *expr {
	var args []*expr
	for _, param := range callee.params {
		isLock := callee.primitive != "" || param.mark != "" && callee.monitor == nil
		switch {
		case isLock:
			args = append(args, named(r.lockFor(callee, param).name, param.at))
		case isPairName(callee.name) && (callee.monitor == nil || !anyExpr(callee.body, isRankedWait)):
			args = append(args, named("i", param.at))
		case isPairName(callee.name):
			args = append(args, number(0, param.at))
		default:
			args = append(args, named("item", param.at))
		}
	}
	return callee.call(callee.at, args...)
}

func isRankedWait(e *expr) bool { return e.op == opWait && len(e.parts) > 1 }

// lockFor makes the one lock that the routines of a pair are given.
func (r *reader) lockFor(callee *routine, param *variable) *variable {
	const name = "the_lock"
	if r.byName[name] != nil {
		return r.byName[name]
	}
	v := r.addGlobal(&variable{name: name, at: param.at, typ: param.typ, declared: true, saidShared: true})
	for _, candidate := range r.routines {
		if strings.Contains(keyOf(candidate.name), "init") && len(candidate.params) == 1 && callee.primitive == "" {
			r.main.body = append(r.main.body, evaluate(candidate.call(candidate.at, named(name, param.at))))
		}
	}
	return v
}

func isPairName(name string) bool {
	for _, pair := range pairs {
		if pair.first.MatchString(keyOf(name)) || pair.second.MatchString(keyOf(name)) {
			return true
		}
	}
	return false
}
