package fuzz

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"

	"mvm/runtime/sched"
	"mvm/vm"
)

// Survey is what a few fixed runs show about a program. It depends only on the
// program and its modes, so a seed means the same everywhere.
type Survey struct {
	places []place
	// conflicts are those of the places at which a step can clash with another process.
	conflicts []place
	arrivals  map[place]int64 // in a typical run
	// leadIn is the steps that process 0 takes before it has company.
	leadIn    int64
	processes int64
	// typical is the length of a run, or for an endless program of a stretch worth planning for.
	typical int64
	endless bool
}

// place is an instruction at which processes stop between steps, together with the calls that led there.
type place struct {
	pc     int32
	caller int64
}

func placeOf(p *vm.Process) place { return place{p.PC, p.Caller()} }

// holds reports whether p is at the place. The zero place is nowhere.
func (at place) holds(p *vm.Process) bool {
	return p.PC == at.pc && at.pc != 0 && p.Caller() == at.caller
}

const (
	// longestPilot is the work after which a program that has not ended counts as endless.
	longestPilot  = 1 << 24
	endlessSample = 2000
	sampleRuns    = 8
)

// NewSurvey studies the program of a machine, which it leaves in no particular state.
func NewSurvey(ctx context.Context, m *vm.Machine) *Survey {
	defer func(keep, tracing bool) { m.KeepOutput, m.Tracing = keep, tracing }(m.KeepOutput, m.Tracing)
	m.KeepOutput, m.Tracing = false, false
	if m.Program.IsC() {
		// Its runs go on past a race, so a seed must mean the same whether or not they are looked for.
		defer func(races bool) { m.Modes.Races = races }(m.Modes.Races)
		m.Modes.Races = false
	}
	length, ended := pilot(ctx, m)
	s := &Survey{typical: endlessSample, endless: true, arrivals: map[place]int64{}, leadIn: leadIn(ctx, m)}
	budget := s.leadIn + endlessSample
	if ended {
		budget += 4 * length
	}
	scheduler := NewScheduler(s, Uniform)
	runner := sched.Runner{Policy: scheduler, MaxSteps: budget, MaxWork: 4 * longestPilot}
	runner.OnStep = func(vm.Move) bool {
		for _, number := range m.Last.Touched {
			if p := m.Processes()[number]; p.Status == vm.Ready {
				s.arrivals[placeOf(p)]++
			}
		}
		return true
	}
	var runs, steps, work, endings int64
	for ; runs < sampleRuns && work < longestPilot/32; runs++ {
		scheduler.Seed(uint64(runs))
		m.Reset()
		result := runner.Run(ctx, m)
		steps, work = steps+result.Steps, work+result.Work
		s.processes = max(s.processes, int64(len(m.Processes())))
		if result.Stop == sched.Ended {
			endings++
		}
	}
	s.places = slices.SortedFunc(maps.Keys(s.arrivals), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.pc, b.pc), cmp.Compare(a.caller, b.caller))
	})
	for _, at := range s.places {
		s.arrivals[at] = (s.arrivals[at] + runs - 1) / runs
		if canConflict(&m.Program.Code[at.pc]) {
			s.conflicts = append(s.conflicts, at)
		}
	}
	s.endless = !ended && endings == 0
	if !s.endless {
		s.typical = max(steps/runs, length, s.leadIn+1) - s.leadIn
	}
	return s
}

func leadIn(ctx context.Context, m *vm.Machine) int64 {
	if !m.Program.Uses(vm.Spawn, vm.Cobegin) {
		return 0
	}
	m.Reset()
	isAlone := func(vm.Move) bool { return len(m.Processes()) == 1 }
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxWork: longestPilot, OnStep: isAlone}
	if result := runner.Run(ctx, m); result.Stop == sched.Paused {
		return result.Steps - 1
	}
	return 0
}

func canConflict(in *vm.Instr) bool {
	switch in.Op {
	case vm.LoadField, vm.StoreField, vm.Protocol, vm.Spawn, vm.Cobegin, vm.Random, vm.SetPriority, vm.CriticalEnter:
		return false
	}
	return in.Op >= vm.LoadPtr
}

// shortSleeps keeps a sleep of C, which is millions of steps for the others, from making a run seem long.
type shortSleeps struct{ sched.Policy }

func (s shortSleeps) Took(m *vm.Machine, move vm.Move, steps int) {
	m.Last.Ticks = min(m.Last.Ticks, endlessSample)
	s.Policy.Took(m, move, steps)
}

// pilot runs round robin until the program stops, or is seen to repeat a state.
func pilot(ctx context.Context, m *vm.Machine) (length int64, ended bool) {
	m.Reset()
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxSteps: 240, MaxWork: longestPilot}
	if m.Program.IsC() {
		runner.Policy = shortSleeps{runner.Policy}
	}
	seen := map[uint64]bool{}
	var packed []byte
	result := runner.Run(ctx, m)
	for work := result.Work; ; work += result.Work {
		length += result.Steps
		if result.Stop != sched.OutOfSteps {
			return length, true
		}
		packed = m.Pack(packed[:0], 0)
		hash := xxh3.Hash(packed)
		if seen[hash] || work > longestPilot || ctx.Err() != nil || m.Program.IsC() && loopsForEver(m) {
			return 0, false
		}
		seen[hash] = true
		// Longer stretches keep the cost of packing small beside that of running.
		if len(seen)%64 == 0 || runner.MaxSteps < int64(len(packed)) {
			runner.MaxSteps = max(2*runner.MaxSteps, int64(len(packed)))
		}
		result = runner.Resume(ctx, m)
	}
}

// loopsForEver saves waiting for a state to repeat, which it may never do in a program that counts or draws numbers.
func loopsForEver(m *vm.Machine) bool {
	return !slices.ContainsFunc(m.Processes(), func(p *vm.Process) bool {
		return p.Alive() && p.Status != vm.Joining && !m.NeverEnds(p)
	})
}

func (s *Survey) planLength(random *sched.Random) int64 {
	// Now and then a plan is long enough to hold one process through very many steps of the others.
	if random.Choose(16) == 0 {
		return 2*s.typical + 25_000
	}
	if s.endless {
		return [...]int64{30, 60, 100, 300, 300, 1000, 3000, 5000}[random.Choose(8)]
	}
	// A process that polls with effect can waste a plan, so most plans last only a little longer than a run.
	return s.typical*[...]int64{2, 2, 4, 16}[random.Choose(4)] + [...]int64{64, 64, 256, 4096}[random.Choose(4)]
}

// budget is how many steps a run gets, given where its first plan ends.
func (s *Survey) budget(firstPlanEnd int64) int64 {
	if s.endless {
		return firstPlanEnd + 1000
	}
	return firstPlanEnd + 8*s.typical + 10_000
}
