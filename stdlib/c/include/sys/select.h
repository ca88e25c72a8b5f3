#ifndef _SYS_SELECT_H
#define _SYS_SELECT_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/time.h>
#define FD_SETSIZE 1024
typedef struct { long __bits[16]; } fd_set;
void FD_ZERO(), FD_SET(), FD_CLR();
int FD_ISSET(), pselect();
#endif
