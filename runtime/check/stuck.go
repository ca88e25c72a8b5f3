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

func (s *search) walkClears(ctx context.Context, id stateID) bool {
	m := s.loadState(id)
	return ending.Open(m).Walk(ctx, m, min(longestWalk, 4*int64(s.store.count)))
}

func (s *search) judgeEnding(ctx context.Context, first stateID, size int, anyEffect bool) {
	if !anyEffect {
		s.keepEarliest(vm.Livelock, &finding{at: first})
		return
	}
	m := s.loadState(first)
	walked := ending.Open(m)
	if walked.Walk(ctx, m, min(longestWalk, 16*int64(size))) {
		return
	}
	for _, group := range s.groupSuspects(walked.Suspects()) {
		failure := s.convict(ctx, first, group)
		for _, kind := range []vm.FailureKind{vm.Deadlock, vm.Livelock} {
			if ending.As(kind, failure) != nil {
				s.keepEarliest(kind, &finding{at: first})
			}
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
	q := ending.Open(s.loadState(first))
	q.Only(suspects)
	s.inquiry = q
	if s.rules.symmetric {
		s.pinned = int(suspects[0])
	}
	defer func() { s.inquiry, s.pinned = nil, 0 }()
	states := newStore()
	states.addKey(s.store.key(first))
	var key []byte
	visit := func(_ vm.Move, next *state, _ *outcome) bool {
		key = next.encode(key[:0])
		states.addKey(key)
		return true
	}
	for id := stateID(0); id < states.count && !q.Cleared(); id++ {
		if id%statesBetweenPolls == 0 && s.runsOut(ctx, states.bytesWith(statesBetweenPolls)) {
			return nil
		}
		s.current.decode(states.key(id))
		s.expand(&s.current, visit)
	}
	return q.Verdict()
}

// runsOut reports whether time is up, or memory would be with so much more in use.
func (s *search) runsOut(ctx context.Context, moreBytes int64) bool {
	if s.options.MaxMemory > 0 && s.bytes()+moreBytes > s.options.MaxMemory {
		s.outOfMemory = true
	}
	return s.outOfMemory || ctx.Err() != nil
}
