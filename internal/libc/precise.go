package libc

import (
	"math"
	"math/big"
	"sync"
)

// Go's sin, exp, pow and their kin can be off in the last digits, and differ
// from one processor to another. glibc's nearly always give the double that is
// nearest to the true value. So the functions here work with about 100 bits and
// round once. They leave only the special cases, which are exact, to package math.

// wide is the number high + low, where low is too small to change high.
type wide struct{ high, low float64 }

var (
	one    = wide{1, 0}
	logOf2 = wide{math.Ln2, math.Ln2 - 0x1.62e42fefa39efp-1}
)

func widen(x float64) wide { return wide{x, 0} }

// exactSum loses nothing, since it keeps what rounding drops.
func exactSum(a, b float64) wide {
	sum := a + b
	fromB := sum - a
	return wide{sum, (a - (sum - fromB)) + (b - fromB)}
}

func (a wide) plus(b wide) wide {
	highs, lows := exactSum(a.high, b.high), exactSum(a.low, b.low)
	sum := exactSum(highs.high, highs.low+lows.high)
	return exactSum(sum.high, sum.low+lows.low)
}

func (a wide) negated() wide     { return wide{-a.high, -a.low} }
func (a wide) minus(b wide) wide { return a.plus(b.negated()) }

func (a wide) times(b wide) wide {
	product := float64(a.high * b.high)
	dropped := math.FMA(a.high, b.high, -product)
	return exactSum(product, math.FMA(a.high, b.low, math.FMA(a.low, b.high, dropped)))
}

func (a wide) over(b wide) wide {
	guess := widen(a.high / b.high)
	return guess.plus(widen(a.minus(b.times(guess)).high / b.high))
}

func (a wide) scaled(exponent int) wide {
	return wide{math.Ldexp(a.high, exponent), math.Ldexp(a.low, exponent)}
}

func (a wide) root() wide {
	if a.high == 0 {
		return a
	}
	guess := widen(math.Sqrt(a.high))
	return guess.plus(widen(a.minus(guess.times(guess)).high / (2 * guess.high)))
}

// series sums term, term*x/n, term*x*x/(n*(n+1)) and so on; with a stride of 2, each term divides by two more numbers.
func series(term, x wide, n, stride float64) wide {
	sum := term
	for math.Abs(term.high) > 0x1p-100*math.Abs(sum.high) {
		divisor := n
		if stride == 2 {
			divisor *= n + 1
		}
		term = term.times(x).over(widen(divisor))
		sum, n = sum.plus(term), n+stride
	}
	return sum
}

// splitExp gives e to the x as (1 + rest) times 2 to the exponent.
func splitExp(x wide) (rest wide, exponent int) {
	halvings := math.Round(x.high / math.Ln2)
	x = x.minus(logOf2.times(widen(halvings)))
	return series(x, x, 2, 1), int(halvings)
}

func wideExpMinusOne(x wide) wide {
	rest, exponent := splitExp(x)
	if exponent == 0 {
		return rest
	}
	return rest.plus(one).scaled(exponent).minus(one)
}

func roundedExp(x wide) float64 {
	if math.Abs(x.high) > 800 {
		return math.Exp(x.high)
	}
	rest, exponent := splitExp(x)
	return math.Ldexp(rest.plus(one).high, exponent)
}

// wideLog mends a guess with one step of Newton's method, which doubles its digits.
func wideLog(x wide) wide {
	_, exponent := math.Frexp(x.high / math.Sqrt2)
	excess := x.scaled(-exponent).minus(one)
	guess := widen(math.Log1p(excess.high))
	grown := wideExpMinusOne(guess)
	return guess.plus(excess.minus(grown).over(grown.plus(one))).plus(logOf2.times(widen(float64(exponent))))
}

func isOrdinary(x float64) bool { return isFinite(x) && x != 0 }

func exponential(x float64) float64 {
	if !isOrdinary(x) {
		return math.Exp(x)
	}
	return roundedExp(widen(x))
}

func exponentialMinusOne(x float64) float64 {
	switch {
	case !isOrdinary(x), x < -100:
		return math.Expm1(x)
	case x > 100:
		return exponential(x)
	}
	return wideExpMinusOne(widen(x)).high
}

func logarithm(base float64) unary {
	return func(x float64) float64 {
		switch {
		case !isOrdinary(x) || x < 0:
			return math.Log(x)
		case base == math.E:
			return wideLog(widen(x)).high
		}
		return wideLog(widen(x)).over(wideLog(widen(base))).high
	}
}

func logarithmOfOnePlus(x float64) float64 {
	if !isOrdinary(x) || x <= -1 {
		return math.Log1p(x)
	}
	return wideLog(exactSum(1, x)).high
}

func power(x, y float64) float64 {
	rough := math.Pow(x, y)
	switch {
	case !isOrdinary(x) || !isOrdinary(y) || math.IsNaN(rough) || math.Abs(y) > 0x1p100:
		return rough
	// A small whole power can lie exactly between two doubles, and only exact multiplication rounds that rightly.
	case y > 0 && y <= 128 && y == math.Trunc(y) && math.Abs(rough) > 0x1p-900 && math.Abs(rough) < 0x1p900:
		product := one
		for range int(y) {
			product = product.times(widen(x))
		}
		return product.high
	}
	return math.Copysign(roundedExp(wideLog(widen(math.Abs(x))).times(widen(y))), rough)
}

func cubeRoot(x float64) float64 {
	if !isOrdinary(x) {
		return x
	}
	return math.Copysign(roundedExp(wideLog(widen(math.Abs(x))).over(widen(3))), x)
}

