package vm

import "slices"

// section is one open critical section of a process.
type section struct {
	resources []int64
	pc        int32
	sharing   Sharing
	group     int64
}

// newSection reads the operands of a CriticalEnter.
func newSection(operands []int64, pc int32, sharing Sharing) section {
	if sharing == WithinGroup {
		return section{resources: operands[1:], pc: pc, sharing: sharing, group: operands[0]}
	}
	return section{resources: operands, pc: pc, sharing: sharing}
}

// popSection splits off the innermost section.
func popSection(sections []int64) (top section, rest []int64) {
	end := len(sections) - 2
	tag := sections[end+1]
	start := end - int(tag>>2)
	return newSection(sections[start:end], int32(sections[end]), Sharing(tag&3)), sections[:start]
}

func (s section) conflictsWith(other section) bool {
	if s.sharing != Exclusive && s.sharing == other.sharing && s.group == other.group {
		return false
	}
	for _, resource := range s.resources {
		if slices.Contains(other.resources, resource) {
			return true
		}
	}
	return len(s.resources) == 0 || len(other.resources) == 0
}

func (m *Machine) enterCritical(p *Process, in *Instr) {
	operands := p.registers(in.A, in.B)
	entered := newSection(operands, p.PC, Sharing(in.C))
	isReader := entered.sharing == AmongReaders
	// Readers among readers need no search.
	if m.inCritical > int(truth(p.InCritical())) && (!isReader || m.writerMayBeIn) {
		m.findOverlap(p, entered)
	}
	if !p.InCritical() {
		m.inCritical++
		m.Last.Entries++
	}
	p.sections = append(append(p.sections, operands...), int64(p.PC), int64(in.B)<<2|int64(in.C))
	p.setPhase(outside)
	m.writerMayBeIn = m.writerMayBeIn || !isReader
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed})
}

func (m *Machine) findOverlap(p *Process, entered section) {
	for _, other := range m.processes {
		for rest := other.sections; len(rest) > 0 && other != p; {
			var open section
			if open, rest = popSection(rest); open.conflictsWith(entered) {
				m.Last.Overlap = &Failure{Kind: MutualExclusion, Process: p.ID, PC: p.PC, Other: other.ID, OtherPC: open.pc}
				return
			}
		}
	}
}

// AllSections, as the operand A of CriticalLeave, leaves as many as the process is in, which may be none.
const AllSections = 1

func (m *Machine) leaveCritical(p *Process, all bool) {
	wasInside := p.InCritical()
	if all {
		p.sections = p.sections[:0]
	} else {
		_, p.sections = popSection(p.sections)
	}
	if wasInside && !p.InCritical() {
		m.inCritical--
		if p.contender && m.prospectsFrom(p, p.PC+1)&mayEnterBeforeResting != 0 {
			p.setPhase(entering)
		}
	}
	m.writerMayBeIn = m.writerMayBeIn && m.inCritical > 0
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed})
}

func (m *Machine) leaveRemainder(p *Process) {
	if p.contender && !p.InCritical() {
		p.setPhase(entering)
	}
	m.Last.Effect = true
	m.record(p, Event{Kind: Passed})
}
