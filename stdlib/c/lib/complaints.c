/* The messages of err.h. */
#include <err.h>
#include <errno.h>
#include <mvm.h>
#include <stdlib.h>

void pthread_testcancel(void);
void __mvm_complain(const char *program, const char *format, va_list, int has_cause, int cause);

static void complain(const char *format, va_list list, int has_cause) {
    pthread_testcancel();
    __mvm_complain(__mvm_program_name(), format, list, has_cause, errno);
}

void vwarn(const char *format, va_list list) { complain(format, list, 1); }
void vwarnx(const char *format, va_list list) { complain(format, list, 0); }
void warn(const char *format, ...) { vwarn(format, __mvm_arguments); }
void warnx(const char *format, ...) { vwarnx(format, __mvm_arguments); }

void verr(int status, const char *format, va_list list) {
    vwarn(format, list);
    exit(status);
}

void verrx(int status, const char *format, va_list list) {
    vwarnx(format, list);
    exit(status);
}

void err(int status, const char *format, ...) { verr(status, format, __mvm_arguments); }
void errx(int status, const char *format, ...) { verrx(status, format, __mvm_arguments); }
