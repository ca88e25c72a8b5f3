package libc

import (
	"fmt"
	"strings"

	"mvm/internal/cabi"
)

var inputRoutines = []Routine{
	{"scanf", 1, func(h Host, a []int64) int64 {
		return scan(h, standardInput(h, cabi.StandardInput), a[0], listed(a[1:]))
	}, ReadsInput},
	{"fscanf", 2, func(h Host, a []int64) int64 { return scan(h, standardInput(h, a[0]), a[1], listed(a[2:])) },
		ReadsInput},
	{"sscanf", 2, func(h Host, a []int64) int64 { return scan(h, textReader(h, a[0]), a[1], listed(a[2:])) }, 0},
	{"vscanf", 2, func(h Host, a []int64) int64 {
		return scan(h, standardInput(h, cabi.StandardInput), a[0], inMemory(h, a[1]))
	}, ReadsInput | FollowsList},
	{"vsscanf", 3, func(h Host, a []int64) int64 {
		return scan(h, textReader(h, a[0]), a[1], inMemory(h, a[2]))
	}, FollowsList},
	{"getchar", 0, func(h Host, _ []int64) int64 { return getCharacter(h, cabi.StandardInput) }, ReadsInput},
	{"fgetc", 1, func(h Host, a []int64) int64 { return getCharacter(h, a[0]) }, ReadsInput},
	{"getc", 1, func(h Host, a []int64) int64 { return getCharacter(h, a[0]) }, ReadsInput},
	{"ungetc", 2, ungetc, ReadsInput},
	{"fgets", 3, func(h Host, a []int64) int64 { return getLine(h, a[0], a[1], a[2], true) }, ReadsInput | ReturnsFirst},
	{"gets", 1, func(h Host, a []int64) int64 {
		return getLine(h, a[0], noLimit, cabi.StandardInput, false)
	}, ReadsInput | ReturnsFirst},
	{"fread", 4, fread, ReadsInput},
	{"feof", 1, func(h Host, a []int64) int64 {
		return truth(checkedStream(a[0]) == cabi.StandardInput && metTheEnd(h))
	}, ReadsInput},
	{"clearerr", 1, func(h Host, a []int64) int64 {
		if checkedStream(a[0]) == cabi.StandardInput && metTheEnd(h) {
			h.Skip(-1)
		}
		return 0
	}, ReadsInput},
}

// reader looks at standard input or a string, and consumes nothing until it is closed.
type reader struct {
	at      func(ahead int64) int
	taken   int64
	sawEnd  bool
	onClose func(r *reader)
	// fieldEnd hides what lies beyond the width of scanf's current field.
	fieldEnd int64
}

// metTheEnd is feof. A read that meets the end steps one place past it, which saves keeping a flag.
func metTheEnd(h Host) bool { return h.InputAt(-1) == pastTheEnd }

// What Host.InputAt gives where there is no byte.
const (
	pastTheEnd = -1
	// BeforeTheStart is for a place before the first byte.
	BeforeTheStart = -2
)

func standardInput(h Host, stream int64) *reader {
	if checkedStream(stream) != cabi.StandardInput {
		h.SetErrno(badDescriptor)
		return &reader{at: func(int64) int { return pastTheEnd }, fieldEnd: noLimit}
	}
	return &reader{at: h.InputAt, fieldEnd: noLimit, onClose: func(r *reader) {
		h.Skip(r.taken)
		if r.sawEnd && !metTheEnd(h) {
			h.Skip(1)
		}
	}}
}

func textReader(h Host, pointer int64) *reader {
	return &reader{fieldEnd: noLimit, at: func(ahead int64) int {
		if c := byteAt(h, pointer+ahead); c != 0 {
			return int(c)
		}
		return pastTheEnd
	}}
}

func (r *reader) peek() int {
	if r.taken >= r.fieldEnd {
		return pastTheEnd
	}
	c := r.at(r.taken)
	r.sawEnd = r.sawEnd || c < 0
	return c
}

func (r *reader) close() {
	if r.onClose != nil {
		r.onClose(r)
	}
}

// takeWhile consumes up to most bytes that pass a test.
func (r *reader) takeWhile(most int64, test func(c byte) bool) []byte {
	var text []byte
	for int64(len(text)) < most && r.peek() >= 0 && test(byte(r.peek())) {
		if len(text) == cabi.MaxObjectBytes {
			Failf("{call} reads more than any variable can hold")
		}
		text = append(text, byte(r.peek()))
		r.taken++
	}
	return text
}

// accept consumes one byte if it is in the set.
func (r *reader) accept(set string) bool {
	found := r.peek() >= 0 && strings.IndexByte(set, byte(r.peek())) >= 0
	r.taken += truth(found)
	return found
}

func (r *reader) skipSpace() { r.takeWhile(noLimit, isSpace) }

func anyByte(byte) bool { return true }

func getCharacter(h Host, stream int64) int64 {
	r := standardInput(h, stream)
	defer r.close()
	if text := r.takeWhile(1, anyByte); len(text) > 0 {
		return int64(text[0])
	}
	return endOfFile
}

func ungetc(h Host, a []int64) int64 {
	if int32(a[0]) == endOfFile || checkedStream(a[1]) != cabi.StandardInput {
		return endOfFile
	}
	back := -1 - truth(metTheEnd(h))
	if h.InputAt(back) != int(byte(a[0])) {
		Failf("{call} puts back a character other than the one just read, which mvm does not model")
	}
	h.Skip(back)
	return int64(byte(a[0]))
}

