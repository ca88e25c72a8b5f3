#ifndef _FCNTL_H
#define _FCNTL_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/stat.h>
#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_CREAT 0100
#define O_EXCL 0200
#define O_TRUNC 01000
#define O_APPEND 02000
#define O_NONBLOCK 04000
int open(), creat(), fcntl();
#endif
