// Package foresee works out which shared cells a process may still use, cell by cell.
//
// It runs the code ahead of the process on ranges of values in place of values. What the
// process holds in its registers is known exactly, and what it will read from shared memory
// is not known at all. Where both ways of a test are possible it takes both, and a loop is
// gone round only until the ranges stop changing. So for
//
//	void worker(int i) { for (int k = 0; k < 5; k++) sum[i] += k; next[last] = i; }
//
// with i = 3, the footprint is sum[3], last, and all of next. Calls are followed with the
// ranges of their arguments, which carries this through pointers, methods and monitors.
// Whatever is too costly or not understood claims more, never less.
package foresee

import (
	"encoding/binary"
	"slices"

	"mvm/vm"
)

// Seer analyses one program. It is not for use by several goroutines.
type Seer struct {
	program *vm.Program
	shapes  map[*vm.Func]*shape
	// summaries are of functions, by their entry, atomic depth and arguments; blind those of frames whose registers are ignored.
	summaries map[string]*summary
	blind     map[[2]int32]*summary
	inside    []*vm.Func
	// effort counts what exact registers have cost so far.
	effort int64
	// whole is the footprint of every process together, and reach the places that each instruction may use.
	whole Footprint
	reach [][]Range
	// recording is set while reach is being filled in.
	recording bool
	gates     []int32
	gateOf    map[int64]Gates
}

// summary is what happens from some point until its function returns.
type summary struct {
	footprint Footprint
	// offspring is the part that new processes do.
	offspring Footprint
	result    Range
	returns   bool
	// depth counts the atomic blocks that are still open after the return.
	depth int32
	// passed is the gates that every path to a return gets through.
	passed Gates
}

const (
	mostRegisters = 128
	mostSummaries = 1 << 13
	mostFrames    = 24
	mostEffort    = 1 << 24
)

// New analyses a program as a whole.
func New(program *vm.Program) *Seer {
	s := &Seer{
		program: program, shapes: map[*vm.Func]*shape{}, summaries: map[string]*summary{},
		blind: map[[2]int32]*summary{}, reach: make([][]Range, len(program.Code)), recording: true,
	}
	s.chooseGates()
	s.whole = s.call(program.Funcs[program.Main], nil, 0).all()
	s.Watched()
	s.recording = false
	return s
}

func (s *summary) all() Footprint {
	all := slices.Clone(s.footprint)
	all.addAll(s.offspring, 0)
	return all
}

// Whole is all that any process may ever do.
func (s *Seer) Whole() Footprint { return s.whole }

// Reach lists the shared places that an instruction may use, in any process. A monitor's own variables are among them.
// If it may use private memory through a pointer, one of them is Everywhere.
func (s *Seer) Reach(pc int32) []Range { return s.reach[pc] }

// Watched is what the top-level invariants may read.
func (s *Seer) Watched() (watched Footprint) {
	for _, function := range s.program.Invariants {
		watched.addAll(s.call(s.program.Funcs[function], nil, 1).footprint, 0)
	}
	return watched
}

// Ahead is all that a process, or one that it starts, may still do. It leaves out the variables of
// monitors, which only the process inside can use. It also says whether the first call may ever return.
func (s *Seer) Ahead(m *vm.Machine, p *vm.Process) (ahead Footprint, mayReturn bool) {
	frames := m.Frames(p, mostFrames+1)
	if len(frames) > mostFrames {
		return s.whole, true
	}
	var passed Gates
	if p.Status == vm.Queued {
		passed = s.GateAt(p.WaitsOn)
	}
	m.Enlisted(p, func(f *vm.Func, args []int64) {
		ahead.addAll(s.call(f, exactRanges(args), 0).all(), passed)
	})
	depth := p.AtomicDepth()
	for i, frame := range frames {
		rest := s.restOf(frame, i == 0, p.PC, depth)
		ahead.addAll(rest.footprint, passed)
		ahead.addAll(rest.offspring, passed)
		if !rest.returns {
			return ahead, false
		}
		depth, passed = rest.depth, passed|rest.passed
	}
	return ahead, true
}

