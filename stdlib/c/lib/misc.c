#include <stdio.h>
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

ssize_t getline(char **line, size_t *room, FILE *stream) {
    size_t length = 0;
    if (*line == NULL || *room == 0) {
        *room = 120;
        *line = malloc(*room);
    }
    for (int c = 0; c != '\n' && (c = getc(stream)) != EOF;) {
        if (length + 2 > *room) {
            *room *= 2;
            *line = realloc(*line, *room);
        }
        (*line)[length++] = c;
    }
    if (length == 0) return -1;
    (*line)[length] = '\0';
    return length;
}

char *strerror(int number) {
    enum { ROWS = 134, WIDTH = 50 };
    if (number >= 0 && number < ROWS) return __mvm_error_texts(ROWS, WIDTH) + number * WIDTH;
    char *text = malloc(WIDTH);
    sprintf(text, "Unknown error %d", number);
    return text;
}
