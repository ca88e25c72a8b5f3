package main

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mvm/programs"
	"mvm/runtime/report"
)

func (a *app) examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "examples [NAME]",
		Short:   "List the built-in programs, or print one",
		Args:    atMostOne,
		Example: "  mvm examples peterson > peterson.mon\n  mvm check dekker",
		ValidArgsFunction: func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
			for _, example := range programs.All() {
				names = append(names, example.Name)
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				a.listExamples(programs.All())
				return nil
			}
			return a.printExample(args[0])
		},
	}
}

func (a *app) listExamples(all []programs.Example) {
	width := 0
	for _, example := range all {
		width = max(width, len(example.Name))
	}
	for i, example := range all {
		if i == 0 || example.Topic != all[i-1].Topic {
			a.stdout.Printer.Write(report.Bold, example.Topic)
			a.stdout.Line("")
		}
		a.stdout.Line("  %-*s  %s", width, example.Name, example.Summary)
	}
	a.stdout.Line("\nTo check one: mvm check peterson\nTo save one: mvm examples peterson > peterson.mon")
}

func (a *app) printExample(argument string) error {
	stem := strings.TrimSuffix(path.Base(argument), path.Ext(argument))
	name := strings.ReplaceAll(strings.ToLower(stem), "-", "_")
	topic := slices.DeleteFunc(programs.All(), func(e programs.Example) bool { return e.Topic != name })
	if len(topic) > 0 {
		a.listExamples(topic)
		return nil
	}
	var similar []string
	for _, example := range programs.All() {
		if example.Name == name {
			io.WriteString(a.stdout, example.Source)
			return nil
		}
		if strings.Contains(example.Name, name[:min(len(name), 5)]) {
			similar = append(similar, example.Name)
		}
	}
	if len(similar) > 0 && len(similar) <= 8 {
		return fmt.Errorf("there is no example %q; did you mean %s?", argument, strings.Join(similar, " or "))
	}
	return fmt.Errorf("there is no example %q; mvm examples lists them", argument)
}
