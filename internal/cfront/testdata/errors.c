// Error numbers and their texts, and the calls that fail with them.
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
// Too late to choose GNU's strerror_r.
#define _GNU_SOURCE
#include <string.h>

#define SHOW(format, call) (errno = 0, printf(format, call), printf(" %d\n", errno))

int main(void) {
    unsigned hash = 0;
    for (int number = -1; number < 140; number++) {
        char text[60];
        hash += strerror_r(number, text, sizeof text) + strcmp(text, strerror(number));
        for (char *c = text; *c; c++) hash = hash * 31 + *c;
    }
    printf("%u %s; %s; %d\n", hash, strerror(ECONNREFUSED), strerror(ETIME), EDEADLOCK);
    for (int room = 0; room < 20; room += 8) {
        char known[20] = "-", unknown[20] = "-";
        int first = strerror_r(EINVAL, known, room), second = strerror_r(999, unknown, room);
        printf("%d %s; %d %s\n", first, known, second, unknown);
    }

    printf("%d %d\n", setvbuf(stderr, NULL, _IONBF, 0), setvbuf(stderr, NULL, 3, 0));
    printf("%s %s %s\n", setlocale(LC_ALL, NULL), setlocale(LC_NUMERIC, ""), setlocale(LC_ALL, "POSIX"));
    SHOW("%p", setlocale(LC_ALL, "Elvish"));
    SHOW("%p", setlocale(99, "C"));

    volatile double values[] = {0, 1.5, -1e308, 1e308, INFINITY, NAN};
    for (int i = 0; i < 6; i++) {
        SHOW("%g", fdim(values[i], values[i]));
        SHOW("%g", fdim(values[i], -1e308));
        SHOW("%g", ldexp(values[i], 2000));
        SHOW("%g", ldexp(values[i], -1074));
        SHOW("%g", scalbn(values[i], -3000));
        SHOW("%g", ldexpf(values[i], 128));
    }
}
