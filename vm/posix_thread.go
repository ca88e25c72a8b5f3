package vm

import (
	"slices"

	"mvm/internal/cabi"
)

// thread is what a process has beyond the usual in a C program.
type thread struct {
	result int64
	cancel cabi.CancelFlag
	// joinStatus and joinResult last only until the Recall that follows a Join.
	joinStatus, joinResult int64
}

// IsCancelled reports whether a C thread has been asked to end, whether or not it has acted on that.
func (p *Process) IsCancelled() bool { return p.cancel&cabi.CancelPending != 0 }

func (t *thread) mustCancelAtOnce() bool {
	return t.mustCancel() && t.cancel&cabi.CancelAsynchronous != 0
}

func (t *thread) mustCancel() bool {
	return t.cancel&(cabi.CancelPending|cabi.CancelDisabled) == cabi.CancelPending
}

// computePosix does a private instruction of the threads library.
func (m *Machine) computePosix(p *Process, in *Instr) {
	switch in.Op {
	case cabi.KeepResult:
		p.result = p.register(in.A)
	case cabi.Deadline:
		p.setRegister(in.A, deadline(p.register(in.B), p.register(in.C)))
	case cabi.Recall:
		p.setRegister(in.A, [...]int64{cabi.JoinStatus: p.joinStatus, cabi.JoinResult: p.joinResult}[in.B])
	}
}

func (m *Machine) performOnThread(p *Process, in *Instr) {
	switch in.Op {
	case cabi.Detach:
		m.conclude(p, in, m.detach(p, p.register(in.A)))
	case cabi.Cancel:
		m.conclude(p, in, m.cancel(p, p.register(in.A)))
	case cabi.SetCancel:
		flag, before := cabi.CancelFlag(in.B), p.cancel
		p.cancel = pick(p.register(in.A) != 0, before|flag, before&^flag)
		m.record(p, Event{Kind: Passed})
		m.conclude(p, in, truth(before&flag != 0))
	case cabi.TestCancel:
		acts := pick(in.B == 0, p.mustCancel(), p.mustCancelAtOnce())
		m.record(p, Event{Kind: Passed, New: truth(acts) * cabi.Cancelled})
		m.conclude(p, in, truth(acts)*cabi.Cancelled)
	case cabi.Draw:
		m.conclude(p, in, m.draw(p, in))
	case cabi.ReadTime:
		m.record(p, Event{Kind: Passed})
		m.conclude(p, in, m.now)
	case cabi.EndThread:
		m.endThread(p)
	}
}

func (m *Machine) endThread(p *Process) {
	m.record(p, Event{Kind: Passed})
	m.releaseLocals(p)
	if m.Crash != nil {
		return
	}
	p.kept = p.kept || p.ID == 0
	m.finish(p)
}

// threadNamed is the thread that a pthread_t stands for. It is nil if that has been joined, or was detached and has ended.
func (m *Machine) threadNamed(p *Process, name int64) *Process {
	if name == cabi.MainThread {
		return m.numbered(0)
	}
	if name <= 0 || name > MaxProcesses {
		m.fail(p, RuntimeError, "no such thread: %s is given %d, which did not come from pthread_create", m.operand(p), name)
		return nil
	}
	return m.numbered(name)
}

// Detached reports whether a living thread of C cannot be joined.
func (p *Process) Detached() bool { return !p.kept && p.ID != 0 }

// joinThread is Join in a C program.
func (m *Machine) joinThread(p *Process, name int64) {
	target := m.threadNamed(p, name)
	p.joinStatus, p.joinResult = 0, cabi.Unset
	switch {
	case m.Crash != nil:
		return
	case target == nil:
		p.joinStatus = cabi.NoSuchThread
	case target == p:
		p.joinStatus = cabi.WouldDeadlock
	case target.Status == AwaitingJoin:
		p.joinResult = target.result
	case target.Detached(), target.joiner >= 0:
		p.joinStatus = cabi.Invalid
	case p.mustCancel():
		p.joinStatus = cabi.Cancelled
	}
	if p.joinStatus != 0 {
		m.record(p, Event{Kind: Passed, New: p.joinStatus})
		return
	}
	m.join(p, int64(target.ID))
}

