package sched

import (
	"container/heap"
	"math"
	"slices"

	"mvm/vm"
)

// DefaultQuantum is the number of steps after which RoundRobin preempts a process.
const DefaultQuantum = 5

// RoundRobin is the deterministic policy: a first-in first-out ready queue and
// a fixed quantum. Time is virtual, a tick to a step. A buffered store drains
// two quanta after it was made, or when its process needs it to.
type RoundRobin struct {
	Random
	quantum int64

	ready    []int32 // from head on; the first is running
	head     int
	listed   []bool // by process: in ready or sleepers
	used     int64  // of the running process's quantum
	now      int64
	sleepers timers
	// awaiting counts the sleepers that a semaphore can wake early.
	awaiting int
	drains   []timer
}

// NewRoundRobin makes the policy. A quantum of 0 means DefaultQuantum.
func NewRoundRobin(quantum int) *RoundRobin {
	if quantum <= 0 {
		quantum = DefaultQuantum
	}
	return &RoundRobin{quantum: int64(min(quantum, math.MaxInt32))}
}

// Begin queues the processes in order of number.
func (rr *RoundRobin) Begin(m *vm.Machine) {
	*rr = RoundRobin{quantum: rr.quantum, ready: rr.ready[:0], listed: rr.listed[:0]}
	for _, p := range m.Processes() {
		rr.admit(p)
		for range p.Buffer {
			rr.drains = append(rr.drains, timer{process: p.ID})
		}
	}
}

func runs(p *vm.Process) bool { return p.Status == vm.Ready || p.Status == vm.Spinning }

func (rr *RoundRobin) admit(p *vm.Process) {
	for int(p.ID) >= len(rr.listed) {
		rr.listed = append(rr.listed, false)
	}
	if runs(p) && !rr.listed[p.ID] {
		rr.listed[p.ID] = true
		rr.push(p.ID)
	}
}

func (rr *RoundRobin) push(id int32) {
	if len(rr.ready) == cap(rr.ready) && rr.head > len(rr.ready)/2 {
		rr.ready, rr.head = rr.ready[:copy(rr.ready, rr.ready[rr.head:])], 0
	} else if rr.ready == nil {
		rr.ready = make([]int32, 0, 256)
	}
	rr.ready = append(rr.ready, id)
}

// Next implements Policy.
func (rr *RoundRobin) Next(m *vm.Machine) (vm.Move, int) {
	if len(rr.sleepers) > 0 || m.Modes.Preempt {
		return rr.nextInGeneral(m)
	}
	if !m.Modes.Plain() {
		return rr.nextThread(m)
	}
	switch len(rr.ready) - rr.head {
	case 0:
		return 0, 0
	case 1:
		return vm.StepOf(rr.ready[rr.head]), math.MaxInt32
	}
	return vm.StepOf(rr.ready[rr.head]), int(rr.quantum - rr.used)
}

// nextThread is a short cut for C in its default modes, where a thread can run unless its lock is taken.
func (rr *RoundRobin) nextThread(m *vm.Machine) (vm.Move, int) {
	if m.Program.IsC() && m.Modes.Memory == vm.SC && m.Modes.Scheduler == vm.RoundRobin {
		for position, id := range rr.ready[rr.head:] {
			if m.Able(m.Processes()[id]) {
				rr.bringToFront(position)
				m.SetTime(rr.now)
				return vm.StepOf(id), rr.burst()
			}
		}
	}
	return rr.nextInGeneral(m)
}

func (rr *RoundRobin) nextInGeneral(m *vm.Machine) (vm.Move, int) {
	for {
		for len(rr.sleepers) > 0 && rr.sleepers[0].due <= rr.now {
			rr.push(rr.rouse(0))
		}
		if rr.awaiting > 0 {
			rr.endTimedWait(m)
		}
		running := rr.dispatch(m)
		for len(rr.drains) > 0 && (rr.drains[0].due <= rr.now || running == nil) {
			move := vm.FlushOf(rr.drains[0].process, 0)
			rr.drains = rr.drains[1:]
			if m.Allows(move) {
				return move, 1
			}
		}
		switch {
		case running != nil && m.Stalled(running):
			return vm.FlushOf(running.ID, 0), 1
		case running != nil && m.Program.IsC():
			m.SetTime(rr.now)
			return vm.StepOf(running.ID), rr.burst()
		case running != nil:
			return vm.StepOf(running.ID), 1
		case len(rr.sleepers) == 0:
			return 0, 0
		}
		rr.now = rr.sleepers[0].due
	}
}

// burst is how many steps the running thread can take before there is anything to decide.
func (rr *RoundRobin) burst() int {
	steps := int64(math.MaxInt32)
	if len(rr.ready)-rr.head > 1 {
		steps = rr.quantum - rr.used
	}
	if len(rr.sleepers) > 0 {
		steps = min(steps, rr.sleepers[0].due-rr.now)
	}
	return int(max(steps, 1))
}

