// Two calls of memset race only if they share a byte, even where they share an int.
// expect -D LENGTH=6: ok
// expect -D LENGTH=7: race
#include <pthread.h>
#include <string.h>

#define LENGTH 6

int pixels[4];

void *fill(void *first) { return memset((char *)pixels + (long)first, 1, LENGTH); }

int main(void) {
    pthread_t t;
    pthread_create(&t, NULL, fill, (void *)6);
    fill(0);
    pthread_join(t, NULL);
}
