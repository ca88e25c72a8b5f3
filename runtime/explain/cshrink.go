package explain

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"mvm/internal/words"
	"mvm/runtime/trace"
	"mvm/vm"
)

var numericMacro = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*define[ \t]+(\w+)[ \t]+\(?(\d+)\b`)

// WhatToShrink names the constants and arguments that set the size of a C program whose search was too large.
// A constant counts if it bounds a loop or an array.
func WhatToShrink(program *vm.Program, setup trace.Setup, fits Fits) (sentences []string) {
	const small, mostMacros, mostNamed = 2, 64, 3
	type size struct {
		name  string
		value int
	}
	var sizes []size
	text := program.Files[0].Text
	for _, macro := range numericMacro.FindAllStringSubmatch(text, mostMacros) {
		name := macro[1]
		value, _ := strconv.Atoi(cmp.Or(setup.Defines[name], macro[2]))
		bounds := regexp.MustCompile(`(<=?|\[|%)\s*` + name + `\b`)
		if value > small && bounds.MatchString(text) {
			sizes = append(sizes, size{name, value})
		}
	}
	slices.SortStableFunc(sizes, func(a, b size) int { return cmp.Compare(b.value, a.value) })
	var flags []string
	for _, s := range sizes[:min(len(sizes), mostNamed)] {
		if fits(s.name, small) {
			flags = append(flags, fmt.Sprintf("-D %s=%d (it is %d)", s.name, small, s.value))
		}
	}
	if len(flags) > 0 {
		sentences = append(sentences, "To check a smaller program without editing it, try "+words.List(flags)+".")
	}
	for _, argument := range setup.Args {
		if value, _ := strconv.Atoi(argument); value > small {
			return append(sentences, fmt.Sprintf("If the argument %s is a size, it could be smaller.", argument))
		}
	}
	return sentences
}
