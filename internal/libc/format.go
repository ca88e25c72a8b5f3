package libc

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"mvm/internal/cabi"
)

// maxField bounds a width or a precision.
const maxField = 1 << 20

// What Conversion.Width and Precision hold in place of a number.
const (
	absent = -1
	// FromArgument stands for a *.
	FromArgument = -2
)

// Conversion is one % of printf's format.
type Conversion struct {
	Flags            string
	Width, Precision int
	// Size is the width in bytes of an integer argument.
	Size int64
	// Verb is the last letter.
	Verb byte
}

// CutConversion splits a format into the text before its first conversion, that
// conversion, and the rest. The conversion is empty if there is none.
func CutConversion(format string) (text, conversion, rest string) {
	start := strings.IndexByte(format, '%')
	if start < 0 {
		return format, "", ""
	}
	end := len(format) - len(strings.TrimLeft(format[start+1:], "-+ #0123456789'.*$hlLqjzt"))
	end = min(end+1, len(format))
	return format[:start], format[start:end], format[end:]
}

// ParseConversion reads what CutConversion cut out.
func ParseConversion(text string) (Conversion, error) {
	rest := strings.TrimLeft(text[1:], "-+ #0'")
	c := Conversion{Flags: text[1 : len(text)-len(rest)], Precision: absent}
	c.Width, rest = cutField(rest)
	if strings.HasPrefix(rest, ".") {
		c.Precision, rest = cutField(rest[1:])
		if c.Precision == absent {
			c.Precision = 0
		}
	}
	modifier := rest[:len(rest)-len(strings.TrimLeft(rest, "hlLqjzt"))]
	c.Size, rest = integerSize(modifier), rest[len(modifier):]
	if len(rest) != 1 || !strings.Contains("diuxXocspfFeEgGaAnm%", rest) {
		return c, fmt.Errorf("%q is not a conversion that mvm's printf knows; to print a percent sign, write %%%%", text)
	}
	c.Verb = rest[0]
	switch {
	case c.Width > maxField || c.Precision > maxField:
		return c, fmt.Errorf("%q is too wide; the limit is %d", text, maxField)
	case modifier == "L" && c.IsFloating():
		return c, fmt.Errorf("%q is for a long double, which mvm does not model", text)
	case modifier == "l" && (c.Verb == 's' || c.Verb == 'c'):
		return c, fmt.Errorf("%q is for wide characters, which mvm does not print", text)
	}
	return c, nil
}

func cutField(text string) (field int, rest string) {
	if strings.HasPrefix(text, "*") {
		return FromArgument, text[1:]
	}
	rest = strings.TrimLeft(text, "0123456789")
	if rest == text {
		return absent, rest
	}
	// A number that is too large comes back as the largest.
	field, _ = strconv.Atoi(text[:len(text)-len(rest)])
	return field, rest
}

func integerSize(modifier string) int64 {
	switch modifier {
	case "":
		return 4
	case "h":
		return 2
	case "hh":
		return 1
	}
	return 8
}

// IsFloating reports whether the argument is a double.
func (c *Conversion) IsFloating() bool { return strings.IndexByte("fFeEgGaA", c.Verb) >= 0 }

// TakesArgument is false for %% and %m.
func (c *Conversion) TakesArgument() bool { return c.Verb != '%' && c.Verb != 'm' }

func (c *Conversion) has(flag byte) bool { return strings.IndexByte(c.Flags, flag) >= 0 }

// AppendText writes the argument of a %s.
func (c *Conversion) AppendText(out, text []byte) []byte {
	if c.Precision >= 0 {
		text = text[:min(len(text), c.Precision)]
	}
	return c.pad(out, "", string(text), false)
}

// Append writes a number, a character or a pointer.
func (c *Conversion) Append(out []byte, value int64) []byte {
	switch {
	case c.Verb == 'c':
		return c.pad(out, "", string([]byte{byte(value)}), false)
	case c.Verb == 'p' && value == 0:
		return c.pad(out, "", "(nil)", false)
	case c.Verb == 'p':
		return c.pad(out, "0x", strconv.FormatUint(uint64(value), 16), c.has('0'))
	case c.IsFloating():
		return c.appendReal(out, cabi.Double.Real(value))
	}
	return c.appendInteger(out, value)
}

