#ifndef _SYS_MMAN_H
#define _SYS_MMAN_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
#define PROT_READ 1
#define PROT_WRITE 2
#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_ANONYMOUS 0x20
#define MAP_FAILED ((void *)-1)
void *mmap();
int munmap(), shm_open(), shm_unlink();
#endif
