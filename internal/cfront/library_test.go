package cfront

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"mvm/lang"
	"mvm/stdlib"
)

func TestEachHeaderCompilesAloneAndWithAllOthers(t *testing.T) {
	// Pasting makes the parser see every prototype.
	const program = "#define PASTE(a, b) a##b\nint main(void) { }"
	var all string
	_ = fs.WalkDir(stdlib.C, "c/include", func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() {
			include := "#include <" + strings.TrimPrefix(path, "c/include/") + ">\n"
			mustCompile(t, include+program, Options{})
			all += include
		}
		return nil
	})
	mustCompile(t, all+program, Options{Defines: map[string]string{"_GNU_SOURCE": "1"}})
}

func TestWhatTheLibraryLacksIsRefusedByName(t *testing.T) {
	for _, c := range []struct{ header, body, want string }{
		{"stdio.h", "pthread_mutex_t m;", "no type called pthread_mutex_t; add #include <pthread.h>"},
		{"threads.h", "mtx_t m; mtx_init(&m, mtx_plain);", "2:27: mvm cannot run mtx_init: it has the threads of <pthread.h>"},
		{"sys/syscall.h", "syscall(SYS_futex, 0);", "2:18: mvm cannot run this system call"},
		{"unistd.h", "long number = 186; syscall(number);", "it has only syscall(SYS_gettid)"},
		{"stdio.h", "flockfile(stdout);", "mvm cannot run flockfile: its library does not have"},
		{"sys/mman.h", "msync(0, 0, MS_SYNC);", "mvm cannot run msync: a program is one process"},
		{"setjmp.h", "jmp_buf b; setjmp(b);", "mvm cannot run setjmp: long jumps"},
		{"sys/resource.h", "struct rusage u; getrusage(RUSAGE_SELF, &u);", "mvm cannot run getrusage"},
	} {
		source := "#include <" + c.header + ">\nint main(void) { " + c.body + " }"
		program, diagnostics := Compile(lang.NewFile("a.c", source), Options{})
		if program != nil || !strings.Contains(fmt.Sprint(diagnostics), c.want) {
			t.Errorf("%s\ngot %v, want %q", source, diagnostics, c.want)
		}
	}
}

func TestALimitOfTheLibraryStopsTheRun(t *testing.T) {
	const start = headers + "#include <pthread.h>\nvoid nothing(void) { }\ncpu_set_t set; pthread_attr_t a; void *p;\n"
	for body, want := range map[string]string{
		"for (int i = 0; i < 65; i++) atexit(nothing);":                         "too many atexit handlers",
		"posix_memalign(&p, 1 << 27, 1);":                                       "too large an alignment; the limit is 64 MiB",
		"CPU_SET(16, &set); pthread_attr_setaffinity_np(&a, sizeof set, &set);": "only the processors 0 to 15",
		"CPU_SET(0, &set); sched_setaffinity(1, sizeof set, &set);":             "only 0, getpid() or the thread's own gettid()",
	} {
		m, _ := run(mustCompile(t, start+"int main(void) { "+body+" }", Options{}))
		if m.Crash == nil || !strings.Contains(m.Crash.Message, want) {
			t.Errorf("%s\ngot %+v, want %q", body, m.Crash, want)
		}
	}
}

func TestATimeThatIsSubtractedAndShownIsNoPartOfTheState(t *testing.T) {
	program := mustCompile(t, headers+`#include <sys/time.h>
		int main(void) {
			struct timeval start, end;
			gettimeofday(&start, NULL);
			gettimeofday(&end, NULL);
			timersub(&end, &start, &end);
			printf("%ld %ld", end.tv_sec, end.tv_usec);
		}`, Options{})
	if program.C.Clock != 0 {
		t.Error("the time steers the program")
	}
}
