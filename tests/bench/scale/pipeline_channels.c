// The twin of pipeline_channels.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 8
#define ITEMS 6
struct channel { pthread_mutex_t lock; pthread_cond_t not_full, not_empty; int count, item; } channels[N + 1];
void prepare(int i) { pthread_mutex_init(&channels[i].lock, NULL); }
void put(int i, int v) {
    struct channel *c = &channels[i];
    pthread_mutex_lock(&c->lock);
    while (c->count == 1) pthread_cond_wait(&c->not_full, &c->lock);
    c->item = v;
    c->count = 1;
    pthread_cond_signal(&c->not_empty);
    pthread_mutex_unlock(&c->lock);
}
int get(int i) {
    struct channel *c = &channels[i];
    pthread_mutex_lock(&c->lock);
    while (c->count == 0) pthread_cond_wait(&c->not_empty, &c->lock);
    int v = c->item;
    c->count = 0;
    pthread_cond_signal(&c->not_full);
    pthread_mutex_unlock(&c->lock);
    return v;
}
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
