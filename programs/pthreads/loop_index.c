// Every thread is given &i, so two of them can see the same number.
// Try: mvm check loop_index.c
// expect: assertion race
#include <assert.h>
#include <pthread.h>

int done[3];

void *work(void *arg) {
    int me = *(int *)arg;
    done[me] = 1;
    return NULL;
}

int main(void) {
    pthread_t t[2];
    for (int i = 0; i < 2; i++) pthread_create(&t[i], NULL, work, &i);
    for (int k = 0; k < 2; k++) pthread_join(t[k], NULL);
    assert(done[0] && done[1]);
    return 0;
}
