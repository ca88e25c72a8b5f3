package vm

import "slices"

// enter puts p at the start of a function, with End as the place to return to.
func (m *Machine) enter(p *Process, function int32) {
	f := m.Program.Funcs[function]
	p.clear()
	p.Status, p.Func, p.PC, p.fp, p.depth = Ready, function, f.Entry, 1, 0
	m.growStack(p, int(f.Frame)+2)
	if m.Crash == nil {
		p.stack[0] = linkWord(0, 1)
	}
}

// create starts a process under the lowest free number. Number 0 is never reused.
func (m *Machine) create(parent *Process, function int32, args []int64) *Process {
	for m.firstFree < len(m.processes) && (m.firstFree == 0 || m.processes[m.firstFree].Status != Free) {
		m.firstFree++
	}
	if m.firstFree == MaxProcesses {
		m.failTooManyProcesses(parent)
		return nil
	}
	m.resize(max(len(m.processes), m.firstFree+1))
	p := m.processes[m.firstFree]
	m.enter(p, function)
	if m.Crash != nil {
		p.Status = Free
		if parent != nil {
			m.fail(parent, RuntimeError, "%s", m.Crash.Message)
		}
		return nil
	}
	copy(p.stack[1:], args)
	p.Args, p.Serial = append(p.Args[:0], args...), m.serials
	m.serials++
	if m.Program.HasRemainder && m.Program.Funcs[function].Contender {
		p.contender, p.phase = true, entering
	}
	m.alive++
	m.touch(p)
	m.unsettled = append(m.unsettled, p.ID)
	m.Last.Effect = true
	if parent != nil {
		p.Priority = parent.Priority
		if m.Tracing {
			m.record(parent, Event{Kind: Started, Other: p.ID})
		}
	}
	return p
}

// arguments are the registers that start a process. They may not lead to anything private.
func (m *Machine) arguments(p *Process, in *Instr) (args []int64, ok bool) {
	f := m.Program.Funcs[in.B]
	args = p.registers(in.A, f.paramCells())
	for i := range f.Params {
		param := &f.Params[i]
		if param.Type.Kind != PointerType || param.Type.Scalar != 0 || args[param.Register] == 0 {
			continue
		}
		addr := int32(args[param.Register])
		if isPastEnd(args[param.Register]) {
			addr = lastCell(args[param.Register], 1)
		}
		if addr < 0 {
			m.fail(p, RuntimeError, "%s would get a pointer to a private variable of another process; make the variable shared by declaring it at top level", f.Name)
			return nil, false
		}
		if m.insideMonitor(addr) {
			m.fail(p, RuntimeError, "%s would get a pointer to %s, which is private to its monitor", f.Name, m.Program.CellAt(addr).Name)
			return nil, false
		}
	}
	return args, true
}

// insideMonitor reports whether a cell is among a monitor's variables, as opposed to being the monitor's own address.
func (m *Machine) insideMonitor(addr int32) bool {
	global := m.Program.GlobalAt(addr)
	t, offset := global.Type, addr-global.Addr
	for t.Kind != MonitorType && t.hasParts() {
		var start int32
		t, start = t.partAt(offset)
		offset -= start
	}
	return t.Kind == MonitorType && offset > 0
}

func (m *Machine) spawn(p *Process, in *Instr) {
	args, ok := m.arguments(p, in)
	if !ok {
		return
	}
	child := m.create(p, in.B, args)
	if child == nil {
		return
	}
	child.kept = in.C&SpawnKept != 0
	if in.C&SpawnDaemon != 0 {
		child.Daemon = true
		m.alive--
	}
	p.setRegister(in.A, int64(child.ID))
}

const maxEnlistedCells = 32 * MaxProcesses

func (m *Machine) enlist(p *Process, in *Instr) {
	if args, ok := m.arguments(p, in); ok {
		// Cobegin counts exactly; this only stops a loop that would never get there.
		if len(p.enlisted) > maxEnlistedCells {
			m.failTooManyProcesses(p)
			return
		}
		p.enlisted = append(append(p.enlisted, int64(in.B)), args...)
	}
}

