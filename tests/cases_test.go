package tests

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/lang"
	"mvm/programs"
)

func TestProgramsMeetTheirExpectations(t *testing.T) {
	t.Parallel()
	output, status := mvm(t, "", "test", "--time", "5m", "../programs", "cases", "language", "verdicts", "stdlib", "baci", "posix", "textbook")
	if status != 0 || strings.Contains(output, "untested") {
		t.Errorf("exit status %d:\n%s", status, regexp.MustCompile(`(?m)^ok .*\n`).ReplaceAllString(output, ""))
	}
}

type document struct {
	Verdict  string
	Output   string
	Runs     int64
	Failures []struct {
		Kind, Schedule string
		Seed           json.Number
	}
}

func mvmJSON(t *testing.T, args ...string) (d document) {
	t.Helper()
	output, _ := exec.Command(binary, append(args, "--json")...).Output()
	if err := json.Unmarshal(output, &d); err != nil {
		t.Fatalf("mvm %v: %v in %s", args, err, output)
	}
	return d
}

func (d document) kinds() (kinds []string) {
	for _, failure := range d.Failures {
		kinds = append(kinds, failure.Kind)
	}
	return kinds
}

// Whatever fuzz can find in the catalogue it must find, and both its schedule and its seed must show it again.
func TestFuzzOnTheCatalogue(t *testing.T) {
	t.Parallel()
	for _, example := range programs.All() {
		path, _ := filepath.Glob(filepath.Join("../programs", example.Topic, example.Name+".*"))
		for _, expectation := range regexp.MustCompile(`// expect(.*): (.*)`).FindAllStringSubmatch(example.Source, -1) {
			args, verdicts := append(path, strings.Fields(expectation[1])...), strings.Fields(expectation[2])
			findable := slices.ContainsFunc(verdicts, regexp.MustCompile(`^(assertion|invariant|mutual-exclusion|runtime-error|deadlock|livelock)$`).MatchString)
			found := mvmJSON(t, append([]string{"fuzz", "--seed", "1", "--runs", "200"}, args...)...)
			if findable != (found.Verdict == "failed") {
				t.Errorf("%v, which expects %v: fuzz found %v", args, verdicts, found.kinds())
			}
			for _, failure := range found.Failures {
				replayed := mvmJSON(t, "replay", path[0], failure.Schedule)
				seeded := mvmJSON(t, append([]string{"run", "--seed", failure.Seed.String()}, args...)...)
				// A run of C goes on past a race, so a seed may show that as well.
				if !slices.Equal(replayed.kinds(), []string{failure.Kind}) || !slices.Contains(seeded.kinds(), failure.Kind) {
					t.Errorf("%v: fuzz found %v, replay %v and the seed %v", args, failure.Kind, replayed.kinds(), seeded.kinds())
				}
			}
		}
	}
}

func TestCatalogueIntroducesEachProgram(t *testing.T) {
	names := map[string]bool{}
	for _, example := range programs.All() {
		try := regexp.MustCompile(`^// [^\n]+\.\n// Try: mvm \w+ ` + example.Name + `\.(mon|cm|c)\b`)
		if !try.MatchString(example.Source) || names[example.Name] {
			t.Errorf("%s needs a name of its own, a sentence, and a command to try", example.Name)
		}
		names[example.Name] = true
	}
	if len(names) < 40 {
		t.Errorf("the catalogue has %d programs, want at least 40", len(names))
	}
}

func TestBenchmarksPrintWhatLuaDoes(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{"buffer": "1999999000000\n", "collatz": "35669725\n", "fib": "9227465\n", "sieve": "1539900\n"} {
		if got, _ := mvm(t, "", "run", "bench/run/"+name+".mon"); got != want {
			t.Errorf("%s printed %q, want %q", name, got, want)
		}
	}
}

func TestFuzzFindsTheBenchmarkBugsInFewRuns(t *testing.T) {
	t.Parallel()
	seeds := []string{"1", "1002", "20003", "300004", "4000005", "50000006"}
	for name, most := range map[string]int64{"reorder_10": 20, "reorder_100": 20, "twostage_100": 50, "wronglock": 20, "held_back": 50} {
		total := int64(0)
		for _, seed := range seeds {
			total += mvmJSON(t, "fuzz", "bench/fuzz/"+name+".mon", "--seed", seed, "--runs", "1000").Runs
		}
		if mean := total / int64(len(seeds)); mean > most {
			t.Errorf("%s took %d runs on average, want at most %d", name, mean, most)
		}
	}
}

func allPrograms(t *testing.T) (files []*lang.File) {
	filepath.WalkDir("..", func(path string, _ os.DirEntry, _ error) error {
		// The grammar's samples are not all programs.
		if path == filepath.Join("..", "editors") || filepath.Base(path) == "node_modules" {
			return filepath.SkipDir
		}
		if extension := filepath.Ext(path); extension == ".mon" || extension == ".cm" {
			file, err := lang.ReadFile(path, "")
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
		return nil
	})
	return files
}

func TestFormatIsIdempotentAndKeepsTheBytecode(t *testing.T) {
	t.Parallel()
	for _, file := range allPrograms(t) {
		text, problems := lang.Format(file)
		if problems != nil {
			if !strings.Contains(file.Text, "// error:") {
				t.Errorf("%v", problems)
			}
			continue
		}
		formatted := lang.NewFile(file.Name, text)
		if again, _ := lang.Format(formatted); again != text {
			t.Errorf("%s changes when it is formatted twice", file.Name)
		}
		if folder := strings.Split(filepath.ToSlash(file.Name), "/")[1]; text != file.Text && (folder == "programs" || folder == "stdlib") {
			t.Errorf("%s is not formatted; run mvm fmt -w on it", file.Name)
		}
		before, _ := compiler.Compile(file, compiler.Options{})
		after, _ := compiler.Compile(formatted, compiler.Options{})
		if (before == nil) != (after == nil) || before != nil && !(slices.Equal(before.Code, after.Code) && slices.Equal(before.Memory, after.Memory)) {
			t.Errorf("%s compiles differently once formatted", file.Name)
		}
	}
}
