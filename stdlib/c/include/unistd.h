#ifndef _UNISTD_H
#define _UNISTD_H
#include <bits/getopt.h>
#include <sys/types.h>

typedef long intptr_t;

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define _SC_PAGESIZE 30
#define _SC_NPROCESSORS_CONF 83
#define _SC_NPROCESSORS_ONLN 84

unsigned sleep(unsigned);
int usleep(unsigned), pause(void);
pid_t getpid(void), getppid(void), gettid(void);
long sysconf(int);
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
long lseek(), syscall(long, ...);
char *getcwd();
#endif
