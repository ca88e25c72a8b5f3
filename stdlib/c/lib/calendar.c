/* Dates, in UTC. */
#include <errno.h>
#include <mvm.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { day = 86400 };

static const char day_names[7][10] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char month_names[12][10] = {"January", "February", "March", "April", "May", "June", "July",
                                         "August", "September", "October", "November", "December"};

/* What glibc keeps once for all threads is shared here too, so using it from two of them is a race. */
static struct tm shared_date;
static char shared_text[26];

static int days_of_year(long year) { return 365 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)); }

static int days_of_month(long year, int month) {
    return month == 1 ? days_of_year(year) - 337 : 31 - month % 7 % 2;
}

struct tm *gmtime_r(const time_t *when, struct tm *date) {
    long seconds = *when, days = seconds / day - (seconds % day < 0), year = 1970;
    int month = 0;
    seconds -= days * day;
    date->tm_wday = (days % 7 + 11) % 7;
    while (days < 0) days += days_of_year(--year);
    while (days >= days_of_year(year)) days -= days_of_year(year++);
    date->tm_yday = days;
    while (days >= days_of_month(year, month)) days -= days_of_month(year, month++);
    date->tm_year = year - 1900;
    date->tm_mon = month;
    date->tm_mday = days + 1;
    date->tm_hour = seconds / 3600;
    date->tm_min = seconds / 60 % 60;
    date->tm_sec = seconds % 60;
    date->tm_isdst = 0;
    return date;
}

struct tm *localtime_r(const time_t *when, struct tm *date) { return gmtime_r(when, date); }
struct tm *gmtime(const time_t *when) { return gmtime_r(when, &shared_date); }
struct tm *localtime(const time_t *when) { return gmtime_r(when, &shared_date); }

static time_t seconds_of(const struct tm *date) {
    int month = (date->tm_mon % 12 + 12) % 12;
    long year = 1900L + date->tm_year + (date->tm_mon - month) / 12, days = date->tm_mday - 1L;
    while (month > 0) days += days_of_month(year, --month);
    while (year > 1970) days += days_of_year(--year);
    while (year < 1970) days -= days_of_year(year++);
    return days * day + date->tm_hour * 3600L + date->tm_min * 60L + date->tm_sec;
}

time_t timegm(struct tm *date) {
    time_t when = seconds_of(date);
    gmtime_r(&when, date);
    return when;
}

time_t mktime(struct tm *date) { return timegm(date); }

static int days_since_monday(const struct tm *date) { return (date->tm_wday + 6) % 7; }

struct iso_week { long year; int number; };

/* In ISO 8601 a week belongs to the year of its Thursday. */
static struct iso_week iso_week_of(const struct tm *date) {
    long year = date->tm_year + 1900L;
    int thursday = date->tm_yday - days_since_monday(date) + 3;
    if (thursday < 0) thursday += days_of_year(--year);
    else if (thursday >= days_of_year(year)) thursday -= days_of_year(year++);
    return (struct iso_week){year, thursday / 7 + 1};
}

static int within_century(long year) { return (year % 100 + 100) % 100; }

/* One conversion of strftime. The text has room for 32 bytes. */
static void convert(char *text, char letter, const struct tm *d) {
    switch (letter) {
    case 'a': sprintf(text, "%.3s", day_names[d->tm_wday]); break;
    case 'A': strcpy(text, day_names[d->tm_wday]); break;
    case 'b': case 'h': sprintf(text, "%.3s", month_names[d->tm_mon]); break;
    case 'B': strcpy(text, month_names[d->tm_mon]); break;
    case 'c': strftime(text, 32, "%a %b %e %T %Y", d); break;
    case 'C': sprintf(text, "%ld", (d->tm_year + 1900L - within_century(d->tm_year)) / 100); break;
    case 'd': sprintf(text, "%02d", d->tm_mday); break;
    case 'D': case 'x': strftime(text, 32, "%m/%d/%y", d); break;
    case 'e': sprintf(text, "%2d", d->tm_mday); break;
    case 'F': strftime(text, 32, "%Y-%m-%d", d); break;
    case 'g': sprintf(text, "%02d", within_century(iso_week_of(d).year)); break;
    case 'G': sprintf(text, "%ld", iso_week_of(d).year); break;
    case 'H': sprintf(text, "%02d", d->tm_hour); break;
    case 'I': sprintf(text, "%02d", (d->tm_hour + 11) % 12 + 1); break;
    case 'j': sprintf(text, "%03d", d->tm_yday + 1); break;
    case 'k': sprintf(text, "%2d", d->tm_hour); break;
    case 'l': sprintf(text, "%2d", (d->tm_hour + 11) % 12 + 1); break;
    case 'm': sprintf(text, "%02d", d->tm_mon + 1); break;
    case 'M': sprintf(text, "%02d", d->tm_min); break;
    case 'n': strcpy(text, "\n"); break;
    case 'p': strcpy(text, d->tm_hour < 12 ? "AM" : "PM"); break;
    case 'P': strcpy(text, d->tm_hour < 12 ? "am" : "pm"); break;
    case 'r': strftime(text, 32, "%I:%M:%S %p", d); break;
    case 'R': strftime(text, 32, "%H:%M", d); break;
    case 's': sprintf(text, "%ld", seconds_of(d)); break;
    case 'S': sprintf(text, "%02d", d->tm_sec); break;
    case 't': strcpy(text, "\t"); break;
    case 'T': case 'X': strftime(text, 32, "%H:%M:%S", d); break;
    case 'u': sprintf(text, "%d", days_since_monday(d) + 1); break;
    case 'U': sprintf(text, "%02d", (d->tm_yday - d->tm_wday + 7) / 7); break;
    case 'V': sprintf(text, "%02d", iso_week_of(d).number); break;
    case 'w': sprintf(text, "%d", d->tm_wday); break;
    case 'W': sprintf(text, "%02d", (d->tm_yday - days_since_monday(d) + 7) / 7); break;
    case 'y': sprintf(text, "%02d", within_century(d->tm_year)); break;
    case 'Y': sprintf(text, "%ld", d->tm_year + 1900L); break;
    case 'z': strcpy(text, "+0000"); break;
    case 'Z': strcpy(text, "UTC"); break;
    case '%': strcpy(text, "%"); break;
    default: __mvm_fail("strftime is given a conversion that mvm does not have");
    }
}

size_t strftime(char *to, size_t room, const char *format, const struct tm *date) {
    size_t length = 0;
    for (; *format; format++) {
        char piece[32] = {*format};
        if (*format == '%' && format[1]) convert(piece, *++format, date);
        size_t more = strlen(piece);
        if (length + more >= room) return 0;
        memcpy(to + length, piece, more);
        length += more;
    }
    if (room > 0) to[length] = 0;
    return length;
}

char *asctime_r(const struct tm *date, char *text) {
    if (strftime(text, sizeof shared_text, "%c\n", date) > 0) return text;
    errno = EOVERFLOW;
    return NULL;
}

char *ctime_r(const time_t *when, char *text) {
    struct tm date;
    return asctime_r(gmtime_r(when, &date), text);
}

char *asctime(const struct tm *date) {
    strftime(shared_text, sizeof shared_text, "%c\n", date);
    return shared_text;
}

char *ctime(const time_t *when) { return asctime(localtime(when)); }
