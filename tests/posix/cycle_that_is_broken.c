// A thread that unlocks what another has locked, as glibc allows, keeps the cycle from lasting.
// expect: ok
// expect -D WATCHED=0: deadlock
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define WATCHED 1

pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;

void *from_left(void *unused) {
    pthread_mutex_lock(&left);
    pthread_mutex_lock(&right);
    pthread_mutex_unlock(&right);
    pthread_mutex_unlock(&left);
    return NULL;
}

void *from_right(void *unused) {
    pthread_mutex_lock(&right);
    pthread_mutex_lock(&left);
    pthread_mutex_unlock(&left);
    pthread_mutex_unlock(&right);
    return NULL;
}

void *watchdog(void *unused) {
    for (;;) {
        puts("letting go");
        pthread_mutex_unlock(&left);
    }
}

int main(void) {
    pthread_t t;
    if (WATCHED) pthread_create(&t, NULL, watchdog, NULL);
    pthread_create(&t, NULL, from_left, NULL);
    pthread_create(&t, NULL, from_right, NULL);
    sleep(1);
}
