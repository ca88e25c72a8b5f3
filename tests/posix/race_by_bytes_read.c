// The bytes that a call only reads, of a variable or of a literal, are not among those that it writes.
// expect: ok
// expect -D LOOKS_AT=0: race
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define LOOKS_AT 2

long word;

void *shift(void *unused) {
    memcpy(&word, (char *)&word + 2, 2);
    memcpy((char *)&word + 4, "ab", 2);
    return NULL;
}

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, shift, NULL);
    printf("%d\n", ((char *)&word)[LOOKS_AT]);
    memcpy((char *)&word + 6, "cd", 2);
    pthread_join(t, NULL);
}
