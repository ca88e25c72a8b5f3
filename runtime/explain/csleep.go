package explain

import (
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file finds a sleep that was meant to let another thread go first.

func (f *Finding) isSleep(e trace.Event) bool {
	return f.opAt(e.PC) == vm.Sleep && e.Kind == vm.Passed && e.New > 0 && f.callAt(e.PC) != "__mvm_now"
}

// sleptSinceReading finds the sleep in the middle of an update, which is there to provoke a race and not to prevent it.
func (f *Finding) sleptSinceReading(actor trace.Actor, addr int32) bool {
	last, found := f.lastEvent(f.end(), func(e trace.Event) bool { return e.By == actor && e.Addr == addr })
	_, slept := f.firstEvent(last.step, func(e trace.Event) bool { return e.By == actor && f.isSleep(e) })
	return found && last.Kind == vm.Read && slept
}

func (f *Finding) noteSleep(nap sighting, awaited trace.Actor) {
	f.note("A sleep orders nothing: %s slept for %s at %s (%s), but %s can be held up for longer than that. "+
		"To wait for it, use pthread_join, a semaphore or a condition variable.",
		f.Cast.Name(nap.By), duration(nap.New), f.step(nap.step), f.where(usersPC(nap.Event.Event)), f.Cast.Name(awaited))
}

// noteSleepForOrder is for a thread that slept just before it clashed with one that never did.
// Given the time, the other would have been done.
func (f *Finding) noteSleepForOrder(c clash) bool {
	nap, found := f.lastEvent(c.step, func(e trace.Event) bool {
		return e.By == c.first && (f.isSleep(e) || e.Kind == vm.Took || e.Kind == vm.Blocked)
	})
	if !found || !f.isSleep(nap.Event) || c.first == c.second {
		return false
	}
	var own, its int64
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			if f.isSleep(e) && e.By == c.first {
				own += e.New
			} else if f.isSleep(e) && e.By == c.second {
				its += e.New
			}
		}
	}
	one, _ := f.startOf(c.first)
	other, _ := f.startOf(c.second)
	twins := one.Birth != nil && other.Birth != nil && one.Birth.Func == other.Birth.Func
	if its >= own || twins {
		return false
	}
	f.noteSleep(nap, c.second)
	return true
}

// noteSleepTooShort is for any crash after a sleep. It tries the run again, letting
// one other thread use the time, and blames the sleep if the crash then stays away.
func (f *Finding) noteSleepTooShort() {
	failure, schedule := f.Replay.Failure, f.Replay.Schedule
	if f.Machine.Crash == nil || failure.Process < 0 || !f.seesWholeRun() || schedule.Tail > 0 || f.Replay.Parted > 0 {
		return
	}
	culprit := f.Cast.Actor(failure.Process)
	nap, slept := f.lastEvent(f.end(), func(e trace.Event) bool { return e.By == culprit && f.isSleep(e) })
	if !slept || nap.step > int64(len(schedule.Steps)) {
		return
	}
	asleep, script := f.trialMachine(), trace.Script{}
	asleep.Tracing = false
	asleep.Reset()
	for _, step := range schedule.Steps[:nap.step] {
		script.Play(asleep, step)
	}
	asleep.Chooser = nil
	steps := f.Replay.Steps - nap.step
	if !crashesAlone(asleep.Clone(), failure, steps) {
		return
	}
	for _, other := range asleep.Processes()[:min(len(asleep.Processes()), mostListed)] {
		trial := asleep.Clone()
		if other.ID != failure.Process && useTime(trial, other.ID, nap.New) && !crashesAlone(trial, failure, steps) && trial.Crash == nil {
			f.noteSleep(nap, trace.Actor(other.Serial))
			return
		}
	}
}

// useTime lets a thread run alone until it would have slept for so long, and reports whether the program goes on.
func useTime(m *vm.Machine, number int32, microseconds int64) bool {
	const mostSteps = 2000
	for i := 0; i < mostSteps && microseconds > 0 && m.Allows(vm.StepOf(number)); i++ {
		m.Step(vm.StepOf(number))
		microseconds -= m.Last.Ticks
	}
	return !m.Over()
}

// crashesAlone lets the thread that failed take some steps, and reports whether it fails in the same place.
func crashesAlone(m *vm.Machine, failure *vm.Failure, steps int64) bool {
	for move := vm.StepOf(failure.Process); steps > 0 && m.Allows(move); steps-- {
		m.Step(move)
	}
	return m.Crash != nil && m.Crash.PC == failure.PC
}
