#ifndef _SETJMP_H
#define _SETJMP_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
typedef struct { long __saved[25]; } jmp_buf[1], sigjmp_buf[1];
int setjmp(), sigsetjmp();
void longjmp(), siglongjmp();
#endif
