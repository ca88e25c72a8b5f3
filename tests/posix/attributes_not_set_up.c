// Setting one attribute does not make up for a missing init, or undo a destroy. A zeroed global works, as on glibc.
// expect: ok
// expect -D WHERE=static -D INITS=0: ok
// expect -D INITS=0: runtime-error
// expect -D INITS=1: runtime-error
// expect -D INITS=2: runtime-error
// expect -D BEFORE=pthread_attr_destroy(&detached): runtime-error
// expect -D BEFORE=pthread_mutexattr_destroy(&recursive): runtime-error
#include <pthread.h>

#define WHERE
#define INITS 3
#define BEFORE

void *nothing(void *unused) { return NULL; }

int main(void) {
    pthread_t t;
    pthread_mutex_t lock;
    WHERE pthread_attr_t detached;
    WHERE pthread_mutexattr_t recursive;
    if (INITS & 1) pthread_attr_init(&detached);
    if (INITS & 2) pthread_mutexattr_init(&recursive);
    pthread_attr_setdetachstate(&detached, PTHREAD_CREATE_DETACHED);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    BEFORE;
    pthread_mutex_init(&lock, &recursive);
    pthread_create(&t, &detached, nothing, NULL);
    pthread_attr_destroy(&detached);
    pthread_mutexattr_destroy(&recursive);
}
