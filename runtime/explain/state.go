package explain

import (
	"fmt"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/lang"
	"mvm/vm"
)

// This file describes a machine at rest: its processes, variables, semaphores and monitors.

// shownElements is how many elements of an array are written out.
const shownElements = 32

// Status says in a word or a phrase whether a process can run, or what it waits for.
func (n Narrator) Status(p *vm.Process) string {
	m := n.Machine
	if n.speaksC() && p.Alive() && p.Status != vm.Ready {
		return n.cStatus(p)
	}
	switch p.Status {
	case vm.Ready:
		switch {
		case m.Stalled(p):
			return "waits for its store buffer"
		case m.Resting(p):
			return "in its remainder"
		case p.InCritical():
			return "ready, in critical"
		}
		return "ready"
	case vm.Queued:
		switch role, owner := n.monitorQueue(p.WaitsOn); role {
		case entryQueue:
			return "waits to enter " + owner.Name
		case conditionQueue:
			return "waits on " + owner.Name
		case nextQueue:
			return "waits on " + n.cell(p.WaitsOn)
		}
		return "waits for " + n.cell(p.WaitsOn)
	case vm.Spinning:
		return "spins on " + n.cell(p.WaitsOn)
	case vm.Joining:
		return "waits for " + n.Cast.NameOf(p.WaitsOn) + " to end"
	case vm.InCobegin:
		return "waits for its cobegin"
	case vm.Asleep:
		return "sleeps in block()"
	}
	return "ended"
}

// NextStep says what a ready process will do next.
func (n Narrator) NextStep(p *vm.Process) string {
	if !n.Machine.Able(p) {
		return ""
	}
	if n.speaksC() {
		if call := n.cNextStep(p); call != "" {
			return call
		}
	}
	next, in, site := n.Machine.Next(p), &n.program().Code[p.PC], n.site(p.PC)
	target := site.Operand
	if next.Addr != 0 {
		target = n.cell(next.Addr)
	}
	switch role, owner := n.monitorQueue(next.Addr); {
	case role == entryQueue:
		return "enter " + owner.Name
	case next.Op == vm.Nop:
		return words.Either(in.Op == vm.End, "end", "compute")
	case next.Op == vm.AtomicEnd:
		return "resume"
	case next.Op.IsLoad(), next.Op == vm.SemValue:
		return "read " + target
	case next.Op.IsStore():
		return "write " + target
	case next.Op.AddressesCell():
		return fmt.Sprintf("%s(%s)", next.Op, target)
	case next.Op == vm.Protocol && vm.MonitorAction(in.A) == vm.MonitorLeave:
		return "leave " + target
	case next.Op == vm.Protocol:
		return fmt.Sprintf("%s.%s()", target, vm.MonitorAction(in.A))
	case next.Op == vm.CriticalEnter:
		return "enter critical"
	case next.Op == vm.CriticalLeave:
		return "leave critical"
	case next.Op == vm.Remainder:
		return "leave remainder"
	}
	return next.Op.String()
}

// Position is the innermost place in the user's own code at which a process stands.
func (n Narrator) Position(p *vm.Process) lang.Span {
	const deepestLibrary = 16
	for _, frame := range n.Machine.Frames(p, deepestLibrary) {
		if at := n.site(frame.PC).Span; at.File != nil && !at.File.Library {
			return at
		}
	}
	if p.PC == 0 { // it has returned, and waits only for its stores
		return n.site(n.program().Funcs[p.Func].End - 1).Span
	}
	return n.site(p.At()).Span
}

// PositionLine is Position as a line number, with its file if that is not the main one.
func (n Narrator) PositionLine(p *vm.Process) string { return n.lineOf(n.Position(p)) }

func (n Narrator) at(p *vm.Process) string {
	at := n.Position(p)
	if at.File == nil {
		return ""
	}
	return words.Either(at.File == n.program().Files[0], " at line ", " at ") + n.lineOf(at)
}

// Variable is a name and its value as text.
type Variable struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Call is one frame of a call stack.
type Call struct {
	Function string     `json:"function"`
	Line     string     `json:"line"`
	Locals   []Variable `json:"locals"`
}

// isGate reports whether a function is the code that enters a monitor and leaves it again.
func (n Narrator) isGate(f *vm.Func) bool {
	return n.program().Code[f.Entry].Op == vm.Wait && n.site(f.Entry).Role == vm.ProtocolRole
}

// Stack lists up to limit of a process's calls, innermost first, without those that the compiler added.
func (n Narrator) Stack(p *vm.Process, limit int) (calls []Call) {
	for i, frame := range n.Machine.Frames(p, limit) {
		if i > 0 && n.site(frame.PC).Role == vm.ProtocolRole || n.speaksC() && n.inLibrary(frame.PC) {
			continue
		}
		call := Call{Function: frame.Func.Name, Line: n.lineOf(n.site(frame.PC).Span)}
		for _, local := range frame.Locals() {
			if !frame.Func.Method || local.Register > 0 {
				call.Locals = append(call.Locals, n.local(p, local, frame.Registers[local.Register:]))
			}
		}
		calls = append(calls, call)
	}
	return calls
}

