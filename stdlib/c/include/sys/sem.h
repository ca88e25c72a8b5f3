#ifndef _SYS_SEM_H
#define _SYS_SEM_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/ipc.h>
#define SEM_UNDO 0x1000
#define GETVAL 12
#define SETVAL 16
#define SETALL 17
struct sembuf { unsigned short sem_num; short sem_op, sem_flg; };
int semget(), semop(), semctl();
#endif
