// A new thread does not inherit the mutex of one that has ended, and a spin lock of zeros is locked.
// expect: deadlock
// expect -D LOCK=pthread_spin_lock(&zeroed) -D ROUNDS=1: deadlock
// expect -D ROUNDS=1: ok
#include <pthread.h>

#define LOCK pthread_mutex_lock(&nested)
#define ROUNDS 2

pthread_mutex_t nested = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
pthread_spinlock_t zeroed;

void *lock_and_leave(void *unused) {
    LOCK;
    return NULL;
}

int main(void) {
    for (int i = 0; i < ROUNDS; i++) {
        pthread_t t;
        pthread_create(&t, NULL, lock_and_leave, NULL);
        pthread_join(t, NULL);
    }
}
