package compiler

import (
	"strings"
	"testing"

	"mvm/lang"
)

func diagnose(name, source string) (messages []string) {
	_, problems := Compile(lang.NewFile(name, source), Options{})
	for _, problem := range problems {
		messages = append(messages, strings.TrimPrefix(problem.Error(), name+":"))
	}
	return messages
}

func TestEachSlipGetsOneMessage(t *testing.T) {
	for source, want := range map[string]string{
		"semaphore S = 1; S--;":                                            "1:18: S is a semaphore, so it cannot be changed directly; write wait(S)",
		"semaphore S = 1; if (S > 0) print();":                             "1:22: S is a semaphore, which has no value",
		"semaphore S = -1; print();":                                       "1:15: a semaphore cannot start below 0",
		"void main() { semaphore s; wait(s); }":                            "1:25: s would be private to one process",
		"void f(semaphore s) { } print();":                                 "1:18: a semaphore cannot be copied",
		"int s; wait(s);":                                                  "1:13: s is an int; declare it as a semaphore",
		"monitor M { int n; } n = 1;":                                      "1:22: n is private to the monitor M",
		"monitor M { void f() { } } f();":                                  "1:28: f is a procedure of the monitor M; write M.f(...)",
		"monitor M { condition c; void f() { cwait(c); } } M.f();":         "1:37: cwait is not declared; write x.wait()",
		"bool b = True; print(b);":                                         "1:10: True is not declared; write true",
		"semaphore s = 1; sem_wait(&s);":                                   "1:18: sem_wait is not declared; write wait(S)",
		"float f; print(f);":                                               "1:1: float is not a type here; there are no fractions",
		"int count; cuont = 1;":                                            "1:12: cuont is not declared; did you mean count?",
		"int x; int x; x = 1;":                                             "1:12: x is already declared, at line 1",
		"void f(int a) { } f();":                                           "1:19: f takes 1 argument, but got 0",
		"void f(int *p) { } int x; f(x);":                                  "1:29: got an int, want a pointer to one; write &x",
		"void f() { } int x = f();":                                        "1:22: got no value, want an int",
		"int *p; print();":                                                 "1:6: only parameters and locals can be pointers",
		"int *f() { } print();":                                            "1:6: a function cannot return a pointer",
		"void main() { int *p; { int x; p = &x; } }":                       "1:32: the pointer p would outlive x",
		"void main() { int *p; { int x, *q = &x; p = q; } }":               "1:41: the pointer p would outlive x",
		"void f(int *p) { } void main() { int x; spawn f(&x); }":           "1:47: x is private to this process",
		"int x; cobegin { x++; }":                                          "1:18: in a cobegin only calls and blocks become processes",
		"void main() { int x; cobegin { { x++; } } }":                      "1:34: this block is a process with its own copy of x",
		"void main() { int x; cobegin { { swap(&x, &x); } } }":             "1:40: this block is a process with its own copy of x",
		"monitor M { int n; void f() { cobegin { { n++; } } } } M.f();":    "1:43: n cannot be used here",
		"semaphore s; signal(s, -1);":                                      "1:24: a semaphore cannot be signalled -1 times",
		"monitor M { condition c; void f() { c.signal(2); } } M.f();":      "1:46: only a semaphore's signal takes a count",
		"monitor M { condition c; void f() { timed_wait(c, 1); } } M.f();": "1:48: timed_wait takes a semaphore",
		"#define SQ(x) x*x\nprint(SQ(1 + 2));":                             "2:10: a macro keeps 1 + 2 together here, whereas C",
		"#define SQ(x) x*x\nprint(SQ(1, 2));":                              "2:7: SQ takes 1 argument, but got 2",
		"#define F(x) F(x)\nprint(F(1));":                                  "2:7: F is a macro, defined at line 1",
		"#define F(x) { print(x); }\nprint(F(1));":                         "2:7: the macro F is a statement",
		"#define F(x) x\n#define F(x) -x\nprint(1);":                       "2:9: F is already declared, at line 1",
		"int x; invariant x++ > 0; print();":                               "1:18: an invariant may only read",
		"int n; int a[n]; print();":                                        "1:14: n must be a constant here",
		"int a[2] = {1, 2, 3}; print();":                                   "1:19: too many values",
		"const int N = 1; N = 2;":                                          "1:18: N is a constant, not a variable",
		"const int N = 1 / 0; print(N);":                                   "1:15: division by zero",
		`printf("%d %d", 1);`:                                              "1:8: this format needs 2 values, but got 1",
		`printf("%s", 1);`:                                                 "1:14: %s prints a string",
		"#define A 1+2\nprint(A * 3);":                                     "2:7: A stands for the value of (1+2), whereas C",
		"#define LEFT (i+4)%5\nprint(LEFT);":                               "2:7: i is not declared",
		"const int a[1] = {1}; void f(int *p) { } f(a);":                   "1:44: this is const, but f could change it",
		"int x; void main() { int x = x + 1; }":                            "1:30: this reads the x declared at line 1, whereas C",
		"// in C:\\dir\\\nprint(1);":                                       "1:13: in C this backslash would make the next line",
		"break;":                                                           "1:1: break belongs inside a loop",
		"struct T { T t; }; print();":                                      "1:14: T cannot contain itself",
		`import "barier"; print();`:                                        `1:8: there is no standard module "barier"`,
		"int x;":                                                           "1:1: there is nothing to run",
		"int x; if (x = 1) print();":                                       "1:12: = assigns; to compare, write ==",
		"semaphore m; void f() { wait(m); signal(m); } f();":               "1:11: m has no value, so it starts at 0",
		"semaphore c[5] = {1}; print();":                                   "1:18: as in C, this sets only the first 1; the other 4",
	} {
		if got := diagnose("t.mon", source); len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("%s\n got %q\nwant %q", source, got, want)
		}
	}
}

