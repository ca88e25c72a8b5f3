package emit

import (
	"mvm/lang"
	"mvm/vm"
)

// maxInstructions bounds a program, since copying structs makes much code from little text.
const maxInstructions = 1 << 22

// Func is one function's code while it is being emitted.
type Func struct {
	Info *vm.Func
	// ID is its number in the program, once it is linked.
	ID int32
	// At and Role are recorded with each instruction: what it is blamed on, and the part that it plays.
	At   lang.Span
	Role vm.Role
	// Top is the first free register.
	Top int32
	// MonitorInvariants are those that its Protocol blocks may call.
	MonitorInvariants []Callee

	builder *Builder
	code    []vm.Instr
	sites   []vm.Site
	labels  []int32
	// joinPoint is the last place that a jump may lead to. Code before it cannot be rewritten.
	joinPoint int
	calls     []callSite
	loops     []*Loop
	armed     []Callee
	locals    []*Local
	inScope   []*Local
	traits    traits
}

// Callee gives a function when the program is linked. It need not exist before that.
type Callee func() *Func

// callSite is a Call, Spawn or Enlist.
type callSite struct {
	pc     int
	callee Callee
}

// NewFunc starts a function. It is part of the program only once it is finished and linked.
func (b *Builder) NewFunc(name string) *Func {
	return &Func{Info: &vm.Func{Name: name}, builder: b}
}

// Finish queues the function for linking.
func (f *Func) Finish() {
	for _, l := range f.locals {
		l.Tally = l.Type.Kind == vm.IntType && !l.Steers && !l.Pinned
		f.Info.Locals = append(f.Info.Locals, l.Local)
	}
	f.builder.unlinked = append(f.builder.unlinked, f)
}

// Allocate takes the next count registers, and returns the first.
func (f *Func) Allocate(count int32) int32 {
	first := f.Top
	if first+count > vm.MaxFrameCells {
		Fail(f.At, "the variables of %s are too large; the limit is %d cells. Declare large arrays at top level",
			f.Info.Name, vm.MaxFrameCells)
	}
	f.Top += count
	f.Info.Frame = max(f.Info.Frame, f.Top)
	return first
}

// Release frees the registers from top on.
func (f *Func) Release(top int32) { f.Top = top }

// Here is the place of the next instruction, counted from the function's first.
func (f *Func) Here() int { return len(f.code) }

// Emit adds an instruction.
func (f *Func) Emit(op vm.Op, a, b, c int32) {
	f.EmitNamed(vm.Instr{Op: op, A: a, B: b, C: c}, "")
}

// EmitNamed adds an instruction, with the source text of the variable that it uses. A jump's C is a Label.
func (f *Func) EmitNamed(in vm.Instr, operand string) {
	f.builder.instructions++
	canFail := f.builder.attempts > 0
	if f.builder.instructions > maxInstructions && canFail {
		Fail(f.At, "the program is too large; the limit is %d instructions", maxInstructions)
	}
	f.code = append(f.code, in)
	f.sites = append(f.sites, vm.Site{Span: f.At, Operand: operand, Role: f.Role})
}

// Replace changes an instruction that was emitted before its operands were known.
func (f *Func) Replace(pc int, in vm.Instr) { f.code[pc] = in }

// Label is a place in a function that jumps can name before it is known.
type Label int

// NewLabel makes a label, which must be bound if anything jumps to it.
func (f *Func) NewLabel() Label {
	f.labels = append(f.labels, -1)
	return Label(len(f.labels) - 1)
}

// Bind puts a label at the next instruction.
func (f *Func) Bind(l Label) {
	f.labels[l] = int32(len(f.code))
	f.joinPoint = len(f.code)
}

// Jump goes to a label.
func (f *Func) Jump(to Label) { f.Emit(vm.Jump, 0, 0, int32(to)) }

// Call calls a function whose arguments are in the registers after base. The result comes back from base on.
func (f *Func) Call(callee Callee, base int32) { f.CallNamed(callee, base, "") }

// CallNamed is Call with the source text of the call.
func (f *Func) CallNamed(callee Callee, base int32, text string) {
	f.calls = append(f.calls, callSite{len(f.code), callee})
	f.EmitNamed(vm.Instr{Op: vm.Call, A: base}, text)
}

// MayCall says that the next instruction, a call through a pointer, may lead to a function.
func (f *Func) MayCall(callee Callee) { f.calls = append(f.calls, callSite{len(f.code), callee}) }

// Start emits a Spawn or an Enlist of a function whose arguments are in the registers from first.
func (f *Func) Start(op vm.Op, callee Callee, first, flags int32) {
	f.calls = append(f.calls, callSite{len(f.code), callee})
	f.Emit(op, first, 0, flags)
}

// Arm brings an invariant into force: from here on, the machine calls it after every step.
func (f *Func) Arm(invariant Callee) {
	f.armed = append(f.armed, invariant)
	f.Emit(vm.Arm, int32(len(f.builder.Program.Invariants)+len(f.armed)), 0, 0)
}

// EmitFail ends the run with a claim, whose witnesses are in the registers from first.
func (f *Func) EmitFail(claim vm.Claim, first int32) {
	p := f.builder.Program
	f.Emit(vm.Fail, first, int32(len(p.Claims)), 0)
	p.Claims = append(p.Claims, claim)
}

// EmitPrint prints the registers from first up to Top, and frees them.
func (f *Func) EmitPrint(format vm.Format, first int32) {
	p := f.builder.Program
	f.Emit(vm.Print, first, int32(len(p.Formats)), f.Top-first)
	p.Formats = append(p.Formats, format)
	f.Release(first)
}

// Local is a private variable.
type Local struct {
	vm.Local
	// Steers must be set unless the variable is only counted in small steps and printed; see vm.Local.Tally.
	Steers bool
}

// AddLocal names the registers from register on, until the scope ends. They must hold their first value already.
func (f *Func) AddLocal(name string, t *vm.Type, register int32) *Local {
	l := &Local{Local: vm.Local{Name: name, Type: t, Register: register, From: int32(len(f.code))}}
	f.locals = append(f.locals, l)
	f.inScope = append(f.inScope, l)
	f.joinPoint = len(f.code)
	return l
}

// MakeParam makes a local the next parameter. Parameters take the first registers, in order.
func (f *Func) MakeParam(l *Local) {
	l.Steers = true
	f.Info.Params = append(f.Info.Params, l.Local)
}

// InScope runs work, and then ends the locals that it added and frees its registers.
func (f *Func) InScope(work func()) {
	top, declared, outer := f.Top, len(f.locals), len(f.inScope)
	work()
	// A caller is parked after its call, and its variables must still count as in scope there.
	endsInCall := len(f.code) > 0 && isCall(f.code[len(f.code)-1].Op)
	if endsInCall && len(f.locals) > declared {
		f.Emit(vm.Nop, 0, 0, 0)
	}
	for _, l := range f.inScope[outer:] {
		l.To = int32(len(f.code))
	}
	f.inScope = f.inScope[:outer]
	f.Release(top)
}
