// A sleep stands where a join should, so main can read the sum too soon.
// Try: mvm check sleep_for_join.c
// expect: assertion race
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

int sum;

void *add_up(void *unused) {
    sum = 1 + 2 + 3;
    return NULL;
}

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, add_up, NULL);
    sleep(1);
    assert(sum == 6);
    return 0;
}
