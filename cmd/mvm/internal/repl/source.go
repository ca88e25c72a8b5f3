package repl

import (
	"fmt"
	"slices"
	"strings"

	"mvm"
	"mvm/internal/host"
	"mvm/lang"
)

// source is the session as the text of one program: the loaded file, then the inputs that count.
type source struct {
	loaded  *lang.File
	entries []*entry
	edited  bool
	dialect string
}

// entry is a top-level statement, with the comments and space before it.
type entry struct {
	text string
	// names are what it declares.
	names []string
	// holdsState is set for variables and statements, as opposed to definitions.
	holdsState bool
	// typed is set if it came from the prompt, and not from the loaded file.
	typed bool
}

func (e *entry) isStatement() bool { return e.holdsState && len(e.names) == 0 }

// fate is what became of an input.
type fate uint8

const (
	completed fate = iota
	harmless       // it changed nothing
	blocked
	failed
)

// newSource takes a file apart into its statements, if more can be added to them.
func newSource(file *lang.File, dialect string, extensible bool) *source {
	s := &source{loaded: file, dialect: dialect}
	if !extensible {
		return s
	}
	tree, _ := lang.Parse(file)
	start := int32(0)
	for _, stmt := range tree.Stmts {
		end := stmt.Span().End
		s.entries, start = append(s.entries, newEntry(stmt, file.Text[start:end])), end
	}
	s.entries = append(s.entries, &entry{text: strings.TrimRight(file.Text[start:], "\n")})
	return s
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
			for _, value := range spec.Values {
				if value != nil {
					add(value.Name)
				}
			}
		}
		for _, d := range stmt.Declarators {
			if d.Params == nil || stmt.Body != nil {
				add(d.Name)
			}
			qualifiers := stmt.Type.Qualifiers
			onlyNames := slices.Contains(qualifiers, "const") || slices.Contains(qualifiers, "typedef")
			e.holdsState = d.Params == nil && !onlyNames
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
	isStatement := e.isStatement()
	_, isInvariant := stmt.(*lang.Invariant)
	switch call := onlyCall(stmt); {
	case isInvariant && outcome == failed:
		return nil
	case !isStatement && outcome == failed:
		text = withoutValues(stmt)
	case !isStatement:
	// Once there is a main, that is the program, and statements only probe it.
	case outcome == failed, s.declares("main"):
		return nil
	case outcome == harmless && call != "assert" && call != "print" && call != "printf":
		return nil
	case outcome == blocked && call != "":
		text = "spawn " + text
	case outcome == blocked && !strings.HasPrefix(text, "cobegin") && !strings.HasPrefix(text, "parbegin"):
		// Later inputs ran while it waited, so it is a process of its own.
		text = fmt.Sprintf("void input_%d() { %s }\nspawn input_%[1]d();", len(s.entries), text)
	}
	e.text, e.typed, s.edited = "\n"+text+"\n", true, true
	if !s.redefine(e) {
		s.entries = append(s.entries, e)
	}
	if isStatement {
		return e
	}
	return nil
}

func (s *source) declares(name string) bool {
	return slices.ContainsFunc(s.entries, func(e *entry) bool { return slices.Contains(e.names, name) })
}

// withoutValues is a declaration whose first values could not be computed, and which still declares its names.
func withoutValues(stmt lang.Stmt) string {
	at := stmt.Span()
	text := at.File.Text[:at.End]
	if declaration, ok := stmt.(*lang.Declaration); ok {
		for _, d := range slices.Backward(declaration.Declarators) {
			if d.Value != nil {
				text = text[:d.Value.Span().Start] + "{}" + text[d.Value.Span().End:]
			}
		}
	}
	return text[at.Start:]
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
		old := s.entries[index]
		declaresMore := slices.ContainsFunc(old.names, func(name string) bool { return !slices.Contains(e.names, name) })
		if !e.holdsState && !old.holdsState && !declaresMore {
			// Blanking the old one keeps the loaded file's line numbers.
			s.entries[index] = &entry{}
			if !old.typed {
				s.entries[index].text = strings.Repeat("\n", strings.Count(old.text, "\n"))
			}
			s.entries = append(s.entries, e)
			if !s.compiles() { // a type or constant may have to precede its users
				s.entries[index], s.entries = e, s.entries[:len(s.entries)-1]
			}
			return true
		}
		s.retire(name, index)
	}
	return false
}

func (s *source) compiles() bool {
	_, problems := mvm.Analyse(host.Files{}, s.file(), mvm.Options{Dialect: s.dialect})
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
			isMember := j > 0 && (tokens[j-1].Text == "." || tokens[j-1].Text == "->")
			if token.Kind == lang.Word && token.Text == name && !isMember {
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
		if endsLine && e.typed {
			piece = strings.TrimPrefix(piece, "\n")
		}
		text.WriteString(piece)
		if piece != "" {
			endsLine = strings.HasSuffix(piece, "\n")
		}
	}
	file := lang.NewFile(s.loaded.Name, strings.TrimRight(text.String(), "\n")+"\n")
	file.Dialect = s.loaded.Dialect
	return file
}
