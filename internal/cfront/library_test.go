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
