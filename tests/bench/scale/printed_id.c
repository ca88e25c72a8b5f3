// The twin of printed_id.mon.
// expect: ok
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#define N 12
sem_t s;
int count;
void *process(void *arg) {
    int id = (long)arg;
    for (int k = 0; k < 2; k++) {
        sem_wait(&s);
        printf("%d is in\n", id);
        count++;
        sem_post(&s);
    }
    pthread_exit(NULL);
}
int main(void) {
    pthread_t t[N];
    sem_init(&s, 0, 1);
    for (long i = 0; i < N; i++) pthread_create(&t[i], NULL, process, (void *)i);
    for (int i = 0; i < N; i++) pthread_join(t[i], NULL);
    assert(count == 2 * N);
}
