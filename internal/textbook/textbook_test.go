package textbook

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"mvm/compiler"
	"mvm/lang"
)

// read takes a text with | for its line ends.
func read(text string, options Options) (*Reading, []*lang.Diagnostic) {
	return Read(lang.NewFile("notes.txt", strings.ReplaceAll(text, " | ", "\n")), options)
}

func mustRead(t *testing.T, text string, options Options) *Reading {
	t.Helper()
	reading, problems := read(text, options)
	if reading == nil {
		t.Fatalf("%q is refused: %v", text, problems)
	}
	return reading
}

// inLock puts a line in a process that is sound without it.
func inLock(line string) string {
	return "semaphore mutex = 1; int tally; bool flag[2]; | void clerk(int i) { | wait(mutex); | " + line +
		" | if (tally > 0 && flag[i]) tally--; | signal(mutex); | }"
}

func TestCodeIsNeverTakenForProse(t *testing.T) {
	for _, line := range []string{
		"singal(mutex);", "mutex.wiat();", "grab(mutex);", "wait(mutex;", "wait mutex;", "V mutex", "signalmutex;",
		"wait[mutex];", "tally == 1;", "tally + 1;", "taly++;", "flag[i] true;", "flag[i] = ture;", "flga[i] = true;",
		"tally = = ;", "increment tally", "把 tally 加一", "whlie (flag[i]);", "whlie (tally) { }",
		"iff (tally) V(mutex);",
		"esle tally = 1;", "retrun;", "wait until the queue is short", "唤醒一个进程",
		"자리가 날 때까지 기다린다",
		"disable_interrupts();", "lock();", "while (the tray is full);", "if (I am the first) wait(mutex);",
		"if (tally = 1) V(mutex);", "goto again;", "Swait(mutex, 1, 1);",
	} {
		reading, problems := read(inLock(line), Options{})
		if reading != nil {
			t.Errorf("%q is accepted, as\n%s", line, reading.Source)
		} else if problems[0].Span.Line() != 4 {
			t.Errorf("%q is refused at %v, want line 4", line, problems[0])
		}
	}
}

func TestProseIsPrivateWork(t *testing.T) {
	for _, line := range []string{
		"stamp the form;", "don't smudge it (or start again)", "do some filing", "return the pen", "process the claim",
		"stamp(the blue form);", "form.stamp();", "<phase two>", "{file it};", "盖章，然后归档；",
		"도장을 찍는다.", "S1;",
		"sleep(2);", "long lunch break", "在等待区坐下",
	} {
		reading := mustRead(t, inLock(line), Options{})
		if !strings.Contains(reading.Source, "wait(mutex);\n    // ") {
			t.Errorf("%q is no comment in\n%s", line, reading.Source)
		}
	}
}

func TestRefusalsSayWhatIsMissing(t *testing.T) {
	for text, want := range map[string]string{
		"while (1) { | while (door == SHUT); | door = SHUT; | CS | door = OPEN; | }": "2: SHUT and OPEN have no values",
		"while (1) { | knock(i); | CS | go(i); | }":                                  "2: only this guards",
		"do { | entry section | critical section | exit section | } while (1);":      "2: only this guards",
		"while (1) { | P(room); | pack(); | V(boxes); | }":                           "2: nothing signals room",
		"A() { P(a); V(b); } | B() { P(b); V(a); }":                                  "1: a has no value",
		"semaphore s = 0; | A() { V(x); } | B() { P(s); }":                           "2: x is not declared",
		"while (1) { | while (side != 0); | CS | side = 1; | }":                      "2: nothing sets side back",
		"while (1) { | up[i] = 1; | while (up[j]); | } | CS | up[i] = 0;":            "5: no process gets here",
		"V(s); | P(s);": "1: cannot tell which process",
		"condition c; | A() { wait(c); } | B() { signal(c); }":        "1: the condition c is outside",
		"A() { P(m); V(m); } | A() { P(m); }":                         "2: A is already defined",
		"A() { P(m); V(m); } | main() { parbegin(A, B); }":            "2: B is started, but not defined",
		"guest() { P(m); | if (seated < 20) seated++; | V(m); }":      "2: it takes 21 of guest",
		"reader() { P(m); read(); V(m); } | writer() { P(m); V(m); }": "2: cannot tell where writer",
		"A() { P(m); V(m); } | release() { V(m); }":                   "2: nothing calls release",
		"A() { P(m); /* never closed":                                 "1: this comment is never closed",
		"A() { P(m); \xb3\xd4\xb7\xb9; V(m); }":                       "1: this text is not UTF-8",
		"":                                                            "1: there is no process",

		"P0:     P1:     P2: | P(a);   P(b);   P(c);": "1: cannot tell the columns",
		"P0:       P1: |      P(a);":                  "2: cannot tell the columns",

		"A() { x = " + strings.Repeat("(", 500) + "1" + strings.Repeat(")", 500) + "; }": "1: this nests deeper",
	} {
		reading, problems := read(text, Options{})
		if reading != nil {
			t.Errorf("%.80q is accepted", text)
			continue
		}
		got := fmt.Sprintf("%d: %s", problems[0].Span.Line(), problems[0].Message)
		if !strings.HasPrefix(got, want) {
			t.Errorf("%.80q: got %q, want %q", text, got, want)
		}
	}
}

func TestMacrosCannotExplode(t *testing.T) {
	text := "#define M0 (i + i)\n"
	for n := 1; n < 60; n++ {
		text += fmt.Sprintf("#define M%d (M%d + M%[2]d)\n", n, n-1)
	}
	reading, problems := read(text+"A() { x = M59; }", Options{})
	if reading != nil || !strings.Contains(problems[0].Message, "expands") {
		t.Errorf("got %v, want a refusal of the expansion", problems)
	}
}

