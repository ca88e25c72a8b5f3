// The handlers of atexit run on the stack where main's locals were, while the other threads go on.
// expect: runtime-error
// expect -D JOINS=1: ok
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define JOINS 0

void farewell(void) { puts("bye"); }
void *show(void *number) { printf("%d\n", *(int *)number); return NULL; }

int main(void) {
    int number = 7;
    pthread_t t;
    atexit(farewell);
    pthread_create(&t, NULL, show, &number);
    if (JOINS) pthread_join(t, NULL);
}
