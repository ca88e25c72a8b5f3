#ifndef _SYS_SHM_H
#define _SYS_SHM_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/ipc.h>
int shmget(), shmdt(), shmctl();
void *shmat();
#endif
