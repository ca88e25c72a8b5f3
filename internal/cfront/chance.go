package cfront

import (
	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/vm"
)

// This file compiles sleeps, the clock and rand. A tick of the scheduler is a microsecond.

const (
	microsecondsPerSecond = 1_000_000
	randomValues          = 1 << 31
	// drawName is what rand() % n becomes a call of.
	drawName = "__mvm_draw"
)

var randomFunctions = []string{"rand", "rand_r", "random", "lrand48"}

func init() {
	for name, unit := range map[string]int64{"sleep": microsecondsPerSecond, "usleep": 1} {
		intrinsics[name] = intrinsic{emit: func(g *generator, call *expr) value {
			defer g.Release(g.Top)
			length := g.Allocate(1)
			g.Move(length, g.value(call.args[0]))
			g.Emit(vm.MulImm, length, length, int32(unit))
			g.sleep(call, length)
			return constant(0)
		}}
	}
	for _, name := range []string{"sched_yield", "pthread_yield"} {
		intrinsics[name] = intrinsic{emit: func(g *generator, call *expr) value {
			g.emitCall(call, vm.Instr{Op: vm.Yield})
			return constant(0)
		}}
	}
	intrinsics["__mvm_sleep_for"] = intrinsic{emit: (*generator).sleepFor}
	intrinsics["__mvm_now"] = intrinsic{emit: (*generator).lookAtClock}
	for _, name := range randomFunctions {
		intrinsics[name] = intrinsic{emit: func(g *generator, call *expr) value {
			g.touchSeeds(call.args)
			return g.draw(call, constant(randomValues))
		}}
	}
	intrinsics[drawName] = intrinsic{emit: func(g *generator, call *expr) value {
		g.touchSeeds(call.args[1:])
		result := g.Allocate(1)
		g.Move(result, g.draw(call, g.value(call.args[0])))
		return g.only(result)
	}}
	// The scheduler makes every random choice, so that a schedule holds it. A seed has no say.
	for _, name := range []string{"srand", "srandom", "srand48"} {
		intrinsics[name] = intrinsic{emit: func(g *generator, call *expr) value {
			if !isTimeOfDay(call.args[0]) {
				g.effect(call.args[0])
				g.image.ChosenSeed = call.span
			}
			return constant(0)
		}}
	}
}

// timeOfDayName is the library's function for time(NULL).
const timeOfDayName = "__mvm_time"

// isTimeOfDay holds for time(NULL), whose only effect is to make a run keep the time.
func isTimeOfDay(e *expr) bool {
	for e.kind == convertExpr {
		e = e.a
	}
	return e.kind == callExpr && e.callee() != nil && e.callee().name == timeOfDayName
}

// touchSeeds reads and writes what rand_r is given, so that threads which share it race. Its value has no say.
func (g *generator) touchSeeds(pointers []*expr) {
	defer g.Release(g.Top)
	for _, pointer := range pointers {
		g.image.ChosenSeed = pointer.span
		seed, _ := g.outPlace(pointer, unsignedType)
		register := g.Allocate(1)
		g.Move(register, g.load(seed))
		g.store(seed, protected(emit.InRegister(register)))
	}
}

// narrowRandom makes one choice of rand() % n, or of rand() & 7, so that a search can try each of its values.
func narrowRandom(e *expr) {
	if e.kind != binaryExpr || !e.typ.isInteger() {
		return
	}
	call, count := e.a, e.b
	for call.kind == convertExpr && call.typ.isInteger() && call.typ.size() >= 4 {
		call = call.a
	}
	if !call.calls(randomFunctions...) {
		return
	}
	isMask := count.kind == constantExpr && count.number > 0 && count.number < randomValues && count.number&(count.number+1) == 0
	switch {
	case e.operator == cabi.BitAnd && isMask:
		count = newConstant(longType, count.number+1, count.span)
	case e.operator != cabi.Modulo:
		return
	}
	known, named := intrinsics[drawName], &function{name: drawName, typ: call.callee().typ}
	*e = expr{kind: callExpr, typ: e.typ, span: e.span, a: named.expr(call.a.span), intrinsic: &known,
		args: append([]*expr{count}, call.args...)}
}

