// The twin of pairs.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#define N 8
struct pair { sem_t empty, full; int box; };
void *producer(void *arg) {
    struct pair *p = arg;
    for (int k = 1; k <= 4; k++) { sem_wait(&p->empty); p->box = k; sem_post(&p->full); }
    return NULL;
}
void *consumer(void *arg) {
    struct pair *p = arg;
    for (int k = 1; k <= 4; k++) { sem_wait(&p->full); assert(p->box == k); sem_post(&p->empty); }
    return NULL;
}
int main(void) {
    pthread_t t[2 * N];
    struct pair *pairs = malloc(N * sizeof *pairs);
    for (int i = 0; i < N; i++) {
        sem_init(&pairs[i].empty, 0, 1);
        sem_init(&pairs[i].full, 0, 0);
        pthread_create(&t[2 * i], NULL, producer, &pairs[i]);
        pthread_create(&t[2 * i + 1], NULL, consumer, &pairs[i]);
    }
    for (int i = 0; i < 2 * N; i++) pthread_join(t[i], NULL);
    free(pairs);
}
