package textbook

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/lang"
)

var mutations = flag.Int("mutations", 1500, "how many changed programs TestMutatedText tries")

func samples(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("../../tests/textbook/*.txt")
	if len(paths) == 0 {
		t.Fatal("found no samples")
	}
	texts := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(text)
	}
	return texts
}

// tryText holds any text to this: it gets a located refusal, or a tree whose positions are all in the
// text, and that compiles exactly as the translation does.
func tryText(t *testing.T, text string) {
	failedBefore := t.Failed()
	defer func() {
		if t.Failed() && !failedBefore {
			t.Logf("in this text:\n%s", text)
		}
		if thrown := recover(); thrown != nil {
			panic(fmt.Sprintf("%v, in this text:\n%s", thrown, text))
		}
	}()
	file := lang.NewFile("notes.txt", text)
	isInText := func(at lang.Span) bool {
		return at.File == file && at.Start <= at.End && int(at.End) <= len(file.Text)
	}
	reading, diagnostics := Read(file, Options{})
	if (reading == nil) != lang.HasErrors(diagnostics) {
		t.Fatalf("got the reading %v with %v", reading, diagnostics)
	}
	for _, problem := range diagnostics {
		if !isInText(problem.Span) {
			t.Fatalf("%q has no place in the text", problem.Message)
		}
	}
	if reading == nil {
		return
	}
	direct, _ := compiler.Compile(file, compiler.Options{Tree: reading.Tree})
	translated, _ := compiler.Compile(lang.NewFile("notes.mon", reading.Source), compiler.Options{})
	if (direct == nil) != (translated == nil) {
		t.Fatal("only one of the tree and the translation compiles")
	}
	if direct == nil {
		return
	}
	if !slices.Equal(direct.Code, translated.Code) || !slices.Equal(direct.Memory, translated.Memory) {
		t.Fatal("the tree and the translation compile differently")
	}
	for _, site := range direct.Sites {
		if site.Span.File != nil && !isInText(site.Span) {
			t.Fatalf("an instruction has the position %+v", site.Span)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range samples(f) {
		f.Add(text)
	}
	f.Fuzz(tryText)
}

// Moving whole words and lines gets past the parser far more often than changing bytes does.
func TestMutatedText(t *testing.T) {
	var texts []string
	for _, text := range samples(t) {
		texts = append(texts, text)
	}
	slices.Sort(texts)
	cutters := []*regexp.Regexp{regexp.MustCompile(`(?s)[\pL\pN_]+|\s+|.`), regexp.MustCompile(`[^\n]*\n`)}
	for seed := range *mutations {
		random := rand.New(rand.NewPCG(uint64(seed), 17))
		text := texts[random.IntN(len(texts))]
		for range 1 + random.IntN(3) {
			cutter, donor := cutters[random.IntN(2)], text
			if random.IntN(3) == 0 {
				donor = texts[random.IntN(len(texts))]
			}
			parts, others := cutter.FindAllString(text+"\n", -1), cutter.FindAllString(donor+"\n", -1)
			at, other := random.IntN(len(parts)), others[random.IntN(len(others))]
			parts[at] = []string{"", other, other + parts[at]}[random.IntN(3)]
			text = strings.Join(parts, "")
		}
		tryText(t, text)
	}
}

// BenchmarkLongText shows that time grows as length does: the bytes a second stay level within each shape.
func BenchmarkLongText(b *testing.B) {
	shapes := map[string]struct{ head, part, tail string }{
		"operations":   {"P0() {\n", "P(s); x++; V(s);\n", "}"},
		"prose":        {"P0() { P(s);\n", "stir the soup\n", "V(s); }"},
		"one line":     {"P0() { P(s);", " stir the soup;", "V(s); }"},
		"comments":     {"P0() { P(s);\n", "// critical section, initially 1\n", "V(s); }"},
		"sections":     {"while (1) {\n", "P(s);\nCS\nV(s);\n", "}"},
		"spins":        {"while (1) {\n", "while (x)\nx = 1;\n", "CS }"},
		"tests":        {"customer() {\n", "c++; if (c == 2) P(s); if (ok()) V(s);\n", "}"},
		"choices":      {"P0() { P(s);\n", "x = pick(); if (x == 1) y = 2;\n", "V(s); }"},
		"words":        {"", "word ", ""},
		"brackets":     {"x = ", "(", ""},
		"headings":     {"", "P0:\n", ""},
		"labels":       {"", "here:\n", ""},
		"arguments":    {"P0() { P(s); f(", "a, ", "a); V(s); }"},
		"first values": {"", "a[1] = 0;\n", "P0: P(s); V(s);"},
		"counters":     {"while (1) { P(s); CS\n", "x++;\n", "V(s); }"},
		"quotes":       {"", `"\`, ""},
	}
	for name, shape := range shapes {
		for _, size := range []int{maxBytes / 16, maxBytes - 100} {
			file := lang.NewFile("long.txt", shape.head+strings.Repeat(shape.part, size/len(shape.part))+shape.tail)
			b.Run(fmt.Sprintf("%s/%dK", name, size>>10), func(b *testing.B) {
				b.SetBytes(int64(len(file.Text)))
				for b.Loop() {
					Read(file, Options{})
				}
			})
		}
	}
}
