package host

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// FindPrograms replaces each folder with the files below it that have one of some extensions.
// What cannot be read stays in the list, to be reported in its turn.
func FindPrograms(args, extensions []string) (paths []string, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err == nil && info.IsDir() {
			paths = appendFolder(paths, arg, extensions, []os.FileInfo{info})
		} else {
			paths = append(paths, arg)
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("there are no %s files in %s", strings.Join(extensions, " or "), strings.Join(args, ", "))
	}
	return paths, nil
}

// appendFolder follows links, but not back into one of the folders that it is inside.
func appendFolder(paths []string, folder string, extensions []string, inside []os.FileInfo) []string {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return append(paths, folder)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		// Notepad likes to add .txt.
		extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".txt"))
		isWanted := slices.Contains(extensions, extension) || slices.Contains(extensions, filepath.Ext(strings.ToLower(path)))
		switch info, err := os.Stat(path); {
		case strings.HasPrefix(entry.Name(), "."):
		case err == nil && info.IsDir():
			if !slices.ContainsFunc(inside, func(outer os.FileInfo) bool { return os.SameFile(outer, info) }) {
				paths = appendFolder(paths, path, extensions, append(inside, info))
			}
		case isWanted && (err != nil || info.Mode().IsRegular()):
			paths = append(paths, path)
		}
	}
	return paths
}
