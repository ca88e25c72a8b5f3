#ifndef _SCHED_H
#define _SCHED_H

#define SCHED_OTHER 0
#define SCHED_FIFO 1
#define SCHED_RR 2

struct sched_param { int sched_priority; };

int sched_yield(void), sched_get_priority_min(int), sched_get_priority_max(int);
int sched_setscheduler(), sched_getscheduler(), sched_setaffinity(), sched_getaffinity(), sched_getcpu();
#endif
