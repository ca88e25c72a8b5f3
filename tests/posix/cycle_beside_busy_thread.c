// A cycle of locks at the end is found although main, or a thread that runs on, uses other locks in the same way.
// expect: deadlock
// expect -D MAIN_REPORTS=1: deadlock
// expect -D ORDERED=1: ok
// expect -D ORDERED=1 -D MAIN_REPORTS=1: ok
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define ORDERED 0
#define MAIN_REPORTS 0

pthread_mutex_t accounts[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
pthread_mutex_t screen = PTHREAD_MUTEX_INITIALIZER, farewell = PTHREAD_MUTEX_INITIALIZER;

void take(pthread_mutex_t *lock) { pthread_mutex_lock(lock); }
void give(pthread_mutex_t *lock) { pthread_mutex_unlock(lock); }

void *teller(void *number) {
    long from = ORDERED ? 0 : (long)number;
    for (;;) {
        take(&accounts[from]);
        take(&accounts[1 - from]);
        puts("moved");
        give(&accounts[1 - from]);
        give(&accounts[from]);
    }
}

void *reporter(void *unused) {
    for (;;) {
        take(&screen);
        puts("open");
        give(&screen);
    }
}

int main(void) {
    pthread_t t;
    for (long i = 0; i < 2; i++) pthread_create(&t, NULL, teller, (void *)i);
    pthread_create(&t, NULL, reporter, NULL);
    sleep(1);
    if (MAIN_REPORTS) pthread_mutex_lock(&farewell);
}
