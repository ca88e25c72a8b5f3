#ifndef _SYS_MMAN_H
#define _SYS_MMAN_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_ANONYMOUS 0x20
#define MAP_FAILED ((void *)-1)
#define MS_ASYNC 1
#define MS_INVALIDATE 2
#define MS_SYNC 4
void *mmap();
int munmap(), msync(), mprotect(), shm_open(), shm_unlink();
#endif
