package check

import (
	"context"

	"mvm/internal/ending"
	"mvm/vm"
)

// This file judges one ending. The rules are in the package ending; what is added here is
// the checker's fast way to go through all the steps.

// longestWalk bounds the attempt to clear an ending by random steps.
const longestWalk = 1 << 16

func (s *search) loadState(id stateID) *vm.Machine {
	s.current.decode(s.store.key(id))
	return s.load(&s.current)
}

// openInquiry gives a machine in a state, with the processes really blocked that the search leaves before their waits.
func (s *search) openInquiry(id stateID) (*ending.Inquiry, *vm.Machine) {
	m := s.loadState(id).Clone()
	m.Chooser = nil
	for _, p := range m.Processes() {
		if s.isPutOff(m, p, s.current.processes[p.ID]) {
			m.Step(vm.StepOf(p.ID))
		}
	}
	q := ending.Open(m)
	q.Slice = s.rules.slice
	return q, m
}

func (s *search) walkClears(ctx context.Context, id stateID) bool {
	q, m := s.openInquiry(id)
	return q.Walk(ctx, m, min(longestWalk, 4*int64(s.store.count)))
}

func (s *search) judgeEnding(ctx context.Context, first stateID, size int) {
	walked, m := s.openInquiry(first)
	if walked.Walk(ctx, m, min(longestWalk, 16*int64(size))) {
		return
	}
	for _, group := range s.groupSuspects(walked.Suspects()) {
		s.noteStuck(first, s.convict(ctx, first, group))
	}
}

func (s *search) noteStuck(first stateID, failure *vm.Failure) {
	for _, kind := range []vm.FailureKind{vm.Deadlock, vm.Livelock} {
		if ending.As(kind, failure) != nil {
			s.keepEarliest(kind, &finding{at: first})
		}
	}
}

// groupSuspects says which processes of the current state to follow together. Where processes are
// sorted only one can keep its number, and it answers for those that are in the same state.
func (s *search) groupSuspects(suspects []int32) (groups [][]int32) {
	if !s.rules.symmetric {
		return [][]int32{suspects}
	}
	taken := map[recordID]bool{}
	for _, number := range suspects {
		if id := s.current.processes[number]; !taken[id] {
			taken[id], groups = true, append(groups, []int32{number})
		}
	}
	return groups
}

// convict goes through an ending once more, showing an inquiry every step of some suspects.
func (s *search) convict(ctx context.Context, first stateID, suspects []int32) *vm.Failure {
	const statesBetweenPolls = 256
	q, _ := s.openInquiry(first)
	q.AbleOnlyIfMoving = s.rules.byRecords
	q.Only(suspects)
	s.inquiry = q
	if s.rules.symmetric {
		s.pinned = int(suspects[0])
	}
	defer func() { s.inquiry, s.pinned = nil, 0 }()
	states := newStore()
	states.add(s.store.key(first), hashOf(s.store.key(first)), 0)
	var key []byte
	var latest stateID
	visit := func(_ vm.Move, next *state, _ *outcome) bool {
		key = next.encode(key[:0])
		latest = max(latest, states.add(key, hashOf(key), 0))
		return true
	}
	for id := stateID(0); id < states.count && !q.Cleared(); id++ {
		if id%statesBetweenPolls == 0 && s.runsOut(ctx, states.bytesWith(statesBetweenPolls)) {
			return nil
		}
		s.current.decode(states.key(id))
		// The last state of any cycle has no later successor, so every cycle has one whose moves are all tried.
		latest = 0
		if s.expand(&s.current, someMoves, visit).partial && latest <= id {
			s.expand(&s.current, allMoves, visit)
		}
	}
	s.needsCells = s.needsCells || q.Doubtful()
	s.hangsOnChance = s.hangsOnChance || q.HangsOnChance()
	return q.Verdict()
}

// runsOut reports whether time is up, or memory would be with so much more in use.
func (s *search) runsOut(ctx context.Context, moreBytes int64) bool {
	if s.options.MaxMemory > 0 && s.bytes()+moreBytes > s.options.MaxMemory {
		s.outOfMemory = true
	}
	return s.outOfMemory || ctx.Err() != nil
}
