package cfront

import (
	"path/filepath"
	"reflect"
	"slices"
	"sort"
	"strings"
	"sync"

	"modernc.org/cc/v4"

	"mvm/lang"
)

// cc places a token that came from a macro in that macro's #define. A reader
// wants the place where the macro was used. That is found from the neighbours:
// it is the first name of a macro after the last token that was really written.

// writtenAt is where a token's text stands, which may be in a #define. It is nowhere if the file is not known.
func (c *compiler) writtenAt(token cc.Token) lang.Span {
	position := token.Position()
	file := c.files[filepath.ToSlash(position.Filename)]
	if file == nil || position.Offset >= len(file.Text) {
		return lang.Span{}
	}
	text := token.Src()
	start, end := position.Offset, position.Offset+len(text)
	if end > len(file.Text) || file.Text[start:end] != string(text) {
		end = file.endOfJoinedToken(start)
	}
	return lang.Span{File: file.File, Start: int32(start), End: int32(end)}
}

// endOfJoinedToken measures a token whose text cc has made: by pasting, or by joining strings that are side by side.
func (f *sourceFile) endOfJoinedToken(start int) int {
	end := int(f.tokenAt(start).End)
	for at := start; at < len(f.code) && f.code[at] == '"'; {
		closing := strings.IndexByte(f.code[at+1:], '"')
		if closing < 0 {
			break
		}
		end = at + closing + 2
		at = len(f.code) - len(strings.TrimLeft(f.code[end:], " \t\n"))
	}
	return end
}

func (f *sourceFile) inDirective(offset int32) bool {
	i := sort.Search(len(f.directives), func(i int) bool { return f.directives[i].End > offset })
	return i < len(f.directives) && f.directives[i].Start <= offset
}

// locate works out the span of each token of a top-level declaration.
func (r *resolver) locate(node cc.Node) {
	r.tokens = appendTokens(r.tokens[:0], reflect.ValueOf(node))
	slices.SortStableFunc(r.tokens, func(a, b *cc.Token) int { return a.Seq() - b.Seq() })
	r.spans = r.spans[:0]
	if len(r.tokens) == 0 {
		return
	}
	r.firstToken = r.tokens[0].Seq()
	var use lang.Span // of the latest macro
	for _, token := range r.tokens {
		at := r.writtenAt(*token)
		file := r.files[filepath.ToSlash(token.Position().Filename)]
		if at.File != nil && !file.inDirective(at.Start) {
			if file != r.file || at.End > r.cursor {
				r.file, r.cursor = file, at.End
			}
			if use.File == at.File && at.Start >= use.End {
				use = lang.Span{}
			}
		} else {
			if use.File != r.file.File {
				use = r.nextMacroUse()
			}
			at = use
		}
		for len(r.spans) <= token.Seq()-r.firstToken {
			r.spans = append(r.spans, at)
		}
	}
}

// nextMacroUse finds the first macro's name after the cursor, with its arguments.
func (r *resolver) nextMacroUse() lang.Span {
	const farthest = 4096 // so that the search stays linear
	code := r.file.code
	for at := int(r.cursor); at < min(len(code), int(r.cursor)+farthest); {
		name, rest := cutName(code[at:])
		macro, isMacro := r.macros[name]
		if !isMacro {
			at += max(len(name), 1)
			continue
		}
		end := at + len(name)
		if macro.IsFnLike && strings.HasPrefix(strings.TrimLeft(rest, " \t\n"), "(") {
			end = endOfBrackets(code, end)
		}
		return lang.Span{File: r.file.File, Start: int32(at), End: int32(end)}
	}
	return r.file.tokenAt(len(code) - len(strings.TrimLeft(code[r.cursor:], " \t\n")))
}

func endOfBrackets(code string, from int) int {
	depth := 0
	for i := from; i < len(code); i++ {
		switch code[i] {
		case '(':
			depth++
		case ')':
			depth--
			if depth == 0 {
				return i + 1
			}
		}
	}
	return from
}

// at is the span of a token of the current declaration.
func (r *resolver) at(token cc.Token) lang.Span {
	if index := token.Seq() - r.firstToken; index >= 0 && index < len(r.spans) {
		return r.spans[index]
	}
	return r.writtenAt(token)
}

// covering is the smallest span that holds two others, if they are in one file.
func covering(a, b lang.Span) lang.Span {
	switch {
	case a.File == nil:
		return b
	case a.File != b.File:
		return a
	}
	return lang.Span{File: a.File, Start: min(a.Start, b.Start), End: max(a.End, b.End)}
}

// childFields caches, for each type of node, the fields that hold its tokens and its children.
var childFields sync.Map

// appendTokens does what cc.NodeTokens does, several times as fast.
func appendTokens(tokens []*cc.Token, node reflect.Value) []*cc.Token {
	switch node.Kind() {
	case reflect.Interface:
		return appendTokens(tokens, node.Elem())
	case reflect.Struct:
		if token, ok := node.Addr().Interface().(*cc.Token); ok && token.Seq() != 0 {
			return append(tokens, token)
		}
	case reflect.Pointer:
		if !node.IsNil() {
			for _, field := range fieldsOf(node.Type().Elem()) {
				tokens = appendTokens(tokens, node.Elem().Field(field))
			}
		}
	}
	return tokens
}

func fieldsOf(node reflect.Type) []int {
	if known, ok := childFields.Load(node); ok {
		return known.([]int)
	}
	var fields []int
	for i := range node.NumField() {
		if node.Field(i).IsExported() {
			fields = append(fields, i)
		}
	}
	childFields.Store(node, fields)
	return fields
}
