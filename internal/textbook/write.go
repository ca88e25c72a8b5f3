package textbook

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"

	"mvm/lang"
)

// writer prints the program as .mon text, and notes where each part came from.
type writer struct {
	text   strings.Builder
	indent int
	// exact holds the origin of each expression and statement, by its place in the text.
	exact map[[2]int]lang.Span
	// marks give the origin of everything else: that of the last one at or before it.
	marks  []mark
	names  map[*routine]string
	inside *monitor
}

type mark struct {
	offset int
	origin lang.Span
}

func (r *reader) write() *Reading {
	w := &writer{exact: map[[2]int]lang.Span{}, marks: []mark{{0, r.top()}}, names: r.routineNames()}
	w.put("// Read as textbook pseudo-code, assuming:\n")
	for _, assumed := range r.assumptions {
		w.put("//   " + printable(assumed.Message) + "\n")
	}
	if len(r.globals)+len(r.records)+len(r.claims) > 0 {
		w.put("\n")
	}
	constants := 0
	for constants < len(r.globals) && r.globals[constants].constant {
		constants++
	}
	w.variables(r.globals[:constants])
	w.records(r.records)
	w.variables(r.globals[constants:])
	w.statements(r.claims)
	for _, m := range r.monitors {
		w.monitor(m, r.routines)
	}
	for _, defined := range r.routines {
		if defined.monitor == nil && (r.runs(defined) || defined.primitive == "") {
			w.routine(defined)
		}
	}
	w.main(r)
	tree, problems := lang.Parse(lang.NewFile(r.file.Name+".mon", w.text.String()))
	if tree == nil {
		problem := problems[len(problems)-1]
		refuse(w.origin(problem.Span), "cannot read this: %s", problem.Message)
	}
	lang.Relocate(tree, r.file, w.origin)
	return &Reading{Tree: tree, Source: w.text.String(), Assumptions: r.assumptions}
}

func (w *writer) origin(written lang.Span) lang.Span {
	if origin, known := w.exact[[2]int{int(written.Start), int(written.End)}]; known {
		return origin
	}
	after := sort.Search(len(w.marks), func(i int) bool { return w.marks[i].offset > int(written.Start) })
	return w.marks[after-1].origin
}

// routineNames keeps each routine's name clear of .mon's words, and of a variable such as the semaphore barber.
func (r *reader) routineNames() map[*routine]string {
	taken := map[string]bool{}
	for _, v := range r.allVariables() {
		taken[safeName(v.name)] = true
	}
	for _, m := range r.monitors {
		for taken[m.name] || reservedNames.has(m.name) {
			m.name += "_"
		}
		taken[m.name] = true
	}
	names := map[*routine]string{}
	for _, defined := range r.routines {
		name := defined.name
		for taken[name] || reservedNames.has(name) {
			name += "_"
		}
		names[defined], taken[name] = name, defined.monitor == nil
	}
	return names
}

func safeName(name string) string {
	if reservedNames.has(name) {
		return name + "_"
	}
	return name
}

// printable keeps the user's words on one line of a comment.
func printable(text string) string {
	isBlank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), isBlank), " ")
}

func (w *writer) put(text string) { w.text.WriteString(text) }

// from writes a part of the program that comes from a place in the user's text.
func (w *writer) from(origin lang.Span, write func()) {
	start, outer := w.text.Len(), w.marks[len(w.marks)-1].origin
	w.marks = append(w.marks, mark{start, origin})
	write()
	w.exact[[2]int{start, w.text.Len()}] = origin
	w.marks = append(w.marks, mark{w.text.Len(), outer})
}

func (w *writer) line(origin lang.Span, write func()) {
	w.put(strings.Repeat("    ", w.indent))
	w.from(origin, write)
	w.put("\n")
}

// braces writes a block that stands for a place. If that has no closing brace, its first line serves as one.
func (w *writer) braces(origin lang.Span, write func()) {
	closing := origin.Last()
	if closing.Text() != "}" {
		closing = firstLine(origin)
	}
	w.from(firstLine(origin), func() { w.put("{") })
	w.put("\n")
	w.indent++
	write()
	w.indent--
	w.put(strings.Repeat("    ", w.indent))
	w.from(closing, func() { w.put("}") })
}

func (w *writer) block(origin lang.Span, list []*stmt) {
	if len(list) > 0 {
		w.braces(origin, func() { w.statements(list) })
		return
	}
	w.from(origin, func() { w.put("{ }") })
}

func (w *writer) records(list []*record) {
	for _, defined := range list {
		w.line(defined.at, func() {
			w.put("struct " + defined.name + " ")
			w.braces(defined.at, func() { w.variables(defined.fields) })
			w.put(";")
		})
	}
}

func (w *writer) variables(list []*variable) {
	for _, v := range list {
		w.line(v.at, func() {
			w.variable(v)
			w.put(";")
		})
	}
}

