package explain

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/lang"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Narrator puts a run into the program's own names.
type Narrator struct {
	Machine *vm.Machine
	Cast    *trace.Cast
}

func (n Narrator) program() *vm.Program { return n.Machine.Program }

func (n Narrator) site(pc int32) *vm.Site { return &n.program().Sites[pc] }

func (n Narrator) cell(addr int32) string {
	path := n.path(addr)
	return cabi.ObjectName(path[len(path)-1].Name)
}

func (n Narrator) value(addr int32, value int64) string {
	return words.Shorten(n.showCell(n.path(addr), value), 40)
}

func (n Narrator) lineOf(at lang.Span) string { return words.Line(at, n.program().Files[0]) }

// where is like "line 7".
func (n Narrator) where(pc int32) string {
	at := n.site(pc).Span
	return words.Either(at.File == n.program().Files[0], "line ", "") + n.lineOf(at)
}

// Line is where in the source a step began.
func (n Narrator) Line(moment trace.Moment) string {
	if len(moment.Events) == 0 {
		return ""
	}
	return n.lineOf(n.site(n.firstPlace(moment)).Span)
}

// describeBriefly leaves out that a process's end woke those who waited for it.
func (n Narrator) describeBriefly(moment trace.Moment) string {
	moment.Events = slices.DeleteFunc(slices.Clone(moment.Events), func(e trace.Event) bool {
		return e.Kind == vm.Woke && n.program().Code[e.PC].Op == vm.End || e.Kind == vm.Ended && e.By != moment.Actor
	})
	return n.Describe(moment)
}

// Describe says in a phrase what a step did.
func (n Narrator) Describe(moment trace.Moment) string {
	const mostPhrases = 6
	var phrases, started []string
	for i, e := range moment.Events {
		if e.Kind == vm.Started {
			started = append(started, n.Cast.Name(e.To))
			if i+1 < len(moment.Events) && moment.Events[i+1].Kind == vm.Started {
				continue
			}
			phrases, started = append(phrases, "starts "+words.List(started)), nil
			continue
		}
		if len(phrases) > mostPhrases {
			break
		}
		var phrase string
		if n.speaksC() {
			phrase = n.cPhrase(moment.Events, i)
		} else {
			phrase = n.phrase(e, moment.Events[i+1:])
		}
		if phrase != "" && e.By != moment.Actor {
			phrase = n.Cast.Name(e.By) + " " + phrase
		}
		if phrase != "" {
			phrases = append(phrases, phrase)
		}
	}
	if len(phrases) > mostPhrases {
		phrases = append(phrases[:mostPhrases], "…")
	}
	text := strings.Replace(strings.Join(phrases, "; "), "atomically; ", "atomically: ", 1)
	if text == "" && n.speaksC() && len(moment.Events) > 0 && n.inLibrary(moment.Events[0].PC) {
		return "goes on in the library"
	}
	return words.Either(text == "", "fails", text)
}

func (n Narrator) phrase(e trace.Event, after []trace.Event) string {
	if n.site(e.PC).Role == vm.ProtocolRole && e.Kind <= vm.Woke && e.Kind != vm.Computed {
		return n.protocolPhrase(e, after)
	}
	if phrase, isLinda := n.lindaPhrase(e); isLinda {
		return phrase
	}
	if phrase, isTry := n.tryPhrase(e); isTry {
		return phrase
	}
	return n.plainPhrase(e)
}

