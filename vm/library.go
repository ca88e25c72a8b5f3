package vm

import (
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/libc"
)

func routineOf(in *Instr) *libc.Routine { return &libc.Routines[in.B] }

// isGivenSharedMemory reports whether any argument that D marks as a pointer leads to shared memory.
// The last bit stands for all the arguments from there on.
func isGivenSharedMemory(p *Process, in *Instr) bool {
	for i, arg := range p.registers(in.A, in.C) {
		if uint32(in.D)>>min(i, 31)&1 != 0 && cabi.IsShared(arg) {
			return true
		}
	}
	return false
}

// host is the machine as a library routine sees it.
type host struct {
	m *Machine
	p *Process
}

// crashed is the panic that ends a routine once the machine has failed.
type crashed struct{}

// callRoutine runs a routine whole. Its stores would not fit a buffer, so they go straight to memory.
func (m *Machine) callRoutine(p *Process, in *Instr) {
	if m.Tracing && isCStep(p, in) && routineOf(in).Traits&libc.Prints == 0 {
		m.record(p, Event{Kind: Passed})
	}
	p.atomicDepth++
	defer func() {
		p.atomicDepth--
		switch thrown := recover().(type) {
		case nil, crashed:
		case libc.Fault:
			m.fail(p, RuntimeError, "%s", strings.Replace(string(thrown), libc.TheCall, m.operand(p), 1))
		default:
			panic(thrown)
		}
	}()
	m.host = host{m, p}
	p.setRegister(in.A, routineOf(in).Run(&m.host, p.registers(in.A, in.C)))
}

func (h *host) stopIfCrashed() {
	if h.m.Crash != nil {
		panic(crashed{})
	}
}

// Load leaves no event, or a trace would list every byte of every string.
func (h *host) Load(pointer int64, s cabi.Scalar) int64 {
	tracing := h.m.Tracing
	h.m.Tracing = false
	value, _ := h.m.loadVia(h.p, pointer, 0, s)
	h.m.Tracing = tracing
	h.m.Last.Turns++
	h.stopIfCrashed()
	return value
}

func (h *host) Store(pointer int64, s cabi.Scalar, value int64) {
	h.m.storeVia(h.p, pointer, 0, s, value)
	h.m.Last.Turns++
	h.stopIfCrashed()
}

func (h *host) CellWidth(pointer int64) int64 {
	t, _ := h.m.follow(h.p, pointer, 0, 1)
	h.stopIfCrashed()
	_, start, kind := t.object.Layout.Find(t.offset)
	return start + kind.Width() - t.offset
}

func (h *host) Allocate(object int32, bytes, first int64) int64 {
	pointer := h.m.allocate(h.p, cabi.HeapSpace, object, bytes, first)
	h.stopIfCrashed()
	return pointer
}

func (h *host) Block(pointer int64) (object int32, bytes int64) {
	t, exists := h.m.objectAt(h.p, pointer)
	switch isBlock := cabi.SpaceOf(pointer) == cabi.HeapSpace; {
	case isBlock && !exists:
		libc.Failf("double free: {call} frees memory that has already been freed")
	case !exists:
		libc.Failf("bad free: {call} is given a pointer that did not come from malloc")
	case !isBlock:
		libc.Failf("bad free: {call} is given a pointer to %s, which did not come from malloc", t.object.Name)
	case t.offset != 0:
		libc.Failf("bad free: {call} is given a pointer to byte %d of a block, and not to its start", t.offset)
	}
	return blockHeader(h.m.heap.at(t.first - 1)).object(), t.bytes
}

func (h *host) Free(pointer int64) {
	h.Block(pointer)
	h.m.releaseBlock(h.p, cabi.ObjectOf(pointer))
	h.stopIfCrashed()
}

func (h *host) Print(stream int64, text []byte) {
	m := h.m
	m.Last.Effect = true
	if stream == cabi.StandardOutput {
		start := len(m.Out)
		m.Out = append(m.Out, text...)
		m.printed(h.p, start)
		return
	}
	if m.Tracing && len(m.Last.Events) < maxEvents {
		m.record(h.p, Event{Kind: Printed, Text: string(text), New: stream})
	}
	if m.Stderr != nil {
		m.Stderr(text)
	}
}

func (h *host) InputAt(ahead int64) int {
	at := h.m.inputPos + ahead
	if at < 0 {
		return libc.BeforeTheStart
	}
	if h.m.Input != nil {
		if b, ok := h.m.Input.ByteAt(at); ok {
			return int(b)
		}
	}
	return -1
}

func (h *host) Skip(bytes int64) {
	h.m.inputPos += bytes
	h.m.Last.Effect = h.m.Last.Effect || bytes != 0
}

func (h *host) ShownAddress(pointer int64) int64 { return shownAddress(h.p, pointer) }

func (h *host) Errno() int64 {
	if h.m.Program.C.Errno == 0 {
		return 0
	}
	return h.Load(h.m.Program.C.Errno, cabi.Int)
}

func (h *host) SetErrno(number int64) { h.m.setErrno(h.p, number) }

func (m *Machine) setErrno(p *Process, number int64) {
	if errno := m.Program.C.Errno; errno != 0 {
		m.storeVia(p, errno, 0, cabi.Int, number)
	}
}

// appendConverted writes one argument of C's printf. The compiler has checked the conversion.
func appendConverted(out []byte, item *FormatItem, value int64) []byte {
	conversion, _ := libc.ParseConversion(item.Conversion)
	return conversion.Append(out, value)
}