// local shows a variable. One of C's that other threads can reach is a block, to which its register points.
func (n Narrator) local(p *vm.Process, local vm.Local, registers []int64) Variable {
	if name, inBlock := strings.CutPrefix(local.Name, "&"); inBlock {
		if block, _, exists := n.Machine.Pointee(p, registers[0]); exists {
			return Variable{name, n.Show(block.Part)}
		}
		return Variable{name, "(no value)"}
	}
	return Variable{local.Name, n.Machine.ShowAll(local.Type, registers, shownElements)}
}

// Buffer lists a process's buffered stores, the oldest first.
func (n Narrator) Buffer(p *vm.Process) (stores []string) {
	for _, store := range p.Buffer {
		stores = append(stores, n.cell(store.Addr)+" = "+n.value(store.Addr, store.Value))
	}
	return stores
}

// Parts is a program's shared state, sorted for showing.
type Parts struct {
	Variables, Semaphores []vm.Part
	Monitors              []MonitorParts
}

// MonitorParts is a monitor with what it holds.
type MonitorParts struct {
	vm.Part
	Conditions []vm.Part
}

// PartsOf takes apart the globals that hold semaphores or monitors. It leaves
// out what a later declaration hides, and the standard modules' own instances.
func PartsOf(program *vm.Program) (parts Parts) {
	latest := map[string]int{}
	for i, global := range program.Globals {
		latest[global.Name] = i
	}
	for i, global := range program.Globals {
		if file := global.Span.File; file != nil && !file.Library && (latest[global.Name] == i || file == program.Globals[latest[global.Name]].Span.File) {
			parts.add(vm.Part{Name: global.Name, Type: global.Type, Addr: global.Addr}, -1)
		}
	}
	return parts
}

// Parts is PartsOf, with the first of the blocks that are now in the heap. It reports whether there are more of those.
func (n Narrator) Parts() (parts Parts, moreBlocks bool) {
	const mostBlocks = 40
	parts, blocks := PartsOf(n.program()), n.Machine.Blocks(mostBlocks+1)
	for _, block := range blocks[:min(len(blocks), mostBlocks)] {
		parts.add(block, -1)
	}
	return parts, len(blocks) > mostBlocks
}

func synchronizes(t *vm.Type) bool {
	for _, field := range t.Fields {
		if synchronizes(field.Type) {
			return true
		}
	}
	return t.Kind == vm.SemaphoreType || isObject(t) || t.Kind == vm.ArrayType && synchronizes(t.Elem)
}

func (parts *Parts) add(part vm.Part, monitor int) {
	const mostElements = 128
	switch t := part.Type; {
	case !synchronizes(t):
		parts.Variables = append(parts.Variables, part)
	case t.Kind == vm.SemaphoreType, isObject(t):
		parts.Semaphores = append(parts.Semaphores, part)
	case t.Kind == vm.ConditionType:
		parts.Monitors[monitor].Conditions = append(parts.Monitors[monitor].Conditions, part)
	case t.Kind == vm.ArrayType:
		for i := range min(t.Len, mostElements) {
			parts.add(vm.Part{Name: fmt.Sprintf("%s[%d]", part.Name, i), Type: t.Elem, Addr: part.Addr + i*t.Elem.Size}, monitor)
		}
	default:
		fields := t.Fields
		if t.Kind == vm.MonitorType {
			monitor, fields = len(parts.Monitors), fields[vm.MonitorNextCount+1:]
			parts.Monitors = append(parts.Monitors, MonitorParts{Part: part})
		}
		for _, field := range fields {
			if field.Name == cabi.Padding {
				continue
			}
			parts.add(vm.Part{Name: part.Name + "." + field.Name, Type: field.Type, Addr: part.Addr + field.Offset}, monitor)
		}
	}
}

// Show writes the value of a shared variable.
func (n Narrator) Show(part vm.Part) string {
	if isObject(part.Type) {
		return n.showObject(part)
	}
	if n.speaksC() && synchronizes(part.Type) {
		return n.showWithObjects(part)
	}
	return n.Machine.ShowPart(part, shownElements)
}

// Owner is the process that is inside a monitor, or nil.
func (n Narrator) Owner(monitor vm.Part) *vm.Process {
	if n.Machine.Cell(monitor.Addr+vm.MonitorMutex) > 0 {
		return nil
	}
	for _, p := range n.Machine.Processes() {
		frames := n.Machine.Frames(p, vm.MaxCallDepth)
		for i, frame := range frames {
			if n.isGate(frame.Func) && int32(frame.Registers[0]) == monitor.Addr && frame.PC != frame.Func.Entry && (i == 0 || !n.hasLetGo(p, frames[0], monitor)) {
				return p
			}
		}
	}
	return nil
}

// hasLetGo reports whether a process is in one of the monitor's own waits, or under Mesa has yet to enter again.
func (n Narrator) hasLetGo(p *vm.Process, innermost vm.Frame, monitor vm.Part) bool {
	return n.site(innermost.PC).Role == vm.ProtocolRole && n.program().Code[innermost.PC].Op == vm.Wait &&
		!n.isGate(innermost.Func) && int32(innermost.Registers[0]) == monitor.Addr
}

// Heading introduces a function's bytecode.
func (n Narrator) Heading(f *vm.Func) string {
	var params []string
	for _, param := range f.Params {
		params = append(params, param.Name)
	}
	switch heading := f.Name + "(" + strings.Join(params, ", ") + ")"; {
	case f.TopLevel:
		return "start of process 0:"
	case n.isGate(f):
		return heading + ", called from outside the monitor:"
	default:
		return heading + ":"
	}
}
