#ifndef _SIGNAL_H
#define _SIGNAL_H
#include <sys/types.h>

/* Signals are out of scope. This is enough for a file to include it, and for a call to be refused by name. */
typedef int sig_atomic_t;
typedef struct { unsigned long __bits; } sigset_t;
struct sigaction { void (*sa_handler)(int); sigset_t sa_mask; int sa_flags; };

enum {
    SIGHUP = 1, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGKILL, SIGUSR1, SIGSEGV, SIGUSR2,
    SIGPIPE, SIGALRM, SIGTERM, SIGCHLD = 17, SIGCONT, SIGSTOP, SIGTSTP, SIG_BLOCK = 0, SIG_UNBLOCK, SIG_SETMASK
};
#define SA_RESTART 0x10000000
#define SIG_DFL ((void (*)(int))0)
#define SIG_IGN ((void (*)(int))1)
#define SIG_ERR ((void (*)(int))-1)

void (*signal(int, void (*)(int)))(int);
int sigaction(), kill(), raise(), sigemptyset(), sigfillset(), sigaddset(), sigprocmask(), sigwait();
#endif
