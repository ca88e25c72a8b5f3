// A thread that ends inside a critical section was in it until then, and is out of it when its handlers run.
// expect: mutual-exclusion
// expect -D LOCKED=1: ok
// expect -D LOCKED=1 -D CANCELLED=1: ok
#include <pthread.h>
#include <stdio.h>

#define LOCKED 0
#define CANCELLED 0

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void unlock(void *unused) { pthread_mutex_unlock(&lock); }

void *visitor(void *unused) {
#if LOCKED
    pthread_mutex_lock(&lock);
    pthread_cleanup_push(unlock, NULL);
#endif
#pragma mvm critical
    {
        puts("inside");
        if (!CANCELLED) pthread_exit(NULL);
    }
#if LOCKED
    pthread_cleanup_pop(1);
#endif
    return NULL;
}

int main(void) {
    pthread_t t[2];
    for (int i = 0; i < 2; i++) pthread_create(&t[i], NULL, visitor, NULL);
#if CANCELLED
    pthread_cancel(t[0]);
#endif
    for (int i = 0; i < 2; i++) pthread_join(t[i], NULL);
}
