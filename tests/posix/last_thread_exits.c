// After pthread_exit in main, the last thread to end runs what atexit has noted.
// outcomes: work / work / bye
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

void leave(void) { puts("bye"); }

void *work(void *unused) {
    puts("work");
    return NULL;
}

int main(void) {
    pthread_t a, b;
    atexit(leave);
    pthread_create(&a, NULL, work, NULL);
    pthread_create(&b, NULL, work, NULL);
    pthread_exit(NULL);
}
