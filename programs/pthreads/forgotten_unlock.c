// An early return keeps the mutex, and the next thread waits for ever.
// Try: mvm check forgotten_unlock.c
// expect: deadlock !race
#include <pthread.h>
#include <stdio.h>

pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
int seats = 1;

void *book(void *name) {
    pthread_mutex_lock(&guard);
    if (seats == 0) {
        printf("%s: sold out\n", (char *)name);
        return NULL;
    }
    seats--;
    pthread_mutex_unlock(&guard);
    printf("%s has a seat\n", (char *)name);
    return NULL;
}

int main(void) {
    char *names[] = {"north", "south", "west"};
    pthread_t t[3];
    for (int i = 0; i < 3; i++) pthread_create(&t[i], NULL, book, names[i]);
    for (int i = 0; i < 3; i++) pthread_join(t[i], NULL);
    return 0;
}
