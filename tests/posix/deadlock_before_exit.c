// main ends the program after a nap, whether or not the diners are stuck.
// expect: deadlock
// expect -D ORDERED=1: ok
// expect -D ON_HEAP=1: deadlock
// expect -D ON_HEAP=1 -D ORDERED=1: ok
// expect -D TICKER=1: deadlock
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define N 3
#define ORDERED 0
#define ON_HEAP 0
#define TICKER 0

#if ON_HEAP
pthread_mutex_t *forks;
#else
pthread_mutex_t forks[N];
#endif

void *diner(void *seat) {
    long first = (long)seat, second = (first + 1) % N;
    if (ORDERED && second == 0) second = first, first = 0;
    for (;;) {
        pthread_mutex_lock(&forks[first]);
        pthread_mutex_lock(&forks[second]);
        puts("eats");
        pthread_mutex_unlock(&forks[second]);
        pthread_mutex_unlock(&forks[first]);
    }
}

void *ticker(void *unused) { for (;;) puts("tick"); }

int main(void) {
    pthread_t t;
#if ON_HEAP
    forks = malloc(N * sizeof *forks);
#endif
    for (int i = 0; i < N; i++) pthread_mutex_init(&forks[i], NULL);
    for (long i = 0; i < N; i++) pthread_create(&t, NULL, diner, (void *)i);
    if (TICKER) pthread_create(&t, NULL, ticker, NULL);
    sleep(5);
    exit(0);
}
