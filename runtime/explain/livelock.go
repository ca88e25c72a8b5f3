package explain

import (
	"slices"

	"mvm/internal/ending"
	"mvm/internal/words"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

func (f *Finding) explainLivelock(failure *vm.Failure) {
	f.Message = "livelock: the " + words.Either(f.speaksC(), "threads", "processes") + " that still run only spin, and nothing can change"
	spinners, blocked := failure.Spinning, failure.Blocked
	if len(spinners) > 0 {
		verbs := words.Either(len(spinners) > 1, " keep running but never get", " keeps running but never gets")
		f.Message = "livelock: " + words.List(f.namesOf(spinners)) + verbs + " any further" + f.whileOthersGoOn(failure)
	} else {
		spinners, blocked = f.runningAndBlocked()
	}
	f.noteSpinners(spinners)
	histories, owners := f.semaphoreHistories(), map[int32]*vm.Process{}
	var edges []WaitEdge
	for _, number := range blocked[:min(len(blocked), mostListed)] {
		edge, sentence := f.waitOf(f.Machine.Processes()[number], histories, owners)
		edges = append(edges, edge)
		f.note("%s", sentence)
	}
	if len(spinners) > mostListed || len(blocked) > mostListed {
		f.note("There are more processes like these.")
	}
	f.noteFirstWhoIsWaitedBehind(edges)
	if f.speaksC() {
		f.noteKeptSpinLock(spinners)
	}
	if !f.noteOverwrittenRelease(spinners) {
		f.findCause()
	}
}

func (f *Finding) runningAndBlocked() (running, blocked []int32) {
	for _, p := range f.Machine.Processes() {
		if f.Machine.Able(p) {
			running = append(running, p.ID)
		} else if p.Alive() && p.Status != vm.InCobegin {
			blocked = append(blocked, p.ID)
		}
	}
	return running, blocked
}

func (f *Finding) noteSpinners(numbers []int32) {
	for _, number := range numbers[:min(len(numbers), mostListed)] {
		p, name := f.Machine.Processes()[number], f.Cast.NameOf(number)
		spin := f.watchSpin(p)
		var facts []string
		for _, addr := range spin.cells {
			if value := spin.values[addr]; len(value) == 1 {
				facts = append(facts, f.cell(addr)+" stays "+f.value(addr, value[0]))
			}
		}
		switch {
		case !spin.moved && f.Machine.Modes.Scheduler != vm.RoundRobin:
			f.note("%s is ready%s, but the %s scheduler never picks it.", name, f.at(p), f.Machine.Modes.Get("scheduler"))
		case len(facts) > 0:
			f.note("%s spins%s, where %s.", name, f.at(p), words.List(facts))
		case len(spin.cells) > 0:
			f.note("%s spins%s, and never finds in %s a value that lets it go on.", name, f.at(p), f.cell(spin.cells[0]))
		case spin.moved:
			f.note("%s loops%s, reading nothing that another process could change.", name, f.at(p))
		default:
			f.note("%s goes round a loop%s that it never leaves.", name, f.at(p))
		}
	}
}

// spin is what a process finds as it goes round.
type spin struct {
	moved  bool
	cells  []int32
	values map[int32][]int64 // up to two for each cell
}

func (f *Finding) trialMachine() *vm.Machine {
	trial := f.Machine.Clone()
	trial.Tracing, trial.KeepOutput, trial.Chooser = true, false, nil
	return trial
}

// watchSpin lets the program go on at random, on a copy of the machine, with every other step going to p.
func (f *Finding) watchSpin(p *vm.Process) spin {
	const steps = 512
	trial, random := f.trialMachine(), sched.Random(1)
	seen := spin{values: map[int32][]int64{}}
	var moves []vm.Move
	for i, work := 0, int64(0); work < steps*8 && i < steps; i++ {
		moves = trial.Moves(moves[:0])
		if len(moves) == 0 {
			break
		}
		move := moves[random.Choose(int64(len(moves)))]
		if own := vm.StepOf(p.ID); i%2 == 0 && trial.Allows(own) {
			move = own
		}
		trial.Step(move)
		work += trial.Work(1)
		seen.moved = seen.moved || move == vm.StepOf(p.ID)
		for _, e := range trial.Last.Events {
			if e.Process == p.ID && (e.Kind == vm.Read || e.Kind == vm.Updated) && f.site(e.PC).Role != vm.ProtocolRole {
				seen.add(e.Addr, seenValue(trace.Event{Event: e}), e.New)
			}
		}
	}
	return seen
}

func (s *spin) add(addr int32, values ...int64) {
	if s.values[addr] == nil {
		s.cells = append(s.cells, addr)
	}
	for _, value := range values {
		if known := s.values[addr]; len(known) < 2 && !slices.Contains(known, value) {
			s.values[addr] = append(known, value)
		}
	}
}

// noteOverwrittenRelease looks for a value that would have freed a spinner, and was overwritten before it looked.
func (f *Finding) noteOverwrittenRelease(spinners []int32) bool {
	const mostCells = 8
	for _, number := range spinners[:min(len(spinners), mostListed)] {
		p, actor := f.Machine.Processes()[number], f.Cast.Actor(number)
		cells := f.watchSpin(p).cells
		for _, addr := range cells[:min(len(cells), mostCells)] {
			release, found := f.lastEvent(f.end(), func(e trace.Event) bool {
				return e.Addr == addr && e.By != actor && changes(e) && e.New != f.Machine.Cell(addr)
			})
			if !found {
				continue
			}
			next, found := f.firstEvent(release.step, func(e trace.Event) bool {
				return e.Addr == addr && (changes(e) || e.By == actor)
			})
			isBlind := next.Kind == vm.Wrote || next.Kind == vm.Flushed
			if found && isBlind && next.By != release.By && f.wouldGoOn(p, addr, release.New) {
				f.note("An overwritten release: %s set %s to %s at %s, which would have let %s go on, but %s set it to %s at %s (%s) before that was seen.",
					f.Cast.Name(release.By), f.cell(addr), f.value(addr, release.New), f.step(release.step), f.Cast.Name(actor),
					f.Cast.Name(next.By), f.value(addr, next.New), f.step(next.step), f.where(next.PC))
				return true
			}
		}
	}
	return false
}

// wouldGoOn tries whether a spinner gets further once it finds a value in a cell.
func (f *Finding) wouldGoOn(p *vm.Process, addr int32, value int64) bool {
	const steps = 64
	trial, move := f.trialMachine(), vm.StepOf(p.ID)
	inquiry := ending.Open(trial)
	inquiry.Only([]int32{p.ID})
	if inquiry.Cleared() {
		return false // a daemon, of which no inquiry speaks
	}
	for i := 0; i < steps && trial.Allows(move) && !inquiry.Cleared(); i++ {
		trial.SetCell(addr, value)
		inquiry.Step(trial, move)
	}
	return inquiry.Cleared()
}

// firstEvent is the earliest event after a step that matches.
func (f *Finding) firstEvent(after int64, matches func(trace.Event) bool) (sighting, bool) {
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			if moment.Number > after && matches(e) {
				return sighting{e, moment.Number}, true
			}
		}
	}
	return sighting{}, false
}
