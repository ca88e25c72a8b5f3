// The twin of tas_many.mon.
// expect: starvation !mutual-exclusion !progress
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdatomic.h>
#define N 12
atomic_flag lock = ATOMIC_FLAG_INIT;
void *process(void *arg) {
    while (1) {
        while (atomic_flag_test_and_set(&lock));
#pragma mvm critical
        { }
        atomic_flag_clear(&lock);
#pragma mvm remainder
    }
}
int main(void) {
    pthread_t t[N];
    for (int i = 0; i < N; i++) pthread_create(&t[i], NULL, process, NULL);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
}
