package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file finds the classic causes of failure in a C program. As in cause.go, a note states what the
// trace shows, and its advice is put as a condition where the trace cannot show what was meant.

// clash is two threads that came too close. first acted, or is about to, without waiting for second.
type clash struct {
	first, second trace.Actor
	// step is when first acted, and did says what it did, such as "freed b at step 4".
	step int64
	did  string
}

func (f *Finding) startOf(actor trace.Actor) (start sighting, found bool) {
	return f.lastEvent(f.end(), func(e trace.Event) bool { return e.Kind == vm.Started && e.To == actor })
}

func (f *Finding) explainRaceInC(failure *vm.Failure) {
	one, other := f.Cast.Actor(failure.Process), f.Cast.Actor(failure.Other)
	pcs := []int32{failure.PC, failure.OtherPC}
	var verbs []string
	isAtRace := true // and not past it
	for party, number := range []int32{failure.Process, failure.Other} {
		verb := words.Either(failure.Writes[party], "write", "read")
		if f.callAt(pcs[party]) == "free" || f.opAt(pcs[party]) == cabi.Release {
			verb = "free"
		}
		if p := f.Machine.Processes()[number]; p.Alive() && p.PC == pcs[party] {
			pcs[party] = cmp.Or(f.usersFrame(p), p.PC)
		} else {
			isAtRace = false
		}
		verbs = append(verbs, verb)
	}
	act := func(party int, object string) string {
		return verbs[party] + " " + object + " at " + f.where(pcs[party])
	}
	cell := f.cell(failure.Addr)
	f.Span = f.site(pcs[0]).Span
	f.Message = fmt.Sprintf("data race on %s: %s is about to %s, and %s to %s",
		cell, f.Cast.Name(one), act(0, "it"), f.Cast.Name(other), act(1, "it"))
	if !isAtRace || f.noteSharedArgument(other, one, failure.Addr, failure.Writes[0]) ||
		f.noteSharedArgument(one, other, failure.Addr, failure.Writes[1]) {
		return
	}
	f.noteMissingOrder(failure, [2]clash{{one, other, f.end(), "is about to " + act(0, cell)}, {other, one, f.end(), "is about to " + act(1, cell)}}, pcs)
	if slices.Contains(verbs, "free") {
		f.note("Either can go first. Memory must last until every thread has done with it.")
		return
	}
	name := f.path(failure.Addr)[0].Name
	f.note("Either can go first, and C leaves the result undefined. Lock one mutex around both, " +
		"or make the variable _Atomic if each access can stand alone.")
	if f.isVolatile(failure.Addr) {
		f.note("%s is volatile, but that makes nothing atomic, and orders nothing between threads.", name)
	}
}

// noteMissingOrder looks for what was meant to keep the parties of a race apart: a lock, a sleep or a join.
// Each party is the first of its own clash, and stands at its pc.
func (f *Finding) noteMissingOrder(race *vm.Failure, clashes [2]clash, pcs []int32) {
	if f.noteStolenLock(clashes[0]) || f.noteStolenLock(clashes[1]) {
		return
	}
	held := f.noteLocksHeld(clashes[0].first, clashes[0].second)
	// A thread that polls the variable is waiting for the other, so the other must not wait for it.
	polls := func(party int) bool {
		return !race.Writes[party] && f.site(pcs[party]).Role == vm.TestRole && f.isInLoop(pcs[party])
	}
	for party, c := range clashes {
		provokes := race.Writes[party] && f.sleptSinceReading(c.first, race.Addr)
		if !provokes && !polls(1-party) && f.noteSleepForOrder(c) {
			return
		}
	}
	for party, c := range clashes {
		// Beside a thread that locks, only a look at results with no lock seems meant to come after its end.
		seemsLast := len(f.holdings().of(c.first)) == 0 && !race.Writes[party] && !polls(party)
		if (!held || seemsLast) && !polls(1-party) && f.noteMissingJoin(c) {
			return
		}
	}
}

