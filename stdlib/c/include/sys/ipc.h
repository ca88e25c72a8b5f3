#ifndef _SYS_IPC_H
#define _SYS_IPC_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
#define IPC_PRIVATE 0
#define IPC_CREAT 01000
#define IPC_EXCL 02000
#define IPC_NOWAIT 04000
#define IPC_RMID 0
key_t ftok();
#endif
