package check

import (
	"encoding/binary"
	"maps"
	"math"
	"math/bits"
	"slices"

	"mvm/internal/cabi"
	"mvm/lang"
	"mvm/runtime/sched"
	"mvm/runtime/trace"
	"mvm/vm"
)

// This file looks for what makes the states endless. That a value rises with the depth of the
// search shows nothing, since a counter that stops at 9 does so too. It must go on rising
// through a long run: a random one, or one that repeats the steps by which the search got it so high.

// Growth is a quantity that kept growing as the search went on.
type Growth struct {
	// Name is a variable's, or says in words what else grows.
	Name       string
	IsVariable bool
	// Span is where a shared variable is declared.
	Span    lang.Span
	Reached int64

	// driven is how far a long run took it.
	driven uint64
}

// gauge holds the greatest value seen of each quantity, by name.
type gauge map[string]Growth

const (
	longRunWork       = 1 << 18
	deepestRepeat     = 1 << 14
	dearestRepeat     = 1 << 20
	mostRepeatings    = 16
	mostCellsMeasured = 4096
)

// findGrowth returns nil if no run was seen to drive anything beyond every number in the program.
func (s *search) findGrowth() *Growth {
	peaks, highest := s.samplePeaks()
	m := s.newMachine()
	random := sched.Random(1)
	var moves []vm.Move
	growth := s.drive(m, peaks, func() {
		moves = m.Moves(moves[:0])
		m.Chooser = &random
		m.Step(moves[random.Choose(int64(len(moves)))])
	})
	// The way to a state is walked twice, which after long private loops takes as long as the search did.
	depth := int64(s.store.depth(highest, deepestRepeat))
	isTooLate := s.isPastStop() && depth > int64(s.store.count/8)
	if growth == nil && !isTooLate && depth < deepestRepeat && depth*(s.cost/int64(s.store.count)) < dearestRepeat {
		return s.driveByRepeating(highest, peaks)
	}
	return growth
}

// samplePeaks measures some of the later states, and returns the one in which the values add up highest.
func (s *search) samplePeaks() (peaks gauge, highest stateID) {
	const mostSamples, mostCells = 256, 1 << 17
	samples := uint32(min(mostSamples, mostCells/(1+min(len(s.addresses), mostCellsMeasured))))
	peaks = gauge{}
	highestSum := 0.0
	for id := int64(s.store.count) - 1; id >= int64(s.store.count/2); id -= int64(1 + s.store.count/2/samples) {
		m := s.loadState(stateID(id))
		own, sum := s.measure(m, len(s.outputs.text(s.current.output))), 0.0
		for _, name := range slices.Sorted(maps.Keys(own)) {
			peaks.note(own[name])
			sum += float64(magnitude(own[name].Reached))
		}
		if sum > highestSum {
			highest, highestSum = stateID(id), sum
		}
	}
	return peaks, highest
}

// driveByRepeating looks, on the way to a state, for steps after which every process stands where it did, and repeats them.
func (s *search) driveByRepeating(id stateID, peaks gauge) *Growth {
	w := s.newWitness()
	w.walkTo(id)
	var script trace.Script
	m := s.newMachine()
	lastStoodSo := map[string]int{}
	tries, nextTry := 0, len(w.steps)/4
	for i, step := range w.steps {
		script.Play(m, step)
		positions := positionsOf(m)
		start, repeats := lastStoodSo[positions]
		lastStoodSo[positions] = i + 1
		if !repeats || i < nextTry || tries == mostRepeatings {
			continue
		}
		tries, nextTry = tries+1, i+len(w.steps)/(2*mostRepeatings)
		round, trial, taken := w.steps[start:i+1], m.Clone(), 0
		growth := s.drive(trial, peaks, func() {
			if step := round[taken%len(round)]; trial.Allows(step.Move) {
				script.Play(trial, step)
			}
			taken++
		})
		if growth != nil {
			return growth
		}
	}
	return nil
}

func positionsOf(m *vm.Machine) string {
	var positions []byte
	for _, p := range m.Processes() {
		if p.Alive() {
			positions = binary.AppendUvarint(append(positions, byte(p.Status)), uint64(p.PC))
		}
	}
	return string(positions)
}

// drive makes a long run in stretches, each as long as all before it, and finds what rises in the last two.
// Only what also varies among the search's states counts, since the rest is no part of a state.
func (s *search) drive(m *vm.Machine, peaks gauge, step func()) *Growth {
	const firstStretch = 256
	m.KeepOutput = s.options.Outcomes
	var before, rising gauge
	work, length := int64(0), min(longRunWork, int64(16*firstStretch)<<bits.Len32(s.store.count>>12))
	for end := int64(firstStretch); end <= length; end *= 2 {
		for ; work < end && !m.Over() && !m.Deadlocked(); work += m.Work(1 + len(m.Processes())/16) {
			step()
		}
		if work < end {
			return nil
		}
		now, roseBefore := s.measure(m, len(m.Out)), rising
		rising = gauge{}
		for name, g := range now {
			if magnitude(g.Reached) > magnitude(before[name].Reached) && magnitude(peaks[name].Reached) > 1 {
				rising[name] = g
			}
		}
		if len(rising) == 0 && end >= length/16 {
			return nil
		}
		if end == length {
			maps.DeleteFunc(rising, func(name string, _ Growth) bool { return roseBefore[name].Name == "" })
		}
		before = now
	}
	return rising.steepest(peaks, s.largestNumber())
}

