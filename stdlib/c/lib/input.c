/* Input of any length. Each call is atomic, so that two threads never tear a line. */
#include <errno.h>
#include <mvm.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void pthread_testcancel(void);

static ssize_t fail_with(int error) {
    errno = error;
    return -1;
}

ssize_t getdelim(char **line, size_t *room, int delimiter, FILE *stream) {
    pthread_testcancel();
    if (line == NULL || room == NULL) return fail_with(EINVAL);
    __mvm_atomic_begin();
    if (*line == NULL || *room == 0) {
        *room = 120;
        *line = malloc(*room);
    }
    size_t length = 0;
    for (int c; (c = getc(stream)) != EOF;) {
        if (length + 2 > *room) {
            *room *= 2;
            *line = realloc(*line, *room);
        }
        (*line)[length++] = c;
        if (c == (unsigned char)delimiter) break;
    }
    if (length > 0) (*line)[length] = '\0';
    __mvm_atomic_end();
    return length > 0 ? length : -1;
}

ssize_t getline(char **line, size_t *room, FILE *stream) { return getdelim(line, room, '\n', stream); }

/* A line at a time, as from a terminal. */
ssize_t read(int file, void *bytes, size_t count) {
    pthread_testcancel();
    if (file != STDIN_FILENO) return fail_with(EBADF);
    size_t length = 0;
    __mvm_atomic_begin();
    for (int c = 0; length < count && c != '\n' && (c = getchar()) != EOF;) ((char *)bytes)[length++] = c;
    __mvm_atomic_end();
    return length;
}
