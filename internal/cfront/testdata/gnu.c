// What GNU adds, blocks that come back through an argument, and what a process may ask about itself.
#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <unistd.h>

char *format(const char *pattern, ...) {
    va_list list;
    char *text;
    va_start(list, pattern);
    vasprintf(&text, pattern, list);
    va_end(list);
    return text;
}

void *identify(void *unused) { return (void *)(long)(syscall(SYS_gettid) == gettid() && gettid() != getpid()); }

int handled;
void count(void) { handled++; }
void show_count(void) { printf("%d handlers\n", handled); }

int main(void) {
    char room[12] = "untouched", *text;
    printf("%s; ", strerror_r(EBUSY, room, sizeof room));
    puts(room);
    puts(strerror_r(-5, room, sizeof room));

    printf("%d ", asprintf(&text, "%s-%03d%c.", "ab", 7, 0));
    printf("%s %c %s\n", text, text[7], format("%.1f %s", 2.5, text));
    free(text);

    struct padded { pthread_mutex_t lock; struct padded *next; } *cells = NULL;
    void *raw = NULL;
    printf("%d %d %d", posix_memalign(&raw, 4, 8), posix_memalign(&raw, 24, 8), posix_memalign(&raw, 0, 8));
    printf(" %p %d\n", raw, posix_memalign((void **)&cells, 4096, 2 * sizeof *cells));
    cells->next = cells + 1;
    pthread_mutex_init(&cells->next->lock, NULL);
    printf("%d %lu", pthread_mutex_trylock(&cells[1].lock), (uintptr_t)cells % 4096);
    printf(" %lu %lu\n", (uintptr_t)memalign(256, 1) % 256, (uintptr_t)aligned_alloc(64, 64) % 64);
    free(cells);

    pthread_t t;
    pthread_create(&t, NULL, identify, NULL);
    pthread_join(t, &raw);
    printf("%ld %d %d\n", (long)raw, syscall(SYS_gettid) == getpid(), get_nprocs() == sysconf(_SC_NPROCESSORS_ONLN));
    int names[] = {_SC_CLK_TCK, _SC_VERSION, _SC_PAGE_SIZE, _SC_SEM_NSEMS_MAX, _SC_SEM_VALUE_MAX, _SC_LINE_MAX, _SC_THREADS,
                   _SC_THREAD_DESTRUCTOR_ITERATIONS, _SC_THREAD_THREADS_MAX, _SC_THREAD_PRIORITY_SCHEDULING, -1};
    for (int i = 0; i < sizeof names / sizeof *names; i++) {
        errno = 0;
        long answer = sysconf(names[i]);
        printf("%d: %ld %d\n", names[i], answer, errno);
    }
    printf("%d %d %d %d\n", _SC_OPEN_MAX, _SC_THREAD_KEYS_MAX, _SC_THREAD_STACK_MIN, _SC_LEVEL1_DCACHE_LINESIZE);

    atexit(show_count);
    for (int i = 1; i < 64; i++) atexit(count);
}
