package explain

import (
	"fmt"

	"mvm/internal/cabi"
	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

// semaphoreHistory is what the trace shows of one semaphore.
type semaphoreHistory struct {
	start                  int64
	lastTaken, lastSignal  sighting // By of the first is the taker
	passes, signals        int
	holds                  map[trace.Actor]int
	reset, signalledUnheld bool
}

// untouched reports whether nothing ever added to it.
func (h *semaphoreHistory) untouched() bool { return h == nil || h.signals == 0 && !h.reset }

func (f *Finding) semaphoreHistories() map[int32]*semaphoreHistory {
	histories := map[int32]*semaphoreHistory{}
	for _, moment := range f.Replay.Moments {
		for _, e := range moment.Events {
			if e.Kind == vm.Passed && f.opAt(e.PC) == cabi.SemInit {
				e.Kind, e.New = vm.Wrote, e.Old
			}
			isSemInit := e.Kind == vm.Wrote && (f.opAt(e.PC) == vm.SemInit || f.opAt(e.PC) == cabi.SemInit)
			if e.Addr == 0 || e.Kind < vm.Took && !isSemInit || e.Kind == vm.Blocked {
				continue
			}
			h := histories[e.Addr]
			if h == nil || isSemInit {
				h = &semaphoreHistory{start: e.Old, holds: map[trace.Actor]int{}}
				histories[e.Addr] = h
			}
			h.add(sighting{e, moment.Number})
		}
	}
	return histories
}

func (h *semaphoreHistory) add(e sighting) {
	switch e.Kind {
	case vm.Wrote:
		h.start, h.reset = e.New, true
	case vm.Signalled:
		h.signals++
		h.lastSignal = e
		if h.holds[e.By] == 0 {
			h.signalledUnheld = true
		} else {
			h.holds[e.By]--
		}
	case vm.Woke, vm.Handed:
		e.By, e.Process = e.To, e.Other
		fallthrough
	case vm.Took, vm.Preempted:
		h.passes++
		h.holds[e.By]++
		h.lastTaken = e
	}
}

// accountFor says why a process finds a semaphore at 0. Only a lock has a holder: where one
// process signals and another waits, what matters is how often each did.
func (f *Finding) accountFor(p *vm.Process, h *semaphoreHistory) (holder trace.Actor, account string) {
	if h == nil || h.lastTaken.step == 0 {
		return trace.Nobody, ""
	}
	taken := h.lastTaken
	tookItself := taken.By == f.Cast.Actor(p.ID)
	isLock := h.start > 0 && !(tookItself && (h.signalledUnheld || h.start > 1))
	if !isLock && f.seesWholeRun() {
		signalled := "was never signalled"
		if h.signals > 0 {
			signalled = fmt.Sprintf("was signalled %s (%sby %s, at %s)", words.Times(h.signals),
				words.Either(h.signals > 1, "last ", ""), f.Cast.Name(h.lastSignal.By), f.step(h.lastSignal.step))
		}
		return trace.Nobody, fmt.Sprintf("; that started at %d and %s, which %s used up", h.start, signalled,
			words.Either(h.passes == 1, "an earlier wait", words.Count(int64(h.passes), "earlier wait")))
	}
	if !isLock {
		return trace.Nobody, ""
	}
	taker := words.Either(tookItself, "it took that itself", f.Cast.Name(taken.By)+" took it last")
	account = fmt.Sprintf("; %s, at step %d", taker, taken.step)
	processes := f.Machine.Processes()
	if last := processes[min(int(taken.Process), len(processes)-1)]; !last.Alive() || f.Cast.Actor(last.ID) != taken.By {
		account += ", and has ended"
	}
	if h.signalledUnheld && h.start > 1 {
		return trace.Nobody, account
	}
	return taken.By, account
}
