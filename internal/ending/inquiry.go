// Package ending judges the processes of a program that never ends.
//
// An ending is a set of states that a run can reach and never leave, and in which
// every state leads to every other. Whatever can happen in it can happen again and
// again, so a process is stuck there exactly if some step is missing from it:
//
//   - blocked: it is never able to run;
//   - spinning: it runs, but never gets out of its entry section; or it never
//     prints, passes a marker, changes a variable or goes round a loop with no way out.
//
// One step can therefore clear a process, whereas to convict it every step of the
// ending must be seen. An Inquiry weighs the steps that it is shown. Find shows it
// a random walk, which clears a healthy program within a few rounds, and only then
// tries all of them. In
//
//	void left()  { while (true) { P(a); P(b); V(b); V(a); } }
//	void right() { while (true) { P(b); P(a); V(a); V(b); } }
//	void other() { while (true) print("tick"); }
//
// once left holds a and right holds b, the first print clears other, and no step clears the other two.
package ending

import (
	"slices"

	"mvm/internal/slicing"
	"mvm/vm"
)

// Inquiry gathers what the processes of one state go on to do.
type Inquiry struct {
	suspects []*conduct
	byNumber []*conduct
	// effect is set once anything at all has happened.
	effect bool
	// sampled is set once a step has drawn a number of which a search tries only some values.
	sampled bool
	first   *vm.Machine

	// These are for a checker whose steps are not quite the machine's.

	// AbleOnlyIfMoving is for one that leaves a process just before a wait, in place of blocking it.
	AbleOnlyIfMoving bool
	// Slice is the values that it forgets. A write of one clears nobody, unless it counts.
	Slice *slicing.Slice
}

// conduct is what one process has been seen to do.
type conduct struct {
	number int32
	// mayStandStill is for one that waits for the end of others, who are judged in its place.
	mayStandStill      bool
	able, moved, ended bool
	leftEntry, worked  bool
	// wroteInDoubt is set if it may have worked, for all that is known.
	wroteInDoubt bool
	locks        map[int32]*lockUse
}

func (c *conduct) cleared() bool {
	return c.ended || c.leftEntry && (c.worked || c.mayStandStill)
}

// Open starts an inquiry into every process that is not a daemon, and into the daemons that those wait for.
// The machine must stay as it is if there is to be a Verdict.
func Open(m *vm.Machine) *Inquiry {
	q := &Inquiry{first: m, byNumber: make([]*conduct, len(m.Processes()))}
	judged, inCircle := whoIsAwaited(m)
	for _, p := range m.Processes() {
		if !judged[p.ID] {
			continue
		}
		// One that has cancelled the thread it joins does not mean to wait for ever.
		awaitsCancelled := p.Status == vm.Joining && m.Processes()[p.WaitsOn].IsCancelled()
		c := &conduct{number: p.ID, mayStandStill: awaitsOthers(p) && !inCircle[p.ID] && !awaitsCancelled}
		q.suspects, q.byNumber[p.ID] = append(q.suspects, c), c
	}
	q.Visit(m)
	return q
}

func awaitsOthers(p *vm.Process) bool { return p.Status == vm.Joining || p.Status == vm.InCobegin }

// whoIsAwaited follows joins and cobegins from each process that the program waits for. It also
// marks a process of each circle in which everyone waits for the end of the next.
func whoIsAwaited(m *vm.Machine) (awaited, inCircle []bool) {
	processes := m.Processes()
	awaited, inCircle = make([]bool, len(processes)), make([]bool, len(processes))
	onPath := make([]bool, len(processes))
	awaits := make([][]int32, len(processes))
	for _, p := range processes {
		if p.Status == vm.Joining {
			awaits[p.ID] = append(awaits[p.ID], p.WaitsOn)
		}
		if p.Alive() && p.Parent >= 0 {
			awaits[p.Parent] = append(awaits[p.Parent], p.ID)
		}
	}
	var follow func(number int32)
	follow = func(number int32) {
		inCircle[number] = inCircle[number] || onPath[number]
		if awaited[number] {
			return
		}
		awaited[number], onPath[number] = true, true
		for _, other := range awaits[number] {
			follow(other)
		}
		onPath[number] = false
	}
	for _, p := range processes {
		if p.Alive() && !p.Daemon {
			follow(p.ID)
		}
	}
	return awaited, inCircle
}

