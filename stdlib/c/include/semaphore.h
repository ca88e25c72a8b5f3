#ifndef _SEMAPHORE_H
#define _SEMAPHORE_H
#include <time.h>

typedef struct { int __value; } sem_t;

#define SEM_FAILED ((sem_t *)0)
#define SEM_VALUE_MAX 2147483647

int sem_init(sem_t *, int, unsigned);
int sem_destroy(sem_t *);
int sem_wait(sem_t *);
int sem_trywait(sem_t *);
int sem_timedwait(sem_t *, const struct timespec *);
int sem_post(sem_t *);
int sem_getvalue(sem_t *, int *);
int sem_close(sem_t *);
int sem_unlink(const char *);

sem_t *__mvm_sem_open(const char *, int, unsigned);
#define __mvm_sem_open_all(name, flags, mode, value, ...) __mvm_sem_open(name, flags, value)
#define sem_open(...) __mvm_sem_open_all(__VA_ARGS__, 0, 0, 0)
#endif
