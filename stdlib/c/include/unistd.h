#ifndef _UNISTD_H
#define _UNISTD_H
#include <bits/getopt.h>
#include <sys/types.h>

typedef long intptr_t;

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define _POSIX_VERSION 200809L
#define _POSIX_THREADS 200809L
#define _POSIX_SEMAPHORES 200809L
#define _POSIX_BARRIERS 200809L
#define _POSIX_SPIN_LOCKS 200809L
#define _POSIX_READER_WRITER_LOCKS 200809L
#define _POSIX_TIMEOUTS 200809L
#define _POSIX_TIMERS 200809L
#define _POSIX_THREAD_ATTR_STACKSIZE 200809L
#define _POSIX_THREAD_PRIORITY_SCHEDULING 200809L
#define _POSIX_MONOTONIC_CLOCK 0
#define _SC_CLK_TCK 2
#define _SC_OPEN_MAX 4
#define _SC_VERSION 29
#define _SC_PAGESIZE 30
#define _SC_PAGE_SIZE 30
#define _SC_SEM_NSEMS_MAX 32
#define _SC_SEM_VALUE_MAX 33
#define _SC_LINE_MAX 43
#define _SC_THREADS 67
#define _SC_THREAD_DESTRUCTOR_ITERATIONS 73
#define _SC_THREAD_KEYS_MAX 74
#define _SC_THREAD_STACK_MIN 75
#define _SC_THREAD_THREADS_MAX 76
#define _SC_THREAD_PRIORITY_SCHEDULING 79
#define _SC_NPROCESSORS_CONF 83
#define _SC_NPROCESSORS_ONLN 84
#define _SC_LEVEL1_DCACHE_LINESIZE 190

unsigned sleep(unsigned);
int usleep(unsigned), pause(void);
pid_t getpid(void), getppid(void), gettid(void);
long sysconf(int), syscall(long, ...);
int getpagesize(void);
void _exit(int);
ssize_t write(int, const void *, size_t), read(int, void *, size_t);

/* Out of scope, and declared so that a call can be refused by name. */
pid_t fork(void), vfork(void);
int pipe();
int close();
int dup();
int dup2();
int unlink();
int access();
int chdir();
int ftruncate();
int isatty();
int getuid();
int execl();
int execlp();
int execv();
int execvp();
int execve();
unsigned alarm(unsigned);
long lseek();
char *getcwd();
#endif
