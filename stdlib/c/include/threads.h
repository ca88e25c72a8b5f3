#ifndef _THREADS_H
#define _THREADS_H
#include <time.h>
#define thread_local _Thread_local

/* The rest is out of scope, and declared so that a call can be refused by name. */
#define ONCE_FLAG_INIT {0}
#define TSS_DTOR_ITERATIONS 4
typedef unsigned long thrd_t;
typedef unsigned tss_t;
typedef int (*thrd_start_t)(void *);
typedef void (*tss_dtor_t)(void *);
typedef struct { long __unused[5]; } mtx_t;
typedef struct { long __unused[6]; } cnd_t;
typedef struct { int __unused; } once_flag;
enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };
int thrd_create(), thrd_join(), thrd_detach(), thrd_equal(), thrd_sleep();
thrd_t thrd_current();
int mtx_init(), mtx_lock(), mtx_trylock(), mtx_timedlock(), mtx_unlock();
int cnd_init(), cnd_wait(), cnd_timedwait(), cnd_signal(), cnd_broadcast();
int tss_create(), tss_set();
void *tss_get();
void thrd_exit(), thrd_yield(), mtx_destroy(), cnd_destroy(), tss_delete(), call_once();
#endif
