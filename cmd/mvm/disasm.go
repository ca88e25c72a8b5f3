package main

import (
	"context"

	"github.com/spf13/cobra"

	"mvm/vm"
)

func (a *app) disasmCommand() *cobra.Command {
	command := &cobra.Command{Use: "disasm FILE", Short: "Show the bytecode beside its source lines", Args: exactly("FILE")}
	library := command.Flags().Bool("library", false, "include the code of the standard modules")
	j := a.newJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		if err := j.load(context.Background(), args[0], nil); err != nil {
			return err
		}
		a.stdout.Layout(j.program)
		a.stdout.Disassembly(j.program, func(f *vm.Func) bool {
			file := j.program.Sites[f.End-1].Span.File
			return *library || f.TopLevel || !file.Library
		})
		return nil
	}
	return command
}
