package explain

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file tells the steps of a C program by the calls that make them.

func (n Narrator) speaksC() bool { return n.program().IsC() }

// callAt names the library function whose call an instruction belongs to, such as "sem_wait".
func (n Narrator) callAt(pc int32) string {
	name, _, _ := strings.Cut(n.site(pc).Operand, "(")
	return name
}

func (n Narrator) opAt(pc int32) vm.Op { return n.program().Code[pc].Op }

// onObject reports whether an instruction works on a mutex, a semaphore or the like.
func (n Narrator) onObject(pc int32) bool {
	op := n.opAt(pc)
	return op == vm.Wait || op == vm.Signal || cabi.OnObject(op) && op < cabi.Indivisible
}

// isRelock reports whether an instruction takes the mutex back at the end of a wait on a condition.
func (n Narrator) isRelock(pc int32) bool {
	op := n.opAt(pc)
	return (op == vm.Wait || op == cabi.MutexLock) && strings.HasPrefix(n.callAt(pc), "pthread_cond_")
}

func (n Narrator) inLibrary(pc int32) bool {
	file := n.site(pc).Span.File
	return file != nil && file.Library
}

// mayEnd is false for a thread that loops for ever, and so cannot be joined.
func (n Narrator) mayEnd(thread trace.Actor) bool {
	function, known := n.Cast.FuncOf(thread)
	return !known || n.Machine.MayEnd(function)
}

// callOn writes a call with the object that it was given, such as "sem_wait(&fork[2])".
func (n Narrator) callOn(pc int32, object string) string { return n.callAt(pc) + "(&" + object + ")" }

// cellOf names the cell of an event as it was called then.
func (n Narrator) cellOf(e vm.Event) string {
	if e.Shown == nil {
		return n.cell(e.Addr)
	}
	return cabi.ObjectName(e.Shown.Path[len(e.Shown.Path)-1].Name)
}

func errorName(number int64) string {
	return map[int64]string{
		cabi.NotPermitted: "EPERM", cabi.NoSuchThread: "ESRCH", cabi.TryAgain: "EAGAIN", cabi.Busy: "EBUSY",
		cabi.Invalid: "EINVAL", cabi.WouldDeadlock: "EDEADLK", cabi.TimedOut: "ETIMEDOUT",
	}[number]
}

// cPhrase is phrase for a C program. The event is the one at an index of its step.
func (n Narrator) cPhrase(events []trace.Event, index int) string {
	e := events[index]
	op := n.opAt(e.PC)
	switch {
	case e.Kind == vm.Printed:
		return n.plainPhrase(e) + words.Either(e.New == cabi.StandardError, " to stderr", "")
	case e.Kind == vm.Ended && op == cabi.Exit:
		return n.exitPhrase(e)
	case e.Kind == vm.Ended, e.Kind == vm.Woke, e.Kind == vm.Computed:
		return n.plainPhrase(e)
	case n.callAt(e.PC) == "pthread_create", index > 0 && events[index-1].Kind == vm.Started, n.inLibrary(e.PC) && e.Caller == 0:
		return ""
	case op == cabi.Clock || op == vm.Sleep && n.callAt(e.PC) == "__mvm_now":
		return n.clockPhrase(e.Event)
	case n.isPartOfCall(e.Event):
		if slices.ContainsFunc(events[:index], func(before trace.Event) bool { return n.sameCall(before.Event, e.Event) }) {
			return ""
		}
		return n.callPhrase(e, events[index+1:])
	case n.onObject(e.PC):
		return n.objectPhrase(e, events[index+1:])
	case e.Shown != nil:
		return n.accessPhrase(e)
	}
	return n.threadPhrase(e)
}

// isPartOfCall reports whether an event is one of those that make up a call of the library, or the copy of a struct.
func (n Narrator) isPartOfCall(e vm.Event) bool {
	op := n.opAt(e.PC)
	return n.inLibrary(e.PC) || op >= cabi.LoadBlock && op <= cabi.SharedRoutine
}

func (n Narrator) sameCall(a, b vm.Event) bool {
	return a.Process == b.Process && n.isPartOfCall(a) && usersPC(a) == usersPC(b) && a.Kind < vm.Woke
}

