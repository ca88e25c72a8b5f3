#ifndef _SYS_TIMEB_H
#define _SYS_TIMEB_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/types.h>
struct timeb { time_t time; unsigned short millitm; short timezone, dstflag; };
int ftime();
#endif
