package fuzz

import (
	"context"

	"github.com/zeebo/xxh3"

	"mvm/runtime/sched"
	"mvm/vm"
)

// Survey is what a few fixed runs show about a program. It depends only on the
// program and its modes, so a seed means the same everywhere.
type Survey struct {
	places []place
	// conflicts are those of the places at which a step can clash with another process.
	conflicts []int32
	processes int64
	// typical is the length of a run, or for an endless program of a stretch worth planning for.
	typical int64
	endless bool
	// work is what an average run costs.
	work int64
}

// place is an instruction at which processes stop between steps.
type place struct {
	pc       int32
	arrivals int64 // in a typical run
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
	length, ended := pilot(ctx, m)
	s := &Survey{typical: endlessSample, endless: true}
	budget := int64(endlessSample)
	if ended {
		budget += 4 * length
	}
	arrivals := make([]int64, len(m.Program.Code))
	scheduler := NewScheduler(s, Uniform)
	runner := sched.Runner{Policy: scheduler, MaxSteps: budget, MaxWork: 4 * longestPilot, OnStep: func(vm.Move) bool {
		for _, number := range m.Last.Touched {
			if p := m.Processes()[number]; p.Status == vm.Ready {
				arrivals[p.PC]++
			}
		}
		return true
	}}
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
	for pc, count := range arrivals {
		if count > 0 {
			s.places = append(s.places, place{int32(pc), (count + runs - 1) / runs})
			if canConflict(&m.Program.Code[pc]) {
				s.conflicts = append(s.conflicts, int32(pc))
			}
		}
	}
	s.endless = !ended && endings == 0
	s.typical, s.work = max(steps/runs, length, 1), work/runs+int64(len(m.Program.Memory)/32)
	if s.endless {
		s.typical, s.work = endlessSample, s.work*averageEndlessBudget/max(steps/runs, 1)
	}
	return s
}

func canConflict(in *vm.Instr) bool {
	switch in.Op {
	case vm.LoadField, vm.StoreField, vm.Protocol, vm.Spawn, vm.Cobegin, vm.Random, vm.SetPriority, vm.CriticalEnter:
		return false
	}
	return in.Op >= vm.LoadPtr
}

// pilot runs round robin until the program stops, or is seen to repeat a state.
func pilot(ctx context.Context, m *vm.Machine) (length int64, ended bool) {
	m.Reset()
	runner := sched.Runner{Policy: sched.NewRoundRobin(0), MaxSteps: 240, MaxWork: longestPilot}
	seen := map[uint64]bool{}
	var packed []byte
	result := runner.Run(ctx, m)
	for work := result.Work; ; work += result.Work {
		if length += result.Steps; result.Stop != sched.OutOfSteps {
			return length, true
		}
		packed = m.Pack(packed[:0], 0)
		hash := xxh3.Hash(packed)
		if seen[hash] || work > longestPilot || ctx.Err() != nil {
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

// averageEndlessBudget is the mean of budget over the plan lengths of an endless program.
const averageEndlessBudget = 3000

func (s *Survey) planLength(random *sched.Random) int64 {
	if s.endless {
		return [...]int64{30, 60, 100, 300, 300, 1000, 3000, 10_000}[random.Choose(8)]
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
