package libc

import (
	"math"

	"mvm/internal/cabi"
)

type (
	unary  = func(x float64) float64
	binary = func(x, y float64) float64
)

// mathRoutines has each function twice: for a double, and with an f after its name for a float.
func mathRoutines() []Routine {
	var routines []Routine
	for _, s := range []cabi.Scalar{cabi.Double, cabi.Float} {
		suffix := "f"[:truth(s == cabi.Float)]
		add := func(name string, params int, run func(h Host, a []int64) int64) {
			routines = append(routines, Routine{name + suffix, params, run, 0})
		}
		for _, f := range unaryFunctions {
			add(f.name, 1, func(h Host, a []int64) int64 {
				x := s.Real(a[0])
				return f.result(h, s, f.compute(x), x, x)
			})
		}
		for _, f := range binaryFunctions {
			add(f.name, 2, func(h Host, a []int64) int64 {
				x, y := s.Real(a[0]), s.Real(a[1])
				return f.result(h, s, f.compute(x, y), x, y)
			})
		}
		add("fabs", 1, func(_ Host, a []int64) int64 { return s.Bits(math.Abs(s.Real(a[0]))) })
		add("copysign", 2, func(_ Host, a []int64) int64 { return s.Bits(math.Copysign(s.Real(a[0]), s.Real(a[1]))) })
		add("ldexp", 2, scale(s))
		add("scalbn", 2, scale(s))
		add("frexp", 2, func(h Host, a []int64) int64 {
			fraction, exponent := math.Frexp(s.Real(a[0]))
			h.Store(a[1], cabi.Int, int64(exponent))
			return s.Bits(fraction)
		})
		add("modf", 2, func(h Host, a []int64) int64 {
			whole, fraction := math.Modf(s.Real(a[0]))
			if math.IsInf(whole, 0) {
				fraction = math.Copysign(0, whole)
			}
			h.Store(a[1], s, s.Bits(whole))
			return s.Bits(fraction)
		})
		add("lround", 1, roundToLong(s, math.Round))
		add("llround", 1, roundToLong(s, math.Round))
		add("lrint", 1, roundToLong(s, math.RoundToEven))
	}
	test := func(name string, holds func(x float64) int64) Routine {
		return Routine{name, 1, func(_ Host, a []int64) int64 { return holds(cabi.Double.Real(a[0])) }, 0}
	}
	return append(routines,
		test("isnan", func(x float64) int64 { return truth(math.IsNaN(x)) }),
		test("isinf", func(x float64) int64 { return truth(math.IsInf(x, 1)) - truth(math.IsInf(x, -1)) }),
		test("isfinite", func(x float64) int64 { return truth(isFinite(x)) }),
		test("signbit", func(x float64) int64 { return truth(math.Signbit(x)) }))
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func scale(s cabi.Scalar) func(Host, []int64) int64 {
	return func(h Host, a []int64) int64 {
		x := s.Real(a[0])
		scaled := s.Bits(math.Ldexp(x, int(a[1])))
		if rounded := s.Real(scaled); isFinite(x) && x != 0 && (rounded == 0 || !isFinite(rounded)) {
			h.SetErrno(outOfRange)
		}
		return scaled
	}
}

func roundToLong(s cabi.Scalar, round unary) func(Host, []int64) int64 {
	return func(_ Host, a []int64) int64 {
		value, err := cabi.Converted(cabi.Double.Bits(round(s.Real(a[0]))), cabi.Double, cabi.Long)
		if err != nil {
			Failf("%v, in {call}", err)
		}
		return value
	}
}

// function is one of math.h.
type function[F unary | binary] struct {
	name    string
	compute F
	// positiveNaN is set where glibc answers an argument outside the domain with nan, and not with -nan.
	positiveNaN bool
}

// result rounds a value to its type, and sets errno as glibc would.
func (f *function[F]) result(h Host, s cabi.Scalar, value, x, y float64) int64 {
	rounded := s.Real(s.Bits(value))
	switch {
	case !math.IsNaN(value):
		vanished := rounded == 0 && x != 0 && (f.name == "exp" || f.name == "exp2" || f.name == "pow")
		if (math.IsInf(rounded, 0) || vanished) && isFinite(x) && isFinite(y) {
			h.SetErrno(outOfRange)
		}
	case math.IsNaN(x):
		value = x
	case math.IsNaN(y):
		value = y
	default:
		h.SetErrno(outOfDomain)
		value = cabi.InvalidResult
		if f.positiveNaN {
			value = -value
		}
	}
	return s.Bits(value)
}

var unaryFunctions = []function[unary]{
	{"sqrt", math.Sqrt, false},
	{"floor", math.Floor, false},
	{"ceil", math.Ceil, false},
	{"trunc", math.Trunc, false},
	{"round", math.Round, false},
	{"rint", math.RoundToEven, false},
	{"nearbyint", math.RoundToEven, false},
	{"cbrt", cubeRoot, false},
	{"exp", exponential, false},
	{"exp2", func(x float64) float64 { return power(2, x) }, false},
	{"expm1", exponentialMinusOne, false},
	{"log", logarithm(math.E), false},
	{"log2", logarithm(2), false},
	{"log10", logarithm(10), true},
	{"log1p", logarithmOfOnePlus, false},
	{"sin", sine, false},
	{"cos", cosine, false},
	{"tan", tangent, false},
	{"asin", arcSine, true},
	{"acos", arcCosine, true},
	{"atan", func(x float64) float64 { return arcTangent(x, 1) }, false},
	{"sinh", hyperbolicSine, false},
	{"cosh", hyperbolicCosine, false},
	{"tanh", hyperbolicTangent, false},
}

var binaryFunctions = []function[binary]{
	{"pow", power, false},
	{"atan2", arcTangent, false},
	{"hypot", hypotenuse, false},
	{"fmod", math.Mod, false},
	{"remainder", math.Remainder, false},
	{"fdim", positiveDifference, false},
	{"fmin", ignoringNaN(math.Min), false},
	{"fmax", ignoringNaN(math.Max), false},
}

// positiveDifference gives 0 for two equal infinities, where math.Dim gives NaN.
func positiveDifference(x, y float64) float64 {
	if x <= y {
		return 0
	}
	return x - y
}

func ignoringNaN(choose binary) binary {
	return func(x, y float64) float64 {
		switch {
		case math.IsNaN(x), x == y:
			return y
		case math.IsNaN(y):
			return x
		}
		return choose(x, y)
	}
}
