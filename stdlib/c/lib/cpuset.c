/* Sets of processors. As in glibc, a number that is out of range is in no set. */
#include <mvm.h>
#include <sched.h>
#include <string.h>

enum { word = 64 };

void CPU_ZERO(cpu_set_t *set) { memset(set, 0, sizeof *set); }
int CPU_EQUAL(const cpu_set_t *one, const cpu_set_t *other) { return memcmp(one, other, sizeof *one) == 0; }
int CPU_ISSET(size_t cpu, const cpu_set_t *set) { return cpu < CPU_SETSIZE && set->__bits[cpu / word] >> cpu % word & 1; }

void CPU_SET(size_t cpu, cpu_set_t *set) {
    if (cpu < CPU_SETSIZE) set->__bits[cpu / word] |= 1UL << cpu % word;
}

void CPU_CLR(size_t cpu, cpu_set_t *set) {
    if (cpu < CPU_SETSIZE) set->__bits[cpu / word] &= ~(1UL << cpu % word);
}

int CPU_COUNT(const cpu_set_t *set) {
    int count = 0;
    for (int i = 0; i < CPU_SETSIZE / word; i++) count += __builtin_popcountl(set->__bits[i]);
    return count;
}
