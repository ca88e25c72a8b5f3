package cfront

import (
	"math"
	"strings"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/lang"
	"mvm/vm"
)

// This file compiles the calls on mutexes, semaphores, rwlocks, conditions and barriers.

// deadlineLast stands for a patience that is given by the call's last argument.
const deadlineLast = 0

func init() {
	type form struct {
		op       vm.Op
		patience int64
	}
	for name, f := range map[string]form{
		"pthread_mutex_lock": {cabi.MutexLock, cabi.Forever}, "pthread_spin_lock": {cabi.MutexLock, cabi.Forever},
		"pthread_mutex_trylock": {cabi.MutexLock, cabi.NotAtAll}, "pthread_spin_trylock": {cabi.MutexLock, cabi.NotAtAll},
		"pthread_mutex_timedlock": {cabi.MutexLock, deadlineLast},
		"sem_wait":                {cabi.SemWait, cabi.Forever},
		"sem_trywait":             {cabi.SemWait, cabi.NotAtAll}, "sem_timedwait": {cabi.SemWait, deadlineLast},
		"pthread_rwlock_rdlock": {cabi.ReadLock, cabi.Forever}, "pthread_rwlock_wrlock": {cabi.WriteLock, cabi.Forever},
		"pthread_rwlock_tryrdlock": {cabi.ReadLock, cabi.NotAtAll}, "pthread_rwlock_trywrlock": {cabi.WriteLock, cabi.NotAtAll},
		"pthread_rwlock_timedrdlock": {cabi.ReadLock, deadlineLast}, "pthread_rwlock_timedwrlock": {cabi.WriteLock, deadlineLast},
		"pthread_cond_wait": {cabi.CondWait, cabi.Forever}, "pthread_cond_timedwait": {cabi.CondWait, deadlineLast},
	} {
		onObject(name, func(g *generator, call *expr) value { return g.acquire(call, f.op, f.patience) })
	}
	for name, op := range map[string]vm.Op{
		"pthread_mutex_unlock": cabi.MutexUnlock, "pthread_mutex_destroy": cabi.MutexDestroy,
		"pthread_spin_unlock": cabi.MutexUnlock, "pthread_spin_destroy": cabi.MutexDestroy,
		"pthread_mutex_init": cabi.MutexInit, "pthread_spin_init": cabi.MutexInit,
		"sem_init": cabi.SemInit, "sem_post": cabi.SemPost, "sem_destroy": cabi.SemDestroy,
		"pthread_rwlock_init": cabi.RWInit, "pthread_rwlock_unlock": cabi.RWUnlock, "pthread_rwlock_destroy": cabi.RWDestroy,
		"pthread_cond_init": cabi.CondInit, "pthread_cond_destroy": cabi.CondDestroy,
		"pthread_cond_signal": cabi.CondSignal, "pthread_cond_broadcast": cabi.CondBroadcast,
		"pthread_barrier_init": cabi.BarrierInit, "pthread_barrier_wait": cabi.BarrierWait,
		"pthread_barrier_destroy": cabi.BarrierDestroy,
		"__mvm_once_begin":        cabi.OnceBegin, "__mvm_once_end": cabi.OnceEnd,
	} {
		onObject(name, func(g *generator, call *expr) value { return g.operateOn(call, op) })
	}
	onObject("sem_getvalue", (*generator).semaphoreValue)
}

// onObject adds an intrinsic. Its objects always escape, since a thread can wait only on shared memory.
func onObject(name string, emit func(*generator, *expr) value) {
	escapes := []int{0}
	if isConditionWait(name) {
		escapes = append(escapes, 1)
	}
	intrinsics[name] = intrinsic{emit: emit, escapes: escapes, check: func(r *resolver, call *expr) {
		for _, i := range escapes {
			r.checkObject(call, call.args[i])
		}
	}}
}

func isConditionWait(name string) bool {
	return name == "pthread_cond_wait" || name == "pthread_cond_timedwait"
}

// objectKind names the library's object that a type is, or is empty. It goes by the first member, which no typedef hides.
func objectKind(t *ctype) string {
	if t.kind != structKind || len(t.record.fields) == 0 {
		return ""
	}
	return cabi.ObjectKinds[t.record.fields[0].name]
}

