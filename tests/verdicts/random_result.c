// The schedule must hold the random value that the thread returned.
// expect: assertion
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

void *roll(void *unused) { return (void *)(long)(rand() % 3); }

int main(void) {
    pthread_t roller;
    void *result;
    pthread_create(&roller, NULL, roll, NULL);
    pthread_join(roller, &result);
    assert((long)result != 2);
}
