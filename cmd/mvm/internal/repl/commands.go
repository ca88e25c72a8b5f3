package repl

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/vm"
)

type command struct {
	name, arguments, help string
	run                   func(s *Session, argument string)
}

func commands() []command {
	return []command{
		{"load", "FILE", "start afresh with a program", (*Session).load},
		{"reload", "", "load the same file again", func(s *Session, _ string) { s.load(s.path) }},
		{"reset", "", "go back to the start of the session's program", (*Session).reset},
		{"step", "[PROCESS]", "move a process one step; give its number or name", (*Session).step},
		{"flush", "PROCESS [VARIABLE]", "let a buffered store reach memory", (*Session).flush},
		{"choose", "N...", "fix the next values of random, or which waiter is woken (from 0)", (*Session).choose},
		{"back", "[N]", "undo steps, which :step alone redoes, or inputs", (*Session).back},
		{"run", "[N]", "run on, to a breakpoint, a watch, a failure or the end; or for N steps", (*Session).run},
		{"break", "[LINE]", "stop :run when a process comes to a line", (*Session).setBreakpoint},
		{"watch", "[VARIABLE]", "stop :run when a shared variable changes", (*Session).setWatch},
		{"clear", "", "remove all breakpoints and watches", (*Session).clear},
		{"ps", "", "each process's state, line and next step", (*Session).processes},
		{"vars", "[PROCESS]", "the shared variables, or a process's calls and locals", (*Session).variables},
		{"sync", "", "semaphores and monitors, with their queues", (*Session).synchronization},
		{"trace", "[N|on|off]", "the last steps; with on, every step as it happens", (*Session).trace},
		{"disasm", "[FUNCTION]", "the bytecode", (*Session).disassemble},
		{"set", "[MODE VALUE]", "show the modes, or change one, as in :set memory tso", (*Session).set},
		{"fuzz", "[SEED]", "try many schedules, and go to the first failure", (*Session).fuzz},
		{"check", "[--all]", "try every schedule, and go to the first failure", (*Session).check},
		{"schedule", "", "print the steps so far as a string for mvm replay", (*Session).schedule},
		{"replay", "SCHEDULE", "go to the end of a schedule", (*Session).replay},
		{"save", "FILE", "write the session as a program", (*Session).save},
		{"help", "", "this list", (*Session).help},
		{"quit", "", "leave; so does Ctrl-D", func(s *Session, _ string) { s.done = true }},
	}
}

// command runs a command, which may be cut short to any start that is clear.
func (s *Session) command(line string) {
	name, argument, _ := strings.Cut(strings.ReplaceAll(line, "\t", " "), " ")
	aliases := map[string]string{"s": "step", "r": "run", "continue": "run", "exit": "quit", "?": "help"}
	name, argument = cmp.Or(aliases[name], name), strings.TrimSpace(argument)
	var matches []string
	var match command
	for _, c := range commands() {
		if strings.HasPrefix(c.name, name) {
			matches, match = append(matches, ":"+c.name), c
		}
	}
	switch {
	case len(matches) == 0 || name == "":
		s.complain("There is no command :%s; :help lists them.", name)
	case len(matches) > 1:
		s.complain(":%s could be %s.", name, strings.Join(matches, " or "))
	case match.arguments == "" && argument != "":
		s.complain(":%s takes nothing after it.", match.name)
	default:
		match.run(s, argument)
		// :run and :replay write their own lines, since what they do can be cut short.
		writesItsOwn := match.name == "run" || match.name == "replay"
		if input := ":" + match.name + " " + argument; isJournalled(input) && !writesItsOwn {
			s.journal = append(s.journal, strings.TrimSpace(input))
		}
	}
}

// isJournalled reports whether a command is one that a saved session repeats. None of them writes a file.
func isJournalled(input string) bool {
	return slices.Contains([]string{":step", ":flush", ":choose", ":back", ":run", ":replay"}, strings.Fields(input)[0])
}

func (s *Session) help(string) {
	if s.program.IsC() {
		s.say("Type an expression to see its value.")
	} else {
		s.say("Type declarations, statements or expressions. spawn f(); starts a process that outlives the input.")
	}
	var rows [][]string
	for _, c := range commands() {
		rows = append(rows, []string{":" + c.name + " " + c.arguments, c.help})
	}
	s.Out.Columns("  ", rows)
}

// pathIn takes a path as a shell would, with or without quotes.
func pathIn(argument string) string {
	path := strings.Trim(argument, `"'`)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	return path
}

func (s *Session) load(argument string) {
	if path := pathIn(argument); path == "" || path == "-" {
		s.complain("Name a file, as in :load counter.mon")
	} else {
		s.Open(path, nil)
	}
}

