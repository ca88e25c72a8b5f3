package cabi

import (
	"fmt"
	"math"
	"strconv"
)

// Unset is the value of a variable that has not been given one. It may be
// copied, but not used. No int can equal it, and a long only by design.
const Unset = math.MinInt64 + 0x0bad5eed

// Scalar is a width in bytes, from 1 to 8, with flags. A register holds an
// integer extended by its sign or by zeros, and a floating number as its bits.
type Scalar uint8

// Flags of a Scalar.
const (
	Signed Scalar = 0x10 << iota
	Floating
	Address
	// Lenient makes a load read unset bytes as 0, so that one bit-field can be written before its neighbours.
	Lenient
)

// The scalars of x86-64.
const (
	Char     = 1 | Signed
	Byte     = Scalar(1)
	Short    = 2 | Signed
	Int      = 4 | Signed
	Unsigned = Scalar(4)
	Long     = 8 | Signed
	Size     = Scalar(8)
	Float    = 4 | Floating
	Double   = 8 | Floating
	Pointer  = 8 | Address
)

// Width is the number of bytes.
func (s Scalar) Width() int64 { return int64(s & 0xf) }

// IsSigned holds for the signed integers.
func (s Scalar) IsSigned() bool { return s&Signed != 0 }

// IsFloating holds for float and double.
func (s Scalar) IsFloating() bool { return s&Floating != 0 }

// Cut keeps the bytes of a value that fit, and extends them as a register would hold them.
func (s Scalar) Cut(value int64) int64 {
	if value == Unset {
		return Unset
	}
	spare := (64 - 8*uint(s&0xf)) & 63
	if s&Signed != 0 {
		return value << spare >> spare
	}
	return int64(uint64(value) << spare >> spare)
}

// Real is the number that a floating value's bits stand for.
func (s Scalar) Real(bits int64) float64 {
	if s == Float {
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(uint64(bits))
}

// Bits rounds a number to a floating scalar.
func (s Scalar) Bits(real float64) int64 {
	if s == Float {
		return int64(math.Float32bits(float32(real)))
	}
	return int64(math.Float64bits(real))
}

// InvalidResult is the NaN that x86 gives for 0.0 / 0.0 and the like. Its sign is set, so it prints as -nan.
var InvalidResult = math.Copysign(math.Float64frombits(0x7ff8<<48), -1)

// Show writes a number of this kind.
func (s Scalar) Show(value int64) string {
	switch {
	case s.IsFloating():
		return strconv.FormatFloat(s.Real(value), 'g', -1, int(8*s.Width()))
	case s.IsSigned():
		return strconv.FormatInt(value, 10)
	}
	return strconv.FormatUint(uint64(value), 10)
}

func (s Scalar) String() string {
	switch s &^ Lenient {
	case Float:
		return "float"
	case Double:
		return "double"
	case Pointer:
		return "pointer"
	}
	name, usual := map[int64]string{1: "char", 2: "short", 4: "int", 8: "long"}[s.Width()]
	switch {
	case !usual:
		return fmt.Sprintf("%d bytes", s.Width())
	case s.IsSigned():
		return name
	}
	return "unsigned " + name
}

// Converted gives a value as another scalar. It fails for a floating number whose whole part does not fit.
func Converted(value int64, from, to Scalar) (int64, error) {
	switch {
	case from.IsFloating() && to.IsFloating():
		return to.Bits(from.Real(value)), nil
	case from.IsFloating():
		return truncated(value, from, to)
	case !to.IsFloating():
		return to.Cut(value), nil
	// Going by way of a double would round twice.
	case to == Float && from.IsSigned():
		return int64(math.Float32bits(float32(value))), nil
	case to == Float:
		return int64(math.Float32bits(float32(uint64(value)))), nil
	case from.IsSigned():
		return to.Bits(float64(value)), nil
	}
	return to.Bits(float64(uint64(value))), nil
}

func truncated(value int64, from, to Scalar) (int64, error) {
	whole := math.Trunc(from.Real(value))
	low, high := 0.0, math.Ldexp(1, int(8*to.Width()))
	if to.IsSigned() {
		low, high = -high/2, high/2
	}
	fits := whole >= low && whole < high
	switch {
	case !fits:
		return 0, fmt.Errorf("overflow: %s does not fit in %s", from.Show(value), withArticle(to))
	case to.IsSigned():
		return int64(whole), nil
	}
	return int64(uint64(whole)), nil
}

func withArticle(s Scalar) string {
	if s == Int || !s.IsSigned() {
		return "an " + s.String()
	}
	return "a " + s.String()
}
