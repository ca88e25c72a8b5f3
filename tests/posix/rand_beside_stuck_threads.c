// A thread that draws large random numbers hides neither a cycle of locks nor a wait that cannot end.
// expect: deadlock
// expect -D SECOND=left: ok
// expect -D SECOND=left -D SPIN=1: livelock
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SECOND right
#define SPIN 0

pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;
atomic_int opened;

void *take_both(void *first) {
    pthread_mutex_t *other = first == &left ? &right : &left;
    for (;;) {
        pthread_mutex_lock(first);
        pthread_mutex_lock(other);
        puts("both");
        pthread_mutex_unlock(other);
        pthread_mutex_unlock(first);
    }
}

int main(void) {
    pthread_t a, b;
    pthread_create(&a, NULL, take_both, &left);
    pthread_create(&b, NULL, take_both, &SECOND);
    while (SPIN && !opened) {
        if (rand() % 100 < 50) usleep(10);
    }
    for (;;) {
        int weather = rand() % 365;
        puts(weather < 90 ? "snow" : weather < 270 ? "sun" : "rain");
    }
}
