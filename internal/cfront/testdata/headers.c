// What headers give besides functions: types, constants and macros.
#include <stdio.h>
#include <sys/types.h>

struct guarded { pthread_mutex_t lock; pthread_cond_t changed; pthread_t owner; pthread_attr_t *attributes; };

#include <pthread.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/un.h>
#include <sysexits.h>
#include <threads.h>

thread_local int calls;

long sum(int count, ...) {
    __builtin_va_list list, copy;
    __builtin_va_start(list, count);
    __builtin_va_copy(copy, list);
    long total = __builtin_va_arg(copy, int);
    while (count--) total += __builtin_va_arg(list, int);
    __builtin_va_end(copy);
    __builtin_va_end(list);
    return total + ++calls;
}

int main(void) {
    struct guarded g = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
    printf("%d %ld\n", pthread_mutex_trylock(&g.lock), sum(3, 10, 200, 3000));
    printf("%d %d %d %d %d %d\n", MIN(2, -3), MAX(2, -3), howmany(9, 4), roundup(9, 4), powerof2(12), EX_CONFIG);
    printf("%zu %zu\n", sizeof(struct sockaddr_un), sizeof(struct rusage));
#if defined PTHREAD_CREATE_DETACHED && defined PTHREAD_PROCESS_SHARED && defined PTHREAD_SCOPE_SYSTEM
    printf("%d %d %d\n", PTHREAD_CREATE_DETACHED, PTHREAD_PROCESS_SHARED, PTHREAD_SCOPE_SYSTEM);
#endif
#if defined PTHREAD_CANCEL_DISABLE && defined PTHREAD_CANCEL_ASYNCHRONOUS && defined PTHREAD_EXPLICIT_SCHED
    printf("%d %d %d\n", PTHREAD_CANCEL_DISABLE, PTHREAD_CANCEL_ASYNCHRONOUS, PTHREAD_EXPLICIT_SCHED);
#endif
#if !defined PTHREAD_MUTEX_RECURSIVE && !defined PTHREAD_PRIO_INHERIT
    printf("%d %d\n", PTHREAD_MUTEX_RECURSIVE, PTHREAD_PRIO_INHERIT);
#endif
}