func (g *generator) draw(call *expr, count value) value {
	wanted := g.threads.bearings.ofCalls[call]
	mayOverflow := wanted&summed != 0 && count.IsConstant && count.Number > randomValues/4
	in := vm.Instr{Op: cabi.Draw, A: g.Allocate(1), B: g.Register(count), C: int32(wanted.bearing())}
	if mayOverflow || wanted&validated != 0 {
		in.C = int32(cabi.OnControl)
	}
	if limit, isCompared := g.threads.bearings.limits[call]; isCompared {
		in.D = int32(min(max(limit, 1), randomValues-1))
	}
	if in.C == int32(cabi.OnControl) && count.IsConstant && count.Number > 0 && count.Number <= cabi.MostValuesTried {
		in.Op, in.C, in.D = vm.Random, 0, 0
	}
	g.emitAt(call, in)
	return g.only(in.A)
}

// clockStep moves the clock on to the time in a register, if that is later, and leaves the clock there.
func (g *generator) clockStep(call *expr, register int32) {
	g.emitCall(call, vm.Instr{Op: cabi.Clock, A: register, B: g.image.Clock, C: vm.NoRegister})
}

// readClock puts the microseconds since the start in a new register.
func (g *generator) readClock(call *expr) int32 {
	now := g.Allocate(1)
	if g.image.Clock == 0 {
		g.image.ShowsTime = true
		// As a step of its own, it sees the time after a sleep or a wait and not before.
		g.emitCall(call, vm.Instr{Op: cabi.ReadTime, A: now})
	} else {
		g.Move(now, constant(0))
		g.clockStep(call, now)
	}
	return now
}

// pass lets the microseconds in a register go by. It returns a register that holds the clock then, if there is one.
func (g *generator) pass(call *expr, length int32, isSleep bool) (now int32) {
	now = vm.NoRegister
	if g.image.Clock != 0 {
		now = g.readClock(call)
		g.Emit(vm.Add, now, now, length)
	}
	g.emitCall(call, vm.Instr{Op: vm.Sleep, A: length})
	if isSleep {
		g.cancellationPoint(call.span, false) // which cuts the time short
	}
	if g.image.Clock != 0 {
		g.clockStep(call, now)
	}
	return now
}

func (g *generator) sleep(call *expr, length int32) { g.pass(call, length, true) }

func (g *generator) lookAtClock(call *expr) value {
	if g.image.Clock == 0 {
		return emit.InRegister(g.readClock(call))
	}
	length := g.intoAll(call.args, nil)
	g.Move(length, emit.InRegister(g.pass(call, length, false)))
	return g.only(length)
}

// sinceStart turns a time of day in a register into microseconds since the start.
func (g *generator) sinceStart(register int32) {
	g.Emit(vm.Sub, register, register, g.Register(constant(cabi.Epoch*microsecondsPerSecond)))
}

// sleepFor takes seconds, nanoseconds, and whether they are a time of day. It gives an error number.
func (g *generator) sleepFor(call *expr) value {
	status := g.Allocate(1)
	length := g.intoAll(call.args, nil)
	held := func(register int32) value { return protected(emit.InRegister(register)) }
	relative, done := g.NewLabel(), g.NewLabel()
	g.Move(status, constant(cabi.Invalid))
	g.JumpIf("<", held(length), constant(0), done)
	g.Emit(cabi.Deadline, length, length, length+1)
	g.JumpIf("<", held(length), constant(0), done)
	g.JumpIf("==", held(length+2), constant(0), relative)
	if !call.args[2].isNull() {
		g.sinceStart(length)
		g.Emit(vm.Sub, length, length, g.readClock(call))
	}
	g.Bind(relative)
	g.sleep(call, length)
	g.Move(status, constant(0))
	g.Bind(done)
	return g.only(status)
}

// passDeadline moves the clock on to the deadline of a wait that has timed out.
func (g *generator) passDeadline(call *expr, status, deadline int32) {
	if g.image.Clock == 0 {
		return
	}
	inTime := g.NewLabel()
	g.JumpIf("!=", protected(emit.InRegister(status)), constant(cabi.TimedOut), inTime)
	g.sinceStart(deadline)
	g.clockStep(call, deadline)
	g.Bind(inTime)
}
