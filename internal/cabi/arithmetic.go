package cabi

import (
	"fmt"
	"math"
)

// Operator is a binary operator of C.
type Operator uint8

// The operators. Those from Equal on give 0 or 1.
const (
	Plus Operator = iota
	Minus
	Times
	Over
	Modulo
	BitAnd
	BitOr
	BitXor
	ShiftLeft
	ShiftRight
	Equal
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

func (o Operator) String() string {
	return [...]string{"+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", "<=", ">", ">="}[o]
}

// Compares reports whether the operator is a comparison.
func (o Operator) Compares() bool { return o >= Equal }

// Operation is an operator together with the scalar that it works in.
type Operation int32

// In makes an Operation.
func (o Operator) In(s Scalar) Operation { return Operation(o)<<8 | Operation(s) }

// Parts is the reverse of In.
func (o Operation) Parts() (Operator, Scalar) { return Operator(o >> 8), Scalar(o) }

// Apply computes as gcc does, and fails where C leaves the result undefined and gcc promises nothing.
// The front end folds constants with it, so that they come out as they would when run.
func (o Operation) Apply(a, b int64) (int64, error) {
	operator, s := o.Parts()
	switch {
	case s.IsFloating():
		return applyToReals(operator, s, s.Real(a), s.Real(b)), nil
	case operator.Compares() && s.IsSigned():
		return compare(operator, a, b), nil
	case operator.Compares():
		return compare(operator, uint64(a), uint64(b)), nil
	case operator >= ShiftLeft:
		return shift(operator, s, a, b)
	case (operator == Over || operator == Modulo) && b == 0:
		return 0, fmt.Errorf("division by zero: %s %s 0", s.Show(a), operator)
	case s.IsSigned():
		return applyToSigned(operator, s, a, b)
	}
	return s.Cut(int64(wrapping(operator, uint64(a), uint64(b)))), nil
}

func compare[T int64 | uint64 | float64](operator Operator, a, b T) int64 {
	var holds bool
	switch operator {
	case Equal:
		holds = a == b
	case NotEqual:
		holds = a != b
	case Less:
		holds = a < b
	case LessOrEqual:
		holds = a <= b
	case Greater:
		holds = a > b
	default:
		holds = a >= b
	}
	if holds {
		return 1
	}
	return 0
}

func wrapping[T int64 | uint64](operator Operator, a, b T) T {
	switch operator {
	case Plus:
		return a + b
	case Minus:
		return a - b
	case Times:
		return a * b
	case Over:
		return a / b
	case Modulo:
		return a % b
	case BitAnd:
		return a & b
	case BitOr:
		return a | b
	}
	return a ^ b
}

func applyToSigned(operator Operator, s Scalar, a, b int64) (int64, error) {
	value := wrapping(operator, a, b)
	overflows := s.Cut(value) != value
	switch operator {
	case Plus:
		overflows = overflows || (a^value)&(b^value) < 0
	case Minus:
		overflows = overflows || (a^b)&(a^value) < 0
	case Times:
		overflows = overflows || a != 0 && (value/a != b || a == -1 && b == math.MinInt64)
	case Over, Modulo:
		overflows = b == -1 && a == -1<<(8*s.Width()-1)
	}
	if overflows {
		return 0, fmt.Errorf("overflow: %d %s %d does not fit in %s", a, operator, b, withArticle(s))
	}
	return value, nil
}

// shift lets bits fall off the top of a signed number, as gcc says that it does.
func shift(operator Operator, s Scalar, a, count int64) (int64, error) {
	bits := 8 * s.Width()
	switch {
	case count < 0 || count >= bits:
		return 0, fmt.Errorf("cannot shift by %d in %s %s %d; for %s the count must be 0 to %d",
			count, s.Show(a), operator, count, withArticle(s), bits-1)
	case operator == ShiftLeft:
		return s.Cut(a << count), nil
	case s.IsSigned():
		return a >> count, nil
	}
	return int64(uint64(a) >> count), nil
}

// applyToReals computes a float as a double. A double has more than twice the bits, so rounding twice does no harm.
func applyToReals(operator Operator, s Scalar, a, b float64) int64 {
	var value float64
	switch operator {
	case Plus:
		value = a + b
	case Minus:
		value = a - b
	case Times:
		value = a * b
	case Over:
		value = a / b
	default:
		return compare(operator, a, b)
	}
	// Which NaN comes out depends on the processor, and must not.
	switch {
	case !math.IsNaN(value):
	case math.IsNaN(a):
		value = a
	case math.IsNaN(b):
		value = b
	default:
		value = InvalidResult
	}
	return s.Bits(value)
}
