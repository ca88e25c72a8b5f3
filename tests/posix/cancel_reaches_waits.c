// Asynchronous cancellation ends a wait for a lock or a barrier; any call that prints is a cancellation point;
// and a thread that has none is never joined.
// expect -D WAIT=pthread_mutex_lock(&held): ok
// expect -D WAIT=pthread_rwlock_wrlock(&board): ok
// expect -D WAIT=pthread_barrier_wait(&meeting): ok
// expect -D WAIT=pthread_mutex_lock(&held) -D TYPE=PTHREAD_CANCEL_DEFERRED: deadlock
// expect -D WAIT=puts("") -D TYPE=PTHREAD_CANCEL_DEFERRED: ok
// expect -D WAIT=(turn=!turn) -D TYPE=PTHREAD_CANCEL_DEFERRED: deadlock
#include <pthread.h>
#include <stdio.h>

#define WAIT 0
#define TYPE PTHREAD_CANCEL_ASYNCHRONOUS

pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER;
pthread_rwlock_t board = PTHREAD_RWLOCK_INITIALIZER;
pthread_barrier_t meeting;
int turn;

void *wait_for_ever(void *unused) {
    pthread_setcanceltype(TYPE, NULL);
    for (;;) {
        if (WAIT < -1) turn = 0;
    }
}

int main(void) {
    pthread_t t;
    pthread_barrier_init(&meeting, NULL, 2);
    pthread_mutex_lock(&held);
    pthread_rwlock_rdlock(&board);
    pthread_create(&t, NULL, wait_for_ever, NULL);
    pthread_cancel(t);
    pthread_join(t, NULL);
}
