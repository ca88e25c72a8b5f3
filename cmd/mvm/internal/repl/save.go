package repl

import (
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"mvm"
	"mvm/cmd/mvm/internal/flags"
	"mvm/internal/host"
	"mvm/internal/shell"
	"mvm/internal/words"
	"mvm/lang"
)

// A saved session is a program between a header and a trailer of comments;
// docs/repl.md describes the format. Files that users have stored must keep opening.
const (
	savedHeader  = "// mvm session 1:"
	savedTrailer = "\n// :load restores the session from these lines, unless the program above has been edited: "
	basePrefix   = "//< "
	inputPrefix  = "//> "
	stdinPrefix  = "//= "
	// revisedLine is in a session with BACI code, unless the first release saved it.
	revisedLine = "//! BACI's own rules\n"
)

// saved is what :load makes of a file. An ordinary program is its own base, and has no journal.
type saved struct {
	options mvm.Options
	base    *lang.File
	journal []string
	// input is what was typed for the program to read.
	input string
}

func programChecksum(text string) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text)))
}

func readSaved(file *lang.File) saved {
	result := saved{base: file}
	flagText, isSaved := strings.CutPrefix(file.LineText(1), savedHeader)
	if !isSaved {
		return result
	}
	result.options = savedOptions(flagText, file)
	_, rest, _ := strings.Cut(file.Text, "\n")
	program, trailer, _ := strings.Cut(rest, savedTrailer)
	if !strings.HasPrefix(trailer, programChecksum(program)) {
		return result
	}
	mayHaveBACI := result.options.Dialect == "baci" || file.Dialect == lang.BACI || strings.Contains(program, `.cm"`)
	result.options.FirstBACIRules = mayHaveBACI && !strings.Contains(trailer, "\n"+revisedLine)
	var base strings.Builder
	result.journal = []string{}
	for line := range strings.Lines(trailer) {
		text, _ := strconv.Unquote(strings.TrimSpace(line[min(len(basePrefix), len(line)):]))
		if strings.HasPrefix(line, basePrefix) {
			base.WriteString(text)
		} else if strings.HasPrefix(line, stdinPrefix) {
			result.input += text
		} else if strings.HasPrefix(line, inputPrefix) && text != "" {
			result.journal = append(result.journal, text)
		}
	}
	result.base = lang.NewFile(file.Name, base.String())
	return result
}

// In a header, the dialect and the modes are left out where they are what a file of that name would have.
func dialectByName(path string) string {
	return words.Either(lang.NewFile(path, "").Dialect == lang.BACI, "baci", "mon")
}

func savedOptions(flagText string, file *lang.File) mvm.Options {
	options, _ := flags.Parse(shell.SplitPOSIX(flagText))
	byName := dialectByName(file.Name)
	if options.Dialect == "baci" && byName != "baci" && options.Modes["semaphores"] == "" {
		flags.SetMode(&options, "semaphores", "fifo")
	}
	if options.Dialect == "" && !strings.EqualFold(filepath.Ext(file.Name), ".mon") && byName == "mon" {
		options.Dialect = byName
	}
	return options
}

func (s *Session) savedHeaderFor(path string) string {
	options := s.loaded.Options()
	options.Encoding, options.Dialect = "", ""
	if s.loaded.Dialect() != dialectByName(path) {
		options.Dialect = s.loaded.Dialect()
	}
	if options.Dialect == "baci" {
		options.Modes["semaphores"] = s.loaded.Setup().Modes.Get("semaphores")
	}
	return strings.TrimSpace(savedHeader + " " + shell.JoinPOSIX(flags.Words(options)...))
}

func (s *Session) savedText(path string) string {
	program := s.source.file().Text
	if strings.HasPrefix(program, savedHeader) {
		_, program, _ = strings.Cut(program, "\n")
	}
	program, _, _ = strings.Cut(program, savedTrailer)
	if strings.HasPrefix(program, "#!") {
		program = "// " + program // it is one only on the first line
	}
	var text strings.Builder
	text.WriteString(s.savedHeaderFor(path) + "\n" + program)
	if len(s.journal) > 0 {
		text.WriteString(savedTrailer + programChecksum(program) + "\n")
		if s.hasRevisedBACI() {
			text.WriteString(revisedLine)
		}
		for line := range strings.Lines(s.source.loaded.Text) {
			text.WriteString(basePrefix + strconv.Quote(line) + "\n")
		}
		for line := range strings.Lines(string(s.stdin.data)) {
			text.WriteString(stdinPrefix + strconv.Quote(line) + "\n")
		}
		for _, input := range s.journal {
			text.WriteString(inputPrefix + strconv.Quote(input) + "\n")
		}
	}
	return text.String()
}

// hasRevisedBACI looks at the code as it is now, since an input may have imported some.
func (s *Session) hasRevisedBACI() bool {
	hasBACI := slices.ContainsFunc(s.program.Files, func(file *lang.File) bool { return file.Dialect == lang.BACI })
	return hasBACI && !s.loaded.Options().FirstBACIRules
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
	if err := host.ReplaceFile(path, []byte(s.savedText(path))); err != nil {
		s.complain("%v", err)
		return
	}
	s.say("Saved the session as %s; :load brings it back.", path)
	written := lang.NewFile(path, s.source.file().Text)
	options := s.loaded.Options()
	options.Dialect = s.loaded.Dialect()
	if _, problems := mvm.Analyse(host.Files{}, written, options); lang.HasErrors(problems) {
		s.say("But there it does not compile, so keep this session open or save it elsewhere: %s", problems[0].Message)
	}
}
