// POSIX promises no order, so a correct mutex can starve a thread.
// expect: starvation !mutual-exclusion !progress !deadlock
#include <pthread.h>

pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;

void *contend(void *unused) {
    while (1) {
        pthread_mutex_lock(&guard);
#pragma mvm critical
        ;
        pthread_mutex_unlock(&guard);
#pragma mvm remainder
    }
}

int main(void) {
    pthread_t a, b;
    pthread_create(&a, NULL, contend, NULL);
    pthread_create(&b, NULL, contend, NULL);
    pthread_join(a, NULL);
}
