package libc

// C does not say what a copy onto its own source gives, and glibc's result depends on the length and the processor.

// extent is some bytes of one object.
type extent struct{ start, bytes int64 }

// extentOf is where a string lies, with its final 0 unless it was cut off at most bytes.
func extentOf(start int64, text []byte, most int64) extent {
	return extent{start, min(int64(len(text))+1, most)}
}

// What to do about an overlap.
const (
	useMemmove       = "use memmove"
	useAnotherBuffer = "write to another buffer"
)

// checkApart comes after the accesses, so that both extents are known to be in bounds.
func checkApart(written, read extent, advice string) {
	if max(written.start, read.start) < min(written.start+written.bytes, read.start+read.bytes) {
		Failf("overlap: {call} writes over what it copies from, and C does not say what that gives; %s", advice)
	}
}