// checkObject refuses a pointer to something else. gcc only warns, but the call would write past that thing's end.
func (r *resolver) checkObject(call, pointer *expr) {
	given := pointer.uncast().typ
	if pointer.typ.kind != pointerKind || given.kind != pointerKind || objectKind(pointer.typ.elem) == "" {
		return
	}
	wanted, found := pointer.typ.elem, given.elem.innermost()
	isOther := objectKind(found) != "" && objectKind(found) != objectKind(wanted) || found.isScalar() && found.size() > 1
	if isOther {
		emit.Fail(pointer.span, "%s needs a pointer to a %s, but %s points to %s",
			call.callee().name, wanted, pointer.uncast().span.Text(), describe(found))
	}
}

// operandFor is cellOperand if the pointer was made from the right sort of thing, and otherwise leaves the checks to the run.
func (g *generator) operandFor(pointer *expr, fits func(*ctype) bool) vm.Instr {
	if made := pointer.uncast(); made.typ.kind == pointerKind && fits(made.typ.elem) {
		return g.cellOperand(pointer)
	}
	return vm.Instr{C: g.Register(g.copied(pointer)), D: cabi.ThroughPointer}
}

func (g *generator) object(pointer *expr) vm.Instr {
	return g.operandFor(pointer, func(t *ctype) bool { return objectKind(t) != "" })
}

// plainForm gives the machine's own Wait or Signal, where that means the same as a step of the library and cannot fail.
func (g *generator) plainForm(in vm.Instr) (plain vm.Instr, ok bool) {
	switch in.Op {
	case cabi.MutexLock, cabi.MutexUnlock:
		ok = !g.image.OwnedMutexes
	case cabi.SemWait, cabi.SemPost:
		ok = g.threads.cancelled == nil
	}
	plain = vm.Instr{Op: vm.Signal, B: in.B, C: in.C, D: in.D}
	switch in.Op {
	case cabi.MutexLock, cabi.SemWait:
		plain.Op, plain.A = vm.Wait, vm.NoRegister
	case cabi.MutexUnlock:
		plain.A = 1
	case cabi.SemPost:
		plain.A = math.MaxInt32
	}
	return plain, ok && in.D != cabi.ThroughPointer && !g.image.TimedLocks
}

// concluded gives a call's result. The semaphores report an error through errno.
func (g *generator) concluded(call *expr, status int32) value {
	if strings.HasPrefix(call.callee().name, "sem_") {
		fine, number := g.NewLabel(), protected(emit.InRegister(status))
		g.JumpIf("==", number, constant(0), fine)
		g.setErrno(call, number)
		g.Move(status, constant(-1))
		g.Bind(fine)
	}
	return g.only(status)
}

// operateOn compiles a call that never waits for a deadline, and is no cancellation point.
func (g *generator) operateOn(call *expr, op vm.Op) value {
	status := g.Allocate(1)
	rest := call.args[1:]
	switch {
	case call.callee().name == "pthread_mutex_init":
		g.attribute(status, rest[0])
		g.Emit(vm.AddImm, status, status, cabi.NormalMutex)
		rest = nil
	case op == cabi.MutexInit:
		g.Move(status, constant(cabi.NormalMutex))
	case op == cabi.SemInit, op == cabi.BarrierInit, op == cabi.OnceEnd:
		g.Move(status, g.value(rest[len(rest)-1]))
		rest = rest[:len(rest)-1]
	}
	for _, ignored := range rest {
		g.effect(ignored)
	}
	in := g.object(call.args[0])
	in.Op, in.A = op, status
	if plain, ok := g.plainForm(in); ok {
		g.emitCall(call, plain)
		g.Release(status)
		return constant(0)
	}
	g.emitCall(call, in)
	if op == cabi.BarrierWait && g.threads.asynchronous {
		g.actIfCancelled(status)
	}
	return g.concluded(call, status)
}

func (g *generator) semaphoreValue(call *expr) value {
	defer g.Release(g.Top)
	to, _ := g.outPlace(call.args[1], intType)
	in := g.object(call.args[0])
	in.Op, in.A = cabi.SemGet, g.Allocate(1)
	g.emitCall(call, in)
	g.storeCut(to, in.A)
	return constant(0)
}

