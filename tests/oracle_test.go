package tests

import (
	"maps"
	"slices"

	"mvm/vm"
)

// oracle judges a program straight from the definitions in docs/correctness.md. It keeps
// every state as a whole machine and every edge, and shares with the checker only the machine.
type oracle struct {
	states []*oracleState
	kinds  map[vm.FailureKind]bool
	bound  int
	// stuckInWait is set if some ending fails for a reason that a busy bystander could not take away.
	stuckInWait bool
}

type oracleState struct {
	machine  *vm.Machine
	standing vm.Standing
	edges    []oracleEdge
	crashes  bool
}

type oracleEdge struct {
	to      *oracleState
	move    vm.Move
	entries int
	effect  bool
	events  []vm.Event
	idlers  []int32
}

const mostOracleStates = 1200

func eachSuccessor(m *vm.Machine, visit func(move vm.Move, next *vm.Machine, idlers []int32)) {
	for _, move := range m.Moves(nil) {
		var odometer vm.Odometer
		for more := true; more; more = odometer.Turn() {
			next := m.Clone()
			next.Chooser = &odometer
			visit(move, next, next.StepWatchingLoops(move))
		}
	}
}

func wholeState(m *vm.Machine) string { return string(m.Pack(nil, vm.KeepDead|vm.KeepPrinted)) }

// naiveOutcomes lists the outputs of the runs that end, or reports that there are too many states.
func naiveOutcomes(s subject) (outcomes []string, finished bool) {
	seen, outputs := map[string]bool{}, map[string]bool{}
	for queue := []*vm.Machine{s.machine()}; len(queue) > 0; queue = queue[1:] {
		if len(seen) > mostOracleStates {
			return nil, false
		}
		if queue[0].Ended() {
			outputs[string(queue[0].Out)] = true
		}
		eachSuccessor(queue[0], func(_ vm.Move, next *vm.Machine, _ []int32) {
			if next.Crash != nil {
				return
			}
			if key := string(next.Out) + "\x00" + wholeState(next); !seen[key] {
				seen[key], queue = true, append(queue, next)
			}
		})
	}
	return slices.Sorted(maps.Keys(outputs)), true
}

// consultOracle returns nil if there are too many states.
func consultOracle(s subject) *oracle {
	first := s.machine()
	first.KeepOutput, first.Tracing = false, true
	o := &oracle{kinds: map[vm.FailureKind]bool{}}
	if first.Crash != nil {
		o.kinds[first.Crash.Kind] = true
		return o
	}
	o.states = []*oracleState{{machine: first}}
	known := map[string]*oracleState{wholeState(first): o.states[0]}
	for i := 0; i < len(o.states); i++ {
		state, m := o.states[i], o.states[i].machine
		if len(o.states) > mostOracleStates || len(m.Processes()) > vm.MaxJudged {
			return nil
		}
		if !m.Over() {
			state.standing = m.Standing()
		}
		o.note(vm.Race, s.modes.Races && m.Race() != nil)
		o.note(vm.Deadlock, m.Deadlocked())
		eachSuccessor(m, func(move vm.Move, next *vm.Machine, idlers []int32) {
			o.note(vm.MutualExclusion, next.Last.Overlap != nil)
			if next.Crash != nil {
				o.kinds[next.Crash.Kind], state.crashes = true, true
				return
			}
			key := wholeState(next)
			if known[key] == nil {
				known[key] = &oracleState{machine: next}
				o.states = append(o.states, known[key])
			}
			state.edges = append(state.edges, oracleEdge{known[key], move, next.Last.Entries, next.Last.Effect, next.Last.Events, idlers})
		})
	}
	o.judgeEndings()
	if s.program.HasRemainder {
		o.judgeWaiting()
	}
	return o
}

func (o *oracle) note(kind vm.FailureKind, happens bool) { o.kinds[kind] = o.kinds[kind] || happens }

type edgeFilter func(oracleEdge) bool

