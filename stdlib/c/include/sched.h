#ifndef _SCHED_H
#define _SCHED_H
#include <stddef.h>

#define SCHED_OTHER 0
#define SCHED_FIFO 1
#define SCHED_RR 2

struct sched_param { int sched_priority; };
typedef struct { unsigned long __bits[16]; } cpu_set_t;

int sched_yield(void), sched_getcpu(void), sched_get_priority_min(int), sched_get_priority_max(int);
int sched_setaffinity(int, size_t, const cpu_set_t *), sched_getaffinity(int, size_t, cpu_set_t *);

/* Makefiles often give _GNU_SOURCE, so these do without it. As functions, they leave their names free for other uses. */
void CPU_ZERO(cpu_set_t *), CPU_SET(size_t, cpu_set_t *), CPU_CLR(size_t, cpu_set_t *);
int CPU_ISSET(size_t, const cpu_set_t *), CPU_EQUAL(const cpu_set_t *, const cpu_set_t *);
#ifndef CPU_COUNT
int CPU_COUNT(const cpu_set_t *);
#endif
#define CPU_SETSIZE 1024

#ifdef __USE_GNU
#define CPU_ZERO CPU_ZERO
#define CPU_SET CPU_SET
#define CPU_CLR CPU_CLR
#define CPU_ISSET CPU_ISSET
#define CPU_EQUAL CPU_EQUAL
#define CPU_COUNT CPU_COUNT
#define SCHED_BATCH 3
#define SCHED_IDLE 5
#endif

/* Out of scope, and declared so that a call can be refused by name. */
int sched_setscheduler(), sched_getscheduler(), sched_setparam(), sched_getparam();
#endif
