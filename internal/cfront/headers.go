package cfront

import (
	"cmp"
	"io/fs"
	"strings"

	"mvm/stdlib"
)

// Most of the time that a small program takes to load would go on parsing
// prototypes that it never uses. So the parser is shown only those lines of a
// built-in header that declare a function which the program mentions.

// sieve decides which prototypes one translation unit sees.
type sieve struct {
	// mentioned holds the names in the files opened so far, and dropped the functions that have been left out.
	mentioned, dropped map[string]bool
	// passesAll is set where a name can come about unseen, by pasting.
	passesAll bool
}

func newSieve() *sieve { return &sieve{mentioned: map[string]bool{}, dropped: map[string]bool{}} }

// names visits each name in some text, with the text that follows it.
func names(text string, visit func(name, rest string)) {
	for text != "" {
		name, rest := cutName(text)
		if name == "" {
			rest = text[1:]
		} else {
			visit(name, rest)
		}
		text = rest
	}
}

func (s *sieve) note(text string) {
	names(text, func(name, _ string) { s.mentioned[name] = true })
}

// notePrograms takes in a file that is not a built-in header.
func (s *sieve) notePrograms(text string) {
	s.note(text)
	s.passesAll = s.passesAll || strings.Contains(text, "##")
}

// sift blanks out the prototypes of a built-in header that are not needed.
func (s *sieve) sift(header string) string {
	for line := range strings.Lines(header) {
		if !isPrototype(line) {
			s.note(line)
		}
	}
	sifted, start := []byte(header), 0
	for line := range strings.Lines(header) {
		var declared []string
		needed := s.passesAll || !isPrototype(line)
		names(line, func(name, rest string) {
			if !needed && strings.HasPrefix(rest, "(") {
				declared, needed = append(declared, name), s.mentioned[name]
			}
		})
		if !needed {
			blank(sifted[start : start+len(line)])
			for _, name := range declared {
				s.dropped[name] = true
			}
		}
		start += len(line)
	}
	return string(sifted)
}

func isPrototype(line string) bool {
	return isNameByte(line[0]) && strings.HasSuffix(line, ");\n") && !strings.HasPrefix(line, "typedef") &&
		!strings.Contains(line, "{")
}

// droppedTooMuch reports whether a file that was opened late needs what had been left out.
func (s *sieve) droppedTooMuch() bool {
	for name := range s.dropped {
		if s.passesAll || s.mentioned[name] {
			return true
		}
	}
	return false
}

// builtInThatMentions finds the first file under a built-in folder of which some line passes a test at a name.
// The test is given the line before the name, and the line after it.
func builtInThatMentions(folder, name string, test func(before, after string) bool) (found string) {
	root := strings.TrimPrefix(folder, builtIn)
	_ = fs.WalkDir(stdlib.C, root, func(file string, _ fs.DirEntry, _ error) error {
		data, _ := stdlib.C.ReadFile(file)
		text := string(data)
		for start := range occurrences(text, name) {
			after, _, _ := strings.Cut(text[start+len(name):], "\n")
			if test(text[strings.LastIndexByte(text[:start], '\n')+1:start], after) {
				found = builtIn + file
				return fs.SkipAll
			}
		}
		return nil
	})
	return found
}

func startsDeclaration(before string) bool {
	return before != "" && isNameByte(before[0]) && !strings.ContainsAny(before, "({=")
}

// headerThatDeclares finds the built-in header that has a function, or returns "".
func headerThatDeclares(name string) string {
	return builtInThatMentions(headerFolder, name, func(before, after string) bool {
		return before != "" && isNameByte(before[0]) && strings.HasPrefix(after, "(")
	})
}

// headerThatNames finds the built-in header that has a type, a constant or a macro, or returns "".
func headerThatNames(name string) string {
	return builtInThatMentions(headerFolder, name, func(before, after string) bool {
		endsTypedef := strings.HasPrefix(before, "typedef") || strings.HasPrefix(before, "}")
		return before == "#define " || endsTypedef && (after == ";" || strings.HasPrefix(after, ","))
	})
}

// libraryFileThatDefines finds the file of the library that has a function, or returns "".
func libraryFileThatDefines(name string) string {
	return builtInThatMentions(libraryFolder, name, func(before, after string) bool {
		return startsDeclaration(before) && strings.HasPrefix(after, "(") && !strings.HasSuffix(after, ";")
	})
}

// includeAdvice says which header to include for a name, after a separator. It is empty if there is none.
func includeAdvice(header string) string {
	if header == "" {
		return ""
	}
	name := strings.TrimPrefix(header, headerFolder+"/")
	return "; add #include <" + cmp.Or(publicHeaders[name], name) + ">"
}

// publicHeaders names what a program should include in place of a header that is only a part of others.
var publicHeaders = map[string]string{"bits/pthreadtypes.h": "pthread.h", "bits/getopt.h": "unistd.h"}