// Only narrows the inquiry to some processes of an ending in which something is known to happen.
// The caller may then renumber the others, and keep their steps to itself.
func (q *Inquiry) Only(numbers []int32) {
	kept := make([]*conduct, len(q.byNumber))
	for _, number := range numbers {
		kept[number] = q.byNumber[number]
	}
	q.byNumber, q.effect = kept, true
	q.suspects = slices.DeleteFunc(q.suspects, func(c *conduct) bool { return kept[c.number] == nil })
}

// Follows reports whether the inquiry must see the steps that move or wake a process.
func (q *Inquiry) Follows(number int) bool { return q.of(int32(number)) != nil }

// Visit weighs a state that the run can come to.
func (q *Inquiry) Visit(m *vm.Machine) {
	q.suspects = slices.DeleteFunc(q.suspects, func(c *conduct) bool {
		if int(c.number) >= len(m.Processes()) || !m.Processes()[c.number].Alive() {
			return true
		}
		p := m.Processes()[c.number]
		c.able = c.able || m.Able(p) && !q.AbleOnlyIfMoving
		c.leftEntry = c.leftEntry || !m.InEntry(p)
		return c.cleared()
	})
}

// Step makes a move on a machine, and weighs it and the state that it leads to.
func (q *Inquiry) Step(m *vm.Machine, move vm.Move) {
	tracing := m.Tracing
	m.Tracing = true
	idlers := m.StepWatchingLoops(move)
	m.Tracing = tracing
	effect := m.Last.Effect
	if c := q.of(move.Process()); c != nil && !move.IsFlush() {
		c.moved, c.able = true, true
	}
	// In C, where main often idles, that is no livelock even when nothing else happens.
	q.effect = q.effect || len(idlers) > 0 && m.Program.IsC()
	for _, number := range idlers {
		if c := q.of(number); c != nil {
			c.worked = true
		}
	}
	for _, event := range m.Last.Events {
		q.sampled = q.sampled || wasSampled(m.Program, event)
		isWrite := event.Kind == vm.Wrote || event.Kind == vm.Updated
		isForgotten := isWrite && q.Slice.Drops(event.Addr)
		counts := isForgotten && q.Slice.Counts(event.PC)
		q.effect, effect = q.effect || counts, effect && !isForgotten
		switch c := q.of(event.Process); {
		case c == nil:
		case isForgotten:
			c.worked, c.wroteInDoubt = c.worked || counts, true
		default:
			c.weigh(m.Program, event)
		}
	}
	q.effect = q.effect || effect
	q.Visit(m)
}

func (q *Inquiry) of(number int32) *conduct {
	if number < 0 || int(number) >= len(q.byNumber) {
		return nil
	}
	return q.byNumber[number]
}

// Cleared reports whether the steps seen so far prove that the first state is in no ending that fails.
func (q *Inquiry) Cleared() bool { return len(q.suspects) == 0 && q.effect }

// Suspects lists the processes that no step has cleared yet.
func (q *Inquiry) Suspects() (numbers []int32) {
	for _, c := range q.suspects {
		numbers = append(numbers, c.number)
	}
	return numbers
}

// Verdict is the failure of an ending if the steps seen are all that it has. It is nil if there is none.
func (q *Inquiry) Verdict() *vm.Failure {
	if q.sampled {
		return q.certainPart(q.seemingVerdict())
	}
	return q.seemingVerdict()
}

// seemingVerdict is a livelock if there are both blocked and spinning processes, since the former mostly wait
// behind the latter.
func (q *Inquiry) seemingVerdict() *vm.Failure {
	failure := &vm.Failure{Kind: vm.Livelock, Process: -1}
	if !q.effect {
		return failure
	}
	for _, c := range q.suspects {
		switch {
		case !c.able && !c.mayStandStill:
			failure.Blocked = append(failure.Blocked, c.number)
		case c.moved && (!c.leftEntry || c.givesBackWhatItTakes()):
			failure.Spinning = append(failure.Spinning, c.number)
		}
	}
	if len(failure.Spinning) > 0 {
		return failure
	}
	return As(vm.Deadlock, failure)
}

// Doubtful reports whether the verdict would differ if some write in doubt were a change.
func (q *Inquiry) Doubtful() bool {
	return slices.ContainsFunc(q.suspects, func(c *conduct) bool { return c.wroteInDoubt && c.leftEntry && c.givesBackWhatItTakes() })
}

// As gives the failure of an ending as one of some kind, or nil if the ending does not have that kind.
func As(kind vm.FailureKind, failure *vm.Failure) *vm.Failure {
	switch {
	case failure == nil || failure.Kind == kind:
		return failure
	case kind == vm.Deadlock && len(failure.Blocked) > 0:
		renamed := *failure
		renamed.Kind = kind
		return &renamed
	}
	return nil
}
