package vm

import "slices"

// section is one open critical section of a process.
type section struct {
	resources []int64
	pc        int32
	reader    bool
}

// popSection splits off the innermost section.
func popSection(sections []int64) (top section, rest []int64) {
	end := len(sections) - 2
	tag := sections[end+1]
	start := end - int(tag>>1)
	return section{sections[start:end], int32(sections[end]), tag&1 == 1}, sections[:start]
}

func (s section) conflictsWith(other section) bool {
	if s.reader && other.reader {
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
	entered := section{p.registers(in.A, in.B), p.PC, in.C == 1}
	// Readers among readers need no search.
	if m.inCritical > int(truth(p.InCritical())) && (!entered.reader || m.writerMayBeIn) {
		m.findOverlap(p, entered)
	}
	if !p.InCritical() {
		m.inCritical++
		m.Last.Entries++
	}
	p.sections = append(append(p.sections, entered.resources...), int64(p.PC), int64(in.B)<<1|int64(in.C))
	p.setPhase(outside)
	m.writerMayBeIn = m.writerMayBeIn || !entered.reader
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

func (m *Machine) leaveCritical(p *Process) {
	_, p.sections = popSection(p.sections)
	if !p.InCritical() {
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
