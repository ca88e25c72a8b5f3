package check

import (
	"slices"

	"mvm/vm"
)

// quietGraph finds livelocks: states from which no step with an effect can be
// reached. It keeps the edges of only those states not yet known to lead to one.
type quietGraph struct {
	lively bitset
	// lists holds, for each such state: its id, a count, and that many successors.
	lists   paged[uint32]
	pending []stateID
}

func (q *quietGraph) bytes() int64 {
	return 2*q.lists.bytes() + 24*int64(len(q.lively)) + 4*int64(cap(q.pending))
}

func (q *quietGraph) addEdge(from, to stateID, effect bool) {
	if effect || q.lively.has(to) {
		q.lively.set(from)
	} else if to != from {
		q.pending = append(q.pending, to)
	}
}

func (q *quietGraph) endState(id stateID) {
	if !q.lively.has(id) {
		q.lists.add(id)
		q.lists.add(uint32(len(q.pending)))
		for _, to := range q.pending {
			q.lists.add(to)
		}
	}
	q.pending = q.pending[:0]
}

// findLivelock takes any state that is not yet expanded to be lively, so what it finds is certain.
func (s *search) findLivelock() {
	q := &s.quiet
	lively := slices.Clone(q.lively)
	var doubtful []int // where their lists start
	for at := 0; at < q.lists.length; at += 2 + int(q.lists.at(at+1)) {
		doubtful = append(doubtful, at)
	}
	leadsOn := func(at int) bool {
		for i := range int(q.lists.at(at + 1)) {
			if to := q.lists.at(at + 2 + i); to >= s.expanded || lively.has(to) {
				lively.set(q.lists.at(at))
				return true
			}
		}
		return false
	}
	// Most edges lead forwards, so sweeps that alternate in direction soon settle.
	for before := -1; before != len(doubtful); {
		before = len(doubtful)
		slices.Reverse(doubtful)
		doubtful = slices.DeleteFunc(doubtful, leadsOn)
	}
	if len(doubtful) > 0 {
		s.find(vm.Livelock, finding{at: q.lists.at(slices.Min(doubtful))})
	}
}
