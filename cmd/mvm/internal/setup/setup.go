// Package setup turns the flags that every command shares into a compiled program.
package setup

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/trace"
	"mvm/vm"
)

// setter is a flag whose value goes straight to a function.
type setter struct {
	kind, initial string
	set           func(string) error
}

func (s setter) String() string         { return s.initial }
func (s setter) Type() string           { return s.kind }
func (s setter) Set(value string) error { return s.set(value) }

// Func adds a flag that calls set. kind names its value in the help.
func Func(flags *pflag.FlagSet, name, kind, usage string, set func(string) error) {
	flags.Var(setter{kind: kind, set: set}, name, usage)
}

// AddFlags adds the modes, -D, --dialect and --encoding.
func AddFlags(flags *pflag.FlagSet, s *trace.Setup) {
	usage := map[string]string{
		"memory":       "when stores become visible",
		"store-buffer": "stores that a buffer holds under tso and pso",
		"semaphores":   "who gets a semaphore that several want",
		"monitors":     "who runs after a condition is signalled",
		"scheduler":    "which ready processes may run",
		"on-deadlock":  "report a deadlock, or let the highest priority take what it waits for",
		"races":        "count a data race as a failure",
	}
	for _, name := range vm.ModeNames() {
		value := setter{kind: strings.Join(vm.ModeValues(name), "|"), initial: vm.Modes{}.Get(name), set: func(text string) error { return s.Modes.Set(name, text) }}
		switch name {
		case "store-buffer":
			value.kind = "N"
		case "races":
			value.kind, value.initial = "bool", ""
		}
		if flag := flags.VarPF(value, name, "", usage[name]); name == "races" {
			flag.NoOptDefVal = "true"
		}
	}
	flags.VarP(setter{kind: "NAME=VALUE", set: func(text string) error { return Define(s, text) }}, "define", "D", "override a top-level constant")
	AddSourceFlags(flags, s)
}

// AddSourceFlags adds only those that say how to read a file.
func AddSourceFlags(flags *pflag.FlagSet, s *trace.Setup) {
	Func(flags, "dialect", "mon|baci", "the language; by default baci for a .cm file", func(text string) error {
		if text != "mon" && text != "baci" {
			return fmt.Errorf("got %q, want mon or baci", text)
		}
		s.Dialect = text
		return nil
	})
	Func(flags, "encoding", "NAME", "the encoding of a source that is not UTF-8, such as gbk", func(text string) error {
		s.Encoding = text
		return nil
	})
}

// Define adds NAME=VALUE, or NAME for NAME=1, without changing a map that others may share.
func Define(s *trace.Setup, text string) error {
	name, value, hasValue := strings.Cut(text, "=")
	if name == "" || hasValue && value == "" {
		return fmt.Errorf("got %q, want NAME=VALUE", text)
	}
	if !hasValue {
		value = "1"
	}
	defines := map[string]string{}
	maps.Copy(defines, s.Defines)
	defines[name], s.Defines = value, defines
	return nil
}

// Overlay is base with the flags that were given in a set, whose values are in given.
func Overlay(base trace.Setup, flags *pflag.FlagSet, given trace.Setup) trace.Setup {
	for _, name := range vm.ModeNames() {
		if flags.Changed(name) {
			base.Modes.Set(name, given.Modes.Get(name))
		}
	}
	for name, value := range given.Defines {
		Define(&base, name+"="+value)
	}
	if flags.Changed("dialect") {
		base.Dialect = given.Dialect
	}
	if flags.Changed("encoding") {
		base.Encoding = given.Encoding
	}
	return base
}

// Read decodes the program at a path; "-" is stdin.
func Read(path string, stdin io.Reader, s trace.Setup) (file *lang.File, err error) {
	if path == "-" {
		file, err = lang.Read("<stdin>", stdin, s.Encoding)
	} else {
		file, err = lang.ReadFile(path, s.Encoding)
	}
	if err == nil && s.Dialect != "" {
		file.Dialect = map[string]lang.Dialect{"mon": lang.Mon, "baci": lang.BACI}[s.Dialect]
	}
	return file, err
}

// Defaults is the setup of a file for which no mode was given: BACI's semaphores wake any waiter.
func Defaults(file *lang.File) (s trace.Setup) {
	if file.Dialect == lang.BACI {
		s.Modes.Semaphores = vm.Weak
	}
	return s
}

// Options is the part of a setup that the compiler needs.
func Options(s trace.Setup) compiler.Options {
	return compiler.Options{Defines: s.Defines, Monitors: s.Modes.Monitors, Encoding: s.Encoding}
}

// Flags writes a setup as the flags that give it for a file, each after a space.
func Flags(s trace.Setup, file *lang.File) string {
	text, defaults := "", Defaults(file)
	for _, name := range vm.ModeNames() {
		if value := s.Modes.Get(name); value != defaults.Modes.Get(name) {
			text += strings.TrimSuffix(" --"+name+" "+value, " true")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Defines)) {
		text += " -D " + Quote(name+"="+s.Defines[name])
	}
	if s.Dialect != "" {
		text += " --dialect " + s.Dialect
	}
	if s.Encoding != "" {
		text += " --encoding " + Quote(s.Encoding)
	}
	return text
}

// Quote makes a word safe to paste into a shell.
func Quote(word string) string {
	if word != "" && !strings.ContainsAny(word, " \t\n'\"\\$`&|;<>()*?[]{}!#~") {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Unquote splits what Flags wrote into its words again.
func Unquote(line string) (words []string) {
	var word strings.Builder
	quoted, escaped := false, false
	for _, r := range line + " " {
		switch {
		case escaped:
			word.WriteRune(r)
			escaped = false
		case r == '\'':
			quoted = !quoted
		case r == '\\' && !quoted:
			escaped = true
		case r != ' ' || quoted:
			word.WriteRune(r)
		case word.Len() > 0:
			words = append(words, word.String())
			word.Reset()
		}
	}
	return words
}
