// The twin of joined.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 12
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_t t[N];
int count;
void *process(void *arg) {
    for (int k = 0; k < 2; k++) {
        pthread_mutex_lock(&m);
        count++;
        pthread_mutex_unlock(&m);
    }
    return NULL;
}
int main(void) {
    for (int i = 0; i < N; i++) pthread_create(&t[i], NULL, process, NULL);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
    assert(count == 2 * N);
    pthread_mutex_destroy(&m);
}