// noteStolenLock is for a thread whose mutex another has unlocked, so that the second party could take it.
func (f *Finding) noteStolenLock(c clash) bool {
	locking, _ := f.lastEvent(f.end(), func(e trace.Event) bool { return e.By == c.first && f.lockOf(e.Event) != 0 })
	takenSince := slices.ContainsFunc(f.holdings().of(c.second), func(its sighting) bool { return its.Addr == locking.Addr })
	theft, stolen := f.firstEvent(locking.step, func(e trace.Event) bool { return e.Addr == locking.Addr && e.Kind == vm.Signalled })
	isShared := slices.ContainsFunc(f.holdings().of(c.first), func(own sighting) bool { return own.Addr == locking.Addr })
	if locking.Kind != vm.Took || !takenSince || !stolen || isShared {
		return false
	}
	f.note("%s locked %s at %s, but %s unlocked it at %s (%s), which let %s in as well. Only the thread that locks a mutex should unlock it.",
		f.Cast.Name(c.first), f.cellOf(locking.Event.Event), f.step(locking.step), f.Cast.Name(theft.By), f.step(theft.step), f.where(theft.PC), f.Cast.Name(c.second))
	return true
}

func (f *Finding) isVolatile(addr int32) bool {
	at := f.program().GlobalAt(addr).Span
	if at.File == nil {
		return false
	}
	before := at.File.Text[at.File.LineStart(at.Line()):at.Start]
	return strings.Contains(before[strings.LastIndex(before, ";")+1:], "volatile")
}

// noteLocksHeld says why the locks of a race's parties do not keep them apart, if they hold any.
func (f *Finding) noteLocksHeld(one, other trace.Actor) bool {
	ones, others := f.holdings().of(one), f.holdings().of(other)
	for _, lock := range ones {
		if slices.ContainsFunc(others, func(its sighting) bool { return its.Addr == lock.Addr }) {
			f.note("Both hold %s, but only for reading, which keeps neither out. A write needs pthread_rwlock_wrlock.", f.cellOf(lock.Event.Event))
			return true
		}
	}
	if len(ones)+len(others) == 0 || !f.seesWholeRun() {
		return false
	}
	list := func(locks []sighting) string {
		var names []string
		for _, lock := range locks {
			names = append(names, f.cellOf(lock.Event.Event))
		}
		return words.Either(len(names) == 0, "no mutex", words.List(names))
	}
	f.note("%s holds %s, but %s holds %s.", f.Cast.Name(one), list(ones), f.Cast.Name(other), list(others))
	return true
}

// wasGiven reports whether a thread's argument points to a variable, or to a struct that the cell is a member of.
func (f *Finding) wasGiven(start sighting, addr int32) (argument string, given bool) {
	if len(start.Birth.Args) == 0 {
		return "", false
	}
	argument = start.Birth.Shown
	name := "&" + f.cell(addr)
	// A struct with a lock in it is meant to be shared.
	hasLock := slices.ContainsFunc(f.path(addr), func(part vm.Part) bool {
		return slices.ContainsFunc(part.Type.Fields, func(field vm.Field) bool { return isObject(field.Type) })
	})
	return argument, name == argument || strings.HasPrefix(name, argument+".") && !hasLock
}

// noteSharedArgument finds a thread that was given the address of a variable which its creator goes on changing.
func (f *Finding) noteSharedArgument(thread, creator trace.Actor, addr int32, creatorWrites bool) bool {
	start, found := f.startOf(thread)
	if !found || start.By != creator || !creatorWrites {
		return false
	}
	argument, given := f.wasGiven(start, addr)
	_, setBefore := f.lastEvent(start.step, func(e trace.Event) bool { return e.By == creator && e.Addr == addr })
	if !given || !setBefore || !f.isInLoop(usersPC(start.Event.Event)) {
		return false
	}
	f.note("A shared argument: the loop around %s gives every thread %s, the address of one variable, and %s goes on changing %s. "+
		"A thread sees whatever it holds by then.", f.where(usersPC(start.Event.Event)), argument, f.Cast.Name(creator), f.cell(addr))
	f.note("Give each thread an element of its own, such as &ids[i], or pass the value itself: (void *)(intptr_t)i.")
	return true
}