func (g gauge) steepest(peaks gauge, floor uint64) (best *Growth) {
	for _, name := range slices.Sorted(maps.Keys(g)) {
		growth := peaks[name]
		growth.driven = magnitude(g[name].Reached)
		if growth.driven > floor && (best == nil || growth.outranks(best)) {
			best = &growth
		}
	}
	return best
}

// outranks prefers a shared variable, since private ones mostly hold copies.
func (g *Growth) outranks(other *Growth) bool {
	if shared := g.Span.File != nil; shared != (other.Span.File != nil) {
		return shared
	}
	return magnitude(g.Reached) > magnitude(other.Reached)
}

func magnitude(n int64) uint64 { return uint64(max(n, -max(n, -math.MaxInt64))) }

func (g gauge) note(seen Growth) {
	if magnitude(seen.Reached) > magnitude(g[seen.Name].Reached) {
		g[seen.Name] = seen
	}
}

// amount is the number that a cell stands for. The bits of a double or an address of C would always look huge.
func amount(t *vm.Type, bits int64) int64 {
	const largest = 1 << 62
	switch {
	case t.Scalar == 0:
		return bits
	case bits == cabi.Unset, t.Scalar == cabi.Pointer, t.Scalar.IsFloating() && math.IsNaN(t.Scalar.Real(bits)):
		return 0
	case t.Scalar.IsFloating():
		return int64(min(max(t.Scalar.Real(bits), -largest), largest))
	}
	return bits
}

func (s *search) measure(m *vm.Machine, outputLength int) gauge {
	const mostFrames = 8
	g := gauge{}
	for _, addr := range s.addresses[:min(len(s.addresses), mostCellsMeasured)] {
		if int(addr) >= len(s.program.Memory) {
			continue
		}
		global := s.program.GlobalAt(addr)
		name := global.Name
		if global.Type.Kind != vm.ArrayType {
			name = s.program.PathTo(addr)[min(1, len(global.Type.Fields))].Name
		}
		path := s.program.PathTo(addr)
		g.note(Growth{Name: name, IsVariable: true, Span: global.Span, Reached: amount(path[len(path)-1].Type, m.Cell(addr))})
	}
	g.note(Growth{Name: "the number of processes", Reached: int64(len(m.Processes()))})
	g.note(Growth{Name: "the length of the output", Reached: int64(outputLength)})
	for _, p := range m.Processes() {
		frames := m.Frames(p, vm.MaxCallDepth)
		g.note(Growth{Name: "the depth of calls", Reached: int64(len(frames))})
		for _, frame := range frames[:min(len(frames), mostFrames)] {
			for _, local := range frame.Locals() {
				if local.Type.Kind == vm.IntType {
					name := local.Name + " in " + frame.Func.Name
					g.note(Growth{Name: name, IsVariable: true, Reached: amount(local.Type, frame.Registers[local.Register])})
				}
			}
		}
	}
	return g
}

// isHopeless reports whether a quantity has passed anything that two nested loops of the program could count to.
func (s *search) isHopeless(g *Growth) bool {
	largest := s.largestNumber()
	return g != nil && max(g.driven, magnitude(g.Reached)) > largest*largest
}

// largestNumber is the largest in the user's own code, and at least 16.
func (s *search) largestNumber() uint64 {
	largest := uint64(16)
	for pc, in := range s.program.Code {
		comparesWithNumber := in.Op >= vm.JumpEqImm && in.Op <= vm.JumpGeImm || in.Op == vm.CountImm || in.Op == vm.CountBy
		switch file := s.program.Sites[pc].Span.File; {
		case file != nil && file.Library:
		case in.Op == vm.Const && in.C == in.B>>31, comparesWithNumber:
			largest = max(largest, magnitude(int64(in.B)))
		case in.Op == vm.StoreImm, in.Op == vm.StoreAtImm:
			largest = max(largest, magnitude(int64(in.A)))
		case in.Op >= vm.AddImm && in.Op <= vm.ModPow2:
			largest = max(largest, magnitude(int64(in.C)))
		}
	}
	for _, value := range s.program.Memory {
		if value != cabi.Unset {
			largest = max(largest, min(magnitude(value), math.MaxInt32))
		}
	}
	return largest
}
