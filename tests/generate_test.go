package tests

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"mvm/vm"
)

// generator writes small random concurrent programs. Each draws on only a few
// features, so that the reductions which one feature turns off still get tested.
type generator struct {
	*rand.Rand
	features []func() string
	depth    int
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

func (g *generator) allFeatures() []func() string {
	return []func() string{
		func() string { return "if (" + g.test() + ") { " + g.statements(2) + " }" },
		func() string { return "while (" + g.test() + ")" + g.one(";", ";", " yield();", " { "+g.memory()+" }") },
		func() string { return "for (int i = 0; i < 2; i++) { " + g.statements(1) + " }" },
		func() string {
			return g.one("wait(s);", "signal(s);", "wait(t);", "signal(t);", "wait(b);", "signal(b);")
		},
		func() string {
			s := g.one("s", "b")
			return "wait(" + s + "); " + g.statements(2) + " signal(" + s + ");"
		},
		func() string {
			return g.one("wait(s); wait(b);", "wait(b); wait(s);") + g.memory() + g.one("signal(s); signal(b);", "signal(b); signal(s);")
		},
		func() string {
			return g.one("M.put();", "M.take();", "v = M.peek();", "M.all();", "M.rank(me);", "M.outer();")
		},
		func() string { return g.one("M.put();", "M.take();") },
		func() string { return "atomic { " + g.statements(2) + " }" },
		func() string {
			return g.one("v = test_and_set(&x);", "v = compare_and_swap(&y, 0, 1);", "swap(&x, &v);", "swap(&x, &y);", "z = 1;", "memory_barrier();")
		},
		func() string { return g.one("print(me);", "print(v);", "print(x);", "n++; print(n > 0);", "print(1);") },
		func() string { return g.one("assert("+g.test()+" || "+g.test()+");", "assert(x != 2);", "v = a[x];") },
		func() string { return g.one("v = random(2);", "x = random(2);") },
		func() string { return g.one("flip(&x);", "flip(&v);", "flip(&a[me]);", "v = get(a, me);") },
		func() string { return g.one("yield();", "sleep(1);", "set_priority(me);", "set_priority(1);") },
		func() string { return g.one("critical", "critical", "critical shared", "critical (me)") + " { }" },
		func() string { return g.one("y = pid() % 2;", "block();", "wakeup(1 + me);") },
		func() string {
			return g.one("spawn helper();", "cobegin { helper(); helper(); }", "join(spawn helper());", "if (x == 1) return;")
		},
	}
}

const declarations = `int x, y, a[2];
atomic int z;
semaphore s = 1, t = 0;
binary_semaphore b = 1;
monitor M {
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
void flip(int *p) { *p = 1 - *p %% 2; }
int get(int list[], int i) { return list[i]; }
void helper() { y = x; }
`

func (g *generator) program() string {
	all := g.allFeatures()
	g.features = []func() string{g.memory}
	for range 1 + g.IntN(3) {
		g.features = append(g.features, all[g.IntN(len(all))])
	}
	text := fmt.Sprintf(declarations, g.one("", "", "", "invariant count < 2;", "invariant count + x < 3;"), g.one("if", "while"))
	text += g.one("", "", "", "", "", "invariant x + y < 3;\n", "invariant s + t < 3;\n")
	shape := g.IntN(5)
	for _, name := range []string{"f", "g"} {
		text += fmt.Sprintf("void %s(int me) { int v = 0, n = 0; %s }\n", name, g.processBody(shape))
	}
	calls := []string{"f(0);", g.one("f(1);", "g(1);", "f(0);"), g.one("", "", "g(0);", "f(1);")}
	switch g.IntN(6) {
	case 0:
		return text + "void main() { int me = 0, v = 0; spawn " + calls[0] + " spawn " + g.one("", "daemon ") + calls[1] + g.memory() + " }\n"
	case 1:
		return text + "void main() { spawn daemon g(1); cobegin { " + calls[0] + calls[1] + " } }\n"
	}
	return text + "void main() { cobegin { " + strings.Join(calls, " ") + " } " + g.one("", "print(x, y);", "assert(x < 2);") + " }\n"
}

func (g *generator) processBody(shape int) string {
	if shape < 2 {
		return g.statements(4)
	}
	if shape == 2 {
		return "while (true) { n = 0; " + g.statements(3) + " }"
	}
	locks := [][2]string{
		{"wait(s);", "signal(s);"}, {"while (test_and_set(&z));", "z = 0;"}, {"M.put();", "M.take();"},
		{"a[me] = 1; y = 1 - me; while (a[1 - me] && y != me);", "a[me] = 0;"}, {"while (y != me);", "y = 1 - me;"},
		{g.statements(2), g.statements(1)},
	}
	lock := locks[g.IntN(len(locks))]
	loop := g.one("while (true)", "while (true)", "for (int k = 0; k < 2; k++)")
	return loop + " { n = 0; " + g.one("", "", g.statements(1)) + lock[0] + " critical { " + g.one("", "", g.memory()) + " } " + lock[1] + g.one(" remainder;", " remainder;", " remainder { "+g.memory()+" }") + " }"
}

// modes is the default half the time, and otherwise any mixture.
func (g *generator) modes() (modes vm.Modes) {
	if g.IntN(2) == 0 {
		return modes
	}
	for range 1 + g.IntN(3) {
		name := g.one(vm.ModeNames()...)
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
