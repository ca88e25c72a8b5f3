// A time that is only printed counts the sleep or the wait just before it. A deadline by the wrong clock has passed.
// output: slept 2 / joined 5 / until 6 / timed out
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

sem_t posted;

void *post_later(void *unused) {
    sleep(1);
    sem_post(&posted);
    sleep(2);
    return NULL;
}

int main(void) {
    pthread_t t;
    struct timespec then;
    time_t start = time(NULL);
    sem_init(&posted, 0, 0);
    sleep(2);
    printf("slept %ld\n", time(NULL) - start);
    pthread_create(&t, NULL, post_later, NULL);
    pthread_join(t, NULL);
    printf("joined %ld\n", time(NULL) - start);
    sem_wait(&posted);

    clock_gettime(CLOCK_MONOTONIC, &then);
    then.tv_sec++;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &then, NULL);
    printf("until %ld\n", time(NULL) - start);
    then.tv_sec += 10;
    pthread_create(&t, NULL, post_later, NULL);
    puts(sem_timedwait(&posted, &then) ? "timed out" : "posted");
    pthread_join(t, NULL);
}