// components is Kosaraju's algorithm, on some states and the allowed edges among them.
func components(states []*oracleState, allows edgeFilter) (all [][]*oracleState) {
	unseen, before := map[*oracleState]bool{}, map[*oracleState][]*oracleState{}
	for _, state := range states {
		unseen[state] = true
	}
	unplaced := maps.Clone(unseen)
	var finished []*oracleState
	var forwards func(*oracleState)
	forwards = func(state *oracleState) {
		if !unseen[state] {
			return
		}
		unseen[state] = false
		for _, e := range state.edges {
			if allows(e) {
				before[e.to] = append(before[e.to], state)
				forwards(e.to)
			}
		}
		finished = append(finished, state)
	}
	for _, state := range states {
		forwards(state)
	}
	for _, root := range slices.Backward(finished) {
		var members []*oracleState
		for work := []*oracleState{root}; len(work) > 0; work = work[1:] {
			if unplaced[work[0]] {
				unplaced[work[0]], members = false, append(members, work[0])
				work = append(work, before[work[0]]...)
			}
		}
		if members != nil {
			all = append(all, members)
		}
	}
	return all
}

func edgesWithin(states []*oracleState, allows edgeFilter) (edges []oracleEdge, leaves bool) {
	inside := map[*oracleState]bool{}
	for _, state := range states {
		inside[state] = true
	}
	for _, state := range states {
		leaves = leaves || state.crashes
		for _, e := range state.edges {
			if leaves = leaves || !inside[e.to]; inside[e.to] && allows(e) {
				edges = append(edges, e)
			}
		}
	}
	return edges, leaves
}

func every[T any](list []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(list, func(item T) bool { return !holds(item) })
}

func (o *oracle) judgeEndings() {
	anyEdge := func(oracleEdge) bool { return true }
	for _, states := range components(o.states, anyEdge) {
		edges, leaves := edgesWithin(states, anyEdge)
		if leaves || len(edges) == 0 {
			continue
		}
		quiet := every(edges, func(e oracleEdge) bool { return !e.effect })
		o.note(vm.Livelock, quiet)
		for _, p := range states[0].machine.Processes() {
			kind := judgeInEnding(states, edges, p)
			o.stuckInWait = o.stuckInWait || kind != vm.NoFailure
			o.note(kind, kind != vm.NoFailure && !quiet)
		}
	}
}

// awaits reports whether one process waits for the end of another, directly or through others.
func awaits(m *vm.Machine, waiter, goal *vm.Process, depth int) bool {
	return depth < len(m.Processes()) && slices.ContainsFunc(m.Processes(), func(p *vm.Process) bool {
		directly := p.Alive() && (p.Parent == waiter.ID || waiter.Status == vm.Joining && waiter.WaitsOn == p.ID)
		return directly && (p == goal || awaits(m, p, goal, depth+1))
	})
}

func judgeInEnding(states []*oracleState, edges []oracleEdge, p *vm.Process) vm.FailureKind {
	first := states[0].machine
	always := func(holds func(*vm.Machine, *vm.Process) bool) bool {
		return every(states, func(s *oracleState) bool {
			return int(p.ID) < len(s.machine.Processes()) && holds(s.machine, s.machine.Processes()[p.ID])
		})
	}
	matters := !p.Daemon || slices.ContainsFunc(first.Processes(), func(other *vm.Process) bool {
		return other.Alive() && !other.Daemon && awaits(first, other, p, 0)
	})
	if !matters || !always(func(_ *vm.Machine, p *vm.Process) bool { return p.Alive() }) {
		return vm.NoFailure
	}
	awaitsOthers := (p.Status == vm.Joining || p.Status == vm.InCobegin) && !awaits(first, p, p, 0)
	if !awaitsOthers && always(func(m *vm.Machine, p *vm.Process) bool { return !m.Able(p) }) {
		return vm.Deadlock
	}
	runs := slices.ContainsFunc(edges, func(e oracleEdge) bool { return e.move == vm.StepOf(p.ID) })
	if runs && (always((*vm.Machine).InEntry) || !works(first.Program, edges, p.ID)) {
		return vm.Livelock
	}
	return vm.NoFailure
}

