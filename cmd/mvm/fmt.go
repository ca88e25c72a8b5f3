package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/lang"
)

type formatJob struct {
	*app
	write, check bool
	source       mvm.Options
}

func (a *app) fmtCommand() *cobra.Command {
	j := &formatJob{app: a}
	command := &cobra.Command{
		Use:   "fmt [-w] [--check] PATH...",
		Short: "Put programs in the standard style",
		Args:  atLeastOnePath,
		Long: "Put files, and the programs in folders, in the standard style. " +
			"- is standard input. Without -w or --check, the result is printed.",
		RunE: func(_ *cobra.Command, args []string) error { return j.formatAll(args) },
	}
	command.Flags().BoolVarP(&j.write, "write", "w", false, "replace each file with its formatted text")
	command.Flags().BoolVar(&j.check, "check", false,
		"only list the files that would change; the exit status is 1 if there are any")
	flags.AddSource(command.Flags(), &j.source)
	return command
}

func (j *formatJob) formatAll(args []string) error {
	if j.write && j.check {
		return errors.New("give -w or --check, not both")
	}
	paths, err := host.FindPrograms(args, []string{".mon", ".cm"})
	if err != nil {
		return err
	}
	for _, path := range paths {
		err := j.format(path)
		if err == nil {
			continue
		}
		j.status = statusInvalid
		if !errors.Is(err, errReported) {
			j.diagnose([]*lang.Diagnostic{{Message: err.Error()}})
		}
	}
	return nil
}

func (j *formatJob) format(path string) error {
	if _, isExample := host.Example(path); isExample && j.write {
		return fmt.Errorf("%s is a built-in example, and not a file that can be written", path)
	}
	file, err := host.ReadProgram(path, j.stdin, j.source)
	if err != nil {
		return err
	}
	switch j.source.Dialect {
	case "":
	case "mon":
		file.Dialect = lang.Mon
	case "baci":
		file.Dialect = lang.BACI
	default:
		return errors.New("fmt knows only the dialects mon and baci")
	}
	text, problems := lang.Format(file)
	if problems != nil && j.source.Dialect == "" && isNamedAsC(path) {
		return fmt.Errorf("%s is C, and fmt knows only the dialects mon and baci", path)
	}
	if problems != nil {
		j.diagnose(problems)
		return errReported
	}
	changed, inPlace := text != file.Text, j.write && path != "-"
	if j.check && changed {
		j.stdout.Line("%s", file.Name)
		j.status = max(j.status, statusFailed)
	}
	if j.check || inPlace && !changed {
		return nil
	}
	formatted, err := file.Encode(text)
	if err != nil {
		return fmt.Errorf("cannot write %s in its own encoding: %w; is --encoding right?", file.Name, err)
	}
	if inPlace {
		return host.ReplaceFile(path, formatted)
	}
	j.stdout.Write(formatted)
	return nil
}
