#ifndef _SYS_PARAM_H
#define _SYS_PARAM_H
#include <limits.h>
#include <signal.h>
#include <sys/types.h>
#include <unistd.h>
#define MAXPATHLEN 4096
#define MAXHOSTNAMELEN 64
#define NBBY 8
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define howmany(count, each) (((count) + ((each) - 1)) / (each))
#define roundup(count, each) (howmany(count, each) * (each))
#define powerof2(n) ((((n) - 1) & (n)) == 0)
#endif
