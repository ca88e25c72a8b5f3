//go:build manual

package main

import (
	"log"
	"os"

	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"
)

// With the tag "manual", the command does nothing but write its manual pages, from the same words as --help:
//
//	go run -tags manual ./cmd/mvm FOLDER
//
// The tag keeps a Markdown and a YAML library out of the program that users run.
func init() {
	if len(os.Args) != 2 {
		log.Fatal("name the folder for the manual pages")
	}
	root := newApp(os.Stdin, os.Stdout, os.Stderr).rootCommand()
	root.DisableAutoGenTag = true
	for _, command := range root.Commands() {
		command.Flags().VisitAll(nameValue)
	}
	header := &doc.GenManHeader{Section: "1", Source: "mvm " + version(), Manual: "mvm"}
	if err := doc.GenManTree(root, header, os.Args[1]); err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}

// nameValue has a page say --jobs=N, as --help does. Cobra would put the default after the =, and most have none.
func nameValue(flag *pflag.Flag) {
	if flag.DefValue == "" || flag.DefValue == "[]" {
		flag.DefValue, _ = pflag.UnquoteUsage(flag)
	}
}
