package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

func (a *app) translateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "translate FILE",
		Short: "Print the .mon program that textbook pseudo-code is read as",
		Long: "Print the complete .mon program that textbook pseudo-code is read as, with each assumption as a comment. " +
			"It gets the same verdicts, and can be edited to correct a guess.",
		Args: exactly("FILE"),
	}
	j := a.newJob(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		if j.options.Dialect != "" && j.options.Dialect != "textbook" {
			return errors.New("translate knows only the dialect textbook")
		}
		if isNamedAsC(args[0]) && j.options.Dialect == "" {
			return fmt.Errorf("%s is C, which needs no translating; if it is pseudo-code, add --dialect textbook", args[0])
		}
		j.options.Dialect = "textbook"
		if err := j.load(args[0]); err != nil {
			return err
		}
		io.WriteString(a.stdout, j.program.Translation())
		return nil
	}
	return command
}
