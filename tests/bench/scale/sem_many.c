// The twin of sem_many.mon.
// expect: starvation !mutual-exclusion !progress
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 12
sem_t s;
void *process(void *arg) {
    while (1) {
        sem_wait(&s);
#pragma mvm critical
        { }
        sem_post(&s);
#pragma mvm remainder
    }
}
int main(void) {
    pthread_t t[N];
    sem_init(&s, 0, 1);
    for (int i = 0; i < N; i++) pthread_create(&t[i], NULL, process, NULL);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
}
