#include <sys/time.h>

enum { million = 1000000 };

/* The carry is computed with no test, since a time that reaches a test becomes part of the state. */
void __mvm_add_times(const struct timeval *a, int sign, const struct timeval *b, struct timeval *sum) {
    long fraction = a->tv_usec + sign * b->tv_usec;
    long carry = (sign > 0) * (fraction >= million) - (sign < 0) * (fraction < 0);
    sum->tv_sec = a->tv_sec + sign * b->tv_sec + carry;
    sum->tv_usec = fraction - carry * million;
}
