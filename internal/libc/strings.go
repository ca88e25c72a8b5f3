package libc

import (
	"strings"

	"mvm/internal/cabi"
)

var stringRoutines = []Routine{
	{"strlen", 1, func(h Host, a []int64) int64 { return lengthOf(h, a[0], noLimit) }, OnlyReads},
	{"strnlen", 2, func(h Host, a []int64) int64 { return lengthOf(h, a[0], length(a[1])) }, OnlyReads},
	{"strcpy", 2, func(h Host, a []int64) int64 {
		copyString(h, a[0], a[1], noLimit)
		return a[0]
	}, ReturnsFirst},
	{"stpcpy", 2, func(h Host, a []int64) int64 { return copyString(h, a[0], a[1], noLimit) }, ReturnsFirst},
	{"strncpy", 3, func(h Host, a []int64) int64 {
		text := textAt(h, a[1], length(a[2]))
		putBytes(h, a[0], text)
		setBytes(h, a[0]+int64(len(text)), 0, length(a[2])-int64(len(text)))
		checkApart(extent{a[0], length(a[2])}, extentOf(a[1], text, length(a[2])), useMemmove)
		return a[0]
	}, ReturnsFirst},
	{"strcat", 2, func(h Host, a []int64) int64 {
		copyString(h, a[0]+lengthOf(h, a[0], noLimit), a[1], noLimit)
		return a[0]
	}, ReturnsFirst},
	{"strncat", 3, func(h Host, a []int64) int64 {
		copyString(h, a[0]+lengthOf(h, a[0], noLimit), a[1], length(a[2]))
		return a[0]
	}, ReturnsFirst},
	{"strcmp", 2, func(h Host, a []int64) int64 { return compareStrings(h, a[0], a[1], noLimit, same) }, OnlyReads},
	{"strcoll", 2, func(h Host, a []int64) int64 { return compareStrings(h, a[0], a[1], noLimit, same) }, OnlyReads},
	{"strncmp", 3, func(h Host, a []int64) int64 { return compareStrings(h, a[0], a[1], length(a[2]), same) }, OnlyReads},
	{"strcasecmp", 2, func(h Host, a []int64) int64 { return compareStrings(h, a[0], a[1], noLimit, toLower) }, OnlyReads},
	{"strncasecmp", 3, func(h Host, a []int64) int64 { return compareStrings(h, a[0], a[1], length(a[2]), toLower) }, OnlyReads},
	{"strchr", 2, strchr, ReturnsFirst | OnlyReads},
	{"index", 2, strchr, ReturnsFirst | OnlyReads},
	{"strrchr", 2, strrchr, ReturnsFirst | OnlyReads},
	{"rindex", 2, strrchr, ReturnsFirst | OnlyReads},
	{"strstr", 2, func(h Host, a []int64) int64 {
		return found(a[0], strings.Index(stringAt(h, a[0]), stringAt(h, a[1])))
	}, ReturnsFirst | OnlyReads},
	{"strspn", 2, func(h Host, a []int64) int64 { return span(h, a[0], stringAt(h, a[1]), true) }, OnlyReads},
	{"strcspn", 2, func(h Host, a []int64) int64 { return span(h, a[0], stringAt(h, a[1]), false) }, OnlyReads},
	{"strpbrk", 2, func(h Host, a []int64) int64 {
		at := a[0] + span(h, a[0], stringAt(h, a[1]), false)
		return at * truth(byteAt(h, at) != 0)
	}, ReturnsFirst | OnlyReads},
}

func same(c byte) byte { return c }

func lengthOf(h Host, text, most int64) int64 {
	var count int64
	for count < most && byteAt(h, text+count) != 0 {
		count++
	}
	return count
}

// copyString returns where it put the final 0.
func copyString(h Host, to, from, most int64) int64 {
	text := textAt(h, from, most)
	putString(h, to, text)
	checkApart(extentOf(to, text, noLimit), extentOf(from, text, most), useMemmove)
	return to + int64(len(text))
}

func compareStrings(h Host, a, b, most int64, fold func(byte) byte) int64 {
	for i := range most {
		x, y := fold(byteAt(h, a+i)), fold(byteAt(h, b+i))
		if x != y || x == 0 {
			return int64(x) - int64(y)
		}
	}
	return 0
}

func found(text int64, index int) int64 {
	if index < 0 {
		return 0
	}
	return text + int64(index)
}

func strchr(h Host, a []int64) int64 {
	at := a[0] + span(h, a[0], string([]byte{byte(a[1])}), false)
	return at * truth(byteAt(h, at) == byte(a[1]))
}

func strrchr(h Host, a []int64) int64 {
	return found(a[0], strings.LastIndexByte(stringAt(h, a[0])+"\x00", byte(a[1])))
}

// span counts the leading bytes that are in a set, or that are not.
func span(h Host, text int64, set string, inside bool) int64 {
	for count := int64(0); ; count++ {
		c := byteAt(h, text+count)
		if c == 0 || strings.IndexByte(set, c) >= 0 != inside {
			return count
		}
	}
}