func (n Narrator) plainPhrase(e trace.Event) string {
	in := &n.program().Code[e.PC]
	old, now := n.oldAndNew(e)
	switch e.Kind {
	case vm.Passed:
		if in.Op == cabi.SharedRoutine { // new or free; the second event of a free names the node
			return words.Either(e.Addr == 0, n.site(e.PC).Operand, "")
		}
		return passedPhrase(in, e)
	case vm.Computed:
		return words.Either(in.Op == vm.End, "", "computes")
	case vm.Resumed:
		return "resumes"
	case vm.Read:
		return fmt.Sprintf("reads %s (%s%s)", n.cell(e.Addr), now, words.Either(e.Old != e.New, ", from its buffer", ""))
	case vm.Wrote:
		return fmt.Sprintf("writes %s = %s", n.cell(e.Addr), now)
	case vm.Buffered:
		return fmt.Sprintf("buffers %s = %s", n.cell(e.Addr), now)
	case vm.Flushed:
		return fmt.Sprintf("buffered %s = %s reaches memory", n.cell(e.Addr), now)
	case vm.Updated:
		name := words.Either(in.Op == vm.SwapCells, "swap", in.Op.String())
		if e.Old == e.New {
			return fmt.Sprintf("%s: %s stays %s", name, n.cell(e.Addr), old)
		}
		return fmt.Sprintf("%s: %s was %s, now %s", name, n.cell(e.Addr), old, now)
	case vm.Took:
		return fmt.Sprintf("passes wait(%s)", n.cell(e.Addr))
	case vm.Blocked:
		return n.blockedPhrase(in, e)
	case vm.Signalled:
		return "signals " + n.cell(e.Addr) + words.Either(e.Old == 1 && e.New == 1, ", which is already 1", "")
	case vm.Woke:
		return words.Either(e.To == e.By, "", "wakes "+n.Cast.Name(e.To))
	case vm.Handed:
		return fmt.Sprintf("%s gets %s, but still needs %s back", n.Cast.Name(e.To), n.cell(e.Addr), n.cell(int32(e.New)))
	case vm.Preempted:
		return fmt.Sprintf("takes %s from %s to break a deadlock", n.cell(e.Addr), n.Cast.Name(e.To))
	case vm.Joined:
		return "joins " + n.Cast.Name(e.To)
	case vm.Printed:
		return "prints " + strconv.Quote(words.Shorten(strings.TrimSuffix(e.Text, words.Either(len(e.Text) > 1, "\n", "")), 40))
	}
	return "ends"
}

// oldAndNew writes the values of an access. A pointer is shown as it was then, since its node may have been freed since.
func (n Narrator) oldAndNew(e trace.Event) (old, now string) {
	switch {
	case e.Kind < vm.Read || e.Kind > vm.Updated:
		return "", ""
	case e.Shown != nil:
		return words.Shorten(e.Shown.Old, 40), words.Shorten(e.Shown.New, 40)
	}
	return n.value(e.Addr, e.Old), n.value(e.Addr, e.New)
}

func (n Narrator) blockedPhrase(in *vm.Instr, e trace.Event) string {
	switch {
	case e.Addr == 0 && in.Op == vm.Join:
		return "waits for " + n.Cast.Name(e.To) + " to end"
	case e.Addr == 0:
		return "sleeps in block()"
	case n.Machine.Modes.Semaphores == vm.Busy && n.program().Cells[e.Addr] != vm.MonitorQueueCell:
		return fmt.Sprintf("spins in wait(%s)", n.cell(e.Addr))
	}
	return fmt.Sprintf("blocks in wait(%s)", n.cell(e.Addr))
}

func passedPhrase(in *vm.Instr, e trace.Event) string {
	switch in.Op {
	case vm.Barrier:
		return "passes memory_barrier()"
	case vm.Atomic:
		return "atomically"
	case vm.Cobegin:
		return "starts nothing"
	case vm.Wakeup:
		return fmt.Sprintf("wakeup(%d) finds nobody asleep", e.New)
	case vm.Yield:
		return "yields"
	case vm.Sleep:
		if in.B == 1 {
			return "waits for up to " + words.Count(e.New, "tick")
		}
		return "sleeps for " + words.Count(e.New, "tick")
	case vm.SetPriority:
		return fmt.Sprintf("takes priority %d", e.New)
	case vm.Random:
		return fmt.Sprintf("random(%d) gives %d", e.Old, e.New)
	case vm.CriticalEnter:
		return "enters critical" + [...]string{vm.AmongReaders: " shared", vm.WithinGroup: " group"}[in.C]
	case vm.CriticalLeave:
		return "leaves critical"
	case vm.Remainder:
		return "leaves remainder"
	}
	return ""
}

