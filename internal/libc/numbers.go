package libc

import (
	"errors"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"mvm/internal/cabi"
)

var numberRoutines = []Routine{
	{"atoi", 1, func(h Host, a []int64) int64 { return cabi.Int.Cut(toInteger(h, a[0], 0, 10, true)) }, 0},
	{"atol", 1, func(h Host, a []int64) int64 { return toInteger(h, a[0], 0, 10, true) }, 0},
	{"atoll", 1, func(h Host, a []int64) int64 { return toInteger(h, a[0], 0, 10, true) }, 0},
	{"atof", 1, func(h Host, a []int64) int64 { return toReal(h, a[0], 0, cabi.Double) }, 0},
	{"strtol", 3, strtol, StoresFirst},
	{"strtoll", 3, strtol, StoresFirst},
	{"strtoul", 3, strtoul, StoresFirst},
	{"strtoull", 3, strtoul, StoresFirst},
	{"strtod", 2, func(h Host, a []int64) int64 { return toReal(h, a[0], a[1], cabi.Double) }, StoresFirst},
	{"strtof", 2, func(h Host, a []int64) int64 { return toReal(h, a[0], a[1], cabi.Float) }, StoresFirst},
	{"abs", 1, absolute(cabi.Int), 0},
	{"labs", 1, absolute(cabi.Long), 0},
	{"llabs", 1, absolute(cabi.Long), 0},
	{"ffs", 1, func(_ Host, a []int64) int64 { return int64(bits.TrailingZeros32(uint32(a[0]))+1) % 33 }, 0},
	{"__builtin_popcount", 1, onesCount, 0},
	{"__builtin_popcountl", 1, onesCount, 0},
	{"__builtin_popcountll", 1, onesCount, 0},
	{"__builtin_ctz", 1, zerosCount(bits.TrailingZeros64, 0), 0},
	{"__builtin_ctzl", 1, zerosCount(bits.TrailingZeros64, 0), 0},
	{"__builtin_ctzll", 1, zerosCount(bits.TrailingZeros64, 0), 0},
	{"__builtin_clz", 1, zerosCount(bits.LeadingZeros64, 32), 0},
	{"__builtin_clzl", 1, zerosCount(bits.LeadingZeros64, 0), 0},
	{"__builtin_clzll", 1, zerosCount(bits.LeadingZeros64, 0), 0},
}

func strtol(h Host, a []int64) int64  { return toInteger(h, a[0], a[1], a[2], true) }
func strtoul(h Host, a []int64) int64 { return toInteger(h, a[0], a[1], a[2], false) }

func onesCount(_ Host, a []int64) int64 { return int64(bits.OnesCount64(uint64(a[0]))) }

func zerosCount(count func(uint64) int, extra int) func(Host, []int64) int64 {
	return func(_ Host, a []int64) int64 {
		if a[0] == 0 {
			Failf("{call} has no result for 0")
		}
		return int64(count(uint64(a[0])) - extra)
	}
}

func absolute(s cabi.Scalar) func(Host, []int64) int64 {
	return func(_ Host, a []int64) int64 {
		if a[0] >= 0 {
			return a[0]
		}
		value, err := cabi.Minus.In(s).Apply(0, a[0])
		if err != nil {
			Failf("%v, in {call}", err)
		}
		return value
	}
}

func toInteger(h Host, text, endAt, base int64, signed bool) int64 {
	if base < 0 || base == 1 || base > 36 {
		h.SetErrno(invalidArgument)
		return 0
	}
	r := textReader(h, text)
	r.skipSpace()
	number := readInteger(r, base)
	if endAt != 0 {
		h.Store(endAt, cabi.Pointer, text+number.end)
	}
	return number.value(h, signed)
}

func toReal(h Host, text, endAt int64, s cabi.Scalar) int64 {
	r := textReader(h, text)
	r.skipSpace()
	number := readReal(r)
	if endAt != 0 {
		h.Store(endAt, cabi.Pointer, text+number.end)
	}
	return number.value(h, s)
}

