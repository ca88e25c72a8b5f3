#ifndef _SYS_SYSCALL_H
#define _SYS_SYSCALL_H
#define SYS_gettid 186
#define __NR_gettid 186

/* Out of scope, and defined so that a call can be refused by name. */
#define SYS_read 0
#define SYS_write 1
#define SYS_sched_yield 24
#define SYS_getpid 39
#define SYS_exit 60
#define SYS_futex 202
#define __NR_futex 202
#define SYS_tgkill 234
#define SYS_getcpu 309
#endif
