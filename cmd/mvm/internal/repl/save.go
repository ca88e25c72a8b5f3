package repl

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"mvm/cmd/mvm/internal/setup"
	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/trace"
)

// A saved session is a program between a header and a trailer of comments;
// docs/repl.md describes the format. Files that users have stored must keep opening.
const (
	savedHeader  = "// mvm session 1:"
	savedTrailer = "\n// :load restores the session from these lines, unless the program above has been edited: "
	basePrefix   = "//< "
	inputPrefix  = "//> "
)

// saved is what :load makes of a file. An ordinary program is its own base, and has no journal.
type saved struct {
	setup   trace.Setup
	base    *lang.File
	journal []string
}

func programChecksum(text string) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text)))
}

func readSaved(file *lang.File) saved {
	result := saved{setup: setup.Defaults(file), base: file}
	flagText, isSaved := strings.CutPrefix(file.LineText(1), savedHeader)
	if !isSaved {
		return result
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	setup.AddFlags(flags, &result.setup)
	if flags.Parse(setup.Unquote(flagText)); result.setup.Dialect == "baci" {
		file.Dialect = lang.BACI
	}
	_, rest, _ := strings.Cut(file.Text, "\n")
	program, trailer, _ := strings.Cut(rest, savedTrailer)
	if !strings.HasPrefix(trailer, programChecksum(program)) {
		return result
	}
	var base strings.Builder
	result.journal = []string{}
	for line := range strings.Lines(trailer) {
		text, _ := strconv.Unquote(strings.TrimSpace(line[min(len(basePrefix), len(line)):]))
		if strings.HasPrefix(line, basePrefix) {
			base.WriteString(text)
		} else if strings.HasPrefix(line, inputPrefix) && text != "" {
			result.journal = append(result.journal, text)
		}
	}
	result.base = lang.NewFile(file.Name, base.String())
	result.base.Dialect = file.Dialect
	return result
}

func (s *Session) savedText(path string) string {
	program := s.source.file().Text
	if strings.HasPrefix(program, savedHeader) {
		_, program, _ = strings.Cut(program, "\n")
	}
	if program, _, _ = strings.Cut(program, savedTrailer); strings.HasPrefix(program, "#!") {
		program = "// " + program // it is one only on the first line
	}
	flags, named := s.setup, lang.NewFile(path, "")
	if flags.Encoding, flags.Dialect = "", ""; s.source.loaded.Dialect == lang.BACI && named.Dialect != lang.BACI {
		flags.Dialect = "baci"
	}
	var text strings.Builder
	text.WriteString(savedHeader + setup.Flags(flags, named) + "\n" + program)
	if len(s.journal) > 0 {
		text.WriteString(savedTrailer + programChecksum(program) + "\n")
		for line := range strings.Lines(s.source.loaded.Text) {
			text.WriteString(basePrefix + strconv.Quote(line) + "\n")
		}
		for _, input := range s.journal {
			text.WriteString(inputPrefix + strconv.Quote(input) + "\n")
		}
	}
	return text.String()
}

func (s *Session) save(argument string) {
	path := pathIn(argument)
	if path == "" {
		s.complain("Name a file, as in :save session.mon")
		return
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		if file, err := lang.ReadFile(path, ""); err != nil || !strings.HasPrefix(file.Text, savedHeader) {
			s.complain("%s exists and is not a saved session, so it is left alone; choose another name.", path)
			return
		}
	}
	if err := setup.ReplaceFile(path, []byte(s.savedText(path))); err != nil {
		s.complain("%v", err)
		return
	}
	s.say("Saved the session as %s; :load brings it back.", path)
	written := lang.NewFile(path, s.source.file().Text)
	written.Dialect = s.source.loaded.Dialect
	if _, problems := compiler.Analyse(written, setup.Options(s.setup)); lang.HasErrors(problems) {
		s.say("But there it does not compile, so keep this session open or save it elsewhere: %s", problems[0].Message)
	}
}
