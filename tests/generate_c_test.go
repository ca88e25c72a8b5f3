package tests

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	engine "mvm"
	"mvm/runtime/check"
	"mvm/runtime/sched"
	"mvm/vm"
)

// cGenerator writes small C programs whose threads share through globals, pointers and the heap.
type cGenerator struct {
	*generator
	// object is how a thread reaches the shared struct.
	object string
}

const cPrelude = `#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
struct shared { pthread_mutex_t lock; pthread_cond_t changed; sem_t permits; int slot[2], count; } fixed, *heap;
pthread_mutex_t other = PTHREAD_MUTEX_INITIALIZER;
pthread_rwlock_t rw = PTHREAD_RWLOCK_INITIALIZER;
pthread_t everyone[3];
int x, y, shown, *block;
`

func (g cGenerator) cell() string {
	return g.one("x", "x", "y", g.object+"slot[me]", g.object+"slot[1 - me]", g.object+"count")
}

func (g cGenerator) test() string { return g.cell() + g.one(" == ", " != ") + g.one("0", "1", "me") }

func (g cGenerator) memory() string {
	return g.one(g.cell()+" = "+g.one("0", "1", "me", "v")+";", "v = "+g.cell()+";", "x = (x + 1) % 3;")
}

func (g cGenerator) locked(body string) string {
	lock := g.one("&other", "&"+g.object+"lock", "&"+g.object+"lock")
	return "pthread_mutex_lock(" + lock + "); " + body + " pthread_mutex_unlock(" + lock + ");"
}

func (g cGenerator) allFeatures() []func() string {
	o := g.object
	lock, changed, permits := "&"+o+"lock", "&"+o+"changed", "&"+o+"permits"
	return []func() string{
		func() string { return "if (" + g.test() + ") { " + g.statement() + " }" },
		func() string { return g.locked(g.statement()) },
		func() string { return g.locked(g.memory() + g.memory()) },
		func() string {
			return g.locked(g.one(g.locked(""), "sem_wait("+permits+");", "sem_post("+permits+");"))
		},
		func() string {
			return g.one("sem_wait(", "sem_post(", "sem_post(", "v = sem_trywait(") + permits + ");"
		},
		func() string { return "sem_wait(" + permits + "); " + g.statement() + " sem_post(" + permits + ");" },
		func() string {
			return "sem_wait(" + permits + "); " + g.locked(g.memory()) + " sem_post(" + permits + ");"
		},
		func() string {
			wait := g.one("if", "while") + " (" + o + "count == 0) pthread_cond_wait(" + changed + ", " + lock + "); " + o + "count = 0;"
			tell := o + "count = 1; pthread_cond_" + g.one("signal", "broadcast") + "(" + changed + ");"
			return "pthread_mutex_lock(" + lock + "); " + g.one(wait, tell) + " pthread_mutex_unlock(" + lock + ");"
		},
		func() string {
			return "if (pthread_mutex_trylock(&other) == 0) { " + g.memory() + " pthread_mutex_unlock(&other); }"
		},
		func() string {
			return "pthread_rwlock_" + g.one("rd", "wr") + "lock(&rw); " + g.memory() + " pthread_rwlock_unlock(&rw);"
		},
		func() string {
			return g.one(`printf("%d\n", *(int *)arg);`, `printf("%d\n", shown);`, "shown = *(int *)arg;", "shown = 1;")
		},
		func() string { return "assert(" + g.test() + " || " + g.test() + ");" },
		func() string {
			return g.one("v = __sync_lock_test_and_set(&y, 1);", "while (__sync_lock_test_and_set(&y, 1)); y = 0;")
		},
		func() string { return "while (" + g.test() + ");" },
		func() string {
			return g.memory() + g.one(" usleep(1);", " v = time(NULL) * 0;", " v = rand() % 50 < 9;")
		},
		func() string {
			return g.locked(g.one("if (!block) block = calloc(1, sizeof(int));", "free(block); block = NULL;", "if (block) *block = 1;"))
		},
		func() string {
			return "if (" + g.test() + ") " + g.one("pthread_exit(NULL);", "exit(0);", "return NULL;")
		},
		func() string { return g.locked("\n#pragma mvm critical\n{ }") + g.one("", "\n#pragma mvm remainder\n") },
	}
}

func (g cGenerator) statement() string {
	g.depth++
	defer func() { g.depth-- }()
	if g.depth > 2 {
		return g.memory()
	}
	return g.features[g.IntN(len(g.features))]()
}

