package explain

import (
	"context"
	"fmt"
	"slices"

	"mvm/internal/ending"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file explains the failures that take a loop to show: no progress, starvation and unbounded waiting.

func (f *Finding) names(set uint32) (names []string) {
	for _, number := range trace.Numbers(set) {
		if processes := f.Machine.Processes(); int(number) < len(processes) && processes[number].Alive() {
			names = append(names, f.Cast.NameOf(number))
		}
	}
	return names
}

func (f *Finding) explainLoop(failure *vm.Failure) {
	loop, victim := f.Replay.Loop, f.Machine.Processes()[failure.Process]
	name, bit := f.Cast.NameOf(victim.ID), uint32(1)<<victim.ID
	f.Span = f.Position(victim)
	switch f.Kind {
	case vm.Progress:
		f.Message = "no progress: " + name + " stays in its entry section, and nobody enters again"
	case vm.Starvation:
		f.Message = "starvation: " + name + " stays in its entry section for ever"
	default:
		f.Message = "unbounded waiting: " + name + " can be overtaken any number of times"
	}
	steps := fmt.Sprintf("Steps %d to %d end in the state where they began, so they", loop.First, f.Replay.Steps)
	if loop.First == f.Replay.Steps {
		steps = fmt.Sprintf("Step %d ends in the state where it began, so it", loop.First)
	}
	switch {
	case loop.First > f.Replay.Steps:
		f.note("From here, nobody has to move again.")
	case loop.Entries > 0:
		f.note("%s can repeat for ever. Each time round, %s is overtaken %s.", steps, name, words.Times(loop.Entries))
	default:
		f.note("%s can repeat for ever, with nobody entering.", steps)
	}
	f.noteBackingOff()
	if resting := f.names(loop.RestsForEver()); len(resting) > 0 && f.Kind != vm.UnboundedWaiting {
		f.note("%s may stay in the remainder section for ever, and here %s.", words.List(resting), words.Either(len(resting) > 1, "they do", "it does"))
	}
	switch {
	case loop.Moved&bit != 0:
		f.note("%s does get to run, but never gets past its entry section.", name)
	case victim.Status == vm.Spinning && loop.Owed&bit != 0:
		f.note("%s %s%s, and somebody else takes it each time it is free.", name, f.Status(victim), f.at(victim))
	case victim.Status != vm.Ready && f.Machine.Modes.Preempt:
		f.note("%s is blocked%s all that time.", name, f.at(victim))
	case victim.Status != vm.Ready:
		f.note("%s %s%s all that time.", name, f.Status(victim), f.at(victim))
	case f.Kind == vm.UnboundedWaiting:
		f.note("%s is ready%s, only slow: nothing limits how often others get in before its next step.", name, f.at(victim))
	default:
		f.note("%s is ready%s, but the %s scheduler never picks it.", name, f.at(victim), f.Machine.Modes.Get("scheduler"))
	}
	if f.speaksC() {
		f.notePosixOrder(victim)
	}
	if taken, found := f.lastEvent(f.end(), func(e trace.Event) bool { return e.Kind == vm.Preempted && e.Other == victim.ID }); found && taken.step >= loop.First {
		f.note("At %s, %s takes %s away from it again.", f.step(taken.step), f.Cast.Name(taken.By), f.cell(taken.Addr))
	}
}

// noteBackingOff uses the books' word for processes that keep giving way to each other.
func (f *Finding) noteBackingOff() {
	if f.Kind != vm.Progress {
		return
	}
	var busy []string
	for _, moment := range f.Replay.Moments {
		acts := slices.ContainsFunc(moment.Events, func(e trace.Event) bool { return changes(e) || e.Kind == vm.Signalled })
		p := f.Machine.Processes()[min(int(moment.Move.Process()), len(f.Machine.Processes())-1)]
		name := f.Cast.Name(moment.Actor)
		if moment.Number >= f.Replay.Loop.First && acts && f.Machine.InEntry(p) && !slices.Contains(busy, name) {
			busy = append(busy, name)
		}
	}
	if len(busy) > 1 {
		f.note("Books call this a livelock: %s keep trying and backing off in step.", words.List(busy))
	}
}

// FollowsFrom is the kind, among those told already, whose steps would be much the same as this one's; or NoFailure.
func (f *Finding) FollowsFrom(told []vm.FailureKind) vm.FailureKind {
	const inquiryWork = 1 << 12
	loop, victim := f.Replay.Loop, f.Replay.Failure.Process
	if loop == nil {
		return vm.NoFailure
	}
	stuck, proved := ending.Confirm(context.Background(), f.Machine, inquiryWork)
	if stuck == nil || !proved {
		stuck = &vm.Failure{}
	}
	switch {
	case slices.Contains(told, vm.Deadlock) && (f.Machine.Deadlocked() || slices.Contains(stuck.Blocked, victim)):
		return vm.Deadlock
	case slices.Contains(told, vm.Livelock) && (f.Machine.Livelocked(inquiryWork) || slices.Contains(stuck.Spinning, victim)):
		return vm.Livelock
	case slices.Contains(told, vm.Progress) && loop.Entries == 0:
		return vm.Progress
	}
	return vm.NoFailure
}