// acquire compiles a call that may have to wait.
func (g *generator) acquire(call *expr, op vm.Op, patience int64) value {
	status, deadline := g.Allocate(1), int32(vm.NoRegister)
	in := g.object(call.args[0])
	in.Op, in.A = op, status
	isCancellationPoint := op == cabi.CondWait || op == cabi.SemWait
	if patience == cabi.Forever && g.threads.asynchronous && !isCancellationPoint {
		patience = cabi.UntilCancelled
	}
	if plain, ok := g.plainForm(in); ok && patience == cabi.Forever {
		g.emitCall(call, plain)
		g.Release(status)
		return constant(0)
	}
	var mutex vm.Instr
	if op == cabi.CondWait {
		mutex = g.object(call.args[1])
	}
	if patience == deadlineLast {
		deadline = g.deadline(call.args[len(call.args)-1])
		g.Move(status, protected(emit.InRegister(deadline)))
	} else {
		g.Move(status, constant(patience))
	}
	if op == cabi.CondWait {
		g.waitOnCondition(call, in, mutex)
	} else {
		g.emitCall(call, in)
	}
	if isCancellationPoint || patience == cabi.UntilCancelled {
		g.actIfCancelled(status)
	}
	if patience == deadlineLast {
		g.passDeadline(call, status, deadline)
	}
	return g.concluded(call, status)
}

func (g *generator) waitOnCondition(call *expr, wait, mutex vm.Instr) {
	mutex.Op = cabi.CondRelease
	g.emitCall(call, mutex)
	g.emitCall(call, wait)
	neverUnlocked, status := g.NewLabel(), protected(emit.InRegister(wait.A))
	g.JumpIf("==", status, constant(cabi.NotPermitted), neverUnlocked)
	g.JumpIf("==", status, constant(cabi.Invalid), neverUnlocked)
	mutex.Op = cabi.MutexLock
	if plain, ok := g.plainForm(mutex); ok {
		mutex = plain
	} else {
		mutex.A = g.Register(constant(cabi.Forever))
	}
	g.emitCall(call, mutex)
	g.Bind(neverUnlocked)
}

// deadline reads a struct timespec, and returns a register that holds it as a patience.
func (g *generator) deadline(pointer *expr) int32 {
	seconds, nanoseconds := g.Allocate(1), g.Allocate(1)
	address := g.copied(pointer)
	for i, register := range []int32{seconds, nanoseconds} {
		g.Move(register, g.load(g.pointee(pointer, address, int32(8*i), longType)))
		g.emitAt(pointer, vm.Instr{Op: cabi.Defined, A: register})
	}
	g.Emit(cabi.Deadline, seconds, seconds, nanoseconds)
	g.Release(nanoseconds)
	return seconds
}

// spinLockMark is the member that tells a spin lock from a mutex. On x86-64, one that is all zeros is locked.
const spinLockMark = "__spin_kind"

// markObjects tells the machine which globals are semaphores and mutexes, and unlocks each mutex that is all zeros.
func (c *compiler) markObjects(t *vm.Type, addr int32) {
	cells := c.Program.Memory[addr:]
	switch {
	case t.Kind == vm.ArrayType && t.Elem.Kind >= vm.ArrayType:
		for i := range t.Len {
			c.markObjects(t.Elem, addr+i*t.Elem.Size)
		}
	case len(t.Fields) == 0:
	case cabi.ObjectKinds[t.Fields[0].Name] == cabi.Semaphore:
		c.Program.Cells[addr] = vm.CountingCell
	case cabi.ObjectKinds[t.Fields[0].Name] == cabi.Mutex:
		c.Program.Cells[addr] = vm.BinaryCell
		if cells[cabi.MutexKind] == cabi.ZeroedMutex {
			cells[cabi.MutexKind] = cabi.NormalMutex
			if t.Fields[cabi.MutexKind].Name != spinLockMark {
				cells[cabi.MutexFree] = 1
			}
		}
	default:
		for _, field := range t.Fields {
			c.markObjects(field.Type, addr+field.Offset)
		}
	}
}

// layOutThreading comes after layOutStatics.
func (c *compiler) layOutThreading() {
	for _, global := range c.Program.Globals {
		c.markObjects(global.Type, global.Addr)
	}
	if c.threads.bearings.timeSteers {
		c.image.Clock = c.AddGlobal("(clock)", c.shapeOf(longType).described, lang.Span{})
	}
}
