package tests

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"

	"mvm/vm"
)

// generator writes small random concurrent programs. Each draws on only a few
// features, so that the reductions which one feature turns off still get tested.
type generator struct {
	*rand.Rand
	features []func() string
	depth    int
	// anonymous programs never let "me" steer, so that their processes are interchangeable.
	anonymous bool
}

func newGenerator(seed uint64) *generator { return &generator{Rand: rand.New(rand.NewPCG(seed, 1))} }

func (g *generator) one(options ...string) string { return options[g.IntN(len(options))] }

func (g *generator) cell() string { return g.one("x", "x", "y", "a[me]", "a[1 - me]", "z") }

func (g *generator) value() string { return g.one("0", "1", "me", "v", g.cell()) }

func (g *generator) test() string {
	return g.one(g.cell(), g.cell(), "v") + g.one(" == ", " != ") + g.one("0", "1", "me")
}

func (g *generator) statements(most int) string {
	g.depth++
	defer func() { g.depth-- }()
	var list []string
	for range 1 + g.IntN(most) {
		if g.depth > 2 {
			list = append(list, g.memory())
		} else {
			list = append(list, g.features[g.IntN(len(g.features))]())
		}
	}
	return strings.Join(list, " ")
}

func (g *generator) memory() string {
	return g.one(g.cell()+" = "+g.value()+";", g.cell()+" = "+g.value()+";", "v = "+g.cell()+";", "x = (x + 1) % 3;")
}

// loop goes round while a test holds, in any spelling.
func (g *generator) loop(test, body string) string {
	return g.one(
		"while ("+test+") { "+body+" }",
		"while ("+test+") { "+body+" }",
		"for (; "+test+";) { "+body+" }",
		"for (; "+test+"; yield()) { "+body+" }",
		"for (int w = 0; "+test+"; w = 1 - w) { "+body+" }",
		"for (int w = 0; w < 1; w++) if ("+test+") { "+body+" w--; }",
		"do { "+body+" } while ("+test+");",
		"while (true) { if (!("+test+")) break; "+body+" }",
	)
}

func (g *generator) semaphoreOperation() string {
	return g.one("wait(", "signal(") + g.one("s", "t", "b", "s", "t", "own[me]", "own[1 - me]") + ");"
}

func (g *generator) monitorCall() string {
	return g.one("M.put();", "M.take();", "v = M.peek();", "M.all();", "M.rank(me);", "M.outer();")
}

func (g *generator) guarded(body string) string {
	s := g.one("s", "b")
	return "wait(" + s + "); " + body + " signal(" + s + ");"
}

// atomicBlock holds no loop, since one that waits there only burns a million rounds before it fails.
func (g *generator) atomicBlock() string {
	body := g.statements(2)
	if strings.Contains(body, "while") || strings.Contains(body, "for") {
		body = g.memory() + g.semaphoreOperation()
	}
	return "atomic { " + body + " }"
}