func (s *Session) reset(string) {
	typed := s.stdin
	s.stdin = s.newInput("")
	if !s.restart(s.source.file(), s.options, nil) {
		s.stdin = typed
		return
	}
	s.say("Reset.%s", s.startHint())
}

// change is the options that set one mode, or with a name such as "-D N" one constant.
func change(name, value string) (options mvm.Options, err error) {
	if constant, ok := strings.CutPrefix(name, "-D "); ok {
		err = flags.Define(&options, constant+"="+value)
		return options, err
	}
	if word, ok := map[string]string{"on": "true", "off": "false", "": "true"}[value]; ok && flags.IsSwitch(name) {
		value = word
	}
	err = flags.SetMode(&options, name, value)
	return options, err
}

func (s *Session) set(argument string) {
	words := append(strings.Fields(strings.ReplaceAll(argument, "=", " ")), "", "")
	if argument == "" {
		var rows [][]string
		setup := s.loaded.Setup()
		for _, name := range vm.ModeNames() {
			rows = append(rows, []string{name, setup.Modes.Get(name), strings.Join(vm.ModeValues(name), ", ")})
		}
		for _, name := range slices.Sorted(maps.Keys(setup.Defines)) {
			rows = append(rows, []string{"-D " + name, setup.Defines[name], ""})
		}
		s.Out.Columns("", rows)
		return
	}
	name, value := strings.TrimPrefix(words[0], "--"), words[1]
	if name == "-D" {
		name, value = "-D "+words[1], words[2]
	}
	changed, err := change(name, value)
	if err != nil {
		s.complain("%s: %v", name, err)
		return
	}
	// Steps taken by hand may not fit the new mode, but typed code does.
	file, journal, what := s.source.file(), []string(nil), "the program starts again"
	if !slices.ContainsFunc(s.journal, isCommand) && !s.paused {
		file, journal, what = s.source.loaded, s.journal, "your inputs were run again"
	}
	if s.restart(file, flags.Overlay(s.options, changed), journal) {
		s.chosen = flags.Overlay(s.chosen, changed)
		s.say("%s is now %s, and %s.", name, cmp.Or(value, "true"), what)
	}
}

func (s *Session) processes(string) { s.Out.Processes(s.narrator()) }

func (s *Session) synchronization(string) { s.Out.Synchronization(s.narrator()) }

func (s *Session) variables(argument string) {
	if argument == "" {
		s.Out.Variables(s.narrator())
	} else if p := s.findProcess(argument); p != nil {
		s.Out.Stack(s.narrator(), p)
		s.shown = shownProcess{s.now(), s.now().Number(), p.ID}
	}
}

// findProcess takes a number, a name, or a part of a name that only one process has.
func (s *Session) findProcess(text string) *vm.Process {
	text = strings.ReplaceAll(text, " ", "")
	_, notNumber := strconv.Atoi(text)
	var found *vm.Process
	var names []string
	for _, p := range s.machine().Processes() {
		name := strings.ReplaceAll(s.now().Cast.NameOf(p.ID), " ", "")
		switch {
		case !p.Alive():
		case text == name || text == strconv.Itoa(int(p.ID)):
			return p
		case notNumber != nil && (strings.Contains(name, text) || strings.Replace(name, "()", "", 1) == text):
			found, names = p, append(names, name)
		}
	}
	if len(names) == 0 {
		s.complain("There is no process %s; :ps lists them.", text)
	} else if len(names) > 1 {
		s.complain("%s could be %s.", text, strings.Join(names[:min(len(names), 6)], " or "))
		return nil
	}
	return found
}

func (s *Session) trace(argument string) {
	count, err := strconv.Atoi(argument)
	switch {
	case argument == "on" || argument == "off":
		s.tracing = argument == "on"
		return
	case argument == "":
		count = 40
	case err != nil || count < 1:
		s.complain("Give a number of steps, or on, or off.")
		return
	}
	moments := s.now().Moments
	if len(moments) == 0 {
		s.say("No step has been taken yet.")
	}
	for _, moment := range moments[max(0, len(moments)-count):] {
		s.show(moment, true)
	}
}

func (s *Session) disassemble(name string) {
	latest := map[string]*vm.Func{}
	for _, f := range s.program.Funcs {
		latest[fmt.Sprint(f.Name, f.TopLevel)] = f
	}
	found := s.Out.Disassembly(s.program, func(f *vm.Func) bool {
		file := s.program.Sites[f.End-1].Span.File
		current := !f.TopLevel && (latest[fmt.Sprint(f.Name, false)] == f || f.Method)
		if name == "" {
			return current && !file.Library
		}
		isMember := strings.HasSuffix(f.Name, "."+name) || f.Method && strings.HasSuffix(name, "."+f.Name)
		return current && (f.Name == name || isMember)
	})
	if !found {
		s.complain("There is no function %s", strings.TrimSpace(name+" to show."))
	}
}
