package compiler

import (
	"slices"

	"mvm/lang"
	"mvm/vm"
)

// traits say what a function does, itself or through its calls.
type traits uint8

const (
	entersCritical traits = 1 << iota
	passesMarker
	acts         // does more than read and compute
	readsOutside // reads what is not its monitor's
)

func traitsOf(op vm.Op) traits {
	switch {
	case op == vm.CriticalEnter:
		return entersCritical | passesMarker | acts
	case op == vm.Remainder:
		return passesMarker | acts
	case op == vm.LoadField:
		return 0
	case op.IsLoad(), op == vm.SemValue:
		return readsOutside
	case op >= vm.StorePtr, op == vm.Pid:
		return acts
	}
	return 0
}

func (site callSite) resolved() *body {
	switch {
	case site.target != nil:
		return site.target
	case site.gated:
		return site.callee.gate
	}
	return site.callee.body
}

// link appends the finished bodies to the program.
func (c *compiler) link() {
	p := c.program
	entry := int32(len(p.Code))
	for _, b := range c.unlinked {
		b.id = int32(len(p.Funcs))
		b.info.Entry, b.info.End = entry, entry+int32(len(b.code))
		entry = b.info.End
		p.Funcs = append(p.Funcs, b.info)
	}
	spreadTraits(c.unlinked)
	for _, b := range c.unlinked {
		b.info.Contender = b.traits&entersCritical != 0
		b.checkInvariantOnlyReads()
		b.dropMarksOfEnclosingLoops()
		b.relocate()
		p.Code, p.Sites = append(p.Code, b.code...), append(p.Sites, b.sites...)
		for _, invariant := range b.invariants {
			p.Invariants = append(p.Invariants, invariant.body.id)
		}
		b.code, b.sites = nil, nil
	}
	c.unlinked = nil
	// The interpreter points one instruction past the one that it runs.
	p.Code = slices.Grow(p.Code, 1)
}

func spreadTraits(bodies []*body) {
	callers := map[*body][]*body{}
	var work []*body
	for _, b := range bodies {
		for _, in := range b.code {
			b.traits |= traitsOf(in.Op)
		}
		for _, site := range b.calls {
			if b.code[site.pc].Op == vm.Call {
				callee := site.resolved()
				b.traits |= callee.traits
				callers[callee] = append(callers[callee], b)
			}
		}
		work = append(work, b)
	}
	for i := 0; i < len(work); i++ {
		for _, caller := range callers[work[i]] {
			if work[i].traits&^caller.traits != 0 {
				caller.traits |= work[i].traits
				work = append(work, caller)
			}
		}
	}
}

func (b *body) checkInvariantOnlyReads() {
	if b.function != nil && b.function.claim != nil && b.traits&acts != 0 {
		b.report(lang.Errorf(b.function.claim.Span(), "an invariant may only read; it cannot change anything, wait, print or enter a monitor. An invariant about a monitor goes inside it"))
	}
}

func (b *body) dropMarksOfEnclosingLoops() {
	if len(b.loops) == 0 {
		return
	}
	markersBefore := make([]int, len(b.code)+1)
	for _, site := range b.calls {
		if b.code[site.pc].Op == vm.Call && site.resolved().traits&passesMarker != 0 {
			markersBefore[site.pc+1] = 1
		}
	}
	for pc, in := range b.code {
		if traitsOf(in.Op)&passesMarker != 0 {
			markersBefore[pc+1] = 1
		}
		markersBefore[pc+1] += markersBefore[pc]
	}
	for _, loop := range b.loops {
		if markersBefore[loop.to] > markersBefore[loop.from] {
			b.code[loop.mark].Op = vm.Nop
		}
	}
}

// relocate turns labels, calls and scopes into places in the whole program.
func (b *body) relocate() {
	entry := b.info.Entry
	for pc := range b.code {
		b.sites[pc].Func = b.id
		switch in := &b.code[pc]; {
		case in.Op.IsJump():
			target := b.labels[in.C]
			if in.C = entry + target; int(target) <= pc && in.Op != vm.CountBy {
				in.D = 1
			}
		case in.Op == vm.Protocol && !b.invariantsReadOutside():
			in.B = 1
		}
	}
	for _, site := range b.calls {
		callee := site.resolved()
		if in := &b.code[site.pc]; in.Op == vm.Call {
			in.B, in.C, in.D = callee.info.Frame, callee.info.Entry, entry+int32(site.pc)+1
		} else {
			in.B = callee.id
		}
	}
	for i := range b.info.Locals {
		b.info.Locals[i].From += entry
		b.info.Locals[i].To += entry
	}
}

func (b *body) invariantsReadOutside() bool {
	for _, invariant := range b.monitor().invariants {
		if invariant.body.traits&readsOutside != 0 {
			return true
		}
	}
	return false
}
