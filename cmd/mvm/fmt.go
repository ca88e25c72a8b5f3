package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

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

func atLeastOnePath(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("name at least one file or folder, as in %s programs", command.CommandPath())
	}
	return nil
}

// findPrograms replaces each folder with the .mon and .cm files below it. What cannot be read stays in the list, to be reported in its turn.
func findPrograms(args []string) (paths []string) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		// The separator makes the walk follow a link to a folder.
		root := arg + string(filepath.Separator)
		filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			hidden := path != root && strings.HasPrefix(filepath.Base(path), ".")
			switch extension := strings.ToLower(filepath.Ext(path)); {
			case err != nil:
				paths = append(paths, path)
			case entry.IsDir() && hidden:
				return filepath.SkipDir
			case !hidden && (extension == ".mon" || extension == ".cm"):
				if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
					paths = append(paths, path)
				}
			}
			return nil
		})
	}
	return paths
}

func (j *formatJob) formatAll(args []string) error {
	if j.write && j.check {
		return errors.New("give -w or --check, not both")
	}
	for _, path := range findPrograms(args) {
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