func (g cGenerator) program() string {
	where := g.one("&fixed", "&fixed", "heap")
	g.object = g.one("s->", "fixed.")
	if where == "heap" {
		g.object = "s->"
	}
	all := g.allFeatures()
	for range 2 + g.IntN(2) {
		g.features = append(g.features, all[g.IntN(len(all))])
	}
	text, me, loop := cPrelude, g.one("0", "*(int *)arg % 2"), g.one("", "", "while (1)", "for (int k = 0; k < 2; k++)")
	for _, name := range []string{"f", "g"} {
		body := g.statement() + " " + g.one("", g.statement()) + " " + g.one("", g.statement())
		text += fmt.Sprintf("void *%s(void *arg) { struct shared *s = %s; int me = %s, v = 0; %s { %s } return NULL; }\n", name, where, me, loop, body)
	}
	threads, count := g.one("t", "t", "everyone"), g.one("2", "3")
	return text + "int main(void) { pthread_t t[3]; int ids[3], i;\n" +
		g.one("", "for (i = 0; i < 3; i++) ids[i] = i;\n") +
		strings.Repeat("heap = calloc(1, sizeof *heap);\n", strings.Count(where, "heap")) +
		"struct shared *s = " + where + "; sem_init(&s->permits, 0, " + g.one("0", "1", "2") + ");\n" +
		"for (i = 0; i < " + count + "; i++) { " + g.one("ids[i] = i;", "ids[i] = i;", "") +
		" pthread_create(&" + threads + "[i], NULL, " + g.one("f", "i == 1 ? g : f") + ", " + g.one("&ids[i]", "&ids[i]", "&ids[0]") + "); }\n" +
		g.one("", "", "", "ids[1] = 1;", "pthread_detach("+threads+"[0]);") +
		"for (int j = " + g.one("0", "0", "0", "0", "1", "3") + "; j < " + count + "; j++) pthread_join(" + threads + "[j], NULL);\n" +
		g.one("", "assert(x < 2);", "sem_destroy(&s->permits); pthread_mutex_destroy(&s->lock);", "free(heap);", "pthread_exit(NULL);") + " }\n"
}

// searchesAgree checks a program with and without the reductions. It is false if either search was too large to judge.
func searchesAgree(t *testing.T, program *engine.Program, outcomes bool, name string) bool {
	t.Helper()
	search := func(noReduce bool) *check.Result {
		options := engine.CheckOptions{All: true, Outcomes: outcomes, NoReduce: noReduce, MaxStates: 6000}
		result, err := program.Check(context.Background(), options)
		if err != nil {
			t.Fatalf("%s\n%v", name, err)
		}
		return result.Search
	}
	full, reduced := search(true), search(false)
	if full.Limit != check.NoLimit || reduced.Limit != check.NoLimit {
		return false
	}
	if summary(full) != summary(reduced) {
		t.Fatalf("%s\nwithout reductions: %s\nwith reductions:    %s", name, summary(full), summary(reduced))
	}
	return true
}

// Some states in which a program can end are only reached without the reductions.
func TestReductionsKeepTheVerdictsOfThePosixPrograms(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob("posix/*.c")
	judged := 0
	for _, path := range paths {
		program, err := engine.Load(os.DirFS("."), path, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if searchesAgree(t, program, false, path) {
			judged++
		}
	}
	if judged <= len(paths)/2 {
		t.Errorf("only %d of %d programs were small enough to judge", judged, len(paths))
	}
}

func TestReductionsKeepTheVerdictsOfC(t *testing.T) {
	t.Parallel()
	judged, count := uint64(0), *programCount/3
	for seed := *firstProgram; seed < *firstProgram+count; seed++ {
		text := cGenerator{generator: newGenerator(seed)}.program()
		program, err := engine.LoadString("generated.c", text, engine.Options{})
		if err != nil {
			t.Fatalf("program %d: %v\n%s", seed, err, text)
		}
		if searchesAgree(t, program, seed%4 == 0, fmt.Sprintf("program %d:\n%s", seed, text)) {
			judged++
		}
	}
	t.Logf("%d of %d programs were small enough to judge", judged, count)
	if judged < count/2 {
		t.Errorf("only %d of %d programs were small enough to judge", judged, count)
	}
}

func TestFastPathMatchesSingleStepsInC(t *testing.T) {
	t.Parallel()
	for seed := *firstProgram; seed < *firstProgram+*programCount/3; seed++ {
		text := cGenerator{generator: newGenerator(seed)}.program()
		program, err := engine.LoadString("generated.c", text, engine.Options{})
		if err != nil {
			t.Fatalf("program %d: %v\n%s", seed, err, text)
		}
		run := func(onStep func(vm.Move) bool) (sched.Result, []byte) {
			m := program.Stepper(nil).Result().NewMachine()
			m.Reset()
			runner := sched.Runner{Policy: sched.NewRoundRobin(1 + int(seed%9)), MaxSteps: 60, OnStep: onStep}
			result := runner.Run(context.Background(), m)
			return result, finalState(m)
		}
		fast, fastState := run(nil)
		slow, slowState := run(func(vm.Move) bool { return true })
		if standsStill(fast) || standsStill(slow) {
			continue
		}
		if fast.Steps != slow.Steps || fast.Stop != slow.Stop || !bytes.Equal(fastState, slowState) {
			t.Fatalf("program %d\nin bursts: %+v\nin single steps: %+v\n%s", seed, fast, slow, text)
		}
	}
}
