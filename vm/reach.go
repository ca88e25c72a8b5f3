package vm

import (
	"slices"

	"mvm/internal/cabi"
)

// This file answers questions about where the code can lead, whatever the values.

// prospects is what can come after an instruction, up to the return of its function.
type prospects uint8

const (
	mayEnter  prospects = 1 << iota // a critical section
	mayReturn                       // from the function
	// The same two, on a path that passes no remainder.
	mayEnterBeforeResting
	mayReturnBeforeResting

	anyEntry  = mayEnter | mayEnterBeforeResting
	anyReturn = mayReturn | mayReturnBeforeResting
)

// then is the prospects of a call with these, after which come those of rest.
func (callee prospects) then(rest prospects) prospects {
	all := callee & anyEntry
	if callee&mayReturn != 0 {
		all |= rest & (mayEnter | mayReturn)
	}
	if callee&mayReturnBeforeResting != 0 {
		all |= rest & (mayEnterBeforeResting | mayReturnBeforeResting)
	}
	return all
}

// callees visits the entry of each function that an instruction may call.
func (p *Program) callees(in *Instr, visit func(entry int32)) {
	switch in.Op {
	case Call:
		visit(in.C)
	case cabi.CallVia:
		for _, function := range p.C.Callable {
			visit(p.Funcs[function].Entry)
		}
	}
}

// entriesFrom is callees, and the entry of a process that the instruction starts.
func (p *Program) entriesFrom(in *Instr, visit func(entry int32)) {
	p.callees(in, visit)
	if in.Op == Spawn || in.Op == Enlist {
		visit(p.Funcs[in.B].Entry)
	}
}

// union is a set that can be joined with another.
type union[T any] interface {
	comparable
	with(T) T
}

// spreadBackwards gives for each instruction the union of what it and all that can follow it have,
// until its function returns. It goes into the functions that entries visits.
func spreadBackwards[T union[T]](program *Program, own func(*Instr) T, entries func(*Instr, func(entry int32))) []T {
	sets := make([]T, len(program.Code)+1)
	leadsHere := make([][]int32, len(program.Code)+1)
	var work []int32
	for pc := range int32(len(program.Code)) {
		link := func(next int32) { leadsHere[next] = append(leadsHere[next], pc) }
		program.successors(pc, link)
		entries(&program.Code[pc], link)
		sets[pc], work = own(&program.Code[pc]), append(work, pc)
	}
	for i := 0; i < len(work); i++ {
		for _, before := range leadsHere[work[i]] {
			if merged := sets[before].with(sets[work[i]]); merged != sets[before] {
				sets[before], work = merged, append(work, before)
			}
		}
	}
	return sets
}

func (a *analysis) prospectsAt(pc int32) prospects {
	if a.prospects == nil {
		a.findProspects()
	}
	return a.prospects[pc]
}

// findProspects spreads them backwards along jumps and calls until nothing changes.
func (a *analysis) findProspects() {
	program := a.program
	a.prospects = make([]prospects, len(program.Code)+1)
	leadsHere := make([][]int32, len(program.Code)+1)
	var work []int32
	for pc := range int32(len(program.Code)) {
		link := func(next int32) { leadsHere[next] = append(leadsHere[next], pc) }
		program.successors(pc, link)
		program.callees(&program.Code[pc], link)
		work = append(work, pc)
	}
	for len(work) > 0 {
		pc := work[len(work)-1]
		work = work[:len(work)-1]
		if found := a.prospects[pc] | a.prospectsOf(pc); found != a.prospects[pc] {
			a.prospects[pc] = found
			work = append(work, leadsHere[pc]...)
		}
	}
}

func (a *analysis) prospectsOf(pc int32) prospects {
	var next, throughCalls prospects
	a.program.successors(pc, func(to int32) { next |= a.prospects[to] })
	in, calls := &a.program.Code[pc], false
	a.program.callees(in, func(entry int32) {
		calls = true
		throughCalls |= a.prospects[entry].then(next)
	})
	switch {
	case calls:
		return throughCalls
	case in.Op.IsReturn():
		return anyReturn
	case in.Op == CriticalEnter:
		return next | anyEntry
	case in.Op == Remainder:
		return next & (mayEnter | mayReturn)
	}
	return next
}

// prospectsFrom is those of a process that goes on at pc, through all its calls in progress.
func (m *Machine) prospectsFrom(p *Process, pc int32) prospects {
	a := m.analysed()
	all := anyReturn
	for fp := p.fp; fp > 0 && all&mayReturn != 0 && all&anyEntry != anyEntry; {
		all = all.then(a.prospectsAt(pc))
		link := p.stack[fp-1]
		pc, fp = int32(link>>32), fp-int32(link)
	}
	return all
}

// MayEnter reports whether the code ahead of p has a critical section.
func (m *Machine) MayEnter(p *Process) bool {
	return p.Alive() && m.prospectsFrom(p, p.PC)&mayEnter != 0
}

// MayEnd reports whether a thread of C that begins in a function can end, short of being cancelled.
func (m *Machine) MayEnd(function int32) bool { return m.mayLeave(m.Program.Funcs[function]) }

func (m *Machine) mayLeave(f *Func) bool {
	ends := m.analysed().prospectsAt(f.Entry)&mayReturn != 0
	entered := map[int32]bool{}
	m.Program.reachableIn(f, func(pc int32) { ends = ends || m.Program.mayQuit(pc, entered) })
	return ends
}

// NeverEnds reports whether a thread of C is inside a call that neither returns nor exits.
func (m *Machine) NeverEnds(p *Process) bool {
	const outermost = 4
	frames := m.Frames(p, MaxCallDepth)
	return slices.ContainsFunc(frames[max(len(frames)-outermost, 0):], func(frame Frame) bool { return !m.mayLeave(frame.Func) })
}

// reachableIn visits the instructions of a function that its entry leads to.
func (p *Program) reachableIn(f *Func, visit func(pc int32)) {
	seen := map[int32]bool{f.Entry: true}
	for work := []int32{f.Entry}; len(work) > 0; work = work[1:] {
		visit(work[0])
		p.successors(work[0], func(next int32) {
			if !seen[next] && next < f.End {
				seen[next], work = true, append(work, next)
			}
		})
	}
}

// closesEndlessLoop reports whether an instruction jumps back to the top of a loop that has no way out.
// A failing assertion is none, nor is being cancelled; a call that can exit is one.
func (p *Program) closesEndlessLoop(pc int32) bool {
	closing := &p.Code[pc]
	if closing.Op != Jump || closing.C > pc {
		return false
	}
	endless := true
	for at := closing.C; at < pc && endless; at++ {
		endless = !p.Code[at].Op.IsReturn() && !(p.IsC() && p.mayQuit(at, map[int32]bool{}))
		p.successors(at, func(next int32) { endless = endless && closing.C <= next && next <= pc })
	}
	return endless
}

// mayQuit reports whether an instruction can end the thread or the program, itself or in a function that it names.
func (p *Program) mayQuit(pc int32, entered map[int32]bool) bool {
	in := &p.Code[pc]
	if in.Op != Call || entered[in.C] {
		return in.Op == cabi.Exit || in.Op == cabi.EndThread
	}
	entered[in.C] = true
	callee := p.FuncAt(in.C)
	for at := callee.Entry; at < callee.End && callee.Name != cabi.CancelledFunction; at++ {
		if p.mayQuit(at, entered) {
			return true
		}
	}
	return false
}