func TestAssumptions(t *testing.T) {
	const spin = "while (TAS(&door)); | CS | door = 0;"
	for _, c := range []struct{ text, start, want string }{
		{spin, "", "two processes run lines 1-3"},
		{spin, "P*3", "three processes run lines 1-3"},
		{spin, "", "each process repeats its code"},
		{"up[A] = 1; | turn = B; | while (up[B] && turn == B); | CS | up[A] = 0;", "", "two processes run lines 1-5, " +
			"with A = 0 and 1, and B the other"},
		{"up[0] = true; | turn = 1; |  | while (up[1] && turn == 1); | CS | up[0] = false;", "",
			"two processes run lines 1-6, the second with 0 and 1 exchanged"},
		{"door = 0; | " + spin, "", "two processes run lines 2-4"},
		{"A() { P(empty); V(full); } | B() { P(full); V(empty); }", "", "empty is a semaphore that starts at N"},
		{"semaphore s; // 初值为2 | A() { P(s); V(s); }", "", "s starts at 2, as a comment says"},
		{"# initialization | semaphore s; | A() { P(s); V(s); }", "", "s is a semaphore that starts at 1"},
		{"semaphore s = K; | A() { P(s); V(s); } // expect -D K=2: ok", "", "K is 3 (-D K=4 changes it)"},
		{"lock() { while (!free); free = false; } | unlock() { free = true; }", "",
			"free is shared, and starts at true"},
		{"A() { P(m); | // enter the critical section | P(n); | CS | V(n); V(m); }", "",
			"line 4 is the critical section"},
		{"A() { | // critical section | P(m); | x++; | V(m); }", "", "line 3 is the critical section"},
		{"A() { P(m); | x++; // critical section | V(m); }", "", "line 2 is the critical section"},
		{"cobegin { | process A() { P(m); V(m); } | process B() { P(m); V(m); } | } coend", "",
			"A and B are one process each"},
		{"void lock(int i); | { while (TAS(&door)); } | void unlock(int i) { door = 0; }", "",
			"lock and unlock are called in a loop, around a critical section"},
		{"acquire() { while (shut); shut = 1; } | release() { shut = 0; } | acquire lock | CS | release the lock", "",
			"acquire is not atomic (if it is meant to be, write atomic before it)"},
		{"// in P1 | V(s); | // in P2 | P(s);", "", "P1 (line 2) and P2 (line 4) are one process each"},
		{"agent() { while (1) { P(done); V(go[0]); } } | hand(int i) { P(go[i]); V(done); } | semaphore done = 1;", "",
			"hand repeats its code, for as long as others call on it"},
	} {
		var got []string
		for _, assumed := range mustRead(t, c.text, Options{Start: c.start}).Assumptions {
			got = append(got, assumed.Message)
		}
		if !slices.Contains(got, c.want) {
			t.Errorf("%q: got %q, want %q among them", c.text, got, c.want)
		}
	}
}

func TestWordsThatOnlyMentionASectionMarkNone(t *testing.T) {
	for _, line := range []string{
		"tally = 0; // so that the critical section is free", "// the critical section (see above) is short",
		"// leave the critical section", "// 임계 구역(창구)에서 나온 뒤",
	} {
		if source := mustRead(t, inLock(line), Options{}).Source; strings.Contains(source, "critical {") {
			t.Errorf("%q marks a section in\n%s", line, source)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"while (1) { P(m); | CS | V(m); | reminder section | }":                `4: read "reminder" as "remainder"`,
		"A() { | if (x == 1) |     P(m); |     V(m); | x = 1; | }":             "4: this line is indented",
		"A() { P(m); | wait for the barber | V(m); }":                          "2: this is read as private work",
		"semaphore s = 2; | A() { P(s); CS; V(s); }":                           "1: s lets 2 processes in",
		"semaphore a = 0, b = 0; | A() { V(a); V(b); } | B() { P(a); }":        "1: nothing waits for b",
		"guest() { P(m); | if (seated < 3) seated++; | V(m); } // four guests": "2: 4 of guest are started",
	} {
		reading, problems := read(text, Options{})
		if reading == nil || len(problems) == 0 {
			t.Errorf("%q: got %v, want a reading with a warning", text, problems)
			continue
		}
		got := fmt.Sprintf("%d: %s", problems[0].Span.Line(), problems[0].Message)
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestBadStart(t *testing.T) {
	for _, start := range []string{"nobody", "clerk*0", "clerk*", "clerk,,", "*2", "clerk*100000", "clerk(", "/*"} {
		reading, problems := read(inLock(""), Options{Start: start})
		if reading != nil || !strings.Contains(problems[0].Error(), "--start") {
			t.Errorf("--start %q: got %v, want a refusal that names the flag", start, problems)
		}
	}
}

// A translation compiles to the same code as its original, and so gets the same verdicts.
func TestTranslations(t *testing.T) {
	for name, text := range samples(t) {
		tryText(t, text)
		reading, _ := Read(lang.NewFile(name, text), Options{})
		if reading == nil {
			continue
		}
		translation := lang.NewFile("translated.mon", reading.Source)
		if formatted, _ := lang.Format(translation); formatted != reading.Source {
			t.Errorf("%s is translated as\n%s\nbut formatted as\n%s", name, reading.Source, formatted)
		}
		if program, problems := compiler.Compile(translation, compiler.Options{}); program == nil {
			t.Errorf("the translation of %s does not compile: %v", name, problems)
		}
	}
}