func TestSeveralErrorsComeInOneGo(t *testing.T) {
	got := diagnose("t.mon", "void main() {\n if (a) b = 1;\n Thing t;\n t.x = 1;\n f(1);\n}\nvoid f() { return 2; }")
	want := []string{"2:6: a is not", "2:9: b is not", "3:2: there is no type Thing", "5:2: f takes 0", "7:19: f is void"}
	for i := range want {
		if len(got) != len(want) || !strings.HasPrefix(got[i], want[i]) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestSignallingSemaphoresGetNoWarning(t *testing.T) {
	for _, source := range []string{
		"semaphore s; void a() { wait(s); } void b() { signal(s); } cobegin { a(); b(); }",
		"semaphore s; void f(int i) { if (i) wait(s); else signal(s); } cobegin { f(0); f(1); }",
		"semaphore s; sem_init(&s, 1); wait(s); signal(s);",
	} {
		if got := diagnose("t.mon", source); got != nil {
			t.Errorf("%s: %q", source, got)
		}
	}
}

func TestBACINamesWhatIsOutOfScopeAndStaysOutOfMon(t *testing.T) {
	for _, test := range []struct{ name, source, want string }{
		{name: "t.cm", source: "main() { int x; nbcin >> x; }", want: "nbcin is not supported"},
		{name: "t.cm", source: "{ Sums }\nPROGRAM add;\nbegin end.", want: "BACI's Pascal"},
		{name: "t.pm", source: "var n: integer;", want: "BACI's Pascal"},
		{name: "t.cm", source: "main() { readnote('a', 1); }", want: "1 is not a variable"},
		{name: "t.cm", source: "main() { int x; print(x=); }", want: "a value is missing"},
		{name: "t.cm", source: "typedef int R[2]; void f(R r) { } main() { int a[3]; f(a); }", want: "want an array (int[2])"},
		{name: "t.cm", source: "extern int x;", want: "separate compilation"},
		{name: "t.cm", source: `main() { string[9] s; sprintf(s, "[%s]", s); }`, want: "cannot read the string that it writes"},
		{name: "t.mon", source: "main() { cout << 1; }", want: "--dialect baci"},
		{name: "t.mon", source: "void f(int& x) { } print();", want: "there are no references"},
	} {
		if got := diagnose(test.name, test.source); len(got) != 1 || !strings.Contains(got[0], test.want) {
			t.Errorf("%s: got %q, want %q", test.source, got, test.want)
		}
	}
}

func TestMacrosCannotGrowWithoutBound(t *testing.T) {
	source := "#define D(x) (x + x)\nint n; print(" + strings.Repeat("D(", 40) + "n" + strings.Repeat(")", 40) + ");"
	if got := diagnose("t.mon", source); len(got) != 1 || !strings.Contains(got[0], "macros make this program too large") {
		t.Errorf("got %q", got)
	}
	source = "#define D(x) " + strings.Repeat("!", 1000) + "x\nint n; print(D(D(D(D(D(D(D(n))))))));"
	if got := diagnose("t.mon", source); len(got) != 1 || !strings.Contains(got[0], "nests too deeply") {
		t.Errorf("got %q", got)
	}
}

func TestBACIWarnsOnlyWhereItsRulesMatter(t *testing.T) {
	const declarations = "typedef int R[2]; R a; int i, flag, n = 2; semaphore s = 1; int f() { return 1; } "
	for source, want := range map[string]string{
		"main() { if (flag && f()) i = 1; }":                     "evaluates both sides",
		"main() { if ((i < 2) && (a[i] == 0)) i = 1; }":          "evaluates both sides",
		"main() { if ((i == 0) || (4 / i > 1)) i = 1; }":         "evaluates both sides",
		"main() { if (n && flag) i = 1; }":                       "works on bits",
		"void g(int k) { i = k && flag; } main() { g(n); }":      "works on bits",
		"main() { if (flag && i == 0) i = 1; }":                  "jBACI would do the && first",
		"main() { flag = 1 - flag; if (flag && a[i]) i = 1; }":   "",
		"main() { if (i == 0 && n > 1) i = 1; }":                 "",
		"void g(semaphore t) { p(t); } main() { g(s); }":         "its own copy of the semaphore",
		"void g(semaphore& t) { p(t); } main() { g(s); }":        "",
		"void g(R r) { r[0] = 1; } main() { g(a); }":             "its own copy of the array",
		"void g(R r) { cout << r[0]; } main() { g(a); }":         "",
		"void g() { } main() { cobegin { v(s); g(); } }":         "it runs first",
		"void g() { } main() { int k; cobegin { k = 1; g(); } }": "",
	} {
		got := diagnose("t.cm", declarations+source)
		if want == "" && got != nil || want != "" && (len(got) != 1 || !strings.Contains(got[0], want)) {
			t.Errorf("%s\n got %q\nwant %q", source, got, want)
		}
	}
}
