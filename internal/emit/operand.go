package emit

import (
	"math"
	"math/bits"

	"mvm/vm"
)

// Operand is one cell's worth of value: a constant, or the contents of a register.
type Operand struct {
	IsConstant bool
	Number     int64
	// Shown replaces the number in a disassembly.
	Shown    string
	Register int32
	// Variable is set if the register is a variable's own. Otherwise it is a
	// temporary, which Move and JumpIf may use up.
	Variable bool
}

// Constant is a number that is known while compiling.
func Constant(number int64) Operand { return Operand{IsConstant: true, Number: number} }

// InRegister is a temporary.
func InRegister(register int32) Operand { return Operand{Register: register} }

// IsImmediate reports whether an instruction can hold the operand itself.
func (o Operand) IsImmediate() bool { return o.IsConstant && o.Number == int64(int32(o.Number)) }

// LoadConstant puts a number in a register. A disassembly shows the text, if there is one, in its place.
func (f *Func) LoadConstant(register int32, number int64, shown string) {
	f.EmitNamed(vm.Instr{Op: vm.Const, A: register, B: int32(number), C: int32(number >> 32)}, shown)
}

// Register returns where an operand is, loading it into a new register if it is a constant.
func (f *Func) Register(o Operand) int32 {
	if !o.IsConstant {
		return o.Register
	}
	register := f.Allocate(1)
	f.LoadConstant(register, o.Number, o.Shown)
	return register
}

// Move copies an operand into a register. A temporary must not be used again,
// since the instruction that computed it may now write to that register instead.
func (f *Func) Move(to int32, o Operand) {
	if o.IsConstant {
		f.LoadConstant(to, o.Number, o.Shown)
		return
	}
	if to == o.Register {
		return
	}
	if producer := f.producer(o); producer != nil {
		producer.A = to
		return
	}
	f.Emit(vm.Copy, to, o.Register, 0)
}

// producer is the last instruction if that wrote the temporary on every path, and otherwise nil.
func (f *Func) producer(o Operand) *vm.Instr {
	last := len(f.code) - 1
	if o.IsConstant || o.Variable || last < f.joinPoint {
		return nil
	}
	if in := &f.code[last]; in.Op.OnlyWritesA() && in.A == o.Register {
		return in
	}
	return nil
}

// Arithmetic emits an operation from Add to Le into the register mark, and frees those above it.
// Two constants give a constant and no code, unless the operation fails, which is left for the run to find.
func (f *Func) Arithmetic(mark int32, op vm.Op, left, right Operand) Operand {
	if left.IsConstant && right.IsConstant {
		if number, err := vm.Compute(op, left.Number, right.Number); err == nil {
			return Constant(number)
		}
	}
	commutes := op == vm.Add || op == vm.Mul
	if left.IsConstant && commutes {
		left, right = right, left
	}
	first := f.Register(left)
	in, ok := immediateForm(op, right)
	if !ok {
		in = vm.Instr{Op: op, C: f.Register(right)}
	}
	in.A, in.B = mark, first
	f.EmitNamed(in, "")
	f.Release(mark)
	return InRegister(f.Allocate(1))
}

// immediateForm is the instruction, but for A and B, that holds the right operand itself.
func immediateForm(op vm.Op, right Operand) (in vm.Instr, ok bool) {
	if !right.IsImmediate() || right.Number == math.MinInt32 { // which cannot be negated
		return in, false
	}
	n := int32(right.Number)
	divides := (op == vm.Div || op == vm.Mod) && n > 0
	switch {
	case op == vm.Add:
		return vm.Instr{Op: vm.AddImm, C: n}, true
	case op == vm.Sub:
		return vm.Instr{Op: vm.AddImm, C: -n}, true
	case op == vm.Mul:
		return vm.Instr{Op: vm.MulImm, C: n}, true
	case divides && bits.OnesCount32(uint32(n)) == 1:
		return vm.Instr{Op: vm.DivPow2 + (op - vm.Div), C: n, D: int32(bits.TrailingZeros32(uint32(n)))}, true
	case divides:
		return vm.Instr{Op: vm.DivImm + (op - vm.Div), C: n}, true
	}
	return in, false
}

// Relation is a comparison, written as in C: ==, !=, <, <=, > or >=.
type Relation string

// Negated holds exactly when r does not.
func (r Relation) Negated() Relation {
	switch r {
	case "==":
		return "!="
	case "!=":
		return "=="
	case "<":
		return ">="
	case ">=":
		return "<"
	case ">":
		return "<="
	}
	return ">"
}

// oriented turns a comparison into one of Eq to Le, since the machine has no greater-than.
func (r Relation) oriented(left, right Operand) (vm.Op, Operand, Operand) {
	switch r {
	case "==":
		return vm.Eq, left, right
	case "!=":
		return vm.Ne, left, right
	case "<":
		return vm.Lt, left, right
	case "<=":
		return vm.Le, left, right
	case ">":
		return vm.Lt, right, left
	}
	return vm.Le, right, left
}

// Compare is Arithmetic for a comparison, whose result is 0 or 1.
func (f *Func) Compare(mark int32, r Relation, left, right Operand) Operand {
	op, left, right := r.oriented(left, right)
	return f.Arithmetic(mark, op, left, right)
}

// JumpIf goes to a label if a comparison holds.
func (f *Func) JumpIf(r Relation, left, right Operand, to Label) {
	defer f.Release(f.Top)
	op, left, right := r.oriented(left, right)
	variant := op - vm.Eq // each family of jumps is in the order of Eq to Le
	testsForZero := op <= vm.Ne && right.IsConstant && right.Number == 0
	producer := f.producer(left)
	switch {
	case left.IsConstant && right.IsConstant:
		if holds, _ := vm.Compute(op, left.Number, right.Number); holds != 0 {
			f.Jump(to)
		}
	case testsForZero && producer != nil && producer.Op == vm.ModPow2:
		*producer = vm.Instr{Op: vm.JumpMultiple + variant, A: producer.B, B: producer.C, C: int32(to)}
	case right.IsImmediate():
		f.Emit(vm.JumpEqImm+variant, left.Register, int32(right.Number), int32(to))
	case left.IsImmediate():
		mirrored := [...]vm.Op{vm.JumpEqImm, vm.JumpNeImm, vm.JumpGtImm, vm.JumpGeImm}
		f.Emit(mirrored[variant], right.Register, int32(left.Number), int32(to))
	default:
		f.Emit(vm.JumpEq+variant, f.Register(left), f.Register(right), int32(to))
	}
}