// isInLoop reports whether a jump in the same function leads back over an instruction.
func (f *Finding) isInLoop(pc int32) bool {
	after := f.program().Code[pc:f.program().FuncAt(pc).End]
	return slices.ContainsFunc(after, func(in vm.Instr) bool { return in.Op.IsJump() && in.C <= pc })
}

// noteChangedArgument is noteSharedArgument for a failure that comes of it later.
func (f *Finding) noteChangedArgument() {
	starts, changed := map[trace.Actor]sighting{}, map[int32]sighting{}
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			start, change := starts[e.By], changed[e.Addr]
			switch {
			case e.Kind == vm.Started:
				starts[e.To] = sighting{e, moment.Number}
			case changes(e):
				changed[e.Addr] = sighting{e, moment.Number}
			case e.Kind != vm.Read || start.step == 0 || change.step <= start.step || change.By != start.By:
			case f.noteSharedArgument(e.By, start.By, e.Addr, true):
				f.note("Here %s was started at %s, but read %s only at %s, when it had become %s.",
					f.Cast.Name(e.By), f.step(start.step), f.cell(e.Addr), f.step(moment.Number), f.value(e.Addr, e.New))
				return
			}
		}
	}
}

// noteWaitWithoutLoop finds a thread that came back from a wait and went on, although what it had tested was as before.
func (f *Finding) noteWaitWithoutLoop() {
	before := f.end()
	for range mostTried {
		back, found := f.lastEvent(before, func(e trace.Event) bool { return e.Kind == vm.Took && f.isRelock(e.PC) })
		if !found || f.noteReturnFromWait(back) {
			return
		}
		before = back.step
	}
}

func (f *Finding) noteReturnFromWait(back sighting) bool {
	own := func(e trace.Event) bool { return e.By == back.By }
	wait, _ := f.lastEvent(back.step, func(e trace.Event) bool { return own(e) && f.opAt(e.PC) == cabi.CondWait })
	test, tested := f.lastEvent(wait.step, func(e trace.Event) bool { return own(e) && (f.isTest(e) || e.Kind == vm.Took) })
	if !tested || test.Kind != vm.Read {
		return false
	}
	next, moved := f.firstEvent(back.step, func(e trace.Event) bool { return own(e) && e.Addr != 0 && !f.isTest(e) })
	again, retested := f.firstEvent(back.step, func(e trace.Event) bool { return own(e) && f.isTest(e) && e.Addr == test.Addr })
	if retested && (!moved || again.step < next.step) && f.site(again.PC).Span == f.site(test.PC).Span {
		return false
	}
	change, changed := f.lastEvent(back.step, func(e trace.Event) bool { return e.Addr == test.Addr && changes(e) })
	changed = changed && change.step > test.step
	if changed && change.New != test.New {
		return false
	}
	name, cell, value := f.Cast.Name(back.By), f.cell(test.Addr), f.value(test.Addr, test.New)
	why := fmt.Sprintf("it was woken with %s unchanged", cell)
	switch {
	case changed:
		why = fmt.Sprintf("it was woken, but %s got the mutex first and made %s %s again at %s", f.Cast.Name(change.By), cell, value, f.step(change.step))
	case wait.Kind == vm.Passed && wait.New == 0:
		why = "it woke spuriously, as POSIX allows"
	case wait.Kind == vm.Passed && wait.New == cabi.TimedOut:
		why = "its time ran out"
	case f.Kind == vm.Deadlock || f.Kind == vm.Livelock:
		return false // it was told to go on, and going on does not get anyone stuck
	}
	f.note("A wait without a loop: %s found %s to be %s at %s (%s) and waited. Then %s. Back from the wait at %s, it did not test again.",
		name, cell, value, f.step(test.step), f.where(test.PC), why, f.step(back.step))
	f.note("Write while, not if, around %s.", f.callAt(back.PC))
	return true
}

// noteEarlyEnd is for the use of something that has been freed or destroyed.
func (f *Finding) noteEarlyEnd() {
	found, ok := f.clashOfCrash()
	if !ok {
		return
	}
	if !f.noteMissingJoin(found) {
		f.note("%s %s.", f.Cast.Name(found.first), found.did)
	}
	f.noteSleepForOrder(found)
}

