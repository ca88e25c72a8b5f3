package vm

import (
	"cmp"
	"encoding/binary"
	"slices"

	"mvm/internal/cabi"
)

// A state is its header, its shared cells and one record for each process.
// A record holds only what can matter later, so that equal futures mean equal
// bytes, and never the process's own number, so that a checker may reorder them.

// Bits of a record's second number. The optional parts follow in this order.
const (
	isDaemon = 1 << iota
	isContender
	isKept
	isNapping
	isOnCPU
	hasParent
	hasExtras
	phaseShift = iota
)

// PackProcess appends p's record. A free number's record is empty.
func (m *Machine) PackProcess(out []byte, p *Process, detail Detail) []byte {
	if p.Status == Free {
		return out
	}
	out = append(out, byte(p.Status))
	if m.Program.IsC() {
		out = binary.AppendVarint(append(out, byte(p.cancel)), p.result)
	}
	if p.Status == AwaitingJoin {
		return out
	}
	extras := p.Priority != 0 || p.atomicDepth != 0 || len(p.sections)+len(p.enlisted)+len(p.held)+len(p.owed)+len(p.Buffer) > 0
	flags := truth(p.Daemon)*isDaemon | truth(p.contender)*isContender | truth(p.kept)*isKept | truth(p.napping)*isNapping |
		truth(p.onCPU)*isOnCPU | truth(p.Parent >= 0)*hasParent | truth(extras)*hasExtras
	if detail&DropPhases == 0 {
		flags |= (int64(p.laps)<<phaseBits | int64(p.phase)) << phaseShift
	}
	out = binary.AppendVarint(out, flags)
	if p.Parent >= 0 {
		out = binary.AppendVarint(out, int64(p.Parent))
	}
	if extras {
		out = p.packExtras(out)
	}
	if p.Status != Ready {
		out = binary.AppendVarint(out, int64(p.WaitsOn))
	}
	if p.Status == Queued {
		out = binary.AppendVarint(binary.AppendVarint(out, p.queueKey), m.rank(p))
	}
	return m.packFrames(out, p, detail)
}

func (p *Process) packExtras(out []byte) []byte {
	out = binary.AppendVarint(binary.AppendVarint(out, p.Priority), int64(p.atomicDepth))
	out = packList(packList(packList(packList(out, p.sections), p.enlisted), p.held), p.owed)
	out = binary.AppendVarint(out, int64(len(p.Buffer)))
	for _, store := range p.Buffer {
		out = binary.AppendVarint(binary.AppendVarint(out, int64(store.Addr)), store.Value)
	}
	return out
}

func packList[T int32 | int64](out []byte, list []T) []byte {
	out = binary.AppendVarint(out, int64(len(list)))
	for _, item := range list {
		out = binary.AppendVarint(out, int64(item))
	}
	return out
}

// rank is how many wait ahead of p. Where any waiter may be woken, order is no part of the state.
func (m *Machine) rank(p *Process) int64 {
	if m.Modes.Semaphores != FIFO {
		return 0
	}
	return p.ticket - m.processes[m.lastInQueue(p.WaitsOn).next].ticket
}

func (m *Machine) packFrames(out []byte, p *Process, detail Detail) []byte {
	a := m.analysed()
	out = binary.AppendVarint(out, int64(p.fp))
	pc, fp, end := p.PC, p.fp, int32(MaxStackCells)
	for {
		out = binary.AppendVarint(out, int64(pc))
		if fp == 0 {
			return out
		}
		for _, live := range a.liveAt(pc, detail) {
			for i := fp + live.first; i < min(fp+live.end, end); i++ {
				out = binary.AppendVarint(out, p.stack[i])
			}
		}
		link := p.stack[fp-1]
		pc, fp, end = int32(link>>32), fp-int32(link), fp-1
	}
}

type unpacker []byte

func (u *unpacker) next() int64 {
	value, size := binary.Varint(*u)
	*u = (*u)[size:]
	return value
}

func unpackList[T int32 | int64](u *unpacker, list []T) []T {
	for range u.next() {
		list = append(list, T(u.next()))
	}
	return list
}

