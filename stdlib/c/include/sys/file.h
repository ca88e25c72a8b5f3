#ifndef _SYS_FILE_H
#define _SYS_FILE_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <fcntl.h>
#define LOCK_SH 1
#define LOCK_EX 2
#define LOCK_NB 4
#define LOCK_UN 8
int flock();
#endif
