// Package programs is the catalogue of classic programs that mvm examples prints.
package programs

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

//go:embed */*.mon */*.cm */*.c
var files embed.FS

// Example is one program of the catalogue.
type Example struct {
	Topic, Name string
	// File is its name with its extension.
	File string
	// Summary is its first line of comment.
	Summary string
	Source  string
}

// All lists the examples by topic and name.
func All() (examples []Example) {
	paths, _ := fs.Glob(files, "*/*")
	for _, file := range paths {
		source, _ := files.ReadFile(file)
		firstLine, _, _ := strings.Cut(string(source), "\n")
		examples = append(examples, Example{
			Topic:   path.Dir(file),
			Name:    strings.TrimSuffix(path.Base(file), path.Ext(file)),
			File:    path.Base(file),
			Summary: strings.TrimPrefix(firstLine, "// "),
			Source:  string(source),
		})
	}
	return examples
}
