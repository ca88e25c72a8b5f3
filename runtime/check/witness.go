package check

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/ending"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// schedule turns a finding into the steps of a real run, or returns nil if there is none of that kind.
func (s *search) schedule(ctx context.Context, kind vm.FailureKind) *trace.Schedule {
	f := s.found[kind]
	if f == nil {
		return nil
	}
	schedule := &trace.Schedule{Setup: trace.Setup{Modes: s.options.Modes}, Kind: kind}
	run := f.sample
	if run == nil {
		w := s.newWitness()
		w.walkTo(f.at)
		if kind.NeedsLoop() {
			schedule.Victim = w.numberOf[f.victim]
			schedule.Loop = w.walkLoop(f.at, f.loop)
			schedule.Steps = w.steps
			return schedule
		}
		run = &sample{failure: w.finish(kind, f)}
		run.steps = w.steps
	}
	schedule.Steps = run.steps
	if run.failure != nil {
		schedule.Steps = trace.Shrink(ctx, s.newMachine(), run.steps, run.failure)
	}
	return schedule
}

// witness repeats a path of the search on a machine of its own, whose processes keep their true numbers.
type witness struct {
	*search
	run    *vm.Machine
	steps  []trace.Step
	script trace.Script
	// numberOf gives, for each place of the search's state, the process of the run that is there, or -1.
	numberOf []int32
	// owed counts the steps of process 0 that must wait, since it joins the others in another order than in the search.
	owed int
	// wasJoining is set if in the search it waits in a join.
	wasJoining bool
}

func (s *search) newWitness() *witness {
	w := &witness{search: s, run: s.newMachine(), numberOf: []int32{0}}
	w.run.KeepOutput = s.options.Outcomes // C tries more random numbers if their output is kept
	return w
}

func (w *witness) walkTo(id stateID) {
	path := []stateID{id}
	for ; id != 0; path = append(path, id) {
		id = w.store.parent(id)
	}
	slices.Reverse(path)
	for i := 1; i < len(path); i++ {
		w.cross(path[i-1], func(_ vm.Move, next *state, result *outcome) bool { return w.leadsTo(path[i], next, result) })
	}
}

func (w *witness) leadsTo(id stateID, next *state, result *outcome) bool {
	return result.crash == nil && bytes.Equal(next.encode(nil), w.store.key(id))
}

// walkLoop goes round until the run repeats a state, and returns the step from which it does.
// That takes several rounds if each leaves interchangeable processes in each other's places.
func (w *witness) walkLoop(start stateID, loop []int) (first int) {
	w.blockThosePutOff()
	starts := map[string]int{}
	for {
		key := string(w.rules.slice.Pack(nil, w.run))
		if first, repeats := starts[key]; repeats {
			return first
		}
		starts[key] = len(w.steps)
		from := start
		for _, index := range loop {
			e := w.graph.edges.at(index)
			w.cross(from, func(move vm.Move, next *state, result *outcome) bool {
				isSameMove := move == vm.Move(e.move) && result.entries == e.entries
				return isSameMove && w.leadsTo(e.to, next, result) && w.graph.renumbers(index, w.renumbering)
			})
			from = e.to
		}
	}
}

// finish takes the failing transition, if the failure needs one, and returns the failure as the run has it.
func (w *witness) finish(kind vm.FailureKind, f *finding) *vm.Failure {
	const inquiryWork = 1 << 12
	switch {
	case f.failure != nil:
		w.cross(f.at, func(_ vm.Move, _ *state, result *outcome) bool {
			return sameFailure(result.crash, f.failure) || sameFailure(result.overlap, f.failure)
		})
		return f.failure
	case kind == vm.Race:
		return w.run.Race()
	}
	w.blockThosePutOff()
	failure, _ := ending.Confirm(context.Background(), w.run, inquiryWork)
	return cmp.Or(ending.As(kind, failure), sched.StuckAs(kind))
}

// blockThosePutOff takes the steps that the search left out because they only block, and those that process 0 is behind by.
func (w *witness) blockThosePutOff() {
	for _, p := range w.run.Processes() {
		for p.Status == vm.Ready && !w.run.Over() && w.isBehind(p) {
			w.play(trace.Step{Move: vm.StepOf(p.ID)})
		}
	}
}

// isBehind holds for a process 0 that has yet to come to the join of the process that it waits for in the search.
func (w *witness) isBehind(p *vm.Process) bool {
	return p.ID == 0 && w.wasJoining || w.isPutOff(w.run, p, w.intern(w.run, p))
}

func sameFailure(a, b *vm.Failure) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Kind == b.Kind && a.PC == b.PC
}

