package check

import (
	"context"
	"slices"

	"mvm/vm"
)

// judgeWaiting looks for failures of progress, starvation and bounded waiting, and returns the bound.
func (s *search) judgeWaiting(ctx context.Context) (bound int) {
	g, judgesBound := s.graph, allCriticalsPlain(s.program)
	g.ctx = ctx
	var contenders uint32
	for id := range g.size() {
		contenders |= g.standing(id).Entering
	}
	for victim := range int32(vm.MaxJudged) {
		bit := uint32(1) << victim
		if contenders&bit == 0 || ctx.Err() != nil {
			continue
		}
		notVictimEntering := func(e edge) bool { return e.entries == 0 || e.mover() != victim }
		entering := g.statesWhere(func(standing vm.Standing) bool { return standing.Entering&bit != 0 })
		// Without progress some process starves, so a program that starves nobody needs only one search.
		if starving := g.fairLoop(entering, victim, notVictimEntering); starving != nil && ctx.Err() == nil {
			s.keepEarliest(vm.Starvation, starving)
			s.keepEarliest(vm.Progress, g.fairLoop(entering, victim, func(e edge) bool { return e.entries == 0 }))
		}
		if judgesBound && ctx.Err() == nil {
			waiting := g.statesWhere(func(standing vm.Standing) bool { return standing.Waiting&bit != 0 })
			most, endless := g.overtaking(waiting, victim, notVictimEntering)
			bound = max(bound, most)
			s.keepEarliest(vm.UnboundedWaiting, endless)
		}
	}
	return bound
}

func (s *search) keepEarliest(kind vm.FailureKind, f *finding) {
	if earlier := s.found[kind]; f != nil && (earlier == nil || f.at < earlier.at) {
		s.found[kind] = f
	}
}

func (g *graph) statesWhere(holds func(vm.Standing) bool) (states []stateID) {
	for id := range g.size() {
		if holds(g.standing(id)) {
			states = append(states, id)
		}
	}
	return states
}

// fairLoop finds a fair way to stay among some states for ever, in which the victim does not simply rest.
func (g *graph) fairLoop(states []stateID, victim int32, allows func(edge) bool) (best *finding) {
	bit := uint32(1) << victim
	acceptable := func(f *vm.Fairness) bool { return f.Fair() && f.RestsForEver()&bit == 0 }
	for _, id := range states {
		var standstill vm.Fairness
		if standstill.Visit(g.standing(id)); acceptable(&standstill) {
			best = &finding{at: id, victim: victim}
			break
		}
	}
	for len(states) > 0 && g.ctx.Err() == nil {
		var retry []stateID
		g.eachComponent(states, allows, func(c component) {
			whole, hasEdges := c.fairness()
			start := slices.Min(c.states)
			if !hasEdges || best != nil && best.at <= start {
				return
			}
			if acceptable(&whole) {
				best = &finding{at: start, victim: victim, loop: c.tour(start, &whole, bit)}
			} else if wronged := whole.Neglected() & whole.Owed; wronged != 0 {
				// A loop that avoids the states where the scheduler could run them may still be fair.
				for _, id := range c.states {
					if g.standing(id).Owed&wronged == 0 {
						retry = append(retry, id)
					}
				}
			}
		})
		states = retry
	}
	return best
}

// fairness sums up a loop through every state and edge of the component.
func (c component) fairness() (f vm.Fairness, hasEdges bool) {
	for _, id := range c.states {
		f.Visit(c.graph.standing(id))
		c.eachEdge(id, func(e edge) {
			f.Take(vm.Move(e.move))
			hasEdges = true
		})
	}
	return f, hasEdges
}

// tour builds a short loop that is fair for the same reasons as the whole component.
func (c component) tour(start stateID, whole *vm.Fairness, victim uint32) (loop []edge) {
	// unmet is the processes and buffers that the loop has yet to serve or excuse.
	unmet := func(f vm.Fairness) [2]uint32 {
		processes := f.Neglected()&(^whole.Neglected()|^f.Ineligible) | f.RestsForEver()&victim
		return [2]uint32{processes, ^f.Drained &^ f.Unbuffered}
	}
	after := func(f vm.Fairness, e edge) vm.Fairness {
		f.Take(vm.Move(e.move))
		f.Visit(c.graph.standing(e.to))
		return f
	}
	var sofar vm.Fairness
	sofar.Visit(c.graph.standing(start))
	at := start
	for unmet(sofar) != [2]uint32{} {
		for _, e := range c.pathTo(at, func(e edge) bool { return unmet(after(sofar, e)) != unmet(sofar) }) {
			sofar, at, loop = after(sofar, e), e.to, append(loop, e)
		}
	}
	if at != start || len(loop) == 0 {
		loop = append(loop, c.pathTo(at, func(e edge) bool { return e.to == start })...)
	}
	return loop
}

// overtaking finds the most entries by others along any path through the states
// in which the victim waits, or a loop if there is no most.
func (g *graph) overtaking(states []stateID, victim int32, allows func(edge) bool) (bound int, endless *finding) {
	most := make([]int32, g.size())
	g.eachComponent(states, allows, func(c component) {
		longest, loops := int32(0), false
		for _, id := range c.states {
			for i, end := g.edgeRange(id); i < end; i++ {
				switch e := g.edges.at(i); {
				case !allows(e) || e.to >= g.size():
				case c.has(e.to):
					loops = loops || e.entries > 0
				default:
					longest = max(longest, int32(e.entries)+most[e.to])
				}
			}
		}
		for _, id := range c.states {
			most[id] = longest
		}
		bound = max(bound, int(longest))
		if start := slices.Min(c.states); loops && (endless == nil || start < endless.at) {
			loop := c.pathTo(start, func(e edge) bool { return e.entries > 0 })
			if at := loop[len(loop)-1].to; at != start {
				loop = append(loop, c.pathTo(at, func(e edge) bool { return e.to == start })...)
			}
			endless = &finding{at: start, victim: victim, loop: loop}
		}
	})
	return bound, endless
}
