// A bounded buffer with a mutex and two condition variables, right even with spurious wake-ups.
// Try: mvm check condition_buffer.c --spurious
// expect: ok
// expect --spurious: ok
#include <assert.h>
#include <pthread.h>

#define SLOTS 2
#define ITEMS 4

pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t not_full = PTHREAD_COND_INITIALIZER, not_empty = PTHREAD_COND_INITIALIZER;
int ring[SLOTS], first, count;

void put(int item) {
    pthread_mutex_lock(&guard);
    while (count == SLOTS) pthread_cond_wait(&not_full, &guard);
    ring[(first + count++) % SLOTS] = item;
    pthread_cond_signal(&not_empty);
    pthread_mutex_unlock(&guard);
}

int get(void) {
    pthread_mutex_lock(&guard);
    while (count == 0) pthread_cond_wait(&not_empty, &guard);
    int item = ring[first];
    first = (first + 1) % SLOTS;
    count--;
    pthread_cond_signal(&not_full);
    pthread_mutex_unlock(&guard);
    return item;
}

void *consume(void *total) {
    for (int i = 0; i < ITEMS / 2; i++) *(int *)total += get();
    return NULL;
}

int main(void) {
    pthread_t t[2];
    int totals[2] = {0, 0};
    for (int i = 0; i < 2; i++) pthread_create(&t[i], NULL, consume, &totals[i]);
    for (int item = 1; item <= ITEMS; item++) put(item);
    for (int i = 0; i < 2; i++) pthread_join(t[i], NULL);
    assert(totals[0] + totals[1] == ITEMS * (ITEMS + 1) / 2);
    return 0;
}