func (g *generator) allFeatures() []func() string {
	return []func() string{
		func() string { return "if (" + g.test() + ") { " + g.statements(2) + " }" },
		func() string { return g.loop(g.test(), g.one("", "", "yield();", g.memory())) },
		func() string { return g.loop("v == 0", g.one(g.guarded("v = y;"), "v = M.peek();", g.statements(1))) },
		func() string { return "for (int i = 0; i < 2; i++) { " + g.statements(1) + " }" },
		g.semaphoreOperation,
		func() string {
			return g.one("v = try_wait(s);", "v = timed_wait(t, 1);", "signal(t, 2); wait(t);", g.semaphoreOperation())
		},
		func() string { return g.guarded(g.statements(2)) },
		func() string {
			return g.one("wait(s); wait(b);", "wait(b); wait(s);") + g.memory() + g.one("signal(s); signal(b);", "signal(b); signal(s);")
		},
		func() string {
			first, second := g.one("s", "s", "t", "own[me]"), g.one("b", "b", "s", "own[0]")
			after := g.one(first, "s", "t")
			return "wait(" + first + "); wait(" + second + "); " + g.memory() + " signal(" + second + "); signal(" + after + ");"
		},
		g.monitorCall,
		func() string { return g.one("M.put();", "M.take();", "pair[me].put();", "pair[1 - me].take();") },
		g.atomicBlock,
		func() string { return g.one("atomic { signal(b); signal(b); }", "wait(b);", "wait(b); "+g.memory()) },
		func() string {
			return "atomic { x = 1; " + g.one(g.semaphoreOperation(), "wait(s);", g.monitorCall()) + " x = 0; }" + g.one("", " signal(s);")
		},
		func() string {
			return g.one("v = test_and_set(&x);", "v = compare_and_swap(&y, 0, 1);", "swap(&x, &v);", "swap(&x, &y);", "z = 1;", "memory_barrier();")
		},
		func() string { return g.one("print(id);", "print(v);", "print(x);", "n++; print(n > 0);", "print(1);") },
		func() string {
			return g.one("shown = id;", "shown = 1;", "print(shown);", "log[me] = shown;", "shown = (shown + 1) % 2;", "n = x; shown = n;",
				"if (x == 2) y = log[0];", "keep(&log[1], id);", "print(get(log, me));")
		},
		func() string { return g.one("assert("+g.test()+" || "+g.test()+");", "assert(x != 2);", "v = a[x];") },
		func() string { return g.one("v = random(2);", "x = random(2);") },
		func() string {
			return g.one("flip(&x);", "flip(&v);", "flip(&a[me]);", "v = get(a, me);", "flip(&box.part[me]);", "back(&a[1], v % 2);")
		},
		func() string {
			return g.one("box.part[me] = 1;", "v = box.part[me];", "box.take(me);", "box.give(1 - me);", "v = box.part[y % 2];", "pass(&own[me]);")
		},
		func() string {
			return g.one("push(me);", "push(1);", "v = pop(false);", "print(pop(true));", "if (top != NULL) top->value = 1;", "top = NULL;")
		},
		func() string { return g.one("yield();", "sleep(1);", "set_priority(me);", "set_priority(1);") },
		func() string {
			return g.one("critical", "critical", "critical shared", "critical (me)", "critical group(me)") + " { }"
		},
		func() string { return g.one("y = pid() % 2;", "block();", "wakeup(1 + me);", "sem_init(&t, 1);") },
		func() string {
			return g.one("spawn helper();", "cobegin { helper(); helper(); }", "join(spawn helper());", "if (x == 1) return;")
		},
	}
}

const (
	variables = `int x, y, a[2], shown, log[2];
atomic int z;
semaphore s = 1, t = 0, own[2] = {1, 0};
binary_semaphore b = 1;
`
	monitor = `monitor M {
    int count;
    condition c, d;
    %s
    void put() { if (count == 1) c.wait(); count = (count + 1) %% 3; d.signal(); }
    void take() { %s (count == 0) d.wait(); count = max(count - 1, 0); c.signal(); }
    int peek() { return count; }
    void all() { c.broadcast(); d.broadcast(); }
    void rank(int key) { if (count == 0) d.wait(key); }
    void outer() { y = count; count = x; }
}
M pair[2];
`
	box = `struct Box {
    int part[2];
    semaphore ready[2];
    void take(int i) { wait(ready[i]); part[i] = 0; }
    void give(int i) { part[i] = 1; if (x == 0) signal(ready[i]); }
};
Box box;
`
)

// declarations gives what some code uses, since compiling the rest would take longer than checking.
func (g *generator) declarations(code string) string {
	text := variables
	for _, declaration := range []struct{ use, text string }{
		{`M\.|pair\[`, fmt.Sprintf(monitor, g.one("", "", "", "invariant count < 2;", "invariant count + x < 3;"), g.one("if", "while"))},
		{`box\.`, box},
		{`push\(|pop\(|top`, nodes},
		{`flip\(`, "void flip(int *p) { *p = 1 - *p % 2; }\n"},
		{`back\(`, "void back(int *p, int i) { p[-i] = 1; }\n"},
		{`keep\(`, "void keep(int *p, int value) { *p = value; }\n"},
		{`pass\(`, "void pass(semaphore *gate) { wait(gate); signal(gate); }\n"},
		{`get\(`, "int get(int list[], int i) { return list[i]; }\n"},
		{`helper\(`, "void helper() { y = x; }\n"},
	} {
		if regexp.MustCompile(declaration.use).MatchString(code) {
			text += declaration.text
		}
	}
	return text
}

const nodes = `struct Node { int value; Node *below; };
Node *top;
void push(int value) { Node *old = top; if (old == NULL || old->below == NULL) {
    Node *node = new(Node); node->value = value; node->below = old;
    if (compare_and_swap(&top, old, node) != old) free(node); } }
int pop(bool frees) { Node *old = top; if (old == NULL) return 0;
    int value = old->value; top = old->below; if (frees) free(old); return value; }
`

// atStart marks where main may be given more to do.
const atStart = "/* start */"

