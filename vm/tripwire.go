package vm

import "slices"

// The hot loop does no bookkeeping. To learn that a process passes some
// instruction, the loop is given a copy of the code with a tripwire in that
// place: an operation that it does not know, and so leaves to ordinary code.

const tripwire Op = 255

// wiring is the copy of the code that the hot loop runs, and what its tripwires are for.
type wiring struct {
	code []Instr
	// forLoops means that they stand on the jumps that close endless loops. Otherwise each trips only once.
	forLoops bool
}

// wire copies the code with tripwires. The hot loop points one instruction past the one that it runs.
func (p *Program) wire(wanted func(pc int32) bool) []Instr {
	code := slices.Grow(slices.Clone(p.Code), 1)
	for pc := range code {
		if wanted(int32(pc)) {
			code[pc].Op = tripwire
		}
	}
	return code
}

// NoteCoverage makes the machine remember, from now on, which instructions its steps come to.
func (m *Machine) NoteCoverage() {
	m.wiring = wiring{code: m.Program.wire(func(int32) bool { return true })}
}

// Covered reports whether a process has come to an instruction since NoteCoverage.
func (m *Machine) Covered(pc int32) bool { return m.wiring.code[pc].Op != tripwire }

// StepWatchingLoops is Step. It also lists the processes that went round a loop
// that has no way out. The list is reused by the next call.
func (m *Machine) StepWatchingLoops(move Move) []int32 {
	a := m.analysed()
	if a.endlessLoops == nil {
		a.endlessLoops = m.Program.wire(m.Program.closesEndlessLoop)
	}
	usual := m.wiring
	m.wiring, m.wentRound = wiring{a.endlessLoops, true}, m.wentRound[:0]
	m.Step(move)
	m.wiring = usual
	return m.wentRound
}

// trip deals with the tripwire at which p may stand, and reports whether the hot loop should go on.
func (m *Machine) trip(p *Process) bool {
	wired := &m.wiring.code[p.PC]
	switch {
	case wired.Op != tripwire:
		return false
	case !m.wiring.forLoops:
		wired.Op = m.Program.Code[p.PC].Op
	case m.fuel >= 0:
		p.PC = wired.C
		m.fuel--
		if last := len(m.wentRound) - 1; last < 0 || m.wentRound[last] != p.ID {
			m.wentRound = append(m.wentRound, p.ID)
		}
	}
	return m.fuel >= 0
}
