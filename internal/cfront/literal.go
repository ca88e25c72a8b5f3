package cfront

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"mvm/internal/cabi"
	"mvm/internal/emit"
	"mvm/internal/words"
	"mvm/lang"
)

// integerLiteral gives a number the first type that can hold it, among those that its form allows.
func integerLiteral(text string, at lang.Span) *expr {
	digits := strings.TrimRight(text, "uUlL")
	suffix := strings.ToLower(text[len(digits):])
	value, err := strconv.ParseUint(digits, 0, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		emit.Fail(at, "the number %s is too large for any integer type", text)
	case err != nil || strings.ContainsAny(digits, "_oO") || !strings.Contains(" u l ul lu ll ull llu  ", " "+suffix+" "):
		emit.Fail(at, "%s is not a well-formed number", text)
	}
	isUnsigned := strings.Contains(suffix, "u")
	mayBeUnsigned := isUnsigned || digits[0] == '0'
	candidates := []*ctype{intType, unsignedType, longType, sizeType, longLongType, unsignedLongLongType}
	for _, t := range candidates[2*strings.Count(suffix, "l"):] {
		largest, allowed := uint64(math.MaxUint64)>>(64-8*t.size()), mayBeUnsigned
		if t.scalar.IsSigned() {
			largest, allowed = largest/2, !isUnsigned
		}
		if allowed && value <= largest {
			return newConstant(t, int64(value), at)
		}
	}
	return newConstant(sizeType, int64(value), at)
}

func floatingLiteral(text string, at lang.Span) *expr {
	t, digits := doubleType, text
	switch text[len(text)-1] {
	case 'f', 'F':
		t, digits = floatType, text[:len(text)-1]
	case 'l', 'L':
		return refusal(longDoubleType, at, "mvm does not model long double; leave out the L")
	}
	value, err := strconv.ParseFloat(digits, int(8*t.size()))
	if err != nil && !errors.Is(err, strconv.ErrRange) || strings.Contains(digits, "_") {
		emit.Fail(at, "%s is not a well-formed number", text)
	}
	return newConstant(t, t.scalar.Bits(value), at)
}

// unquoted gives the characters of a string or character literal, and the type of one.
func unquoted(text string, at lang.Span) (characters []int64, t *ctype) {
	opening := strings.IndexAny(text, `"'`)
	t = map[string]*ctype{"": charType, "u8": charType, "L": intType, "u": unsignedShortType,
		"U": unsignedType}[text[:opening]]
	add := func(r rune) {
		switch t {
		case charType:
			for _, b := range utf8.AppendRune(nil, r) {
				characters = append(characters, int64(int8(b)))
			}
		case unsignedShortType:
			for _, unit := range utf16.AppendRune(nil, r) {
				characters = append(characters, int64(unit))
			}
		default:
			characters = append(characters, int64(r))
		}
	}
	for rest := text[opening+1 : len(text)-1]; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case strings.HasPrefix(rest, "\\\n"):
			size = 2
		case r == '\\' && len(rest) > 1:
			var value int64
			value, size = escape(rest, at)
			if rest[1]|0x20 == 'u' {
				add(rune(value))
			} else {
				characters = append(characters, t.scalar.Cut(value))
			}
		case t == charType:
			characters, size = append(characters, int64(int8(rest[0]))), 1
		default:
			add(r)
		}
		rest = rest[size:]
	}
	return characters, t
}

// escape reads what starts with a backslash.
func escape(text string, at lang.Span) (value int64, size int) {
	number := func(start, most, base int) (int64, int) {
		digits := "0123456789abcdefABCDEF"[:base+base/16*6]
		end := start
		for end < len(text) && end-start < most && strings.IndexByte(digits, text[end]) >= 0 {
			end++
		}
		value, err := strconv.ParseUint(text[start:end], base, 64)
		if err != nil {
			emit.Fail(at, "%s is not a well-formed escape", text[:max(end, 2)])
		}
		return int64(value), end
	}
	switch letter := text[1]; {
	case letter >= '0' && letter <= '7':
		return number(1, 3, 8)
	case letter == 'x':
		return number(2, len(text), 16)
	case letter == 'u':
		return number(2, 4, 16)
	case letter == 'U':
		return number(2, 8, 16)
	}
	if index := strings.IndexByte("abeEfnrtv", text[1]); index >= 0 {
		return int64("\a\b\x1b\x1b\f\n\r\t\v"[index]), 2
	}
	return int64(text[1]), 2
}

// characterLiteral follows gcc for 'ab', whose bytes make up one int.
func characterLiteral(text string, at lang.Span) *expr {
	characters, t := unquoted(text, at)
	switch {
	case len(characters) == 0:
		emit.Fail(at, "a character constant cannot be empty")
	case t != charType:
		return newConstant(t, characters[len(characters)-1], at)
	case len(characters) == 1:
		return newConstant(intType, characters[0], at)
	}
	var value int64
	for _, c := range characters {
		value = value<<8 | c&0xff
	}
	return newConstant(intType, cabi.Int.Cut(value), at)
}

// stringLiteral is a constant array. Equal literals are one object, as in gcc.
func (r *resolver) stringLiteral(text string, at lang.Span) *expr {
	if r.literals[text] == nil {
		characters, t := unquoted(text, at)
		r.literals[text] = &variable{
			name: fmt.Sprintf("the string %s", words.Shorten(text, 24)), typ: arrayOf(t, int64(len(characters))+1), span: at,
			duration: static, defined: true, literal: append(characters, 0),
		}
	}
	return r.literals[text].expr(at)
}

// literalText is the string that an expression stands for, if it is a literal of chars.
func (e *expr) literalText() (text string, ok bool) {
	for e.kind == convertExpr || e.kind == addressExpr {
		e = e.a
	}
	if e.kind != variableExpr || e.variable.literal == nil || e.typ.elem.size() != 1 {
		return "", false
	}
	var bytes []byte
	for _, c := range e.variable.literal {
		if c == 0 {
			break
		}
		bytes = append(bytes, byte(c))
	}
	return string(bytes), true
}