func (m *Machine) cobegin(p *Process, mark int) {
	for calls := p.enlisted[mark:]; len(calls) > 0; {
		size := 1 + m.Program.Funcs[calls[0]].paramCells()
		child := m.create(p, int32(calls[0]), calls[1:size])
		if child == nil {
			return
		}
		child.Parent = p.ID
		p.children++
		// The children of a server are part of it.
		if child.Daemon = p.Daemon; p.Daemon {
			m.alive--
		}
		calls = calls[size:]
	}
	p.enlisted = p.enlisted[:mark]
	if p.children > 0 {
		m.block(p, InCobegin, 0)
	} else {
		m.record(p, Event{Kind: Passed})
	}
}

func (m *Machine) numbered(id int64) *Process {
	if id < 0 || id >= int64(len(m.processes)) || m.processes[id].Status == Free {
		return nil
	}
	return m.processes[id]
}

func (m *Machine) join(p *Process, id int64) {
	target := m.numbered(id)
	switch {
	case target == nil:
		m.fail(p, RuntimeError, "join(%d): there is no such process; it never started, or was already joined", id)
	case target == p:
		m.fail(p, RuntimeError, "join(%d): a process cannot wait for its own end", id)
	case target.Status == AwaitingJoin:
		m.record(p, Event{Kind: Joined, Other: target.ID})
		m.free(target)
	default:
		m.record(p, Event{Kind: Blocked, Other: target.ID})
		m.block(p, Joining, target.ID)
		m.addJoiner(target, p)
	}
}

// addJoiner keeps the list in order of number, which a packed state can rebuild.
func (m *Machine) addJoiner(target, p *Process) {
	link := &target.joiner
	for *link >= 0 && *link < p.ID {
		link = &m.processes[*link].next
	}
	p.next, *link = *link, p.ID
}

func (m *Machine) wakeup(p *Process, id int64) {
	if target := m.numbered(id); target != nil && target.Status == Asleep {
		m.wake(p, target)
	} else {
		m.record(p, Event{Kind: Passed, New: id})
	}
}

func (m *Machine) free(p *Process) {
	p.clear()
	m.firstFree = min(m.firstFree, int(p.ID))
	m.touch(p)
	m.Last.Effect = true
}

// cutsDaemonsOff reports whether the end of p is the end of the program, with daemons still there.
// They can tell when that comes, so it is a step of its own, before which they may run.
func (m *Machine) cutsDaemonsOff(p *Process) bool {
	if m.alive != 1 || p.Daemon || p == &m.judge || m.Interactive {
		return false
	}
	return slices.ContainsFunc(m.processes, func(other *Process) bool { return other.Daemon })
}

// EndWithoutDelay ends the program as part of the latest step, if that stopped just short of
// the end for the sake of daemons. Round robin does so, and so does a schedule that stops there.
func (m *Machine) EndWithoutDelay() {
	if m.lingerer != nil {
		m.endLingerer()
	}
}

// endLingerer is apart so that the test before it, which follows every step, is inlined.
func (m *Machine) endLingerer() {
	if p := m.lingerer; m.Crash == nil {
		m.lingerer = nil
		m.finish(p)
		m.endStep()
	}
}

func (m *Machine) finish(p *Process) {
	if p == &m.judge {
		p.Status = Free
		return
	}
	m.record(p, Event{Kind: Ended})
	m.Last.Exits++
	if !p.Daemon {
		m.alive--
	}
	m.stackCells -= len(p.stack)
	p.stack = p.stack[:0]
	if cap(p.stack) > 1<<16 {
		p.stack = nil
	}
	if p.Parent >= 0 {
		parent := m.processes[p.Parent]
		if parent.children--; parent.children == 0 {
			m.wake(p, parent)
		}
	}
	for id := p.joiner; id >= 0; id = m.processes[id].next {
		m.processes[id].joinResult = p.result
		m.wake(p, m.processes[id])
	}
	awaited, result := p.kept && p.joiner < 0, p.result
	m.free(p)
	if awaited {
		p.Status, p.result = AwaitingJoin, result
	}
}
