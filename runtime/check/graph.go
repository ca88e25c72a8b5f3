package check

import (
	"math/bits"
	"slices"

	"mvm/vm"
)

// graph is the transitions between the expanded states, kept to judge waiting.
type graph struct {
	standings paged[vm.Standing]
	edges     paged[edge]
	edgeEnds  paged[int]
	// contenders is the places that are in an entry section in some state.
	contenders uint32

	// Where states are sorted, each edge also has a renumbering: the place that each process goes to.
	sorted        bool
	renumberingOf paged[uint32]
	renumberings  [][]byte
	renumberingID map[string]uint32
	mostProcesses int
}

type edge struct {
	to      stateID
	move    int16 // a vm.Move, which is small since there are few processes
	entries uint8 // critical sections entered
}

func (e edge) mover() int32 { return vm.Move(e.move).Process() }

func newGraph(sorted bool) *graph { return &graph{sorted: sorted, renumberingID: map[string]uint32{}} }

// addState comes after the state's edges.
func (g *graph) addState(standing vm.Standing, processes int) {
	g.standings.add(standing)
	g.edgeEnds.add(g.edges.length)
	g.contenders |= standing.Entering
	g.mostProcesses = max(g.mostProcesses, processes)
}

func (g *graph) addEdge(e edge, renumbering []byte) {
	g.edges.add(e)
	if !g.sorted {
		return
	}
	id, known := g.renumberingID[string(renumbering)]
	if !known {
		id = uint32(len(g.renumberings))
		g.renumberings = append(g.renumberings, slices.Clone(renumbering))
		g.renumberingID[string(renumbering)] = id
		g.mostProcesses = max(g.mostProcesses, len(renumbering))
	}
	g.renumberingOf.add(id)
}

// placeAfter is where an edge takes the process at a place.
func (g *graph) placeAfter(index int, place int32) int32 {
	if !g.sorted {
		return place
	}
	if renumbering := g.renumberings[g.renumberingOf.at(index)]; int(place) < len(renumbering) {
		return int32(renumbering[place])
	}
	return place
}

// renumbers reports whether an edge has the given renumbering, if it has any.
func (g *graph) renumbers(index int, renumbering []int32) bool {
	for place, after := range renumbering {
		if g.sorted && g.placeAfter(index, int32(place)) != after {
			return false
		}
	}
	return true
}

func (g *graph) size() stateID { return stateID(g.edgeEnds.length) }

// placeBits is how many bits of a node say where the victim is.
func (g *graph) placeBits() int {
	if !g.sorted {
		return 0
	}
	return bits.Len(uint(max(g.mostProcesses, 1) - 1))
}

// bytes includes what judging will need.
func (g *graph) bytes(jobs int) int64 {
	const bytesPerNode, bytesPerRenumbering = 56, 120
	nodes := int64(g.size()) << g.placeBits()
	if nodes >= maxStates {
		return 1 << 61
	}
	if !g.sorted {
		nodes *= int64(min(jobs, mostJudges))
	}
	stored := g.standings.bytes() + g.edges.bytes() + g.edgeEnds.bytes() + g.renumberingOf.bytes()
	return stored + bytesPerNode*nodes + bytesPerRenumbering*int64(len(g.renumberings))
}

func (g *graph) edgeRange(id stateID) (first, end int) {
	if id > 0 {
		first = g.edgeEnds.at(int(id) - 1)
	}
	return first, g.edgeEnds.at(int(id))
}
