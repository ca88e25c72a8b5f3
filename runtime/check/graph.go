package check

import (
	"context"
	"slices"

	"mvm/vm"
)

// graph is the transitions between the expanded states, kept to judge waiting.
// A nil graph ignores what it is given.
type graph struct {
	standings paged[vm.Standing]
	edges     paged[edge]
	edgeEnds  paged[int]

	// Working storage of components, by state.
	order, low []uint32
	member     []uint32 // the number of the last component that held it
	components uint32
	// ctx ends the judging early.
	ctx context.Context
}

type edge struct {
	to      stateID
	move    int16 // a vm.Move, which is small since there are few processes
	entries uint8 // critical sections entered
}

func (e edge) mover() int32 { return vm.Move(e.move).Process() }

func (g *graph) addState(standing vm.Standing) {
	if g != nil {
		g.standings.add(standing)
	}
}

func (g *graph) addEdge(e edge) {
	if g != nil {
		g.edges.add(e)
	}
}

func (g *graph) endState() {
	if g != nil {
		g.edgeEnds.add(g.edges.length)
	}
}

func (g *graph) size() stateID { return stateID(g.edgeEnds.length) }

// bytes includes what judging will need.
func (g *graph) bytes() int64 {
	const judgingBytes = 56
	return g.standings.bytes() + g.edges.bytes() + g.edgeEnds.bytes() + judgingBytes*int64(g.size())
}

func (g *graph) standing(id stateID) vm.Standing { return g.standings.at(int(id)) }

func (g *graph) edgeRange(id stateID) (first, end int) {
	if id > 0 {
		first = g.edgeEnds.at(int(id) - 1)
	}
	return first, g.edgeEnds.at(int(id))
}

// component is a set of states that can all reach each other.
type component struct {
	graph  *graph
	states []stateID
	number uint32
	allows func(edge) bool
}

func (c component) has(id stateID) bool { return id < c.graph.size() && c.graph.member[id] == c.number }

// eachEdge visits the allowed edges from a state that stay inside the component.
func (c component) eachEdge(from stateID, visit func(edge)) {
	for i, end := c.graph.edgeRange(from); i < end; i++ {
		if e := c.graph.edges.at(i); c.has(e.to) && c.allows(e) {
			visit(e)
		}
	}
}

const (
	unvisited = 0
	excluded  = 1<<32 - 1 // outside the search, or in a finished component
)

// eachComponent is Tarjan's algorithm on some states and the allowed edges among
// them. A component is visited after all those that it leads to.
func (g *graph) eachComponent(states []stateID, allows func(edge) bool, visit func(component)) {
	if g.order == nil {
		g.order, g.low, g.member = make([]uint32, g.size()), make([]uint32, g.size()), make([]uint32, g.size())
		for i := range g.order {
			g.order[i] = excluded
		}
	}
	for _, id := range states {
		g.order[id] = unvisited
	}
	type frame struct {
		id   stateID
		edge int
	}
	var path []frame
	var open []stateID
	const pollTurns = 1 << 14
	count, turns := uint32(0), 0
	enter := func(id stateID) {
		count++
		g.order[id], g.low[id] = count, count
		first, _ := g.edgeRange(id)
		path, open = append(path, frame{id, first}), append(open, id)
	}
	for _, root := range states {
		if g.order[root] == unvisited {
			enter(root)
		}
		for len(path) > 0 {
			if turns++; turns%pollTurns == 0 && g.ctx.Err() != nil {
				return
			}
			top := &path[len(path)-1]
			id := top.id
			if top.edge < g.edgeEnds.at(int(id)) {
				e := g.edges.at(top.edge)
				if top.edge++; e.to >= g.size() || !allows(e) {
					continue
				}
				if g.order[e.to] == unvisited {
					enter(e.to)
				} else {
					g.low[id] = min(g.low[id], g.order[e.to])
				}
				continue
			}
			if path = path[:len(path)-1]; g.low[id] < g.order[id] {
				parent := path[len(path)-1].id
				g.low[parent] = min(g.low[parent], g.low[id])
				continue
			}
			g.components++
			start := len(open)
			for start == len(open) || open[start] != id {
				start--
				g.order[open[start]], g.member[open[start]] = excluded, g.components
			}
			visit(component{g, open[start:], g.components, allows})
			open = open[:start]
		}
	}
}

// pathTo is a shortest path of at least one edge inside the component, up to an edge that satisfies goal.
func (c component) pathTo(from stateID, goal func(edge) bool) []edge {
	type arrival struct {
		from stateID
		edge edge
	}
	arrivals := map[stateID]arrival{from: {}}
	for queue := []stateID{from}; len(queue) > 0; queue = queue[1:] {
		var path []edge
		c.eachEdge(queue[0], func(e edge) {
			if _, seen := arrivals[e.to]; path == nil && goal(e) {
				path = []edge{e}
			} else if !seen {
				arrivals[e.to], queue = arrival{queue[0], e}, append(queue, e.to)
			}
		})
		if path != nil {
			for at := queue[0]; at != from; at = arrivals[at].from {
				path = append(path, arrivals[at].edge)
			}
			slices.Reverse(path)
			return path
		}
	}
	return nil
}
