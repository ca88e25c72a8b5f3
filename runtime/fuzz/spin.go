package fuzz

import (
	"bytes"
	"math"
	"math/bits"

	"mvm/vm"
)

// A process that spins would use up a run's steps, and under PCT would run for ever. So it is set aside.
//
// The scheduler keeps a copy of the process's state, its anchor. If the process comes back
// to that without having had an effect, and no cell that it read has changed meanwhile,
// then it can only do the same again. In
//
//	while (turn != me);
//
// that is so after a few reads of turn, and the next store to turn brings the process back.
// Cells are told apart only by their address modulo 64, which at worst brings one back too early.

// A process that packs into more than largeProcess bytes is looked at so seldom
// that looking costs no more than running.
const (
	largeProcess       = 4096
	bytesPackedPerStep = 256
)

// watchForSpin sets a process aside once it repeats its state with nothing changed.
func (s *Scheduler) watchForSpin(m *vm.Machine, p *vm.Process) {
	state := &s.processes[p.ID]
	if m.Last.Effect {
		state.quiet, state.aside = 0, false
		return
	}
	for _, access := range m.Last.Accesses {
		state.reads |= 1 << (access.Addr & 63)
	}
	state.quiet++
	if state.aside || state.quiet < 2 {
		return
	}
	// The anchor moves at each power of two, so that a loop of any length is caught.
	moveAnchor := state.quiet&(state.quiet-1) == 0
	mayBeBack := p.PC == state.anchorPC && state.quiet >= state.nextLook
	if !moveAnchor && !mayBeBack {
		return
	}
	s.packed = m.PackProcess(s.packed[:0], p, 0)
	state.nextLook = state.quiet
	if len(s.packed) > largeProcess {
		state.nextLook += int64(len(s.packed) / bytesPackedPerStep)
	}
	isBack := state.quiet > 2 && bytes.Equal(s.packed, state.anchor)
	if isBack && s.lastChange(state.reads) <= state.anchoredAt {
		state.aside = true
		s.aside = append(s.aside, p.ID)
	} else if moveAnchor {
		state.anchor = append(state.anchor[:0], s.packed...)
		state.anchorPC, state.anchoredAt, state.reads = p.PC, s.now, 0
	}
}

func (s *Scheduler) lastChange(cells uint64) int64 {
	last := int64(math.MinInt64)
	for ; cells != 0; cells &= cells - 1 {
		last = max(last, s.changedAt[bits.TrailingZeros64(cells)])
	}
	return last
}

// noteChanges brings back the spinning processes that read what the step changed.
func (s *Scheduler) noteChanges(m *vm.Machine) {
	var changed uint64
	for _, access := range m.Last.Accesses {
		if access.Write {
			changed |= 1 << (access.Addr & 63)
			s.changedAt[access.Addr&63] = s.now
		}
	}
	kept := s.aside[:0]
	for _, number := range s.aside {
		switch state := &s.processes[number]; {
		case !state.aside:
		case state.reads&changed == 0:
			kept = append(kept, number)
		default:
			state.aside, state.quiet = false, 0
			if s.plan.order != PCT {
				state.rank = s.freshRank()
			}
			s.setKey(m.Processes()[number])
		}
	}
	s.aside = kept
}
