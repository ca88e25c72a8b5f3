package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func atLeastOnePath(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("name at least one file or folder, as in %s programs", command.CommandPath())
	}
	return nil
}

// findPrograms replaces each folder with the programs below it. What cannot be read stays in the list, to be reported in its turn.
func findPrograms(args []string) (paths []string, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err == nil && info.IsDir() {
			paths = appendFolder(paths, arg, []os.FileInfo{info})
		} else {
			paths = append(paths, arg)
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("there are no .mon or .cm files in %s", strings.Join(args, ", "))
	}
	return paths, nil
}

// appendFolder follows links, but not back into one of the folders that it is inside.
func appendFolder(paths []string, folder string, inside []os.FileInfo) []string {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return append(paths, folder)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		// Notepad likes to add .txt.
		extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".txt"))
		switch info, err := os.Stat(path); {
		case strings.HasPrefix(entry.Name(), "."):
		case err == nil && info.IsDir():
			if !slices.ContainsFunc(inside, func(outer os.FileInfo) bool { return os.SameFile(outer, info) }) {
				paths = appendFolder(paths, path, append(inside, info))
			}
		case (extension == ".mon" || extension == ".cm") && (err != nil || info.Mode().IsRegular()):
			paths = append(paths, path)
		}
	}
	return paths
}
