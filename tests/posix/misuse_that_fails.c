// Using an object that is not there, or taking one away from a waiter, is a run-time error.
// expect: ok
// expect -D ACT=pthread_cond_destroy(&changed): runtime-error
// expect -D ACT=pthread_cond_init(&changed,NULL): runtime-error
// expect -D ACT=pthread_mutex_lock(&local): runtime-error
// expect -D ACT=pthread_barrier_wait(&barrier): runtime-error
// expect -D ACT=pthread_rwlock_unlock(&board): runtime-error
// expect -D ACT=pthread_join(never_started,NULL): runtime-error
// expect -D ACT=pthread_mutex_lock(NULL): runtime-error
// expect -D ACT=pthread_create(&t,NULL,NULL,NULL): runtime-error
#include <pthread.h>

#define ACT 0

pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t board = PTHREAD_RWLOCK_INITIALIZER;
pthread_barrier_t barrier;
pthread_t never_started;
int done;

void *await(void *unused) {
    pthread_mutex_lock(&guard);
    while (!done) pthread_cond_wait(&changed, &guard);
    pthread_mutex_unlock(&guard);
    return NULL;
}

int main(void) {
    pthread_t t;
    pthread_mutex_t local;
    pthread_create(&t, NULL, await, NULL);
    ACT;
    pthread_mutex_lock(&guard);
    done = 1;
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&guard);
    pthread_join(t, NULL);
}
