package repl

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"mvm/cmd/mvm/internal/setup"
	"mvm/compiler"
	"mvm/lang"
	"mvm/runtime/trace"
)

// source is the session as the text of one program: the loaded file, then the inputs that count.
type source struct {
	loaded  *lang.File
	dialect lang.Dialect
	entries []*entry
	edited  bool
}

// entry is a top-level statement, with the comments and space before it.
type entry struct {
	text string
	// names are what it declares.
	names []string
	// holdsState is set for variables and statements, as opposed to definitions.
	holdsState bool
}

// fate is what became of an input.
type fate uint8

const (
	completed fate = iota
	harmless       // it changed nothing
	blocked
	failed
)

// savedHeader starts a saved session, and is followed by its flags.
const savedHeader = "// mvm session:"

func newSource(file *lang.File) *source {
	s := &source{loaded: file, dialect: file.Dialect}
	tree, _ := lang.Parse(file)
	start := int32(0)
	if strings.HasPrefix(file.Text, savedHeader) {
		start = int32(min(len(file.LineText(1))+1, len(file.Text)))
	}
	for _, stmt := range tree.Stmts {
		end := stmt.Span().End
		s.entries, start = append(s.entries, newEntry(stmt, file.Text[start:end])), end
	}
	s.entries = append(s.entries, &entry{text: strings.TrimRight(file.Text[start:], "\n")})
	return s
}

// savedSetup is the modes that a file asks for, and whether it is a saved session.
func savedSetup(file *lang.File) (trace.Setup, bool) {
	saved := setup.Defaults(file)
	line, isSaved := strings.CutPrefix(file.LineText(1), savedHeader)
	if isSaved {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		flags.SetOutput(io.Discard)
		setup.AddFlags(flags, &saved)
		flags.Parse(setup.Unquote(line))
	}
	return saved, isSaved
}

func newEntry(stmt lang.Stmt, text string) *entry {
	e := &entry{text: text}
	add := func(name lang.Name) {
		if name != nil {
			e.names = append(e.names, name.String())
		}
	}
	switch stmt := stmt.(type) {
	case *lang.Declaration:
		if spec := stmt.Type.Struct; spec != nil && spec.Body != nil {
			add(spec.Tag)
		} else if spec := stmt.Type.Enum; spec != nil && spec.Values != nil {
			add(spec.Tag)
		}
		for _, d := range stmt.Declarators {
			if d.Params == nil || stmt.Body != nil {
				add(d.Name)
			}
			e.holdsState = d.Params == nil && !slices.Contains(stmt.Type.Qualifiers, "const") && !slices.Contains(stmt.Type.Qualifiers, "typedef")
		}
	case *lang.BareFunction:
		add(stmt.Name)
	case *lang.Monitor:
		add(stmt.Name)
	case *lang.Define:
		add(stmt.Name)
	case *lang.Import, *lang.Invariant:
	default:
		e.holdsState = true
	}
	return e
}

// add notes an input, if a program that repeats the session needs it. It returns the entry of a statement.
func (s *source) add(stmt lang.Stmt, outcome fate) *entry {
	at := stmt.Span()
	text := strings.TrimRight(at.File.Text[at.Start:at.End], "\n")
	e := newEntry(stmt, "")
	isStatement := e.holdsState && len(e.names) == 0
	_, isInvariant := stmt.(*lang.Invariant)
	switch call := onlyCall(stmt); {
	case isInvariant && outcome == failed:
		return nil
	case !isStatement:
	case outcome == failed, text == "main();", outcome == harmless && call != "assert" && call != "print" && call != "printf":
		return nil
	case outcome == blocked && call != "":
		text = "spawn " + text
	case outcome == blocked && !strings.HasPrefix(text, "cobegin") && !strings.HasPrefix(text, "parbegin"):
		text = "// This did not finish: " + strings.ReplaceAll(text, "\n", "\n// ")
	}
	e.text, s.edited = "\n"+text+"\n", true
	if !s.redefine(e) {
		s.entries = append(s.entries, e)
	}
	if isStatement {
		return e
	}
	return nil
}

