// memset is not atomic, whatever it writes to.
// expect: race
// expect -D FIRST=1: ok
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#define FIRST 0

atomic_int hits[2];

void *hit(void *unused) { hits[0]++; return NULL; }

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, hit, NULL);
    memset(&hits[FIRST], 0, sizeof hits[0]);
    pthread_join(t, NULL);
}