// usersPC is where in the user's own code an event happened, if it has such a place.
func usersPC(e vm.Event) int32 {
	if e.Caller != 0 {
		return e.Caller
	}
	return e.PC
}

func (n Narrator) callPhrase(e trace.Event, after []trace.Event) string {
	text := words.Shorten(n.site(usersPC(e.Event)).Operand, 40)
	switch op := n.opAt(e.PC); {
	case slices.ContainsFunc(after, func(later trace.Event) bool { return later.Kind == vm.Printed && later.PC == e.PC }):
		return ""
	case op == cabi.LoadBlock:
		return "reads " + text
	case op == cabi.StoreBlock:
		return "writes " + text
	case e.Kind == vm.Blocked:
		return "blocks in " + text
	case n.callAt(e.PC) == "free" && e.Shown != nil:
		return text + " frees " + e.Shown.Path[0].Name
	}
	return text
}

// clockPhrase is for a program that the time steers. A call then reads the clock, lets time pass, and moves the clock on.
func (n Narrator) clockPhrase(e vm.Event) string {
	call := words.Shorten(n.site(usersPC(e)).Operand, 40)
	switch before := &n.program().Code[e.PC-1]; {
	case n.opAt(e.PC) == vm.Sleep:
		return "time passes in " + call
	case before.Op == vm.Const:
		return "reads the clock in " + call
	}
	return "moves the clock on in " + call
}

func (n Narrator) exitPhrase(e trace.Event) string {
	if n.program().FuncAt(e.PC).TopLevel {
		return fmt.Sprintf("returns %d, which ends the program", e.New)
	}
	return fmt.Sprintf("exit(%d) ends the program", e.New)
}

func (n Narrator) objectPhrase(e trace.Event, after []trace.Event) string {
	object, op := n.cellOf(e.Event), n.opAt(e.PC)
	call := n.callOn(e.PC, object)
	wakes := len(after) > 0 && after[0].Kind == vm.Woke
	switch {
	case op == cabi.CondRelease:
		return ""
	case n.isRelock(e.PC) && e.Kind == vm.Blocked:
		return "waits to lock " + object + " again"
	case n.isRelock(e.PC):
		return "locks " + object + " again, and " + n.callAt(e.PC) + " returns"
	case e.Kind == vm.Blocked:
		return words.Either(op == cabi.CondWait || op == cabi.BarrierWait, "waits in ", "blocks in ") + call
	case e.Kind == vm.Read:
		return fmt.Sprintf("%s gives %d", call, e.New)
	case e.Kind != vm.Passed:
		return call
	case e.New == cabi.Dozing:
		return "waits in " + call
	case e.New == cabi.Cancelled:
		return "is cancelled in " + call
	case e.New != 0:
		return call + " fails with " + errorName(e.New)
	case op == cabi.CondWait:
		return "waits in " + call + ", and wakes spuriously"
	case op == cabi.SemInit, op == cabi.BarrierInit:
		return fmt.Sprintf("%s to %d", call, e.Old)
	case (op == cabi.CondSignal || op == cabi.CondBroadcast) && !wakes:
		return call + ", but nobody waits"
	}
	return call
}

// partialAccesses words the copying of a lock or the like, whose numbers would mean nothing.
var partialAccesses = map[vm.EventKind]string{
	vm.Read: "reads a part of %s", vm.Wrote: "writes a part of %s",
	vm.Buffered: "buffers a part of %s", vm.Flushed: "a buffered part of %s reaches memory",
}

