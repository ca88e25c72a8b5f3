package cfront

import (
	"slices"
	"strings"

	"mvm/internal/cabi"
)

// This file warns of what works on glibc, or mostly does, and is wrong all the same.

func (c *compiler) warnOfMisuse() {
	for _, f := range c.reached {
		if !f.unit.isLibrary {
			c.warnOfWaitsOutsideLoops(f, f.body, nil, false)
			c.warnOfMissingCarry(f)
			c.warnOfCopiedObjects(f)
		}
	}
	c.warnOfMissingInits()
}

func (s *stmt) makesCall(names ...string) (found bool) {
	s.walk(func(e *expr) { found = found || e.calls(names...) })
	return found
}

// warnOfWaitsOutsideLoops is given the nearest loop round a statement, and whether an if comes between them.
// A loop tests again if it never locks the mutex afresh, or if nothing but its own test leads to the wait.
func (c *compiler) warnOfWaitsOutsideLoops(f *function, s, loop *stmt, inIf bool) {
	if s == nil {
		return
	}
	if s.kind == loopStmt || s.kind == doStmt {
		loop, inIf = s, false
	}
	own := &stmt{value: s.value, inits: s.inits}
	own.walk(func(e *expr) {
		if !e.calls("pthread_cond_wait", "pthread_cond_timedwait") {
			return
		}
		// A function that only wraps the call leaves the loop to its callers.
		isFine := !inIf && !f.body.makesCall("pthread_mutex_lock", "pthread_mutex_unlock")
		if loop != nil {
			isFine = !loop.makesCall("pthread_mutex_lock") || !inIf && loop.testsSomething()
		}
		if !isFine {
			c.Warn(e.span, "%s is not in a loop that tests its condition again; it can return when that is false, "+
				"so write while (...) round it", e.callee().name)
		}
	})
	inIf = inIf || s.kind == ifStmt
	for _, inner := range slices.Concat([]*stmt{s.body, s.other}, s.list) {
		c.warnOfWaitsOutsideLoops(f, inner, loop, inIf)
	}
}

// testsSomething tells a loop that waits from one that runs for ever or counts rounds.
func (s *stmt) testsSomething() bool {
	return s.value != nil && s.value.kind != constantExpr && s.step == nil
}

// warnOfMissingCarry finds nanoseconds that are added to the present time, for a deadline, and never brought
// back into range. No run would show it, since the clock starts on a whole second.
func (c *compiler) warnOfMissingCarry(f *function) {
	const nanosecondsPerSecond = 1_000_000_000
	isFraction := func(e *expr) bool {
		return e.kind == memberExpr && (e.field.name == "tv_nsec" || e.field.name == "tv_usec")
	}
	var sum *expr
	waits, mayCarry := false, false
	f.body.walk(func(e *expr) {
		switch {
		case e.kind == callExpr && e.intrinsic != nil:
			waits = waits || strings.Contains(e.callee().name, "_timed")
		case e.kind == callExpr && e.callee() != nil && e.routine == 0 && !e.callee().unit.isLibrary:
			mayCarry = mayCarry || slices.ContainsFunc(e.args, func(arg *expr) bool {
				return arg.typ.pointsTo(structKind) && arg.typ.elem.record.name == "struct timespec"
			})
		case e.kind == binaryExpr && e.operator.Compares():
			mayCarry = mayCarry || e.contains(isFraction)
		case e.kind == binaryExpr && e.operator == cabi.Modulo:
			mayCarry = mayCarry || e.b.kind != constantExpr || e.b.number == nanosecondsPerSecond || e.a.contains(isFraction) ||
				e.a.contains(func(part *expr) bool { return part.kind == currentExpr })
		case (e.kind == updateExpr || e.kind == assignExpr) && isFraction(e.a) && e.a.field.name == "tv_nsec":
			adds := e.b.contains(func(part *expr) bool { return part.kind == binaryExpr && part.operator == cabi.Plus })
			if adds && (e.kind == updateExpr && !e.c.isNull() || e.b.contains(isFraction)) {
				sum = e
			}
		}
	})
	if sum != nil && waits && !mayCarry {
		c.Warn(sum.span, "this can take tv_nsec past 999999999, depending on the time of day, and the wait then fails at once "+
			"with EINVAL; carry the excess into tv_sec")
	}
}

// warnOfCopiedObjects finds a lock that is assigned or passed by value, after which there are two.
func (c *compiler) warnOfCopiedObjects(f *function) {
	warn := func(source *expr) {
		root := source.root()
		// A constant or a compound literal holds an initialiser.
		if objectKind(source.typ) != "" && source.isPlace() && root.kind != temporaryExpr && !source.typ.isConst {
			c.Warn(source.span, "this copies %s, and the copy is another %s that shares nothing with it; use a pointer to it",
				source.span.Text(), objectKind(source.typ))
		}
	}
	f.body.walk(func(e *expr) {
		switch {
		case e.kind == assignExpr:
			warn(e.b)
		case e.kind == callExpr:
			for _, arg := range e.args {
				warn(arg)
			}
		}
	})
}

// warnOfMissingInits finds the globals that are used as they were zeroed.
func (c *compiler) warnOfMissingInits() {
	var uses []*expr
	// An init through a pointer may be of any object of its kind.
	initialised, initialisedKinds := map[*variable]bool{}, map[string]bool{}
	for _, f := range c.reached {
		f.body.walk(func(e *expr) {
			if e.kind == assignExpr && e.typ.isAggregate() {
				initialised[e.a.root().variable] = true
			}
			if e.intrinsic == nil || len(e.args) == 0 || e.args[0].typ.kind != pointerKind || objectKind(e.args[0].typ.elem) == "" {
				return
			}
			object := globalAt(e.args[0])
			switch isInit := strings.HasSuffix(e.callee().name, "_init"); {
			case isInit && object == nil:
				initialisedKinds[objectKind(e.args[0].typ.elem)] = true
			case isInit:
				initialised[object] = true
			case object != nil && !object.initialised:
				uses = append(uses, e)
			}
		})
	}
	for _, use := range uses {
		object, kind := globalAt(use.args[0]), objectKind(use.args[0].typ.elem)
		advice := initAdvice[kind]
		if strings.HasPrefix(use.callee().name, "pthread_spin_") {
			advice = "on x86-64 a spin lock that is all zeros is locked, so call pthread_spin_init"
		}
		if advice != "" && !initialised[object] && !initialisedKinds[kind] {
			initialised[object] = true
			c.Warn(use.args[0].span, "%s is never initialised; %s", object.name, advice)
		}
	}
}

var initAdvice = map[string]string{
	cabi.Mutex:     "all zeros happens to work on glibc, but POSIX wants PTHREAD_MUTEX_INITIALIZER or pthread_mutex_init",
	cabi.Condition: "all zeros happens to work on glibc, but POSIX wants PTHREAD_COND_INITIALIZER or pthread_cond_init",
	cabi.RWLock:    "all zeros happens to work on glibc, but POSIX wants PTHREAD_RWLOCK_INITIALIZER or pthread_rwlock_init",
	cabi.Semaphore: "on glibc it starts at 0, but POSIX wants sem_init",
}

// globalAt is the global that a pointer is made from, or nil.
func globalAt(pointer *expr) *variable {
	pointer = pointer.uncast()
	for pointer.kind == offsetExpr {
		pointer = pointer.a.uncast()
	}
	if pointer.kind != addressExpr {
		return nil
	}
	if v := pointer.a.root().variable; v != nil && v.duration == static {
		return v
	}
	return nil
}
