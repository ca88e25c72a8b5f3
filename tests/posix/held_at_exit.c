// Waiting for a lock when the program ends is a deadlock, unless whoever ends it holds the lock.
// expect -D END=0: ok
// expect -D END=pthread_mutex_lock(&locks[0]): ok
// expect -D END=take(&locks[0]): ok
// expect -D END=atexit(report): ok
// expect -D END=pthread_mutex_trylock(&locks[0]): ok
// expect -D END=0 -D FIRST=from: deadlock
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define END
#define FIRST 0

pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
int (*take)(pthread_mutex_t *) = pthread_mutex_lock;

void transfer(long from) {
    pthread_mutex_lock(&locks[FIRST]);
    pthread_mutex_lock(&locks[1 - FIRST]);
    pthread_mutex_unlock(&locks[0]);
    pthread_mutex_unlock(&locks[1]);
}

void *teller(void *from) { for (;;) transfer((long)from); }

void report(void) { pthread_mutex_lock(&locks[0]); }

int main(void) {
    pthread_t t;
    transfer(0);
    for (long i = 0; i < 2; i++) pthread_create(&t, NULL, teller, (void *)i);
    sleep(1);
    END;
}