func (n Narrator) accessPhrase(e trace.Event) string {
	cell, old, now := n.cellOf(e.Event), words.Shorten(e.Shown.Old, 40), words.Shorten(e.Shown.New, 40)
	by := ""
	if op := n.opAt(e.PC); op == cabi.Indivisible || e.Kind == vm.Updated {
		by = words.Either(strings.Contains(n.site(e.PC).Operand, "("), n.callAt(e.PC), "atomically") + ": "
	}
	switch partly, isAccess := partialAccesses[e.Kind]; {
	case isAccess && cell != e.Shown.Path[len(e.Shown.Path)-1].Name:
		return fmt.Sprintf(partly, cell)
	case e.Kind == vm.Passed:
		return words.Either(n.returnsAfter(e.PC), "returns", "leaves a block") + ", which ends " + e.Shown.Path[0].Name
	case e.Kind == vm.Read:
		return fmt.Sprintf("%sreads %s (%s%s)", by, cell, now, words.Either(e.Old != e.New, ", from its buffer", ""))
	case e.Kind == vm.Wrote:
		return fmt.Sprintf("%swrites %s = %s", by, cell, now)
	case e.Kind == vm.Buffered:
		return fmt.Sprintf("buffers %s = %s", cell, now)
	case e.Kind == vm.Flushed:
		return fmt.Sprintf("buffered %s = %s reaches memory", cell, now)
	case e.Old == e.New:
		return fmt.Sprintf("%s%s stays %s", by, cell, old)
	}
	return fmt.Sprintf("%s%s was %s, now %s", by, cell, old, now)
}

// returnsAfter tells the release of a function's locals from that of an array whose length varies.
func (n Narrator) returnsAfter(pc int32) bool {
	for n.opAt(pc) == cabi.Release || n.opAt(pc) == vm.Nop || n.opAt(pc) == vm.Const {
		pc++
	}
	op := n.opAt(pc)
	return op.IsReturn() || op == cabi.EndThread
}

func (n Narrator) threadPhrase(e trace.Event) string {
	call := n.callAt(e.PC)
	switch op := n.opAt(e.PC); {
	case e.Kind == vm.Blocked:
		return "pthread_join waits for " + n.Cast.Name(e.To)
	case e.Kind == vm.Joined:
		return "pthread_join finds that " + n.Cast.Name(e.To) + " has ended"
	case e.Kind != vm.Passed:
	case op == vm.Sleep:
		return "sleeps for " + duration(e.New)
	case op == vm.Yield, op == vm.Barrier:
		return call + "()"
	case op == vm.Random, op == cabi.Draw:
		return words.Shorten(n.site(e.PC).Operand, 40) + " gives " + strconv.FormatInt(e.New, 10)
	case op == cabi.Allocate:
		return "makes room for " + n.site(e.PC).Operand
	case op == cabi.EndThread:
		return ""
	case op == cabi.ReadTime:
		return "looks at the clock"
	case e.New == cabi.Cancelled:
		return "is cancelled"
	case op == cabi.TestCancel:
		return "is not cancelled"
	case op == vm.Join, (op == cabi.Detach || op == cabi.Cancel) && e.New != 0:
		return call + " fails with " + errorName(e.New)
	case op == cabi.Detach, op == cabi.Cancel:
		return call + "(" + n.Cast.Name(e.To) + ")"
	}
	return n.plainPhrase(e)
}

func duration(microseconds int64) string {
	const longest = 1 << 50
	return (time.Duration(min(microseconds, longest)) * time.Microsecond).String()
}

// cStatus is Status for a thread that is blocked.
func (n Narrator) cStatus(p *vm.Process) string {
	pc := p.At()
	switch {
	case p.Status == vm.Joining:
		return "waits in pthread_join for " + n.Cast.NameOf(p.WaitsOn)
	case n.inLibrary(pc):
		return "waits for " + n.cell(p.WaitsOn)
	case n.isRelock(pc):
		return "waits to lock " + n.cell(p.WaitsOn) + " again in " + n.callAt(pc)
	}
	return "waits in " + n.callOn(pc, n.cell(p.WaitsOn))
}

// cNextStep is NextStep for a C program. It is empty where the usual words serve.
func (n Narrator) cNextStep(p *vm.Process) string {
	next, text := n.Machine.Next(p), words.Shorten(n.site(p.PC).Operand, 40)
	switch op := n.opAt(p.PC); {
	case next.Op == vm.Nop:
	case op == cabi.Exit:
		return "end the program"
	case n.inLibrary(p.PC):
		return words.Shorten(n.site(n.usersFrame(p)).Operand, 40)
	case n.isRelock(p.PC):
		return "lock again in " + n.callAt(p.PC)
	case op == cabi.CondWait:
		return "time out in " + n.callAt(p.PC)
	case op == cabi.TestCancel:
		return "see if it is cancelled"
	case op == cabi.Release:
		return "return"
	case op == cabi.Allocate:
		return "make room for " + text
	case op == cabi.LoadBlock:
		return "read " + text
	case op == cabi.StoreBlock:
		return "write " + text
	case !next.Op.IsLoad() && !next.Op.IsStore() && op != vm.Remainder && strings.Contains(text, "("):
		return text
	}
	return ""
}