// restOf is what a frame does until it returns. Once exact registers have cost too much, it does without them.
func (s *Seer) restOf(frame vm.Frame, innermost bool, pc, depth int32) *summary {
	pc, registers := s.resume(frame, innermost, pc)
	s.effort += int64(frame.Func.End-frame.Func.Entry) * int64(len(registers)+4)
	if s.effort < mostEffort {
		return s.newWalk(frame.Func, false).run(pc, registers, depth)
	}
	key := [2]int32{pc, depth}
	if s.blind[key] == nil {
		s.blind[key] = s.newWalk(frame.Func, false).run(pc, s.freshRegisters(frame.Func, nil), depth)
	}
	return s.blind[key]
}

// resume gives where a frame goes on, and what it then holds. A caller has yet to get its result.
func (s *Seer) resume(frame vm.Frame, innermost bool, pc int32) (int32, []Range) {
	known := frame.Func.Frame
	if !innermost {
		pc, known = frame.PC+1, s.program.Code[frame.PC].A
	}
	return pc, s.freshRegisters(frame.Func, exactRanges(frame.Registers[:min(known, mostRegisters)]))
}

// Next is what the next step of a process may do, apart from what new processes do later.
func (s *Seer) Next(m *vm.Machine, p *vm.Process) (next Footprint) {
	frames, depth := m.Frames(p, mostFrames), p.AtomicDepth()
	for i, frame := range frames {
		pc, registers := s.resume(frame, i == 0, p.PC)
		rest := s.newWalk(frame.Func, true).run(pc, registers, depth)
		next.addAll(rest.footprint, 0)
		if !rest.returns || rest.depth == 0 {
			return next
		}
		depth = rest.depth
	}
	return Footprint{{Range: Everywhere, Use: AnyUse}}
}

func exactRanges(values []int64) []Range {
	ranges := make([]Range, len(values))
	for i, value := range values {
		ranges[i] = Only(value)
	}
	return ranges
}

func (s *Seer) freshRegisters(f *vm.Func, first []Range) []Range {
	registers := make([]Range, min(f.Frame, mostRegisters))
	for i := copy(registers, first); i < len(registers); i++ {
		registers[i] = unknown
	}
	return registers
}

// call sums up a function for some arguments.
func (s *Seer) call(f *vm.Func, args []Range, depth int32) *summary {
	// Only being outside a block, inside one, or deeper still makes a difference.
	depth = min(depth, 2)
	args = args[:min(len(args), int(paramCells(f)), mostRegisters)]
	isFlat := slices.Contains(s.inside, f) || len(s.inside) > mostFrames
	if isFlat || len(s.summaries) > mostSummaries {
		args = nil
	}
	key := binary.AppendVarint(binary.AppendVarint(nil, int64(f.Entry)), int64(depth))
	for _, arg := range args {
		key = binary.AppendVarint(binary.AppendVarint(key, arg.Low), arg.High)
	}
	if isFlat {
		key = append(key[:len(key)-1], "flat"...)
	}
	if known := s.summaries[string(key)]; known != nil {
		return known
	}
	var found *summary
	if isFlat {
		found = s.flatten(f)
	} else {
		s.inside = append(s.inside, f)
		found = s.newWalk(f, false).run(f.Entry, s.freshRegisters(f, args), depth)
		s.inside = s.inside[:len(s.inside)-1]
	}
	s.summaries[string(key)] = found
	return found
}

func paramCells(f *vm.Func) int32 {
	if len(f.Params) == 0 {
		return 0
	}
	last := f.Params[len(f.Params)-1]
	return last.Register + last.Type.Size
}

// flatten sums up a recursive function: every instruction that it can lead to, knowing nothing of any register.
func (s *Seer) flatten(f *vm.Func) *summary {
	all := &summary{result: unknown, returns: true}
	reached, seen := []*vm.Func{f}, map[*vm.Func]bool{f: true}
	for i := 0; i < len(reached); i++ {
		w := s.newWalk(reached[i], false)
		w.summary, w.depth = all, 2
		for pc := reached[i].Entry; pc < reached[i].End; pc++ {
			w.claimFor(pc)
			for _, callee := range w.callees(&s.program.Code[pc]) {
				if !seen[callee] {
					seen[callee], reached = true, append(reached, callee)
				}
			}
		}
	}
	return all
}
