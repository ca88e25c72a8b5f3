package mvm

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"mvm/lang"
	"mvm/runtime/trace"
	"mvm/vm"
)

// Options say how to read a program, and what it runs under. The zero value leaves all to the file and its dialect.
type Options struct {
	// Dialect is one of [Dialects]. If it is empty, the file's name and text decide.
	Dialect string
	// Script decides for a text that is both top-level .mon statements and pseudo-code: it is the statements,
	// in order. That is what someone who only runs it expects.
	Script bool
	// Encoding is that of source that is not UTF-8, such as "gbk".
	Encoding string
	// Modes are in the words of the command's flags, such as {"memory": "tso"}; see [vm.ModeNames].
	// One that is left out has the dialect's default.
	Modes map[string]string
	// Defines overrides top-level constants, as -D does.
	Defines map[string]string

	// Start names the processes of pseudo-code, such as "reader*3,writer".
	Start string
	// Include lists the folders in which to look for C's headers.
	Include []string
	// Args are the arguments of a C program's main, after its name.
	Args []string
	// Input, unless it is empty, is the program's standard input, in place of any reader that a run or a search is given.
	Input string

	// Recorded is the setup of a schedule that is to be replayed. It takes the place of the defaults.
	// The program may have been edited since, so a define that it no longer has is only a warning.
	Recorded *trace.Setup
	// FirstBACIRules reads BACI code as the first release did, for a session that it saved. Recorded overrides it.
	FirstBACIRules bool
}

// settle lays the options over the recorded setup or, without one, over a dialect's default modes.
func (o Options) settle(defaults vm.Modes) (trace.Setup, error) {
	setup := trace.Setup{Modes: defaults}
	if o.Recorded != nil {
		setup = *o.Recorded
	}
	for _, name := range slices.Sorted(maps.Keys(o.Modes)) {
		if err := setup.Modes.Set(name, o.Modes[name]); err != nil {
			return setup, fmt.Errorf("%s: %w", name, err)
		}
	}
	if len(o.Defines) > 0 {
		defines := map[string]string{}
		maps.Copy(defines, setup.Defines)
		maps.Copy(defines, o.Defines)
		setup.Defines = defines
	}
	setup.Dialect = cmp.Or(o.Dialect, setup.Dialect)
	setup.Encoding = cmp.Or(o.Encoding, setup.Encoding)
	setup.Start = cmp.Or(o.Start, setup.Start)
	setup.Input = cmp.Or(o.Input, setup.Input)
	if len(o.Include) > 0 {
		setup.Include = slices.Clone(o.Include)
	}
	if len(o.Args) > 0 {
		setup.Args = slices.Clone(o.Args)
	}
	return setup, nil
}

func (o Options) usesFirstBACIRules() bool {
	if o.Recorded != nil {
		return !o.Recorded.RevisedBACI
	}
	return o.FirstBACIRules
}

func hasBACI(code *vm.Program) bool {
	return slices.ContainsFunc(code.Files, func(file *lang.File) bool { return file.Dialect == lang.BACI })
}

// Options are the fewest that load the program's file in the same way again.
func (p *Program) Options() Options {
	setup := p.setup
	options := Options{
		Dialect: setup.Dialect, Encoding: setup.Encoding,
		Modes: map[string]string{}, Defines: maps.Clone(setup.Defines),
		Start: setup.Start, Include: slices.Clone(setup.Include), Args: slices.Clone(setup.Args), Input: setup.Input,
		FirstBACIRules: hasBACI(p.code) && !setup.RevisedBACI,
	}
	for _, name := range vm.ModeNames() {
		if value := setup.Modes.Get(name); value != p.dialect.defaults.Get(name) {
			options.Modes[name] = value
		}
	}
	return options
}
