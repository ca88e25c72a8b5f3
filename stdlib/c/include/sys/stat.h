#ifndef _SYS_STAT_H
#define _SYS_STAT_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
#define S_IRWXU 0700
#define S_IRUSR 0400
#define S_IWUSR 0200
#define S_IXUSR 0100
#define S_IRWXG 070
#define S_IRGRP 040
#define S_IWGRP 020
#define S_IRWXO 07
#define S_IROTH 04
#define S_IWOTH 02
struct stat { mode_t st_mode; off_t st_size; };
int stat(), fstat(), mkdir(), mkfifo(), chmod();
#endif
