// The dining philosophers as a lab hands them in: it seems to work, and can deadlock.
// Try: mvm check forks_in_c.c
// expect: deadlock !race
// expect -D ORDERED=1: ok
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define N 3
#define ORDERED 0

pthread_mutex_t forks[N];

void *philosopher(void *arg) {
    int me = (intptr_t)arg, first = me, second = (me + 1) % N;
    if (ORDERED && second < first) {
        first = second;
        second = me;
    }
    while (1) {
        usleep(rand() % 1000);
        pthread_mutex_lock(&forks[first]);
        pthread_mutex_lock(&forks[second]);
        printf("%d eats\n", me);
        pthread_mutex_unlock(&forks[second]);
        pthread_mutex_unlock(&forks[first]);
    }
}

int main(void) {
    pthread_t t[N];
    for (int i = 0; i < N; i++) pthread_mutex_init(&forks[i], NULL);
    for (int i = 0; i < N; i++) pthread_create(&t[i], NULL, philosopher, (void *)(intptr_t)i);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
    return 0;
}
