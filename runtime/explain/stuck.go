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

// semaphoreHistory is what the trace shows of one semaphore.
type semaphoreHistory struct {
	lastTaken sighting // By is the taker
	signalled bool
}

func (f *Finding) semaphoreHistories() map[int32]semaphoreHistory {
	histories := map[int32]semaphoreHistory{}
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			history := histories[e.Addr]
			switch e.Kind {
			case vm.Woke, vm.Handed:
				e.By = e.To
				fallthrough
			case vm.Took, vm.Preempted:
				history.lastTaken = sighting{e, moment.Number}
			case vm.Signalled, vm.Wrote:
				history.signalled = true
			default:
				continue
			}
			histories[e.Addr] = history
		}
	}
	return histories
}

func (f *Finding) explainDeadlock() {
	f.Message = "deadlock: every process is blocked"
	histories := f.semaphoreHistories()
	owners := map[int32]*vm.Process{}
	var waiters []*vm.Process
	for _, p := range f.Machine.Processes() {
		if p.Alive() && p.Status != vm.InCobegin {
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
	cycle := f.cycle()
	if f.noteCycle(cycle); len(cycle) > 0 && f.Machine.Modes.Preempt {
		f.note("Recovery cannot break this: it takes only semaphores, never monitors, and only from a process of strictly lower priority.")
	}
	for _, p := range waiters[:min(len(waiters), mostListed)] {
		f.noteLostSignal(p, histories)
	}
	if len(cycle) == 0 {
		f.findCause()
	}
}

func (f *Finding) waitOf(p *vm.Process, histories map[int32]semaphoreHistory, owners map[int32]*vm.Process) (WaitEdge, string) {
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
		if taken := histories[p.WaitsOn].lastTaken; taken.step > 0 {
			edge.To = taken.By
			taker := words.Either(taken.By == edge.From, "it took that itself", f.Cast.Name(taken.By)+" took it last")
			sentence += fmt.Sprintf("; %s, at step %d", taker, taken.step)
			if holder := f.Machine.Processes()[min(int(takerNumber(taken)), len(f.Machine.Processes())-1)]; !holder.Alive() || f.Cast.Actor(holder.ID) != taken.By {
				sentence += ", and has ended"
			}
		}
	}
	return edge, sentence + "."
}

func takerNumber(taken sighting) int32 {
	if taken.Kind == vm.Woke || taken.Kind == vm.Handed {
		return taken.Other
	}
	return taken.Process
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
func (f *Finding) noteLostSignal(p *vm.Process, histories map[int32]semaphoreHistory) {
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
	case global.Unset && !histories[p.WaitsOn].signalled && f.seesWholeRun():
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

func (f *Finding) explainLivelock() {
	f.Message = "livelock: the processes that still run only spin, and nothing can change"
	trial := f.Machine.Clone()
	trial.Tracing, trial.Chooser = true, nil
	listed := 0
	for _, p := range f.Machine.Processes() {
		if !p.Alive() || p.Status == vm.InCobegin {
			continue
		}
		if listed++; listed > mostListed {
			f.note("There are more processes like these.")
			break
		}
		switch name := f.Cast.NameOf(p.ID); {
		case !f.Machine.Able(p):
			f.note("%s %s%s.", name, f.Status(p), f.at(p))
		case !trial.Allows(vm.StepOf(p.ID)):
			f.note("%s is ready%s, but the %s scheduler never picks it.", name, f.at(p), f.Machine.Modes.Get("scheduler"))
		default:
			f.note("%s %s.", name, f.spinOf(trial, p))
		}
	}
	f.findCause()
}

// spinOf lets a process go round on a copy of the machine, to see what it keeps reading.
func (f *Finding) spinOf(trial *vm.Machine, p *vm.Process) string {
	const rounds = 16
	var facts []string
	for i := 0; i < rounds && trial.Allows(vm.StepOf(p.ID)); i++ {
		trial.Step(vm.StepOf(p.ID))
		for _, e := range trial.Last.Events {
			if e.Kind != vm.Read && e.Kind != vm.Updated {
				continue
			}
			if fact := f.cell(e.Addr) + " stays " + f.value(e.Addr, e.New); !slices.Contains(facts, fact) {
				facts = append(facts, fact)
			}
		}
	}
	if len(facts) == 0 {
		return "loops" + f.at(p) + ", reading nothing that another process could change"
	}
	return "spins" + f.at(p) + ", where " + words.List(facts)
}

// HasCycle reports whether the processes of a deadlock wait for each other in a circle.
func (f *Finding) HasCycle() bool { return len(f.cycle()) > 0 }
