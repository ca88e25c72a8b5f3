package check

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"mvm/runtime/trace"
	"mvm/vm"
)

// This file judges progress, starvation and the bound, for each process in turn as the victim.
//
// The victim starves if a fair loop, or a fair standstill, lies among the states where it is in
// its entry section. A component holds a fair loop if going through all its states and edges
// would be one, since a longer loop is never less fair. Progress fails if the same is true
// without the edges on which others enter.

// mostJudges bounds the victims that are judged at once, since each needs memory for every state.
const mostJudges = 4

// ordeal is the worst that can happen to a victim.
type ordeal struct {
	starving, stalled, overtaken *finding
	bound                        int
}

// judgeWaiting looks for failures of progress, starvation and bounded waiting, and returns the bound.
func (s *search) judgeWaiting(ctx context.Context) (bound int) {
	g := s.graph
	victims := trace.Numbers(g.contenders)
	if g.sorted {
		victims = victims[:min(len(victims), 1)]
	}
	ordeals := make([]ordeal, len(victims))
	var group errgroup.Group
	group.SetLimit(min(s.options.jobs(), mostJudges))
	for i, victim := range victims {
		group.Go(func() error {
			t := &story{graph: g, ctx: ctx, shift: g.placeBits(), victim: victim}
			ordeals[i] = t.judge(allCriticalsPlain(s.program))
			return nil
		})
	}
	group.Wait()
	for _, o := range ordeals {
		s.keepEarliest(vm.Starvation, o.starving)
		s.keepEarliest(vm.Progress, o.stalled)
		s.keepEarliest(vm.UnboundedWaiting, o.overtaken)
		bound = max(bound, o.bound)
	}
	return bound
}

func (t *story) judge(judgesBound bool) (o ordeal) {
	if t.ctx.Err() != nil {
		return o
	}
	entering := t.nodesWhere(func(s vm.Standing) uint32 { return s.Entering })
	// Without progress some process starves, so a program that starves nobody needs only one search.
	o.starving = t.fairLoop(entering, false)
	if o.starving != nil && t.ctx.Err() == nil {
		o.stalled = t.fairLoop(entering, true)
	}
	if judgesBound && t.ctx.Err() == nil {
		o.bound, o.overtaken = t.overtaking(t.nodesWhere(func(s vm.Standing) uint32 { return s.Waiting }))
	}
	return o
}

// isFairTo reports whether a loop is fair, and the victim does not simply rest in it.
func isFairTo(victim int32, f *vm.Fairness) bool {
	return f.Fair() && f.RestsForEver()&(1<<victim) == 0
}

// fairLoop finds a fair way to stay among some nodes for ever.
func (t *story) fairLoop(nodes []node, noEntries bool) (best *finding) {
	for _, n := range nodes {
		var standstill vm.Fairness
		standstill.Visit(t.standing(n))
		if isFairTo(t.victimAt(n), &standstill) {
			best = &finding{at: t.stateOf(n), victim: t.victimAt(n)}
			break
		}
	}
	for len(nodes) > 0 && t.ctx.Err() == nil {
		var retry []node
		t.eachComponent(nodes, noEntries, func(c component) {
			start := slices.Min(c.members)
			if best != nil && best.at <= t.stateOf(start) {
				return
			}
			if t.sorted {
				if c.servesEveryThread() {
					best = c.closed(start, c.tourOfThreads(start))
				}
				return
			}
			whole, hasArcs := c.fairness()
			if hasArcs && isFairTo(t.victim, &whole) {
				best = c.closed(start, c.tour(start, &whole))
			} else if wronged := whole.Neglected() & whole.Owed; hasArcs && wronged != 0 {
				// A loop that avoids the states where the scheduler could run them may still be fair.
				for _, n := range c.members {
					if t.standing(n).Owed&wronged == 0 {
						retry = append(retry, n)
					}
				}
			}
		})
		nodes = retry
	}
	return best
}

// fairness sums up a loop through every node and arc of the component.
func (c component) fairness() (f vm.Fairness, hasArcs bool) {
	for _, n := range c.members {
		f.Visit(c.standing(n))
		c.eachArc(n, func(a arc) {
			f.Take(vm.Move(a.move))
			hasArcs = true
		})
	}
	return f, hasArcs
}

// tour builds a short path that is fair for the same reasons as the whole component.
func (c component) tour(start node, whole *vm.Fairness) (path []arc) {
	// unmet is the processes and buffers that the path has yet to serve or excuse.
	unmet := func(f vm.Fairness) [2]uint32 {
		processes := f.Neglected()&(^whole.Neglected()|^f.Ineligible) | f.RestsForEver()&(1<<c.victim)
		return [2]uint32{processes, ^f.Drained &^ f.Unbuffered}
	}
	after := func(f vm.Fairness, a arc) vm.Fairness {
		f.Take(vm.Move(a.move))
		f.Visit(c.standing(a.to))
		return f
	}
	var sofar vm.Fairness
	sofar.Visit(c.standing(start))
	for at := start; unmet(sofar) != [2]uint32{}; {
		for _, a := range c.pathTo(at, 0, func(a arc, _, _ int32) bool { return unmet(after(sofar, a)) != unmet(sofar) }) {
			sofar, at, path = after(sofar, a), a.to, append(path, a)
		}
	}
	return path
}

// overtaking finds the most entries by others along any path through the nodes
// at which the victim waits, or a loop if there is no most.
func (t *story) overtaking(nodes []node) (bound int, endless *finding) {
	most := make([]int32, t.nodes())
	t.eachComponent(nodes, false, func(c component) {
		longest, loops := int32(0), false
		for _, n := range c.members {
			for i, end := t.edgeRange(t.stateOf(n)); i < end; i++ {
				switch a, continues := t.arcAt(n, i); {
				case !continues:
				case c.has(a.to):
					loops = loops || a.entries > 0
				default:
					longest = max(longest, int32(a.entries)+most[a.to])
				}
			}
		}
		for _, n := range c.members {
			most[n] = longest
		}
		bound = max(bound, int(longest))
		if start := slices.Min(c.members); loops && (endless == nil || t.stateOf(start) < endless.at) {
			endless = c.closed(start, c.pathTo(start, 0, func(a arc, _, _ int32) bool { return a.entries > 0 }))
		}
	})
	return bound, endless
}
