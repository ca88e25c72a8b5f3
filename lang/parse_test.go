package lang

import (
	"strings"
	"testing"
)

func TestSyntaxErrorsSayWhereAndWhat(t *testing.T) {
	for source, want := range map[string]string{
		"void main() {\n  x = 1\n  print(x);\n}": `2:8: missing ; after "1"`,
		"int x\nint y;":                          `1:6: missing ; after "x"`,
		"struct T { int a; }\nvoid main() { }":   `1:20: missing ; after "}"`,
		"void f() { remainder }":                 `1:21: missing ; after "remainder"`,
		"do { } while (x)\nf();":                 `1:17: missing ; after ")"`,
		"if x > 1 { }":                           `1:4: expected "(", but found "x"`,
		"while (x { }":                           `1:10: expected ")", but found "{"`,
		"x = ;":                                  `1:5: expected a value, but found ";"`,
		"int x = ;":                              `1:9: expected a value, but found ";"`,
		"int a, ;":                               `1:8: expected a name, but found ";"`,
		"int a[3;":                               `1:8: expected "]", but found ";"`,
		"void f(int a, ) { }":                    `1:15: expected a type, but found ")"`,
		"void f(int a { }":                       `1:14: expected ")", but found "{"`,
		"for (int i = 0; i < 3) f();":            `1:22: expected ";", but found ")"`,
		"void f() {\n  if (x) {\n    g();\n}\n":  `2:10: this { is never closed with }`,
		"void f() { }\n}":                        `2:1: this } closes nothing`,
		"monitor { }":                            `1:9: expected a name, but found "{"`,
		"cobegin f(); coend":                     `1:1: cobegin takes its calls in braces`,
		"int monitor;":                           `1:5: monitor is a reserved word`,
		"if (x); f(); else g();":                 `1:14: this else has no if`,
		"#define N 5;":                           `1:12: a #define line has no ;`,
		"#define N\n":                            `1:10: expected a value, but found the end of the line`,
		"#define F(x, x) x":                      `1:14: this macro already has a parameter x`,
		"#define T int":                          `1:11: a macro is a value or a statement`,
		"#define F(x y) x":                       `1:13: expected ")"`,
		"#define F f(); g()":                     `1:14: a macro of several statements needs braces`,
		"#define F while (x)":                    `1:11: a macro that is a statement needs braces`,
		"#define F {\n}":                         `1:12: expected a statement`,
		"void f()\n  x = 1;\n}":                  `1:9: missing { to start`,
		"for (int i = 0, i < 3, i++) f();":       `1:15: the three parts of a for`,
		"critical section;":                      `1:1: write critical { }`,
		"using namespace std;":                   `1:1: there are no namespaces`,
		"x := 1;":                                `1:3: write = to assign`,
		"void f() { ... }":                       `1:12: ... stands for code`,
		"def f():\n  pass":                       `1:1: def is not part of this language`,
		"if (a and b) f();":                      `1:7: and is not part of this language; write &&`,
		"shared int x;":                          `1:1: shared is not part of this language`,
		"x = 1.5;":                               `1:5: there are no fractions`,
		"x = 09;":                                `1:5: a number that starts with 0 is octal`,
		"x = 9223372036854775808;":               `1:5: this number does not fit`,
		"print(\"a);":                            `1:7: the closing " is missing`,
		"print(\"\\q\");":                        `1:7: unknown escape \q`,
		"/* never":                               `1:1: this comment is never closed`,
		"int 计数 = @;":                            `1:10: the character '@' has no meaning`,
		"print(\"\xd6\xd0\");":                   `1:8: this file is not UTF-8`,
		"extern int x;":                          `1:1: extern and separate compilation`,
		"void f() {\n  critical section\n  x = 1;\n}": `2:3: write critical { }`,
	} {
		tree, problems := Parse(NewFile("t.mon", source))
		if tree != nil {
			t.Errorf("%q parsed, want %s", source, want)
		} else if got := problems[0].Error(); !strings.HasPrefix(got, "t.mon:"+want) {
			t.Errorf("%q:\n got %s\nwant t.mon:%s", source, got, want)
		}
	}
}

func TestNestingLimit(t *testing.T) {
	shapes := map[string]func(n int) string{
		"parentheses": func(n int) string { return strings.Repeat("(", n) + "1" + strings.Repeat(")", n) + ";" },
		"not":         func(n int) string { return strings.Repeat("!", n) + "1;" },
		"sum":         func(n int) string { return strings.Repeat("1+", n) + "1;" },
		"blocks":      func(n int) string { return strings.Repeat("{", n) + ";" + strings.Repeat("}", n) },
		"else if":     func(n int) string { return strings.Repeat("if (a) ; else ", n) + ";" },
	}
	for name, shape := range shapes {
		if tree, problems := Parse(NewFile("t.mon", shape(MaxNesting-1))); tree == nil {
			t.Errorf("%s at the limit: %v", name, problems[0])
		}
		for _, depth := range []int{MaxNesting, 100_000} {
			tree, problems := Parse(NewFile("t.mon", shape(depth)))
			if tree != nil || !strings.Contains(problems[0].Message, "nests deeper") {
				t.Errorf("%s %d deep: got %v, want a refusal", name, depth, problems)
			}
		}
	}
}

func TestErrorsNameTheMissingToken(t *testing.T) {
	for source, want := range map[string]string{"x = 1\ny = 2;": ";", "void f() {": "}", "x = ;": ""} {
		if _, problems := Parse(NewFile("t.mon", source)); problems[0].Missing != want {
			t.Errorf("%q lacks %q, want %q", source, problems[0].Missing, want)
		}
	}
}
