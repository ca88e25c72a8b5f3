package vm

import "mvm/internal/cabi"

// perform does an observable operation and moves past it, unless it fails or must be tried again.
func (m *Machine) perform(p *Process, in *Instr) {
	if in.Op >= cabi.FirstPosixOp {
		m.performPosix(p, in)
		return
	}
	if in.Op.AddressesCell() {
		addr, ok := p.address(in)
		if !ok {
			addr, ok = m.cellOf(p, in)
		}
		if !ok {
			return
		}
		m.performOnCell(p, in, addr)
	} else if in.Op >= cabi.FirstOp {
		m.performC(p, in)
	} else {
		m.performOther(p, in)
	}
	if m.Crash == nil && p.Status != Spinning && in.Op != End {
		p.PC++
	}
}

// address resolves the cell that an instruction names. It fails for a bad index or a null pointer,
// and leaves a pointer of C to Machine.cellOf.
func (p *Process) address(in *Instr) (addr int32, ok bool) {
	if in.C < 0 {
		return in.B, true
	}
	value := p.register(in.C)
	if in.D > 0 {
		return in.B + int32(value), uint64(value) < uint64(in.D)
	}
	return in.B + int32(value), value>>32 != 0 && in.D == 0
}

func (m *Machine) performOnCell(p *Process, in *Instr, addr int32) {
	switch in.Op {
	case Load, LoadAt, LoadField, LoadPtr:
		p.setRegister(in.A, m.load(p, addr))
	case Store, StoreAt, StoreField, StorePtr:
		m.store(p, addr, p.register(in.A))
	case StoreImm, StoreAtImm:
		m.store(p, addr, int64(in.A))
	case TestAndSet:
		p.setRegister(in.A, m.exchange(p, addr, 1))
	case CompareAndSwap:
		old := *m.cell(p, addr)
		m.exchange(p, addr, pick(old == p.register(in.A), p.register(in.A+1), old))
		p.setRegister(in.A, old)
	case FetchAndAdd:
		sum, err := Compute(Add, *m.cell(p, addr), p.register(in.A))
		if err != nil {
			m.fail(p, RuntimeError, "%v", err)
			return
		}
		p.setRegister(in.A, m.exchange(p, addr, sum))
	case Swap:
		p.setRegister(in.A, m.exchange(p, addr, p.register(in.A)))
	case Wait, Signal:
		if m.Program.IsC() {
			m.waitOrSignalC(p, in, addr)
		} else if in.Op == Wait {
			m.wait(p, in, addr)
		} else {
			m.signal(p, addr)
		}
	case SemInit:
		m.initSemaphore(p, addr, p.register(in.A))
	case SemValue:
		m.access(p, addr, false)
		p.setRegister(in.A, m.Cell(addr))
		m.record(p, Event{Kind: Read, Addr: addr, Old: m.Cell(addr), New: m.Cell(addr)})
	}
}

func (m *Machine) performOther(p *Process, in *Instr) {
	switch in.Op {
	case SwapCells:
		first, second := p.register(in.A), p.register(in.A+1)
		if first>>32 == 0 || second>>32 == 0 {
			m.failNull(p)
			return
		}
		m.exchange(p, int32(second), m.exchange(p, int32(first), *m.cell(p, int32(second))))
	case Barrier:
		m.record(p, Event{Kind: Passed})
	case Atomic, Protocol:
		m.openAtomic(p, in)
		m.record(p, Event{Kind: Passed})
	case Spawn:
		m.spawn(p, in)
	case Cobegin:
		m.cobegin(p, int(p.register(in.A)))
	case Join:
		if m.Program.IsC() {
			m.joinThread(p, p.register(in.A))
		} else {
			m.join(p, p.register(in.A))
		}
	case Block:
		m.record(p, Event{Kind: Blocked})
		m.block(p, Asleep, 0)
	case Wakeup:
		m.wakeup(p, p.register(in.A))
	case Yield:
		m.giveWay(p, 0)
	case Sleep:
		m.giveWay(p, max(p.register(in.A), 0))
		p.napping = m.Modes.Scheduler == Priority
	case SetPriority:
		m.Last.Effect = m.Last.Effect || p.Priority != p.register(in.A)
		p.Priority = p.register(in.A)
		m.record(p, Event{Kind: Passed, New: p.Priority})
	case Random:
		m.random(p, in)
	case Print:
		m.print(p, in)
	case Input:
		m.input(p, in)
	case CriticalEnter:
		m.enterCritical(p, in)
	case CriticalLeave:
		m.leaveCritical(p, in.A == AllSections)
	case Remainder:
		m.leaveRemainder(p)
	case End:
		m.finish(p)
	}
}

func (m *Machine) giveWay(p *Process, ticks int64) {
	p.onCPU = false
	m.Last.GaveWay, m.Last.Ticks = true, ticks
	m.record(p, Event{Kind: Passed, New: ticks})
}

func (m *Machine) choose(n int64) int64 {
	if n == 1 || m.Chooser == nil {
		return 0
	}
	return m.Chooser.Choose(n)
}

func (m *Machine) random(p *Process, in *Instr) {
	n := p.register(in.B)
	if n < 1 {
		m.fail(p, RuntimeError, "random(%d) has nothing to choose from; the argument must be at least 1", n)
		return
	}
	value := m.choose(n)
	p.setRegister(in.A, value)
	m.record(p, Event{Kind: Passed, Old: n, New: value})
}

func (m *Machine) input(p *Process, in *Instr) {
	value := int64(-1)
	if m.Input != nil {
		if b, ok := m.Input.ByteAt(m.inputPos); ok {
			value = int64(b)
		}
	}
	if value >= 0 && in.B == 1 {
		m.inputPos++
		m.Last.Effect = true
	}
	p.setRegister(in.A, value)
}
