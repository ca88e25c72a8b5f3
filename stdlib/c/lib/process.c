/* What a program may ask about its process. The answers are the same in every run. */
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <sys/sysinfo.h>
#include <unistd.h>

enum { process_id = 4000, processors = 2, no_fixed_limit = -1 };

pid_t getpid(void) { return process_id; }
pid_t getppid(void) { return process_id - 1; }
/* The low bits of a pthread_t are the number of the thread, and 0 for main. */
pid_t gettid(void) { return process_id + (unsigned short)pthread_self(); }
long __mvm_syscall_gettid(void) { return gettid(); }

int get_nprocs(void) { return processors; }
int get_nprocs_conf(void) { return processors; }
int getpagesize(void) { return 4096; }

long sysconf(int name) {
    switch (name) {
    case _SC_CLK_TCK: return 100;
    case _SC_OPEN_MAX: return 1024;
    case _SC_VERSION: return _POSIX_VERSION;
    case _SC_PAGESIZE: return getpagesize();
    case _SC_SEM_NSEMS_MAX: return no_fixed_limit;
    case _SC_SEM_VALUE_MAX: return SEM_VALUE_MAX;
    case _SC_LINE_MAX: return LINE_MAX;
    case _SC_THREADS: return _POSIX_THREADS;
    case _SC_THREAD_DESTRUCTOR_ITERATIONS: return PTHREAD_DESTRUCTOR_ITERATIONS;
    case _SC_THREAD_KEYS_MAX: return PTHREAD_KEYS_MAX;
    case _SC_THREAD_STACK_MIN: return PTHREAD_STACK_MIN;
    case _SC_THREAD_THREADS_MAX: return no_fixed_limit;
    case _SC_THREAD_PRIORITY_SCHEDULING: return _POSIX_THREAD_PRIORITY_SCHEDULING;
    case _SC_NPROCESSORS_CONF: return get_nprocs_conf();
    case _SC_NPROCESSORS_ONLN: return get_nprocs();
    case _SC_LEVEL1_DCACHE_LINESIZE: return 64;
    }
    errno = EINVAL;
    return -1;
}
