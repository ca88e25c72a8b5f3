package ending

import "mvm/vm"

// This file tells work from waiting. A process that polls through a lock changes the lock, but only there and back.

// lockUse is how one process has changed one cell that may be a lock.
type lockUse struct {
	raised, lowered bool
	// certain is set for a semaphore, and for what a standard module keeps.
	certain bool
	// Anything else is a lock only if an atomic instruction takes it, and it goes between two values.
	taken     bool
	low, high int64
}

func (c *conduct) weigh(program *vm.Program, event vm.Event) {
	site, op := &program.Sites[event.PC], program.Code[event.PC].Op
	if site.Role == vm.ProtocolRole && event.Kind != vm.Ended {
		return
	}
	switch event.Kind {
	case vm.Ended:
		c.ended = true
	case vm.Printed, vm.Started:
		c.worked = true
	case vm.Woke:
		c.worked = c.worked || op == vm.Wakeup
	case vm.Passed:
		c.leftEntry = c.leftEntry || op == vm.CriticalEnter
		c.worked = c.worked || op == vm.CriticalEnter || op == vm.CriticalLeave || op == vm.Remainder
	case vm.Took, vm.Blocked:
		if event.Addr != 0 {
			c.noteChange(event.Addr, 1, 0, true)
		}
		c.worked = c.worked || op == vm.Join // nobody can spin through one join
	case vm.Signalled:
		if lost := event.Old == 1 && event.New == 1; !lost {
			c.noteChange(event.Addr, 0, 1, true)
		}
	case vm.Wrote, vm.Updated, vm.Flushed:
		if event.Old != event.New {
			inLibrary := site.Span.File != nil && site.Span.File.Library
			use := c.noteChange(event.Addr, event.Old, event.New, inLibrary)
			use.taken = use.taken || event.Kind == vm.Updated && op != vm.FetchAndAdd
		}
	}
}

func (c *conduct) noteChange(addr int32, from, to int64, certain bool) *lockUse {
	low, high := min(from, to), max(from, to)
	use := c.locks[addr]
	if use == nil {
		if c.locks == nil {
			c.locks = map[int32]*lockUse{}
		}
		use = &lockUse{certain: true, low: low, high: high}
		c.locks[addr] = use
	}
	use.raised, use.lowered = use.raised || to > from, use.lowered || to < from
	use.certain = use.certain && certain
	if thirdValue := low != use.low || high != use.high; thirdValue && !use.certain {
		c.worked = true
	}
	return use
}

// givesBackWhatItTakes reports whether all that the process does is to take locks and release them.
func (c *conduct) givesBackWhatItTakes() bool {
	for _, use := range c.locks {
		isLock := use.raised && use.lowered && (use.certain || use.taken)
		if !isLock {
			return false
		}
	}
	return !c.worked
}
