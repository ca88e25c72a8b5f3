#include <stdlib.h>

div_t div(int a, int b) {
    return (div_t){a / b, a % b};
}

ldiv_t ldiv(long a, long b) {
    return (ldiv_t){a / b, a % b};
}

/* The environment is empty, so that a program does the same everywhere. */
char *getenv(const char *name) {
    return NULL;
}