func hypotenuse(x, y float64) float64 {
	if !isOrdinary(x) || !isOrdinary(y) {
		return math.Hypot(x, y)
	}
	_, exponent := math.Frexp(max(math.Abs(x), math.Abs(y)))
	a, b := widen(x).scaled(-exponent), widen(y).scaled(-exponent)
	return math.Ldexp(a.times(a).plus(b.times(b)).root().high, exponent)
}

// reductionBits is enough to tell where in its turn the largest double lies.
const reductionBits = 1300

// halfPi comes from Machin's formula: pi/4 = 4 atan(1/5) - atan(1/239).
var halfPi = sync.OnceValue(func() *big.Float {
	arcCotangent := func(n, times int64) *big.Int {
		sum, term := new(big.Int), new(big.Int).Lsh(big.NewInt(times), reductionBits)
		term.Quo(term, big.NewInt(n))
		for k := int64(1); term.Sign() != 0; k += 2 {
			sum.Add(sum, new(big.Int).Quo(term, big.NewInt(k)))
			term.Quo(term, big.NewInt(-n*n))
		}
		return sum
	}
	scaled := new(big.Float).SetInt(new(big.Int).Sub(arcCotangent(5, 8), arcCotangent(239, 2)))
	return scaled.SetMantExp(scaled, -reductionBits)
})

// reduce splits an angle into quarter turns and a small rest.
func reduce(x float64) (rest wide, quarters int) {
	turns := math.Round(x / (math.Pi / 2))
	if math.Abs(turns) < 1<<20 {
		const first, second = 0x1.921fb54442d18p0, 0x1.1a62633145c07p-54
		rest = widen(x)
		for _, piece := range [...]float64{first, second, math.Pi/2 - first - second} {
			rest = rest.minus(widen(piece).times(widen(turns)))
		}
		return rest, int(turns) & 3
	}
	exact := new(big.Float).SetPrec(reductionBits).SetFloat64(x)
	whole, _ := new(big.Float).Quo(exact, halfPi()).Int(nil)
	exact.Sub(exact, new(big.Float).Mul(new(big.Float).SetInt(whole), halfPi()))
	rest.high, _ = exact.Float64()
	rest.low, _ = exact.Sub(exact, big.NewFloat(rest.high)).Float64()
	return rest, int(whole.And(whole, big.NewInt(3)).Int64())
}

// wideSine is the sine of x plus some quarter turns.
func wideSine(x float64, ahead int) wide {
	rest, quarters := reduce(x)
	quarters += ahead
	factor := rest.times(rest).negated()
	var value wide
	if quarters&1 == 0 {
		value = series(rest, factor, 2, 2)
	} else {
		value = series(one, factor, 1, 2)
	}
	if quarters&2 != 0 {
		return value.negated()
	}
	return value
}

// unlessSpecial uses a precise function for ordinary numbers, and Go's for 0, the infinities and NaN.
func unlessSpecial(special unary, precise func(x float64) wide) unary {
	return func(x float64) float64 {
		if !isOrdinary(x) || math.IsNaN(special(x)) {
			return special(x)
		}
		return precise(x).high
	}
}

var (
	sine    = unlessSpecial(math.Sin, func(x float64) wide { return wideSine(x, 0) })
	cosine  = unlessSpecial(math.Cos, func(x float64) wide { return wideSine(x, 1) })
	tangent = unlessSpecial(math.Tan, func(x float64) wide { return wideSine(x, 0).over(wideSine(x, 1)) })

	arcSine   = unlessSpecial(math.Asin, func(x float64) wide { return angle(widen(x), otherSide(x)) })
	arcCosine = unlessSpecial(math.Acos, func(x float64) wide { return angle(otherSide(x), widen(x)) })

	hyperbolicSine = unlessSpecial(math.Sinh, func(x float64) wide {
		if math.Abs(x) > 100 {
			return widen(math.Copysign(roundedExp(widen(math.Abs(x)).minus(logOf2)), x))
		}
		return wideExpMinusOne(widen(x)).minus(wideExpMinusOne(widen(-x))).scaled(-1)
	})
	hyperbolicCosine = unlessSpecial(math.Cosh, func(x float64) wide {
		if math.Abs(x) > 100 {
			return widen(roundedExp(widen(math.Abs(x)).minus(logOf2)))
		}
		return wideExpMinusOne(widen(x)).plus(wideExpMinusOne(widen(-x))).scaled(-1).plus(one)
	})
	hyperbolicTangent = unlessSpecial(math.Tanh, func(x float64) wide {
		grown := wideExpMinusOne(widen(2 * max(min(x, 30), -30)))
		return grown.over(grown.plus(widen(2)))
	})
)

// otherSide completes a right triangle whose hypotenuse is 1.
func otherSide(x float64) wide { return exactSum(1, -x).times(exactSum(1, x)).root() }

// angle turns the point back by a guess. What remains is so small that it equals its own tangent.
func angle(y, x wide) wide {
	guess := math.Atan2(y.high, x.high)
	sin, cos := wideSine(guess, 0), wideSine(guess, 1)
	return widen(guess).plus(y.times(cos).minus(x.times(sin)).over(x.times(cos).plus(y.times(sin))))
}

func arcTangent(y, x float64) float64 {
	if !isOrdinary(x) || !isOrdinary(y) {
		return math.Atan2(y, x)
	}
	_, exponent := math.Frexp(max(math.Abs(x), math.Abs(y)))
	return angle(widen(y).scaled(-exponent), widen(x).scaled(-exponent)).high
}
