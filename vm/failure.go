package vm

import (
	"fmt"
	"slices"
	"strings"
)

// FailureKind is a way in which a program can be wrong. Schedule strings store these numbers.
type FailureKind uint8

const (
	NoFailure FailureKind = iota
	Assertion
	Invariant
	RuntimeError
	MutualExclusion
	Deadlock
	Livelock
	Race
	Progress
	Starvation
	UnboundedWaiting
	// FailureKinds is one more than the last kind.
	FailureKinds
)

func (k FailureKind) String() string {
	return [...]string{"ok", "assertion", "invariant", "runtime-error", "mutual-exclusion", "deadlock",
		"livelock", "race", "progress", "starvation", "unbounded-waiting"}[k]
}

// NeedsLoop reports whether the kind is shown by a schedule that repeats for ever.
func (k FailureKind) NeedsLoop() bool { return k >= Progress }

// Failure is something that went wrong.
type Failure struct {
	Kind FailureKind
	// Message is set for assertions, invariants and run-time errors.
	Message string
	// Process is the culprit or victim, or -1 if there is none. PC is where it stands, or 0.
	Process, PC int32
	// Other is the second party to a race or an overlap.
	Other, OtherPC int32
	// Addr is the cell of a race, and Writes says which party is about to write it.
	Addr   int32
	Writes [2]bool
	// Calls are the call sites that led to PC, innermost first, without the Omitted outer ones.
	Calls   []int32
	Omitted int
	// Blocked and Spinning list the processes that are stuck for good, in a deadlock
	// or livelock in which something else still happens.
	Blocked, Spinning []int32
}

// Frame is one call in progress.
type Frame struct {
	Func *Func
	// PC is the instruction that the frame is at: the next step, the blocked operation or the call.
	PC int32
	// Registers is a view into the machine.
	Registers []int64
}

// At is the instruction that p is about to do, or is blocked in.
func (p *Process) At() int32 {
	if p.Status == Ready || p.Status == Spinning || !p.Alive() {
		return p.PC
	}
	return p.PC - 1
}

// Frames lists up to limit of p's calls in progress, innermost first.
func (m *Machine) Frames(p *Process, limit int) []Frame {
	var frames []Frame
	for pc, fp := p.At(), p.fp; p.Alive() && fp > 0 && len(frames) < limit && int(fp) < len(p.stack); {
		frames = append(frames, Frame{m.Program.FuncAt(pc), pc, p.stack[fp:]})
		link := p.stack[fp-1]
		pc, fp = int32(link>>32)-1, fp-int32(link)
	}
	return frames
}

func (m *Machine) fail(p *Process, kind FailureKind, format string, args ...any) {
	const callsShown = 12
	m.Crash = &Failure{Kind: kind, Message: fmt.Sprintf(format, args...), Process: p.ID, PC: p.PC}
	m.Last.Effect = true
	if frames := m.Frames(p, 1+callsShown); len(frames) > 1 {
		for _, frame := range frames[1:] {
			m.Crash.Calls = append(m.Crash.Calls, frame.PC)
		}
		m.Crash.Omitted = int(p.depth) - len(m.Crash.Calls)
	}
}

func (m *Machine) failAddress(p *Process, in *Instr) {
	if in.D > 0 {
		m.failIndex(p, p.register(in.C), int64(in.D))
	} else {
		m.failNull(p)
	}
}

func (m *Machine) failIndex(p *Process, index, length int64) {
	if length == 0 {
		m.failNull(p)
		return
	}
	m.fail(p, RuntimeError, "index %d is out of range in %s: it must be from 0 to %d", index, m.Program.Sites[p.PC].Operand, length-1)
}

func (m *Machine) failNull(p *Process) {
	m.fail(p, RuntimeError, "the pointer in %s points to nothing", m.Program.Sites[p.PC].Operand)
}

func (m *Machine) failEndless(p *Process) {
	what := pick(p == &m.judge, "an invariant", "an atomic block")
	m.fail(p, RuntimeError, "%s went round more than %d times; nobody else can run while it does, so it cannot wait for them", what, MaxAtomicTurns)
}

func (m *Machine) failTooManyProcesses(p *Process) {
	if p == nil {
		p = m.processes[0]
	}
	m.fail(p, RuntimeError, "too many processes: the limit is %d alive at once", MaxProcesses)
}

func (m *Machine) failClaim(p *Process, in *Instr) {
	claim := &m.Program.Claims[in.B]
	text, register := claim.Text, in.A
	if claim.Explained {
		why := m.Program.text(p.register(register))
		text = pick(text == "", why, why+": "+text)
		register++
	}
	var facts []string
	for i, witness := range claim.Witnesses {
		value := p.register(register + int32(i))
		if fact := witness.Text + " is " + m.Show(witness.Type, value); value != Unevaluated && !slices.Contains(facts, fact) {
			facts = append(facts, fact)
		}
	}
	if count := len(facts); count > 1 {
		text += ", but " + strings.Join(facts[:count-1], ", ") + " and " + facts[count-1]
	} else if count == 1 {
		text += ", but " + facts[0]
	}
	m.fail(p, claim.Kind, "%s", text)
}

// Locals lists the frame's variables that are in scope.
func (f Frame) Locals() (locals []Local) {
	for _, local := range f.Func.Locals {
		if local.From <= f.PC && f.PC < local.To {
			locals = append(locals, local)
		}
	}
	return locals
}

// Caller tells apart the calls through which p came to where it is, as far as the nearest few.
func (p *Process) Caller() (hash int64) {
	const nearest = 3
	for fp, i := p.fp, 0; fp > 0 && i < nearest; i++ {
		link := p.stack[fp-1]
		hash, fp = hash<<20^link>>32, fp-int32(link)
	}
	return hash
}
