// The twin of own_slot.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 12
int sum[N];
void *worker(void *arg) {
    int i = *(int *)arg;
    for (int k = 0; k < 5; k++) sum[i] += k;
    return NULL;
}
int main(void) {
    pthread_t t[N];
    int ids[N];
    for (int i = 0; i < N; i++) {
        ids[i] = i;
        pthread_create(&t[i], NULL, worker, &ids[i]);
    }
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
    for (int i = 0; i < N; i++) assert(sum[i] == 10);
}
