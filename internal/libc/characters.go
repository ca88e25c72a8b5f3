package libc

func isSpace(c byte) bool   { return c == ' ' || c >= '\t' && c <= '\r' }
func isDigit(c byte) bool   { return c >= '0' && c <= '9' }
func isUpper(c byte) bool   { return c >= 'A' && c <= 'Z' }
func isLower(c byte) bool   { return c >= 'a' && c <= 'z' }
func isLetter(c byte) bool  { return isUpper(c) || isLower(c) }
func isGraphic(c byte) bool { return c > ' ' && c < 0x7f }

func toLower(c byte) byte {
	if isUpper(c) {
		return c | 0x20
	}
	return c
}

func characterRoutines() []Routine {
	// A test gives the bit that glibc's table has for it, in case a program prints the result.
	class := func(name string, bit int64, test func(c byte) bool) Routine {
		return Routine{name, 1, func(_ Host, a []int64) int64 { return bit * truth(a[0]>>7 == 0 && test(byte(a[0]))) }, 0}
	}
	recase := func(name string, test func(c byte) bool) Routine {
		return Routine{name, 1, func(_ Host, a []int64) int64 {
			if a[0] >= -128 && a[0] < endOfFile {
				return a[0] + 256
			}
			return a[0] ^ 0x20*truth(a[0]>>7 == 0 && test(byte(a[0])))
		}, 0}
	}
	return []Routine{
		class("isupper", 0x100, isUpper),
		class("islower", 0x200, isLower),
		class("isalpha", 0x400, isLetter),
		class("isdigit", 0x800, isDigit),
		class("isxdigit", 0x1000, isDigitIn(16)),
		class("isspace", 0x2000, isSpace),
		class("isprint", 0x4000, func(c byte) bool { return c == ' ' || isGraphic(c) }),
		class("isgraph", 0x8000, isGraphic),
		class("isblank", 1, func(c byte) bool { return c == ' ' || c == '\t' }),
		class("iscntrl", 2, func(c byte) bool { return c != ' ' && !isGraphic(c) }),
		class("ispunct", 4, func(c byte) bool { return isGraphic(c) && !isLetter(c) && !isDigit(c) }),
		class("isalnum", 8, isDigitIn(36)),
		class("isascii", 1, anyByte),
		recase("tolower", isUpper),
		recase("toupper", isLower),
	}
}
