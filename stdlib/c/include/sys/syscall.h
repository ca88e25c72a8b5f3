#ifndef _SYS_SYSCALL_H
#define _SYS_SYSCALL_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#define SYS_gettid 186
#define __NR_gettid 186
#endif