func (w *writer) variable(v *variable) {
	if v.constant {
		w.put("const ")
	} else if v.qualifier != "" {
		w.put(v.qualifier + " ")
	}
	w.put(cmp.Or(v.typ, "int") + " " + v.mark)
	w.from(v.at, func() { w.put(safeName(v.name)) })
	for _, size := range v.dims {
		w.put("[")
		w.expr(size, 0)
		w.put("]")
	}
	if v.value != nil && v.typ != "condition" {
		w.put(" = ")
		w.expr(v.value, 0)
	}
}

func (w *writer) monitor(m *monitor, routines []*routine) {
	w.inside = m
	defer func() { w.inside = nil }()
	w.put("\n")
	w.line(m.at, func() {
		w.put("monitor " + m.name + " ")
		w.braces(m.init.whole, func() {
			w.variables(m.fields)
			w.statements(m.claims)
			if len(m.init.body) > 0 {
				w.put("\n")
				w.line(m.init.at, func() {
					w.put("init ")
					w.body(m.init, m.init.at)
				})
			}
			for _, procedure := range routines {
				if procedure.monitor == m {
					w.routine(procedure)
				}
			}
		})
	})
}

func (w *writer) routine(defined *routine) {
	result := "void"
	if anyStmt(defined.body, func(s *stmt) bool { return s.kind == jumpStmt && s.value != nil }) {
		result = cmp.Or(strings.TrimPrefix(defined.result, "void"), "int")
	}
	w.put("\n")
	w.line(defined.at, func() {
		if defined.atomic {
			w.put("atomic ")
		}
		w.put(result + " " + w.names[defined] + "(")
		for i, param := range defined.params {
			w.put(strings.Repeat(", ", min(i, 1)))
			w.variable(param)
		}
		w.put(") ")
		w.body(defined, defined.whole)
	})
}

func (w *writer) body(defined *routine, origin lang.Span) {
	w.braces(origin, func() {
		w.variables(defined.added)
		w.statements(defined.body)
	})
}

func (w *writer) main(r *reader) {
	at := r.main.at
	if at == r.top() {
		at = r.launches[0].at
	}
	w.put("\n")
	w.line(at, func() {
		w.put("void main() ")
		w.braces(at, func() {
			if len(r.main.body)+len(r.after) > 0 {
				w.variables(r.main.added)
			}
			w.statements(r.main.body)
			if r.keepsNumbers() {
				w.spawnAndJoin(r.launches, at)
			} else {
				w.cobegin(r.launches, at)
			}
			w.statements(r.after)
		})
	})
}

func (w *writer) cobegin(launches []*launch, at lang.Span) {
	for _, l := range launches {
		if l.daemon {
			w.launch(l, "spawn daemon ")
		}
	}
	w.line(at, func() {
		w.put("cobegin ")
		w.braces(at, func() {
			for _, l := range launches {
				if !l.daemon {
					w.launch(l, "")
				}
			}
		})
	})
}

// spawnAndJoin starts all in one step, so that none can wake another whose number is not yet known.
func (w *writer) spawnAndJoin(launches []*launch, at lang.Span) {
	var joined []string
	var starts []func()
	for _, l := range launches {
		for k := range l.copies() {
			one := *l
			one.count, one.from = number(1, l.at), nil
			if from, known := constantValue(l.from); known {
				one.args = append([]*expr{number(from+k, l.at)}, l.args...)
			}
			name := fmt.Sprintf("process_%d", len(starts))
			if l.number != nil {
				name = l.number.name
			} else {
				w.line(at, func() { w.put("int " + name + ";") })
			}
			how := name + " = spawn "
			if l.daemon {
				how += "daemon "
			} else {
				joined = append(joined, name)
			}
			starts = append(starts, func() { w.launch(&one, how) })
		}
	}
	w.line(at, func() {
		w.put("atomic ")
		w.braces(at, func() {
			for _, start := range starts {
				start()
			}
		})
	})
	for _, name := range joined {
		w.line(at, func() { w.put("join(" + name + ");") })
	}
}

func (w *writer) launch(l *launch, how string) {
	w.line(l.at, func() {
		args := l.args
		if l.copies() > 1 {
			counter := &variable{name: "i", at: l.at}
			if l.count.has(func(e *expr) bool { return e.text == counter.name }) || w.names[l.routine] == counter.name {
				counter.name = "i_"
			}
			w.put(fmt.Sprintf("for (int %s = 0; %[1]s < ", counter.name))
			w.expr(l.count, lang.Precedence("+"))
			w.put("; " + counter.name + "++) ")
			index := counter.use(l.at)
			if from, _ := constantValue(l.from); from != 0 {
				index = binary(index, "+", l.from)
			}
			if l.from != nil {
				args = slices.Concat([]*expr{index}, args)
			}
		} else if l.from != nil {
			args = slices.Concat([]*expr{l.from}, args)
		}
		w.put(how)
		w.expr(l.routine.call(l.at, args...), 0)
		w.put(";")
	})
}