func (m *Machine) detach(p *Process, name int64) (status int64) {
	target := m.threadNamed(p, name)
	switch {
	case target == nil:
		m.record(p, Event{Kind: Passed, New: cabi.NoSuchThread, Other: -1})
		return cabi.NoSuchThread
	case target.Status == AwaitingJoin:
		m.free(target)
	case target.Detached():
		status = cabi.Invalid
	case target.joiner < 0:
		target.kept, m.Last.Effect = false, true
		m.touch(target)
	}
	m.record(p, Event{Kind: Passed, New: status, Other: target.ID})
	return status
}

// cancel leaves a request, and ends the wait of a thread that is blocked at a cancellation point.
func (m *Machine) cancel(p *Process, name int64) (status int64) {
	target := m.threadNamed(p, name)
	if target == nil {
		m.record(p, Event{Kind: Passed, New: cabi.NoSuchThread, Other: -1})
		return cabi.NoSuchThread
	}
	m.record(p, Event{Kind: Passed, Other: target.ID})
	if !target.Alive() || target.cancel&cabi.CancelPending != 0 {
		return 0
	}
	target.cancel |= cabi.CancelPending
	m.Last.Effect = true
	m.touch(target)
	if !target.mustCancel() {
		return 0
	}
	switch op := m.Program.Code[target.At()].Op; {
	case op == cabi.CondWait, op == cabi.BarrierWait && target.Status == Asleep && target.mustCancelAtOnce():
		m.endSleep(p, target, cabi.Cancelled)
	case target.Status == Spinning && (op == cabi.SemWait || m.givesUpIfCancelled(target)):
		m.wake(p, target)
	case target.Status == Joining:
		m.processes[target.WaitsOn].joiner = -1
		target.joinStatus, target.joinResult = cabi.Cancelled, cabi.Unset
		m.wake(p, target)
	default:
		m.disturb(target)
	}
	return 0
}

// givesUpIfCancelled reports whether asynchronous cancellation ends the wait of a thread that wants a lock.
func (m *Machine) givesUpIfCancelled(p *Process) bool {
	in := &m.Program.Code[p.PC]
	wantsLock := in.Op == cabi.MutexLock || in.Op == cabi.ReadLock || in.Op == cabi.WriteLock
	return wantsLock && p.register(in.A) == cabi.UntilCancelled && p.mustCancelAtOnce()
}

// BirthOf describes a process. A C thread goes by the user's function, not by the library's that calls it.
func (m *Machine) BirthOf(p *Process) *Birth {
	birth := &Birth{Serial: p.Serial, Func: p.Func, Args: slices.Clone(p.Args)}
	if !m.Program.IsC() || len(p.Args) < 2 {
		return birth
	}
	if function, ok := m.functionAt(p.Args[0]); ok {
		birth.Func, birth.Args = function, birth.Args[1:]
	}
	if argument := p.Args[1]; argument != 0 {
		birth.Shown = m.Show(&Type{Kind: IntType, Size: 1, Scalar: cabi.Pointer}, argument)
	}
	return birth
}

func (p *Program) inLibrary(pc int32) bool {
	file := p.Sites[pc].Span.File
	return file != nil && file.Library
}

// usersPC is the innermost instruction of the user's own code that p stands at or in, or 0.
func (m *Machine) usersPC(p *Process) int32 {
	for pc, fp := p.PC, p.fp; fp > 0 && int(fp) < len(p.stack); {
		if m.Program.Sites[pc].Span.File != nil && !m.Program.inLibrary(pc) {
			return pc
		}
		link := p.stack[fp-1]
		pc, fp = int32(link>>32)-1, fp-int32(link)
	}
	return 0
}
