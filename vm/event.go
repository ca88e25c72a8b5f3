package vm

// EventKind is what happened.
type EventKind uint8

const (
	Passed    EventKind = iota // did the instruction at PC, which needs no other kind; New is its value
	Computed                   // did only private work
	Resumed                    // went on inside an atomic block or the monitor protocol
	Read                       // read New from Addr, where memory held Old
	Wrote                      // changed Addr from Old to New
	Buffered                   // put the store of New to Addr in its buffer
	Flushed                    // a buffered store changed Addr from Old to New
	Updated                    // changed Addr from Old to New with an atomic instruction
	Took                       // passed a wait on Addr, leaving New
	Blocked                    // on the semaphore Addr, in a join of Other, or in block()
	Signalled                  // signalled Addr, leaving New
	Woke                       // made Other ready, handing it Addr if that is not 0
	Handed                     // gave Addr to Other, which still waits for the semaphore New that was taken from it
	Preempted                  // took Addr from Other to break a deadlock
	Started                    // started Other
	Joined                     // joined Other, which had ended
	Ended                      // ended
	Printed                    // printed Text; New is 2 if it went to standard error
)

// Event is one thing that a process did. Every view of a run is made from these.
type Event struct {
	Kind           EventKind
	Process, Other int32
	PC, Addr       int32
	// Caller is, for an event inside C's library, the user's call that led there. It is 0 if there is none.
	Caller   int32
	Old, New int64
	Text     string
	// Birth describes the process that a Started event started.
	Birth *Birth
	// Shown is set if there is an Addr, in a program that is C or has a heap.
	Shown *Shown
}

// Birth is what a process is named after.
type Birth struct {
	Serial, Func int32
	Args         []int64
	// Shown is the argument of a C thread, as it was then.
	Shown string
}

// maxEvents keeps a long atomic block from filling memory. Events about processes are always kept.
const maxEvents = 10_000

func (m *Machine) record(p *Process, event Event) {
	if m.Tracing {
		m.appendEvent(p, event)
	}
}

func (m *Machine) appendEvent(p *Process, event Event) {
	if len(m.Last.Events) >= maxEvents && event.Kind < Woke {
		return
	}
	event.Process, event.PC = p.ID, p.PC
	if event.Kind == Started {
		event.Birth = m.BirthOf(m.processes[event.Other])
	}
	if m.Program.IsC() && m.Program.inLibrary(p.PC) {
		event.Caller = m.usersPC(p)
	}
	m.describe(&event)
	m.Last.Events = append(m.Last.Events, event)
}
