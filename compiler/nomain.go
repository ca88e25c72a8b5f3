package compiler

import (
	"fmt"
	"slices"
	"strings"

	"mvm/lang"
)

// hasStart reports whether process 0 has anything to do.
func (c *compiler) hasStart() bool { return c.main() != nil || c.hasStatements }

// reportNothingToRun shows a main that would start the file's routines together.
// An empty one would compile too, but every check of it would pass.
func (c *compiler) reportNothingToRun(file *lang.File) {
	const example = "write a routine and start it, as in void f() { print(1); } void main() { cobegin { f(); f(); } }"
	at := lang.Span{File: file}
	routines := c.unusedRoutines(file)
	switch {
	case strings.TrimSpace(file.Text) == "":
		c.Report(lang.Errorf(at, "the file is empty; %s", example))
	case len(routines) == 0:
		c.Report(lang.Errorf(at, "there is nothing to run; %s", example))
	default:
		c.Report(lang.Errorf(at, "there is nothing to run, since no process is started; add %s", c.suggestMain(routines)))
	}
}

// unusedRoutines are the functions that nothing calls, or failing those, such procedures of monitors.
func (c *compiler) unusedRoutines(file *lang.File) []*function {
	var functions, procedures []*function
	for _, f := range c.functions {
		switch {
		case f.used || f.block == nil || f.span.File != file:
		case f.owner == nil:
			functions = append(functions, f)
		case f.owner.isMonitor() && f != f.owner.init:
			procedures = append(procedures, f)
		}
	}
	if len(functions) > 0 {
		return functions
	}
	return procedures
}

func (c *compiler) suggestMain(routines []*function) string {
	var setUp strings.Builder
	if first := slices.IndexFunc(routines, namedLike("init", "setup")); first >= 0 && len(routines) > 1 {
		setUp.WriteString(sampleCall(routines[first], "0") + " ")
		routines = slices.Delete(routines, first, first+1)
	}
	leave := slices.IndexFunc(routines, namedLike("leave", "exit", "unlock", "release", "putdown"))
	enter := slices.IndexFunc(routines, func(f *function) bool {
		return namedLike("enter", "entry", "lock", "acquire", "pickup")(f) && !namedLike("unlock")(f)
	})
	if len(routines) == 2 && enter >= 0 && leave >= 0 && enter != leave {
		return fmt.Sprintf("void process(int i) { while (true) { %s critical { } %s remainder; } } "+
			"void main() { %scobegin { process(0); process(1); } }",
			sampleCall(routines[enter], "i"), sampleCall(routines[leave], "i"), &setUp)
	}
	const mostShown = 8
	var calls []string
	for _, f := range routines[:min(len(routines), mostShown)] {
		calls = append(calls, sampleCall(f, "0"))
		if len(routines) == 1 || len(f.params) > 0 || namedLike("reader", "writer", "customer")(f) {
			calls = append(calls, sampleCall(f, "1"))
		}
	}
	return fmt.Sprintf("void main() { %scobegin { %s } }", &setUp, strings.Join(calls, " "))
}

func namedLike(words ...string) func(*function) bool {
	return func(f *function) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(plainName(f.name), word) })
	}
}

// sampleCall is a statement that calls f, with one number for each parameter that can take it.
func sampleCall(f *function, number string) string {
	var args []string
	for _, param := range f.params {
		if isNumber(param.typ) {
			args = append(args, number)
		} else {
			args = append(args, "...")
		}
	}
	name := f.name
	if f.owner != nil {
		name = f.owner.typ.Name + "." + name
	}
	return name + "(" + strings.Join(args, ", ") + ");"
}
