// A pointer that is kept among chars still leads to its freed block, and not to the next one.
// expect: runtime-error
#include <stdlib.h>
#include <string.h>

char *slots;

void put(const void *item, size_t size) { memcpy(slots, item, size); }

int main(void) {
    slots = malloc(16);
    int *job = malloc(sizeof *job);
    put(&job, sizeof job);
    free(job);
    job = calloc(1, sizeof *job);
    memcpy(&job, slots, sizeof job);
    return *job;
}