// works reports whether a process idles, prints, passes a marker, or changes something other than a lock that it gives back.
func works(program *vm.Program, edges []oracleEdge, number int32) bool {
	changes, atomically := map[int32]map[[2]int64]bool{}, map[int32]bool{}
	change := func(addr int32, from, to int64) {
		if changes[addr] == nil {
			changes[addr] = map[[2]int64]bool{}
		}
		changes[addr][[2]int64{from, to}] = true
	}
	for _, edge := range edges {
		if slices.Contains(edge.idlers, number) {
			return true
		}
		for _, e := range edge.events {
			op := program.Code[e.PC].Op
			switch {
			case e.Process != number || program.Sites[e.PC].Role == vm.ProtocolRole:
			case e.Kind == vm.Printed, e.Kind == vm.Started, e.Kind == vm.Woke && op == vm.Wakeup,
				op == vm.CriticalEnter, op == vm.CriticalLeave, op == vm.Remainder:
				return true
			case op == vm.Wait && (e.Kind == vm.Took || e.Kind == vm.Blocked):
				change(e.Addr, 1, 0)
				atomically[e.Addr] = true
			case e.Kind == vm.Signalled && (e.Old != 1 || e.New != 1):
				change(e.Addr, 0, 1)
			case (e.Kind == vm.Wrote || e.Kind == vm.Flushed || e.Kind == vm.Updated) && e.Old != e.New:
				change(e.Addr, e.Old, e.New)
				atomically[e.Addr] = atomically[e.Addr] || e.Kind == vm.Updated && op != vm.FetchAndAdd
			}
		}
	}
	for addr, seen := range changes {
		for values := range seen {
			if !atomically[addr] || len(seen) != 2 || !seen[[2]int64{values[1], values[0]}] {
				return true
			}
		}
	}
	return false
}

func (o *oracle) statesWhere(holds func(vm.Standing) bool) []*oracleState {
	return slices.DeleteFunc(slices.Clone(o.states), func(s *oracleState) bool { return !holds(s.standing) })
}

func (o *oracle) judgeWaiting() {
	for number := range int32(vm.MaxJudged) {
		victim := uint32(1) << number
		staysOut := func(e oracleEdge) bool { return e.entries == 0 || e.move.Process() != number }
		entering := o.statesWhere(func(s vm.Standing) bool { return s.Entering&victim != 0 })
		o.note(vm.Starvation, canStay(entering, staysOut, victim))
		o.note(vm.Progress, canStay(entering, func(e oracleEdge) bool { return e.entries == 0 }, victim))

		waiting := o.statesWhere(func(s vm.Standing) bool { return s.Waiting&victim != 0 })
		most := map[*oracleState]int{}
		for _, states := range slices.Backward(components(waiting, staysOut)) {
			inner, _ := edgesWithin(states, staysOut)
			o.note(vm.UnboundedWaiting, slices.ContainsFunc(inner, func(e oracleEdge) bool { return e.entries > 0 }))
			longest := 0
			for _, state := range states {
				for _, e := range state.edges {
					if staysOut(e) {
						longest = max(longest, e.entries+most[e.to])
					}
				}
			}
			for _, state := range states {
				most[state] = longest
			}
			o.bound = max(o.bound, longest)
		}
	}
}

// canStay reports whether a fair schedule stays among some states for ever, moving or not.
func canStay(states []*oracleState, allows edgeFilter, victim uint32) bool {
	for _, state := range states {
		if fair, _ := isFair([]*oracleState{state}, nil, victim); fair {
			return true
		}
	}
	for _, members := range components(states, allows) {
		edges, _ := edgesWithin(members, allows)
		fair, wronged := isFair(members, edges, victim)
		rest := slices.DeleteFunc(slices.Clone(members), func(s *oracleState) bool { return s.standing.Owed&wronged != 0 })
		if fair && len(edges) > 0 || len(rest) < len(members) && canStay(rest, allows, victim) {
			return true
		}
	}
	return false
}

// isFair judges a loop through all the states and edges. It also gives the processes that it never runs, although it should.
func isFair(states []*oracleState, edges []oracleEdge, victim uint32) (fair bool, wronged uint32) {
	fair = true
	for number := range int32(len(states[0].machine.Processes())) {
		bit := uint32(1) << number
		always := func(set func(vm.Standing) uint32) bool {
			return every(states, func(s *oracleState) bool { return set(s.standing)&bit != 0 })
		}
		makes := func(move vm.Move) bool {
			return slices.ContainsFunc(edges, func(e oracleEdge) bool { return e.move == move })
		}
		if always(func(s vm.Standing) uint32 { return s.Buffering }) && !makes(vm.FlushOf(number, 0)) {
			fair = false
		}
		switch {
		case makes(vm.StepOf(number)) || !always(func(s vm.Standing) uint32 { return s.Able }):
		case always(func(s vm.Standing) uint32 { return s.Resting }):
			fair = fair && bit != victim
		case always(func(s vm.Standing) uint32 { return s.Eligible }) || !always(func(s vm.Standing) uint32 { return ^s.Owed }):
			fair, wronged = false, wronged|bit
		}
	}
	return fair, wronged
}
