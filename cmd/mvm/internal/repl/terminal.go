package repl

import (
	"errors"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"mvm/internal/host"
	"mvm/lang"
	"mvm/vm"
)

// ServeTerminal reads inputs with line editing, history and completion.
func (s *Session) ServeTerminal() {
	// Ctrl-C between two reads would otherwise end the process with echo off.
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	// On these, liner would fall back to a read that Ctrl-C does not end.
	const narrowestEdited = 20
	width, _, _ := term.GetSize(int(os.Stdout.Fd()))
	if !liner.TerminalSupported() || width < narrowestEdited {
		s.serve(true, s.plainLines(interrupts))
		return
	}

	editor := liner.NewLiner()
	defer editor.Close()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	loadHistory(editor)

	var promptedAt time.Time
	editor.SetWordCompleter(func(line string, position int) (string, []string, string) {
		runes := []rune(line)
		// Nobody types this soon after a prompt, so the tab was pasted.
		const pasteTime = 30 * time.Millisecond
		if time.Since(promptedAt) < pasteTime {
			return string(runes[:position]), []string{" "}, string(runes[position:])
		}
		head, completions := s.complete(string(runes[:position]))
		return head, completions, string(runes[position:])
	})
	s.serve(true, func(prompt string) (string, error) {
		promptedAt = time.Now()
		line, err := editor.Prompt(prompt)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			return "", errDropped
		case err != nil:
			s.say("")
		case prompt != inputPrompt && strings.TrimSpace(line) != "" && len(line) < longestHistoryLine:
			editor.AppendHistory(line)
			saveToHistory(line)
		}
		return line, err
	})
}

// longestHistoryLine is below the length at which liner stops reading a history.
const longestHistoryLine = 4000

func historyPath() string {
	if path, set := os.LookupEnv("MVM_HISTORY"); set {
		return path
	}
	folder, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "mvm", "history")
}

func loadHistory(editor *liner.State) {
	data, _ := os.ReadFile(historyPath())
	lines := slices.Collect(strings.Lines(string(data)))
	if len(lines) > 2*liner.HistoryLimit {
		lines = lines[len(lines)-liner.HistoryLimit:]
		host.ReplaceFile(historyPath(), []byte(strings.Join(lines, "")))
	}
	for _, line := range lines {
		if len(line) <= longestHistoryLine {
			editor.ReadHistory(strings.NewReader(line))
		}
	}
}

// saveToHistory writes each line at once, so that a closed window loses none.
// A session works without it, so errors pass in silence.
func saveToHistory(line string) {
	if historyPath() == "" || os.MkdirAll(filepath.Dir(historyPath()), 0o700) != nil {
		return
	}
	if file, err := os.OpenFile(historyPath(), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		file.WriteString(line + "\n")
		file.Close()
	}
}

// complete splits off the word before the cursor, and lists what it could become.
// Where it is whole, or could become nothing, the tab is kept as a space.
func (s *Session) complete(line string) (head string, completions []string) {
	isBoundary := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.' }
	command, _, hasArgument := strings.Cut(strings.TrimSpace(line+"x"), " ")
	if strings.HasPrefix(command, ":") {
		isBoundary = unicode.IsSpace
	}
	word := line[len(strings.TrimRightFunc(line, func(r rune) bool { return !isBoundary(r) })):]
	head = strings.TrimSuffix(line, word)
	for _, candidate := range s.candidates(command, hasArgument, word) {
		if strings.HasPrefix(candidate, word) && (word != "" || strings.HasPrefix(command, ":")) {
			completions = append(completions, candidate)
		}
	}
	if len(completions) == 0 || slices.Contains(completions, word) {
		return head, []string{word + " "}
	}
	slices.Sort(completions)
	return head, slices.Compact(completions)
}

func (s *Session) candidates(command string, hasArgument bool, word string) (candidates []string) {
	switch {
	case strings.HasPrefix(command, ":") && !hasArgument:
		for _, c := range commands() {
			candidates = append(candidates, ":"+c.name+" ")
		}
	case command == ":load" || command == ":save":
		candidates, _ = filepath.Glob(word + "*")
		for i, path := range candidates {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				candidates[i] += string(filepath.Separator)
			}
		}
	case command == ":set":
		for _, name := range vm.ModeNames() {
			candidates = append(append(candidates, name), vm.ModeValues(name)...)
		}
	case command == ":step" || command == ":vars" || command == ":flush":
		for _, p := range s.machine().Processes() {
			if p.Alive() {
				candidates = append(candidates, strings.ReplaceAll(s.now().Cast.NameOf(p.ID), " ", ""))
			}
		}
	default:
		candidates = append(s.names(), lang.Keywords()...)
	}
	return candidates
}
