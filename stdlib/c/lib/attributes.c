/* Attributes are checked and kept. Only the detach state and the type of a mutex change what a program does. */
#include <errno.h>
#include <pthread.h>

void __mvm_check_attribute(int);

/* A destroyed object is as one that was never initialised. */
#define DESTROY(type, attributes) type unset; *attributes = unset; return 0

static int set(int *attribute, int value, int highest) {
    __mvm_check_attribute(*attribute);
    if (value < 0 || value > highest) return EINVAL;
    *attribute = value;
    return 0;
}

static int give(int *to, int value) {
    *to = value;
    return 0;
}

int pthread_attr_init(pthread_attr_t *a) {
    a->__detached = a->__policy = a->__priority = a->__inherit = a->__processors = 0;
    a->__stack = 8 << 20;
    a->__guard = 4096;
    return 0;
}

int pthread_attr_destroy(pthread_attr_t *a) { DESTROY(pthread_attr_t, a); }
int pthread_attr_setdetachstate(pthread_attr_t *a, int state) { return set(&a->__detached, state, 1); }
int pthread_attr_getdetachstate(const pthread_attr_t *a, int *state) { return give(state, a->__detached); }
int pthread_attr_setschedpolicy(pthread_attr_t *a, int policy) { return set(&a->__policy, policy, SCHED_RR); }
int pthread_attr_getschedpolicy(const pthread_attr_t *a, int *policy) { return give(policy, a->__policy); }
int pthread_attr_setinheritsched(pthread_attr_t *a, int inherit) { return set(&a->__inherit, inherit, 1); }
int pthread_attr_getinheritsched(const pthread_attr_t *a, int *inherit) { return give(inherit, a->__inherit); }
int pthread_attr_getscope(const pthread_attr_t *a, int *scope) { return give(scope, PTHREAD_SCOPE_SYSTEM); }

int pthread_attr_setscope(pthread_attr_t *a, int scope) {
    return scope == PTHREAD_SCOPE_SYSTEM ? 0 : scope == PTHREAD_SCOPE_PROCESS ? ENOTSUP : EINVAL;
}

int pthread_attr_setschedparam(pthread_attr_t *a, const struct sched_param *param) {
    int priority = param->sched_priority, real_time = a->__policy != SCHED_OTHER;
    return priority < real_time ? EINVAL : set(&a->__priority, priority, real_time ? 99 : 0);
}

int pthread_attr_getschedparam(const pthread_attr_t *a, struct sched_param *param) {
    return give(&param->sched_priority, a->__priority);
}

int pthread_attr_setstacksize(pthread_attr_t *a, size_t size) {
    if (size < PTHREAD_STACK_MIN) return EINVAL;
    a->__stack = size;
    return 0;
}

int pthread_attr_getstacksize(const pthread_attr_t *a, size_t *size) {
    *size = a->__stack;
    return 0;
}

int pthread_attr_setguardsize(pthread_attr_t *a, size_t size) {
    a->__guard = size;
    return 0;
}

int pthread_attr_getguardsize(const pthread_attr_t *a, size_t *size) {
    *size = a->__guard;
    return 0;
}

int pthread_mutexattr_init(pthread_mutexattr_t *a) { return a->__type = a->__shared = a->__protocol = 0; }
int pthread_mutexattr_destroy(pthread_mutexattr_t *a) { DESTROY(pthread_mutexattr_t, a); }
int pthread_mutexattr_settype(pthread_mutexattr_t *a, int type) { return set(&a->__type, type, PTHREAD_MUTEX_ERRORCHECK); }
int pthread_mutexattr_gettype(const pthread_mutexattr_t *a, int *type) { return give(type, a->__type); }
int pthread_mutexattr_setpshared(pthread_mutexattr_t *a, int shared) { return set(&a->__shared, shared, 1); }
int pthread_mutexattr_getpshared(const pthread_mutexattr_t *a, int *shared) { return give(shared, a->__shared); }
int pthread_mutexattr_getprotocol(const pthread_mutexattr_t *a, int *protocol) { return give(protocol, a->__protocol); }

int pthread_mutexattr_setprotocol(pthread_mutexattr_t *a, int protocol) {
    return set(&a->__protocol, protocol, PTHREAD_PRIO_PROTECT);
}

int pthread_condattr_init(pthread_condattr_t *a) { return a->__clock = a->__shared = 0; }
int pthread_condattr_destroy(pthread_condattr_t *a) { DESTROY(pthread_condattr_t, a); }
int pthread_condattr_setclock(pthread_condattr_t *a, clockid_t clock) { return set(&a->__clock, clock, CLOCK_MONOTONIC); }
int pthread_condattr_getclock(const pthread_condattr_t *a, clockid_t *clock) { return give(clock, a->__clock); }
int pthread_condattr_setpshared(pthread_condattr_t *a, int shared) { return set(&a->__shared, shared, 1); }

int pthread_rwlockattr_init(pthread_rwlockattr_t *a) { return a->__shared = 0; }
int pthread_rwlockattr_destroy(pthread_rwlockattr_t *a) { return 0; }
int pthread_barrierattr_init(pthread_barrierattr_t *a) { return a->__shared = 0; }
int pthread_barrierattr_destroy(pthread_barrierattr_t *a) { return 0; }
