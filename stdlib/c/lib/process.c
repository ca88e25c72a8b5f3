/* What a program may ask about its process. The answers are the same in every run. */
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

enum { process_id = 4000, processors = 2 };

pid_t getpid(void) { return process_id; }
pid_t getppid(void) { return process_id - 1; }
/* The low bits of a pthread_t are the number of the thread, and 0 for main. */
pid_t gettid(void) { return process_id + (unsigned short)pthread_self(); }

long sysconf(int name) {
    if (name == _SC_NPROCESSORS_CONF || name == _SC_NPROCESSORS_ONLN) return processors;
    if (name == _SC_PAGESIZE) return 4096;
    errno = EINVAL;
    return -1;
}

static ssize_t no_such_file(void) {
    errno = EBADF;
    return -1;
}

ssize_t write(int file, const void *bytes, size_t count) {
    if (file != STDOUT_FILENO && file != STDERR_FILENO) return no_such_file();
    return fwrite(bytes, 1, count, file == STDOUT_FILENO ? stdout : stderr);
}

/* A line at a time, as from a terminal. */
ssize_t read(int file, void *bytes, size_t count) {
    if (file != STDIN_FILENO) return no_such_file();
    size_t length = 0;
    for (int c = 0; length < count && c != '\n' && (c = getchar()) != EOF;) ((char *)bytes)[length++] = c;
    return length;
}
