// Each call on a lock gives the status that POSIX names. This also builds and passes with gcc.
// expect: ok
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

const struct timespec past = {1, 0}, bad = {1, 1000000000};
pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER, recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP, checked;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t board = PTHREAD_RWLOCK_INITIALIZER;

void *stranger(void *unused) {
    assert(pthread_mutex_unlock(&checked) == EPERM && pthread_mutex_unlock(&recursive) == EPERM);
    assert(pthread_cond_wait(&condition, &checked) == EPERM);
    assert(pthread_mutex_trylock(&recursive) == EBUSY);
    assert(pthread_mutex_timedlock(&plain, &past) == ETIMEDOUT && pthread_mutex_timedlock(&plain, &bad) == EINVAL);
    assert(pthread_rwlock_tryrdlock(&board) == EBUSY && pthread_rwlock_trywrlock(&board) == EBUSY);
    assert(pthread_rwlock_timedrdlock(&board, &past) == ETIMEDOUT && pthread_rwlock_timedwrlock(&board, &bad) == EINVAL);
    return NULL;
}

void mutexes(void) {
    pthread_mutexattr_t kind;
    int type;
    pthread_t t;
    assert(pthread_mutexattr_init(&kind) == 0 && pthread_mutexattr_settype(&kind, 17) == EINVAL);
    assert(pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_ERRORCHECK) == 0);
    assert(pthread_mutexattr_gettype(&kind, &type) == 0 && type == PTHREAD_MUTEX_ERRORCHECK);
    assert(pthread_mutex_init(&checked, &kind) == 0 && pthread_mutex_unlock(&checked) == EPERM);
    assert(pthread_mutex_lock(&checked) == 0 && pthread_mutex_lock(&checked) == EDEADLK);
    assert(pthread_mutex_trylock(&checked) == EBUSY && pthread_mutex_timedlock(&checked, &past) == EDEADLK);
    assert(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_trylock(&recursive) == 0);
    assert(pthread_mutex_timedlock(&plain, &bad) == 0 && pthread_mutex_trylock(&plain) == EBUSY);
    assert(pthread_rwlock_wrlock(&board) == 0);
    assert(pthread_create(&t, NULL, stranger, NULL) == 0 && pthread_join(t, NULL) == 0);
    assert(pthread_cond_timedwait(&condition, &checked, &past) == ETIMEDOUT);
    assert(pthread_cond_timedwait(&condition, &checked, &bad) == EINVAL);
    assert(pthread_mutex_destroy(&checked) == EBUSY && pthread_mutex_unlock(&checked) == 0);
    assert(pthread_mutex_destroy(&checked) == 0 && pthread_mutex_init(&checked, NULL) == 0);
    assert(pthread_mutex_unlock(&recursive) == 0 && pthread_mutex_unlock(&recursive) == 0);
    assert(pthread_mutex_unlock(&recursive) == EPERM);
    assert(pthread_rwlock_unlock(&board) == 0 && pthread_rwlock_rdlock(&board) == 0 && pthread_rwlock_tryrdlock(&board) == 0);
    assert(pthread_rwlock_trywrlock(&board) == EBUSY && pthread_rwlock_unlock(&board) == 0);
    assert(pthread_rwlock_unlock(&board) == 0 && pthread_rwlock_destroy(&board) == 0);
}

void others(void) {
    pthread_spinlock_t spin;
    pthread_barrier_t barrier;
    sem_t s;
    int value;
    assert(pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE) == 0 && pthread_spin_trylock(&spin) == 0);
    assert(pthread_spin_trylock(&spin) == EBUSY && pthread_spin_unlock(&spin) == 0 && pthread_spin_destroy(&spin) == 0);
    assert(pthread_barrier_init(&barrier, NULL, 0) == EINVAL && pthread_barrier_init(&barrier, NULL, 1) == 0);
    assert(pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD && pthread_barrier_destroy(&barrier) == 0);
    assert(sem_init(&s, 0, -1) == -1 && errno == EINVAL && sem_init(&s, 0, 1) == 0);
    assert(sem_trywait(&s) == 0 && sem_trywait(&s) == -1 && errno == EAGAIN);
    assert(sem_timedwait(&s, &past) == -1 && errno == ETIMEDOUT && sem_timedwait(&s, &bad) == -1 && errno == EINVAL);
    assert(sem_post(&s) == 0 && sem_post(&s) == 0 && sem_getvalue(&s, &value) == 0 && value == 2 && sem_destroy(&s) == 0);

    pthread_mutex_t *zeroed = calloc(1, sizeof *zeroed);
    assert(pthread_mutex_lock(zeroed) == 0 && pthread_mutex_trylock(zeroed) == EBUSY && pthread_mutex_unlock(zeroed) == 0);
    free(zeroed);
}

int main(void) {
    mutexes();
    others();
}
