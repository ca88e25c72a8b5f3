package compiler

import (
	"strings"
	"testing"

	"mvm/programs"
)

const twice = " void main() { cobegin { w(0); w(1); } }"

func TestUndeclaredNamesGetAdviceThatFitsTheirUse(t *testing.T) {
	const shared, own = "; declare it at top level, where processes share it, as in ", "; declare it inside w, so that each process has its own, as in "
	for source, want := range map[string]string{
		"void w(int i) { while (test_and_set(&lock)); }":                                         shared + "bool lock;",
		"int count; void w(int i) { cuont(); }":                                                  "",
		"void count() { } void w(int i) { cuont(); }":                                            "; did you mean count?",
		"void count() { } void w(int i) { cuont++; }":                                            shared + "int cuont;",
		"const int size = 1; void w(int i) { sise++; }":                                          shared + "int sise;",
		"const int size = 1; void w(int i) { print(sise); }":                                     "; did you mean size?",
		"int size; int a[sise]; void w(int i) { }":                                               "; give it a value before this line, as in const int sise = 3;",
		"int mute; semaphore mutex = 1; void w(int i) { wait(mutx); }":                           "; did you mean mutex?",
		"int mute; void w(int i) { wait(mutx); }":                                                "; declare it at top level, as in semaphore mutx = 1; for a lock, or = 0 for a signal",
		"bool flags; void w(int i) { flag[i] = true; }":                                          shared + "bool flag[2];",
		"void w(int i) { turn = 1 - i; while (turn != i); }":                                     shared + "int turn;",
		"void w(int i) { for (k = 0; k < 2; k++) print(i); }":                                    own + "int k;",
		"bool l; void w(int i) { key = true; while (key) swap(l, key); }":                        own + "bool key;",
		"int turn; bool f[2]; void w(int i) { j = 1 - i; turn = j; while (f[j] && turn == j); }": own + "int j;",
		"int turn; void w(int i) { j = 1 - i; while (turn == j); }":                              "; declare it, as in int j; inside w if each process has its own, or at top level if they share it",
		"void w(int i) { print(j); }":                                                            ", and nothing gives it a value; make it a parameter of w, or a constant",
	} {
		got := diagnose("t.mon", source+twice)
		if len(got) == 0 || !strings.HasSuffix(got[0], " is not declared"+want) {
			t.Errorf("%s\n got %q\nwant %q", source, got, want)
		}
	}
}

func TestHints(t *testing.T) {
	const setsLock = "bool l; void w(int i) { while (test_and_set(&l)); }"
	for source, want := range map[string]string{
		"bool test_and_set(bool *p) { bool old = *p; *p = true; return old; }" + setsLock:                              "write atomic before",
		"atomic bool test_and_set(bool *p) { bool old = *p; *p = true; return old; }" + setsLock:                       "",
		"bool test_and_set(bool *p) { bool old = true; swap(p, &old); return old; }" + setsLock:                        "",
		"int s = 1; void down(int *p) { while (*p <= 0); --*p; } void w(int i) { down(&s); }":                          "use the built-in wait",
		"int n; void P(int i) { n++; } void w(int i) { P(i); }":                                                        "",
		"int l; void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; } void w(int i) { swap(&l, &i); }":            "write atomic before",
		"int l[4]; void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; } void w(int i) { swap(&l[i], &l[i+2]); }": "",

		"monitor M { int n; void init() { n = 1; } } void w(int i) { }":           "nothing calls it, so it never runs",
		"monitor M { int n; void init() { n = 1; } } void w(int i) { M.init(); }": "",

		"int k; void w(int i) { for (k = 0; k < 2; k++) print(k); }":                                      "k is declared at top level",
		"int k; int f[2]; void w(int i) { for (k = 0; k < 2; k++) while (f[i] > k); }":                    "k is declared at top level",
		"int j, turn; bool f[2]; void w(int i) { j = 1 - i; turn = j; while (f[j] && turn == j); }":       "j is declared at top level",
		"int t, n; void w(int i) { t = n; n = t + 1; }":                                                   "t is declared at top level",
		"int k; semaphore m = 1; void w(int i) { wait(m); for (k = 0; k < 2; k++) print(k); signal(m); }": "",
		"int turn; void w(int i) { turn = 1 - i; while (turn != i); }":                                    "",
		"int x; void w(int i) { x = i; if (x == i) print(i); }":                                           "",
		"int n; void w(int i) { while (n < 5) n++; }":                                                     "",
		"int k; void f() { for (k = 0; k < 2; k++); } void w(int i) { } cobegin { f(); w(0); }":           "",
	} {
		got := diagnose("t.mon", source+twice)
		if want == "" && got != nil || want != "" && (len(got) != 1 || !strings.Contains(got[0], want)) {
			t.Errorf("%s\n got %q\nwant %q", source, got, want)
		}
	}
}

func TestAFileWithNoMainIsShownOneThatCompiles(t *testing.T) {
	for source, want := range map[string]string{
		"void worker() { }":                               "cobegin { worker(); worker(); }",
		"void eat() { } void diner(int i) { eat(); }":     "cobegin { diner(0); diner(1); }",
		"void init() { } void give() { } void take() { }": "{ init(); cobegin { give(); take(); }",
		"void unlock() { } void lock(int i) { }":          "{ lock(i); critical { } unlock(); remainder; }",
		"monitor M { void put() { } void get() { } }":     "cobegin { M.put(); M.get(); }",
	} {
		got := diagnose("t.mon", source)
		_, added, _ := strings.Cut(got[0], "; add ")
		if !strings.Contains(added, want) || diagnose("t.mon", source+added) != nil {
			t.Errorf("%s\n got %q\nwant %q", source, got, want)
		}
	}
}

func TestTheCatalogueGetsNoHints(t *testing.T) {
	for _, example := range programs.All() {
		if example.Topic == "pthreads" {
			continue // C has a compiler of its own
		}
		if got := diagnose(example.File, example.Source); got != nil {
			t.Errorf("%s: %q", example.File, got)
		}
	}
}
