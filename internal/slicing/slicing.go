// Package slicing finds the values that reach nothing but the output, so that a search can forget them.
//
// A value matters if a test, an index, a pointer or a synchronizing operation uses it, if
// arithmetic on it might fail, or if it flows into a value that matters. That is worked out
// backwards from those uses, through registers, calls and shared cells. In
//
//	void producer() { int item = 0; while (true) { item++; wait(empty); buffer[in] = item; ... } }
//	void consumer() { while (true) { wait(full); print(buffer[out]); ... } }
//
// in and out matter, being indexes, but item and the buffer do not. Two states that differ only
// in such values take the same steps for ever, so the endless numbering becomes a few states.
// The accesses themselves stay, and so do the races between them.
package slicing

import (
	"bytes"
	"slices"

	"mvm/internal/cabi"
	"mvm/internal/foresee"
	"mvm/vm"
)

// Keep names values to keep although they steer nothing.
type Keep struct {
	// Cells is needed where stores wait in buffers, since those are not sliced.
	Printed, Cells bool
}

// Slice says which values of a program can be forgotten. A nil Slice forgets nothing.
type Slice struct {
	program *vm.Program
	// needed has, for each instruction, a bit for each of the first registers whose value matters before it.
	needed  []uint64
	dropped []bool // by cell
	// exact is like needed, less the pointers that may be blurred. See blur.go for both.
	exact []uint64
	reach []int64
}

const (
	tracked = 64
	// longestProgram bounds the code that is analysed, since the passes are not linear.
	longestProgram = 1 << 13
)

// Of slices a program.
func Of(program *vm.Program, seer *foresee.Seer, keep Keep) *Slice {
	if len(program.Code) > longestProgram {
		return nil
	}
	aliased := make([]uint64, len(program.Funcs))
	for i, f := range program.Funcs {
		for register, is := range foresee.Aliased(program, f, tracked) {
			if is {
				aliased[i] |= 1 << register
			}
		}
	}
	mayFail := findOverflows(program, seer, aliased)
	n := findNeeds(program, seer, aliased, mayFail, keep, false)
	s := &Slice{program: program, needed: n.before, dropped: make([]bool, len(program.Memory))}
	if program.IsC() {
		s.exact = findNeeds(program, seer, aliased, mayFail, keep, true).before
		s.reach = reachOfLoads(program, seer)
	}
	for addr, kind := range program.Cells {
		s.dropped[addr] = addr > 0 && !kind.IsSemaphore()
	}
	for _, cells := range n.cells {
		end := min(cells.High, int64(len(s.dropped))-1) + 1
		clear(s.dropped[min(max(cells.Low, 0), end):end])
	}
	return s
}

// Drops reports whether the value of a cell is forgotten.
func (s *Slice) Drops(addr int32) bool {
	return s != nil && int(addr) < len(s.dropped) && s.dropped[addr]
}

// DropsAll reports whether the values of all the cells in a range are.
func (s *Slice) DropsAll(cells foresee.Range) bool {
	return s != nil && cells.Low > 0 && cells.High < int64(len(s.dropped)) && !slices.Contains(s.dropped[cells.Low:cells.High+1], false)
}

// stillShows reports whether a value is of a sort that the machine itself looks at, wherever it is held.
func (s *Slice) stillShows(value int64) bool {
	return s.program.C != nil && (value == cabi.Unset || cabi.InHeap(value))
}

// ForgetCell gives a dropped cell of a machine the value that stands for all others.
func (s *Slice) ForgetCell(m *vm.Machine, addr int32) {
	if !s.Drops(addr) || s.stillShows(m.Cell(addr)) {
		return
	}
	if first := s.program.Memory[addr]; s.stillShows(first) {
		m.SetCell(addr, 0)
	} else {
		m.SetCell(addr, first)
	}
}

// ForgetIn clears the registers of a process whose values do not matter.
func (s *Slice) ForgetIn(m *vm.Machine, p *vm.Process) {
	if s == nil {
		return
	}
	s.eachFrame(m, p, s.forget)
	m.Enlisted(p, func(f *vm.Func, args []int64) { s.forget(args, f.Entry) })
}

// eachFrame visits the registers of each call in progress, with the instruction at which it goes on.
func (s *Slice) eachFrame(m *vm.Machine, p *vm.Process, visit func(registers []int64, pc int32)) {
	for i, frame := range m.Frames(p, vm.MaxCallDepth) {
		pc, count := p.PC, frame.Func.Frame
		if i > 0 {
			pc, count = frame.PC+1, s.program.Code[frame.PC].A
		}
		visit(frame.Registers[:min(count, tracked)], pc)
	}
}

func (s *Slice) forget(registers []int64, pc int32) {
	for register, value := range registers[:min(len(registers), tracked)] {
		if s.needed[pc]&(1<<register) == 0 && !s.stillShows(value) {
			registers[register] = 0
		}
	}
}

// Counts reports whether an instruction writes as x++ does. That always changes the cell, whereas of any
// other write to a dropped cell it cannot be told. It matters in telling work from waiting.
func (s *Slice) Counts(pc int32) bool {
	code := s.program.Code
	write, before := code[pc], code[pc-1]
	if write.Op == vm.FetchAndAdd {
		return before.Op == vm.Const && before.A == write.A && before.B != 0
	}
	addsNumber := (before.Op == vm.AddImm || before.Op == cabi.AddIntImm) && before.C != 0
	storesSum := write.Op != vm.StoreImm && write.Op != vm.StoreAtImm && write.Op.IsStore() && write.A == before.A
	if !addsNumber || !storesSum {
		return false
	}
	read := code[pc-2]
	sameCell := read.B == write.B && read.C == write.C && read.D == write.D && write.C != read.A && write.C != before.A
	return read.Op.IsLoad() && read.A == before.B && sameCell
}

// ForRuns is the most that any search of a machine's program forgets.
func ForRuns(m *vm.Machine) *Slice {
	return Of(m.Program, foresee.New(m.Program), Keep{Cells: m.Modes.Memory != vm.SC})
}

// Pack appends as much of a machine's state as decides the steps that it will take.
func (s *Slice) Pack(out []byte, m *vm.Machine) []byte {
	if s == nil {
		return m.Pack(out, vm.DropPhases)
	}
	m = m.Clone()
	for addr := range int32(len(m.Program.Memory)) {
		s.ForgetCell(m, addr)
	}
	for _, p := range m.Processes() {
		s.ForgetIn(m, p)
	}
	return m.Pack(out, vm.DropPhases)
}

// Alike reports whether two machines of one program will take the same steps for ever, whatever they print.
func Alike(a, b *vm.Machine) bool {
	samePacked := func(s *Slice) bool { return bytes.Equal(s.Pack(nil, a), s.Pack(nil, b)) }
	return samePacked(nil) || samePacked(ForRuns(a))
}
