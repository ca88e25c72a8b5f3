// The random value is written as a member and read as an element, so each of its values must be tried.
// expect: assertion
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

struct job { int id, kind; };

void *work(void *arg) {
    int *fields = arg;
    assert(fields[1] != 2);
    return NULL;
}

int main(void) {
    struct job job = {1, rand() % 3};
    pthread_t worker;
    pthread_create(&worker, NULL, work, &job);
    pthread_join(worker, NULL);
}
