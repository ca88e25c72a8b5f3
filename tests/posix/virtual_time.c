// A loop that polls the clock ends, a sleep lasts as long as it says, and a timed wait ends when it is woken.
// expect: ok
// output: polled / posted / slept 3
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

sem_t ready;

void *post_later(void *unused) {
    sleep(1);
    sem_post(&ready);
    return NULL;
}

int main(void) {
    pthread_t t;
    time_t start = time(NULL);
    while (time(NULL) < start + 2) { }
    puts("polled");
    struct timespec deadline = {start + 100, 0};
    sem_init(&ready, 0, 0);
    pthread_create(&t, NULL, post_later, NULL);
    puts(sem_timedwait(&ready, &deadline) == 0 ? "posted" : "timed out");
    pthread_join(t, NULL);
    assert(time(NULL) >= start + 3);
    printf("slept %ld\n", time(NULL) - start);
}