// cross finds the transition from a state that is wanted, and repeats its steps.
func (w *witness) cross(from stateID, wanted visitor) {
	w.logging = true
	w.expandAgain(from, func(move vm.Move, next *state, result *outcome) bool { return !wanted(move, next, result) })
	w.logging = false
	for i := range w.log {
		logged := &w.log[i]
		place := logged.move.Process()
		step := trace.Step{Move: logged.move - vm.StepOf(place) + vm.StepOf(w.numberOf[place])}
		if logged.chose {
			step.Answers = w.answersFor(step.Move, logged)
		}
		for range logged.repeats {
			w.playOrOwe(step)
		}
		if logged.crash == nil {
			w.numberOf = w.match(w.run, &logged.after)
		}
	}
	if w.result.crash != nil {
		return
	}
	if len(w.next.processes) > 0 {
		main := &w.records[w.next.processes[0]]
		w.wasJoining = main.status == vm.Joining || main.joins != 0 && w.rules.lazy && w.isAlive(&w.next, main.joins)
	}
	if w.rules.symmetric {
		before := slices.Clone(w.numberOf)
		for place, number := range before {
			w.numberOf[w.renumbering[place]] = number
		}
	}
}

func (w *witness) playOrOwe(step trace.Step) {
	if step.Move == vm.StepOf(0) && !w.run.Allows(step.Move) {
		w.owed++
		return
	}
	w.play(step)
	for ; w.owed > 0 && w.run.Allows(vm.StepOf(0)); w.owed-- {
		w.play(trace.Step{Move: vm.StepOf(0)})
	}
}

func (w *witness) play(step trace.Step) {
	w.script.Play(w.run, step)
	w.run.Out = w.run.Out[:0]
	w.steps = append(w.steps, step)
}

// match extends numberOf to a state that a step has led to. A new process is any that is in the right state, if possible by the same number.
func (w *witness) match(m *vm.Machine, after *state) []int32 {
	numberOf := make([]int32, len(after.processes))
	taken := make([]bool, len(m.Processes()))
	for place, id := range after.processes {
		numberOf[place] = -1
		if place < len(w.numberOf) && w.numberOf[place] >= 0 && (place == 0 || w.records[id].isAlive()) {
			numberOf[place], taken[w.numberOf[place]] = w.numberOf[place], true
		}
	}
	for place, id := range after.processes {
		for i := 0; i < len(taken) && numberOf[place] < 0 && w.records[id].isAlive(); i++ {
			number := (place + i) % len(taken)
			if !taken[number] && w.areAlike(w.intern(m, m.Processes()[number]), id) {
				numberOf[place], taken[number] = int32(number), true
			}
		}
	}
	return numberOf
}

// answersFor searches again, since a queue's order in the run may differ from that in the search.
func (w *witness) answersFor(move vm.Move, logged *loggedStep) []int64 {
	var odometer vm.Odometer
	trial := &vm.Machine{}
	for more := true; more; more = odometer.Turn() {
		trial.CopyFrom(w.run)
		trial.Chooser = &odometer
		trial.Step(move)
		failsAlike := sameFailure(trial.Crash, logged.crash) && (trial.Last.Overlap == nil) == (logged.overlap == nil)
		if failsAlike && (trial.Crash != nil || w.agrees(trial, logged)) {
			break
		}
	}
	return slices.Clone(odometer.Answers())
}

// agrees reports whether a machine is in the state that a logged step led to.
func (w *witness) agrees(m *vm.Machine, logged *loggedStep) bool {
	after := &logged.after
	for slot, addr := range w.addresses {
		w.rules.slice.ForgetCell(m, addr)
		if m.Cell(addr)-w.program.FirstValue(addr) != after.cell(int32(slot)) {
			return false
		}
	}
	// While it joins, process 0 may be further on in one than in the other. It never is if it takes the results.
	takesResults := w.program.Uses(cabi.KeepResult)
	comparesMain := logged.move.Process() == 0 || takesResults
	if takesResults && !w.endsAlike(m, logged) {
		return false
	}
	living := 0
	for place, number := range w.match(m, after) {
		id := after.processes[place]
		if place == 0 && !comparesMain || !w.records[id].isAlive() {
			continue
		}
		living++
		if number < 0 || !w.areAlike(w.intern(m, m.Processes()[number]), id) {
			return false
		}
	}
	for _, p := range m.Processes() {
		if p.Alive() && (p.ID != 0 || comparesMain) {
			living--
		}
	}
	return living == 0 && m.Header() == after.header && m.Last.Entries == int(logged.entries)
}

// endsAlike reports whether a thread that the step has ended left the same result.
func (w *witness) endsAlike(m *vm.Machine, logged *loggedStep) bool {
	place := logged.move.Process()
	if int(place) >= len(logged.after.processes) || w.records[logged.after.processes[place]].status != vm.AwaitingJoin {
		return true
	}
	return w.intern(m, m.Processes()[w.numberOf[place]]) == logged.after.processes[place]
}
