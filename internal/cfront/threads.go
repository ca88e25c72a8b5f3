package cfront

import (
	"slices"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file compiles the calls that start, join and cancel threads.

// threading is what the whole program does with threads. It lets a call take the plainest
// instructions that mean the same, which are those that a search can reduce best.
type threading struct {
	// mentions holds the functions that the user's code names.
	mentions map[string]bool
	// readsResults is set if some join asks for a result. Otherwise none is kept, where it would tell states apart.
	readsResults bool
	cancelled    *function // what a thread calls when it is cancelled; nil unless any can be
	asynchronous bool
	bearings     *bearings
	pragmas      []pragma
}

func init() {
	intrinsics["pthread_create"] = intrinsic{emit: (*generator).create, starts: "__mvm_thread", escapes: []int{3}}
	intrinsics["pthread_join"] = intrinsic{emit: (*generator).join, check: (*resolver).checkJoin}
	intrinsics["pthread_self"] = intrinsic{emit: (*generator).self}
	intrinsics["pthread_testcancel"] = intrinsic{emit: func(g *generator, call *expr) value {
		g.cancellationPoint(call.span, false)
		return constant(0)
	}}
	intrinsics["pthread_detach"] = onThread(vm.Instr{Op: cabi.Detach})
	intrinsics["__mvm_disable_cancel"] = onThread(vm.Instr{Op: cabi.SetCancel, B: int32(cabi.CancelDisabled)})
	intrinsics["__mvm_cancel_at_once"] = onThread(vm.Instr{Op: cabi.SetCancel, B: int32(cabi.CancelAsynchronous)})
	cancel := onThread(vm.Instr{Op: cabi.Cancel})
	cancel.needs = cabi.CancelledFunction
	intrinsics["pthread_cancel"] = cancel
	intrinsics["__mvm_keep_result"] = intrinsic{escapes: []int{0}, emit: func(g *generator, call *expr) value {
		if g.threads.readsResults {
			g.Emit(cabi.KeepResult, g.Register(g.copied(call.args[0])), 0, 0)
		}
		return constant(0)
	}}
	intrinsics["__mvm_check_attribute"] = intrinsic{emit: func(g *generator, call *expr) value {
		defer g.Release(g.Top)
		g.checkAttribute(g.copied(call.args[0]))
		return constant(0)
	}}
	intrinsics["__mvm_leave_sections"] = intrinsic{emit: func(g *generator, call *expr) value {
		if len(g.threads.pragmas) > 0 {
			g.emitCall(call, vm.Instr{Op: vm.CriticalLeave, A: vm.AllSections})
		}
		return constant(0)
	}}
	intrinsics["__mvm_end_thread"] = intrinsic{endsThread: true, emit: func(g *generator, call *expr) value {
		g.emitCall(call, vm.Instr{Op: cabi.EndThread})
		g.Emit(vm.End, 0, 0, 0) // never reached, but it shows the analyses that nothing follows
		return constant(0)
	}}
}

func onThread(in vm.Instr) intrinsic {
	return intrinsic{emit: func(g *generator, call *expr) value {
		step := in
		step.A = g.intoAll(call.args, nil)
		g.emitCall(call, step)
		return emit.InRegister(step.A)
	}}
}

// userMentions reports whether the user's own code names any of some functions, reached or not.
func (c *compiler) userMentions(names ...string) bool {
	if c.threads.mentions == nil {
		c.threads.mentions = map[string]bool{}
		note := func(e *expr) {
			if e.kind == functionExpr {
				c.threads.mentions[e.function.name] = true
			}
		}
		for _, meaning := range c.user.linked {
			if meaning.function != nil {
				meaning.function.body.walk(note)
			} else if meaning.variable != nil {
				(&stmt{inits: meaning.variable.inits}).walk(note)
			}
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return c.threads.mentions[name] })
}

func (c *compiler) userWrites(text string) bool {
	return slices.ContainsFunc(c.Program.Files, func(file *lang.File) bool { return strings.Contains(file.Text, text) })
}

// libraryDefines lets the library's C leave out what the program has no use for.
func (c *compiler) libraryDefines() map[string]string {
	defines := map[string]string{}
	if c.user == nil {
		return defines
	}
	if c.userMentions("pthread_cancel") {
		defines["__MVM_CANCELS"] = "1"
	}
	if c.userMentions("pthread_cancel", "__mvm_cleanup_push") {
		defines["__MVM_CLEANS_UP"] = "1"
	}
	if c.userMentions("pthread_setspecific") {
		defines["__MVM_HAS_KEYS"] = "1"
	}
	if c.countsThreads() {
		defines["__MVM_COUNTS_THREADS"] = "1"
	}
	if c.userMentions("pthread_condattr_setclock") {
		defines["__MVM_SETS_CLOCKS"] = "1"
	}
	return defines
}

const threadCounter = "__mvm_count_thread"

// countsThreads reports whether the last thread to end may have to run what atexit has noted.
func (c *compiler) countsThreads() bool {
	return c.userMentions("atexit") && c.userMentions("pthread_exit", "pthread_cancel")
}

// studyThreads comes after reachFromMain. It learns what threading holds, and warns of misuse.
func (c *compiler) studyThreads() {
	t := &c.threads
	for _, f := range c.reached {
		if f.name == cabi.CancelledFunction {
			t.cancelled = f
		}
		f.body.walk(func(e *expr) {
			narrowRandom(e)
			c.image.PointersInBytes = c.image.PointersInBytes || !f.unit.isLibrary && mayHidePointer(e)
			setsType := e.kind == callExpr && e.callee() != nil && e.callee().name == "pthread_setcanceltype"
			t.asynchronous = t.asynchronous || setsType && len(e.args) > 0 && !e.args[0].isNull()
			t.readsResults = t.readsResults || e.calls("pthread_join") && !e.args[1].isNull()
		})
	}
	c.image.OwnedMutexes = c.userMentions("pthread_mutexattr_settype") || c.userWrites("MUTEX_INITIALIZER_NP")
	c.image.TimedLocks = c.userMentions("pthread_mutex_timedlock", "sem_timedwait",
		"pthread_rwlock_timedrdlock", "pthread_rwlock_timedwrlock")
	t.bearings = findBearings(c.reached, c.callable, c.statics)
	c.placePragmas()
	c.warnOfMisuse()
}

// calls reports whether an expression is a call of one of some intrinsics.
func (e *expr) calls(names ...string) bool {
	return e.kind == callExpr && e.intrinsic != nil && slices.Contains(names, e.callee().name)
}

func (e *expr) isNull() bool { return e.kind == constantExpr && e.number == 0 }

// uncast is a pointer as it was before any conversion from another pointer.
func (e *expr) uncast() *expr {
	for e.kind == convertExpr && e.a.typ.kind == pointerKind {
		e = e.a
	}
	return e
}

// emitCall is emitAt for a step of the threads library. Its name comes first, even where a macro hides it.
func (g *generator) emitCall(call *expr, in vm.Instr) {
	name, text := call.callee().name, sourceText(call)
	if rest, isWritten := strings.CutPrefix(text, name); isWritten {
		text = name + strings.TrimSpace(rest)
	} else {
		text = name + "(…)"
	}
	g.At = call.span
	g.EmitNamed(in, text)
}

// only frees the registers above one, which holds a call's result.
func (g *generator) only(result int32) value {
	g.Release(result + 1)
	return emit.InRegister(result)
}

// outPlace evaluates the place that a pointer argument leads to. A variable that is smaller than t keeps its own type.
// The pointer that it returns is a constant unless it may be NULL.
func (g *generator) outPlace(pointer *expr, t *ctype) (p place, address value) {
	if named := pointer.uncast(); named.kind == addressExpr && named.a.isPlace() && named.a.typ.isScalar() {
		return g.place(named.a), constant(1)
	}
	address = protected(emit.InRegister(g.Allocate(1)))
	g.into(address.Register, pointer)
	return g.pointee(pointer, address, 0, t), address
}

// pointee is the place of a type at some bytes after an evaluated pointer.
func (g *generator) pointee(pointer *expr, address value, offset int32, t *ctype) place {
	source := &expr{kind: derefExpr, typ: t, span: pointer.span, a: pointer}
	return place{source: source, storage: inBlock, pointer: protected(address), offset: offset}
}

// storeCut stores a number in a place that may be narrower.
func (g *generator) storeCut(p place, register int32) {
	if scalar := p.source.typ.scalar; scalar.Width() < 8 {
		g.Emit(cabi.Cut, register, register, int32(scalar))
	}
	g.store(p, protected(emit.InRegister(register)))
}

// attribute reads the first member of an attributes object into a register, or 0 if the pointer is NULL.
func (g *generator) attribute(register int32, pointer *expr) {
	defer g.Release(g.Top)
	g.Move(register, constant(0))
	if pointer.isNull() {
		return
	}
	address, done := protected(g.value(pointer)), g.NewLabel()
	g.JumpIf("==", address, constant(0), done)
	g.Move(register, g.load(g.pointee(pointer, address, 0, intType)))
	g.At = pointer.span
	g.checkAttribute(protected(emit.InRegister(register)))
	g.Bind(done)
}

// checkAttribute fails if a member of an attributes object is unset, as it is before init and after destroy.
func (g *generator) checkAttribute(member value) {
	isSet := g.NewLabel()
	g.JumpIf("!=", member, constant(cabi.Unset), isSet)
	g.failWith("unusable attributes: the object has not been given to its init function, or has been destroyed since")
	g.Bind(isSet)
}

// create stores the pthread_t in the same step, since glibc has done so before the new thread can look.
func (g *generator) create(call *expr) value {
	defer g.Release(g.Top)
	detached := g.Allocate(1)
	thread, _ := g.outPlace(call.args[0], sizeType)
	first := g.Allocate(2)
	g.into(first+1, call.args[3])
	g.into(first, call.args[2])
	if g.countsThreads() {
		g.Call(g.libraryFunction(threadCounter).target, g.Allocate(1))
		g.Release(first + 2)
	}
	start := func(flags int32) {
		if thread.storage != inRegisters {
			g.emitCall(call, vm.Instr{Op: vm.Atomic})
			defer g.Emit(vm.AtomicEnd, 0, 0, 0)
		}
		g.At = call.span
		g.emitSpawn(call.helper, first, flags)
		g.store(thread, protected(emit.InRegister(first)))
	}
	if call.args[1].isNull() {
		start(vm.SpawnKept)
		return constant(0)
	}
	joinable, done := g.NewLabel(), g.NewLabel()
	g.attribute(detached, call.args[1])
	g.JumpIf("==", emit.InRegister(detached), constant(0), joinable)
	start(0)
	g.Jump(done)
	g.Bind(joinable)
	start(vm.SpawnKept)
	g.Bind(done)
	return constant(0)
}

func (r *resolver) checkJoin(call *expr) {
	if named := call.args[1].uncast(); named.kind == addressExpr && named.a.typ.isScalar() && named.a.typ.size() < 8 {
		r.warn(named.span, "pthread_join stores a pointer, of 8 bytes, and %s has only %d; glibc overwrites what lies beside it, "+
			"which mvm does not. Join into a void *, and convert that", describe(named.a.typ), named.a.typ.size())
	}
}

func (g *generator) join(call *expr) value {
	status := g.Allocate(1)
	var result place
	address := constant(0)
	if !call.args[1].isNull() {
		result, address = g.outPlace(call.args[1], voidPointerType)
	}
	g.emitCall(call, vm.Instr{Op: vm.Join, A: g.Register(g.value(call.args[0]))})
	g.Emit(cabi.Recall, status, int32(cabi.JoinStatus), 0)
	g.actIfCancelled(status)
	if call.args[1].isNull() {
		return g.only(status)
	}
	joined, done := g.Allocate(1), g.NewLabel()
	g.JumpIf("!=", protected(emit.InRegister(status)), constant(0), done)
	if !address.IsConstant {
		g.JumpIf("==", address, constant(0), done)
	}
	g.Emit(cabi.Recall, joined, int32(cabi.JoinResult), 0)
	g.storeCut(result, joined)
	g.Bind(done)
	return g.only(status)
}

func (g *generator) self(*expr) value {
	number, done := g.Allocate(1), g.NewLabel()
	g.Emit(vm.Pid, number, 0, 0)
	g.JumpIf("!=", protected(emit.InRegister(number)), constant(0), done)
	g.Move(number, constant(cabi.MainThread))
	g.Bind(done)
	return emit.InRegister(number)
}

// actIfCancelled ends the thread if a call's status says that it was cancelled.
func (g *generator) actIfCancelled(status int32) {
	if g.threads.cancelled == nil {
		return
	}
	defer g.Release(g.Top)
	goOn := g.NewLabel()
	g.JumpIf("!=", protected(emit.InRegister(status)), constant(cabi.Cancelled), goOn)
	g.Call(g.threads.cancelled.target, g.Allocate(1))
	g.Bind(goOn)
}

func (g *generator) cancellationPoint(at lang.Span, onlyAsynchronous bool) {
	if g.threads.cancelled == nil {
		return
	}
	defer g.Release(g.Top)
	in := vm.Instr{Op: cabi.TestCancel, A: g.Allocate(1)}
	if onlyAsynchronous {
		in.B = 1
	}
	g.At = at
	g.EmitNamed(in, "")
	g.actIfCancelled(in.A)
}

// beforeStatement lets a thread be cancelled before any statement, if it has asked for that.
func (g *generator) beforeStatement(s *stmt) {
	onlyGroups := s.kind == blockStmt && len(s.list) > 0
	if g.threads.asynchronous && !onlyGroups && !g.function.unit.isLibrary && !g.Info.TopLevel {
		g.cancellationPoint(s.span, true)
	}
}

// beforeInputOrOutput lets a thread be cancelled once a call's arguments are evaluated. The library's own C says where.
func (g *generator) beforeInputOrOutput(call *expr) {
	if !g.function.unit.isLibrary {
		g.cancellationPoint(call.span, false)
	}
}
