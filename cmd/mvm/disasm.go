package main

import (
	"github.com/spf13/cobra"

	"mvm/vm"
)

func (a *app) disasmCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "disasm FILE",
		Short: "Show the bytecode beside its source lines",
		Args:  exactly("FILE"),
	}
	library := command.Flags().Bool("library", false, "include the code of the standard modules")
	j := a.newJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		if err := j.load(args[0]); err != nil {
			return err
		}
		code := j.program.Code()
		a.stdout.Layout(code)
		a.stdout.Disassembly(code, func(f *vm.Func) bool {
			file := code.Sites[f.End-1].Span.File
			return *library || f.TopLevel || !file.Library
		})
		return nil
	}
	return command
}