// pad fills the field. Zeros go between the prefix and the digits.
func (c *Conversion) pad(out []byte, prefix, body string, zeros bool) []byte {
	missing := max(c.Width-len(prefix)-len(body), 0)
	switch {
	case c.has('-'):
		body += strings.Repeat(" ", missing)
	case zeros:
		prefix += strings.Repeat("0", missing)
	default:
		out = append(out, bytes.Repeat([]byte{' '}, missing)...)
	}
	return append(append(out, prefix...), body...)
}

func (c *Conversion) sign(negative bool) string {
	switch {
	case negative:
		return "-"
	case c.has('+'):
		return "+"
	case c.has(' '):
		return " "
	}
	return ""
}

func (c *Conversion) appendInteger(out []byte, value int64) []byte {
	magnitude, prefix, base := uint64(cabi.Scalar(c.Size).Cut(value)), "", 10
	switch c.Verb {
	case 'd', 'i':
		value = (cabi.Scalar(c.Size) | cabi.Signed).Cut(value)
		magnitude, prefix = uint64(value), c.sign(value < 0)
		if value < 0 {
			magnitude = -magnitude
		}
	case 'o':
		base = 8
	case 'x', 'X':
		base = 16
		if c.has('#') && magnitude != 0 {
			prefix = "0" + string(c.Verb)
		}
	}
	digits := strconv.FormatUint(magnitude, base)
	if c.Verb == 'X' {
		digits = strings.ToUpper(digits)
	}
	if c.Precision == 0 && magnitude == 0 {
		digits = ""
	}
	digits = strings.Repeat("0", max(c.Precision-len(digits), 0)) + digits
	if c.Verb == 'o' && c.has('#') && !strings.HasPrefix(digits, "0") {
		digits = "0" + digits
	}
	return c.pad(out, prefix, digits, c.has('0') && c.Precision < 0)
}

func (c *Conversion) appendReal(out []byte, real float64) []byte {
	prefix, magnitude := c.sign(math.Signbit(real)), math.Abs(real)
	finite := !math.IsNaN(real) && !math.IsInf(real, 0)
	var body string
	switch verb := c.Verb | 0x20; {
	case math.IsNaN(real):
		body = "nan"
	case !finite:
		body = "inf"
	case verb == 'a':
		prefix, body = prefix+"0x", c.hexadecimal(magnitude)
	default:
		body = c.decimal(verb, magnitude)
	}
	if c.Verb < 'a' {
		prefix, body = strings.ToUpper(prefix), strings.ToUpper(body)
	}
	return c.pad(out, prefix, body, finite && c.has('0'))
}

func (c *Conversion) decimal(verb byte, real float64) string {
	precision := c.Precision
	if precision < 0 {
		precision = 6
	}
	trims := verb == 'g' && !c.has('#')
	if verb == 'g' {
		verb, precision = 'e', max(precision, 1)-1
		_, power, _ := strings.Cut(strconv.FormatFloat(real, 'e', precision, 64), "e")
		exponent, _ := strconv.Atoi(power)
		if exponent >= -4 && exponent <= precision {
			verb, precision = 'f', precision-exponent
		}
	}
	digits, power, hasPower := strings.Cut(strconv.FormatFloat(real, verb, precision, 64), "e")
	if trims && precision > 0 {
		digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	if c.has('#') && precision == 0 {
		digits += "."
	}
	if hasPower {
		return digits + "e" + power
	}
	return digits
}

// hexadecimal differs from Go's form: it neither normalises a tiny number nor one that rounds up to 2.
func (c *Conversion) hexadecimal(real float64) string {
	const fractionDigits = 13
	bits := math.Float64bits(real)
	mantissa, exponent := bits&(1<<52-1), int(bits>>52)-1023
	switch {
	case real == 0:
		exponent = 0
	case exponent == -1023:
		exponent++
	default:
		mantissa |= 1 << 52
	}
	if c.Precision >= 0 && c.Precision < fractionDigits {
		dropped := 4 * (fractionDigits - c.Precision)
		mantissa += 1<<(dropped-1) - 1 + mantissa>>dropped&1 // to the nearest, or else to even
	}
	digits := fmt.Sprintf("%014x", mantissa)
	fraction := strings.TrimRight(digits[1:], "0")
	if c.Precision >= 0 {
		fraction = (digits[1:] + strings.Repeat("0", c.Precision))[:c.Precision]
	}
	if fraction != "" || c.has('#') {
		fraction = "." + fraction
	}
	return fmt.Sprintf("%c%sp%+d", digits[0], fraction, exponent)
}
