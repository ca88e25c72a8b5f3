/* What a program may ask about its process. The answers are the same in every run. */
#include <errno.h>
#include <pthread.h>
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
