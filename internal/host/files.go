// Package host is what the command needs of the machine that it runs on: its files, and how much memory it has.
package host

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"mvm"
	"mvm/lang"
	"mvm/programs"
)

// Files is the operating system's files. Unlike os.DirFS it takes any path that a user
// can type, so a program may import one that is absolute or goes up a folder.
type Files struct{}

// Open implements fs.FS.
func (Files) Open(name string) (fs.File, error) { return os.Open(name) }

// Stat implements fs.StatFS, so that a pipe is not opened in order to learn what it is.
func (Files) Stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

// RealPath is the same for all the paths to a file.
func (Files) RealPath(name string) string {
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		name, _ = filepath.Abs(resolved)
	}
	return name
}

// ReadProgram decodes what a user named: a file, "-" for stdin, or a built-in example.
func ReadProgram(argument string, stdin io.Reader, options mvm.Options) (*lang.File, error) {
	if example, found := Example(argument); found {
		return lang.NewFile("<examples>/"+example.File, example.Source), nil
	}
	if argument != "-" {
		return mvm.Read(Files{}, argument, options)
	}
	encoding := options.Encoding
	if encoding == "" && options.Recorded != nil {
		encoding = options.Recorded.Encoding
	}
	return lang.Read("<stdin>", stdin, encoding)
}

// Example is the built-in program of a name, unless there is a file of that name.
// The name has no extension: whoever types peterson.mon in the wrong folder must not get a verdict on ours.
func Example(name string) (example programs.Example, found bool) {
	if _, err := os.Lstat(name); err == nil {
		return example, false
	}
	for _, example := range programs.All() {
		if example.Name == name {
			return example, true
		}
	}
	return example, false
}

// Namesake warns if an argument means a built-in example, although the user has a file that is called the same.
func Namesake(argument string) []*lang.Diagnostic {
	example, found := Example(argument)
	if !found {
		return nil
	}
	if _, err := os.Stat(example.File); err != nil {
		return nil
	}
	message := "this is the built-in example " + example.Name + "; for your own file, write " + example.File
	return []*lang.Diagnostic{{Message: message, Warning: true}}
}
