// Weeks round the turn of a year, the calls that take their own buffer, and sums of times.
#include <errno.h>
#include <stdio.h>
#include <sys/time.h>
#include <time.h>

int main(void) {
    char text[80];
    for (int year = 1999; year <= 2010; year++) {
        for (int day = -2; day <= 4; day += 2) {
            struct tm date = {.tm_year = year - 1900, .tm_mday = day, .tm_hour = year % 24};
            timegm(&date);
            strftime(text, sizeof text, "%F %a %C %G %g %U %V %W %s %k %l%P", &date);
            puts(text);
        }
    }

    time_t leap_day = 951827696, other = 86400 * 3;
    struct tm date, *shared = gmtime(&other);
    printf("%s", ctime_r(&leap_day, text));
    printf("%s", asctime_r(shared, text));
    localtime_r(&leap_day, &date)->tm_year = 9000;
    printf("%p", asctime_r(&date, text));
    printf(" %d\n", errno == EOVERFLOW);

    struct timeval times[] = {{0, 0}, {1, 999999}, {1, 1}, {5, 500000}};
    for (int i = 0; i < 16; i++) {
        struct timeval a = times[i / 4], b = times[i % 4], sum;
        printf("%d%d%d%d ", timercmp(&a, &b, <), timercmp(&a, &b, >=), timercmp(&a, &b, !=), timerisset(&b));
        timeradd(&a, &b, &sum);
        timersub(&a, &b, &a);
        timerclear(&b);
        printf("%ld.%06ld %ld.%06ld %d\n", sum.tv_sec, sum.tv_usec, a.tv_sec, a.tv_usec, timerisset(&b));
    }
}
