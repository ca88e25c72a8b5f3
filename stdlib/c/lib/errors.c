/* The texts of error numbers. */
#include <errno.h>
#include <mvm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { rows = 134, width = 50 };

/* Linux leaves two numbers out. */
static int is_known(int number) { return number >= 0 && number < rows && number != 41 && number != 58; }

static char *known_text(int number) { return __mvm_error_texts(rows, width) + number * width; }

char *__mvm_gnu_strerror_r(int number, char *text, size_t room) {
    if (is_known(number)) return known_text(number);
    snprintf(text, room, "Unknown error %d", number);
    return text;
}

int strerror_r(int number, char *text, size_t room) {
    if (is_known(number)) return snprintf(text, room, "%s", known_text(number)) < room ? 0 : ERANGE;
    __mvm_gnu_strerror_r(number, text, room);
    return EINVAL;
}

char *strerror(int number) {
    return is_known(number) ? known_text(number) : __mvm_gnu_strerror_r(number, malloc(width), width);
}
