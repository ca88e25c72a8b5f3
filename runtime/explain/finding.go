// Package explain says why a schedule fails, as data that package report can render.
//
// A [Narrator] puts steps and states into the program's own names. [Explain] takes
// a replay that ended in a failure, and gives a [Finding]: what failed and where,
// the steps that led there, and the cause if it is a classic one. Every sentence
// states only what the trace shows.
package explain

import (
	"fmt"
	"slices"

	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Finding is a failure put into words.
type Finding struct {
	Narrator
	Replay *trace.Replay
	Kind   vm.FailureKind
	// Span is where in the user's code it shows. For a deadlock it is only the file.
	Span    lang.Span
	Message string
	// Calls is the call stack of a crash, innermost first.
	Calls []string
	// Notes explain it, a sentence or two each.
	Notes []string
	// WaitsFor is the wait-for graph of a deadlock.
	WaitsFor []WaitEdge

	cited map[int64]bool // the steps that the notes speak of
}

// Explain words the failure that a replay ended in.
func Explain(r *trace.Replay) *Finding {
	failure := r.Failure
	f := &Finding{Narrator: Narrator{r.Machine, r.Cast}, Replay: r, Kind: failure.Kind, cited: map[int64]bool{}}
	if f.Span = f.site(failure.PC).Span; f.Span.File == nil {
		f.Span = lang.Span{File: f.program().Files[0]}
	}
	switch failure.Kind {
	case vm.Assertion, vm.Invariant, vm.RuntimeError:
		f.explainCrash(failure)
	case vm.MutualExclusion:
		f.explainOverlap(failure)
	case vm.Race:
		f.explainRace(failure)
	case vm.Deadlock:
		f.explainDeadlock()
	case vm.Livelock:
		f.explainLivelock()
	default:
		f.explainLoop(failure)
	}
	return f
}

func (f *Finding) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(f.Notes, text) {
		f.Notes = append(f.Notes, text)
	}
}

// step cites a step in a note, which keeps it in the table.
func (f *Finding) step(number int64) string {
	f.cited[number] = true
	return fmt.Sprintf("step %d", number)
}

// sighting is an event and the step in which it happened.
type sighting struct {
	trace.Event
	step int64
}

// lastEvent is the latest event before a step that matches.
func (f *Finding) lastEvent(before int64, matches func(trace.Event) bool) (sighting, bool) {
	for _, moment := range slices.Backward(f.Replay.Moments) {
		for _, e := range slices.Backward(moment.Events) {
			if moment.Number < before && matches(e) {
				return sighting{e, moment.Number}, true
			}
		}
	}
	return sighting{}, false
}

// seesWholeRun reports whether a note may say that something never happened.
func (f *Finding) seesWholeRun() bool {
	return f.Replay.Schedule != nil && int64(len(f.Replay.Moments)) == f.Replay.Steps
}

func (f *Finding) end() int64 { return f.Replay.Steps + 1 }

func (f *Finding) explainCrash(failure *vm.Failure) {
	name := f.Cast.NameOf(failure.Process)
	switch failure.Kind {
	case vm.Assertion:
		f.Message = "assertion failed" + words.Either(name == "main" || name == "prompt", "", " in "+name) + ": " + failure.Message
	case vm.Invariant:
		f.Message = "invariant broken: " + failure.Message
	default:
		f.Message = "run-time error in " + words.Either(failure.Process < 0, "an invariant", name) + ": " + failure.Message
	}
	f.listCalls(failure)
	if !f.findCause() {
		f.noteLastWriters()
	}
}

