package check

import (
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// This file picks one of the states that differ only in which process has which number, by sorting the records.
//
// That is sound if nothing will use the numbers. It is also sound among processes whose numbers
// will only be joined, one after another, before anything else happens:
//
//	for (int i = 0; i < N; i++) join(t[i]);
//
// Whichever is in t[0], main goes on exactly when all have ended. So the records are sorted while
// main and its t stay as they are, and those that have ended go first, for main to join at once.

// joinPlan says what process 0 does for as long as it only joins.
type joinPlan struct {
	// order lists the processes that it joins.
	order []int32
	// assumed holds the cells that it reads on the way, which must keep those values.
	assumed []cellValue
}

type cellValue struct {
	addr  int32
	value int64
}

// planJoins lets process 0 run on a copy of the machine in which all others have ended. It returns nil if fewer than two are joined.
func (s *stepper) planJoins(m *vm.Machine) *joinPlan {
	const mostSteps = 8 * mostInSet
	count := len(m.Processes())
	// A join that gets a thread's result can tell one thread from another.
	if count < 3 || count > mostInSet || len(s.program.Memory) > mostCellsToCopy || s.program.Uses(cabi.KeepResult) {
		return nil
	}
	plan, trial := &joinPlan{}, m.Clone()
	trial.Chooser, trial.KeepOutput = nil, false
	trial.Unlink(trial.Header(), count)
	main := trial.Processes()[0]
	for _, p := range trial.Processes()[1:] {
		trial.UnpackProcess(p, nil, 0)
		p.Status = vm.AwaitingJoin
	}
	if main.Status == vm.Joining {
		plan.order = append(plan.order, main.WaitsOn)
		trial.UnpackProcess(trial.Processes()[main.WaitsOn], nil, 0)
		main.Status = vm.Ready
	}
	trial.Relink()
	assumedByLastJoin := 0
	for i := 0; i < mostSteps && trial.Allows(vm.StepOf(0)) && !trial.MayEnter(main); i++ {
		next, target := trial.Next(main), joinedBy(trial, main)
		joins := target != 0 && int(target) < count && !slices.Contains(plan.order, target)
		reads := next.Op.IsLoad() && next.Addr != 0
		passesTime := next.Op == vm.Nop || next.Op == vm.Yield || next.Op == vm.Sleep || next.Op == vm.Print && !s.rules.printsMatter
		if !joins && !reads && !passesTime {
			break
		}
		if reads {
			plan.assumed = append(plan.assumed, cellValue{next.Addr, trial.Cell(next.Addr)})
		}
		trial.Step(vm.StepOf(0))
		if joins && trial.Crash == nil {
			plan.order, assumedByLastJoin = append(plan.order, target), len(plan.assumed)
		}
	}
	plan.assumed = plan.assumed[:assumedByLastJoin]
	if len(plan.order) < 2 {
		return nil
	}
	return plan
}

// followsPlan reports whether process 0 has a plan, and nothing in a state can upset it.
func (e *expander) followsPlan(at *state) bool {
	plan := e.records[at.processes[0]].plan
	if plan == nil {
		return false
	}
	for _, number := range plan.order {
		if int(number) >= len(at.processes) {
			return false
		}
		if r := &e.records[at.processes[number]]; !r.kept || r.isAlive() && !r.keepsAlive {
			return false
		}
	}
	for _, cell := range plan.assumed {
		if e.program.FirstValue(cell.addr)+at.cell(e.slotOf(cell.addr)) != cell.value {
			return false
		}
	}
	for _, id := range at.processes[1:] {
		r := &e.records[id]
		mayChange := func(cell cellValue) bool { return r.ahead.Has(changing, foresee.Only(int64(cell.addr))) }
		if r.usesNumbers || r.mayStart || slices.ContainsFunc(plan.assumed, mayChange) {
			return false
		}
	}
	return true
}

// livingInPlan is the processes that a joiner's plan has yet to see end.
func (e *expander) livingInPlan(at *state, joiner *record) (living uint64) {
	if joiner.plan == nil || !e.followsPlan(at) {
		return 0
	}
	for _, number := range joiner.plan.order {
		if e.isAlive(at, number) {
			living |= 1 << number
		}
	}
	return living
}

// movable lists the places in a state whose records may be exchanged.
func (e *expander) movable(at *state, places []int32) []int32 {
	tellsNumbers := func(id recordID) bool { return e.records[id].usesNumbers || e.records[id].mayStart }
	switch {
	case !e.rules.numbersShow || !slices.ContainsFunc(at.processes, tellsNumbers):
		for number := int32(1); int(number) < len(at.processes); number++ {
			places = append(places, number)
		}
	case e.followsPlan(at):
		places = append(places, e.records[at.processes[0]].plan.order...)
	}
	if at := slices.Index(places, int32(e.pinned)); at >= 0 {
		places = slices.Delete(places, at, at+1)
	}
	return places
}

// placed is a record on its way to a new place.
type placed struct {
	key    uint64
	origin int32
}

// arrange sorts a state's records. If asked to, it says in e.renumbering where each went.
func (e *expander) arrange(at *state, tracks bool) {
	if !tracks && !e.rules.numbersShow && e.pinned == 0 {
		sortRecords(at.processes[min(1, len(at.processes)):])
		return
	}
	if e.program.IsC() {
		e.takeLikenesses(at)
	}
	e.places = e.movable(at, e.places[:0])
	// A process that is being joined must stay alive, so then the living go first.
	endedKey := uint64(1 << 32)
	if len(e.places) > 0 && e.records[at.processes[0]].status == vm.Joining {
		endedKey = 0
	}
	sorted := e.placed[:0]
	for _, number := range e.places {
		id := at.processes[number]
		key := uint64(id)
		switch r := &e.records[id]; {
		case r.status == vm.AwaitingJoin:
			key += 2 * endedKey
		case r.isAlive():
			key += 1 << 32
		}
		sorted = append(sorted, placed{key, number})
		for i := len(sorted) - 1; i > 0 && sorted[i-1].key < key; i-- {
			sorted[i-1], sorted[i] = sorted[i], sorted[i-1]
		}
	}
	e.placed = sorted
	if tracks {
		e.renumbering = e.renumbering[:0]
		for number := range at.processes {
			e.renumbering = append(e.renumbering, int32(number))
		}
	}
	for i, p := range sorted {
		at.processes[e.places[i]] = recordID(p.key)
		if tracks {
			e.renumbering[p.origin] = e.places[i]
		}
	}
}

// sortRecords puts the greatest first, so that free numbers come last.
func sortRecords(records []recordID) {
	const mostByInsertion = 32
	if len(records) > mostByInsertion {
		slices.SortFunc(records, func(a, b recordID) int { return int(b) - int(a) })
		return
	}
	for i := 1; i < len(records); i++ {
		id, j := records[i], i
		for ; j > 0 && records[j-1] < id; j-- {
			records[j] = records[j-1]
		}
		records[j] = id
	}
}

// hasTwins reports whether a short run has two processes in the same state. Without twins
// sorting seldom saves anything, and it makes waiting dearer to judge.
func (s *stepper) hasTwins() bool {
	const steps = 256
	m := vm.New(s.program, s.rules.modes)
	m.Reset()
	var moves []vm.Move
	for i := 0; i < steps && len(m.Processes()) <= vm.MaxJudged; i++ {
		moves = m.Moves(moves[:0])
		if len(moves) == 0 {
			break
		}
		m.Step(moves[0])
		if len(m.Last.Touched) == 1 {
			continue
		}
		seen := map[string]bool{}
		for _, p := range m.Processes() {
			s.rules.slice.ForgetIn(m, p)
			s.rules.slice.Blur(m, p)
			packed := string(m.PackProcess(nil, p, s.rules.detail))
			if seen[packed] && p.Alive() {
				return true
			}
			seen[packed] = true
		}
	}
	return false
}
