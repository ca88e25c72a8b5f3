package foresee

import (
	"math"
	"math/bits"

	"mvm/internal/cabi"
	"mvm/vm"
)

// This file computes with ranges of values. An operation that overflows ends the run, so a result may be cut off at the limits.

var (
	unknown = Range{math.MinInt64, math.MaxInt64}
	truth   = Range{0, 1}
)

func (r Range) isExact() bool { return r.Low == r.High }

func (r Range) isEmpty() bool { return r.Low > r.High }

func (r Range) hull(other Range) Range { return Range{min(r.Low, other.Low), max(r.High, other.High)} }

func (r Range) within(other Range) Range {
	return Range{max(r.Low, other.Low), min(r.High, other.High)}
}

// widened gives up each end that has moved since before, so that a loop is analysed only a few times.
func (r Range) widened(before Range) Range {
	if r.Low < before.Low {
		r.Low = math.MinInt64
	}
	if r.High > before.High {
		r.High = math.MaxInt64
	}
	return r
}

func limit(negative bool) int64 {
	if negative {
		return math.MinInt64
	}
	return math.MaxInt64
}

func sum(a, b int64) int64 {
	if total := a + b; (a^total)&(b^total) >= 0 {
		return total
	}
	return limit(a < 0)
}

func difference(a, b int64) int64 {
	if total := a - b; (a^b)&(a^total) >= 0 {
		return total
	}
	return limit(a < 0)
}

func size(a int64) uint64 {
	if a < 0 {
		return -uint64(a)
	}
	return uint64(a)
}

func product(a, b int64) int64 {
	if high, low := bits.Mul64(size(a), size(b)); high == 0 && low <= math.MaxInt64 {
		return a * b
	}
	return limit((a < 0) != (b < 0))
}

func (r Range) plus(other Range) Range { return Range{sum(r.Low, other.Low), sum(r.High, other.High)} }

func (r Range) minus(other Range) Range {
	return Range{difference(r.Low, other.High), difference(r.High, other.Low)}
}

func (r Range) times(other Range) Range {
	a, b := product(r.Low, other.Low), product(r.Low, other.High)
	c, d := product(r.High, other.Low), product(r.High, other.High)
	return Range{min(a, b, c, d), max(a, b, c, d)}
}

func (r Range) over(divisor Range) Range {
	if !divisor.isExact() || divisor.Low <= 0 {
		return unknown
	}
	return Range{r.Low / divisor.Low, r.High / divisor.Low}
}

func (r Range) modulo(divisor Range) Range {
	switch {
	case divisor.Low <= 0:
		return unknown
	case r.isExact() && divisor.isExact():
		return Only(r.Low % divisor.Low)
	case r.Low >= 0:
		return Range{0, min(r.High, divisor.High-1)}
	}
	return Range{1 - divisor.High, divisor.High - 1}
}

// evaluate gives the result of an operation that only computes. It reports whether the operation is one.
func evaluate(in *vm.Instr, get func(register int32) Range) (result Range, computes bool) {
	immediate := Only(int64(in.C))
	switch in.Op {
	case vm.Const:
		return Only(int64(in.C)<<32 | int64(uint32(in.B))), true
	case vm.Copy:
		return get(in.B), true
	case vm.Add, cabi.AddInt:
		return get(in.B).plus(get(in.C)), true
	case vm.AddImm, cabi.AddIntImm:
		return get(in.B).plus(immediate), true
	case vm.Sub, cabi.SubInt:
		return get(in.B).minus(get(in.C)), true
	case vm.Mul, cabi.MulInt:
		return get(in.B).times(get(in.C)), true
	case vm.MulImm, cabi.MulIntImm:
		return get(in.B).times(immediate), true
	case vm.Div, cabi.DivInt:
		return get(in.B).over(get(in.C)), true
	case vm.DivImm, vm.DivPow2:
		return get(in.B).over(immediate), true
	case vm.Mod, cabi.ModInt:
		return get(in.B).modulo(get(in.C)), true
	case vm.ModImm, vm.ModPow2:
		return get(in.B).modulo(immediate), true
	case vm.And, vm.Or, vm.Xor, vm.Shl, vm.Shr:
		return exactly(in.Op, get(in.B), get(in.C), unknown), true
	case vm.Eq, vm.Ne, vm.Lt, vm.Le:
		return exactly(in.Op, get(in.B), get(in.C), truth), true
	case vm.Not:
		return exactly(vm.Eq, get(in.B), Only(0), truth), true
	case vm.ToBool:
		return exactly(vm.Ne, get(in.B), Only(0), truth), true
	case cabi.Cut:
		return cut(get(in.B), cabi.Scalar(in.C)), true
	}
	return unknown, false
}

func exactly(op vm.Op, a, b, otherwise Range) Range {
	if a.isExact() && b.isExact() && !a.mayBePointer() && !b.mayBePointer() {
		if value, err := vm.Compute(op, a.Low, b.Low); err == nil {
			return Only(value)
		}
	}
	return otherwise
}

func cut(value Range, to cabi.Scalar) Range {
	if to.Cut(value.Low) == value.Low && to.Cut(value.High) == value.High && value.Low != cabi.Unset {
		return value
	}
	return unknown
}

// relation is a comparison of two values.
type relation uint8

const (
	equal relation = iota
	unequal
	less
	atLeast
	atMost
	greater
)

func (r relation) negated() relation { return r ^ 1 }

// assume narrows two ranges to the values for which a relation can hold. One is empty if it cannot.
func (r relation) assume(a, b Range) (Range, Range) {
	switch r {
	case equal:
		return a.within(b), a.within(b)
	case less:
		return a.within(Range{math.MinInt64, difference(b.High, 1)}), b.within(Range{sum(a.Low, 1), math.MaxInt64})
	case atMost:
		return a.within(Range{math.MinInt64, b.High}), b.within(Range{a.Low, math.MaxInt64})
	case greater:
		b, a = less.assume(b, a)
	case atLeast:
		b, a = atMost.assume(b, a)
	case unequal:
		if a.isExact() && a == b {
			return Range{1, 0}, b
		}
	}
	return a, b
}