func (f *Finding) listCalls(failure *vm.Failure) {
	repeats := int64(0)
	pcs := append([]int32{failure.PC}, failure.Calls...)
	for i, pc := range pcs {
		site := f.site(pc)
		if site.Span.File == nil || i > 0 && site.Role == vm.ProtocolRole {
			continue
		}
		if f.Span.File.Library && !site.Span.File.Library {
			f.Span = site.Span
		}
		if site.Span.File.Library && site.Span.File.Dialect == lang.BACI {
			continue // the dialect's built-ins happen to be functions
		}
		if repeats++; i+1 < len(pcs) && pcs[i+1] == pc {
			continue
		}
		f.Calls = append(f.Calls, fmt.Sprintf("in %s, at %s:%d%s", f.program().FuncAt(pc).Name, site.Span.File.Name, site.Span.Line(), words.Either(repeats > 1, ", "+words.Times(int(repeats)), "")))
		repeats = 0
	}
	if failure.Omitted > 0 {
		f.Calls = append(f.Calls, "and "+words.Count(int64(failure.Omitted), "more call"))
	}
	if len(f.Calls) == 1 {
		f.Calls = nil
	}
}

func (f *Finding) explainOverlap(failure *vm.Failure) {
	first, second := f.Cast.Actor(failure.Other), f.Cast.Actor(failure.Process)
	f.Message = fmt.Sprintf("mutual exclusion broken: %s and %s are both in a critical section", f.Cast.Name(first), f.Cast.Name(second))
	entry := func(actor trace.Actor, pc int32) (sighting, bool) {
		return f.lastEvent(f.end(), func(e trace.Event) bool { return e.By == actor && e.Kind == vm.Passed && e.PC == pc })
	}
	earlier, knowsFirst := entry(first, failure.OtherPC)
	later, knowsSecond := entry(second, failure.PC)
	if !knowsFirst || !knowsSecond {
		return
	}
	f.note("%s entered at %s and was still inside when %s entered at %s.", f.Cast.Name(first), f.step(earlier.step), f.Cast.Name(second), f.step(later.step))
	if f.findCause() {
		return
	}
	gate, found := f.lastEvent(later.step, func(e trace.Event) bool {
		return e.By == second && (e.Kind == vm.Took || e.Kind == vm.Updated || e.Kind == vm.Read && f.site(e.PC).Role == vm.TestRole)
	})
	if found {
		f.note("The last thing that could have stopped %s was at %s (%s), where it found %s to be %s.",
			f.Cast.Name(second), f.step(gate.step), f.where(gate.PC), f.cell(gate.Addr), f.value(gate.Addr, seenValue(gate.Event)))
	} else {
		f.note("Nothing made %s wait. critical { } only marks the section; the code before it must do the locking.", f.Cast.Name(second))
	}
}

func seenValue(e trace.Event) int64 {
	if e.Kind == vm.Read {
		return e.New
	}
	return e.Old
}

func (f *Finding) explainRace(failure *vm.Failure) {
	verb := func(party int) string { return words.Either(failure.Writes[party], "write", "read") }
	f.Message = fmt.Sprintf("data race on %s: %s is about to %s it at %s, and %s to %s it at %s", f.cell(failure.Addr),
		f.Cast.NameOf(failure.Process), verb(0), f.where(failure.PC), f.Cast.NameOf(failure.Other), verb(1), f.where(failure.OtherPC))
	f.note("Either can go first. Guard both with one semaphore or monitor, or declare %s atomic if each access can stand alone.", f.program().GlobalAt(failure.Addr).Name)
}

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
	if taken, found := f.lastEvent(f.end(), func(e trace.Event) bool { return e.Kind == vm.Preempted && e.Other == victim.ID }); found && taken.step >= loop.First {
		f.note("At %s, %s takes %s away from it again.", f.step(taken.step), f.Cast.Name(taken.By), f.cell(taken.Addr))
	}
}

// Parting says where a replay left its schedule, or is empty if it did not.
func Parting(r *trace.Replay) string {
	const changed = "The program or its flags have changed: "
	switch listed := int64(len(r.Schedule.Steps)) + r.Schedule.Tail; {
	case r.Parted == 0:
		return ""
	case r.Parted > listed || r.Schedule.Tail > 0:
		return fmt.Sprintf(changed+"the failure (%s) did not come within the schedule's %s. It parted from the schedule there, and went on round robin.", r.Schedule.Kind, words.Count(listed, "step"))
	default:
		return fmt.Sprintf(changed+"it parted from the schedule at step %d of %d, and went on round robin.", r.Parted, listed)
	}
}
