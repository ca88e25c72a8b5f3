// The twin of hello_many.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 20
void *worker(void *arg) {
    for (int k = 0; k < 20; k++) printf("%ld %d\n", (long)arg, k);
    return NULL;
}
int main(void) {
    pthread_t t[N];
    for (long i = 0; i < N; i++) pthread_create(&t[i], NULL, worker, (void *)i);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
}
