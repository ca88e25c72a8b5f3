#ifndef _SYS_MSG_H
#define _SYS_MSG_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/ipc.h>
int msgget(), msgsnd(), msgrcv(), msgctl();
#endif
