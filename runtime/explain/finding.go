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

	// Seed is that of the run in which fuzz found it, if fuzz did.
	Seed *uint64

	held  holdings       // see Finding.holdings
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
		if f.speaksC() {
			f.explainRaceInC(failure)
		} else {
			f.explainRace(failure)
		}
	case vm.Deadlock:
		switch {
		case failure != r.Machine.Crash:
			f.explainDeadlock(failure)
		case f.speaksC():
			f.explainStandoff(failure)
		default:
			f.explainAtomicHalt(failure)
		}
	case vm.Livelock:
		f.explainLivelock(failure)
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
	if failure.Kind == vm.Assertion && f.speaksC() {
		f.noteIgnoredSeed()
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
		if site.Span.File.Library && (site.Span.File.Dialect == lang.BACI || f.speaksC()) {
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
	f.noteLastGate(second, later.step)
}

// noteLastGate tells what a process last learnt of the others before it entered.
func (f *Finding) noteLastGate(actor trace.Actor, entry int64) {
	looks := func(e trace.Event) bool {
		return e.By == actor && (e.Kind == vm.Took || e.Kind == vm.Updated || e.Kind == vm.Read)
	}
	gate, found := f.lastEvent(entry, func(e trace.Event) bool {
		return looks(e) && (e.Kind != vm.Read || f.site(e.PC).Role == vm.TestRole)
	})
	opening := "The last thing that could have stopped %s was"
	if !found {
		gate, found = f.lastEvent(entry, looks)
		opening = "The last that %s saw of the shared variables was"
	}
	_, wasWoken := f.lastEvent(entry, func(e trace.Event) bool { return e.Kind == vm.Woke && e.To == actor })
	switch name := f.Cast.Name(actor); {
	case found:
		f.note(opening+" at %s (%s), where it found %s to be %s.",
			name, f.step(gate.step), f.where(gate.PC), f.cell(gate.Addr), f.value(gate.Addr, seenValue(gate.Event)))
	case !wasWoken && f.seesWholeRun():
		f.note("Nothing made %s wait. %s only marks the section; the code before it must do the locking.",
			name, spellingOf(f.program()).critical)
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
