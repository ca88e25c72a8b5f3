// Package flags reads the flags that commands, expectations and saved sessions share
// into the engine's options, and writes options as flags again.
package flags

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"mvm"
	"mvm/internal/shell"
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
func Func(set *pflag.FlagSet, name, kind, usage string, take func(string) error) {
	set.Var(setter{kind: kind, set: take}, name, usage)
}

// Add adds all the flags that say how to load a program.
func Add(set *pflag.FlagSet, o *mvm.Options) {
	addModes(set, o)
	define := setter{kind: "NAME=VALUE", set: func(text string) error { return Define(o, text) }}
	set.VarP(define, "define", "D", "override a top-level constant")
	AddSource(set, o)
	set.StringVar(&o.Start, "start", "", "the `PROCESSES` that pseudo-code starts, such as 'reader*3,writer'")
	set.StringArrayVarP(&o.Include, "include", "I", nil, "a `FOLDER` in which to look for a C program's headers")
	Func(set, "input", "TEXT", `the program's standard input, with \n between its lines`, func(text string) error {
		o.Input = strings.NewReplacer(`\n`, "\n", `\\`, `\`).Replace(text) + "\n"
		return nil
	})
}

func addModes(set *pflag.FlagSet, o *mvm.Options) {
	usage := map[string]string{
		"memory":       "when stores become visible",
		"store-buffer": "stores that a buffer holds under tso and pso",
		"semaphores":   "who gets a semaphore that several want",
		"monitors":     "who runs after a condition is signalled",
		"scheduler":    "which ready processes may run",
		"on-deadlock":  "report a deadlock, or let the highest priority take what it waits for",
		"races":        "count a data race as a failure, as is the default for C",
		"spurious":     "let pthread_cond_wait return without a signal",
	}
	for _, name := range vm.ModeNames() {
		value := setter{kind: strings.Join(vm.ModeValues(name), "|"), initial: vm.Modes{}.Get(name)}
		value.set = func(text string) error { return SetMode(o, name, text) }
		whenBare := ""
		switch {
		case IsSwitch(name):
			value.kind, value.initial, whenBare = "bool", "", "true"
		case value.kind == "":
			value.kind = "N"
		}
		set.VarPF(value, name, "", usage[name]).NoOptDefVal = whenBare
	}
}

// IsSwitch reports whether a mode is only on or off.
func IsSwitch(mode string) bool { return slices.Contains(vm.ModeValues(mode), "true") }

// AddSource adds only the flags that say how to read a file.
func AddSource(set *pflag.FlagSet, o *mvm.Options) {
	dialects := mvm.Dialects()
	const usage = "the language; by default the file's name decides"
	Func(set, "dialect", strings.Join(dialects, "|"), usage, func(text string) error {
		if !slices.Contains(dialects, text) {
			return fmt.Errorf("got %q, want %s", text, strings.Join(dialects, " or "))
		}
		o.Dialect = text
		return nil
	})
	set.StringVar(&o.Encoding, "encoding", "", "read source that is not UTF-8 in the encoding `NAME`, such as gbk")
}

// Parse reads words that are all flags, but for the program's arguments after "--".
func Parse(words []string) (o mvm.Options, err error) {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SetOutput(io.Discard)
	Add(set, &o)
	if err := set.Parse(words); err != nil {
		return o, err
	}
	if set.NArg() > 0 && set.ArgsLenAtDash() != 0 {
		return o, fmt.Errorf("did not expect %q among the flags", set.Arg(0))
	}
	o.Args = set.Args()
	return o, nil
}

// SetMode changes one mode, if the value is one that it has.
func SetMode(o *mvm.Options, name, value string) error {
	if err := new(vm.Modes).Set(name, value); err != nil {
		return err
	}
	o.Modes = merged(o.Modes, map[string]string{name: value})
	return nil
}

// Define adds NAME=VALUE, or NAME for NAME=1.
func Define(o *mvm.Options, text string) error {
	name, value, hasValue := strings.Cut(text, "=")
	if name == "" || hasValue && value == "" {
		return fmt.Errorf("got %q, want NAME=VALUE", text)
	}
	o.Defines = merged(o.Defines, map[string]string{name: cmp.Or(value, "1")})
	return nil
}

// merged leaves both maps as they are, since copies of the options share them.
func merged(base, over map[string]string) map[string]string {
	all := map[string]string{}
	maps.Copy(all, base)
	maps.Copy(all, over)
	return all
}

// Overlay is base, with whatever is set in over in place of its own.
func Overlay(base, over mvm.Options) mvm.Options {
	base.Modes = merged(base.Modes, over.Modes)
	base.Defines = merged(base.Defines, over.Defines)
	base.Dialect = cmp.Or(over.Dialect, base.Dialect)
	base.Encoding = cmp.Or(over.Encoding, base.Encoding)
	base.Start = cmp.Or(over.Start, base.Start)
	base.Input = cmp.Or(over.Input, base.Input)
	base.Include = slices.Concat(over.Include, base.Include)
	if len(over.Args) > 0 {
		base.Args = over.Args
	}
	return base
}

// Words is the inverse of Parse.
func Words(o mvm.Options) (words []string) {
	add := func(flag, value string) {
		if value != "" {
			words = append(words, flag, value)
		}
	}
	for _, name := range vm.ModeNames() {
		switch value := o.Modes[name]; {
		case value == "" || !IsSwitch(name):
			add("--"+name, value)
		case value == "true":
			words = append(words, "--"+name)
		default:
			words = append(words, "--"+name+"="+value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.Defines)) {
		add("-D", name+"="+o.Defines[name])
	}
	add("--dialect", o.Dialect)
	add("--encoding", o.Encoding)
	add("--start", o.Start)
	for _, folder := range o.Include {
		add("-I", folder)
	}
	if o.Input != "" {
		words = append(words, "--input", strings.NewReplacer("\n", `\n`, `\`, `\\`).Replace(strings.TrimSuffix(o.Input, "\n")))
	}
	if len(o.Args) > 0 {
		words = append(append(words, "--"), o.Args...)
	}
	return words
}

// Command is a line for a shell: mvm, some words, and the flags that load a program as it was loaded.
func Command(program *mvm.Program, words ...string) string {
	return shell.Join(slices.Concat([]string{"mvm"}, words, Words(program.Options()))...)
}
