package textbook

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mvm/lang"
)

func (r *reader) assume(at lang.Span, format string, args ...any) {
	r.assumptions = append(r.assumptions, Assumption{at, fmt.Sprintf(format, args...)})
}

// listed joins words as a sentence does.
func listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// agree picks the form of a word for one thing or several.
func agree(count int, one, several string) string {
	if count == 1 {
		return one
	}
	return several
}

// linesOf is "line 3" or "lines 3, 7 and 9", and how many that is.
func linesOf(places []lang.Span) (string, int) {
	var lines []int
	for _, at := range places {
		lines = append(lines, at.Line())
	}
	slices.Sort(lines)
	lines = slices.Compact(lines)
	var words []string
	for _, line := range lines {
		words = append(words, fmt.Sprint(line))
	}
	return agree(len(lines), "line ", "lines ") + listed(words), len(lines)
}

// assumeOfLines says one thing of some lines, if there are any.
func (r *reader) assumeOfLines(places []lang.Span, one, several string) {
	if len(places) > 0 {
		lines, count := linesOf(places)
		r.assume(places[0], "%s %s", lines, agree(count, one, several))
	}
}

// assumeOfNames says one thing of some variables, if there are any.
func (r *reader) assumeOfNames(list []*variable, one, several string) {
	var names []string
	for _, v := range list {
		names = append(names, v.name+strings.Repeat("[]", max(v.rank, len(v.dims))))
	}
	if len(list) > 0 {
		r.assume(list[0].at, "%s %s", listed(names), agree(len(list), one, several))
	}
}

// describeProcesses puts the processes first among the assumptions.
func (r *reader) describeProcesses() {
	r.describeSizes()
	r.assumeOfLines(r.columnHeads, "starts two columns", "each start two columns")
	later := r.assumptions
	r.assumptions = nil
	var singles []string
	for _, l := range r.launches {
		if l.copies() == 1 && !l.daemon {
			singles = append(singles, l.title())
		}
	}
	if len(singles) > 0 {
		r.assume(r.launches[0].at, "%s %s", listed(singles),
			agree(len(singles), "is one process", "are one process each"))
	}
	for _, l := range r.launches {
		text := fmt.Sprintf("%s %s %s", countInWords(l.copies()), agree(l.copies(), "process runs", "processes run"),
			l.title())
		from, _ := constantValue(l.from)
		switch {
		case l.mirrored:
			text += ", the second with 0 and 1 exchanged"
		case l.from != nil && l.copies() > 1:
			text += fmt.Sprintf(", with %s = %d %s %d", l.routine.params[0].name, from,
				agree(l.copies()-1, "and", "to"), from+l.copies()-1)
			if l.other != "" {
				text += ", and " + l.other + " the other"
			}
		}
		if l.daemon {
			text += ", as a daemon: the program ends when the others have"
		}
		if l.copies() > 1 || l.daemon {
			r.assume(l.at, "%s", text)
		}
	}
	r.assumptions = append(r.assumptions, later...)
}

func countInWords(n int) string {
	if words := strings.Fields("no one two three four five six"); n < len(words) {
		return words[n]
	}
	return fmt.Sprint(n)
}

// title names a process as the user would find it.
func (l *launch) title() string {
	process := l.routine
	if !process.bare {
		var args []string
		for _, arg := range l.args {
			args = append(args, spell(arg))
		}
		if l.counted && l.from == nil && len(args) > 0 {
			return process.name + "(" + strings.Join(args, ", ") + ")"
		}
		return process.name
	}
	lines := fmt.Sprintf("lines %d-%d", process.whole.Line(), process.whole.Last().Line())
	if process.whole.Line() == process.whole.Last().Line() {
		lines = fmt.Sprint("line ", process.whole.Line())
	}
	if process.name == "P" && l.copies() > 1 {
		return lines
	}
	return process.name + " (" + lines + ")"
}

func (r *reader) describeValues(list []*variable, one, several string) {
	valueOf := func(v *variable) string { return cmp.Or(spell(v.value), "0") }
	for len(list) > 0 {
		value := valueOf(list[0])
		alike := slices.DeleteFunc(slices.Clone(list), func(v *variable) bool { return valueOf(v) != value })
		r.assumeOfNames(alike, fmt.Sprintf(one, value), fmt.Sprintf(several, value))
		list = slices.DeleteFunc(list, func(v *variable) bool { return valueOf(v) == value })
	}
}

func (r *reader) describeSizes() {
	for _, v := range r.globals {
		if v.assumedSize {
			r.assume(v.at, "%s is %d (%s changes it)", v.name, v.number, fmt.Sprintf("-D %s=%d", v.name, v.number+1))
		}
	}
}

func (r *reader) describeSections(m marking) {
	if len(m.critical) > 0 {
		lines, count := linesOf(m.critical)
		text := lines + agree(count, " is the critical section", " are critical sections")
		if len(m.remainder) > 0 {
			lines, _ = linesOf(m.remainder)
			text, m.remainder = text+", and "+lines+" the remainder", nil
		}
		r.assume(m.critical[0], "%s", text)
	}
	r.assumeOfLines(m.reading, "is reading, which readers may do together",
		"are reading, which readers may do together")
	r.assumeOfLines(m.writing, "is writing, which excludes all others", "are writing, which excludes all others")
	r.assumeOfLines(m.eating, "is eating, which neighbours may not do together",
		"are eating, which neighbours may not do together")
	r.assumeOfLines(m.grouped, "is a section that one group at a time may share",
		"are sections that one group at a time may share")
	r.assumeOfLines(m.remainder, "is the remainder", "are the remainder")
}
