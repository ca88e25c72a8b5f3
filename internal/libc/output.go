package libc

import "mvm/internal/cabi"

var outputRoutines = []Routine{
	{"printf", 1, func(h Host, a []int64) int64 {
		return printTo(h, cabi.StandardOutput, formatted(h, a[0], listed(a[1:])))
	}, Prints},
	{"fprintf", 2, func(h Host, a []int64) int64 { return printTo(h, a[0], formatted(h, a[1], listed(a[2:]))) }, Prints},
	{"vprintf", 2, func(h Host, a []int64) int64 {
		return printTo(h, cabi.StandardOutput, formatted(h, a[0], inMemory(h, a[1])))
	}, Prints | FollowsList},
	{"vfprintf", 3, func(h Host, a []int64) int64 {
		return printTo(h, a[0], formatted(h, a[1], inMemory(h, a[2])))
	}, Prints | FollowsList},
	{"sprintf", 2, func(h Host, a []int64) int64 { return sprintf(h, a[0], a[1], listed(a[2:])) }, 0},
	{"snprintf", 3, func(h Host, a []int64) int64 { return compose(h, a[2], listed(a[3:])).fill(h, a[0], a[1]) }, 0},
	{"vsprintf", 3, func(h Host, a []int64) int64 { return sprintf(h, a[0], a[1], inMemory(h, a[2])) }, FollowsList},
	{"vsnprintf", 4, func(h Host, a []int64) int64 {
		return compose(h, a[2], inMemory(h, a[3])).fill(h, a[0], a[1])
	}, FollowsList},
	{"asprintf", 2, func(h Host, a []int64) int64 {
		last := len(a) - 1
		return giveBlock(h, a[0], formatted(h, a[1], listed(a[2:last])), a[last])
	}, Allocates},
	{"vasprintf", 3, func(h Host, a []int64) int64 {
		return giveBlock(h, a[0], formatted(h, a[1], inMemory(h, a[2])), a[3])
	}, Allocates | FollowsList},
	{"puts", 1, func(h Host, a []int64) int64 {
		return printTo(h, cabi.StandardOutput, append(textAt(h, a[0], noLimit), '\n'))
	}, Prints},
	{"fputs", 2, func(h Host, a []int64) int64 {
		if printTo(h, a[1], textAt(h, a[0], noLimit)) < 0 {
			return endOfFile
		}
		return 1
	}, Prints},
	{"putchar", 1, func(h Host, a []int64) int64 { return putCharacter(h, cabi.StandardOutput, a[0]) }, Prints},
	{"fputc", 2, func(h Host, a []int64) int64 { return putCharacter(h, a[1], a[0]) }, Prints},
	{"putc", 2, func(h Host, a []int64) int64 { return putCharacter(h, a[1], a[0]) }, Prints},
	{"fwrite", 4, func(h Host, a []int64) int64 {
		if printTo(h, a[3], bytesAt(h, a[0], length(a[1]*a[2]))) <= 0 {
			return 0
		}
		return a[2]
	}, Prints},
	{"write", 3, func(h Host, a []int64) int64 {
		if a[0] != 1 && a[0] != 2 {
			h.SetErrno(badDescriptor)
			return -1
		}
		return printTo(h, a[0], bytesAt(h, a[1], length(a[2])))
	}, Prints},
	{"perror", 1, perror, Prints},
	{"__mvm_complain", 5, complain, Prints | FollowsList},
	// Output is never held back, so these have nothing to do.
	{"fflush", 1, succeed, 0},
	{"setbuf", 2, succeed, 0},
	{"setvbuf", 4, setvbuf, 0},
	{"setlinebuf", 1, succeed, 0},
	{"ferror", 1, succeed, 0},
	{"fileno", 1, func(_ Host, a []int64) int64 { return checkedStream(a[0]) % cabi.StandardInput }, 0},
}

func succeed(Host, []int64) int64 { return 0 }

func setvbuf(_ Host, a []int64) int64 {
	const unbuffered = 2 // the last of the modes
	checkedStream(a[0])
	if mode := a[2]; mode < 0 || mode > unbuffered {
		return endOfFile
	}
	return 0
}

func checkedStream(stream int64) int64 {
	if stream < cabi.StandardOutput || stream > cabi.StandardInput {
		Failf("{call} is given a stream that is not stdin, stdout or stderr")
	}
	return stream
}

func printTo(h Host, stream int64, text []byte) int64 {
	if checkedStream(stream) == cabi.StandardInput {
		h.SetErrno(badDescriptor)
		return endOfFile
	}
	h.Print(stream, text)
	return int64(len(text))
}

func putCharacter(h Host, stream, c int64) int64 {
	if printTo(h, stream, []byte{byte(c)}) < 0 {
		return endOfFile
	}
	return int64(byte(c))
}

func bytesAt(h Host, pointer, count int64) []byte {
	var text []byte
	for i := range count {
		text = append(text, byteAt(h, pointer+i))
	}
	return text
}

