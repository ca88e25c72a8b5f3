#ifndef _BITS_PTHREADTYPES_H
#define _BITS_PTHREADTYPES_H
/* The machine knows these members by their order. */
typedef struct { int __free, __kind, __owner, __depth; } pthread_mutex_t;
typedef struct { int __free, __spin_kind, __owner, __depth; } pthread_spinlock_t;
typedef struct { int __readable, __writable, __readers; } pthread_rwlock_t;
typedef struct { int __destroyed; } pthread_cond_t;
typedef struct { int __count; } pthread_barrier_t;
typedef int pthread_once_t;

typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef struct { int __detached, __policy, __priority, __inherit, __processors; unsigned long __stack, __guard; } pthread_attr_t;
typedef struct { int __type, __shared, __protocol; } pthread_mutexattr_t;
typedef struct { int __clock, __shared; } pthread_condattr_t;
typedef struct { int __shared; } pthread_rwlockattr_t;
typedef struct { int __shared; } pthread_barrierattr_t;
#endif
