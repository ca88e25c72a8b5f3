package ending

import (
	"context"
	"math/rand/v2"

	"mvm/internal/slicing"
	"mvm/vm"
)

// Find judges the ending that a machine is in, with about so much work, and leaves the machine as it is.
//
// The failure is nil if there is none, or if the machine can still get elsewhere. If the work
// runs out first, the failure is only a suspicion, and proved is false.
func Find(ctx context.Context, m *vm.Machine, work int64) (failure *vm.Failure, proved bool) {
	return find(ctx, m, work, nil)
}

// Confirm is Find for a state that a checker has already found to be in a failing ending. The checker
// forgets values that steer nothing, so it is no objection if those have yet to settle, or never do.
func Confirm(ctx context.Context, m *vm.Machine, work int64) (failure *vm.Failure, proved bool) {
	return find(ctx, m, work, slicing.ForRuns(m))
}

func find(ctx context.Context, m *vm.Machine, work int64, slice *slicing.Slice) (failure *vm.Failure, proved bool) {
	if m.Over() || m.Deadlocked() || copyCost(m) > work {
		return nil, false
	}
	// Most endings that fail are small, so little is spent at first.
	const firstShare, growth = 128, 8
	q := Open(m)
	for share := min(firstShare+copyCost(m), work/2); ; share = min(share*growth, work/2) {
		if q.Walk(ctx, m, share) {
			return nil, false
		}
		isEnding, settled := q.explore(ctx, m, share, slice)
		if settled && !isEnding {
			return nil, false
		}
		if settled || share == work/2 || ctx.Err() != nil {
			return q.Verdict(), settled
		}
	}
}

// copyCost is the work of copying a machine, in steps.
func copyCost(m *vm.Machine) int64 {
	return int64(1 + len(m.Processes())/4 + len(m.Program.Memory)/64)
}

func scratchCopy(m *vm.Machine, chooser vm.Chooser) *vm.Machine {
	out := m.Out
	m.Out = nil
	copied := m.Clone()
	m.Out = out
	copied.Chooser, copied.KeepOutput = chooser, false
	return copied
}

// dice makes the choices of a walk, the same ones every time.
type dice struct{ rand.PCG }

func (d *dice) Choose(n int64) int64 { return int64(d.Uint64() % uint64(n)) }

// Walk takes random steps from a machine's state, on a copy. It reports whether they cleared
// everyone or ended the run, either of which shows that the state is in no ending that fails.
func (q *Inquiry) Walk(ctx context.Context, from *vm.Machine, work int64) bool {
	const stepsBetweenPolls = 256
	var random dice
	var moves []vm.Move
	m := scratchCopy(from, &random)
	for steps := 1; work > 0 && (steps%stepsBetweenPolls != 0 || ctx.Err() == nil); steps++ {
		moves = m.Moves(moves[:0])
		if len(moves) == 0 || q.Cleared() {
			return true
		}
		q.Step(m, moves[random.Choose(int64(len(moves)))])
		work -= m.Work(1 + len(m.Processes())/16)
	}
	return q.Cleared()
}

// explore shows the inquiry every step that can follow, and finds out whether all lead back.
// It is settled too, with isEnding false, as soon as everyone is cleared.
func (q *Inquiry) explore(ctx context.Context, from *vm.Machine, work int64, slice *slicing.Slice) (isEnding, settled bool) {
	const packedBytesPerStep = 64
	var odometer vm.Odometer
	queue := []*vm.Machine{scratchCopy(from, &odometer)}
	key := slice.Pack(nil, from)
	numbers := map[string]int{string(key): 0}
	predecessors := [][]int{nil}
	next := &vm.Machine{}
	for at := 0; at < len(queue); at++ {
		m := queue[at]
		queue[at] = nil
		moves := m.Moves(nil)
		if len(moves) == 0 {
			return false, true
		}
		for _, move := range moves {
			for more := true; more; more = odometer.Turn() {
				if work <= 0 || ctx.Err() != nil {
					return false, false
				}
				next.CopyFrom(m)
				q.Step(next, move)
				if next.Over() || q.Cleared() {
					return false, true
				}
				key = slice.Pack(key[:0], next)
				work -= next.Work(1+len(key)/packedBytesPerStep) + copyCost(m)
				to, known := numbers[string(key)]
				if !known {
					to = len(queue)
					numbers[string(key)] = to
					queue, predecessors = append(queue, next.Clone()), append(predecessors, nil)
				}
				predecessors[to] = append(predecessors[to], at)
			}
		}
	}
	return allLeadToFirst(predecessors), true
}

func allLeadToFirst(predecessors [][]int) bool {
	seen := make([]bool, len(predecessors))
	seen[0] = true
	reached := []int{0}
	for i := 0; i < len(reached); i++ {
		for _, before := range predecessors[reached[i]] {
			if !seen[before] {
				seen[before] = true
				reached = append(reached, before)
			}
		}
	}
	return len(reached) == len(predecessors)
}

// Standstill judges a machine in which it is known that nothing will ever have an effect again. That is a livelock,
// unless a C thread idles in a loop with no way out: then the others are judged, and there may be no failure.
func Standstill(m *vm.Machine) *vm.Failure {
	const work = 1 << 12
	if !m.Program.IsC() {
		return Open(m).Verdict()
	}
	// A thread may go round its loop one last time on the way to where it spins, which is no idling.
	share := work + 16*copyCost(m)
	m = wander(m, share/4)
	q := Open(m)
	q.Walk(context.Background(), m, share)
	return q.Verdict()
}

// wander gives a copy of a machine after some random steps.
func wander(from *vm.Machine, work int64) *vm.Machine {
	var random dice
	m := scratchCopy(from, &random)
	for moves := m.Moves(nil); work > 0 && len(moves) > 0; moves = m.Moves(moves[:0]) {
		m.Step(moves[random.Choose(int64(len(moves)))])
		work -= m.Work(1 + len(m.Processes())/16)
	}
	return m
}
