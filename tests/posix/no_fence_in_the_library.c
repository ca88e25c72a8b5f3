// Neither rand nor a call that only reads makes a thread's stores visible.
// expect --races=false: ok
// expect --races=false --memory tso: assertion
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int wants[2], saw[2];
char name[4] = "ab";

void *enter(void *number) {
    long me = (long)number;
    wants[me] = 1;
    usleep(rand() % 50 + strlen(name));
    saw[me] = wants[1 - me];
    return NULL;
}

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, enter, (void *)1);
    enter(NULL);
    pthread_join(t, NULL);
    assert(saw[0] || saw[1]);
}
