// The twin of pipeline.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 8
#define ITEMS 6
sem_t empty[N + 1], full[N + 1];
int box[N + 1];
void prepare(int i) { sem_init(&empty[i], 0, 1); sem_init(&full[i], 0, 0); }
void put(int i, int v) { sem_wait(&empty[i]); box[i] = v; sem_post(&full[i]); }
int get(int i) { sem_wait(&full[i]); int v = box[i]; sem_post(&empty[i]); return v; }
void *source(void *arg) { for (int k = 0; k < ITEMS; k++) put(0, k); return NULL; }
void *stage(void *arg) {
    long i = (long)arg;
    for (int k = 0; k < ITEMS; k++) put(i + 1, get(i) + 1);
    return NULL;
}
void *sink(void *arg) { for (int k = 0; k < ITEMS; k++) assert(get(N) == k + N); return NULL; }
int main(void) {
    pthread_t t[N + 2];
    for (int i = 0; i <= N; i++) prepare(i);
    pthread_create(&t[N], NULL, source, NULL);
    for (long i = 0; i < N; i++) pthread_create(&t[i], NULL, stage, (void *)i);
    pthread_create(&t[N + 1], NULL, sink, NULL);
    for (int i = 0; i < N + 2; i++) pthread_join(t[i], NULL);
}