// queueRole tells which of a monitor's queues a cell is.
type queueRole uint8

const (
	notAQueue queueRole = iota
	entryQueue
	nextQueue
	conditionQueue
)

// monitorQueue names the monitor, or the condition, that a hidden semaphore belongs to.
func (n Narrator) monitorQueue(addr int32) (role queueRole, owner vm.Part) {
	if addr == 0 || n.program().KindOf(addr) != vm.MonitorQueueCell {
		return notAQueue, owner
	}
	if condition, found := n.program().Enclosing(addr, vm.ConditionType); found {
		return conditionQueue, condition
	}
	monitor, _ := n.program().Enclosing(addr, vm.MonitorType)
	if addr-monitor.Addr == vm.MonitorMutex {
		return entryQueue, monitor
	}
	return nextQueue, monitor
}

// protocolSubject is the monitor or condition that a protocol block works on, found from the events inside it.
func (n Narrator) protocolSubject(action vm.MonitorAction, inside []trace.Event) (subject vm.Part, wakes bool) {
	kind := vm.ConditionType
	if action == vm.MonitorLeave {
		kind = vm.MonitorType
	}
	for _, e := range inside {
		if n.site(e.PC).Role != vm.ProtocolRole {
			continue
		}
		if e.Kind == vm.Passed {
			break
		}
		if wakes = wakes || e.Kind == vm.Woke; e.Addr != 0 && subject.Type == nil {
			subject, _ = n.program().Enclosing(e.Addr, kind)
		}
	}
	return subject, wakes
}

// protocolPhrase tells the monitor protocol by what it means, leaving out the counting.
func (n Narrator) protocolPhrase(e trace.Event, after []trace.Event) string {
	in := &n.program().Code[e.PC]
	role, owner := n.monitorQueue(e.Addr)
	switch {
	case e.Kind == vm.Passed && in.Op == vm.Protocol:
		action := vm.MonitorAction(in.A)
		subject, wakes := n.protocolSubject(action, after)
		name := words.Either(subject.Name == "", n.site(e.PC).Operand, subject.Name)
		verb := [...]string{"leaves ", "waits on ", "signals ", "broadcasts on "}[action]
		return verb + name + words.Either(action >= vm.ConditionSignal && !wakes, ", but nobody waits", "")
	case e.Kind == vm.Resumed:
		return "resumes"
	case e.Kind == vm.Took && role == entryQueue:
		return "enters " + owner.Name
	case e.Kind == vm.Blocked && role == entryQueue:
		return "queues to enter " + owner.Name
	case e.Kind == vm.Blocked && role == nextQueue:
		return "waits on " + n.cell(e.Addr)
	case e.Kind == vm.Woke && role == entryQueue:
		return n.Cast.Name(e.To) + " enters"
	case e.Kind == vm.Woke && role == nextQueue:
		return "hands back to " + n.Cast.Name(e.To)
	case e.Kind == vm.Woke && role == conditionQueue:
		return words.Either(n.Machine.Modes.Monitors == vm.Hoare, "hands over to ", "wakes ") + n.Cast.Name(e.To)
	case e.Kind == vm.Woke:
		return n.plainPhrase(e)
	}
	return ""
}

// ProtocolDetail spells out what a step did to a monitor's hidden variables, or is empty.
func (n Narrator) ProtocolDetail(moment trace.Moment) string {
	var phrases []string
	for _, e := range moment.Events {
		if n.site(e.PC).Role == vm.ProtocolRole && e.Addr != 0 && e.Kind != vm.Read && e.Kind != vm.Woke && len(phrases) < 12 {
			phrases = append(phrases, n.plainPhrase(e))
		}
	}
	return strings.Join(phrases, "; ")
}
