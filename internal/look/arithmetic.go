package look

import (
	"fmt"

	"mvm/internal/cabi"
	"mvm/lang"
	"mvm/vm"
)

func scalar(kind cabi.Scalar, bits int64) *Value {
	t := &vm.Type{Kind: vm.IntType, Size: 1, Scalar: kind}
	return &Value{Contents: vm.Contents{Part: vm.Part{Type: t}, Cells: []int64{bits}}}
}

func literal(number int64) *Value {
	if number == int64(int32(number)) {
		return scalar(cabi.Int, number)
	}
	return scalar(cabi.Long, number)
}

// number evaluates an operand, which must be a scalar that has a value.
func (s *scope) number(e lang.Expr) (*Value, error) {
	value, err := s.evaluate(e)
	switch {
	case err != nil:
		return nil, err
	case value.Type.Scalar == 0:
		return nil, fmt.Errorf("%s is not a number", e.Span().Text())
	case value.Cells[0] == cabi.Unset:
		return nil, fmt.Errorf("%s has not been given a value", e.Span().Text())
	}
	return value, nil
}

func (s *scope) unary(e *lang.Unary) (*Value, error) {
	if e.Op != "-" && e.Op != "!" && e.Op != "~" {
		return nil, unsupported(e)
	}
	operand, err := s.number(e.Operand)
	switch {
	case err != nil:
		return nil, err
	case e.Op == "-":
		return apply(e, cabi.Minus, literal(0), operand)
	case e.Op == "~":
		return apply(e, cabi.BitXor, operand, literal(-1))
	}
	return apply(e, cabi.Equal, operand, literal(0))
}

func (s *scope) binary(e *lang.Binary) (*Value, error) {
	if e.Op == "&&" || e.Op == "||" {
		left, err := s.truth(e.Left)
		if err != nil || (left.Cells[0] != 0) == (e.Op == "||") {
			return left, err
		}
		return s.truth(e.Right)
	}
	left, err := s.number(e.Left)
	if err != nil {
		return nil, err
	}
	right, err := s.number(e.Right)
	if err != nil {
		return nil, err
	}
	for operator := cabi.Plus; operator <= cabi.GreaterOrEqual; operator++ {
		if operator.String() == e.Op {
			return apply(e, operator, left, right)
		}
	}
	return nil, unsupported(e)
}

func (s *scope) truth(e lang.Expr) (*Value, error) {
	value, err := s.number(e)
	if err != nil {
		return nil, err
	}
	return apply(e, cabi.NotEqual, value, literal(0))
}

// apply computes after C's usual conversions. Pointers can only be compared.
func apply(e lang.Expr, operator cabi.Operator, a, b *Value) (*Value, error) {
	kind := commonScalar(a.Type.Scalar, b.Type.Scalar)
	onBits := operator >= cabi.Modulo && !operator.Compares()
	if (a.isPointer() || b.isPointer()) && !operator.Compares() || kind.IsFloating() && onBits {
		return nil, unsupported(e)
	}
	// Neither conversion can fail: none is from a floating number to an integer.
	left, _ := cabi.Converted(a.Cells[0], a.Type.Scalar, kind)
	right, _ := cabi.Converted(b.Cells[0], b.Type.Scalar, kind)
	if operator == cabi.ShiftLeft || operator == cabi.ShiftRight {
		kind, left, right = commonScalar(a.Type.Scalar, cabi.Int), a.Cells[0], b.Cells[0]
	}
	result, err := operator.In(kind).Apply(left, right)
	if operator.Compares() {
		kind = cabi.Int
	}
	return scalar(kind, result), err
}

func commonScalar(a, b cabi.Scalar) cabi.Scalar {
	for _, kind := range []cabi.Scalar{cabi.Double, cabi.Float, cabi.Pointer, cabi.Size, cabi.Long, cabi.Unsigned} {
		if a == kind || b == kind {
			return kind
		}
	}
	return cabi.Int
}
