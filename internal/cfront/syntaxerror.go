package cfront

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"mvm/lang"
)

var errParserGaveUp = errors.New("the parser gave up")

// longestLine is the start of the line that is likeliest to be too much for the parser.
func (f *sourceFile) longestLine() lang.Span {
	longest := 1
	for line := range f.LineCount() {
		if len(f.LineText(line+1)) > len(f.LineText(longest)) {
			longest = line + 1
		}
	}
	return f.tokenAt(f.LineStart(longest))
}

// tokenAt is the name, or else the one character, that starts at an offset.
func (f *sourceFile) tokenAt(offset int) lang.Span {
	offset = min(offset, len(f.Text))
	name, _ := cutName(f.Text[offset:])
	_, size := utf8.DecodeRuneInString(f.Text[offset:])
	return lang.Span{File: f.File, Start: int32(offset), End: int32(offset + max(len(name), size))}
}

// tokenBefore is the last name or character of the code before an offset. It is empty at the start of the file.
func (f *sourceFile) tokenBefore(offset int) lang.Span {
	end := len(strings.TrimRight(f.code[:offset], " \t\n"))
	start := end
	for start > 0 && isNameByte(f.code[start-1]) {
		start--
	}
	return lang.Span{File: f.File, Start: int32(max(min(start, end-1), 0)), End: int32(end)}
}

// unmatchedBracket finds the first closing bracket that has no partner, or else the last that is never closed.
func (f *sourceFile) unmatchedBracket() (at lang.Span, found bool) {
	var open []int
	for i := range len(f.code) {
		switch c := f.code[i]; {
		case strings.IndexByte("([{", c) >= 0:
			open = append(open, i)
		case strings.IndexByte(")]}", c) < 0:
		case len(open) == 0:
			return f.tokenAt(i), true
		default:
			open = open[:len(open)-1]
		}
	}
	if len(open) == 0 {
		return at, false
	}
	return f.tokenAt(open[len(open)-1]), true
}

// explainSyntaxError words the first of cc's complaints. The rest mostly follow from it.
func (c *compiler) explainSyntaxError(main *sourceFile, err error) *lang.Diagnostic {
	first, _, _ := strings.Cut(err.Error(), "\n")
	// Once the preprocessor has given up, the parser complains of an early end.
	for line := range strings.SplitSeq(err.Error(), "\n") {
		if strings.Contains(line, "expansion limit") {
			first = line
		}
	}
	parts := regexp.MustCompile(`^(.*?):(\d+):(\d+): (.*)$`).FindStringSubmatch(first)
	if parts != nil && parts[1] == commandLine {
		return lang.Errorf(lang.Span{}, "a name or a value given with -D does not fit where the program uses it")
	}
	if parts == nil || c.files[parts[1]] == nil {
		if strings.Contains(first, "expansion limit") {
			return tooMuchExpansion(main.tokenAt(0))
		}
		return explainEarlyEnd(main)
	}
	file := c.files[parts[1]]
	line, _ := strconv.Atoi(parts[2])
	column, _ := strconv.Atoi(parts[3])
	offset := file.LineStart(max(min(line, file.LineCount()), 1)) + max(column-1, 0)
	at := file.tokenAt(offset)
	if value, isGiven := c.options.Defines[at.Text()]; isGiven && strings.HasPrefix(parts[4], "unexpected") {
		return lang.Errorf(at, "-D makes %s a macro, so here it is replaced by %s, which does not fit; "+
			"to change a constant with -D, the program must write it with #define", at.Text(), value)
	}
	return explainComplaint(file, at, parts[4])
}

func tooMuchExpansion(at lang.Span) *lang.Diagnostic {
	return lang.Errorf(at, "macros and includes expand too far; the limit is %d tokens. "+
		"Does a macro keep doubling, or a file include itself?", maxExpansion)
}

func explainEarlyEnd(file *sourceFile) *lang.Diagnostic {
	bracket, found := file.unmatchedBracket()
	switch {
	case found && strings.Contains("([{", bracket.Text()):
		return lang.Errorf(bracket, "this %s is never closed", bracket.Text())
	case found:
		return lang.Errorf(bracket, "this %s closes nothing", bracket.Text())
	}
	return lang.Errorf(file.tokenBefore(len(file.code)), "the file is not valid C; is something missing after this?")
}

var cppHeader = regexp.MustCompile(`^<([a-z_]+|bits/stdc\+\+\.h)>$`)