func perror(h Host, a []int64) int64 {
	var text []byte
	if a[0] != 0 {
		text = textAt(h, a[0], noLimit)
	}
	if len(text) > 0 {
		text = append(text, ": "...)
	}
	return printTo(h, cabi.StandardError, append(text, ErrorText(h.Errno())+"\n"...))
}

// complain prints the line of warn or err in one piece, so that two threads never tear it.
func complain(h Host, a []int64) int64 {
	program, format, list, hasCause, cause := a[0], a[1], a[2], a[3] != 0, a[4]
	text := append(textAt(h, program, noLimit), ": "...)
	if format != 0 {
		text = append(text, formatted(h, format, inMemory(h, list))...)
	}
	if format != 0 && hasCause {
		text = append(text, ": "...)
	}
	if hasCause {
		text = append(text, ErrorText(cause)...)
	}
	return printTo(h, cabi.StandardError, append(text, '\n'))
}

// giveBlock is the end of asprintf.
func giveBlock(h Host, to int64, text []byte, object int64) int64 {
	h.Store(to, cabi.Pointer, blockOfText(h, text, object))
	return int64(len(text))
}

// composition is what a format comes to.
type composition struct {
	text []byte
	// opening is the string that the text starts with, if it does. sources are the format and the other strings.
	opening extent
	sources []extent
}

// sprintf allows sprintf(b, "%s...", b), which works on glibc. snprintf there empties the buffer first.
func sprintf(h Host, buffer, format int64, next arguments) int64 {
	made := compose(h, format, next)
	if made.opening.start == buffer {
		made.opening = extent{}
	}
	return made.fill(h, buffer, noLimit)
}

// fill is the end of snprintf.
func (made composition) fill(h Host, buffer, size int64) int64 {
	if size != 0 {
		kept := made.text[:min(int64(len(made.text)), length(size)-1)]
		putString(h, buffer, kept)
		for _, source := range append(made.sources, made.opening) {
			checkApart(extentOf(buffer, kept, noLimit), source, useAnotherBuffer)
		}
	}
	return int64(len(made.text))
}

// arguments gives the next of those that follow a format.
type arguments func() int64

func listed(values []int64) arguments {
	return func() int64 {
		if len(values) == 0 {
			Failf("{call} has fewer arguments than its format asks for")
		}
		value := values[0]
		values = values[1:]
		return value
	}
}

// inMemory follows a va_list, in which each argument takes 8 bytes.
func inMemory(h Host, list int64) arguments {
	return func() int64 {
		value := h.Load(list, cabi.Long)
		if value == cabi.Unset {
			Failf("uninitialised value: {call} is given an argument that has no value yet")
		}
		list += 8
		return value
	}
}

// maxFormatted bounds what one call writes.
const maxFormatted = 64 << 20

func formatted(h Host, formatAt int64, next arguments) []byte { return compose(h, formatAt, next).text }

func compose(h Host, formatAt int64, next arguments) composition {
	whole := textAt(h, formatAt, noLimit)
	made := composition{sources: []extent{extentOf(formatAt, whole, noLimit)}}
	for format := string(whole); format != ""; {
		var text, conversion string
		text, conversion, format = CutConversion(format)
		made.text = append(made.text, text...)
		if conversion != "" {
			made.convert(h, conversion, next)
		}
		if len(made.text) > maxFormatted {
			Failf("{call} writes too much; the limit is %d MiB for one call", maxFormatted>>20)
		}
	}
	return made
}

func (made *composition) convert(h Host, conversion string, next arguments) {
	c, err := ParseConversion(conversion)
	if err != nil {
		failIn(err)
	}
	if c.Width == FromArgument {
		c.Width = int(int32(next()))
		if c.Width < 0 {
			c.Flags, c.Width = c.Flags+"-", -c.Width
		}
	}
	if c.Precision == FromArgument {
		c.Precision = max(int(int32(next())), absent)
	}
	if c.Width > maxField || c.Precision > maxField && c.Verb != 's' {
		Failf("{call} asks for a field that is too wide; the limit is %d", maxField)
	}
	switch c.Verb {
	case '%':
		made.text = append(made.text, '%')
	case 'm':
		made.text = c.AppendText(made.text, []byte(ErrorText(h.Errno())))
	case 'n':
		h.Store(next(), cabi.Scalar(c.Size), int64(len(made.text)))
	case 's':
		made.addString(h, &c, next())
	case 'p':
		made.text = c.Append(made.text, h.ShownAddress(next()))
	default:
		made.text = c.Append(made.text, next())
	}
}

func (made *composition) addString(h Host, c *Conversion, pointer int64) {
	most := int64(noLimit)
	if c.Precision >= 0 {
		most = int64(c.Precision)
	}
	text := textAt(h, pointer, most)
	source, isPaddedInFront := extentOf(pointer, text, most), c.Width > len(text) && !c.has('-')
	if len(made.text) == 0 && made.opening == (extent{}) && !isPaddedInFront {
		made.opening = source
	} else {
		made.sources = append(made.sources, source)
	}
	made.text = c.AppendText(made.text, text)
}