func getLine(h Host, buffer, size, stream int64, keepsNewline bool) int64 {
	if size <= 0 {
		return 0
	}
	r := standardInput(h, stream)
	defer r.close()
	line := r.takeWhile(size-1, func(c byte) bool { return c != '\n' })
	if int64(len(line)) < size-1 && r.accept("\n") && keepsNewline {
		line = append(line, '\n')
	}
	if r.taken == 0 && size > 1 {
		return 0
	}
	putString(h, buffer, line)
	return buffer
}

func fread(h Host, a []int64) int64 {
	if a[1] == 0 {
		return 0
	}
	r := standardInput(h, a[3])
	defer r.close()
	putBytes(h, a[0], r.takeWhile(length(a[1]*a[2]), anyByte))
	return r.taken / length(a[1])
}

// Field is one % of scanf's format.
type Field struct {
	// Skipped is set by a *, and then there is no argument.
	Skipped bool
	Verb    byte
	// Scalar is what the argument points to.
	Scalar cabi.Scalar
	width  int64
	set    string // between the brackets of %[...]
}

// CutField reads the field that follows a % of scanf's format.
func CutField(format string) (f Field, rest string, err error) {
	rest, f.Skipped = strings.CutPrefix(format, "*")
	width, rest := cutField(rest)
	modifier := rest[:len(rest)-len(strings.TrimLeft(rest, "hlLqjzt"))]
	rest = rest[len(modifier):]
	if rest == "" || !strings.Contains("diuxXopfFeEgGaAcs[n%", rest[:1]) || width == FromArgument {
		return f, "", fmt.Errorf("%q is not a conversion that mvm's scanf knows",
			"%"+format[:len(format)-len(rest)+min(len(rest), 1)])
	}
	f.Verb, rest, f.width = rest[0], rest[1:], int64(width)
	if width <= 0 {
		f.width = noLimit
	}
	floating, textual := strings.IndexByte("fFeEgGaA", f.Verb) >= 0, strings.IndexByte("cs[", f.Verb) >= 0
	switch {
	case floating && modifier == "":
		f.Scalar = cabi.Float
	case floating && modifier == "l":
		f.Scalar = cabi.Double
	case floating, textual && modifier != "":
		return f, "", fmt.Errorf("%%%s%c is for a type that mvm does not model", modifier, f.Verb)
	case textual:
		f.Scalar = cabi.Byte
	case f.Verb == 'p':
		f.Scalar = cabi.Size
	default:
		f.Scalar = cabi.Scalar(integerSize(modifier))
	}
	if f.Verb == '[' {
		first := 1 + int(truth(strings.HasPrefix(rest, "^"))) // which may be a ]
		end := strings.IndexByte(rest[min(first, len(rest)):], ']')
		if end < 0 {
			return f, "", fmt.Errorf("the %%[ of the format has no ]")
		}
		f.set, rest = rest[:first+end], rest[first+end+1:]
	}
	return f, rest, nil
}

func (f *Field) inSet(c byte) bool {
	set, negated := strings.CutPrefix(f.set, "^")
	for i := range len(set) {
		isRange := set[i] == '-' && i > 0 && i+1 < len(set) && set[i-1] <= set[i+1]
		if isRange && set[i-1] <= c && c <= set[i+1] || !isRange && set[i] == c {
			return !negated
		}
	}
	return negated
}

func scan(h Host, r *reader, formatAt int64, next arguments) int64 {
	defer r.close()
	var assigned int64
	for format := stringAt(h, formatAt); format != ""; {
		c := format[0]
		format = format[1:]
		if isSpace(c) {
			r.skipSpace()
			continue
		}
		field := Field{}
		if c == '%' {
			var err error
			field, format, err = CutField(format)
			if err != nil {
				failIn(err)
			}
			if strings.IndexByte("c[n", field.Verb) < 0 {
				r.skipSpace()
			}
		}
		literal := c != '%' || field.Verb == '%'
		switch {
		case field.Verb != 'n' && r.peek() < 0 && assigned == 0:
			return endOfFile
		case literal && !r.accept(string([]byte{c})), !literal && !field.read(h, r, next):
			return assigned
		case !literal && !field.Skipped && field.Verb != 'n':
			assigned++
		}
	}
	return assigned
}

// read consumes one field and stores it. It reports whether the input matched.
func (f *Field) read(h Host, r *reader, next arguments) bool {
	r.fieldEnd = min(r.taken+f.width, noLimit)
	defer func() { r.fieldEnd = noLimit }()
	var value int64
	var text []byte
	matched := true
	switch f.Verb {
	case 'n':
		value = r.taken
	case 'c':
		text = r.takeWhile(max(f.width%noLimit, 1), anyByte)
	case 's':
		text = r.takeWhile(noLimit, func(c byte) bool { return !isSpace(c) })
	case '[':
		text = r.takeWhile(noLimit, f.inSet)
	case 'd', 'i', 'u', 'o', 'x', 'X', 'p':
		base := map[byte]int64{'d': 10, 'u': 10, 'o': 8, 'x': 16, 'X': 16, 'p': 16}[f.Verb]
		number := readInteger(r, base)
		value, matched = number.value(h, f.Verb == 'd' || f.Verb == 'i'), number.end > 0
	default:
		number := readReal(r)
		// scanf forgives an exponent with no digits, but not a bare 0x or half of "infinity".
		isWhole := number.end == r.taken || strings.ContainsAny(number.digits, "ep")
		value, matched = number.value(h, f.Scalar), number.end > 0 && isWhole
	}
	textual := strings.IndexByte("cs[", f.Verb) >= 0
	switch {
	case !matched, textual && len(text) == 0:
		return false
	case f.Skipped:
	case f.Verb == 'c':
		putBytes(h, next(), text)
	case textual:
		putString(h, next(), text)
	default:
		h.Store(next(), f.Scalar, value)
	}
	return true
}
