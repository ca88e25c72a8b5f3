#ifndef _SYS_TIME_H
#define _SYS_TIME_H
#include <sys/types.h>
#include <time.h>

struct timezone { int tz_minuteswest, tz_dsttime; };

int gettimeofday(struct timeval *, void *), setitimer(), select();
#endif
