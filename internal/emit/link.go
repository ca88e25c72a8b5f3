package emit

import (
	"slices"

	"mvm/internal/cabi"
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

func isCall(op vm.Op) bool { return op == vm.Call || op == cabi.CallVia }

// OnlyReads reports whether a linked function, with all that it calls, only reads and computes.
func (f *Func) OnlyReads() bool { return f.traits&acts == 0 }

// Link appends the finished functions to the program, and settles what depends on the
// call graph. Code that is already there never moves, so it may be called again later.
func (b *Builder) Link() {
	p := b.Program
	entry := int32(len(p.Code))
	for _, f := range b.unlinked {
		f.ID = int32(len(p.Funcs))
		f.Info.Entry = entry
		entry += int32(len(f.code))
		f.Info.End = entry
		p.Funcs = append(p.Funcs, f.Info)
	}
	spreadTraits(b.unlinked)
	for _, f := range b.unlinked {
		f.Info.Contender = f.traits&entersCritical != 0
		f.markLoops()
		f.markSelfContainedProtocols()
		f.relocate()
		p.Code = append(p.Code, f.code...)
		p.Sites = append(p.Sites, f.sites...)
		for _, invariant := range f.armed {
			p.Invariants = append(p.Invariants, invariant().ID)
		}
		f.code, f.sites = nil, nil
	}
	b.unlinked = nil
	// The interpreter points one instruction past the one that it runs.
	p.Code = slices.Grow(p.Code, 1)
}

// Tentatively runs work, and forgets the functions that it finished unless it returns true.
func (b *Builder) Tentatively(work func() (keep bool)) {
	finished := len(b.unlinked)
	if !work() {
		b.unlinked = b.unlinked[:finished]
	}
}

// spreadTraits gives each function the traits of its own code, and passes them on to callers until nothing changes.
// Starting a process passes on nothing.
func spreadTraits(funcs []*Func) {
	callers := map[*Func][]*Func{}
	for _, f := range funcs {
		for _, in := range f.code {
			f.traits |= traitsOf(in.Op)
		}
		for _, site := range f.calls {
			if isCall(f.code[site.pc].Op) {
				callee := site.callee()
				f.traits |= callee.traits
				callers[callee] = append(callers[callee], f)
			}
		}
	}
	changed := slices.Clone(funcs)
	for i := 0; i < len(changed); i++ {
		callee := changed[i]
		for _, caller := range callers[callee] {
			if callee.traits&^caller.traits != 0 {
				caller.traits |= callee.traits
				changed = append(changed, caller)
			}
		}
	}
}

// markSelfContainedProtocols tells the checker of the Protocol blocks that read only their own monitor.
func (f *Func) markSelfContainedProtocols() {
	for _, invariant := range f.MonitorInvariants {
		if invariant().traits&readsOutside != 0 {
			return
		}
	}
	for pc := range f.code {
		if f.code[pc].Op == vm.Protocol {
			f.code[pc].B = 1
		}
	}
}

// relocate turns labels, calls and scopes into places in the whole program.
func (f *Func) relocate() {
	entry := f.Info.Entry
	for pc := range f.code {
		f.sites[pc].Func = f.ID
		in := &f.code[pc]
		if !in.Op.IsJump() {
			continue
		}
		target := f.labels[in.C]
		in.C = entry + target
		backwards := int(target) <= pc
		if backwards && in.Op != vm.CountBy && in.Op != cabi.CountByInt { // whose D is its stride
			in.D = 1
		}
	}
	for _, site := range f.calls {
		callee, in := site.callee(), &f.code[site.pc]
		if in.Op == vm.Call {
			in.B, in.C, in.D = callee.Info.Frame, callee.Info.Entry, entry+int32(site.pc)+1
		} else if in.Op != cabi.CallVia {
			in.B = callee.ID
		}
	}
	for i := range f.Info.Locals {
		f.Info.Locals[i].From += entry
		f.Info.Locals[i].To += entry
	}
}