// numeral is a number as it was written. The reader may have gone on beyond its end,
// as in "0x" or "1e+": scanf loses those bytes, and strtol gives them back.
type numeral struct {
	negative bool
	digits   string
	base     int64
	end      int64 // 0 if there was no number
}

type (
	integerNumeral numeral
	realNumeral    numeral
)

func isDigitIn(base int64) func(byte) bool {
	return func(c byte) bool {
		return isDigit(c) && int64(c-'0') < base || isLetter(c) && int64(c|0x20-'a')+10 < base
	}
}

// readPrefix takes the sign, and a 0x if one is allowed.
func readPrefix(r *reader, base int64, allowsHexadecimal bool) numeral {
	n := numeral{negative: r.peek() == '-', base: base}
	r.accept("+-")
	if r.accept("0") {
		n.digits, n.end = "0", r.taken
		if allowsHexadecimal && r.accept("xX") {
			n.base = 16
		}
	}
	return n
}

func readInteger(r *reader, base int64) integerNumeral {
	n := readPrefix(r, base, base == 0 || base == 16)
	if n.base == 0 {
		n.base = 10 - 2*truth(n.digits == "0")
	}
	if digits := r.takeWhile(noLimit, isDigitIn(n.base)); len(digits) > 0 {
		n.digits, n.end = string(digits), r.taken
	}
	return integerNumeral(n)
}

func (n integerNumeral) value(h Host, signed bool) int64 {
	magnitude, err := strconv.ParseUint(n.digits, int(n.base), 64)
	largest := uint64(math.MaxUint64)
	if signed {
		largest = math.MaxInt64 + uint64(truth(n.negative))
	}
	switch {
	case errors.Is(err, strconv.ErrRange) || magnitude > largest:
		h.SetErrno(outOfRange)
		return int64(largest)
	case n.negative:
		return -int64(magnitude)
	}
	return int64(magnitude)
}

func (r *reader) acceptWord(word string) bool {
	for _, letter := range word {
		if !r.accept(string(letter) + strings.ToUpper(string(letter))) {
			return false
		}
	}
	return true
}

func readReal(r *reader) realNumeral {
	n := readPrefix(r, 10, true)
	for _, word := range []string{"inf", "nan"} {
		if n.end == 0 && r.peek()|0x20 == int(word[0]) {
			if r.acceptWord(word) {
				n.digits, n.end = word, r.taken
			}
			if n.digits == "inf" && r.acceptWord("inity") {
				n.end = r.taken
			}
			return realNumeral(n)
		}
	}
	digits := string(r.takeWhile(noLimit, isDigitIn(n.base)))
	if r.accept(".") {
		digits += "." + string(r.takeWhile(noLimit, isDigitIn(n.base)))
	}
	startedWithZero := n.end > 0 && n.base == 10
	if strings.Trim(digits, ".") == "" && !startedWithZero {
		n.base = 10
		return realNumeral(n)
	}
	n.end = r.taken
	marker, exponent := "eE", "0"
	if n.base == 16 {
		marker, digits = "pP", "x0"+digits
	}
	if r.accept(marker) {
		power := readInteger(r, 10)
		if power.end > 0 {
			exponent, n.end = "-"[:truth(power.negative)]+power.digits, power.end
		}
	}
	n.digits = "0" + digits + marker[:1] + exponent
	return realNumeral(n)
}

func (n realNumeral) value(h Host, s cabi.Scalar) int64 {
	if n.end == 0 {
		return 0
	}
	real, err := strconv.ParseFloat(n.digits, int(8*s.Width()))
	smallest := 0x1p-1022
	if s == cabi.Float {
		smallest = 0x1p-126
	}
	mantissa := n.digits[:max(strings.LastIndexAny(n.digits, "ep"), 0)]
	underflows := real < smallest && strings.Trim(mantissa, "0.x") != ""
	if err != nil || underflows {
		h.SetErrno(outOfRange)
	}
	if math.IsNaN(real) {
		real = -cabi.InvalidResult
	}
	if n.negative {
		real = -real
	}
	return s.Bits(real)
}
