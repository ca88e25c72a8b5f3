package vm

import (
	"slices"

	"mvm/internal/cabi"
)

// Detail says which registers a packed state keeps.
type Detail uint8

const (
	// KeepPrinted keeps values that can only ever show in the output.
	KeepPrinted Detail = 1 << iota
	// KeepDead keeps variables in scope whose value will never be read.
	KeepDead
	// DropPhases leaves out how far processes are in their entry sections, which nothing that they do depends on.
	DropPhases
	// registerDetails is the bits that bear on registers.
	registerDetails = KeepPrinted | KeepDead
	details         = registerDetails + 1
)

// registerRange is the registers from first up to, but not including, end.
type registerRange struct{ first, end int32 }

// analysis caches what is worked out about a program, for the machines of one goroutine.
type analysis struct {
	program      *Program
	live         [details][][]registerRange // by pc; nil until its function is analysed
	future       []Footprint                // by pc
	objects      *objectAnalysis
	prospects    []prospects // by pc
	endlessLoops []Instr     // the code, with a tripwire on the jump that closes each
}

func (m *Machine) analysed() *analysis {
	if m.analysis == nil {
		m.analysis = &analysis{program: m.Program}
	}
	return m.analysis
}

// liveAt lists the registers that matter to a frame that will go on at pc.
func (a *analysis) liveAt(pc int32, detail Detail) []registerRange {
	detail &= registerDetails
	if a.live[detail] == nil {
		a.live[detail] = make([][]registerRange, len(a.program.Code))
	}
	if a.live[detail][pc] == nil {
		a.findLive(a.program.FuncAt(pc), detail)
	}
	return a.live[detail][pc]
}

// successors calls visit with each instruction that can follow pc in its function.
func (p *Program) successors(pc int32, visit func(next int32)) {
	in := &p.Code[pc]
	if in.Op.IsJump() {
		visit(in.C)
	}
	switch in.Op {
	case Jump, Return, ReturnVoid, ReturnBlock, Fail, End:
	default:
		visit(pc + 1)
	}
}

// registersUsed calls read with the registers that an instruction reads, and returns those that it overwrites.
func (p *Program) registersUsed(in *Instr, detail Detail, read func(first, count int32)) (written registerRange) {
	operands := [...]int32{in.A, in.B, in.C, in.D}
	for i, letter := range opTable[in.Op].operands {
		if letter == 'w' || letter == 'x' {
			written = registerRange{operands[i], operands[i] + 1}
		}
		if (letter == 'r' || letter == 'x') && operands[i] != NoRegister {
			read(operands[i], 1)
		}
		if letter == 'm' && in.C != NoRegister {
			read(in.C, 1)
		}
	}
	if in.Op >= cabi.FirstOp {
		block, writtenBlock := p.blockRegistersOfC(in)
		read(block.first, block.end-block.first)
		return pick(writtenBlock.end > writtenBlock.first, writtenBlock, written)
	}
	switch in.Op {
	case Zero:
		written = registerRange{in.A, in.A + in.B}
	case Call:
		callee := p.FuncAt(in.C)
		read(in.A+1, callee.paramCells())
		written = registerRange{in.A, in.A + max(callee.Result, 1)}
	case Spawn:
		written = registerRange{in.A, in.A + 1}
		fallthrough
	case Enlist:
		read(in.A, p.Funcs[in.B].paramCells())
	case ReturnBlock, CriticalEnter:
		read(in.A, in.B)
	case CompareAndSwap, SwapCells:
		read(in.A+1, 1)
	case Print:
		if detail&KeepPrinted != 0 {
			read(in.A, in.C)
		}
	}
	return written
}

// findLive walks back from each read of a register to the writes that reach it.
func (a *analysis) findLive(f *Func, detail Detail) {
	size := f.End - f.Entry
	predecessors := make([][]int32, size)
	written := make([]registerRange, size)
	readers := map[int32][]int32{}
	for i := range size {
		a.program.successors(f.Entry+i, func(next int32) {
			if next < f.End {
				predecessors[next-f.Entry] = append(predecessors[next-f.Entry], i)
			}
		})
		written[i] = a.program.registersUsed(&a.program.Code[f.Entry+i], detail, func(first, count int32) {
			for register := first; register < first+count; register++ {
				readers[register] = append(readers[register], i)
			}
		})
	}
	live := a.live[detail][f.Entry:f.End]
	visitedFor := make([]int32, size)
	for register := range f.Frame {
		for work := readers[register]; len(work) > 0; {
			i := work[len(work)-1]
			work = work[:len(work)-1]
			if visitedFor[i] == register+1 {
				continue
			}
			visitedFor[i] = register + 1
			live[i] = include(live[i], registerRange{register, register + 1})
			for _, before := range predecessors[i] {
				if register < written[before].first || register >= written[before].end {
					work = append(work, before)
				}
			}
		}
	}
	applyScopes(f, detail, live, readers)
}

// applyScopes adds the variables that count as live throughout their scope, and removes tallies.
func applyScopes(f *Func, detail Detail, live [][]registerRange, readers map[int32][]int32) {
	for _, local := range f.Locals {
		own := registerRange{local.Register - int32(truth(local.Addressed)), local.Register + local.Type.Size}
		dropped := local.Tally && detail&KeepPrinted == 0
		if dropped && len(readers[own.first]) == 0 || !dropped && !local.Pinned && detail&KeepDead == 0 {
			continue
		}
		for i := local.From - f.Entry; i < local.To-f.Entry; i++ {
			if dropped {
				live[i] = exclude(live[i], own.first)
			} else {
				live[i] = include(live[i], own)
			}
		}
	}
	for i := range live {
		if live[i] == nil {
			live[i] = []registerRange{}
		}
	}
}

// include adds a range to a sorted list, merging what it touches.
func include(list []registerRange, added registerRange) []registerRange {
	end := len(list)
	for end > 0 && list[end-1].first > added.end {
		end--
	}
	start := end
	for start > 0 && list[start-1].end >= added.first {
		start--
		added = registerRange{min(added.first, list[start].first), max(added.end, list[start].end)}
	}
	return slices.Replace(list, start, end, added)
}

func exclude(list []registerRange, register int32) []registerRange {
	for i, r := range list {
		if r.first <= register && register < r.end {
			return slices.Replace(list, i, i+1, registerRange{r.first, register}, registerRange{register + 1, r.end})
		}
	}
	return list
}
