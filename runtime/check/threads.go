package check

// This file judges fairness where states are sorted, so that a place is not always the same process.
//
// A thread is the places that one process can be at as the run goes round a component, found by
// following the renumberings. Going round for long enough, every process of a thread comes to
// all its places. So the component holds a fair loop if each thread moves somewhere, is blocked
// somewhere, or rests. With three identical spinners whose lock is held by a fourth process, the
// spinners are one thread, which moves; the holder is another, and if it never moves, the loop is unfair.

// isExcused reports whether the process at a place need not move for a loop through a node to be fair.
func (c component) isExcused(n node, place int32) bool {
	standing, bit := c.standing(n), uint32(1)<<place
	return standing.Able&bit == 0 || standing.Resting&bit != 0 && place != c.victimAt(n)
}

// unionFind joins numbers into sets.
type unionFind []int32

func (u unionFind) root(x int32) int32 {
	for u[x] != x {
		u[x] = u[u[x]]
		x = u[x]
	}
	return x
}

func (c component) servesEveryThread() bool {
	hasArcs := false
	c.eachArc(c.members[0], func(arc) { hasArcs = true })
	if !hasArcs {
		return false
	}
	width := int32(c.mostProcesses)
	// The component is finished, so its low links are free to hold the index of each member.
	for i, n := range c.members {
		c.low[n] = uint32(i)
	}
	threads := make(unionFind, int32(len(c.members))*width)
	for i := range threads {
		threads[i] = int32(i)
	}
	at := func(n node, place int32) int32 { return int32(c.low[n])*width + place }
	served := make([]bool, len(threads))
	for _, n := range c.members {
		for place := range width {
			served[at(n, place)] = c.isExcused(n, place)
		}
		c.eachArc(n, func(a arc) {
			served[at(n, a.mover())] = true
			for place := range width {
				threads[threads.root(at(n, place))] = threads.root(at(a.to, c.placeAfter(a.index, place)))
			}
		})
	}
	for i, is := range served {
		if is {
			served[threads.root(int32(i))] = true
		}
	}
	for i := range served {
		if !served[threads.root(int32(i))] {
			return false
		}
	}
	return true
}

// tourOfThreads builds a path on which every process moves or is excused.
func (c component) tourOfThreads(start node) (path []arc) {
	serves := func(a arc, before, after int32) bool { return a.mover() == before || c.isExcused(a.to, after) }
	at := start
	for process := range int32(c.mostProcesses) {
		place, isServed := process, c.isExcused(start, process)
		for _, a := range path {
			after := c.placeAfter(a.index, place)
			place, isServed = after, isServed || serves(a, place, after)
		}
		if !isServed {
			path = append(path, c.pathTo(at, place, serves)...)
			at = path[len(path)-1].to
		}
	}
	return path
}