// disturb ends the sleep of a thread that another has signalled or cancelled.
func (rr *RoundRobin) disturb(id int32) {
	if index := slices.IndexFunc(rr.sleepers, func(alarm timer) bool { return alarm.process == id }); index >= 0 {
		rr.push(rr.rouse(index))
	}
}

func (rr *RoundRobin) putToSleep(m *vm.Machine, p *vm.Process) {
	ticks := min(m.Last.Ticks, math.MaxInt64/2-rr.now)
	alarm := timer{due: rr.now + ticks, set: rr.now, process: p.ID, awaits: m.Awaits(p)}
	if alarm.awaits != 0 {
		rr.awaiting++
	}
	heap.Push(&rr.sleepers, alarm)
}

// rouse removes the sleeper at an index of the heap, and returns its number.
func (rr *RoundRobin) rouse(index int) int32 {
	alarm := heap.Remove(&rr.sleepers, index).(timer)
	if alarm.awaits != 0 {
		rr.awaiting--
	}
	return alarm.process
}

// endTimedWait finds who has waited longest for a semaphore that now has a permit.
// That process runs next, so that nobody takes the permit first.
func (rr *RoundRobin) endTimedWait(m *vm.Machine) {
	longest := -1
	for i, alarm := range rr.sleepers {
		hasPermit := alarm.awaits != 0 && m.Cell(alarm.awaits) > 0
		if hasPermit && (longest < 0 || alarm.set < rr.sleepers[longest].set) {
			longest = i
		}
	}
	if longest >= 0 {
		rr.ready = slices.Insert(rr.ready, rr.head, rr.rouse(longest))
		rr.used = 0
	}
}

// dispatch brings to the front the first process that the scheduling mode would run.
func (rr *RoundRobin) dispatch(m *vm.Machine) (running *vm.Process) {
	position := 0
	for i, id := range rr.ready[rr.head:] {
		p := m.Processes()[id]
		if running != nil && p.Priority <= running.Priority || !m.Allows(vm.StepOf(id)) && !(m.Able(p) && m.Stalled(p)) {
			continue
		}
		running, position = p, i
		if m.Modes.Scheduler != vm.Priority {
			break
		}
	}
	rr.bringToFront(position)
	return running
}

// bringToFront gives a fresh quantum to the process at a position of the queue, unless that is the running one.
func (rr *RoundRobin) bringToFront(position int) {
	queue := rr.ready[rr.head:]
	for ; position > 0; position-- {
		queue[position], queue[position-1], rr.used = queue[position-1], queue[position], 0
	}
}

// Took implements Policy.
func (rr *RoundRobin) Took(m *vm.Machine, move vm.Move, steps int) {
	rr.now += int64(steps)
	if move.IsFlush() {
		return
	}
	m.EndWithoutDelay()
	processes := m.Processes()
	p := processes[move.Process()]
	if m.Modes.Memory != vm.SC && len(p.Buffer) > 0 && len(m.Last.Accesses) == 1 && m.Last.Accesses[0].Write {
		rr.drains = append(rr.drains, timer{due: rr.now + 2*rr.quantum, process: p.ID})
	}
	for _, id := range m.Last.Touched[1:] {
		rr.admit(processes[id])
	}
	for _, id := range m.Last.Disturbed {
		rr.disturb(id)
	}
	rr.used += int64(steps)
	if rr.used > rr.quantum {
		rr.used = (rr.used-1)%rr.quantum + 1
	}
	expired := rr.used == rr.quantum && m.Modes.Scheduler != vm.NonPreemptive
	if expired || p.Status != vm.Ready || m.Last.GaveWay {
		rr.head, rr.used = rr.head+1, 0
		switch {
		case !runs(p):
			rr.listed[p.ID] = false
		case m.Last.Ticks > 0:
			rr.putToSleep(m, p)
		default:
			rr.push(p.ID)
		}
	}
	if m.Modes.Preempt {
		rr.dropBlocked(processes)
	}
}

// dropBlocked removes busy waiters that deadlock recovery has put in a queue.
func (rr *RoundRobin) dropBlocked(processes []*vm.Process) {
	kept := slices.DeleteFunc(rr.ready[rr.head:], func(id int32) bool {
		rr.listed[id] = runs(processes[id])
		return !rr.listed[id]
	})
	rr.ready = rr.ready[:rr.head+len(kept)]
}

type timer struct {
	due, set int64
	process  int32
	awaits   int32 // the semaphore of a timed wait, or 0
}

// timers is a heap, the earliest first.
type timers []timer

func (t timers) Len() int      { return len(t) }
func (t timers) Swap(i, j int) { t[i], t[j] = t[j], t[i] }
func (t *timers) Push(x any)   { *t = append(*t, x.(timer)) }

func (t timers) Less(i, j int) bool {
	return t[i].due < t[j].due || t[i].due == t[j].due && t[i].set < t[j].set
}

func (t *timers) Pop() any {
	last := (*t)[len(*t)-1]
	*t = (*t)[:len(*t)-1]
	return last
}
