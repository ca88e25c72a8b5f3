// A random value is followed wherever it can go, so each of these fails for one of its values.
// expect -D WAY=1: assertion
// expect -D WAY=2: assertion
// expect -D WAY=3: runtime-error
// expect -D WAY=4: assertion
// expect -D WAY=5: assertion
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>

#define WAY 1

short ring[2], *front = ring;

void *roll(void *unused) {
    int *spots = malloc(sizeof *spots);
    *spots = rand() % 6;
    return spots;
}

int main(void) {
#if WAY == 1
    ring[0] = rand() % 4;
    assert(*front != 3);
#elif WAY == 2
    pthread_t t;
    unsigned *spots;
    pthread_create(&t, NULL, roll, NULL);
    pthread_join(t, (void **)&spots);
    assert(*spots != 5);
#elif WAY == 3
    printf("%d\n", (int)(60.0 / (rand() % 4 - 3)));
#elif WAY == 4
    sem_t never;
    struct timespec deadline = {0, rand() % 3 * 700000000L};
    sem_init(&never, 0, 0);
    sem_timedwait(&never, &deadline);
    assert(errno == ETIMEDOUT);
#else
    assert(rand() % 1000 != 731);
#endif
}
