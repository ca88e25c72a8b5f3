#ifndef _SYS_WAIT_H
#define _SYS_WAIT_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <signal.h>
#define WNOHANG 1
#define WIFEXITED(status) (((status) & 0x7f) == 0)
#define WEXITSTATUS(status) ((status) >> 8 & 0xff)
pid_t wait(int *), waitpid(pid_t, int *, int);
#endif
