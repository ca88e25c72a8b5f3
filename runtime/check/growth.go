package check

import (
	"maps"
	"math"
	"slices"

	"mvm/lang"
	"mvm/vm"
)

// Growth is a quantity that kept growing as the search went on.
type Growth struct {
	// Name is a variable's, or says in words what else grows.
	Name       string
	IsVariable bool
	// Span is where a shared variable is declared.
	Span    lang.Span
	Reached int64
}

// findGrowth compares samples from four stretches of the search, each twice as far in as the last.
func (s *search) findGrowth() *Growth {
	const stretches, samples, leastReached = 4, 256, 3
	var peaks [stretches]map[string]Growth
	for i := range peaks {
		peaks[i] = map[string]Growth{}
		end := s.store.count >> (stretches - 1 - i)
		for id := int64(end) - 1; id >= int64(end/2); id -= int64(1 + end/2/samples) {
			s.measure(stateID(id), peaks[i])
		}
	}
	var best *Growth
	last := peaks[stretches-1]
	for _, name := range slices.Sorted(maps.Keys(last)) {
		growth, grows := last[name], magnitude(last[name].Reached) >= leastReached
		for i := 1; i < stretches; i++ {
			grows = grows && magnitude(peaks[i][name].Reached) >= magnitude(peaks[i-1][name].Reached)
		}
		half, first := magnitude(peaks[stretches-2][name].Reached), magnitude(peaks[0][name].Reached)
		if grows && magnitude(growth.Reached) > half && half > first && (best == nil || growth.outranks(best)) {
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

func (s *search) measure(id stateID, peaks map[string]Growth) {
	note := func(g Growth) {
		if magnitude(g.Reached) > magnitude(peaks[g.Name].Reached) {
			peaks[g.Name] = g
		}
	}
	s.current.decode(s.store.key(id))
	m := s.load(&s.current)
	for _, addr := range s.addresses[:min(len(s.addresses), 4096)] {
		global := s.program.GlobalAt(addr)
		name := global.Name
		if global.Type.Kind != vm.ArrayType {
			name = s.program.PathTo(addr)[min(1, len(global.Type.Fields))].Name
		}
		note(Growth{name, true, global.Span, m.Cell(addr)})
	}
	note(Growth{Name: "the number of processes", Reached: int64(len(m.Processes()))})
	if s.options.Outcomes {
		note(Growth{Name: "the length of the output", Reached: int64(len(s.outputs.text(s.current.output)))})
	}
	for _, p := range m.Processes() {
		frames := m.Frames(p, vm.MaxCallDepth)
		note(Growth{Name: "the depth of calls", Reached: int64(len(frames))})
		for _, frame := range frames[:min(len(frames), 8)] {
			for _, local := range frame.Locals() {
				if local.Type.Kind == vm.IntType {
					note(Growth{Name: local.Name + " in " + frame.Func.Name, IsVariable: true, Reached: frame.Registers[local.Register]})
				}
			}
		}
	}
}

// isHopeless reports whether a quantity has passed anything that two nested loops of the program could count to.
func (g *Growth) isHopeless(program *vm.Program) bool {
	if g == nil {
		return false
	}
	largest := uint64(16)
	for _, in := range program.Code {
		switch {
		case in.Op == vm.Const && in.C == in.B>>31, in.Op >= vm.JumpEqImm && in.Op <= vm.JumpGeImm, in.Op == vm.CountImm, in.Op == vm.CountBy:
			largest = max(largest, magnitude(int64(in.B)))
		case in.Op == vm.StoreImm, in.Op == vm.StoreAtImm:
			largest = max(largest, magnitude(int64(in.A)))
		case in.Op >= vm.AddImm && in.Op <= vm.ModPow2:
			largest = max(largest, magnitude(int64(in.C)))
		}
	}
	for _, value := range program.Memory {
		largest = max(largest, min(magnitude(value), math.MaxInt32))
	}
	return magnitude(g.Reached) > largest*largest
}
