#ifndef _SYS_RESOURCE_H
#define _SYS_RESOURCE_H
/* Out of scope. This is enough for a file to include it, and for a call to be refused by name. */
#include <sys/time.h>
int getrusage(), getrlimit(), setrlimit();
#endif
