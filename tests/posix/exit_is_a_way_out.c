// A loop that only exit leaves is waiting, not idling.
// expect: livelock
// expect -D DONE=1: ok
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#define DONE 0

atomic_int done;

void *work(void *unused) {
    done = DONE;
    return NULL;
}

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, work, NULL);
    while (1) {
        if (done) exit(0);
        sleep(1);
    }
}
