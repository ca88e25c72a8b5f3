package repl

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mvm/internal/cabi"
	"mvm/vm"
)

// stops watches a run for breakpoints and watched variables.
type stops struct {
	*Session
	lines  map[int32]int // the line that each process stood at, by serial
	reason string
}

func (s *Session) newStops() *stops {
	w := &stops{Session: s, lines: map[int32]int{}}
	for _, p := range s.machine().Processes() {
		if p.Alive() {
			w.lines[p.Serial] = s.lineOf(p.At())
		}
	}
	return w
}

// lineOf is an instruction's line if it is in the loaded file, and otherwise 0.
func (s *Session) lineOf(pc int32) int {
	if at := s.program.Sites[pc].Span; at.File == s.program.Files[0] {
		return at.Line()
	}
	return 0
}

func (w *stops) reached() bool {
	if len(w.breakpoints)+len(w.watches) == 0 {
		return false
	}
	m, n := w.machine(), w.narrator()
	moment := w.now().Latest()
	for _, e := range moment.Events {
		if e.Addr == 0 || e.Old == e.New || e.Kind == vm.Read || e.Kind == vm.Buffered || e.Kind == vm.Handed {
			continue
		}
		change := w.describe(e.Event)
		if slices.ContainsFunc(change.Path, func(part vm.Part) bool { return slices.Contains(w.watches, part.Name) }) {
			w.reason = fmt.Sprintf("Stopped after step %d: %s changed %s from %s to %s, at line %s.",
				moment.Number, n.Cast.Name(e.By), cabi.ObjectName(change.Path[len(change.Path)-1].Name),
				change.Old, change.New, n.Line(moment))
			return true
		}
	}
	for _, number := range m.Last.Touched {
		p := m.Processes()[number]
		if p.Status != vm.Ready {
			continue
		}
		// A loop on one line comes to it again when it jumps back.
		line := w.lineOf(p.PC)
		again := len(moment.Events) > 0 && number == moment.Move.Process() && p.PC <= moment.Events[0].PC
		arrived := w.lines[p.Serial] != line || again
		w.lines[p.Serial] = line
		if arrived && slices.Contains(w.breakpoints, line) {
			w.reason = fmt.Sprintf("Stopped after step %d: %s is at line %d, about to %s.",
				moment.Number, n.Cast.NameOf(number), line, n.NextStep(p))
		}
	}
	return w.reason != ""
}

// describe names an event's cell and values. A program with a heap has done so already.
func (s *Session) describe(e vm.Event) *vm.Shown {
	if e.Shown != nil {
		return e.Shown
	}
	path := s.program.PathTo(e.Addr)
	t := path[len(path)-1].Type
	return &vm.Shown{Path: path, Old: s.program.Show(t, e.Old), New: s.program.Show(t, e.New)}
}

func (s *Session) setBreakpoint(argument string) {
	if argument == "" {
		s.say("Breakpoints at lines: %s", cmp.Or(strings.Trim(fmt.Sprint(s.breakpoints), "[]"), "none"))
		return
	}
	wanted, err := strconv.Atoi(argument)
	if err != nil || wanted < 1 {
		s.complain("Give a line of the loaded file, as in :break 7")
		return
	}
	line := 0
	for pc, in := range s.program.Code {
		if at := s.lineOf(int32(pc)); in.Op >= vm.LoadPtr && at >= wanted && (line == 0 || at < line) {
			line = at
		}
	}
	switch line {
	case 0:
		s.complain("The loaded file has no step at or after line %d.", wanted)
		return
	case wanted:
		s.say("Breakpoint at line %d.", line)
	default:
		s.say("Line %d has no step, so the breakpoint is at line %d.", wanted, line)
	}
	s.breakpoints = append(s.breakpoints, line)
}

func (s *Session) setWatch(name string) {
	if name == "" {
		s.say("Watching: %s", cmp.Or(strings.Join(s.watches, ", "), "nothing"))
		return
	}
	shared := s.isShared(name)
	if s.program.IsC() && !shared {
		value, err := s.lookAt(name)
		if err != nil {
			s.complain("Cannot watch that: %v.", err)
			return
		}
		if shared = value.Addr > 0; shared {
			name = value.Name
		}
	}
	if !shared {
		s.complain("%s is not a shared variable; :vars lists them.", name)
		return
	}
	s.watches = append(s.watches, name)
	s.say("Watching %s.", name)
}

func (s *Session) isShared(name string) bool {
	return slices.ContainsFunc(s.program.Globals, func(global vm.Global) bool {
		rest, ok := strings.CutPrefix(name, global.Name)
		return ok && hasPart(global.Type, rest)
	})
}

// hasPart reports whether a suffix such as "[1].count" leads to a part of a type.
func hasPart(t *vm.Type, suffix string) bool {
	if index, rest, ok := strings.Cut(strings.TrimPrefix(suffix, "["), "]"); ok && t.Kind == vm.ArrayType {
		i, err := strconv.ParseUint(index, 10, 31)
		return err == nil && int32(i) < t.Len && hasPart(t.Elem, rest)
	}
	return suffix == "" || slices.ContainsFunc(t.Fields, func(field vm.Field) bool {
		rest, ok := strings.CutPrefix(suffix, "."+field.Name)
		return ok && hasPart(field.Type, rest)
	})
}

func (s *Session) clear(string) {
	s.breakpoints, s.watches = nil, nil
	s.say("No breakpoints or watches now.")
}
