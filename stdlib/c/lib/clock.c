/* Virtual time, and drand48. Every clock counts the same microseconds, from a start of its own. */
#include <errno.h>
#include <sys/time.h>
#include <unistd.h>

long __mvm_now(long cost);
int __mvm_sleep_for(long seconds, long nanoseconds, int is_time_of_day);

/* The machine has the same epoch. */
enum { million = 1000000, epoch = 1700000000 };

/* A deadline by the monotonic clock is long past by that of the day, which is what a wait goes by. A condition
   does not know its clock, so in a program that sets one the two must agree. */
#ifdef __MVM_SETS_CLOCKS
enum { uptime = epoch };
#else
enum { uptime = 86400 };
#endif

/* Where the time steers a program, looking at it takes this many microseconds, so that a loop which polls it ends. */
enum { coarse_look = 100000, fine_look = 1000 };

static int invalid(void) {
    errno = EINVAL;
    return -1;
}

static int is_clock(clockid_t clock) { return clock >= CLOCK_REALTIME && clock <= CLOCK_MONOTONIC_RAW; }

static int counts_work(clockid_t clock) { return clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID; }

static long start_of(clockid_t clock) { return clock == CLOCK_REALTIME ? epoch : counts_work(clock) ? 0 : uptime; }

/* What time(NULL) calls. It stores nothing, so no cast elsewhere can make the time seem to reach a test. */
time_t __mvm_time(time_t *null) { return epoch + __mvm_now(coarse_look) / million; }

time_t time(time_t *copy) {
    time_t now = __mvm_time(0);
    if (copy) *copy = now;
    return now;
}

clock_t clock(void) { return __mvm_now(fine_look); }

double difftime(time_t end, time_t start) { return (double)end - (double)start; }

int clock_gettime(clockid_t clock, struct timespec *to) {
    if (!is_clock(clock)) return invalid();
    long now = __mvm_now(fine_look);
    to->tv_sec = start_of(clock) + now / million;
    to->tv_nsec = now % million * 1000;
    return 0;
}

int clock_getres(clockid_t clock, struct timespec *to) {
    if (!is_clock(clock)) return invalid();
    if (to) *to = (struct timespec){0, 1000};
    return 0;
}

int timespec_get(struct timespec *to, int base) {
    if (base != TIME_UTC) return 0;
    clock_gettime(CLOCK_REALTIME, to);
    return base;
}

int gettimeofday(struct timeval *to, void *zone) {
    long now = __mvm_now(fine_look);
    if (to) {
        to->tv_sec = epoch + now / million;
        to->tv_usec = now % million;
    }
    return 0;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *wanted, struct timespec *left) {
    if (!is_clock(clock) || clock == CLOCK_THREAD_CPUTIME_ID) return EINVAL;
    if (counts_work(clock)) return ENOTSUP;
    if (!(flags & TIMER_ABSTIME)) return __mvm_sleep_for(wanted->tv_sec, wanted->tv_nsec, 0);
    return __mvm_sleep_for(wanted->tv_sec + (epoch - start_of(clock)), wanted->tv_nsec, 1);
}

int nanosleep(const struct timespec *wanted, struct timespec *left) {
    return __mvm_sleep_for(wanted->tv_sec, wanted->tv_nsec, 0) ? invalid() : 0;
}

/* No signal ever comes. */
int pause(void) {
    for (;;) sleep(3600);
}

long lrand48(void);

double drand48(void) { return lrand48() / 2147483648.0; }
