// expect: assertion
// expect -D PINNED=1: ok
#define _GNU_SOURCE
#include <assert.h>
#include <sched.h>

#define PINNED 0

int main(void) {
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(3, &set);
    if (PINNED) sched_setaffinity(0, sizeof set, &set);
    assert(sched_getcpu() == (PINNED ? 3 : 0));
}
