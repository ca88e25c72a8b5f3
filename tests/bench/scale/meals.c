// The twin of meals.mon.
// expect: starvation !mutual-exclusion !progress
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
sem_t s;
int meals;
void *process(void *arg) {
    while (1) {
        sem_wait(&s);
#pragma mvm critical
        meals++;
        sem_post(&s);
#pragma mvm remainder
    }
}
int main(void) {
    pthread_t t[2];
    sem_init(&s, 0, 1);
    for (int i = 0; i < 2; i++) pthread_create(&t[i], NULL, process, NULL);
    for (int i = 0; i < 2; i++) pthread_join(t[i], NULL);
}
