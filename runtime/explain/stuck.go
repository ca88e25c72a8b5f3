package explain

import (
	"fmt"
	"slices"
	"strings"

	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// WaitEdge says that a process waits for something that another has, or that nobody does.
type WaitEdge struct {
	From trace.Actor `json:"from"`
	To   trace.Actor `json:"to"`
	What string      `json:"what"`
}

// mostListed bounds how many processes a report speaks of one by one.
const mostListed = 12

func (f *Finding) explainDeadlock(failure *vm.Failure) {
	f.Message = "deadlock: every " + words.Either(f.speaksC(), "thread", "process") + " is blocked"
	if len(failure.Blocked) > 0 {
		f.Message = f.blockedForEver(failure) + f.whileOthersGoOn(failure)
	}
	histories := f.semaphoreHistories()
	owners := map[int32]*vm.Process{}
	var waiters []*vm.Process
	for _, p := range f.Machine.Processes() {
		if p.Alive() && p.Status != vm.InCobegin && (len(failure.Blocked) == 0 || slices.Contains(failure.Blocked, p.ID)) {
			waiters = append(waiters, p)
		}
	}
	for i, p := range waiters {
		edge, sentence := f.waitOf(p, histories, owners)
		if f.WaitsFor = append(f.WaitsFor, edge); i < mostListed {
			f.note("%s", sentence)
		}
	}
	if more := len(waiters) - mostListed; more > 0 {
		f.note("%s blocked as well.", words.Count(int64(more), "more process")+words.Either(more == 1, " is", " are"))
	}
	f.noteSpinners(failure.Spinning)
	cycle := f.cycle()
	if len(cycle) == 0 {
		f.noteFirstWhoIsWaitedBehind(f.WaitsFor)
	}
	f.noteCycle(cycle)
	if f.speaksC() {
		f.noteLockOrder(cycle)
	}
	if len(cycle) > 0 && f.Machine.Modes.Preempt {
		f.note("Recovery cannot break this: it takes only semaphores, never monitors, and only from a process of strictly lower priority.")
	}
	for _, p := range waiters[:min(len(waiters), mostListed)] {
		if f.speaksC() {
			f.noteWhyNeverWoken(p)
		} else {
			f.noteLostSignal(p, histories)
		}
	}
	if len(cycle) == 0 {
		f.findCause()
	}
}

func (f *Finding) waitOf(p *vm.Process, histories map[int32]*semaphoreHistory, owners map[int32]*vm.Process) (WaitEdge, string) {
	if f.speaksC() {
		return f.cWaitOf(p, histories)
	}
	edge := WaitEdge{From: f.Cast.Actor(p.ID), To: trace.Nobody, What: "wakeup"}
	sentence := f.Cast.Name(edge.From) + " " + f.Status(p) + f.at(p)
	if p.Status == vm.Joining {
		edge.To, edge.What = f.Cast.Actor(p.WaitsOn), "join"
	}
	if p.Status != vm.Queued && p.Status != vm.Spinning {
		return edge, sentence + "."
	}
	edge.What = f.cell(p.WaitsOn)
	switch role, owner := f.monitorQueue(p.WaitsOn); role {
	case conditionQueue:
		edge.What = owner.Name
	case entryQueue, nextQueue:
		inside, known := owners[owner.Addr]
		if !known {
			inside = f.Owner(owner)
			owners[owner.Addr] = inside
		}
		if edge.What = owner.Name; inside != nil {
			edge.To = f.Cast.Actor(inside.ID)
			sentence += "; " + words.Either(inside == p, "it is itself inside already", f.Cast.Name(edge.To)+" is inside")
		}
	default:
		var account string
		edge.To, account = f.accountFor(p, histories[p.WaitsOn])
		sentence += account
	}
	return edge, sentence + "."
}

func (f *Finding) blockedForEver(failure *vm.Failure) string {
	verb := words.Either(len(failure.Blocked) > 1, " are", " is")
	return "deadlock: " + words.List(f.namesOf(failure.Blocked)) + verb + " blocked for ever"
}

func (f *Finding) namesOf(numbers []int32) (names []string) {
	for _, number := range numbers {
		names = append(names, f.Cast.NameOf(number))
	}
	return names
}

// whileOthersGoOn names those that can run and are not stuck.
func (f *Finding) whileOthersGoOn(failure *vm.Failure) string {
	var others []int32
	for _, p := range f.Machine.Processes() {
		if f.Machine.Able(p) && !f.isKeptOut(p) && !slices.Contains(failure.Spinning, p.ID) {
			others = append(others, p.ID)
		}
	}
	if len(others) == 0 {
		return ""
	}
	return ", while " + words.List(f.namesOf(others)) + words.Either(len(others) > 1, " go on", " goes on")
}

// isKeptOut reports whether a process could run, but for the scheduler's own rule.
func (f *Finding) isKeptOut(p *vm.Process) bool {
	return f.Machine.Able(p) && !f.Machine.Stalled(p) && !f.Machine.Allows(vm.StepOf(p.ID))
}

// noteFirstWhoIsWaitedBehind puts at the top the process at the head of a line of waiters.
func (f *Finding) noteFirstWhoIsWaitedBehind(edges []WaitEdge) {
	waitsBehindAnother := map[trace.Actor]bool{}
	for _, edge := range edges {
		waitsBehindAnother[edge.From] = edge.To != trace.Nobody && edge.To != edge.From
	}
	behindHead := func(edge WaitEdge) bool {
		return waitsBehindAnother[edge.From] && !waitsBehindAnother[edge.To] && edge.What != "join"
	}
	first := slices.IndexFunc(edges, behindHead)
	if first < 0 {
		return
	}
	head := edges[first]
	var waiters []string
	for _, edge := range edges {
		if edge.To == head.To && edge.What == head.What && edge.From != head.To {
			waiters = append(waiters, f.Cast.Name(edge.From))
		}
	}
	f.Notes = slices.Insert(f.Notes, 0, fmt.Sprintf("%s is the cause: it never gives up %s, and %s %s behind it.",
		f.Cast.Name(head.To), head.What, words.List(waiters), words.Either(len(waiters) > 1, "wait", "waits")))
	for _, p := range f.Machine.Processes() {
		if f.Cast.Actor(p.ID) == head.To && f.isKeptOut(p) {
			f.Notes[0] += fmt.Sprintf(" It is ready%s, but the %s scheduler never picks it%s.", f.at(p), f.Machine.Modes.Get("scheduler"),
				words.Either(f.Machine.Modes.Scheduler == vm.Priority, ": a priority inversion", ""))
		}
	}
}

// cycle is a circle of two or more in the wait-for graph, or nil.
func (f *Finding) cycle() []WaitEdge {
	edges, walkOf := map[trace.Actor]WaitEdge{}, map[trace.Actor]int{}
	for _, edge := range f.WaitsFor {
		edges[edge.From] = edge
	}
	for walk, start := range f.WaitsFor {
		var path []WaitEdge
		edge, waits := start, true
		for ; waits && walkOf[edge.From] == 0; edge, waits = edges[edge.To] {
			walkOf[edge.From], path = walk+1, append(path, edge)
		}
		if at := slices.Index(path, edge); waits && at >= 0 && len(path)-at > 1 {
			return path[at:]
		}
	}
	return nil
}

func (f *Finding) noteCycle(cycle []WaitEdge) {
	if len(cycle) == 0 {
		return
	}
	var links []string
	for _, edge := range cycle[:min(len(cycle), mostListed)] {
		links = append(links, f.Cast.Name(edge.From), edge.What)
	}
	f.note("The cycle: %s%s -> %s.", strings.Join(links, " -> "), words.Either(len(cycle) > mostListed, " -> …", ""), links[0])
}

// noteLostSignal looks for the reason why nobody will wake a process.
func (f *Finding) noteLostSignal(p *vm.Process, histories map[int32]*semaphoreHistory) {
	if p.Status == vm.Asleep {
		early, found := f.lastEvent(f.end(), func(e trace.Event) bool {
			return e.Kind == vm.Passed && f.program().Code[e.PC].Op == vm.Wakeup && e.New == int64(p.ID)
		})
		if found {
			f.note("%s called wakeup at %s, when %s was not asleep, so that wake-up was lost.", f.Cast.Name(early.By), f.step(early.step), f.Cast.NameOf(p.ID))
		}
	}
	if p.Status != vm.Queued && p.Status != vm.Spinning {
		return
	}
	role, condition := f.monitorQueue(p.WaitsOn)
	global := f.program().GlobalAt(p.WaitsOn)
	switch {
	case role == conditionQueue:
		f.noteEarlySignal(condition)
	case global.Unset && histories[p.WaitsOn].untouched() && f.seesWholeRun():
		f.note("%s was declared without a value (line %s), so it starts at 0, and nobody signalled it. If it is meant as a lock, start it at 1.", global.Name, f.lineOf(global.Span))
	case role == notAQueue:
		lost, found := f.lastEvent(f.end(), func(e trace.Event) bool {
			return e.Kind == vm.Signalled && e.Addr == p.WaitsOn && e.Old == 1 && e.New == 1
		})
		if found {
			f.note("The signal at %s was lost, because the binary semaphore %s was already 1.", f.step(lost.step), f.cell(p.WaitsOn))
		}
	}
}

func (f *Finding) noteEarlySignal(condition vm.Part) {
	for _, moment := range slices.Backward(f.Replay.Moments) {
		for i, e := range moment.Events {
			in := &f.program().Code[e.PC]
			if e.Kind != vm.Passed || in.Op != vm.Protocol || vm.MonitorAction(in.A) < vm.ConditionSignal {
				continue
			}
			if subject, wakes := f.protocolSubject(vm.ConditionSignal, moment.Events[i+1:]); subject.Addr == condition.Addr {
				if !wakes {
					f.note("%s signalled %s at %s, %s. Unlike a semaphore, a condition forgets such a signal: keep the fact in a variable, and test that before waiting.",
						f.Cast.Name(e.By), condition.Name, f.step(moment.Number), words.Either(f.waitedBefore(condition, moment.Number), "when nobody was waiting", "before anyone waited"))
				}
				return
			}
		}
	}
}

func (f *Finding) waitedBefore(condition vm.Part, step int64) bool {
	_, found := f.lastEvent(step, func(e trace.Event) bool { return e.Kind == vm.Blocked && e.Addr == condition.Addr+vm.ConditionSleeping })
	return found || !f.seesWholeRun()
}

// HasCycle reports whether the processes of a deadlock wait for each other in a circle.
func (f *Finding) HasCycle() bool { return len(f.cycle()) > 0 }
