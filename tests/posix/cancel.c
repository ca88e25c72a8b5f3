// A cancelled thread ends at a cancellation point, with the mutex of its wait locked for its handler.
// expect: ok
// expect -D HANDLER=0: deadlock
// outcomes: cancelled 5
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <unistd.h>

#define HANDLER 1

pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;
sem_t empty;
int finished_part;

void unlock(void *mutex) { if (HANDLER) pthread_mutex_unlock(mutex); }

void *in_condition(void *unused) {
    pthread_mutex_lock(&guard);
    pthread_cleanup_push(unlock, &guard);
    while (1) pthread_cond_wait(&never, &guard);
    pthread_cleanup_pop(0);
}

void *in_semaphore(void *unused) { sem_wait(&empty); return NULL; }

void *in_sleep(void *unused) { while (1) sleep(1); }

void *shielded(void *unused) {
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    sleep(1);
    finished_part = 1;
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    while (1) pthread_testcancel();
}

void *at_once(void *unused) {
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
    while (1) { }
}

int main(void) {
    void *(*starts[])(void *) = {in_condition, in_semaphore, in_sleep, shielded, at_once};
    int cancelled = 0;
    sem_init(&empty, 0, 0);
    for (int i = 0; i < 5; i++) {
        pthread_t t;
        void *result;
        pthread_create(&t, NULL, starts[i], NULL);
        pthread_cancel(t);
        pthread_join(t, &result);
        cancelled += result == PTHREAD_CANCELED;
    }
    pthread_mutex_lock(&guard);
    assert(finished_part);
    printf("cancelled %d\n", cancelled);
}
