// The last philosopher reaches right first, so there is no deadlock.
#include <pthread.h>
#include <semaphore.h>

#define N 8
sem_t chopstick[N];

void *philosopher(void *arg) {
    int seat = (long)arg;
    int first = seat < N - 1 ? seat : 0, second = seat < N - 1 ? seat + 1 : N - 1;
    while (1) {
        sem_wait(&chopstick[first]);
        sem_wait(&chopstick[second]);
        sem_post(&chopstick[first]);
        sem_post(&chopstick[second]);
    }
}

int main(void) {
    pthread_t t[N];
    for (int i = 0; i < N; i++) sem_init(&chopstick[i], 0, 1);
    for (long i = 0; i < N; i++) pthread_create(&t[i], NULL, philosopher, (void *)i);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
}