func (g *generator) program() string {
	all := g.allFeatures()
	g.features, g.anonymous = []func() string{g.memory}, g.IntN(3) == 0
	for range 1 + g.IntN(3) {
		g.features = append(g.features, all[g.IntN(len(all))])
	}
	if g.IntN(3) == 0 {
		g.features = g.features[1:]
	}
	text := g.one("", "", "", "", "", "", "invariant x + y < 3;\n", "invariant s + t < 3;\n", "invariant x != 1;\n")
	shape, me := g.IntN(7), "id"
	if g.anonymous {
		me = "0"
	}
	for _, name := range []string{"f", "g"} {
		text += fmt.Sprintf("void %s(int id) { int me = %s, v = 0, n = 0; %s }\n", name, me, g.processBody(shape))
	}
	text += "void main() { " + atStart + " int me = 0, v = 0; " + g.mainBody() + " }\n"
	return g.declarations(text) + text
}

func (g *generator) mainBody() string {
	calls := []string{"f(0);", g.one("f(1);", "g(1);", "f(0);")}
	if third := g.one("", "", "g(0);", "f(1);"); third != "" {
		calls = append(calls, third)
	}
	last := g.one("", "print(x, y);", "assert(x < 2);", g.memory(), g.semaphoreOperation())
	switch g.IntN(9) {
	case 0:
		return "spawn " + calls[0] + " spawn " + g.one("", "daemon ") + calls[1] + g.one(last, "while (true) sleep(1);")
	case 1:
		return "spawn daemon g(1); cobegin { " + calls[0] + calls[1] + " } " + last
	case 2:
		return "int d = spawn daemon g(1); spawn f(0); " + g.one("join(d);", last)
	case 3, 4:
		text := "int p[3]; " + g.one("", "", "spawn daemon g(1); ")
		for i, call := range calls {
			text += fmt.Sprintf("p[%d] = spawn %s ", i, call)
		}
		count := len(calls) - g.IntN(5)/4
		return text + fmt.Sprintf("for (int i = 0; i < %d; i++) { join(p[i]); %s } %s", count, g.one("", "", "", g.memory()), last)
	}
	return "cobegin { " + strings.Join(calls, " ") + " } " + last
}

func (g *generator) processBody(shape int) string {
	switch shape {
	case 0, 1, 2:
		return g.statements(4)
	case 3:
		return g.one("while (true)", "for (;;)") + " { n = 0; " + g.statements(3) + " }"
	case 4:
		return g.one(g.statements(3), g.loop(g.test(), "n = 0; "+g.statements(2)), "while (true) { n = 0; "+g.statements(2)+" }")
	}
	round := g.one("", "", g.statements(1)) + g.lockedSection(g.one("critical", "critical", "critical", "critical (0)"))
	if g.IntN(5) == 0 {
		round += g.lockedSection(g.one("critical", "critical (1)"))
	}
	loop := g.one("while (true)", "while (true)", "for (int k = 0; k < 2; k++)")
	return loop + " { n = 0; " + round + g.one(" remainder;", " remainder;", " remainder { "+g.memory()+" }", "") + " }"
}

func (g *generator) lockedSection(marker string) string {
	locks := [][2]string{
		{"wait(s);", "signal(s);"},
		{g.loop("test_and_set(&z)", ""), "z = 0;"},
		{"if (test_and_set(&z)) continue;", "z = 0;"},
		{"M.put();", "M.take();"},
		{"a[me] = 1; y = 1 - me; " + g.loop("a[1 - me] && y != me", ""), "a[me] = 0;"},
		{"a[me] = 1; " + g.loop("a[1 - me]", "a[me] = 0; a[me] = 1;"), "a[me] = 0;"},
		{g.loop("y != me", ""), "y = 1 - me;"},
		{g.statements(2), g.statements(1)},
	}
	lock := locks[g.IntN(len(locks))]
	return lock[0] + " " + marker + " { " + g.one("", "", g.memory()) + " } " + lock[1]
}

// modes is the default half the time, and otherwise any mixture.
func (g *generator) modes() (modes vm.Modes) {
	if g.IntN(2) == 0 {
		return modes
	}
	for range 1 + g.IntN(3) {
		name := g.one("memory", "store-buffer", "semaphores", "semaphores", "monitors", "scheduler", "on-deadlock", "races", "races")
		if values := vm.ModeValues(name); values != nil {
			modes.Set(name, g.one(values[1:]...))
		} else {
			modes.Set(name, "1")
		}
	}
	if modes.Memory != vm.SC && modes.StoreBuffer == 0 {
		modes.StoreBuffer = 2
	}
	return modes
}
