package check

import (
	"context"
	"slices"

	"mvm/vm"
)

// node is a state as one process, the victim, goes through it. Where states are
// sorted the victim's place changes, and the node's low bits say where it is.
type node = uint32

// story is the graph as seen by one victim, or by any if states are sorted.
type story struct {
	*graph
	ctx    context.Context
	shift  int
	victim int32

	// Working storage of components, by node.
	order, low []uint32
	member     []uint32 // the number of the last component that held it
	components uint32
}

// arc is an edge of the graph, by its index, and the node that it leads to.
type arc struct {
	edge
	index int
}

func (t *story) nodes() node { return t.size() << t.shift }

func (t *story) stateOf(n node) stateID { return n >> t.shift }

func (t *story) standing(n node) vm.Standing { return t.standings.at(int(n >> t.shift)) }

func (t *story) victimAt(n node) int32 {
	if t.sorted {
		return int32(n & (1<<t.shift - 1))
	}
	return t.victim
}

// arcAt follows an edge from a node. The victim's own entry ends its story, and so does a state that was never expanded.
func (t *story) arcAt(from node, index int) (a arc, continues bool) {
	a = arc{t.edges.at(index), index}
	victim := t.victimAt(from)
	if a.to >= t.size() || a.entries > 0 && a.mover() == victim {
		return a, false
	}
	if t.sorted {
		a.to = a.to<<t.shift | node(t.placeAfter(index, victim))
	}
	return a, true
}

// nodesWhere lists those at which the victim is in some set.
func (t *story) nodesWhere(set func(vm.Standing) uint32) (nodes []node) {
	for n := range t.nodes() {
		if set(t.standing(n))&(1<<t.victimAt(n)) != 0 {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// component is a set of nodes that can all reach each other.
type component struct {
	*story
	members []node
	number  uint32
	// noEntries leaves out the edges on which anyone enters.
	noEntries bool
}

func (c component) has(n node) bool { return c.member[n] == c.number }

// eachArc visits the allowed arcs from a node that stay inside the component.
func (c component) eachArc(from node, visit func(arc)) {
	for i, end := c.edgeRange(c.stateOf(from)); i < end; i++ {
		if a, continues := c.arcAt(from, i); continues && c.has(a.to) && !(c.noEntries && a.entries > 0) {
			visit(a)
		}
	}
}

const (
	unvisited = 0
	excluded  = 1<<32 - 1 // outside the search, or in a finished component
)

// eachComponent is Tarjan's algorithm on some nodes and the allowed arcs among
// them. A component is visited after all those that it leads to.
func (t *story) eachComponent(nodes []node, noEntries bool, visit func(component)) {
	const turnsPerPoll = 1 << 14
	if t.order == nil {
		t.order, t.low, t.member = slices.Repeat([]uint32{excluded}, int(t.nodes())), make([]uint32, t.nodes()), make([]uint32, t.nodes())
	}
	for _, n := range nodes {
		t.order[n] = unvisited
	}
	type frame struct {
		node      node
		edge, end int
	}
	var path []frame
	var open []node
	count := uint32(0)
	enter := func(n node) {
		count++
		t.order[n], t.low[n] = count, count
		first, end := t.edgeRange(t.stateOf(n))
		path, open = append(path, frame{n, first, end}), append(open, n)
	}
	turns := 0
	for _, root := range nodes {
		if t.order[root] == unvisited {
			enter(root)
		}
		for len(path) > 0 {
			turns++
			if turns%turnsPerPoll == 0 && t.ctx.Err() != nil {
				return
			}
			top := &path[len(path)-1]
			n := top.node
			if top.edge < top.end {
				a, continues := t.arcAt(n, top.edge)
				top.edge++
				switch {
				case !continues || noEntries && a.entries > 0:
				case t.order[a.to] == unvisited:
					enter(a.to)
				default:
					t.low[n] = min(t.low[n], t.order[a.to])
				}
				continue
			}
			path = path[:len(path)-1]
			if t.low[n] < t.order[n] {
				parent := path[len(path)-1].node
				t.low[parent] = min(t.low[parent], t.low[n])
				continue
			}
			t.components++
			start := len(open)
			for start == len(open) || open[start] != n {
				start--
				t.order[open[start]], t.member[open[start]] = excluded, t.components
			}
			visit(component{t, open[start:], t.components, noEntries})
			open = open[:start]
		}
	}
}

// pathTo is a shortest path of at least one arc inside the component, up to one that satisfies goal.
// It follows the process at a place on the way, and tells goal where that is before and after the arc.
func (c component) pathTo(from node, place int32, goal func(a arc, before, after int32) bool) []arc {
	type position struct {
		node  node
		place int32
	}
	type arrival struct {
		from position
		arc  arc
	}
	start := position{from, place}
	arrivals := map[position]arrival{start: {}}
	for queue := []position{start}; len(queue) > 0; queue = queue[1:] {
		var path []arc
		c.eachArc(queue[0].node, func(a arc) {
			next := position{a.to, c.placeAfter(a.index, queue[0].place)}
			if _, seen := arrivals[next]; path == nil && goal(a, queue[0].place, next.place) {
				path = []arc{a}
			} else if !seen {
				arrivals[next], queue = arrival{queue[0], a}, append(queue, next)
			}
		})
		if path != nil {
			for at := queue[0]; at != start; at = arrivals[at].from {
				path = append(path, arrivals[at].arc)
			}
			slices.Reverse(path)
			return path
		}
	}
	return nil
}

// closed ends a path where it started, and makes a finding of it.
func (c component) closed(start node, path []arc) *finding {
	at := start
	if len(path) > 0 {
		at = path[len(path)-1].to
	}
	if at != start || len(path) == 0 {
		path = append(path, c.pathTo(at, 0, func(a arc, _, _ int32) bool { return a.to == start })...)
	}
	f := &finding{at: c.stateOf(start), victim: c.victimAt(start)}
	for _, a := range path {
		f.loop = append(f.loop, a.index)
	}
	return f
}
