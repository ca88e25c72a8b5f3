package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"mvm/cmd/mvm/internal/setup"
	"mvm/lang"
	"mvm/runtime/trace"
)

type formatJob struct {
	*app
	write, check bool
	source       trace.Setup
}

func (a *app) fmtCommand() *cobra.Command {
	j := &formatJob{app: a}
	command := &cobra.Command{Use: "fmt [-w] [--check] PATH...", Short: "Put programs in the standard style", Args: atLeastOnePath,
		Long: "Put files, and the programs in folders, in the standard style. - is standard input. Without -w or --check, the result is printed.",
		RunE: func(_ *cobra.Command, args []string) error { return j.formatAll(args) }}
	command.Flags().BoolVarP(&j.write, "write", "w", false, "replace each file with its formatted text")
	command.Flags().BoolVar(&j.check, "check", false, "only list the files that would change; the exit status is 1 if there are any")
	setup.AddSourceFlags(command.Flags(), &j.source)
	return command
}

func (j *formatJob) formatAll(args []string) error {
	if j.write && j.check {
		return errors.New("give -w or --check, not both")
	}
	paths, err := findPrograms(args)
	if err != nil {
		return err
	}
	for _, path := range paths {
		if err := j.format(path); err != nil {
			if j.status = statusInvalid; !errors.Is(err, errReported) {
				j.diagnose([]*lang.Diagnostic{{Message: err.Error()}})
			}
		}
	}
	return nil
}

func (j *formatJob) format(path string) error {
	file, err := setup.Read(path, j.stdin, j.source)
	if err != nil {
		return err
	}
	text, problems := lang.Format(file)
	if problems != nil {
		j.diagnose(problems)
		return errReported
	}
	formatted, err := file.Encode(text)
	if err != nil {
		return fmt.Errorf("cannot write %s in its own encoding; is --encoding right?", path)
	}
	changed := text != file.Text
	switch {
	case j.check && changed:
		j.stdout.Line("%s", file.Name)
		j.status = max(j.status, statusFailed)
	case j.check:
	case !j.write || path == "-":
		j.stdout.Write(formatted)
	case changed:
		return setup.ReplaceFile(path, formatted)
	}
	return nil
}