// usersFrame is the instruction at which a thread stands in the user's own code, or 0.
func (n Narrator) usersFrame(p *vm.Process) int32 {
	const deepestLibrary = 16
	for _, frame := range n.Machine.Frames(p, deepestLibrary) {
		if !n.inLibrary(frame.PC) {
			return frame.PC
		}
	}
	return 0
}

// objectValue says what state a mutex, semaphore or rwlock is in, given its type and the cell that tells.
func objectValue(t *vm.Type, value int64) string {
	switch {
	case value == cabi.Unset:
		return "(not initialised)"
	case kindOf(t) == cabi.RWLock && value < 0:
		return "writer"
	case kindOf(t) == cabi.RWLock:
		return words.Either(value == 0, "free", words.Count(value, "reader"))
	case value == cabi.Destroyed:
		return "(destroyed)"
	case kindOf(t) == cabi.Semaphore, kindOf(t) == cabi.Barrier:
		return strconv.FormatInt(value, 10)
	case kindOf(t) == cabi.Condition:
		return ""
	}
	return words.Either(value == 0, "locked", "free")
}

// kindOf names the object of the threads library that a type is, or is empty.
func kindOf(t *vm.Type) string {
	if len(t.Fields) == 0 {
		return ""
	}
	return cabi.ObjectKinds[t.Fields[0].Name]
}

func isObject(t *vm.Type) bool { return kindOf(t) != "" }

// showObject writes the present state of one.
func (n Narrator) showObject(part vm.Part) string {
	first, t := n.Machine.Cell(part.Addr), part.Type
	switch {
	case first == cabi.Destroyed:
		return "(destroyed)"
	case kindOf(t) == cabi.RWLock:
		return objectValue(t, n.Machine.Cell(part.Addr+cabi.Readers))
	case kindOf(t) == cabi.Mutex && n.Machine.Cell(part.Addr+cabi.MutexKind) == cabi.ZeroedMutex:
		return "free"
	case kindOf(t) == cabi.Condition && first == 0:
		return words.Count(int64(len(n.Machine.Queue(part.Addr))), "waiter")
	}
	return objectValue(t, first)
}

// showWithObjects writes a struct or an array that holds locks, without the cells that those are made of.
func (n Narrator) showWithObjects(part vm.Part) string {
	var items []string
	t := part.Type
	for i := range min(t.Len, shownElements) {
		items = append(items, n.Show(vm.Part{Type: t.Elem, Addr: part.Addr + i*t.Elem.Size}))
	}
	if t.Len > shownElements {
		items = append(items, fmt.Sprintf("… %d more", t.Len-shownElements))
	}
	for _, field := range t.Fields {
		if field.Name != cabi.Padding {
			items = append(items, field.Name+" = "+n.Show(vm.Part{Type: field.Type, Addr: part.Addr + field.Offset}))
		}
	}
	return "{" + strings.Join(items, ", ") + "}"
}

// path leads from a variable or block down to a cell. For a block that is gone, the cast remembers it.
func (n Narrator) path(addr int32) []vm.Part {
	if n.Cast != nil {
		if path := n.Cast.PathTo(addr); path != nil {
			return path
		}
	}
	return n.Machine.PathTo(addr)
}

// showCell writes a value of the cell at the end of a path.
func (n Narrator) showCell(path []vm.Part, value int64) string {
	if last := len(path) - 1; last > 0 && isObject(path[last-1].Type) {
		return objectValue(path[last-1].Type, value)
	}
	return n.Machine.Show(path[len(path)-1].Type, value)
}

// firstPlace is the instruction at which a step began or, within C's library, the call that led there.
func (n Narrator) firstPlace(moment trace.Moment) int32 {
	first := moment.Events[0].Event
	if n.speaksC() && n.inLibrary(first.PC) {
		return first.Caller
	}
	return first.PC
}