var memoryRoutines = []Routine{
	{"memcpy", 3, memcpy, ReturnsFirst},
	{"memmove", 3, moveBytes, ReturnsFirst},
	{"__mvm_swap", 3, swapBytes, 0},
	{"memset", 3, func(h Host, a []int64) int64 { return setBytes(h, a[0], byte(a[1]), length(a[2])) }, ReturnsFirst},
	{"bzero", 2, func(h Host, a []int64) int64 { return setBytes(h, a[0], 0, length(a[1])) }, 0},
	{"memcmp", 3, func(h Host, a []int64) int64 {
		for i := range length(a[2]) {
			if x, y := byteAt(h, a[0]+i), byteAt(h, a[1]+i); x != y {
				return int64(x) - int64(y)
			}
		}
		return 0
	}, OnlyReads},
	{"memchr", 3, func(h Host, a []int64) int64 {
		for i := range length(a[2]) {
			if byteAt(h, a[0]+i) == byte(a[1]) {
				return a[0] + i
			}
		}
		return 0
	}, ReturnsFirst | OnlyReads},
	{"malloc", 1, func(h Host, a []int64) int64 { return h.Allocate(int32(a[1]), length(a[0]), cabi.Unset) }, Allocates},
	{"calloc", 2, func(h Host, a []int64) int64 {
		bounded := func(n int64) int64 { return min(length(n), cabi.MaxObjectBytes+1) }
		return h.Allocate(int32(a[2]), bounded(a[0])*bounded(a[1]), 0)
	}, Allocates},
	{"aligned_alloc", 2, alignedBlock, Allocates},
	{"memalign", 2, alignedBlock, Allocates},
	{"posix_memalign", 3, func(h Host, a []int64) int64 {
		if alignment := uint64(a[1]); alignment < 8 || alignment&(alignment-1) != 0 {
			return invalidArgument
		}
		h.Store(a[0], cabi.Pointer, alignedBlock(h, a[1:]))
		return 0
	}, Allocates},
	{"realloc", 2, realloc, Allocates | Frees},
	{"free", 1, func(h Host, a []int64) int64 {
		if a[0] != 0 {
			h.Free(a[0])
		}
		return 0
	}, Frees},
	{"strdup", 1, func(h Host, a []int64) int64 { return duplicate(h, a[0], noLimit, a[1]) }, Allocates},
	{"strndup", 2, func(h Host, a []int64) int64 { return duplicate(h, a[0], length(a[1]), a[2]) }, Allocates},
}

// moveBytes goes a cell at a time where it can, so that a pointer stays one and what is unset stays so.
func moveBytes(h Host, a []int64) int64 {
	type piece struct {
		value  int64
		scalar cabi.Scalar
	}
	var pieces []piece
	to, from, count := a[0], a[1], length(a[2])
	for done := int64(0); done < count; {
		width := min(count-done, h.CellWidth(from+done), h.CellWidth(to+done))
		pieces = append(pieces, piece{h.Load(from+done, cabi.Scalar(width)), cabi.Scalar(width)})
		done += width
	}
	for _, p := range pieces {
		h.Store(to, p.scalar, p.value)
		to += p.scalar.Width()
	}
	return a[0]
}

// memcpy lets a block be copied onto itself, as gcc's own code for an assignment does.
func memcpy(h Host, a []int64) int64 {
	moveBytes(h, a)
	if a[0] != a[1] {
		checkApart(extent{a[0], a[2]}, extent{a[1], a[2]}, useMemmove)
	}
	return a[0]
}

// swapBytes goes a cell at a time, as moveBytes does.
func swapBytes(h Host, a []int64) int64 {
	for done := int64(0); done < a[2]; {
		left, right := a[0]+done, a[1]+done
		s := cabi.Scalar(min(a[2]-done, h.CellWidth(left), h.CellWidth(right)))
		fromLeft, fromRight := h.Load(left, s), h.Load(right, s)
		h.Store(left, s, fromRight)
		h.Store(right, s, fromLeft)
		done += s.Width()
	}
	return 0
}

func setBytes(h Host, to int64, c byte, count int64) int64 {
	const everyByte = 0x0101010101010101
	for done := int64(0); done < count; {
		width := min(count-done, h.CellWidth(to+done))
		h.Store(to+done, cabi.Scalar(width), int64(c)*everyByte)
		done += width
	}
	return to
}

// alignedBlock takes an alignment, a size and an object. Every block starts on the same large power of two.
func alignedBlock(h Host, a []int64) int64 {
	block := h.Allocate(int32(a[2]), length(a[1]), cabi.Unset)
	if most := block & -block; length(a[0]) > most {
		Failf("{call} asks for too large an alignment; the limit is %d MiB", most>>20)
	}
	return block
}

// realloc always moves the block, so that a pointer to the old one is always caught.
func realloc(h Host, a []int64) int64 {
	old, bytes := a[0], length(a[1])
	if old == 0 {
		return h.Allocate(int32(a[2]), bytes, cabi.Unset)
	}
	object, oldBytes := h.Block(old)
	var block int64
	if bytes > 0 {
		block = h.Allocate(object, bytes, cabi.Unset)
		moveBytes(h, []int64{block, old, min(bytes, oldBytes)})
	}
	h.Free(old)
	return block
}

func duplicate(h Host, from, most, object int64) int64 {
	return blockOfText(h, textAt(h, from, most), object)
}

func blockOfText(h Host, text []byte, object int64) int64 {
	block := h.Allocate(int32(object), int64(len(text))+1, 0)
	putString(h, block, text)
	return block
}
