package cfront

import (
	"regexp"
	"slices"
	"strings"

	"mvm/lang"
	"mvm/stdlib"
)

// Published benchmarks are often the output of gcc -E, with glibc's headers pasted in. Their types are
// not ours, so each such header is blanked out and ours is included in its place.

var lineMarker = regexp.MustCompile(`^# \d+ "([^"]*)"((?: \d)*)\s*$`)

// restoreIncludes changes text, the file's own, without moving anything. It reports whether there was a header to restore.
func restoreIncludes(file *sourceFile, text []byte) (restored bool) {
	const entersFile, returnsToFile, inSystemHeader = "1", "2", "3"
	depth, start := 0, int32(0)
	for _, directive := range file.directives {
		marker := lineMarker.FindStringSubmatch(directive.Text())
		if marker == nil {
			continue
		}
		line, flags := text[directive.Start:directive.End], strings.Fields(marker[2])
		blank(line)
		switch enters := slices.Contains(flags, entersFile); {
		case enters && depth > 0:
			depth++
		case enters && slices.Contains(flags, inSystemHeader):
			depth, start, restored = 1, directive.End, true
			if include := includeFor(marker[1]); len(include) <= len(line) {
				copy(line, include)
			}
		case slices.Contains(flags, returnsToFile) && depth > 0:
			if depth--; depth == 0 {
				blank(text[start:directive.Start])
			}
		}
	}
	return restored
}

// includeFor gives the directive for the longest end of a path that names a header of ours, or nothing.
func includeFor(path string) string {
	for found := true; found; {
		if _, err := stdlib.C.ReadFile("c/include/" + path); err == nil {
			return "#include <" + path + ">"
		}
		_, path, found = strings.Cut(path, "/")
	}
	return ""
}

var unusualInitialiser = regexp.MustCompile(`0,\s*PTHREAD_MUTEX_(RECURSIVE|ERRORCHECK)_NP`)

// refuseForeignInitialisers finds those of glibc that are not all zeros, and so would mean something else here.
func (c *compiler) refuseForeignInitialisers(file *sourceFile, text []byte) {
	if at := unusualInitialiser.FindIndex(text); at != nil {
		c.Report(lang.Errorf(lang.Span{File: file.File, Start: int32(at[0]), End: int32(at[1])},
			"mvm cannot read this initialiser as a preprocessor has expanded it; give it the original .c file"))
	}
}