func (f *Finding) clashOfCrash() (found clash, ok bool) {
	failure := f.Replay.Failure
	if f.Kind != vm.RuntimeError {
		return found, false
	}
	victim := f.Cast.Actor(failure.Process)
	for _, ending := range []struct {
		opening, verb string
		matches       func(trace.Event) bool
	}{
		{"use after free: ", "freed", func(e trace.Event) bool { return e.Kind == vm.Passed && f.callAt(e.PC) == "free" }},
		{"use after return: ", "left the function that holds", func(e trace.Event) bool {
			return e.Kind == vm.Passed && (f.opAt(e.PC) == cabi.Release || f.opAt(e.PC) == cabi.EndThread)
		}},
		{"use after destroy: ", "destroyed", func(e trace.Event) bool { return strings.HasSuffix(f.callAt(e.PC), "_destroy") }},
	} {
		if !strings.HasPrefix(failure.Message, ending.opening) || failure.Addr == 0 {
			continue
		}
		end, seen := f.lastEvent(f.end(), func(e trace.Event) bool { return e.Addr == failure.Addr && ending.matches(e) })
		if !seen {
			return found, false
		}
		what := words.Either(ending.verb == "destroyed", f.cellOf(end.Event.Event), end.Shown.Path[0].Name)
		did := fmt.Sprintf("%s %s at %s (%s)", ending.verb, what, f.step(end.step), f.where(usersPC(end.Event.Event)))
		return clash{end.By, victim, end.step, did}, true
	}
	return found, false
}

// noteUnfinished is for a thread that fails while one which it started has yet to end.
func (f *Finding) noteUnfinished() {
	culprit := f.Cast.Actor(f.Replay.Failure.Process)
	stillInUse := strings.HasPrefix(f.Replay.Failure.Message, "still in use: ")
	if len(f.claimReads()) == 0 && !stillInUse {
		return
	}
	for _, p := range f.Machine.Processes() {
		actor := f.Cast.Actor(p.ID)
		start, known := f.startOf(actor)
		if p.Alive() && known && start.By == culprit && (!stillInUse || p.Status != vm.Ready) {
			if last, moved := f.lastEvent(f.end(), func(e trace.Event) bool { return e.By == actor }); moved && stillInUse {
				f.note("%s has waited there since %s.", f.Cast.Name(actor), f.step(last.step))
			}
			found := clash{culprit, actor, f.Replay.Steps, "got to " + f.where(f.Replay.Failure.PC)}
			f.noteMissingJoin(found)
			f.noteSleepForOrder(found)
			return
		}
	}
}

// noteMissingJoin is for a clash between a thread and one that it started.
func (f *Finding) noteMissingJoin(c clash) bool {
	start, found := f.startOf(c.second)
	if !found || start.By != c.first || !f.mayEnd(c.second) {
		return false
	}
	creator, thread := f.Cast.Name(c.first), f.Cast.Name(c.second)
	f.note("A missing join: %s %s without having joined %s, which it started at %s. If %[3]s is to finish first, %[5]scall pthread_join before that.",
		creator, c.did, thread, f.step(start.step), words.Either(f.isDetached(c.second), "do not detach it, and ", ""))
	return true
}

func (f *Finding) isDetached(thread trace.Actor) bool {
	return slices.ContainsFunc(f.Machine.Processes(), func(p *vm.Process) bool {
		return p.Alive() && f.Cast.Actor(p.ID) == thread && p.Detached()
	})
}

// noteIgnoredSeed is for a claim that may rest on the numbers that one seed gives.
func (f *Finding) noteIgnoredSeed() {
	seed := f.program().C.ChosenSeed
	_, drew := f.lastEvent(f.end(), func(e trace.Event) bool { return f.opAt(e.PC) == cabi.Draw || f.opAt(e.PC) == vm.Random })
	if drew && seed.File != nil {
		f.note("mvm lets a random number be any, whatever the seed (line %s). If the assertion counts on one seed giving the same numbers, this failure is not real.", f.lineOf(seed))
	}
}
