// A member that has no value has none after qsort has moved it, and one that has a value keeps it.
// expect -D JOB=0: ok
// expect -D JOB=1: runtime-error
// expect -D JOB=2: runtime-error
#include <assert.h>
#include <stdlib.h>

#define JOB 0

struct job { int key, result; };

int by_key(const void *a, const void *b) { return ((struct job *)a)->key - ((struct job *)b)->key; }

int main(void) {
    struct job jobs[3];
    for (int i = 0; i < 3; i++) jobs[i].key = 3 - i;
    jobs[2].result = 5;
    qsort(jobs, 3, sizeof *jobs, by_key);
    assert(jobs[JOB].result == 5);
}