// onlyCall is the name of what a statement calls, if it is nothing but a call.
func onlyCall(stmt lang.Stmt) string {
	if line, ok := stmt.(*lang.ExprStmt); ok && len(line.Exprs) == 1 {
		if call, ok := line.Exprs[0].(*lang.Call); ok {
			return call.Callee.Span().Text()
		}
	}
	return ""
}

// redefine makes way for an entry that declares a name again, and reports whether it took the old one's place.
func (s *source) redefine(e *entry) (placed bool) {
	for _, name := range e.names {
		index := slices.IndexFunc(s.entries, func(old *entry) bool { return slices.Contains(old.names, name) })
		if index < 0 {
			continue
		}
		if old := s.entries[index]; !e.holdsState && !old.holdsState && slices.Equal(old.names, e.names) {
			// In the old place it precedes its users. If it needs something later, it must go last.
			if s.entries[index] = e; s.compiles() {
				return true
			}
			s.entries = slices.Delete(s.entries, index, index+1)
			return false
		}
		s.retire(name, index)
	}
	return false
}

func (s *source) compiles() bool {
	_, problems := compiler.Analyse(s.file(), compiler.Options{})
	return !lang.HasErrors(problems)
}

// retire renames a variable in its declaration and in the statements that used it, so that they still do the same.
func (s *source) retire(name string, declaredIn int) {
	whole, renamed := s.file().Text, name+"_old"
	for n := 2; strings.Contains(whole, renamed); n++ {
		renamed = fmt.Sprintf("%s_old%d", name, n)
	}
	for i, e := range s.entries {
		if i != declaredIn && !e.holdsState {
			continue
		}
		tokens, _ := lang.Tokens(lang.NewFile("", e.text))
		for j, token := range slices.Backward(tokens) {
			if token.Kind == lang.Word && token.Text == name && (j == 0 || tokens[j-1].Text != "." && tokens[j-1].Text != "->") {
				e.text = e.text[:token.Span.Start] + renamed + e.text[token.Span.End:]
			}
		}
		e.names = slices.DeleteFunc(e.names, func(declared string) bool { return declared == name })
	}
}

func (s *source) remove(e *entry) {
	s.entries = slices.DeleteFunc(s.entries, func(other *entry) bool { return other == e })
}

// file is the session's program.
func (s *source) file() *lang.File {
	if !s.edited {
		return s.loaded
	}
	var text strings.Builder
	endsLine := true
	for _, e := range s.entries {
		piece := e.text
		if endsLine {
			piece = strings.TrimPrefix(piece, "\n")
		}
		if text.WriteString(piece); piece != "" {
			endsLine = strings.HasSuffix(piece, "\n")
		}
	}
	file := lang.NewFile(s.loaded.Name, strings.TrimRight(text.String(), "\n")+"\n")
	file.Dialect = s.dialect
	return file
}

func (s *Session) save(path string) {
	if path == "" {
		s.complain("Name a file, as in :save session.mon")
		return
	}
	text := s.source.file().Text
	if strings.HasPrefix(text, savedHeader) {
		_, text, _ = strings.Cut(text, "\n")
	}
	// A #! line must stay first, or go.
	if strings.HasPrefix(text, "#!") {
		text = "// " + text
	}
	saved, named := s.setup, lang.NewFile(path, "")
	if saved.Encoding, saved.Dialect = "", ""; s.source.dialect != named.Dialect && s.source.dialect == lang.BACI {
		saved.Dialect = "baci"
	}
	if err := setup.ReplaceFile(path, []byte(savedHeader+setup.Flags(saved, named)+"\n"+text)); err != nil {
		s.complain("%v", err)
		return
	}
	s.say("Saved the session as the program %s; :load brings it back.", path)
	if !s.source.compiles() {
		s.say("It does not compile as a whole, since something in it uses a definition that was later changed.")
	}
}
