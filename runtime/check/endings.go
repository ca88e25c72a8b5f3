package check

import (
	"context"
	"slices"

	"mvm/internal/ending"
	"mvm/vm"
)

// This file finds the endings, the sets of states that runs never leave, without keeping the edges.
//
// Each state remembers just one successor. Following those, every state comes to the end of a
// run or to a cycle, and since nothing leaves an ending, each ending holds such a cycle. So only
// the cycles need a second look, and there are few. From each, states are expanded again until
// one is met that belongs with another cycle, which then answers for both, or with the end of
// a run. If none is met, then everything that the cycle reaches leads back to it: an ending.
//
// With the successors a->b, b->a, c->d and d->c remembered, and an edge b->c forgotten, the
// search from a meets c and hands over to it. The search from c meets only d, so {c, d} is an ending.

const (
	// wayOut stands for the end of a run, for a state not yet expanded, and for an ending already judged.
	wayOut stateID = 1<<32 - 1
	// onPath marks the states whose cycle is being looked for.
	onPath stateID = 1<<32 - 2
	// untraced marks those whose turn is yet to come.
	untraced stateID = 1<<32 - 3
)

// onward picks the successor that a state remembers. One with an effect is best,
// since a process that spins makes a cycle in every state. The hash settles ties.
type onward struct {
	to    stateID
	score uint64
}

func (o *onward) consider(from stateID, next *successor) {
	score := uint64(next.hash^from*0x9e3779b9) + 1
	if next.effect {
		score += 1 << 32
	}
	if next.to != from && score > o.score {
		o.to, o.score = next.to, score
	}
}

// basins says where the remembered successors lead.
type basins struct {
	// cycleOf is, for each state traced, the least state of the cycle that it comes to, or wayOut.
	cycleOf []stateID
	cycles  []stateID
	// heirs holds, for a cycle that has been looked at, the one that answers for it, or wayOut.
	heirs map[stateID]stateID
}

// trace follows the states that were expanded since the last call.
func (b *basins) trace(successorOf *paged[stateID]) {
	first, count := stateID(len(b.cycleOf)), stateID(successorOf.length)
	b.cycleOf = slices.Grow(b.cycleOf, int(count-first))
	for range count - first {
		b.cycleOf = append(b.cycleOf, untraced)
	}
	var path []stateID
	for id := first; id < count; id++ {
		at := id
		for path = path[:0]; at < count && b.cycleOf[at] == untraced; at = successorOf.at(int(at)) {
			b.cycleOf[at], path = onPath, append(path, at)
		}
		cycle := wayOut
		if at < count {
			cycle = b.cycleOf[at]
		}
		if cycle == onPath {
			cycle = slices.Min(path[slices.Index(path, at):])
			b.cycles = append(b.cycles, cycle)
		}
		for _, passed := range path {
			b.cycleOf[passed] = cycle
		}
	}
}

// answeringFor is the cycle that answers for a state now, or wayOut.
func (b *basins) answeringFor(id stateID) stateID {
	if int(id) >= len(b.cycleOf) {
		return wayOut
	}
	own := b.cycleOf[id]
	cycle := own
	for heir, handedOver := b.heirs[cycle]; handedOver; heir, handedOver = b.heirs[cycle] {
		cycle = heir
	}
	if cycle != own {
		b.heirs[own] = cycle
	}
	return cycle
}

// judgeEndings takes any state that is not yet expanded for a way out, so what it finds is certain.
func (s *search) judgeEndings(ctx context.Context, b *basins) {
	b.trace(&s.successorOf)
	b.heirs = map[stateID]stateID{}
	slices.Sort(b.cycles)
	var seen bitset
	for _, cycle := range b.cycles {
		foundDeadlock, foundLivelock := s.found[vm.Deadlock] != nil, s.found[vm.Livelock] != nil
		if foundDeadlock && foundLivelock || (foundDeadlock || foundLivelock) && !s.options.All || s.needsCells {
			break
		}
		b.heirs[cycle] = s.lookAt(ctx, b, cycle, &seen)
		if ctx.Err() != nil {
			return
		}
	}
}

// lookAt returns what answers for a cycle from now on. If it is in an ending, that is judged.
func (s *search) lookAt(ctx context.Context, b *basins, cycle stateID, seen *bitset) (heir stateID) {
	// Often all states are one ending. A short walk shows that it is healthy, and saves expanding them again.
	const statesBeforeWalk, statesBetweenPolls = 256, 256
	states, anyEffect, inDoubt := []stateID{cycle}, false, false
	seen.set(cycle)
	defer func() {
		for _, id := range states {
			seen.unset(id)
		}
	}()
	heir = cycle
	var key []byte
	visit := func(_ vm.Move, next *state, result *outcome) bool {
		if result.crash != nil {
			heir = wayOut
			return false
		}
		key = next.encode(key[:0])
		to := s.store.find(key)
		if !seen.has(to) {
			heir = b.answeringFor(to)
		}
		if heir == cycle && !seen.has(to) {
			seen.set(to)
			states = append(states, to)
		}
		anyEffect, inDoubt = anyEffect || result.effect, inDoubt || result.inDoubt
		return heir == cycle
	}
	for i := 0; i < len(states) && heir == cycle; i++ {
		if i == statesBeforeWalk && s.walkClears(ctx, cycle) || i%statesBetweenPolls == 0 && ctx.Err() != nil {
			return wayOut
		}
		s.expandAgain(states[i], visit)
	}
	if heir != cycle {
		return heir
	}
	switch first := slices.Min(states); {
	case !slices.ContainsFunc(states, func(id stateID) bool { return !s.partial.has(id) }):
		// The search was cut short before it came to the moves that these states leave out.
	case anyEffect:
		s.judgeEnding(ctx, first, len(states))
	case !s.program.IsC() && !inDoubt:
		s.keepEarliest(vm.Livelock, &finding{at: first})
	case inDoubt:
		s.needsCells = true
	default:
		_, m := s.openInquiry(first)
		s.noteStuck(first, ending.Standstill(m))
	}
	return wayOut
}