// UnpackProcess gives a process the state in a record. Call it between Unlink and Relink.
func (m *Machine) UnpackProcess(p *Process, record []byte, detail Detail) {
	p.clear()
	p.stack = p.stack[:0]
	if len(record) == 0 {
		return
	}
	p.Status = Status(record[0])
	u := unpacker(record[1:])
	if m.Program.IsC() {
		p.cancel, u = cabi.CancelFlag(u[0]), u[1:]
		p.result = u.next()
	}
	if p.Status == AwaitingJoin {
		return
	}
	flags := u.next()
	p.Daemon, p.contender, p.kept = flags&isDaemon != 0, flags&isContender != 0, flags&isKept != 0
	p.napping, p.onCPU = flags&isNapping != 0, flags&isOnCPU != 0
	p.phase, p.laps = phase(flags>>phaseShift&(1<<phaseBits-1)), uint32(flags>>(phaseShift+phaseBits))
	if flags&hasParent != 0 {
		p.Parent = int32(u.next())
	}
	if flags&hasExtras != 0 {
		p.Priority, p.atomicDepth = u.next(), int32(u.next())
		p.sections, p.enlisted = unpackList(&u, p.sections), unpackList(&u, p.enlisted)
		p.held, p.owed = unpackList(&u, p.held), unpackList(&u, p.owed)
		for range u.next() {
			p.Buffer = append(p.Buffer, BufferedStore{Addr: int32(u.next()), Value: u.next()})
		}
	}
	if p.Status != Ready {
		p.WaitsOn = int32(u.next())
	}
	if p.Status == Queued {
		p.queueKey, p.ticket = u.next(), u.next()
	}
	m.unpackFrames(p, u, detail)
}

func (m *Machine) unpackFrames(p *Process, u unpacker, detail Detail) {
	a := m.analysed()
	p.fp, p.PC, p.depth = int32(u.next()), int32(u.next()), -1
	for pc, fp, end := p.PC, p.fp, int32(MaxStackCells); ; p.depth++ {
		if size := int(fp+m.Program.FuncAt(pc).Frame) + 1; size > len(p.stack) {
			p.stack = append(p.stack, make([]int64, size-len(p.stack))...)
		}
		if fp == 0 {
			return
		}
		for _, live := range a.liveAt(pc, detail) {
			for i := fp + live.first; i < min(fp+live.end, end); i++ {
				p.stack[i] = u.next()
			}
		}
		pc = int32(u.next())
		shift := int32(1)
		if pc > 0 {
			shift += m.Program.Code[pc-1].A
		}
		p.stack[fp-1] = linkWord(pc, shift)
		fp, end = fp-shift, fp-1
	}
}

// Header is the rest of the state, as one number.
func (m *Machine) Header() int64 {
	return m.inputPos*int64(len(m.Program.Invariants)+1) + int64(m.armed)
}

// Unlink begins putting the machine in a packed state that has the given header
// and number of process slots. SetCell and UnpackProcess follow, for whatever
// differs from the present state, and then Relink.
func (m *Machine) Unlink(header int64, slots int) {
	for _, p := range m.processes {
		if p.Status == Queued && m.memory[p.WaitsOn] < 0 {
			m.renumber(p.WaitsOn)
			m.memory[p.WaitsOn] = 0
		}
	}
	m.resize(slots)
	m.Exit, m.crowd = nil, nil
	base := int64(len(m.Program.Invariants) + 1)
	m.inputPos, m.armed, m.Crash = header/base, int32(header%base), nil
}

// SetCell sets a shared cell, between Unlink and Relink.
func (m *Machine) SetCell(addr int32, value int64) { *m.word(addr) = value }

// Relink rebuilds the queues and counts that records leave out.
func (m *Machine) Relink() {
	m.alive, m.inCritical, m.firstFree, m.stackCells = 0, 0, 0, 0
	for _, p := range m.processes {
		p.joiner, p.children = -1, 0
	}
	queued := m.unsettled[:0]
	for _, p := range m.processes {
		if !p.Alive() {
			continue
		}
		m.alive += int(truth(!p.Daemon))
		m.inCritical += int(truth(p.InCritical()))
		m.stackCells += len(p.stack)
		if p.onCPU {
			m.running = p.ID
		}
		if p.Parent >= 0 {
			m.processes[p.Parent].children++
		}
		if p.Status == Joining {
			m.addJoiner(m.processes[p.WaitsOn], p)
		} else if p.Status == Queued {
			queued = append(queued, p.ID)
		}
	}
	// Where any waiter may be woken they go by number, so that an answer means the same each time a state is unpacked.
	if len(queued) > 1 && m.Modes.Semaphores == FIFO {
		slices.SortFunc(queued, func(a, b int32) int {
			return cmp.Compare(m.processes[a].ticket, m.processes[b].ticket)
		})
	}
	for _, id := range queued {
		m.enqueue(m.processes[id], m.processes[id].WaitsOn)
	}
	m.unsettled, m.writerMayBeIn = queued[:0], m.inCritical > 0
}

// Pack appends the whole state. Two machines that pack alike behave alike.
func (m *Machine) Pack(out []byte, detail Detail) []byte {
	out = binary.AppendVarint(out, m.Header())
	for addr := range int32(len(m.memory)) {
		out = binary.AppendVarint(out, m.Cell(addr))
	}
	m.heap.eachUsed(func(addr int32, value int64) {
		out = binary.AppendVarint(binary.AppendVarint(out, int64(addr)), value)
	})
	for _, p := range m.processes {
		if p.Status != Free {
			out = m.PackProcess(binary.AppendVarint(out, int64(p.ID)), p, detail)
		}
	}
	return out
}
