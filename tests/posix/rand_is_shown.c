// Each value that can be printed is an outcome, whichever call prints it.
// outcomes: a0 | a1 | b0 | b1
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void say(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    vprintf(format, rest);
    va_end(rest);
}

int main(void) {
    struct { char letter; } grade = {'a' + rand() % 2};
    fwrite(&grade, 1, 1, stdout);
    say("%s%d\n", "", rand() % 2);
}