func explainComplaint(file *sourceFile, at lang.Span, complaint string) *lang.Diagnostic {
	line := strings.TrimLeft(file.LineText(at.Line()), " \t")
	header, isMissing := strings.CutPrefix(complaint, "include file not found: ")
	label, isUndefined := strings.CutPrefix(complaint, "label undefined: ")
	switch {
	case strings.HasPrefix(line, "#") && at.Text() == "error":
		return lang.Errorf(at, "%s", line)
	case isMissing && cppHeader.MatchString(header), strings.HasPrefix(line, "using namespace "):
		return lang.Errorf(at, "this is C++, and mvm reads only C")
	case isMissing && strings.HasPrefix(header, "<"):
		return lang.Errorf(at, "mvm has no header %s; if it is your own, name its folder with -I", header)
	case isMissing:
		return lang.Errorf(at, "cannot find the header %s; if it is in another folder, name that with -I", header)
	case isUndefined:
		return lang.Errorf(at, "there is no label %s in this function", label)
	case strings.Contains(complaint, "expansion limit"), strings.Contains(complaint, "too many include levels"):
		return tooMuchExpansion(at)
	case strings.Contains(complaint, "EOF") && !strings.HasSuffix(complaint, "expected EOF"):
		return explainEarlyEnd(file)
	case strings.HasPrefix(complaint, "unexpected rune"):
		return lang.Errorf(at, "the character %+q has no meaning in C", at.Text())
	case strings.HasPrefix(complaint, "unexpected") && !strings.HasPrefix(complaint, "unexpected #"):
		return explainUnexpected(file, at, complaint)
	}
	for _, known := range [][2]string{
		{"character constant not terminated", "this character constant is never closed"},
		{"string literal not terminated", "this string is not closed on its line"},
		{"comment not terminated", "this comment is never closed"},
		{"expected #endif", "an #if has no #endif"},
		{"unexpected #", "this directive has no #if to belong to"},
		{"too many macro arguments", "the macro is given too many arguments"},
		{"unterminated argument list", "the arguments of this macro are never closed"},
		{"division by zero", "division by zero in an #if"},
		{"redeclar", at.Text() + " is declared twice"},
		{"is initialized", "a typedef cannot be given a value"},
	} {
		if strings.Contains(complaint, known[0]) {
			return lang.Errorf(at, "%s", known[1])
		}
	}
	if strings.HasPrefix(line, "#") {
		return lang.Errorf(at, "this directive is not well formed")
	}
	return lang.Errorf(at, "this is not valid C")
}

func explainUnexpected(file *sourceFile, at lang.Span, complaint string) *lang.Diagnostic {
	_, wanted, _ := strings.Cut(complaint, ", expected ")
	before := file.tokenBefore(int(at.Start))
	if name := file.unknownTypeNear(at, before); name.File != nil {
		return lang.Errorf(name, "there is no type called %s%s", name.Text(), includeAdvice(headerThatNames(name.Text())))
	}
	isPunctuation := strings.HasPrefix(wanted, "'") && len(wanted) == 3
	switch {
	case file.Library:
		return lang.Errorf(at, "this built-in header cannot be read, because the program gives one of its names another meaning")
	case at.Text() == "}" && wanted != "';'":
		if bracket, found := file.unmatchedBracket(); found && bracket == at {
			return explainEarlyEnd(file)
		}
	case before.End > 0 && before.Line() < at.Line() && (isPunctuation || wanted == "external declaration"):
		missing := ";"
		if isPunctuation {
			missing = wanted[1:2]
		}
		return lang.Errorf(before, "expected %s after %s", missing, before.Text())
	}
	switch {
	case isPunctuation:
		wanted = wanted[1:2]
	case strings.Contains(wanted, "expression"), strings.Contains(wanted, "initializer"):
		wanted = "a value"
	case strings.Contains(wanted, "declarator"), strings.EqualFold(wanted, "identifier"), wanted == "enumerator":
		wanted = "a name"
	case strings.Contains(wanted, "statement"), wanted == "block item":
		wanted = "a statement"
	case strings.Contains(wanted, "specifier"), strings.Contains(wanted, "parameter"):
		wanted = "a type"
	default:
		wanted = "a declaration"
	}
	if strings.ContainsAny(at.Text(), "“”‘’") {
		return lang.Errorf(at, "C takes only straight quotes, \" and ', and a word processor has curled this one")
	}
	return lang.Errorf(at, "expected %s before %s", wanted, at.Text())
}

// unknownTypeNear finds a name that stands where a type would, as in "pthread_t t" without its header.
func (f *sourceFile) unknownTypeNear(at, before lang.Span) lang.Span {
	isName := func(s lang.Span) bool {
		text := s.Text()
		return text != "" && isNameByte(text[0]) && text[0] > '9' && !strings.Contains(keywords, " "+text+" ")
	}
	startsItem := func(s lang.Span) bool {
		earlier := f.tokenBefore(int(s.Start)).Text()
		return strings.Contains(";{}(,", earlier) || strings.Contains(" const static extern volatile ", " "+earlier+" ")
	}
	sameLine := before.End > 0 && before.Line() == at.Line()
	rest := strings.TrimLeft(f.code[at.End:], " \t*")
	switch {
	case sameLine && isName(before) && startsItem(before) && (isName(at) || at.Text() == "*"):
		return before
	case isName(at) && startsItem(at) && rest != "" && isNameByte(rest[0]):
		return at
	}
	return lang.Span{}
}

const keywords = " auto break case char const continue default do double else enum extern float for goto if inline int" +
	" long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while "
