#ifndef _SYS_TIME_H
#define _SYS_TIME_H
#include <sys/types.h>
#include <time.h>

struct timezone { int tz_minuteswest, tz_dsttime; };

int gettimeofday(struct timeval *, void *), setitimer(), select();

void __mvm_add_times(const struct timeval *, int sign, const struct timeval *, struct timeval *);
#define timeradd(a, b, sum) __mvm_add_times(a, 1, b, sum)
#define timersub(a, b, difference) __mvm_add_times(a, -1, b, difference)
#define timercmp(a, b, is) ((a)->tv_sec == (b)->tv_sec ? (a)->tv_usec is (b)->tv_usec : (a)->tv_sec is (b)->tv_sec)
#define timerisset(time) ((time)->tv_sec || (time)->tv_usec)
#define timerclear(time) ((time)->tv_sec = (time)->tv_usec = 0)
#endif
