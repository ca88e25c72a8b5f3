/* Input of any length. Each call takes its bytes atomically, so that two threads never tear a line. */
#include <errno.h>
#include <mvm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void pthread_testcancel(void);

static ssize_t fail_with(int error) {
    errno = error;
    return -1;
}

struct taken { char *bytes; size_t length; };

/* The caller frees the bytes, which end in a zero. No race is seen inside an atomic block, so the program's memory stays out of it. */
static struct taken take(FILE *stream, int delimiter, size_t most) {
    size_t length = 0, room = 16;
    __mvm_atomic_begin();
    char *bytes = malloc(room);
    for (int c; length < most && (c = getc(stream)) != EOF;) {
        if (length + 2 > room) bytes = realloc(bytes, room *= 2);
        bytes[length++] = c;
        if (c == (unsigned char)delimiter) break;
    }
    bytes[length] = '\0';
    __mvm_atomic_end();
    return (struct taken){bytes, length};
}

ssize_t getdelim(char **line, size_t *room, int delimiter, FILE *stream) {
    enum { first_room = 120 };
    pthread_testcancel();
    if (line == NULL || room == NULL) return fail_with(EINVAL);
    struct taken taken = take(stream, delimiter, -1);
    if (*line == NULL || *room == 0) *line = malloc(*room = first_room);
    if (taken.length >= *room) {
        *room = taken.length < 2 * *room ? 2 * *room : taken.length + 1;
        *line = realloc(*line, *room);
    }
    if (taken.length > 0) memcpy(*line, taken.bytes, taken.length + 1);
    free(taken.bytes);
    return taken.length > 0 ? taken.length : -1;
}

ssize_t getline(char **line, size_t *room, FILE *stream) { return getdelim(line, room, '\n', stream); }

/* A line at a time, as from a terminal. */
ssize_t read(int file, void *bytes, size_t count) {
    pthread_testcancel();
    if (file != STDIN_FILENO) return fail_with(EBADF);
    struct taken taken = take(stdin, '\n', count);
    if (taken.length > 0) memcpy(bytes, taken.bytes, taken.length);
    free(taken.bytes);
    return taken.length;
}
