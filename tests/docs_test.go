package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// In the README and the manual, a block that opens with "```c NAME" is saved as
// a file, and each command in a "```console" block is run. Its output must be
// the lines after it, where "..." stands for any lines, and "mvm> " marks input.
func TestDocs(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need sh")
	}
	pages, _ := filepath.Glob("../docs/*.md")
	for _, page := range append(pages, "../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			checkLinks(t, page, string(text))
			if actual := runPage(t, string(text)); *update {
				os.WriteFile(page, []byte(actual), 0o666)
			}
		})
	}
}

func checkLinks(t *testing.T, page, text string) {
	for _, link := range regexp.MustCompile(`\]\(([\w./-]+)(#[\w-]+)?\)`).FindAllStringSubmatch(text, -1) {
		if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
			t.Errorf("broken link: %v", err)
		}
	}
}

// runPage returns the page with the output that its commands really give.
func runPage(t *testing.T, text string) string {
	folder := t.TempDir()
	if err := os.CopyFS(filepath.Join(folder, "programs"), os.DirFS("../programs")); err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?ms)^```(console|c [\\w./]+)\n(.*?)^```$")
	return blocks.ReplaceAllStringFunc(text, func(block string) string {
		parts := blocks.FindStringSubmatch(block)
		if name, isFile := strings.CutPrefix(parts[1], "c "); isFile {
			os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o777)
			os.WriteFile(filepath.Join(folder, name), []byte(parts[2]), 0o666)
			return block
		}
		actual := "```console\n"
		for _, example := range regexp.MustCompile(`(?m)^\$ `).Split(parts[2], -1)[1:] {
			command, want, _ := strings.Cut(example, "\n")
			got := runExample(folder, command, want)
			if matchesWithGaps(got, want) {
				got = want
			} else if !*update {
				t.Errorf("$ %s\ngot:\n%swant:\n%s", command, got, want)
			}
			actual += "$ " + command + "\n" + got
		}
		return actual + "```"
	})
}

func runExample(folder, command, want string) string {
	run := func(input string) string {
		shell := exec.Command("sh", "-c", strings.ReplaceAll(command, "go run ./cmd/mvm", "mvm"))
		shell.Dir, shell.Stdin = folder, strings.NewReader(input)
		output, _ := shell.CombinedOutput()
		return string(output)
	}
	// A pipe shows no prompts, so each input's output is what it adds to that of those before it.
	input, printed := "", run("")
	transcript := printed
	for line := range strings.Lines(want) {
		if typed, ok := strings.CutPrefix(line, "mvm> "); ok {
			input += typed
			output := run(input)
			transcript, printed = transcript+line+strings.TrimPrefix(output, printed), output
		}
	}
	return transcript
}

func matchesWithGaps(got, want string) bool {
	pattern := regexp.MustCompile(`(?m)^\\\.\\\.\\\.\n`).ReplaceAllLiteralString(regexp.QuoteMeta(want), `(?s:.*\n)?`)
	return regexp.MustCompile(`^` + pattern + `$`).MatchString(got)
}
